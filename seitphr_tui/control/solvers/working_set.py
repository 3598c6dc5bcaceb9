"""Solve on a working set, verify on everything, and repeat.

Most controls sit on a bound and most days are far from a limit. The solver is shown the rest. Any
limit that its answer breaks, and any control that its multipliers would move, joins the next round.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.control.problem.shooting import NO_LIMIT, ShootingProblem
from seitphr_tui.control.solvers.slsqp import solve_with_slsqp
from seitphr_tui.control.solvers.sqp import solve_with_sqp
from seitphr_tui.control.solvers.subproblem import Subproblem
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import ICU, TESTS, Indices, Trajectory
from seitphr_tui.scenario.schema import DAYS_PER_WEEK

Mask = NDArray[np.bool_]

TOLERANCE = 1e-5  # of a block's share of the cost
LIMIT_TOLERANCE = 2e-5
MOST_VARIABLES_FOR_SLSQP = 40
_MAX_ROUNDS, _MAX_FAILURES = 12, 1
_NEAR, _IN_SIGHT = 0.995, 0.5  # shares of a limit
_WORTHWHILE = 1e-6
_NO_REAL_CUT = 1e-3
_NO_REAL_COST = 1e-3  # of a day without any contact


@dataclass(slots=True, eq=False)
class Solution:
    plan: Array
    trajectory: Trajectory
    prices: Array  # the cost saved per unit of each limit
    converged: bool


def solve(
    problem: ShootingProblem,
    plan: Array,
    trajectory: Trajectory,
    report: Callable[[], None],
    robust: bool = False,
) -> Solution:
    """Improve `plan`, whose prediction is `trajectory`. `robust` always takes the second solver."""
    movable = problem.lower < problem.upper
    free = _first_controls(problem, plan) & movable
    watched = _first_limits(problem, trajectory)
    solution = Solution(plan, trajectory, np.zeros(watched.shape), True)
    scale = _Scale.near(problem, solution)
    failures, fallback = 0, None
    for _ in range(_MAX_ROUNDS):
        if free.any():
            if robust or free.sum() > MOST_VARIABLES_FOR_SLSQP:
                # Rows cost the second solver little, and a further round costs it much.
                watched[ICU, :, 1:] = True
                watched[TESTS, :, ::DAYS_PER_WEEK] = problem.limits[TESTS, :, :1] < NO_LIMIT / 2
            solution = _solve_part(problem, solution, free, watched, scale, report, robust)
        broken = (solution.trajectory.loads > problem.limits * (1 + LIMIT_TOLERANCE)) & ~watched
        wanted = _wanting_to_move(problem, solution, movable & ~free, scale)
        old_scale, scale = scale, scale.updated(problem, solution)
        failures += not solution.converged
        if not (broken.any() or wanted.any() or scale.is_far_below(old_scale)):
            solution.converged &= _could_be_optimal(problem, solution)
            if fallback is not None and not solution.converged:
                return fallback
            idle = _idle_testing(problem, solution)
            if fallback is not None or not idle.any():
                return solution
            plan = np.where(idle, 0.0, solution.plan)
            pruned = Solution(plan, problem.predict(plan), solution.prices, solution.converged)
            if problem.excess(pruned.trajectory) < 2 * LIMIT_TOLERANCE:
                return pruned
            # That testing held a limit at no price. Let the other controls take over.
            fallback, solution = solution, pruned
            free &= ~idle
        if failures > _MAX_FAILURES:
            break
        watched |= _with_neighbours(broken)
        free |= wanted
    solution.converged = False
    return fallback or solution


def _could_be_optimal(problem: ShootingProblem, solution: Solution) -> bool:
    """Whatever the solver claims, an optimum keeps the limits, and distances only for a reason."""
    if problem.excess(solution.trajectory) >= 2 * LIMIT_TOLERANCE:
        return False
    if solution.prices.any() or problem.load_gradient(solution.trajectory).any():
        return True
    strategy = problem.strategy
    dearest = strategy.distancing_cost(solution.plan).max()
    return bool(dearest <= _NO_REAL_COST * strategy.weights.sum())


class _Scale(NamedTuple):
    unit: float  # the cost that tolerances are relative to
    curvature: Array

    @classmethod
    def near(cls, problem: ShootingProblem, solution: Solution) -> "_Scale":
        curvature = problem.curvature(solution.plan)
        cost = problem.cost(solution.plan, solution.trajectory)
        return cls(max(cost, 1e-4 * float(curvature[:, -1].min())), curvature)

    def updated(self, problem: ShootingProblem, solution: Solution) -> "_Scale":
        """The scale near a new solution, which is this one if the cost has hardly moved."""
        cost = problem.cost(solution.plan, solution.trajectory)
        return self if 0.8 < cost / self.unit < 1.25 else self.near(problem, solution)

    def is_far_below(self, other: "_Scale") -> bool:
        """Whether a solve at the other scale may have stopped too soon."""
        if self is other:
            return False
        return bool(self.unit < other.unit / 30 or (self.curvature < other.curvature / 20).any())


def _solve_part(
    problem: ShootingProblem,
    start: Solution,
    free: Mask,
    watched: Mask,
    scale: _Scale,
    report: Callable[[], None],
    robust: bool,
) -> Solution:
    entries, rows = np.flatnonzero(free), np.flatnonzero(watched)
    subproblem = Subproblem(problem, start.plan, start.trajectory, entries, rows, *scale)
    tolerance = TOLERANCE / max(len(problem.blocks), 12)
    if robust or len(entries) > MOST_VARIABLES_FOR_SLSQP:
        x, multipliers, converged = solve_with_sqp(subproblem, tolerance, report)
    else:
        x, multipliers, converged = solve_with_slsqp(subproblem, tolerance)
    subproblem.settle_at(x)
    prices = subproblem.prices(multipliers)
    return Solution(subproblem.plan, subproblem.trajectory, prices, converged)


def _first_controls(problem: ShootingProblem, plan: Array) -> Mask:
    """Every contact factor and the θ of tested groups, up to just after the last measure."""
    in_use = plan != problem.strategy.no_measures
    free = in_use.copy()
    free[1:] |= in_use[:-1]
    free[:-1] |= in_use[1:]
    contacts = problem.strategy.contacts
    free[:, :contacts] = free.any(axis=1, keepdims=True)
    return np.asarray(free)


def _first_limits(problem: ShootingProblem, trajectory: Trajectory) -> Mask:
    """The days on which a load is near its limit, and enough others to keep a step in bounds."""
    icu, tests = trajectory.loads / problem.limits
    watched = np.zeros(problem.limits.shape, dtype=bool)
    watched[ICU, :, 1:] = icu[:, 1:] > _NEAR
    watched[ICU, :, -1] = icu[:, -1] > _IN_SIGHT
    watched[ICU, -1, -1] = True
    # Tests change little within a week, so its fullest day and its ends speak for the rest.
    fullest = tests.max(axis=1, keepdims=True)
    watched[TESTS] = tests == fullest
    watched[TESTS, :, ::DAYS_PER_WEEK] = tests[:, ::DAYS_PER_WEEK] >= _NEAR * fullest
    watched[TESTS] &= problem.limits[TESTS] < NO_LIMIT / 2
    return watched


def _with_neighbours(days: Mask) -> Mask:
    wider = days.copy()
    wider[..., 1:] |= days[..., :-1]
    wider[..., :-1] |= days[..., 1:]
    return wider


def _wanting_to_move(
    problem: ShootingProblem, solution: Solution, held: Mask, scale: _Scale
) -> Mask:
    """The held controls whose release would save a share of the cost worth another round."""
    wanted = np.zeros_like(held)
    entries = np.flatnonzero(held)
    if len(entries) == 0:
        return wanted
    slope = _slope(problem, solution, entries, solution.prices)
    curvature, value = scale.curvature.take(entries), solution.plan.take(entries)
    room_down, room_up = problem.lower.take(entries) - value, problem.upper.take(entries) - value
    step = np.minimum(np.maximum(-slope / curvature, room_down), room_up)
    saving = -step * (slope + curvature * step / 2)
    if saving.sum() > _WORTHWHILE * scale.unit:
        wanted.put(entries, saving > 0)
    return wanted


def _slope(problem: ShootingProblem, solution: Solution, entries: Indices, prices: Array) -> Array:
    """The derivative of the cost in some entries of the plan, with loads charged at `prices`."""
    weights = prices + problem.load_gradient(solution.trajectory)
    slope = problem.weighted_derivative(solution.trajectory, problem.variables(entries), weights)
    return np.asarray(slope + problem.control_gradient(solution.plan).take(entries))


def _idle_testing(problem: ShootingProblem, solution: Solution) -> Mask:
    """Testing that buys nothing. κ is too small for the solver's tolerance to stop it."""
    strategy, plan = problem.strategy, solution.plan
    idle = np.zeros(plan.shape, dtype=bool)
    undistanced = plan[:, : strategy.contacts].min(axis=1, keepdims=True) > 1 - _NO_REAL_CUT
    idle[:, strategy.contacts :] = (strategy.theta(plan) > 0) & undistanced
    if not (problem.charges_kappa and idle.any()):
        return np.zeros_like(idle)
    entries = np.flatnonzero(idle)
    # Leave out the price of the tests themselves: only what they spare elsewhere counts.
    prices = solution.prices.copy()
    prices[TESTS, strategy.theta(problem.weekly(plan)).any(axis=1)] = 0
    own_cost = problem.control_gradient(plan).take(entries)
    idle.put(entries, _slope(problem, solution, entries, prices) >= 0.9 * own_cost)
    return idle
