"""The rules of planning in tiers: what may follow what, and how a sequence is scored.

A sequence covers the horizon and then a tail, in which the strictest tier comes as soon as it may.
The tail costs nothing, but must hold the caps: so each plan leaves a safe way on.
"""

import math
from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.control.problem.problem import CAPPED, NO_LIMIT, Problem
from seitphr_tui.control.problem.shooting import release_weeks
from seitphr_tui.control.problem.strategy import Strategy
from seitphr_tui.control.solvers.giving_way import FORGIVEN
from seitphr_tui.model.caps import CAPS, ICU
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Indices
from seitphr_tui.structure import DAYS_PER_WEEK

_LONG_TAIL = 52  # weeks, for when even the strictest tier hardly stops the epidemic
_HARDLY_STOPPED = 0.9
_ROOM_FOR_RK4 = 3e-4
_HARM = 1e9  # the score of a day at twice the ICU cap: more than any plan costs
_LATER_CAP = 1e-3  # how much each cap counts, against the one before it


def strictest_tier(strategy: Strategy, state: Array) -> tuple[int, float]:
    """The tier that leaves the lowest R_NGM, and that R_NGM."""
    model, factors = strategy.at.model, strategy.ladder.factors
    r_ngm = model.r_ngm(state, factors * model.beta, 0 * model.shares)
    return int(r_ngm.argmin()), float(r_ngm.min())


def tail_weeks(strategy: Strategy, state: Array, transmission: float) -> int:
    slow = strictest_tier(strategy, state)[1] * transmission > _HARDLY_STOPPED
    return strategy.control.min_weeks + (_LONG_TAIL if slow else release_weeks(strategy.at.model))


class Task:
    """Tiers are numbered as in the ladder. One more, `no_tier`, stands for contacts set by hand."""

    def __init__(
        self,
        problem: Problem,
        weeks: int,
        week: int,
        past: Sequence[str | None],
        weeks_by_hand: int,
    ) -> None:
        """`problem` has single weeks, for the horizon of `weeks` and the tail, from `week` on."""
        shooting, strategy = problem.shooting, problem.shooting.strategy
        self.problem, self.weeks, self.week = problem, weeks, week
        self.weeks_by_hand = weeks_by_hand
        self.conditions, self.control, self.ladder = (
            shooting.conditions,
            strategy.control,
            strategy.ladder,
        )
        self.steps_per_day = shooting.steps_per_day
        self.no_tier, given = len(self.ladder.names), shooting.given
        self.strictest = strictest_tier(strategy, self.conditions.state)[0]
        self.given = (
            [self.number(name) for name in (given.tier or [None] * len(given))] if given else []
        )
        by_hand = self.ladder.factors[:1] if given is None else given.factors[:1]
        self.factors = np.concatenate([self.ladder.factors, by_hand])
        self.daily_costs = np.append(
            self.ladder.costs, strategy.distancing.daily(problem.lower[:1])
        )
        self.tier_before = self.number(past[-1] if past else None)
        held = len(list(takewhile(lambda name: name == past[-1], reversed(past))))
        self.weeks_locked = (
            0 if self.tier_before == self.no_tier else max(self.control.min_weeks - held, 0)
        )

        model = self.conditions.model
        self.limits = np.full(problem.limits.shape, NO_LIMIT)
        self.limits[CAPPED] = problem.limits[CAPPED]
        # No tier reaches the ICU in time to keep a margin this soon; the cap itself must do.
        soon = math.ceil(model.days_to_icu / DAYS_PER_WEEK)
        self.limits[ICU, :soon] = problem.caps[ICU, :soon]
        self.search_limits = self.limits * (1 - _ROOM_FOR_RK4)
        self.search_limits[:, 0] = self.limits[:, 0] * (1 + FORGIVEN)
        self._harm_prices = np.zeros(len(self.limits))
        self._harm_prices[CAPPED] = (
            _HARM * _LATER_CAP ** np.arange(len(CAPS)) / problem.caps[CAPPED].min(axis=(1, 2))
        )
        self._prices = self._harm_prices.copy()
        if strategy.health is not None:
            self.search_limits[model.loads.life_lost] = 0
            self._prices[model.loads.life_lost] = strategy.health.per_year

    def number(self, name: str | None) -> int:
        return self.no_tier if name is None else self.ladder.names.index(name)

    def allowed(self, week: int, tiers: Indices, locked: Indices) -> NDArray[np.bool_]:
        """(candidates, tiers): what may follow `tiers`, each with so many weeks still to go."""
        options = np.arange(self.no_tier + 1)
        if week < len(self.given):
            return np.tile(options == self.given[week], (len(tiers), 1))
        free = options != self.no_tier if week < self.weeks else options == self.strictest
        return np.asarray(np.where(locked[:, None] > 0, options == tiers[:, None], free))

    def locked_after(self, tiers: Indices, changed: Array, locked: Indices) -> Indices:
        after = np.where(changed, self.control.min_weeks - 1, np.maximum(locked - 1, 0))
        return np.asarray(after * (tiers != self.no_tier))

    def following(self, wished: Sequence[int]) -> list[int]:
        """A whole sequence that keeps the rules, and follows `wished` where they let it."""
        tier, locked, sequence = self.tier_before, self.weeks_locked, []
        for week in range(self.conditions.weeks):
            new = wished[min(week, len(wished) - 1)] if week < self.weeks else self.strictest
            if week < len(self.given):
                new = self.given[week]
            elif locked or new == self.no_tier:
                new = tier if locked else self.strictest
            locked = (
                (new != self.no_tier) * (self.control.min_weeks - 1)
                if new != tier
                else max(locked - 1, 0)
            )
            sequence.append(tier := new)
        return sequence

    def measures(self, tiers: Sequence[int], theta: Array, doses: Array | None) -> Measures:
        numbers = np.array(tiers)
        fields = self.ladder.measures(np.minimum(numbers, self.no_tier - 1).tolist())
        by_hand = numbers == self.no_tier
        if fields["settings"] is not None:
            fields["settings"][by_hand] = self.problem.lower[0, self.problem.at.contacts]
        names = tuple(
            None if no else name for no, name in zip(by_hand, fields["tier"], strict=True)
        )
        fields |= {"factors": self.factors[numbers], "tier": names}
        return Measures(**fields, theta=theta, doses=doses)

    def excess_prices(self, week: int) -> Array:
        """What a unit of each load over its `search_limits` adds to the score."""
        return self._prices if week < self.weeks else self._harm_prices

    def harm(self, loads: Array) -> float:
        over = np.maximum(loads - self.limits * (1 + FORGIVEN), 0).sum(axis=(1, 2))
        return float(over @ self._harm_prices)

    def cost(self, measures: Measures, loads: Array) -> float:
        before = None if self.tier_before == self.no_tier else self.ladder.names[self.tier_before]
        strategy = self.problem.shooting.strategy
        return strategy.cost(measures[: self.weeks], loads[:, : self.weeks], before)
