"""Mass testing takes only the capacity that symptomatic cases leave."""

from collections.abc import Callable

import numpy as np

from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import SAMPLES, Trajectory
from seitphr_tui.structure import DAYS_PER_WEEK, SYMPTOMATIC_TESTS

_PASSES = 30
_CLEARANCE = 1e-6


def ration(simulate: Callable[[Array], Trajectory], caps: Array, theta: Array) -> Array:
    """(weeks, 1): the share of each week's θ that fits under `caps`, in tests a day.

    `simulate` takes such shares. Fewer tests leave more symptomatic cases, so this iterates.
    """
    shares = np.ones((len(caps), 1))
    days = DAYS_PER_WEEK * np.arange(len(caps))[:, None] + np.arange(SAMPLES)
    for attempt in range(_PASSES):
        trajectory = simulate(shares)
        tests = trajectory.tests
        over = (tests > caps) & (shares * theta).any(axis=1, keepdims=True)
        if not over.any():
            break
        symptomatic = trajectory.model.total(SYMPTOMATIC_TESTS, trajectory.states)[days]
        spare = np.maximum(caps * (1 - _CLEARANCE * 1.4**attempt) - symptomatic, 0)
        fit = np.divide(
            spare, tests - symptomatic, out=np.ones_like(tests), where=over & (spare > 0)
        )
        shares = shares * np.where(over & (spare == 0), 0, fit).min(axis=1, keepdims=True)
    return shares
