"""The loads: what the kernels measure on every day, and so what a plan may be judged by.

First come the caps' loads. If health has a price, the years of life lost in the past day follow.
With a vaccine, the vaccinated of each group come last. All are per head of the whole population.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.model.caps import CAPS
from seitphr_tui.scenario.reproduction import PARAMETERS, Array
from seitphr_tui.structure import COMPARTMENTS, THETA, Quantity, positions

_WIDTH, _NO_INPUT = len(COMPARTMENTS), -1


def weights_of(quantity: Quantity, parameters: Array) -> Array:
    """(rows, compartments): what a person in each adds to a quantity. Any θ in it counts as 1."""
    weights = np.zeros((len(parameters), _WIDTH))
    for name, *factors in quantity:
        weights[:, positions(name)[0]] += math.prod(parameters[:, PARAMETERS[f]] for f in factors)
    return weights


@dataclass(frozen=True, eq=False)
class Loads:
    terms: NDArray[np.intp]  # these two as `kernels.equations.measure_loads` takes them
    weights: Array
    baseline: tuple[Quantity, ...]  # for each cap, the part of its load that θ does not multiply
    mass_tests_only: bool  # symptomatic cases take nothing of the test cap
    life_lost: int | None
    vaccinated: slice

    @property
    def count(self) -> int:
        return int(self.vaccinated.stop)

    @classmethod
    def of(
        cls, parameters: Array, groups: int, mass_tests_only: bool, years_per_case: Array | None
    ) -> "Loads":
        rows = len(parameters)
        loads: list[list[tuple[int, int, float]]] = []  # of (place in the state, input, weight)
        baseline = []
        for cap in CAPS:
            plain = tuple(term for term in cap.quantity if THETA not in term)
            by_theta = tuple(term for term in cap.quantity if THETA in term)
            baseline.append(() if mass_tests_only and cap.rations_testing else plain)
            loads.append([])
            for quantity, tested in ((baseline[-1], False), (by_theta, True)):
                for place, weight in enumerate(weights_of(quantity, parameters).flat):
                    theta = groups * groups + place // _WIDTH % groups if tested else _NO_INPUT
                    loads[-1] += [(place, theta, weight)] if weight else []
            loads[-1] = loads[-1] or [(0, _NO_INPUT, 0.0)]
        life_lost = None
        if years_per_case is not None:
            life_lost = len(loads)
            loads.append([(_WIDTH * rows + r, _NO_INPUT, y) for r, y in enumerate(years_per_case)])
        for row in range(groups, rows):
            loads.append([(_WIDTH * row + place, _NO_INPUT, 1.0) for place in range(_WIDTH)])
        table = np.array([(kind, *term) for kind, terms in enumerate(loads) for term in terms])
        vaccinated = slice(len(loads) - (rows - groups), len(loads))
        terms, weights = table[:, :-1].astype(np.intp).ravel(), table[:, -1].copy()
        return cls(terms, weights, tuple(baseline), mass_tests_only, life_lost, vaccinated)
