"""Age bands: their labels, and the lists of ages typed after --bands and --groups."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.tables.dates import date_readings, numeric_date
from seitphr_tui.tables.numbers import number_readings

OLDEST = 130
_LEAST_SINGLE_YEARS = 50  # fewer consecutive numbers than this count bands, not years

_FILLER = re.compile(
    r"(?<![a-z])(?:aged?s?|years?|yrs?|old|of(?! (?:ouder|meer))|y(?! m)|jahren?|ans?|ann[io]|años?"
    r"|anos?|jaar|år|de|di|von|van|da|from)(?![a-z])"
)
_AGE = r"(\d{1,3})(?:\.0+)?"
_RANGE = re.compile(rf"{_AGE} ?(?:-|–|—|~|to|bis|à|a|tot|t/m| ) ?{_AGE}")
_HALF_OPEN = re.compile(rf"\[? ?{_AGE} ?(?:[,;-]|bis unter|to under|- ?<) ?{_AGE} ?[)\[]?")
_CLOSED = re.compile(rf"\[ ?{_AGE} ?[,;-] ?{_AGE} ?\]")
_UNDER = re.compile(
    rf"(?:<|under|below|less than|lt|unter|moins|menos|meno|(?:minder|jonger) dan) ?{_AGE}"
)
_OVER = re.compile(
    rf"(?:>=?|≥|over|ge|ab|über) ?{_AGE}|\[?{_AGE} ?(?:\+|plus|[,;] ?(?:inf|\+)?[)\]]"
    r"|(?:and|or|&|und|oder|et|ou|e|o|y|en|of)? ?"
    r"(?:over|older|above|more|up|mehr|älter|plus|oltre|più|más|mais|meer|ouder))"
)


class AgeBand(NamedTuple):
    """Ages from `low` up to but not including `high`, which is None for a bare number."""

    low: int
    high: int | None
    inclusive: bool = False  # written as 0-4, which some tables use for 0 to under 4


def parse_band(label: str) -> AgeBand | None:
    if len(label) > 60:
        return None
    text = " ".join(_FILLER.sub(" ", label.lower().replace("_", " ")).split())
    band = None
    if " " not in text and (readings := number_readings(text)):
        age = max(readings.values())
        band = AgeBand(int(age), None) if age.is_integer() and text[0].isdigit() else None
    elif match := _RANGE.fullmatch(text) or _CLOSED.fullmatch(text):
        band = AgeBand(int(match[1]), min(int(match[2]) + 1, OLDEST), inclusive=True)
    elif match := _UNDER.fullmatch(text):
        band = AgeBand(0, int(match[1]))
    elif match := _OVER.fullmatch(text):
        band = AgeBand(int(match[1] or match[2]), OLDEST)
    elif (match := _HALF_OPEN.fullmatch(text)) and re.search(r"[\[<]|under|unter", text):
        band = AgeBand(int(match[1]), min(int(match[2]), OLDEST))
    return band if band and band.low < (OLDEST if band.high is None else band.high) else None


def parse_bands(labels: Sequence[str]) -> dict[str, AgeBand | None]:
    """A column of ages in any language: unknown words leave the numbers, and their place."""
    bands = {label: parse_band(label) for label in labels}
    numbers = {label: [int(n) for n in re.findall(r"\d+", label[:60])] for label in labels}
    numbers = {
        label: found
        for label, found in numbers.items()
        if 0 < len(found) < 3 and max(found) < OLDEST and not _is_mangled(label)
    }
    lows = sorted(found[0] for found in numbers.values())
    for label, (low, *high) in (
        (k, v) for k, v in numbers.items() if not (bands[k] or number_readings(k))
    ):
        if high:
            bands[label] = parse_band(f"{low}-{high[0]}")
        elif 0 < low == lows[0] and not any(band and not band.low for band in bands.values()):
            bands[label] = AgeBand(0, min([low + 1, *lows[1:2]]))
        else:
            bands[label] = AgeBand(low, OLDEST if low == lows[-1] else None)
    ends = [b.high or b.low + 1 for b in bands.values() if b and b.high != OLDEST]
    for label in labels:
        if ends and re.match(r"(y.)?open", label.lower()):  # Eurostat's last class
            bands[label] = AgeBand(max(ends), OLDEST)
    return bands


def _is_mangled(label: str) -> bool:
    """Whether it is what a spreadsheet makes of 5-9 or 10-14: a date, 05-Sep or Oct-14."""
    short = re.fullmatch(r"\d\d?[-./ ]+\w{3}\.?|\w{3}[-./ ]+\d\d?", label)
    dates = (label, f"{label} 2020", f"1 {label}") if short else (label,)
    return any(map(date_readings, dates)) or numeric_date(label) is not None


def how_to_write(labels: Iterable[str]) -> str:
    blame = "; a spreadsheet seems to have turned one into a date" * any(map(_is_mangled, labels))
    return f"Write bands like 5-9, [5,10) or 85+{blame}."


def are_indices(bands: Iterable[AgeBand]) -> bool:
    """Whether bare numbers only count the bands, or give their ends, rather than their starts."""
    distinct = sorted(set(bands), key=lambda band: band.low)
    if any(band.high is not None for band in distinct):
        return False
    lows = [band.low for band in distinct]
    return lows[0] > 0 or (len(lows) < _LEAST_SINGLE_YEARS and lows == list(range(len(lows))))


def tile(bands: Iterable[AgeBand]) -> dict[AgeBand, tuple[int, int]]:
    """The narrowest bands that cover every age once, youngest first, each with its two ends.

    A band that is a sum of these is left out. Raises ValueError, in words, at a gap or an overlap.
    """
    distinct = set(bands)
    lows = sorted({band.low for band in distinct})
    following = dict(pairwise([*lows, OLDEST]))
    single_years = sum(low + 1 == high for low, high in following.items()) > len(lows) / 2
    ranges = [band.high for band in distinct if band.inclusive and band.high]
    ends_shared = sum(h - 1 in following for h in ranges) > sum(h in following for h in ranges)

    def end(band: AgeBand) -> int:
        if band.high is None:
            last = band.low == lows[-1]
            return band.low + 1 if single_years and not last else following[band.low]
        shared = band.inclusive and ends_shared and band.low + 1 < band.high < OLDEST
        return band.high - shared

    tiles, age = {}, 0
    for band in sorted(distinct, key=lambda band: (band.low, end(band))):
        if band.low > age:
            raise ValueError(f"no band holds the ages {span_text(age, band.low)}")
        if band.low == age:
            tiles[band], age = (age, end(band)), end(band)
    starts = {low for low, _ in tiles.values()}
    for band in distinct - tiles.keys():
        is_sum = band.low in starts and (end(band) in starts or end(band) >= age)
        if not is_sum or (band.low, end(band)) in tiles.values():
            raise ValueError(f"the band {span_text(band.low, end(band))} overlaps another")
    return tiles


def span_text(low: int, high: int) -> str:
    if high >= OLDEST:
        return f"{low}+"
    return str(low) if high == low + 1 else f"{low}-{high - 1}"


def band_names(starts: Sequence[int]) -> list[str]:
    return [span_text(low, high) for low, high in pairwise([*starts, OLDEST])]


def bands_text(starts: Sequence[int]) -> str:
    """`16 bands: 0-4, 5-9, …, 70-74, 75+`, leaving out only bands as wide as their neighbours."""
    widths = [high - low for low, high in pairwise([*starts, OLDEST])]
    shown: list[str] = []
    for at, name in enumerate(band_names(starts)):
        regular = len(starts) > 8 and at > 1 and len(set(widths[at - 1 : at + 2])) == 1
        if not regular or at == len(starts) - 1:
            shown.append(name)
        elif shown[-1] != "…":
            shown.append("…")
    return f"{len(starts)} band{'s' * (len(starts) > 1)}: {', '.join(shown)}"


def parse_starts(flag: str, typed: str, count: int | None = None) -> list[int]:
    """Rising ages from 0. `...` carries the last step on: to the next age, or to `count` ages."""
    words = typed.replace("…", "...").replace(",", " ").split()
    starts: list[int] = []
    for at, word in enumerate(words):
        after = words[at + 1] if at + 1 < len(words) else ""
        if _is_age(word):
            starts.append(int(word))
        elif word == "..." and len(starts) > 1 and starts[-1] > starts[-2] and (after or count):
            step = starts[-1] - starts[-2]
            stop = starts[-1] + step * ((count or 0) - len(starts) + 1)
            starts += range(starts[-1] + step, int(after) if _is_age(after) else stop, step)
        else:
            starts = []
            break
    if starts[:1] != [0] or starts[-1] >= OLDEST or any(b <= a for a, b in pairwise(starts)):
        raise InputError(
            f"{flag} {quoted(typed)} must give the first age of each, rising from 0 and below "
            f"{OLDEST}, as in {flag} 0,15,60 or {flag} 0,5,...,75."
        )
    return starts


def _is_age(word: str) -> bool:
    return re.fullmatch(r"\d{1,3}", word, re.ASCII) is not None
