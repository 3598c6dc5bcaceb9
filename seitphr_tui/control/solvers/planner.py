"""From a problem to a verified plan, whatever the solver does."""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.forecast import Forecast
from seitphr_tui.control.problem.problem import CLEARANCE, Plan, Problem
from seitphr_tui.control.solvers import starts
from seitphr_tui.control.solvers.adjustments import price_of_time, start_at
from seitphr_tui.control.solvers.doses import by_priority, with_all_doses
from seitphr_tui.control.solvers.giving_way import FORGIVEN, eased_for_the_caps, excess_over_caps
from seitphr_tui.control.solvers.least_harm import safest
from seitphr_tui.control.solvers.working_set import Tick, solve
from seitphr_tui.model.caps import CAP_TOLERANCE, CAPS, ICU
from seitphr_tui.model.parameters import Array

_NEARLY_SAFE = 0.3  # the largest excess over a limit from which a solver is tried at once
_LIKE_HARM = 1.01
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
        start = start_at(problem, guess, is_warm=True)
        # A cap that was lost last week mostly still is, and a solver is slow to find that out.
        is_lost = earlier[-1].breaches and start.status == "infeasible"
        plans.append(
            _from_safety(start, tick, True) if is_lost else _from_near(start, tick, not afresh)
        )
    if not earlier or (afresh and shooting.strategy.health is not None):
        plans += (_first_plan(problem, *start, tick) for start in starts.cold_starts(problem))
    plan = _best(plans) if plans[1:] else plans[0]
    return plan if problem.at.model.vaccine is None else _with_no_dose_unused(plan, tick)


def _best(plans: Sequence[Plan]) -> Plan:
    """The cheapest of those that do least harm."""
    for kind in range(len(CAPS)):
        harms = [excess_over_caps(plan.loads, plan.problem.caps)[kind] for plan in plans]
        least = _LIKE_HARM * min(harms)
        plans = [plan for plan, harm in zip(plans, harms, strict=True) if harm <= least]
    return min(
        plans, key=lambda plan: plan.problem.shooting.strategy.cost(plan.measures, plan.loads)
    )


def _first_plan(problem: Problem, start: Array, is_safe: bool, tick: Tick) -> Plan:
    plan, model = _plan_from(problem, start, is_safe, tick), problem.at.model
    # Only a first plan can tell the price of time, or how many doses a priority has room for.
    wanes_by_priority = (
        model.vaccine is not None and model.vaccine.priority and model.vaccine_waning
    )
    if plan.status == "optimal" and (price_of_time(plan) or wanes_by_priority):
        return _plan_from(problem, plan.controls, True, tick)
    return plan


def _plan_from(problem: Problem, controls: Array, is_warm: bool, tick: Tick) -> Plan:
    start = start_at(problem, controls, is_warm)
    return _from_near(start, tick) if is_warm else _from_safety(start, tick)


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
