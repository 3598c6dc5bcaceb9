"""The solver for large problems: line-search SQP whose quadratic programs go to DAQP.

SLSQP solves each quadratic program from nothing, at a cost that grows with the cube of the size.
DAQP starts from the last active set. See Nocedal and Wright, Numerical Optimization, section 18.4.
"""

from collections.abc import Callable

import daqp
import numpy as np

from seitphr_tui.control.slsqp import STATS
from seitphr_tui.control.subproblem import Outcome, Subproblem
from seitphr_tui.model.parameters import Array

_MAX_ITERATIONS = 200
_SUFFICIENT_DECREASE = 1e-4
_SHORTEST_STEP = 1e-4
_DAMPING = 0.2
_MOST_VARIABLES_FOR_BFGS = 600


def solve_with_sqp(
    subproblem: Subproblem, tolerance: float, report: Callable[[], None] = lambda: None
) -> Outcome:
    x = subproblem.start
    hessian = np.eye(len(x))
    objective, constraints = subproblem.objective(x), subproblem.constraints(x)
    gradient, jacobian = subproblem.gradient(x), subproblem.jacobian(x)
    duals = np.zeros(len(x) + len(constraints))
    multipliers = penalties = np.zeros(len(constraints))
    short = 0
    for it in range(_MAX_ITERATIONS):
        report()
        found = _quadratic_step(subproblem, x, hessian, gradient, jacobian, constraints, duals)
        if found is None:
            break
        step, duals = found
        multipliers = np.maximum(-duals[len(x) :], 0)
        violation = np.maximum(-constraints, 0)
        gain = abs(gradient @ step) + multipliers @ np.abs(constraints)
        if gain < tolerance and violation.max() < 10 * tolerance:
            STATS.append(("sqp", len(x), len(constraints), it, short, 0))
            return Outcome(x, multipliers, True)

        penalties = np.maximum(1.5 * multipliers, (penalties + 1.5 * multipliers) / 2)
        merit = objective + penalties @ violation
        slope = min(gradient @ step - penalties @ violation, 0.0)
        length = 1.0
        while length >= _SHORTEST_STEP:
            trial = x + length * step
            objective, constraints = subproblem.objective(trial), subproblem.constraints(trial)
            trial_merit = objective + penalties @ np.maximum(-constraints, 0)
            if trial_merit <= merit + _SUFFICIENT_DECREASE * length * slope + 0.1 * tolerance:
                break
            length /= 3
            short += 1
        else:
            break

        old = gradient - multipliers @ jacobian
        gradient, jacobian = subproblem.gradient(trial), subproblem.jacobian(trial)
        _update(hessian, trial - x, gradient - multipliers @ jacobian - old)
        x = trial
    STATS.append(("sqp", len(x), len(constraints), it, short, 1))
    return Outcome(x, multipliers, False)


def _quadratic_step(
    subproblem: Subproblem,
    x: Array,
    hessian: Array,
    gradient: Array,
    jacobian: Array,
    constraints: Array,
    duals: Array,
) -> tuple[Array, Array] | None:
    """The step and its duals. If the linearised limits conflict, only part of each excess goes."""
    upper = np.append(subproblem.upper - x, np.full(len(constraints), 1e30))
    for mended in (1.0, 0.5, 0.1, 0.0):
        wanted = np.where(constraints < 0, -mended * constraints, -constraints)
        lower = np.append(subproblem.lower - x, wanted)
        step, _, status, info = daqp.solve(
            hessian,
            gradient,
            jacobian,
            upper,
            lower,
            dual_start=duals,
            primal_tol=1e-8,
            iter_limit=10000,
        )
        if status > 0 and np.isfinite(step).all():
            return step, info["lam"]
        duals = np.zeros_like(duals)
    return None


def _update(hessian: Array, step: Array, change: Array) -> None:
    """Powell's damped BFGS update, in place."""
    predicted = hessian @ step
    expected, found = step @ predicted, step @ change
    if expected < 1e-20:
        return
    if found < _DAMPING * expected:
        share = (1 - _DAMPING) * expected / (expected - found)
        change = share * change + (1 - share) * predicted
    hessian += np.outer(change, change / (step @ change)) - np.outer(
        predicted, predicted / expected
    )
