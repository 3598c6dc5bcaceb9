"""Parsers for single values. Each returns the clean value or says what it expected."""

import math
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime
from numbers import Real
from typing import Any

from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.scenario.limits import MAX_NAME_LENGTH

Parser = Callable[[Any], Any]
EARLIEST_YEAR, LATEST_YEAR = 1800, 2500


def _as_float(value: Any) -> float:
    if isinstance(value, Real | str) and not isinstance(value, bool):
        with suppress(ValueError, ZeroDivisionError, OverflowError):
            if isinstance(value, str) and "/" in value:
                numerator, denominator = value.split("/")
                return float(numerator) / float(denominator)
            return float(value)
    raise InputError(
        f'must be a number such as 0.25, 10000 or "1/6", with no commas, not {quoted(value)}'
    )


def _plain(bound: float) -> str:
    return f"{bound:,.0f}" if bound >= 1000 else f"{bound:g}"


def number(low: float, high: float) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        result = _as_float(value)
        if not (math.isfinite(result) and low <= result <= high):
            raise InputError(
                f"must be a number from {_plain(low)} to {_plain(high)}, not {quoted(value)}"
            )
        return result + 0.0  # turns -0.0 into 0.0

    return parse


def whole(low: int, high: int) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        with suppress(InputError):
            exact = value if type(value) is int else _as_float(value)
            if low <= exact <= high and exact == int(exact):
                return int(exact)
        raise InputError(f"must be a whole number from {low:,} to {high:,}, not {quoted(value)}")

    return parse


def choice(*options: str) -> Parser:
    def parse(value: Any) -> str:
        word = str(value).strip().lower()
        if word in options:
            return word
        raise InputError(
            f"must be one of {', '.join(options)}, not {quoted(value)}. "
            f"The nearest is {nearest(word[:40], options)}"
        )

    return parse


def flag(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false"):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return word == "true"


def text(value: Any, longest: int = MAX_NAME_LENGTH) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > longest:
        raise InputError(
            f"must be text in quotes, of 1 to {longest:,} characters, not {quoted(value)}"
        )
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in value):
        raise InputError(f"must be one line with no control characters, not {quoted(value)}")
    return value


def day(value: Any) -> date:
    result = value.date() if isinstance(value, datetime) else value
    if isinstance(result, str):
        with suppress(ValueError):
            result = date.fromisoformat(result.strip())
    if not isinstance(result, date) or not EARLIEST_YEAR <= result.year <= LATEST_YEAR:
        raise InputError(
            f"must be a date such as 2020-03-02, in the years {EARLIEST_YEAR} to {LATEST_YEAR}, "
            f"not {quoted(str(value))}"
        )
    return result


def array(entry: Parser, longest: int, noun: str = "entry") -> Parser:
    def parse(value: Any) -> tuple[Any, ...]:
        items = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(items, list | tuple):
            raise InputError(f"must be a list in square brackets, not {quoted(value)}")
        if len(items) > longest:
            raise InputError(
                f"has {len(items):,} entries, past the limit of {longest:,}. Use fewer"
            )
        parsed = []
        for position, item in enumerate(items, start=1):
            try:
                parsed.append(entry(item))
            except InputError as error:
                raise InputError(f"{noun} {position} {error}") from None
        return tuple(parsed)

    return parse


def fraction_or_auto(value: Any) -> float | str:
    if str(value).strip().lower() == "auto":
        return "auto"
    try:
        return number(0, 1)(value)
    except InputError:
        raise InputError(f'must be "auto" or a number from 0 to 1, not {quoted(value)}') from None


def by_name(entry: Parser, longest: int, example: str) -> Parser:
    def parse(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not value:
            raise InputError(f"must be a table such as {example}, not {quoted(value)}")
        if len(value) > longest:
            raise InputError(f"has {len(value):,} names, past the limit of {longest}. Merge some")
        parsed = {}
        for name, item in value.items():
            try:
                parsed[text(name)] = entry(item)
            except InputError as error:
                raise InputError(f"entry {quoted(name)} {error}") from None
        return parsed

    return parse


def number_or(single: Parser, several: Parser) -> Parser:
    """One number, or else a list or a table."""
    return lambda value: (single if isinstance(value, Real | str) else several)(value)
