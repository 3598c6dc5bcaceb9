"""Finding a total that stands beside its parts, so that nobody is counted twice."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from seitphr_tui.errors import quoted
from seitphr_tui.tables.cells import is_total
from seitphr_tui.tables.selection import EVERY, where_flag
from seitphr_tui.tables.table import Table, listed

Sums = dict[str, dict[Hashable, float]]  # by label, then by day or age

# How far a total may be from the sum of its parts, which often lack a few of unknown sex or place.
_EXACT, _ROUNDED, _SURE, _SUSPECT = 1e-5, 0.002, 0.02, 0.06
_MANY_PARTS = 6


def without_double_counts(
    table: Table, column: int, keys: Sequence[Hashable], values: Sequence[float | None]
) -> list[bool]:
    """Which rows to keep: where one value of `column` marks the others' total, only its rows."""
    labels = table.cells(column)
    sums: Sums = defaultdict(lambda: defaultdict(float))
    for label, key, value in zip(labels, keys, values, strict=True):
        if value is not None:
            sums[label][key] += value
    if len(sums) < 2:
        return [True] * len(labels)
    sizes = {label: sum(by_key.values()) for label, by_key in sums.items()}
    ranked = sorted(sizes, key=lambda label: (sizes[label], _is_zero(label)), reverse=True)
    total = next(filter(is_total, ranked), ranked[0])
    distance = _distance(sums, total, [sizes[label] for label in ranked])
    named = f"{quoted(total)} in {table.label(column)}"
    # One of a few places can hold half of everyone by chance; a code 0, or one of many, hardly.
    by_chance = len(sums) < _MANY_PARTS and distance > _EXACT and not _is_zero(total)
    if distance <= _SURE and (is_total(total) or not (by_chance or column in table.chosen)):
        table.notes.append(
            f"{named} is the total of the other values there, so only its rows are counted "
            f"({where_flag(table, column, 'VALUE')} picks another)."
        )
        pairs = zip(labels, keys, strict=True)
        return [(label == total) == (key in sums[total]) for label, key in pairs]
    if distance <= _SUSPECT or is_total(total):
        if column not in table.chosen:
            raise table.error(
                f"{named} may be a total of other values there, but the sums do not settle it. "
                f"Count it alone with {where_flag(table, column, total)}, repeat that flag for "
                f"each part, or add them all up with {where_flag(table, column, EVERY)}."
            )
        table.notes.append(f"Warning: {named} looks like a total of the rows added to it.")
    return [True] * len(labels)


def _is_zero(label: str) -> bool:
    """Registers give the whole the code 0, and its parts the codes from 1."""
    return label != "" and not label.strip("0.")


def _distance(sums: Sums, total: str, sizes: list[float]) -> float:
    """How far `total` is from being the others' sum, as a share of it. `sizes` fall."""
    parts: dict[Hashable, float] = defaultdict(float)
    for label, by_key in sums.items():
        if label != total and not is_total(label):
            for key, value in by_key.items():
                parts[key] += value
    pairs = [(sums[total][key], part) for key, part in parts.items() if key in sums[total]]
    size = sum(whole for whole, _ in pairs)
    if size == 0:
        return float(not is_total(total))

    def gap(tiers: int) -> float:
        return sum(abs(whole - part / tiers) for whole, part in pairs) / size

    distance, third = gap(1), sizes[2] if len(sizes) > 2 else 0.0
    holds_them = sum(part for _, part in pairs) <= (1 + _SUSPECT) * size
    if is_total(total):
        distance = 0.0 if holds_them else 1.0  # it may well hold more than the parts listed
    elif _is_zero(total) and len(sizes) > 2:
        distance = min(distance, _SUSPECT) if holds_them else distance
    elif third <= (0 if distance < _EXACT else _SUSPECT * sizes[0] / len(sizes)):
        distance = 1.0  # two like halves, such as the sexes, unless a small rest fits exactly
    if len(sizes) >= _MANY_PARTS and sizes[0] > 1.3 * sizes[1]:
        distance = min(distance, gap(2))  # a country, its regions and their districts
    return distance


def total_column(values: Mapping[int, Sequence[float | None]]) -> int | None:
    """Of three columns or more, the one that is the sum of the others."""
    total = max(values, key=lambda at: sum(filter(None, values[at])))
    doubled = [2 * (value or 0) for value in values[total]]
    row_sums = (sum(filter(None, row)) for row in zip(*values.values(), strict=True))
    gap = sum(abs(a - b) for a, b in zip(doubled, row_sums, strict=True))
    return total if len(values) > 2 and gap <= _ROUNDED * sum(doubled) / 2 else None


def columns_to_add(table: Table, values: Mapping[int, Sequence[float | None]]) -> list[int]:
    """All these columns, or only the one that is their total."""
    total = total_column(values)
    parts = listed(table.names[at] for at in values if at != total)
    if total is not None:
        table.notes.append(
            f"The total of the columns {parts} is {table.label(total)}, so it alone is counted "
            "(--column NAME picks another)."
        )
        return [total]
    if len(values) > 1:
        table.notes.append(f"Added up the columns {parts}.")
    return list(values)
