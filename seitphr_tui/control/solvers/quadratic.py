"""Quadratic programs, solved by DAQP on just the variables and rows that matter.

DAQP treats a bound like any other row, so hundreds of controls on their bounds would cost it a
factorisation of that size. They are left out, and taken in again if their multipliers say so.
"""

import daqp
import numpy as np

from seitphr_tui.model.parameters import Array

_MAX_PIVOTS = 5000
_ROUNDS = 5
_SMALL_PROGRAM = 30  # variables
_ON_A_BOUND, _FAR_ROW, _NO_SLOPE = 1e-10, 0.7, 1e-9
_NO_BOUND = 1e30


def solve_quadratic(
    hessian: Array,
    gradient: Array,
    jacobian: Array,
    lower: Array,
    upper: Array,
    duals: Array,
    tolerance: float,
) -> tuple[Array, Array] | None:
    """The step that minimises the quadratic, with its duals; None if the limits conflict.

    `lower` and `duals` have an entry for each variable and then for each row of `jacobian`;
    `upper` only for each variable. A dual is negative on a lower limit. Those given are a guess.
    """
    size = len(gradient)
    at_lower, at_upper = lower[:size] > -_ON_A_BOUND, upper < _ON_A_BOUND
    held = at_lower | at_upper
    if duals.any():
        held &= duals[:size] != 0
    shown = np.append(~held, (lower[size:] > -_FAR_ROW) | (duals[size:] != 0))
    upper = np.append(upper, np.full(len(jacobian), _NO_BOUND))
    for attempt in range(_ROUNDS):
        if size <= _SMALL_PROGRAM or attempt == _ROUNDS - 1 or not shown[:size].any():
            shown[:] = True
        free, rows = np.flatnonzero(shown[:size]), jacobian[shown[size:]]
        moves, _, status, details = daqp.solve(
            hessian[free].take(free, axis=1),
            gradient[free],
            rows.take(free, axis=1),
            upper[shown],
            lower[shown],
            dual_start=duals[shown],
            primal_tol=tolerance,
            sing_tol=1e-14,  # the rows of neighbouring days are nearly parallel
            progress_tol=1e-22,  # the default takes our small last steps for cycling
            iter_limit=_MAX_PIVOTS,
        )
        if status <= 0 or not np.isfinite(moves).all():
            if shown[:size].all():
                return None
            shown[:size] = True
            continue
        step, duals = np.zeros(size), np.zeros(len(shown))
        step[free], duals[shown] = moves, details["lam"]
        slope = gradient + hessian @ step + details["lam"][len(free) :] @ rows
        pulled = (at_lower & (slope < -_NO_SLOPE)) | (at_upper & (slope > _NO_SLOPE))
        missed = np.append(pulled, jacobian @ step < lower[size:]) & ~shown
        if not missed.any():
            duals[:size] = np.where(shown[:size], duals[:size], -slope)
            return step, duals
        shown |= missed
    return None
