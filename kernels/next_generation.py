"""R_NGM week by week, as `scenario.reproduction.r_ngm` defines it, at a tenth of the cost."""

import math

from seitphr_tui.kernels.compiling import kernel
from seitphr_tui.kernels.equations import RATES, WIDTH, Array, infectiousness
from seitphr_tui.kernels.lanes import larger, load, store
from seitphr_tui.structure import DAYS_PER_WEEK as DAYS

_MAX_ITERATIONS, _TOLERANCE = 300, 1e-13


@kernel
def weekly_r_ngm(
    rates: Array, beta: Array, inputs: Array, lifted: Array, states: Array, out: Array, work: Array
) -> bool:
    """Fill `out` (2, weeks) at each week's end: under its `inputs`, and with `lifted` × `beta`.

    Power iteration brackets the spectral radius of a non-negative matrix (Collatz and Wielandt).
    Returns False if a bracket does not close. `work` is (3, groups), and `beta` is flat.
    """
    weights, cases, offspring = work[0], work[1], work[2]
    groups = len(weights)
    for kind in range(2):
        for j in range(groups):
            store(cases, j, 1.0)
        for week in range(len(inputs)):
            held, x = inputs[week], states[DAYS * (week + 1)]
            contacts, scale = (beta, load(lifted, week)) if kind else (held, 1.0)
            for row in range(len(rates) // RATES):
                j = row % groups
                theta = 0.0 if kind else load(held, groups * groups + j)
                weight = scale * infectiousness(x, WIDTH * row, rates, RATES * row, theta)
                store(weights, j, weight if row < groups else weight + load(weights, j))
            for _ in range(_MAX_ITERATIONS):
                high, minus_low = 0.0, -math.inf
                for i in range(groups):
                    total = 0.0
                    for j in range(groups):
                        total += load(contacts, groups * i + j) * load(weights, j) * load(cases, j)
                    store(offspring, i, total)
                    ratio = total / load(cases, i)
                    high, minus_low = larger(ratio, high), larger(-ratio, minus_low)
                if high + minus_low <= _TOLERANCE * high:
                    break
                for i in range(groups):
                    store(cases, i, load(offspring, i) / high + 1e-300)
            else:
                return False
            out[kind, week] = high
    return True
