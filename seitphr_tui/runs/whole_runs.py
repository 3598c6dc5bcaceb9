"""Whole runs in one call: closed loop, open loop, or under given controls."""

from dataclasses import replace

from numpy.typing import ArrayLike

from seitphr_tui.control.forecast import Status
from seitphr_tui.model.measures import Measures
from seitphr_tui.runs.decision import Decision
from seitphr_tui.runs.loop import ClosedLoop
from seitphr_tui.runs.manual import checked_measures
from seitphr_tui.runs.planning import ControllerFactory, Progress, with_floor
from seitphr_tui.runs.plant import Plant
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.threads import one_blas_thread
from seitphr_tui.scenario.building import checked_scenario, open_loop_weeks
from seitphr_tui.scenario.schema import Scenario


def run_mpc(scenario: Scenario) -> Run:
    """Run the closed loop for all of the scenario's weeks."""
    loop = ClosedLoop(scenario)
    while not loop.finished:
        loop.step()
    return loop.run


def solve_open_loop(scenario: Scenario, *, progress: Progress | None = None) -> Run:
    """Plan all the weeks at once, then follow that plan whatever happens."""
    weeks = open_loop_weeks(checked_scenario(scenario))
    with one_blas_thread():
        run = with_floor(Run(scenario), progress)
        controllers = ControllerFactory(Plant(scenario), progress)
        status, plan = controllers.controller(run, f"Planning {weeks} weeks").plan_open_loop(weeks)
    return replace(run, decisions=_follow(scenario, plan, status, rationed=True), kind="open_loop")


def simulate(
    scenario: Scenario,
    *,
    delta: ArrayLike | None = None,
    theta: ArrayLike | None = None,
    factors: ArrayLike | None = None,
) -> Run:
    """Follow given controls, with no controller; with none given, take no measures.

    `delta` is a number, `theta` one per group, and `factors` a symmetric matrix in place of
    `delta`. Each may instead hold one such value for every week of the scenario.
    """
    groups, weeks = len(checked_scenario(scenario).population.groups), scenario.control.weeks
    given = checked_measures(groups, weeks, delta=delta, factors=factors, theta=theta)
    measures = Measures.none(weeks, groups).replaced(**given)
    return Run(scenario, _follow(scenario, measures, "manual", rationed=False), kind="simulation")


def _follow(
    scenario: Scenario, measures: Measures, status: Status, rationed: bool
) -> tuple[Decision, ...]:
    plant = Plant(scenario)
    decisions: list[Decision] = []
    for week in range(len(measures)):
        decisions.append(plant.step(decisions, measures[week : week + 1], status, rationed))
    return tuple(decisions)
