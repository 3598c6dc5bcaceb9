"""A strategy is a few kinds of control, side by side in a row, and the terms of their cost."""

from collections.abc import Callable
from itertools import accumulate, pairwise

import numpy as np

from seitphr_tui.control.problem import controls, costs
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.schema import Control
from seitphr_tui.structure import DAYS_PER_WEEK

_CONTACTS: dict[str, Callable[[Model, float], controls.Contacts]] = {
    "uniform": controls.UniformContacts,
    "age": controls.ContactsByAge,
    "testing": lambda model, floor: controls.UniformContacts(model, floor, weight=0.0),
}


class Strategy:
    def __init__(self, model: Model, control: Control, floor: float) -> None:
        contacts = _CONTACTS[control.strategy](model, floor)
        kinds = (contacts, controls.Testing(model, control.mass_testing))
        edges = accumulate((len(kind.neutral) for kind in kinds), initial=0)
        self._columns = {kind: slice(*e) for kind, e in zip(kinds, pairwise(edges), strict=True)}
        self.at = costs.Layout(model, *self._columns.values())
        self.lower, self.upper, self.neutral, self.directions = (
            np.concatenate([getattr(kind, name) for kind in kinds])
            for name in ("lower", "upper", "neutral", "directions")
        )
        self.distancing = costs.Distancing(self.at, contacts.weights)
        self.lockdown_cost = float(contacts.weights.sum())  # of a day with no contacts
        self.costs: tuple[costs.CostTerm, ...] = (costs.TestsUsed(self.at),)
        if control.info.cuts_contacts:
            effort = costs.TestingEffort(self.at, control.kappa, 1e-9 * self.lockdown_cost)
            self.costs = (self.distancing, effort)

    def measures(self, weekly: Array) -> Measures:
        fields: dict[str, Array] = {}
        for kind, columns in self._columns.items():
            fields |= kind.recorded(weekly[:, columns])
        return Measures(**fields)

    def controls(self, measures: Measures) -> Array:
        """This strategy's nearest controls to some weeks' measures."""
        return np.concatenate([kind.nearest(measures) for kind in self._columns], axis=1)

    def cost(self, weekly: Array, loads: Array) -> float:
        """The cost of some weeks, with a row of controls for each."""
        days = np.full(len(weekly), float(DAYS_PER_WEEK))
        return sum(term.value(weekly, days, loads) for term in self.costs)
