"""Whether plans are steady with default settings, on every preset and over a range of R₀."""

from itertools import product

import numpy as np

import seitphr_tui as st
from seitphr_tui.runs.summary import Summary
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.loading import preset_names
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items

R0S = (1.5, 2, 3, 4, 5, 6)
JUMP, MOST_JUMPS = 0.2, 2
SHUTDOWN = 0.05
MOST_COST_CHANGE = 0.005


def unsteadiness(case: tuple[str, str, float]) -> list[str]:
    """What is unsteady about the plan for a strategy, a preset and an R₀."""
    strategy, preset, r0 = case
    scenario = st.load_scenario(preset, {"control.strategy": strategy, "transmission.r0": r0})
    run = st.run_mpc(scenario)

    def summary_with(key: str, value: object) -> Summary:
        return st.run_mpc(changed(scenario, {key: value})).summary

    found = []
    jumps = np.flatnonzero(np.abs(np.diff([week.delta for week in run.decisions])) > JUMP) + 2
    if len(jumps) > MOST_JUMPS:
        found.append(f"δ moves by more than {JUMP} in weeks {jumps.tolist()}")
    least = run.summary.min_delta
    if least < SHUTDOWN and summary_with("control.contact_floor", SHUTDOWN).cap_held:
        found.append(f"δ falls to {least:.3f}, though a floor of {SHUTDOWN} holds the caps")
    for nudge, key, value in (
        ("one more person", "population.size", scenario.population.size + 1),
        ("the other integrator", "control.integrator", "rk45"),
    ):
        change = summary_with(key, value).cost - run.summary.cost
        if abs(change) > MOST_COST_CHANGE * run.summary.cost:
            found.append(f"{nudge} changes the cost of {run.summary.cost:.5g} by {change:+.3g}")
    return found


def main() -> None:
    cases = list(product(("uniform", "age"), preset_names(), R0S))
    failed = 0
    for position, outcome in map_items(unsteadiness, cases):
        found = [outcome.message] if isinstance(outcome, Failure) else outcome
        failed += bool(found)
        for fault in found:
            print("{} on {} at R₀ {}:".format(*cases[position]), fault, flush=True)
    print(f"{failed} of {len(cases)} plans are unsteady.")
    if failed:
        raise SystemExit(1)
