"""Solve on a working set, verify on everything, and repeat.

Most controls sit on a bound and most days are far from a limit. The solver is shown the rest. Any
limit that its answer breaks, and any control that its multipliers would move, joins the next round.
"""

from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy import count_nonzero as count  # several times quicker than `any` on small arrays
from numpy.typing import NDArray

from seitphr_tui.control.problem.costs import TestingEffort
from seitphr_tui.control.problem.problem import NO_LIMIT, Plan
from seitphr_tui.control.solvers.slsqp import solve_with_slsqp
from seitphr_tui.control.solvers.sqp import solve_with_sqp
from seitphr_tui.control.solvers.subproblem import Subproblem
from seitphr_tui.model.caps import CAP_TOLERANCE, CAPS, ICU, TESTS
from seitphr_tui.model.parameters import Array, Indices
from seitphr_tui.structure import DAYS_PER_WEEK

Mask = NDArray[np.bool_]
Tick = Callable[[], None]  # called at each iteration of a large solve

TOLERANCE = 1e-5  # of a block's share of the cost
# Shares of the whole cost, for plans with a look-ahead. Their coarse blocks are a guess anyway,
# and each week's solve goes on from where the last one stopped.
_FIRST_TOLERANCE, _REVISED_TOLERANCE = 2e-5, 5e-4
_LOST_TOLERANCE = 2e-4  # once the ICU cap is lost, the limits leave a solver almost no room
LIMIT_TOLERANCE = 2e-5
MOST_VARIABLES_FOR_SLSQP, _MANY_VARIABLES = 40, 100
_MAX_ROUNDS, _MAX_FAILURES = 12, 1
_NEAR, _IN_SIGHT = 0.995, 0.5  # shares of a limit
_WORTHWHILE = 1e-6
_NO_REAL_CUT = 1e-3
_NO_REAL_COST = 1e-3  # of a day without any contact


def solve(plan: Plan, tick: Tick, robust: bool = False, revising: bool = False) -> Plan:
    """Improve `plan`, which is last week's if `revising`. `robust` never takes SLSQP."""
    problem, plan = plan.problem, plan.but(prices=np.zeros(plan.loads.shape), converged=True)
    movable = problem.lower < problem.upper
    free, watched = _first_controls(plan) & movable, _first_limits(plan)
    scale = _Scale.near(plan)
    effort = _Effort.of(plan, revising)
    if effort.is_lost and count(free) > _MANY_VARIABLES:
        free &= ~_resting_on_the_floor(plan)
    # Doses make the multipliers ambiguous, and so held controls look useful when they are not.
    # They get a hearing when a new block has come in sight, and for as long as it pays.
    looks_further = not (effort.is_revision and problem.supply) or problem.shooting.blocks[-1] == 1
    failures, fallback = 0, None
    for attempt in range(_MAX_ROUNDS):
        if count(free):
            large = robust or count(free) > MOST_VARIABLES_FOR_SLSQP
            if large:
                # Rows cost the second solver little, and a further round costs it much.
                watched |= _most_limits(plan, _IN_SIGHT if effort.is_revision else 0.0)
            part = Subproblem(plan, _entries(free), _entries(watched), *scale)
            before = plan
            if large:
                plan = solve_with_sqp(part, effort.rough, tick)
            else:
                plan = solve_with_slsqp(part, effort.fine)
            if attempt and problem.supply and looks_further:
                looks_further = abs(before.cost - plan.cost) >= effort.worthwhile * scale.unit
        broken = (plan.loads > problem.limits * (1 + LIMIT_TOLERANCE)) & ~watched
        wanted = _wanting_to_move(plan, movable & ~free & looks_further, scale, effort.worthwhile)
        old_scale, scale = scale, scale.updated(plan)
        failures += not plan.converged
        if not (count(broken) or count(wanted) or scale.is_far_below(old_scale)):
            if not (plan.converged and _could_be_optimal(plan)):
                if fallback is not None:
                    return fallback
                plan = plan.but(converged=False)
            idle = _idle_testing(plan)
            if fallback is not None or not count(idle):
                return plan
            controls = np.where(idle, 0.0, plan.controls)
            pruned = plan.but(controls=controls, trajectory=problem.shooting.predict(controls))
            if pruned.excess < 2 * LIMIT_TOLERANCE:
                return pruned
            # That testing held a limit at no price. Let the other controls take over.
            fallback, plan = plan, pruned
            free &= ~idle
        if failures > _MAX_FAILURES:
            break
        watched |= _with_neighbours(broken)
        free |= wanted
    return fallback or plan.but(converged=False)


