"""Deaths against the cost of measures: which plans form the frontier, and where it has gaps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from seitphr_tui.scenario.limits import MAX_HEALTH_WEIGHT

_ALIKE = 0.005  # of the larger figure: the solver's plans are not told apart more finely
_WIDE = 0.25  # a step of this share of the highest cost, or of the most deaths, is a gap
_WIDE_IF_HALVED = 0.1  # and so is this share of the most deaths, if it more than halves them
_PROBE = 1.05  # the least ratio between an added weight and its neighbours
_NARROW = 1.12  # a gap between weights of this ratio is a jump
_LEAST_WEIGHT = 0.01
_MOSTLY_AVERTED = 0.5
_DAYS_PER_YEAR = 365

FIELDS = (
    "lockdown_days",
    "on_frontier",
    "next_weight",
    "deaths_averted",
    "years_saved",
    "extra_lockdown_days",
    "jump",
)


@dataclass(frozen=True)
class Point:
    """The plan that one health weight chose."""

    weight: float
    days: float  # the cost of its measures, in days of total lockdown
    deaths: float
    years_lost: float
    cap_held: bool = True

    def is_like(self, other: "Point") -> bool:
        return self._is_as_good_as(other, _ALIKE) and other._is_as_good_as(self, _ALIKE)

    def beats(self, other: "Point") -> bool:
        """Years count too: they are what a weight prices, and fewer can mean more deaths."""
        if self.cap_held != other.cap_held:
            return self.cap_held
        return self._is_as_good_as(other, 0) and not self.is_like(other)

    def _is_as_good_as(self, other: "Point", slack: float) -> bool:
        return self.cap_held >= other.cap_held and all(
            ours <= theirs + slack * max(ours, 1)
            for ours, theirs in zip(self._figures, other._figures, strict=True)
        )

    @property
    def _figures(self) -> tuple[float, ...]:
        return self.days, self.deaths, self.years_lost


@dataclass(frozen=True)
class Tightening:
    """From one plan of the frontier to the next stricter one."""

    lax: Point
    strict: Point
    weights: tuple[float, float]  # the nearest two that chose these plans
    is_wide: bool

    @property
    def deaths_averted(self) -> float:
        return self.lax.deaths - self.strict.deaths

    @property
    def years_saved(self) -> float:
        return self.lax.years_lost - self.strict.years_lost

    @property
    def extra_days(self) -> float:
        return self.strict.days - self.lax.days

    @property
    def is_jump(self) -> bool:
        """Whether almost the same weight chooses either of two very different plans."""
        low, high = self.weights
        return self.is_wide and high <= max(_NARROW * low, _LEAST_WEIGHT)

    @property
    def is_gap(self) -> bool:
        return self.is_wide and not self.is_jump

    def weight_between(self, population: float) -> float:
        """The weight at which both plans cost the same, where any plan between them would win."""
        low, high = self.weights
        life = _DAYS_PER_YEAR * self.years_saved / population
        tie = self.extra_days / life if life > 0 else math.inf
        if not low / _PROBE <= tie <= high * _PROBE:  # so one of the two plans is not optimal
            tie = math.sqrt(low * high) or high / 10
        return _rounded(min(max(tie, low * _PROBE, _LEAST_WEIGHT), high / _PROBE))


class Tradeoff:
    """The points by rising weight, and the steps between those that no other beats."""

    def __init__(self, points: Iterable[Point]) -> None:
        self.points = sorted(points, key=lambda point: point.weight)
        self.beaten_by: dict[Point, Point] = {}
        self.same_as: dict[Point, Point] = {}
        self.curve: list[Point] = []
        unbeaten = [p for p in self.points if not any(q.beats(p) for q in self.points)]
        for point in self.points:
            if twin := next(filter(point.is_like, self.curve), None):
                self.same_as[point] = twin
            elif point in unbeaten:
                self.curve.append(point)
            else:
                better = (other for other in [*unbeaten, *self.points] if other.beats(point))
                self.beaten_by[point] = next(better)
        self.curve.sort(key=lambda point: point.days)
        self.steps = [self._step(*pair) for pair in pairwise(self.curve)]

    def _step(self, lax: Point, strict: Point) -> Tightening:
        def weights(plan: Point) -> list[float]:
            return [p.weight for p in self.points if self.same_as.get(p, p) == plan]

        most_days, most_deaths = self.curve[-1].days, max(point.deaths for point in self.curve)
        is_wide = strict.days - lax.days > _WIDE * max(most_days, 1)
        share = _WIDE_IF_HALVED if lax.deaths > 2 * strict.deaths else _WIDE
        is_wide |= lax.deaths - strict.deaths > share * max(most_deaths, 1)
        return Tightening(lax, strict, (max(weights(lax)), min(weights(strict))), is_wide)

    def step_from(self, point: Point) -> Tightening | None:
        plan = self.same_as.get(point, point)
        return next((step for step in self.steps if step.lax == plan), None)

    def fields(self, point: Point) -> dict[str, Any]:
        """What the frontier adds to a run's summary: `FIELDS`."""
        values: list[Any] = [point.days, point not in self.beaten_by]
        if step := self.step_from(point):
            values += [step.strict.weight, step.deaths_averted, step.years_saved]
            values += [step.extra_days, step.is_jump]
        return dict.fromkeys(FIELDS) | dict(zip(FIELDS, values, strict=False))

    def further_weights(self, population: float, tried: Sequence[float]) -> list[float]:
        """One in each gap, and one past the end while most deaths are still not averted."""
        weights = [step.weight_between(population) for step in self.steps if step.is_gap]
        if self.curve and self.curve[-1].deaths > max(_MOSTLY_AVERTED * self.curve[0].deaths, 1):
            weights.append(min(float(f"{max(tried) * 10 / 3:.1g}"), MAX_HEALTH_WEIGHT))
        return [weight for weight in dict.fromkeys(weights) if weight not in tried]


def _rounded(weight: float) -> float:
    return float(f"{weight:.3g}")
