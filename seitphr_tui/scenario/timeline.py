"""Week-by-week values of whatever events can change."""

import math
from collections.abc import Iterable
from datetime import date

from seitphr_tui.scenario.schema import Event, Transmission, Vaccine
from seitphr_tui.structure import DAYS_PER_WEEK

_YEAR = 365.25


def by_week(
    kind: str, before: float, events: Iterable[Event], first_week: int, weeks: int
) -> list[float]:
    """`kind` in each of `weeks` weeks from `first_week`: the last event's value, else `before`."""
    values = [before] * weeks
    for event in sorted(events, key=lambda event: event.week):
        if (value := getattr(event, kind)) is not None:
            start = max(event.week - first_week, 0)
            values[start:] = [value] * (weeks - start)
    return values


def seasonal_factors(
    transmission: Transmission, start: date | None, first_week: int, weeks: int
) -> list[float]:
    """The seasons' factor on β, at the middle of each of `weeks` weeks from `first_week`."""
    if start is None or transmission.seasonality == 0:
        return [1.0] * weeks
    lead = start.timetuple().tm_yday - transmission.peak_day
    days = (lead + DAYS_PER_WEEK * (first_week + week - 0.5) for week in range(weeks))
    return [1 + transmission.seasonality * math.cos(math.tau * day / _YEAR) for day in days]


def doses_by_week(
    vaccine: Vaccine | None, events: Iterable[Event], first_week: int, weeks: int
) -> list[float]:
    """The supply of doses in each of `weeks` weeks from `first_week`."""
    if vaccine is None:
        return [0.0] * weeks
    supply = by_week("doses_per_week", vaccine.doses_per_week, events, first_week, weeks)
    return [doses * (week >= vaccine.start_week) for week, doses in enumerate(supply, first_week)]
