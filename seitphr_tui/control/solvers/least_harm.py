"""When the caps cannot be held: the fewest bed-days over the ICU cap, then the fewest tests."""

import numpy as np

from seitphr_tui.control.problem.costs import HARM_ROUNDING, Excess
from seitphr_tui.control.problem.problem import NO_LIMIT, Plan, Problem
from seitphr_tui.control.solvers import starts
from seitphr_tui.control.solvers.working_set import LIMIT_TOLERANCE, Mask, Tick, solve
from seitphr_tui.model.caps import CAPS, ICU, TESTS
from seitphr_tui.model.parameters import Array

_ROOM = 2e-5  # above the least harm, so that the solver has somewhere to stand
_SHARES_OF_STRICTEST = (0.1, 0.01, 0.001, 0.0)


def safest(problem: Problem, start: Array, tick: Tick) -> Plan:
    """The safest plan. Its problem has the limits raised where even this plan breaks them."""
    strictest = starts.strictest(problem)
    plan = problem.plan(strictest)
    # Without contacts nobody is infected, and no other plan can do better.
    can_improve = strictest[:, problem.at.contacts].any()
    if can_improve:
        # Testing hurries severe cases into the ICU, so the strictest plan need not be the safest.
        harm = _harm_problem(problem, ICU, np.zeros(plan.loads.shape[1], dtype=bool))
        milder = (start + share * (strictest - start) for share in _SHARES_OF_STRICTEST)
        options = [strictest, *(starts.rationed(problem, option) for option in milder)]
        plan = min(map(harm.plan, options), key=lambda option: option.cost).but(problem=problem)
    for kind, cap in enumerate(CAPS):
        if can_improve and (plan.loads[kind] > problem.limits[kind]).any():
            before = plan.but(problem=_harm_problem(problem, kind, _swamped(plan)))
            better = solve(before, tick, robust=True).controls
            after = before.problem.plan(starts.rationed(problem, better))
            if (kind == ICU or after.excess <= 2 * LIMIT_TOLERANCE) and after.cost < before.cost:
                plan = after.but(problem=problem)
        if cap.rations_testing:
            problem = _without_mass_testing(problem, _swamped(plan))
        limits, least = problem.limits.copy(), plan.loads[kind]
        limits[kind] = np.where(least > limits[kind], least * (1 + _ROOM), limits[kind])
        problem = problem.but(limits=limits)
        plan = plan.but(problem=problem)
    return problem.plan(problem.clipped(plan.controls))


def _swamped(plan: Plan) -> Mask:
    """The weeks in which a rationed plan breaks the test limit: symptomatic cases fill it."""
    return np.asarray((plan.loads[TESTS] > plan.problem.limits[TESTS] * (1 + _ROOM)).any(axis=1))


def _without_mass_testing(problem: Problem, weeks: Mask) -> Problem:
    upper = problem.upper.copy()
    where = np.logical_or.reduceat(weeks, problem.shooting.starts), problem.at.theta
    upper[where] = problem.lower[where]
    return problem.but(upper=upper)


def _harm_problem(problem: Problem, kind: int, swamped: Mask) -> Problem:
    """The same plans, judged by the days' excess over one kind of limit instead of by their cost.

    That limit constrains no longer. The test limit still does, except in the `swamped` weeks
    that symptomatic cases fill alone, and only those weeks count as harm.
    """
    limits = problem.limits.copy()
    limits[TESTS, swamped] = NO_LIMIT
    if not CAPS[kind].rations_testing:
        limits[kind] = NO_LIMIT
    target = problem.limits[kind] * (1 - HARM_ROUNDING / 2)
    target = np.where(limits[kind] == NO_LIMIT, target, NO_LIMIT)
    harm = Excess(problem.at, kind, target, problem.caps[kind].min())
    return _without_mass_testing(problem, swamped).but(costs=(harm,), limits=limits)