def _entries(mask: Mask) -> Indices:
    return mask.ravel().nonzero()[0]


def _could_be_optimal(plan: Plan) -> bool:
    """Whatever the solver claims, an optimum keeps the limits, and distances only for a reason."""
    if plan.excess >= 2 * LIMIT_TOLERANCE:
        return False
    if count(plan.prices[: len(CAPS)]) or count(plan.load_gradient()):
        return True
    strategy = plan.problem.shooting.strategy
    dearest = (
        strategy.distancing.daily(plan.controls) - strategy.distancing.daily(plan.problem.upper)
    ).max()
    return bool(dearest <= _NO_REAL_COST * strategy.lockdown_cost)


class _Effort(NamedTuple):
    """The tolerances of the two solvers, and the least share of the cost worth another round."""

    fine: float
    rough: float
    worthwhile: float
    is_revision: bool
    is_lost: bool = False  # the ICU cap

    @classmethod
    def of(cls, plan: Plan, revising: bool) -> "_Effort":
        problem, fine = plan.problem, TOLERANCE / max(len(plan.controls), 12)
        looks_ahead = len(plan.controls) < problem.shooting.conditions.weeks
        if count(problem.limits[ICU] > problem.caps[ICU] * (1 + CAP_TOLERANCE)):
            return cls(fine, _LOST_TOLERANCE, _FIRST_TOLERANCE, revising and looks_ahead, True)
        if not looks_ahead:
            return cls(fine, fine, _WORTHWHILE, False)
        rough = _REVISED_TOLERANCE if revising else _FIRST_TOLERANCE
        return cls(fine, rough, _FIRST_TOLERANCE, revising)


class _Scale(NamedTuple):
    unit: float  # the cost that tolerances are relative to
    curvature: Array

    @classmethod
    def near(cls, plan: Plan) -> "_Scale":
        curvature = plan.curvature()
        least = 1e-4 * min(curvature[:, plan.problem.at.theta.stop - 1].tolist())
        return cls(max(abs(plan.cost), least), curvature)

    def updated(self, plan: Plan) -> "_Scale":
        """The scale near a new plan, which is this one if the cost has hardly moved."""
        return self if 0.8 < abs(plan.cost) / self.unit < 1.25 else self.near(plan)

    def is_far_below(self, other: "_Scale") -> bool:
        """Whether a solve at the other scale may have stopped too soon."""
        if self is other:
            return False
        return bool(self.unit < other.unit / 30 or (self.curvature < other.curvature / 20).any())


def _first_controls(plan: Plan) -> Mask:
    """Every contact factor and the other controls in use, up to just after the last measure."""
    in_use = plan.controls != plan.problem.shooting.strategy.neutral
    free = in_use.copy()
    free[1:] |= in_use[:-1]
    free[:-1] |= in_use[1:]
    measures = free[:, : plan.problem.at.doses.start]
    free[:, plan.problem.at.contacts] = measures.any(axis=1, keepdims=True)
    return np.asarray(free)


def _resting_on_the_floor(plan: Plan) -> Mask:
    """The contact factors that are as low as allowed in their block, and in those beside it."""
    lowest = plan.controls <= plan.problem.lower
    resting = np.zeros(lowest.shape, dtype=bool)
    resting[1:-1, plan.problem.at.contacts] = (lowest[:-2] & lowest[1:-1] & lowest[2:])[
        :, plan.problem.at.contacts
    ]
    return resting


