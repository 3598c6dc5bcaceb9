"""Finding a total that stands beside its parts, so that nobody is counted twice."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from seitphr_tui.data.cells import is_total
from seitphr_tui.data.selection import EVERY, where_flag
from seitphr_tui.data.table import Table
from seitphr_tui.errors import quoted

# How far a total may be from the sum of its parts, which often lack a few of unknown sex or place.
_EXACT, _SURE, _SUSPECT = 1e-5, 0.02, 0.06
_LEAST_FOR_TWO_TIERS = 6


def without_double_counts(
    table: Table, column: int, keys: Sequence[Hashable], values: Sequence[float | None]
) -> list[bool]:
    """Which rows to keep: if one value of `column` marks the total of the others, only its rows."""
    labels = table.cells(column)
    sums: dict[str, dict[Hashable, float]] = defaultdict(lambda: defaultdict(float))
    for label, key, value in zip(labels, keys, values, strict=True):
        sums[label][key] += value or 0.0
    sizes = {label: sum(by_key.values()) for label, by_key in sums.items()}
    ranked = sorted(sizes, key=lambda label: (sizes[label], is_total(label)), reverse=True)
    if len(ranked) < 2:
        return [True] * len(labels)
    total = next(filter(is_total, ranked), ranked[0])
    parts: dict[Hashable, float] = defaultdict(float)
    for label in ranked:
        if label != total:
            for key, value in sums[label].items():
                parts[key] += value

    def gap(tiers: int) -> float:
        shared = parts.keys() & sums[total].keys()
        size = sum(sums[total][key] for key in shared)
        return sum(abs(sums[total][k] - parts[k] / tiers) for k in shared) / size if size else 1.0

    # Two like halves, such as the sexes, are no total and part, unless a small rest fits exactly.
    distance, third = gap(1), sizes[ranked[2]] if len(ranked) > 2 else 0.0
    if third <= (0 if distance < _EXACT else _SUSPECT * sizes[total] / len(ranked)):
        distance = 1.0
    if len(ranked) >= _LEAST_FOR_TWO_TIERS and sizes[total] > 1.3 * sizes[ranked[1]]:
        distance = min(distance, gap(2))  # a country, its regions and their districts
    named = f"{quoted(total)} in {table.label(column)}"
    if column in table.chosen and not is_total(total):
        if distance <= _SUSPECT:
            table.notes.append(f"Warning: {named} looks like the total of the rows added to it.")
    elif is_total(total) or distance <= _SURE:
        table.notes.append(
            f"{named} is the total of the other values there, so only its rows are counted "
            f"({where_flag(table, column, 'VALUE')} picks another)."
        )
        return [label == total for label in labels]
    elif distance <= _SUSPECT:
        raise table.error(
            f"{named} is within {distance:.0%} of the sum of the other values there, so it may be "
            f"their total. Count it alone with {where_flag(table, column, total)}, or add them all "
            f"up with {where_flag(table, column, EVERY)}."
        )
    return [True] * len(labels)
