"""Week-by-week values of whatever events can change."""

from collections.abc import Iterable

from seitphr_tui.scenario.schema import Event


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
