"""From a shooting problem to a verified plan, whatever the solver does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from seitphr_tui.control import starts
from seitphr_tui.control.forecast import CAP_TOLERANCE, Status
from seitphr_tui.control.least_harm import concede_least_harm
from seitphr_tui.control.problem.shooting import ShootingProblem
from seitphr_tui.control.solvers.working_set import Solution, solve
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, TESTS, Trajectory

Report = Callable[[], None]

MORE_CAPACITY = 0.1
_CLEARANCE = 2e-5  # aim this far under a cap, so that rounding lands under it too
_FORGIVEN = 0.4 * CAP_TOLERANCE
_WEEKS_BEFORE_RELEASE = 10  # a plan's last weeks lift measures only because the horizon ends
_STILL_FULL = 0.9
_LATER_MEASURES = 0.6  # their cost against the plan's late weeks, since they ease as immunity grows
_GENTLE_CUT = 0.93
_LARGE_PROBLEM = 200  # controls
_MOST_STEPS_PER_DAY = 64


@dataclass(frozen=True, eq=False)
class Plan:
    controls: Array  # (weeks, controls)
    trajectory: Trajectory  # by RK45, whatever the controller predicts with
    status: Status
    cost: float
    prices: Array  # (2, weeks, 8): the cost saved per relative rise of each day's limit
    savings: tuple[float, float]  # of `cost`, with MORE_CAPACITY more beds, and more tests


def make_plan(problem: ShootingProblem, earlier: Sequence[Array], report: Report) -> Plan:
    """The cheapest plan that holds the caps, or else the least harmful one.

    `earlier` holds the last weeks' plans as weekly controls. They were verified, so no failed
    solve is carried over.
    """
    margin = problem.outlook.margin
    problem.limits = problem.caps * (1 - _CLEARANCE) * (1 if margin is None else 1 - margin)
    idle, trajectory = problem.no_measures
    if problem.excess(trajectory) <= 0:
        nothing = Solution(idle, trajectory, np.zeros_like(problem.caps), True)
        if plan := _verified(problem, nothing):
            return plan

    if earlier:
        return _plan_from(problem, starts.warm_start(problem, earlier), report)
    plan = _plan_from(problem, idle, report)
    if problem.blocks.max() > 1 and plan.status == "optimal":
        # Only a first plan can tell the price of the time beyond a look-ahead.
        return _plan_from(problem, problem.in_blocks(plan.controls), report)
    return plan


def _plan_from(problem: ShootingProblem, start: Array, report: Report) -> Plan:
    trajectory = problem.predict(start)
    is_warm = (start != problem.no_measures[0]).any()
    if is_warm:
        _price_time(problem, start, trajectory)
    _forgive_what_is_too_late(problem, start, trajectory)
    usage = trajectory.loads / problem.limits
    if is_warm and usage.max() < 2 and usage[ICU, :2].max() < 1 + CAP_TOLERANCE:
        solution = solve(problem, start, trajectory, report)
        if solution.converged and (plan := _verified(problem, solution)):
            return plan
    return _plan_from_safety(problem, start, report)


def _price_time(problem: ShootingProblem, start: Array, trajectory: Trajectory) -> None:
    """With a look-ahead that ends while the ICU is still full, count the weeks beyond it too."""
    week = max(problem.outlook.weeks - _WEEKS_BEFORE_RELEASE, 0)
    usage = trajectory.loads[ICU, week:] / problem.limits[ICU, week:]
    if problem.blocks.max() > 1 and usage.max() > _STILL_FULL:
        late_cost = problem.weekly(problem.daily_cost(start, trajectory))[week]
        problem.price_time(_LATER_MEASURES * float(late_cost))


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
        safe = concede_least_harm(problem, start, report)
        near = starts.safe_start(problem, start, safe)
        # The second solver is the sturdier, but a large problem has had it already.
        for robust in (False, True)[problem.lower.size > _LARGE_PROBLEM :]:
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
    prices = solution.prices * problem.limits
    cost = problem.own_cost(solution.plan, trajectory)
    savings = _savings(problem, prices, trajectory) if prices.any() else (0.0, 0.0)
    return Plan(problem.weekly(solution.plan), trajectory, status, cost, prices, savings)


def _savings(
    problem: ShootingProblem, prices: Array, trajectory: Trajectory
) -> tuple[float, float]:
    """What more beds and more tests would save, to first order."""
    # More beds are of no use on a day so near that even no measures could not fill them.
    unchecked = np.maximum.accumulate(problem.no_measures[1].loads[ICU].ravel())
    reachable = unchecked.reshape(prices[ICU].shape) / problem.limits[ICU]
    rise = np.log(np.clip(reachable, 1, 1 + MORE_CAPACITY))
    beyond_horizon = problem.load_gradient(trajectory)[ICU] * trajectory.loads[ICU]
    beds = float(np.vdot(prices[ICU] + beyond_horizon, rise))
    return max(beds, 0.0), MORE_CAPACITY * float(prices[TESTS].sum())
