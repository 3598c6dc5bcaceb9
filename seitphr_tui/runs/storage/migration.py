"""Runs in the formats of earlier releases, brought up to date."""

from dataclasses import replace

import msgspec

from seitphr_tui.runs.changes import scenario_in
from seitphr_tui.runs.record import Record
from seitphr_tui.structure import S


def from_format_1(run: Record) -> Record:
    """Format 1 did not record infections or `safe_to_lift`, and had a floor only under `age`."""
    from seitphr_tui.runs.plant import Plant  # which loads the kernels

    weeks = {1, *(change.week for change in run.changes)}
    decisions = []
    for week in run.decisions:
        if week.week in weeks:
            plant = Plant(scenario_in(week.week, run.scenario, run.changes))
        infections = run.scenario.population.size * (week.states[0] - week.states[-1])[:, S].sum()
        safe = plant.safe_to_lift(week.week, week.states[-1])
        decisions.append(
            msgspec.structs.replace(week, infections=max(float(infections), 0), safe_to_lift=safe)
        )
    floors = {"uniform": 0.0, "testing": 0.0}
    floors |= {} if run.contact_floor is None else {"age": run.contact_floor}
    return replace(run, decisions=tuple(decisions), auto_floors=floors)


MIGRATIONS = {1: from_format_1}  # each leads from its format to the next
