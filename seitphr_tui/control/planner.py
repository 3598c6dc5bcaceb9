"""From a shooting problem to a verified plan, whatever the solver does."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seitphr_tui.control import starts
from seitphr_tui.control.outcomes import CAP_TOLERANCE, Status
from seitphr_tui.control.shooting import NO_LIMIT, LeastHarmProblem, ShootingProblem
from seitphr_tui.control.working_set import Solution, solve
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, TESTS, Trajectory

Report = Callable[[], None]

_CLEARANCE = 2e-5  # aim this far under a cap, so that rounding lands under it too
_FORGIVEN = 0.4 * CAP_TOLERANCE
_ROOM_OVER_LEAST_HARM = 2e-5
_GENTLE_CUT = 0.93
_MOST_STEPS_PER_DAY = 64


@dataclass(frozen=True, eq=False)
class Plan:
    controls: Array  # (weeks, controls)
    trajectory: Trajectory  # by RK45, whatever the controller predicts with
    status: Status
    cost: float
    prices: Array  # (2, weeks, 8): the cost saved per relative rise of each day's limit


def make_plan(problem: ShootingProblem, previous: Array | None, report: Report) -> Plan:
    """The cheapest plan that holds the caps, or else the least harmful one.

    `previous` is last week's plan, as weekly controls, if it is fit to start from.
    """
    margin = problem.outlook.margin
    problem.limits = problem.caps * (1 - _CLEARANCE) * (1 if margin is None else 1 - margin)
    idle = starts.no_measures(problem)
    trajectory = problem.predict(idle)
    if problem.excess(trajectory) <= 0:
        nothing = Solution(idle, trajectory, np.zeros_like(problem.caps), True)
        if plan := _verified(problem, nothing):
            return plan

    start = idle
    if previous is not None:
        start = starts.shifted(problem, previous)
        trajectory = problem.predict(start)
    _forgive_what_is_too_late(problem, start, trajectory)
    if (start != idle).any() and problem.excess(trajectory) < 1:
        solution = solve(problem, start, trajectory, report)
        if solution.converged and (plan := _verified(problem, solution)):
            return plan
    return _plan_from_safety(problem, start, report)


def _forgive_what_is_too_late(
    problem: ShootingProblem, start: Array, trajectory: Trajectory
) -> None:
    """Ease the limits where only a lurch could meet them and no cap is at stake.

    Controls barely reach the ICU within days, so a rounding error there, or a margin that has
    grown, would otherwise be answered with a lockdown.
    """
    forgiven = np.minimum(trajectory.loads[:, 0], problem.caps[:, 0] * (1 + _FORGIVEN))
    problem.limits[:, 0] = np.maximum(problem.limits[:, 0], forgiven)
    if problem.outlook.margin is not None:
        gentle = start.copy()
        gentle[:, : problem.strategy.contacts] *= _GENTLE_CUT
        if problem.strategy.counts_tests:
            problem.strategy.theta(gentle)[:] /= _GENTLE_CUT**3
        loads = problem.predict(np.clip(gentle, problem.lower, problem.upper)).loads[ICU]
        reachable = np.minimum(loads, problem.caps[ICU] * (1 - _CLEARANCE))[:3]
        problem.limits[ICU, :3] = np.maximum(problem.limits[ICU, :3], reachable)


def _plan_from_safety(problem: ShootingProblem, start: Array, report: Report) -> Plan:
    """Find the safest plan, concede what even it cannot hold, and optimise from near it."""
    limits, upper = problem.limits, problem.upper
    while True:
        problem.limits, problem.upper = limits.copy(), upper.copy()
        safe = _least_harmful(problem, report)
        near = starts.nearest_safe(problem, start, safe, 0.0)
        if not problem.strategy.theta(near).any() and problem.caps[TESTS].min() < NO_LIMIT:
            near = starts.nearest_safe(problem, starts.with_testing(problem, near), safe, 0.0)
        for robust in (False, True):
            solution = solve(problem, near, problem.predict(near), report, robust)
            if solution.converged:
                break
            mended = starts.rationed(problem, solution.plan)
            mended = starts.nearest_safe(problem, mended, safe, _CLEARANCE)
            near = min(near, mended, key=lambda plan: problem.cost(plan, problem.predict(plan)))
        else:
            solution = Solution(near, problem.predict(near), solution.prices, False)
        if plan := _verified(problem, solution):
            return plan
        if problem.integrator == "rk45" or problem.steps_per_day >= _MOST_STEPS_PER_DAY:
            fallback = Solution(safe, problem.predict(safe), np.zeros_like(limits), False)
            return _as_plan(problem, fallback, problem.predict(safe, "rk45"))
        # RK45 disagrees with the prediction: the steps were too long for this epidemic.
        problem.steps_per_day *= 3


def _least_harmful(problem: ShootingProblem, report: Report) -> Array:
    """The plan with the fewest bed-days, then tests, over the limits. Raises them to fit it."""
    plan = starts.strictest(problem)
    trajectory = problem.predict(plan)
    # Without contacts nobody is infected, and no other plan can do better.
    can_improve = plan[:, : problem.strategy.contacts].any()
    for kind in (ICU, TESTS):
        swamped = (trajectory.loads[TESTS] > problem.limits[TESTS] * (1 + _CLEARANCE)).any(axis=1)
        swamped = np.logical_or.reduceat(swamped, problem.starts)
        problem.strategy.theta(problem.upper)[swamped] = 0
        plan = np.minimum(plan, problem.upper)
        trajectory = problem.predict(plan)
        if can_improve and (trajectory.loads[kind] > problem.limits[kind]).any():
            harm = LeastHarmProblem(problem, kind)
            harm.limits[TESTS, problem.weekly(swamped)] = NO_LIMIT
            better = starts.rationed(problem, solve(harm, plan, trajectory, report, True).plan)
            outcome = problem.predict(better)
            fits = kind == ICU or harm.excess(outcome) <= 2 * _CLEARANCE
            if fits and harm.cost(better, outcome) < harm.cost(plan, trajectory):
                plan, trajectory = better, outcome
        least = trajectory.loads[kind]
        over = least > problem.limits[kind]
        problem.limits[kind][over] = least[over] * (1 + _ROOM_OVER_LEAST_HARM)
    return plan


def _verified(problem: ShootingProblem, solution: Solution) -> Plan | None:
    """The plan, if RK45 confirms on every day what the solver was promised."""
    trajectory = solution.trajectory
    if problem.integrator != "rk45":
        trajectory = problem.predict(solution.plan, "rk45")
    allowed = np.maximum(problem.limits, problem.caps)
    if not (trajectory.loads / allowed).max() <= 1 + _FORGIVEN:
        return None
    return _as_plan(problem, solution, trajectory)


def _as_plan(problem: ShootingProblem, solution: Solution, trajectory: Trajectory) -> Plan:
    status: Status = "optimal" if solution.converged else "feasible"
    if (trajectory.loads / problem.caps).max() > 1 + CAP_TOLERANCE:
        status = "infeasible"
    return Plan(
        problem.weekly(solution.plan),
        trajectory,
        status,
        problem.cost(solution.plan, trajectory),
        solution.prices * problem.limits,
    )
