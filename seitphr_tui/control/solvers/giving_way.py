"""The automatic floor and the limit on weekly change give way to a cap, but not for a trifle."""

import numpy as np

from seitphr_tui.control.problem.problem import CAPPED, Problem
from seitphr_tui.control.solvers import starts
from seitphr_tui.model.caps import CAP_TOLERANCE
from seitphr_tui.model.parameters import Array
from seitphr_tui.model.simulation import WEEK_WEIGHTS

FORGIVEN = 0.4 * CAP_TOLERANCE
_WORTHWHILE = 0.1  # of the days' excess over a cap
_BISECTIONS, _ROOM = 6, 0.02


def eased_for_the_caps(problem: Problem) -> Problem:
    """The problem, with its restraints eased as little as will do what any easing could.

    The floor is only ours, so it yields before the user's limit on weekly change does.
    """
    restraints = problem.restraints
    if (restraints.floor == 0 and restraints.fall >= 1) or not any(harm := _harm(problem)):
        return problem

    def eased(floor: float, fall: float) -> Problem:
        return problem.restrained(restraints.eased(floor, fall))

    least = _harm(eased(1, 1))
    kinds = [kind for kind, excess in enumerate(harm) if least[kind] < (1 - _WORTHWHILE) * excess]
    if not kinds:
        return problem

    def will_do(floor: float, fall: float) -> bool:
        left = _harm(eased(floor, fall))
        return all((1 - _WORTHWHILE) * left[kind] <= least[kind] for kind in kinds)

    floor, fall = next(way for way in ((1, 0), (0, 1), (1, 1)) if will_do(*way))
    low, high = 0.0, 1.0
    for _ in range(0 if any(least[kind] for kind in kinds) else _BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if will_do(middle * floor, middle * fall) else (middle, high)
    share = min(high + _ROOM, 1)
    return eased(share * floor, share * fall)


def excess_over_caps(loads: Array, caps: Array) -> list[float]:
    """For each cap, the sum of the days' excess over it."""
    loads, caps = loads[CAPPED], caps[CAPPED]
    over = np.where(loads > caps * (1 + FORGIVEN), loads - caps, 0)
    return list((over @ WEEK_WEIGHTS).sum(axis=1).tolist())


def _harm(problem: Problem) -> list[float]:
    """The excess under the strictest measures."""

    def excess(controls: Array) -> list[float]:
        return excess_over_caps(problem.shooting.predict(controls).loads, problem.caps)

    strictest = starts.strictest(problem)
    harm = excess(strictest)
    if any(harm) and strictest[:, problem.at.theta].any():
        # Testing hurries severe cases into the ICU.
        strictest[:, problem.at.theta] = problem.lower[:, problem.at.theta]
        return min(harm, excess(strictest))
    return harm
