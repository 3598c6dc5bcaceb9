"""What a single cell holds, before its column settles what is ambiguous about it."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from seitphr_tui.tables.ages import parse_band
from seitphr_tui.tables.dates import date_readings
from seitphr_tui.tables.numbers import number_readings

_MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "-", "--", ".", "..", "...")
) | {":", "?", "–", "—"}
_TOTAL = re.compile(
    r"(grand |sub ?)?(total|totals|totale|totaal|sum|summe|gesamt|insgesamt|ensemble)( .*)?"
    r"|.* total|(all|alle|tous|tutti|todos|both)( \w+)?|overall|persons|todas las edades"
    r"|totalt|i alt|ogołem|razem|celkem|yhteensa|всего|総数|合計"
)


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    AGES = auto()
    TEXT = auto()


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return Kind.MISSING
    if number_readings(cell):
        return Kind.NUMBER
    if date_readings(cell):
        return Kind.DATE
    return Kind.AGES if parse_band(cell) else Kind.TEXT


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(plain(label)) is not None


def plain(name: str) -> str:
    """A name as lower-case words, with no accents or punctuation, for comparing."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))
