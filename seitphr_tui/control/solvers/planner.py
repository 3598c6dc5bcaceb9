"""From a problem to a verified plan, whatever the solver does."""

import math
from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.forecast import Forecast
from seitphr_tui.control.problem.costs import CostTerm, UnusedCapacity
from seitphr_tui.control.problem.problem import CLEARANCE, Plan, Problem
from seitphr_tui.control.problem.shooting import BLOCK_WEEKS, release_weeks
from seitphr_tui.control.solvers import starts
from seitphr_tui.control.solvers.doses import by_priority, with_all_doses
from seitphr_tui.control.solvers.giving_way import FORGIVEN, eased_for_the_caps
from seitphr_tui.control.solvers.least_harm import safest
from seitphr_tui.control.solvers.working_set import Tick, solve
from seitphr_tui.model.caps import CAP_TOLERANCE, CAPS, ICU
from seitphr_tui.model.parameters import Array
from seitphr_tui.structure import DAYS_PER_WEEK

_STILL_FULL, _OVERFLOWING = 0.9, 1.1
_NEARLY_SAFE = 0.3
_FURTHEST_WEEKS = 156  # beyond the look-ahead. No plan is held to account for later years
_GENTLE_CUT = 0.93
_LARGE_PROBLEM = 200  # controls
_MOST_STEPS_PER_DAY = 64
_SAME_DOSES = 1e-3  # of the supply


def make_plan(
    problem: Problem, earlier: Sequence[Forecast], tick: Tick, afresh: bool = False
) -> Plan:
    """The cheapest plan that holds the caps, or else the least harmful one, simulated by RK45.

    `earlier` holds the last weeks' plans. They were verified, so no failed solve is carried over.
    `afresh` looks beyond the valley of the cost that they lie in.
    """
    shooting = problem.shooting
    if shooting.strategy.health is None:
        idle = starts.laxest(by_priority(problem, shooting.unchecked))
        if idle.excess <= 0 and (plan := verified(idle.but(converged=True))):
            return plan
    plans = []
    if earlier:
        guess = starts.warm_start(problem, [shooting.strategy.controls(plan) for plan in earlier])
        start = _start_at(problem, guess, is_warm=True)
        # A cap that was lost last week mostly still is, and a solver is slow to find that out.
        is_lost = earlier[-1].breaches and start.status == "infeasible"
        plans.append(
            _from_safety(start, tick, True) if is_lost else _from_near(start, tick, not afresh)
        )
    if not earlier or (afresh and shooting.strategy.health is not None):
        plans += (_first_plan(problem, *start, tick) for start in starts.cold_starts(problem))
    plan = min(plans, key=_rank) if plans[1:] else plans[0]
    return plan if problem.at.model.vaccine is None else _with_no_dose_unused(plan, tick)


def _rank(plan: Plan) -> tuple[bool, float]:
    strategy = plan.problem.shooting.strategy
    return plan.status == "infeasible", strategy.cost(plan.measures, plan.loads)


def _first_plan(problem: Problem, start: Array, is_safe: bool, tick: Tick) -> Plan:
    plan, model = _plan_from(problem, start, is_safe, tick), problem.at.model
    # Only a first plan can tell the price of time, or how many doses a priority has room for.
    wanes_by_priority = (
        model.vaccine is not None and model.vaccine.priority and model.vaccine_waning
    )
    if plan.status == "optimal" and (_price_of_time(plan) or wanes_by_priority):
        return _plan_from(problem, plan.controls, True, tick)
    return plan


def _plan_from(problem: Problem, controls: Array, is_warm: bool, tick: Tick) -> Plan:
    start = _start_at(problem, controls, is_warm)
    return _from_near(start, tick) if is_warm else _from_safety(start, tick)


def _start_at(problem: Problem, controls: Array, is_warm: bool) -> Plan:
    """The plan of `controls`, in the problem as the solver is to see it."""
    start = problem.plan(problem.clipped(controls))
    if (ordered := by_priority(problem, start.trajectory)) is not problem:
        problem, start = ordered, ordered.plan(ordered.clipped(controls))
    costs = (*problem.costs, *(_price_of_time(start) if is_warm else ()))
    return start.but(problem=problem.but(costs=costs, limits=_forgiving_limits(start)))


def _from_near(start: Plan, tick: Tick, revising: bool = False) -> Plan:
    usage = start.loads[: len(CAPS)] / start.problem.limits[: len(CAPS)]
    if usage.max() < 2 and usage[ICU, :2].max() < 1 + CAP_TOLERANCE:
        solved = solve(start, tick, revising=revising)
        if solved.converged and (plan := verified(solved)):
            return plan
    return _from_safety(start, tick)


def _from_safety(start: Plan, tick: Tick, is_warm: bool = False) -> Plan:
    return _least_harmful_or_best(eased_for_the_caps(start.problem), start.controls, tick, is_warm)


