"""The terms of a cost. Each gives its value, its gradient and a guess at its curvature.

Controls are (blocks, controls), `days` holds each block's days, and loads are (kinds, weeks, 8).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seitphr_tui.model.caps import TESTS
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.simulation import WEEK_WEIGHTS

_DAYS_PER_YEAR = 365
_DOSE_DAYS = 30.0  # over about this long, a dose for a group lessens the worth of the next
_LEAST_WORTH = 0.06  # of that in the strictest week
DEEP_CUT = 0.25  # the "auto" floor is below this only if R₀ is over 3
_DEEP_CHARGE, _SHIFT = 0.2, 0.02  # the shift keeps it finite where the floor gives way
_EDGE = DEEP_CUT + _SHIFT
HARM_ROUNDING = 2e-3  # the excess over a cap, as a share of it, below which harm is quadratic


@dataclass(frozen=True, eq=False)
class ControlColumns:
    """The columns of each kind of control."""

    model: Model
    contacts: slice
    theta: slice
    doses: slice

    @cached_property
    def test_days(self) -> float:
        """The infectious days that a test cuts off: about half, as it finds a case at random."""
        return self.model.infectious_days / 2

    def flattening(self, controls: Array) -> Array:
        """How much less a test finds, once those before it have found most cases."""
        return 1 + controls[:, self.theta] * self.test_days

    def add_dose_curvature(self, cost: float, out: Array) -> None:
        """Doses cost nothing. They curve through the share of `cost` that they spare."""
        if self.model.vaccine is not None:
            out[:, self.doses] += _DOSE_DAYS * cost / self.model.shares


class _ByEntry:
    """Weights on some columns, times each block's days, in the shape of the controls.

    NumPy is several times quicker on whole arrays than on a slice of their columns.
    """

    def __init__(self, at: ControlColumns, columns: slice, weights: Array | float) -> None:
        self._row = np.zeros(at.doses.stop)
        self._row[columns] = weights
        self._known: dict[bytes, Array] = {}

    def __call__(self, days: Array) -> Array:
        if (known := self._known.get(key := days.tobytes())) is None:
            known = self._known[key] = np.outer(days, self._row)
        return known


class CostTerm(ABC):
    grows_exponentially = False  # with the contacts of all earlier weeks

    @abstractmethod
    def value(self, controls: Array, days: Array, loads: Array) -> float: ...

    def add_gradient(self, controls: Array, days: Array, out: Array) -> None:
        """Add the derivative in the controls, at fixed loads."""
        return

    def add_load_gradient(self, loads: Array, out: Array) -> None:
        """Add the derivative in the loads, at fixed controls."""
        return

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        """Add roughly how a day's cost curves in each control, once the caps are counted in."""
        return


@dataclass(frozen=True, eq=False)
class Distancing(CostTerm):
    """Σ weight·(1 − factor)² a day."""

    at: ControlColumns
    weights: Array

    @cached_property
    def _by_entry(self) -> _ByEntry:
        return _ByEntry(self.at, self.at.contacts, self.weights)

    def daily(self, controls: Array) -> Array:
        return np.asarray(np.square(1 - controls[:, self.at.contacts]).dot(self.weights))

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        cuts = 1 - controls
        return float(np.vdot(cuts * self._by_entry(days), cuts))

    def add_gradient(self, controls: Array, days: Array, out: Array) -> None:
        out += (2 * controls - 2) * self._by_entry(days)

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        # θ curves through the growth rate, and less growth is worth the cut in contacts it spares.
        whole, daily = math.fsum(self.weights), self.daily(controls)
        cuts = np.sqrt(daily / whole)
        worth = 4 * whole * np.maximum(cuts, _LEAST_WORTH * max(cuts.tolist()))[:, None]
        out[:, self.at.contacts] += 2 * np.maximum(self.weights, 1e-9 * whole)
        by_group = self.at.test_days * self.at.model.shares / self.at.flattening(controls) ** 3
        out[:, self.at.theta] += worth * by_group
        self.at.add_dose_curvature(days.dot(daily) + 1e-3 * whole, out)


@dataclass(frozen=True, eq=False)
class DeepCuts(CostTerm):
    """A charge on contact factors under `DEEP_CUT`, which makes a steady plan beat a cycling one.

    The growth rate goes with about the root of δ. So below δ = 1/3, (1 − δ)² is concave in the
    growth rate, and deep cuts in turn with holidays are cheaper than their mean. A logarithm
    restores convexity. It only steers the solver: no reported cost includes it.
    """

    at: ControlColumns
    weights: Array

    def _depth(self, controls: Array) -> Array:
        """1 down to `DEEP_CUT`, and then falling towards 0."""
        return np.asarray(np.minimum((controls[:, self.at.contacts] + _SHIFT) / _EDGE, 1))

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        depth = self._depth(controls)
        return _DEEP_CHARGE * float(days @ (depth - 1 - np.log(depth)) @ self.weights)

    def add_gradient(self, controls: Array, days: Array, out: Array) -> None:
        slope = _DEEP_CHARGE * (1 - 1 / self._depth(controls)) / _EDGE
        out[:, self.at.contacts] += slope * self.weights * days[:, None]

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        depth = self._depth(controls)
        half = _DEEP_CHARGE / 2 * self.weights  # a step may well end above the edge
        out[:, self.at.contacts] += (depth < 1) * half / (_EDGE * depth) ** 2