def _first_limits(plan: Plan) -> Mask:
    """The days on which a load is near its limit, and enough others to keep a step in bounds."""
    limits = plan.problem.limits
    watched = np.zeros(limits.shape, dtype=bool)
    for cap, usage, days in zip_longest(CAPS, plan.loads / limits, watched):
        if cap is None:
            days[:] = usage > _IN_SIGHT
        elif cap.rations_testing:
            # Tests change little within a week, so its fullest day and its ends speak for the rest.
            fullest = usage.max(axis=1, keepdims=True)
            days[:] = usage == fullest
            days[:, ::DAYS_PER_WEEK] = usage[:, ::DAYS_PER_WEEK] >= _NEAR * fullest
        else:
            days[:, 1:] = usage[:, 1:] > _NEAR
            days[:, -1] = usage[:, -1] > _IN_SIGHT
            days[-1, -1] = True
    return watched & (limits < NO_LIMIT / 2)


def _most_limits(plan: Plan, least_usage: float) -> Mask:
    watched = np.zeros(plan.loads.shape, dtype=bool)
    watched[len(CAPS) :] = True
    for cap, days in zip(CAPS, watched, strict=False):
        days[:, slice(0, None, DAYS_PER_WEEK) if cap.rations_testing else slice(1, None)] = True
    limits = plan.problem.limits
    watched &= plan.loads >= least_usage * limits
    watched[:, :, -1] = True
    return watched & (limits < NO_LIMIT / 2)


def _with_neighbours(days: Mask) -> Mask:
    wider = days.copy()
    wider[..., 1:] |= days[..., :-1]
    wider[..., :-1] |= days[..., 1:]
    return wider


def _wanting_to_move(plan: Plan, held: Mask, scale: _Scale, worthwhile: float) -> Mask:
    """The held controls whose release would save a share of the cost worth another round."""
    problem, wanted, entries = plan.problem, np.zeros(held.shape, dtype=bool), _entries(held)
    if len(entries) == 0:
        return wanted
    slope = _slope(plan, entries, plan.prices)
    curvature, value = scale.curvature.take(entries), plan.controls.take(entries)
    room_down, room_up = problem.lower.take(entries) - value, problem.upper.take(entries) - value
    step = np.minimum(np.maximum(-slope / curvature, room_down), room_up)
    saving = -step * (slope + curvature * step / 2)
    if saving.sum() > worthwhile * scale.unit:
        wanted.put(entries, saving > 0)
    return wanted


def _slope(plan: Plan, entries: Indices, prices: Array) -> Array:
    """The derivative of the cost in some controls, with loads charged at `prices`."""
    shooting, weights = plan.problem.shooting, prices + plan.load_gradient()
    slope = shooting.weighted_derivative(plan.trajectory, shooting.variables(entries), weights)
    direct = plan.gradient() if plan.pull is None else plan.gradient() + plan.pull
    return np.asarray(slope + direct.take(entries))


def _idle_testing(plan: Plan) -> Mask:
    """Testing that buys nothing. κ is too small for the solver's tolerance to stop it."""
    at, controls = plan.problem.at, plan.controls
    idle = np.zeros(controls.shape, dtype=bool)
    if TestingEffort in map(type, plan.problem.costs):
        undistanced = controls[:, at.contacts].min(axis=1, keepdims=True) > 1 - _NO_REAL_CUT
        idle[:, at.theta] = (controls > plan.problem.lower)[:, at.theta] & undistanced
    if count(idle):
        entries = _entries(idle)
        # Leave out the price of the tests themselves: only what they spare elsewhere counts.
        prices = plan.prices.copy()
        prices[TESTS, plan.weekly[:, at.theta].any(axis=1)] = 0
        idle.put(entries, _slope(plan, entries, prices) >= 0.9 * plan.gradient().take(entries))
    return idle
