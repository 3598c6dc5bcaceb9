"""All that the controller is told. It is never handed a scenario, so it cannot see `[world]`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seitphr_tui.model.caps import CAPS
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.schema import Capacity, Control, Event
from seitphr_tui.scenario.timeline import by_week


@dataclass(frozen=True, eq=False)
class Briefing:
    """The assumptions at the start of `week`."""

    week: int
    model: Model
    initial_state: Array  # as the scenario assumes it
    control: Control
    capacity: Capacity
    events: tuple[Event, ...]  # the announced ones, and changes of capacity that have happened

    def transmission(self, weeks: int) -> Array:
        """The announced factor on β, from this week on."""
        return np.array(by_week("transmission", 1.0, self.events, self.week, weeks))

    def caps(self, weeks: int) -> Array:
        """(CAPS, weeks), from this week on."""
        caps = np.full((len(CAPS), weeks), np.inf)
        for cap, row in zip(CAPS, caps, strict=True):
            if self.control.caps_tests or not cap.rations_testing:
                before = getattr(self.capacity, cap.key)
                row[:] = by_week(cap.key, before, self.events, self.week, weeks)
                row /= cap.days
        return caps


@dataclass(frozen=True, eq=False)
class PastWeek:
    """The controls that were applied in a week."""

    measures: Measures
    transmission: Array  # (1,): the announced factor on β


@dataclass(frozen=True, eq=False)
class StateFeedback:
    """The whole state at the start of every week so far, this one included."""

    states: Sequence[Array]


@dataclass(frozen=True, eq=False)
class ReportFeedback:
    """The daily reports that have arrived, from day 1 on."""

    reports: Array  # (days, 2): ICU occupancy and cases detected that day