@dataclass(frozen=True, eq=False)
class TestingEffort(CostTerm):
    """κ·Σθ a day."""

    at: ControlColumns
    kappa: float
    least_curvature: float

    @cached_property
    def _by_entry(self) -> _ByEntry:
        return _ByEntry(self.at, self.at.theta, self.kappa)

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        return float(np.vdot(self._by_entry(days), controls))

    def add_gradient(self, controls: Array, days: Array, out: Array) -> None:
        out += self._by_entry(days)

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        worth = max(self.kappa, self.least_curvature)
        out[:, self.at.theta] += self.at.test_days * worth / self.at.flattening(controls)


@dataclass(frozen=True, eq=False)
class TestsUsed(CostTerm):
    """The tests themselves, those of symptomatic cases included."""

    at: ControlColumns

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        return self.at.model.size * float((loads[TESTS] @ WEEK_WEIGHTS).sum())

    def add_load_gradient(self, loads: Array, out: Array) -> None:
        out[TESTS] += self.at.model.size * WEEK_WEIGHTS

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        people = self.at.model.size * self.at.model.shares
        out[:, self.at.contacts] += 1
        out[:, self.at.theta] += 2 * self.at.test_days * people / self.at.flattening(controls)
        self.at.add_dose_curvature(self.value(controls, days, loads) + 1, out)


@dataclass(frozen=True, eq=False)
class LifeLost(CostTerm):
    """The days of life lost per head, each at the cost `per_day`."""

    at: ControlColumns
    per_day: float
    grows_exponentially = True

    @property
    def per_year(self) -> float:
        return _DAYS_PER_YEAR * self.per_day

    def of(self, loads: Array) -> float:
        return self.per_year * float(loads[self.at.model.loads.life_lost, :, 1:].sum())

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        return self.of(loads)

    def add_load_gradient(self, loads: Array, out: Array) -> None:
        out[self.at.model.loads.life_lost, :, 1:] += self.per_year

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        cost = self.of(loads)
        out[:, self.at.theta] += cost / days.sum() * self.at.test_days * self.at.model.shares
        self.at.add_dose_curvature(cost, out)


@dataclass(frozen=True, eq=False)
class UnusedCapacity(CostTerm):
    """A charge for the measures that will still be needed after the horizon.

    They last until enough people are immune, and a cap sets the pace of that. So a day with the
    beds empty adds a day at the far end, where a day costs `daily_cost`. Without this, a plan
    gains by pushing the epidemic out of its own sight.
    """

    kind: int
    caps: Array  # (weeks, 8)
    daily_cost: float

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        return self.daily_cost * float(((1 - loads[self.kind] / self.caps) @ WEEK_WEIGHTS).sum())

    def add_load_gradient(self, loads: Array, out: Array) -> None:
        out[self.kind] -= self.daily_cost * WEEK_WEIGHTS / self.caps


@dataclass(frozen=True, eq=False)
class Excess(CostTerm):
    """Harm: the days' excess of one load over `target`, in multiples of `unit`."""

    at: ControlColumns
    kind: int
    target: Array  # (weeks, 8)
    unit: float

    def _over(self, loads: Array) -> Array:
        return np.asarray(np.maximum(loads[self.kind] - self.target, 0) / self.unit)

    def value(self, controls: Array, days: Array, loads: Array) -> float:
        over = self._over(loads)
        rounded = np.minimum(over, HARM_ROUNDING)
        return float((rounded * (over - rounded / 2) @ WEEK_WEIGHTS).sum()) / HARM_ROUNDING

    def add_load_gradient(self, loads: Array, out: Array) -> None:
        slope = np.minimum(self._over(loads) / HARM_ROUNDING, 1)
        out[self.kind] += slope * WEEK_WEIGHTS / self.unit

    def add_curvature(self, controls: Array, days: Array, loads: Array, out: Array) -> None:
        per_day = (1 + self.value(controls, days, loads)) / days.sum()
        out[:, self.at.contacts] += per_day / self.at.contacts.stop
        out[:, self.at.theta] += per_day * self.at.test_days * self.at.model.shares
        self.at.add_dose_curvature(per_day * days.sum(), out)
