"""The kinds of control. Each knows its bounds, its effect on the model, and how it is recorded."""

from abc import ABC, abstractmethod

import numpy as np

from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.limits import MAX_THETA


class ControlKind(ABC):
    """Some of a week's controls. Values are (weeks, size), and the bounds (size,)."""

    lower: Array
    upper: Array
    neutral: Array  # the value with no measures
    directions: Array  # (size, inputs): the kernels' inputs are `values @ directions`

    @abstractmethod
    def recorded(self, values: Array) -> dict[str, Array]:
        """The fields of `Measures` that these values set."""

    @abstractmethod
    def nearest(self, measures: Measures) -> Array:
        """The values that come nearest to measures, whoever chose them."""


class Contacts(ControlKind):
    """Factors on parts of β. A day's cut in one costs its weight times the cut squared."""

    def __init__(self, model: Model, parts: Array, weights: Array, floor: float) -> None:
        self.model, self.weights = model, weights
        self.upper = self.neutral = np.ones(len(parts))
        self.lower = np.where(weights == 0, 1.0, floor)  # what is free of cost is not to be cut
        self.directions = model.inputs(parts, np.zeros((len(parts), model.groups)))


class UniformContacts(Contacts):
    """One factor, δ, on all contacts."""

    def __init__(self, model: Model, floor: float, weight: float = 1.0) -> None:
        super().__init__(model, model.beta[None], np.array([weight]), floor)

    def recorded(self, values: Array) -> dict[str, Array]:
        return {"factors": values[:, :, None] * np.ones(self.model.beta.shape)}

    def nearest(self, measures: Measures) -> Array:
        return self.model.mean_factor(measures.factors)[:, None]


class ContactsByAge(Contacts):
    """A factor for each unordered pair of groups."""

    def __init__(self, model: Model, floor: float) -> None:
        rows, columns = self._pairs = np.triu_indices(model.groups)
        self._pair_of = np.zeros(model.beta.shape, dtype=np.intp)
        self._pair_of[rows, columns] = self._pair_of[columns, rows] = np.arange(len(rows))
        parts = model.beta * (self._pair_of == np.arange(len(rows))[:, None, None])
        super().__init__(model, parts, parts**2 @ model.shares @ model.shares, floor)

    def recorded(self, values: Array) -> dict[str, Array]:
        return {"factors": values[:, self._pair_of]}

    def nearest(self, measures: Measures) -> Array:
        return measures.factors[:, *self._pairs]


class Testing(ControlKind):
    """θ, the mass tests per undetected person and day in each group. The test cap rations it."""

    def __init__(self, model: Model, allowed: bool) -> None:
        groups = model.groups
        self.lower = self.neutral = np.zeros(groups)
        self.upper = np.full(groups, MAX_THETA if allowed else 0.0)
        self.directions = model.inputs(np.zeros((groups, groups, groups)), np.eye(groups))

    def recorded(self, values: Array) -> dict[str, Array]:
        return {"theta": values}

    def nearest(self, measures: Measures) -> Array:
        return measures.theta
