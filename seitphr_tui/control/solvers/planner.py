"""From a problem to a verified plan, whatever the solver does."""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.problem.costs import CostTerm, UnusedCapacity
from seitphr_tui.control.problem.problem import CLEARANCE, Plan, Problem
from seitphr_tui.control.solvers import starts
from seitphr_tui.control.solvers.least_harm import safest
from seitphr_tui.control.solvers.working_set import Tick, solve
from seitphr_tui.model.caps import CAP_TOLERANCE, ICU
from seitphr_tui.model.parameters import Array
from seitphr_tui.structure import DAYS_PER_WEEK

_FORGIVEN = 0.4 * CAP_TOLERANCE
_WEEKS_BEFORE_RELEASE = 10  # a plan's last weeks lift measures only because the horizon ends
_STILL_FULL = 0.9
_LATER_MEASURES = 0.6  # their cost against the plan's late weeks, since they ease as immunity grows
_GENTLE_CUT = 0.93
_LARGE_PROBLEM = 200  # controls
_MOST_STEPS_PER_DAY = 64


def make_plan(problem: Problem, earlier: Sequence[Array], tick: Tick) -> Plan:
    """The cheapest plan that holds the caps, or else the least harmful one, simulated by RK45.

    `earlier` holds the last weeks' plans as weekly controls. They were verified, so no failed
    solve is carried over.
    """
    shooting = problem.shooting
    neutral = problem.clipped(shooting.strategy.neutral)
    idle = Plan(problem, neutral, shooting.unchecked, np.zeros(problem.caps.shape), True)
    if idle.excess <= 0 and (plan := _verified(idle)):
        return plan
    if earlier:
        return _plan_from(problem.plan(starts.warm_start(problem, earlier)), tick)
    plan = _plan_from(idle, tick)
    if shooting.blocks.max() > 1 and plan.status == "optimal":
        # Only a first plan can tell the price of the time beyond a look-ahead.
        return _plan_from(plan.problem.plan(plan.controls), tick)
    return plan


def _plan_from(start: Plan, tick: Tick) -> Plan:
    is_warm = (start.controls != start.problem.shooting.strategy.neutral).any()
    costs = _with_price_of_time(start) if is_warm else start.problem.costs
    start = start.but(problem=start.problem.but(costs=costs, limits=_forgiving_limits(start)))
    usage = start.loads / start.problem.limits
    if is_warm and usage.max() < 2 and usage[ICU, :2].max() < 1 + CAP_TOLERANCE:
        solved = solve(start, tick)
        if solved.converged and (plan := _verified(solved)):
            return plan
    return _plan_from_safety(start.problem, start.controls, tick)


def _with_price_of_time(start: Plan) -> tuple[CostTerm, ...]:
    """With a look-ahead that ends while the ICU is still full, count the weeks beyond it too."""
    problem, shooting = start.problem, start.problem.shooting
    week = max(shooting.conditions.weeks - _WEEKS_BEFORE_RELEASE, 0)
    usage = start.loads[ICU, week:] / problem.limits[ICU, week:]
    if shooting.blocks.max() == 1 or usage.max() <= _STILL_FULL:
        return problem.costs
    late = slice(week, week + 1)
    late_cost = shooting.strategy.cost(start.weekly[late], start.loads[:, late]) / DAYS_PER_WEEK
    return *problem.costs, UnusedCapacity(ICU, problem.caps[ICU], _LATER_MEASURES * late_cost)


def _forgiving_limits(start: Plan) -> Array:
    """The limits, eased where only a sudden deep cut could meet them and no cap is at stake.

    Controls barely reach the ICU within days, so a rounding error there, or a margin that has
    grown, would otherwise be answered with a lockdown.
    """
    problem, at = start.problem, start.problem.at
    limits = problem.limits.copy()
    forgiven = np.minimum(start.loads[:, 0], problem.caps[:, 0] * (1 + _FORGIVEN))
    limits[:, 0] = np.maximum(limits[:, 0], forgiven)
    if problem.shooting.conditions.margin is not None:
        gentle = start.controls.copy()
        gentle[:, at.contacts] *= _GENTLE_CUT
        if not problem.shooting.strategy.lockdown_cost:
            gentle[:, at.theta] /= _GENTLE_CUT**3
        loads = problem.plan(problem.clipped(gentle)).loads[ICU]
        reachable = np.minimum(loads, problem.caps[ICU] * (1 - CLEARANCE))[:3]
        limits[ICU, :3] = np.maximum(limits[ICU, :3], reachable)
    return limits


def _plan_from_safety(problem: Problem, start: Array, tick: Tick) -> Plan:
    """Find the safest plan, concede what even it cannot hold, and optimise from near it."""
    safe = safest(problem, start, tick)
    conceded, shooting = safe.problem, problem.shooting
    near = starts.safe_start(conceded, start, safe.controls)
    # The second solver is the sturdier, but a large problem has had it already.
    for robust in (False, True)[start.size > _LARGE_PROBLEM :]:
        solved = solve(near, tick, robust)
        if solved.converged:
            break
        mended = starts.rationed(conceded, solved.controls)
        mended = starts.nearest_safe(conceded, mended, safe.controls, CLEARANCE)
        near = min(near, conceded.plan(mended), key=lambda plan: plan.cost)
    else:
        solved = near.but(prices=solved.prices)
    if plan := _verified(solved):
        return plan
    if shooting.integrator == "rk45" or shooting.steps_per_day >= _MOST_STEPS_PER_DAY:
        return safe.but(trajectory=shooting.predict(safe.controls, "rk45"))
    # RK45 disagrees with the prediction: the steps were too long for this epidemic.
    return _plan_from_safety(problem.but(shooting=shooting.refined()), start, tick)


def _verified(plan: Plan) -> Plan | None:
    """The plan as RK45 sees it, if that confirms on every day what the solver was promised."""
    problem = plan.problem
    if problem.shooting.integrator != "rk45":
        plan = plan.but(trajectory=problem.shooting.predict(plan.controls, "rk45"))
    holds = (plan.loads / np.maximum(problem.limits, problem.caps)).max() <= 1 + _FORGIVEN
    return plan if holds else None
