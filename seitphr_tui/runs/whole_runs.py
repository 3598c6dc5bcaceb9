"""Whole runs in one call: closed loop, open loop, or under given controls."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seitphr_tui.control.forecast import Status
from seitphr_tui.model.parameters import Array
from seitphr_tui.runs.advisor import Advisor, Progress, with_floor
from seitphr_tui.runs.decision import Decision
from seitphr_tui.runs.loop import ClosedLoop
from seitphr_tui.runs.manual import checked_factors, checked_theta
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.threads import one_blas_thread
from seitphr_tui.runs.world import Measures, World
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
        controller = Advisor(World(scenario), progress).controller(run, f"Planning {weeks} weeks")
        proposal = controller.propose_open_loop(weeks)
    plan, status = proposal.forecast, proposal.status
    decisions = _follow(scenario, zip(plan.factors, plan.theta, strict=True), status, rationed=True)
    return replace(run, decisions=decisions, kind="open_loop")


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
    contacts = checked_factors(delta, factors, groups, weeks)
    testing = checked_theta(theta, groups, weeks)
    controls = zip(
        np.ones((weeks, groups, groups)) if contacts is None else contacts,
        np.zeros((weeks, groups)) if testing is None else testing,
        strict=True,
    )
    return Run(scenario, _follow(scenario, controls, "manual", rationed=False), kind="simulation")


def _follow(
    scenario: Scenario, controls: Iterable[tuple[Array, Array]], status: Status, rationed: bool
) -> tuple[Decision, ...]:
    world = World(scenario)
    decisions: list[Decision] = []
    for factors, theta in controls:
        decisions.append(world.step(decisions, Measures(factors, theta, status, rationed)))
    return tuple(decisions)
