"""The record of a run, finished or not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from seitphr_tui.control.forecast import daily
from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Array, Model, initial_state
from seitphr_tui.runs.changes import scenario_in
from seitphr_tui.runs.decision import Change, Decision
from seitphr_tui.runs.summary import Summary, summarise
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.schema import Scenario

Kind = Literal["mpc", "open_loop", "simulation"]


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """The scenario as it started, the edits made on the way, and a decision for each week."""

    scenario: Scenario
    decisions: tuple[Decision, ...] = ()
    changes: tuple[Change, ...] = ()
    kind: Kind = "mpc"
    contact_floor: float | None = None  # what "auto" came to for `age`, once it was needed

    def __repr__(self) -> str:
        weeks = f"{len(self.decisions)} of {self.scenario.control.weeks} weeks"
        return f"<Run {self.scenario.name!r}, {self.kind}, {weeks}>"

    @property
    def finished(self) -> bool:
        return len(self.decisions) >= self.scenario.control.weeks

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.scenario, self.decisions)

    @cached_property
    def current_scenario(self) -> Scenario:
        """The assumptions for the next week: the scenario with the edits so far."""
        return scenario_in(len(self.decisions) + 1, self.scenario, self.changes)

    @property
    def floor_in_force(self) -> float | None:
        """The lowest contact factor allowed; None while "auto" is still to be computed."""
        control = self.current_scenario.control
        if control.contact_floor != "auto":
            return control.contact_floor
        return self.contact_floor if control.info.by_pair else 0.0

    def lasting(self, weeks: object) -> Self:
        """The same record, as the start of a run of `weeks` weeks."""
        scenario = changed(self.scenario, {"control.weeks": weeks})
        if scenario.control.weeks < len(self.decisions):
            raise InputError(
                f"The run already has {len(self.decisions)} weeks, so it cannot be cut to "
                f"{scenario.control.weeks}. Ask for at least {len(self.decisions)}."
            )
        return replace(self, scenario=scenario)

    @cached_property
    def people(self) -> Array:
        """(days, groups, 11): people in each compartment, from day 0."""
        if self.decisions:
            weeks = [week.states[:-1] for week in self.decisions]
            states = np.concatenate([*weeks, self.decisions[-1].states[-1:]])
        else:
            model = Model.of(self.scenario).with_severity(self.scenario.world.severity)
            states = initial_state(self.scenario, model)[None]
        return np.asarray(self.scenario.population.size * states)

    @cached_property
    def icu(self) -> Array:
        """ICU occupancy, from day 0."""
        return self._daily("icu")

    @cached_property
    def tests(self) -> Array:
        """Tests a day, from day 0. A day on which a week starts has that week's θ."""
        return self._daily("tests")

    def _daily(self, name: str) -> Array:
        weeks = [getattr(week, name) for week in self.decisions]
        return daily(np.array(weeks)) if weeks else np.empty(0)
