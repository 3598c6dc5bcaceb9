"""When the caps cannot be held: the fewest bed-days over the ICU cap, then the fewest tests."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.control import starts
from seitphr_tui.control.problem.shooting import NO_LIMIT, ShootingProblem
from seitphr_tui.control.problem.strategy import WEEK_WEIGHTS
from seitphr_tui.control.solvers.working_set import LIMIT_TOLERANCE, solve
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, TESTS, Trajectory

_HARM_ROUNDING = 2e-3  # the excess over a cap, as a share of it, below which harm is quadratic
_ROOM = 2e-5  # above the least harm, so that the solver has somewhere to stand
_SHARES_OF_STRICTEST = (0.1, 0.01, 0.001, 0.0)


def concede_least_harm(problem: ShootingProblem, start: Array, report: Callable[[], None]) -> Array:
    """The safest plan. Where it breaks the problem's limits, they are raised to let it pass."""
    plan = starts.strictest(problem)
    # Without contacts nobody is infected, and no other plan can do better.
    can_improve = plan[:, : problem.strategy.contacts].any()
    if can_improve:
        # Testing hurries severe cases into the ICU, so the strictest plan need not be the safest.
        harm = LeastHarmProblem(problem, ICU, np.zeros(problem.outlook.weeks, dtype=bool))
        milder = (start + share * (plan - start) for share in _SHARES_OF_STRICTEST)
        options = [plan, *(starts.rationed(problem, option) for option in milder)]
        plan = min(options, key=lambda option: harm.cost(option, problem.predict(option)))
    trajectory = problem.predict(plan)
    for kind in (ICU, TESTS):
        if can_improve and (trajectory.loads[kind] > problem.limits[kind]).any():
            harm = LeastHarmProblem(problem, kind, _swamped(problem, trajectory))
            better = starts.rationed(problem, solve(harm, plan, trajectory, report, True).plan)
            outcome = problem.predict(better)
            fits = kind == ICU or harm.excess(outcome) <= 2 * LIMIT_TOLERANCE
            if fits and harm.cost(better, outcome) < harm.cost(plan, trajectory):
                plan, trajectory = better, outcome
        if kind == TESTS:
            _stop_mass_testing(problem, problem.upper, _swamped(problem, trajectory))
        least = trajectory.loads[kind]
        over = least > problem.limits[kind]
        problem.limits[kind][over] = least[over] * (1 + _ROOM)
    return np.minimum(plan, problem.upper)


def _swamped(problem: ShootingProblem, trajectory: Trajectory) -> NDArray[np.bool_]:
    """The weeks in which a rationed plan breaks the test limit: symptomatic cases fill it."""
    return np.asarray((trajectory.loads[TESTS] > problem.limits[TESTS] * (1 + _ROOM)).any(axis=1))


def _stop_mass_testing(problem: ShootingProblem, upper: Array, weeks: NDArray[np.bool_]) -> None:
    problem.strategy.theta(upper)[np.logical_or.reduceat(weeks, problem.starts)] = 0


class LeastHarmProblem(ShootingProblem):
    """The same plans, judged by the days' excess over one kind of limit instead of by their cost.

    That limit constrains no longer. The test limit still does, except in the `swamped` weeks
    that symptomatic cases fill alone, and only those weeks count as harm.
    """

    def __init__(self, problem: ShootingProblem, kind: int, swamped: NDArray[np.bool_]) -> None:
        vars(self).update(vars(problem))
        self.kind, self.charges_kappa = kind, False
        self.limits, self.upper = problem.limits.copy(), problem.upper.copy()
        _stop_mass_testing(problem, self.upper, swamped)
        self.limits[TESTS, swamped] = NO_LIMIT
        if kind == ICU:
            self.limits[ICU] = NO_LIMIT
        target = problem.limits[kind] * (1 - _HARM_ROUNDING / 2)
        self._target = np.where(self.limits[kind] == NO_LIMIT, target, NO_LIMIT)
        self._unit = problem.caps[kind].min()

    def _over(self, trajectory: Trajectory) -> Array:
        return np.asarray(np.maximum(trajectory.loads[self.kind] - self._target, 0) / self._unit)

    def cost(self, plan: Array, trajectory: Trajectory) -> float:
        over = self._over(trajectory)
        rounded = np.minimum(over, _HARM_ROUNDING)
        return float((rounded * (over - rounded / 2) @ WEEK_WEIGHTS).sum()) / _HARM_ROUNDING

    def curvature(self, plan: Array) -> Array:
        contacts, shares = self.strategy.contacts, self.outlook.model.shares
        per_day = np.append(np.full(contacts, 1 / contacts), 3 * shares) / self.days.sum()
        return np.asarray(self.days[:, None] * per_day * (1 + self.cost(plan, self.predict(plan))))

    def control_gradient(self, plan: Array) -> Array:
        return np.zeros_like(plan)

    def load_gradient(self, trajectory: Trajectory) -> Array:
        gradient = np.zeros_like(self.caps)
        slope = np.minimum(self._over(trajectory) / _HARM_ROUNDING, 1)
        gradient[self.kind] = slope * WEEK_WEIGHTS / self._unit
        return gradient
