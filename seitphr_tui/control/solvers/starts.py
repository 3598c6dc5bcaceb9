"""Plans made without a solver: the starts it is given, and the plans to fall back on."""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.problem.problem import NO_LIMIT, Plan, Problem
from seitphr_tui.model.caps import ICU, TESTS
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.rationing import ration

_WEEKS_OF_RELEASE = 6
_SMOOTH_TREND = 0.15
_BISECTIONS = 10
_ROOM_FOR_SYMPTOMS = 0.5


def warm_start(problem: Problem, earlier: Sequence[Array]) -> Array:
    """A guess at this week's controls from the last one or two plans' weekly ones, in order.

    What the solver added to last week's guess, it will mostly want to add again.
    """
    guess, strategy = _shifted(problem, earlier[-1]), problem.shooting.strategy
    if len(earlier) > 1 and earlier[-1].shape == earlier[-2].shape == guess.shape:
        trend = earlier[-1] - _shifted(problem, earlier[-2])
        if np.abs(trend).max() < _SMOOTH_TREND:
            # The first week stays as it was verified, and so does whatever sits on a bound.
            guess[1:] += (trend * ((guess > strategy.lower) & (guess < strategy.upper)))[1:]
    return problem.in_blocks(guess)


def _shifted(problem: Problem, weekly: Array) -> Array:
    """Weekly controls, a week later.

    A plan lifts its measures just before its horizon ends. That tail belongs to the horizon and
    not to the calendar, so it stays in place and a week before it is doubled.
    """
    weeks = problem.shooting.conditions.weeks
    source = np.arange(1, weeks + 1)
    if len(problem.lower) == weeks:
        source[max(weeks - _WEEKS_OF_RELEASE, 1) :] -= 1
    return weekly[np.minimum(source, len(weekly) - 1)]


def strictest(problem: Problem) -> Array:
    """The fewest contacts allowed, and all the testing that helps and that capacity allows."""
    controls, at = problem.lower.copy(), problem.at
    if not controls[:, at.contacts].any() or not problem.upper[:, at.theta].any():
        return controls
    if problem.caps[TESTS].min() >= NO_LIMIT:
        controls[:, at.theta] = problem.upper[:, at.theta]
        return controls
    return with_testing(problem, controls)


def with_testing(problem: Problem, controls: Array) -> Array:
    """`controls` with all spare tests given to the group in which a test spares the most beds."""
    shooting, shares = problem.shooting, problem.at.model.shares
    trajectory = shooting.predict(controls)
    columns = np.arange(controls.shape[1])[problem.at.theta]
    throughout = np.array([(column, 0, shooting.conditions.weeks) for column in columns], np.intp)
    weights = np.zeros_like(problem.caps)
    weights[ICU] = trajectory.loads[ICU]
    group = np.argmin(shooting.weighted_derivative(trajectory, throughout, weights) / shares)
    capacity = np.minimum.reduceat(problem.limits[TESTS].min(axis=1), shooting.starts)
    controls = controls.copy()
    controls[:, columns[group]] = capacity / shares[group]
    return rationed(problem, problem.clipped(controls))


def rationed(problem: Problem, controls: Array) -> Array:
    """`controls` with mass testing cut to what symptomatic cases leave of the test limit."""
    shooting, at = problem.shooting, problem.at

    def scaled(share: Array) -> Array:
        result = controls.copy()
        result[:, at.theta] *= np.minimum.reduceat(share, shooting.starts)
        return result

    limits, theta = at.model.size * problem.limits[TESTS], shooting.weekly(controls)[:, at.theta]
    return scaled(ration(lambda share: shooting.predict(scaled(share)), limits, theta))


def safe_start(problem: Problem, lax: Array, safe: Array) -> Plan:
    """A plan that keeps the limits, between `lax` and `safe`, and tests if it may."""
    near, theta = nearest_safe(problem, lax, safe, 0.0), problem.at.theta
    if near[:, theta].any() or problem.caps[TESTS].min() >= NO_LIMIT:
        return problem.plan(near)
    tested, laxer = nearest_safe(problem, with_testing(problem, near), safe, 0.0), lax.copy()
    laxer[:, theta] = _ROOM_FOR_SYMPTOMS * tested[:, theta]
    return problem.plan(nearest_safe(problem, laxer, tested, 0.0))


def nearest_safe(problem: Problem, controls: Array, safe: Array, tolerance: float) -> Array:
    """The first point on the line from `controls` to `safe` that keeps the limits, by bisection."""
    low, high = 0.0, 1.0
    for attempt in range(_BISECTIONS):
        share = (low + high) / 2 if attempt else 0.0
        if problem.plan(controls + share * (safe - controls)).excess > tolerance:
            low = share
        elif attempt == 0:
            return controls
        else:
            high = share
    return safe if high == 1 else problem.clipped(controls + high * (safe - controls))
