"""A strategy is a few kinds of control, side by side in a row, and the terms of their cost."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from seitphr_tui.control.problem import controls, costs
from seitphr_tui.model.measures import Measures, tier_changes
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.tiers import Ladder
from seitphr_tui.scenario.schema import Control, Tier
from seitphr_tui.structure import DAYS_PER_WEEK


def _contacts(model: Model, control: Control) -> controls.Contacts:
    if control.info.by_pair:
        return controls.ContactsByAge(model, control)
    if control.info.by_setting and model.settings:
        return controls.ContactsBySetting(model, control)
    return controls.UniformContacts(model, control)


class Strategy:
    def __init__(self, model: Model, control: Control, tiers: Sequence[Tier]) -> None:
        self.control, self.contacts = control, _contacts(model, control)
        self.ladder = Ladder.of(model, tiers, control)
        kinds = (self.contacts, controls.Testing(model, control), controls.Doses(model))
        edges = accumulate((len(kind.neutral) for kind in kinds), initial=0)
        columns = [slice(*edge) for edge in pairwise(edges)]
        self._columns = {k: at for k, at in zip(kinds, columns, strict=True) if len(k.neutral)}
        self.at = costs.ControlColumns(model, *columns)
        self.lower, self.upper, self.neutral, self.directions = (
            np.concatenate([getattr(kind, name) for kind in self._columns])
            for name in ("lower", "upper", "neutral", "directions")
        )
        self.distancing = costs.Distancing(self.at, self.contacts.weights)
        self.lockdown_cost = float(self.contacts.weights.sum())  # of a day with no contacts
        self.health = None
        self.costs: tuple[costs.CostTerm, ...] = (costs.TestsUsed(self.at),)
        if control.info.cuts_contacts:
            effort = costs.TestingEffort(self.at, control.kappa, 1e-9 * self.lockdown_cost)
            self.costs = (self.distancing, effort)
        if control.health_weight:
            self.health = costs.LifeLost(self.at, control.health_weight * self.lockdown_cost)
            self.costs += (self.health,)

    def measures(self, weekly: Array) -> Measures:
        fields: dict[str, Any] = {}
        for kind, columns in self._columns.items():
            fields |= kind.recorded(weekly[:, columns])
        return Measures(**fields)

    def controls(self, measures: Measures) -> Array:
        """This strategy's nearest controls to some weeks' measures."""
        return np.concatenate([kind.nearest(measures) for kind in self._columns], axis=1)

    def cost(self, measures: Measures, loads: Array, tier_before: str | None = None) -> float:
        """The cost of some weeks as they are lived, whoever chose their measures."""
        weekly, days = self.controls(measures), np.array([float(DAYS_PER_WEEK)] * len(measures))
        cost = sum([term.value(weekly, days, loads) for term in self.costs])
        if self.control.info.in_tiers and measures.tier is not None:
            own = dict(zip(self.ladder.names, self.ladder.costs.tolist(), strict=True))
            for name, usual in zip(measures.tier, self.distancing.daily(weekly), strict=True):
                cost += 0 if name is None else DAYS_PER_WEEK * (own[name] - float(usual))
            cost += self.control.change_cost * tier_changes([tier_before, *measures.tier])
        return cost

    def health_cost(self, loads: Array) -> float:
        return 0.0 if self.health is None else self.health.of(loads)
