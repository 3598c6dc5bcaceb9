"""Plans made without a solver: the starts it is given, and the plans to fall back on."""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.problem.shooting import NO_LIMIT, ShootingProblem
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.rationing import ration
from seitphr_tui.model.simulation import ICU, TESTS

_WEEKS_OF_RELEASE = 6
_SMOOTH_TREND = 0.15
_BISECTIONS = 10
_ROOM_FOR_SYMPTOMS = 0.5


def warm_start(problem: ShootingProblem, earlier: Sequence[Array]) -> Array:
    """A guess at this week's plan from the last one or two, given as weekly controls, in order.

    What the solver added to last week's guess, it will mostly want to add again.
    """
    guess = _shifted(problem, earlier[-1])
    if len(earlier) > 1 and earlier[-1].shape == earlier[-2].shape == guess.shape:
        trend = earlier[-1] - _shifted(problem, earlier[-2])
        if np.abs(trend).max() < _SMOOTH_TREND:
            # The first week stays as it was verified, and so does whatever sits on a bound.
            inside = (guess > problem.strategy.lower) & (guess < problem.strategy.upper)
            guess[1:] += (trend * inside)[1:]
    return problem.in_blocks(guess)


def _shifted(problem: ShootingProblem, plan: Array) -> Array:
    """Weekly controls, a week later.

    A plan lifts its measures just before its horizon ends. That tail belongs to the horizon and
    not to the calendar, so it stays in place and a week before it is doubled.
    """
    weeks = problem.outlook.weeks
    source = np.arange(1, weeks + 1)
    if len(problem.blocks) == weeks:
        source[max(weeks - _WEEKS_OF_RELEASE, 1) :] -= 1
    return plan[np.minimum(source, len(plan) - 1)]


def strictest(problem: ShootingProblem) -> Array:
    """The fewest contacts allowed, and all the testing that helps and that capacity allows."""
    plan = problem.lower.copy()
    contacts = problem.strategy.contacts
    if not plan[:, :contacts].any() or not problem.upper[:, contacts:].any():
        return plan
    if problem.caps[TESTS].min() >= NO_LIMIT:
        plan[:, contacts:] = problem.upper[:, contacts:]
        return plan
    return with_testing(problem, plan)


def with_testing(problem: ShootingProblem, plan: Array) -> Array:
    """`plan` with all spare tests given to the group in which a test spares the most beds."""
    contacts, shares = problem.strategy.contacts, problem.outlook.model.shares
    trajectory = problem.predict(plan)
    whole_horizon = [(contacts + group, 0, problem.outlook.weeks) for group in range(len(shares))]
    weights = np.zeros_like(problem.caps)
    weights[ICU] = trajectory.loads[ICU]
    slopes = problem.weighted_derivative(trajectory, np.array(whole_horizon, np.intp), weights)
    group = int(np.argmin(slopes / shares))
    capacity = np.minimum.reduceat(problem.limits[TESTS].min(axis=1), problem.starts)
    plan = plan.copy()
    plan[:, contacts + group] = np.minimum(capacity / shares[group], problem.upper[:, -1])
    return rationed(problem, plan)


def rationed(problem: ShootingProblem, plan: Array) -> Array:
    """`plan` with its mass testing cut to what symptomatic cases leave of the test limit."""

    def scaled(share: Array) -> Array:
        result = plan.copy()
        problem.strategy.theta(result)[:] *= np.minimum.reduceat(share, problem.starts)
        return result

    limits = problem.outlook.model.size * problem.limits[TESTS]
    return scaled(ration(lambda share: problem.predict(scaled(share)), limits))


def safe_start(problem: ShootingProblem, lax: Array, safe: Array) -> Array:
    """A plan that keeps the limits, between `lax` and `safe`, and tests if it may."""
    near = nearest_safe(problem, lax, safe, 0.0)
    contacts = problem.strategy.contacts
    if near[:, contacts:].any() or problem.caps[TESTS].min() >= NO_LIMIT:
        return near
    tested = nearest_safe(problem, with_testing(problem, near), safe, 0.0)
    laxer = np.hstack([lax[:, :contacts], _ROOM_FOR_SYMPTOMS * tested[:, contacts:]])
    return nearest_safe(problem, laxer, tested, 0.0)


def nearest_safe(problem: ShootingProblem, plan: Array, safe: Array, tolerance: float) -> Array:
    """The first plan on the line from `plan` to `safe` that keeps the limits, by bisection."""
    low, high = 0.0, 1.0
    for attempt in range(_BISECTIONS):
        share = (low + high) / 2 if attempt else 0.0
        if problem.excess(problem.predict(plan + share * (safe - plan))) > tolerance:
            low = share
        elif attempt == 0:
            return plan
        else:
            high = share
    return safe if high == 1 else np.clip(plan + high * (safe - plan), problem.lower, problem.upper)