def _with_no_dose_unused(plan: Plan, tick: Tick) -> Plan:
    """Doses that spare no measures are worth nothing to the solver, but they avert deaths."""
    problem, doses = plan.problem, plan.problem.at.doses
    controls = with_all_doses(problem, plan.controls, plan.trajectory)
    added = np.abs(controls - plan.controls)[:, doses].sum(axis=1)
    if not (added > _SAME_DOSES * problem.shooting.supply).any():
        return plan
    if filled := verified(plan.but(controls=controls), simulate=True):
        return filled
    return _plan_from(problem.pinned(doses, controls[:, doses]), controls, True, tick)


def _price_of_time(start: Plan) -> tuple[CostTerm, ...]:
    """With a look-ahead that ends while the ICU is still full, count the weeks beyond it too.

    That is right only where infection is the way out, and costs nothing.
    """
    problem, shooting = start.problem, start.problem.shooting
    conditions, strategy = shooting.conditions, shooting.strategy
    if len(shooting.blocks) == conditions.weeks or strategy.health is not None:
        return ()
    week = max(conditions.weeks - release_weeks(conditions.model) - BLOCK_WEEKS, 0)
    usage = start.loads[ICU, week:] / problem.limits[ICU, week:]
    overflows = (start.loads[ICU] / problem.limits[ICU]).mean() > _OVERFLOWING
    if usage.max() <= _STILL_FULL or overflows or shooting.supply.any():
        return ()
    measures, late = start.measures, slice(week, week + 1)
    late_cost = strategy.cost(measures[late], start.loads[:, late]) / DAYS_PER_WEEK
    # Measures cost about (1 − 1/R)², and with the ICU full, R falls by the same amount each week.
    then, last = start.trajectory.r_ngm(conditions.transmission)[1, [week, -1]].tolist()
    far = last - max(then - last, 0) / max(conditions.weeks - 1 - week, 1) * _FURTHEST_WEEKS
    costs = [max(1 - 1 / max(r_ngm, 1), 1e-9) ** 2 for r_ngm in (then, last, far)]
    daily_cost = late_cost * min((costs[1] - costs[2]) / costs[0], 1)
    return (UnusedCapacity(ICU, problem.caps[ICU], daily_cost),)


def _forgiving_limits(start: Plan) -> Array:
    """The limits, eased where only a sudden deep cut could meet them and no cap is at stake.

    Controls barely reach the ICU within days, so a rounding error there, or a margin that has
    grown, would otherwise be answered with a lockdown.
    """
    problem, at = start.problem, start.problem.at
    limits, first = problem.limits.copy(), (slice(len(CAPS)), 0)
    forgiven = np.minimum(start.loads[first], problem.caps[first] * (1 + FORGIVEN))
    limits[first] = np.maximum(limits[first], forgiven)
    if problem.shooting.conditions.margin is not None:
        gentle, soon = start.controls.copy(), math.ceil(at.model.days_to_icu / DAYS_PER_WEEK)
        gentle[:, at.contacts] *= _GENTLE_CUT
        if not problem.shooting.strategy.lockdown_cost:
            gentle[:, at.theta] /= _GENTLE_CUT**3
        loads = problem.plan(problem.clipped(gentle)).loads[ICU]
        reachable = np.minimum(loads, problem.caps[ICU] * (1 - CLEARANCE))[:soon]
        limits[ICU, :soon] = np.maximum(limits[ICU, :soon], reachable)
    return limits


def _least_harmful_or_best(
    problem: Problem, start: Array, tick: Tick, is_warm: bool = False
) -> Plan:
    """Find the safest plan, concede what even it cannot hold, and optimise from near it."""
    safe = safest(problem, start, tick)
    conceded, shooting = safe.problem, problem.shooting
    if is_warm and (near := conceded.plan(conceded.clipped(start))).excess < _NEARLY_SAFE:
        solved = solve(near, tick, revising=True)
        if solved.converged and (plan := verified(solved)):
            return plan
    near = starts.safe_start(conceded, start, safe.controls)
    # The second solver is the sturdier, but a large problem has had it already.
    for robust in (False, True)[start.size > _LARGE_PROBLEM :]:
        solved = solve(near, tick, robust)
        if solved.converged:
            break
        mended = starts.rationed(conceded, conceded.clipped(solved.controls))
        mended = starts.nearest_safe(conceded, mended, safe.controls, CLEARANCE)
        near = min(near, conceded.plan(mended), key=lambda plan: plan.cost)
    else:
        solved = near.but(prices=solved.prices)
    if plan := verified(solved):
        return plan
    if shooting.integrator == "rk45" or shooting.steps_per_day >= _MOST_STEPS_PER_DAY:
        return safe.but(trajectory=shooting.predict(safe.controls, "rk45"))
    # RK45 disagrees with the prediction: the steps were too long for this epidemic.
    return _least_harmful_or_best(problem.but(shooting=shooting.refined()), start, tick)


def verified(plan: Plan, simulate: bool = False) -> Plan | None:
    """The plan as RK45 sees it, if that confirms on every day what the solver was promised."""
    problem = plan.problem
    if simulate or problem.moves or problem.shooting.integrator != "rk45":
        controls = problem.clipped(plan.controls)
        plan = plan.but(controls=controls, trajectory=problem.shooting.predict(controls, "rk45"))
    holds = (plan.loads / np.maximum(problem.limits, problem.caps)).max() <= 1 + FORGIVEN
    return plan if holds else None
