"""The table of countries, and finding one by name. `scripts/build_countries.py` writes it."""

import csv
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from itertools import combinations_with_replacement, pairwise
from pathlib import Path

from seitphr_tui.catalogue.demography import Demography, Vector, by_age, spread
from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.scenario.ladder import USUAL_SETTINGS
from seitphr_tui.tables.ages import OLDEST
from seitphr_tui.tables.cells import plain

TABLE = Path(__file__).with_name("countries.csv")
GROUPS = (0, 20, 50, 65)
BANDS = tuple(range(0, 85, 5))
PAIRS = tuple(combinations_with_replacement(range(len(GROUPS)), 2))
# The share of all critical-care beds that is taken to be free for an epidemic: Germany's in the
# paper, as in the presets.
FREE_BEDS = 10_000 / 23_890
# Within the last band, each year of age is taken to hold 15% fewer people than the one before.
_THINNING = [0.85**age for age in range(OLDEST)]


@dataclass(frozen=True)
class Country:
    name: str
    codes: tuple[str, ...]  # ISO 3166: three letters, two letters, and the number
    other_names: tuple[str, ...]
    size: int
    all_icu_beds: int | None
    beds_source: str  # "published", "estimated", "unsourced", or empty with no count
    band_shares: Vector  # of the people, in each of BANDS
    band_years_left: Vector
    # By setting, for each of PAIRS: the daily contacts of one person in the first group with
    # people of the second.
    contacts: dict[str, Vector]

    @property
    def key(self) -> str:
        return plain(self.name).replace(" ", "-")

    @property
    def icu_beds(self) -> int | None:
        """Those that are taken to be free for an epidemic."""
        return self.all_icu_beds and max(round(FREE_BEDS * self.all_icu_beds), 1)

    @property
    def beds_are_rough(self) -> bool:
        return self.beds_source in ("estimated", "unsourced")

    @property
    def demography(self) -> Demography:
        people = spread(BANDS, self.band_shares, _THINNING)
        return Demography(people, by_age(BANDS, self.band_years_left))

    @property
    def shares(self) -> Vector:
        """Of the people, in each of GROUPS."""
        people = self.demography.people
        return tuple(sum(people[a:b]) / sum(people) for a, b in pairwise([*GROUPS, OLDEST]))

    @property
    def spellings(self) -> list[str]:
        return [_comparable(name) for name in (self.name, *self.other_names, *self.codes)]


@cache
def all_countries() -> tuple[Country, ...]:
    """In the order of their names."""
    lines = [line for line in TABLE.read_text("utf-8").splitlines() if not line.startswith("#")]
    return tuple(map(_country, csv.DictReader(lines)))


def known_country(name: str) -> Country | None:
    """The country with this English name or ISO code, whatever its case and accents."""
    return _by_spelling().get(_comparable(name))


def find_country(name: str) -> Country:
    if not isinstance(name, str):
        raise InputError(f'{quoted(name)} is not a country. Give a name, such as "kenya".')
    if country := known_country(name):
        return country
    closest = next(iter(search_countries(name)), None)
    closest = closest or _by_spelling()[nearest(_comparable(name), _by_spelling())]
    raise InputError(
        f"The catalogue has no country {quoted(name)}. The nearest name is {closest.name}. "
        f"`seitphr-tui countries` lists its {len(all_countries())} countries; for any other place, "
        "`seitphr-tui new` builds a scenario from your own tables."
    )


def search_countries(typed: str) -> list[Country]:
    """The countries that part of a name may stand for, the likeliest first. Misspellings count."""
    wanted, spellings = _comparable(typed), _by_spelling()
    found = [
        *([spellings[wanted]] if wanted in spellings else []),
        *(each for each in all_countries() if _comparable(each.name).startswith(wanted)),
        *(each for name, each in spellings.items() if f" {wanted}" in f" {name}"),
    ]
    found = found or [spellings[name] for name in get_close_matches(wanted, spellings, 5, 0.7)]
    return list({country.key: country for country in found}.values())


def mean_demography() -> Demography:
    """That of all the catalogue's people together."""
    countries = all_countries()
    people = [[each.size * share for share in each.band_shares] for each in countries]
    totals = [sum(band) for band in zip(*people, strict=True)]
    years = [
        sum(n[band] * each.band_years_left[band] for n, each in zip(people, countries, strict=True))
        / total
        for band, total in enumerate(totals)
    ]
    return Demography(spread(BANDS, totals, _THINNING), by_age(BANDS, years))


@cache
def _by_spelling() -> dict[str, Country]:
    return {name: country for country in all_countries() for name in country.spellings}


def _comparable(name: str) -> str:
    words = plain(name[:200].replace("&", " and ")).removeprefix("the ").split()
    return " ".join("saint" if word == "st" and len(words) > 1 else word for word in words)


def _country(row: dict[str, str]) -> Country:
    def numbers(column: str) -> Vector:
        return tuple(map(float, row[column].split()))

    return Country(
        name=row["name"],
        codes=tuple(row["codes"].split()),
        other_names=tuple(filter(None, row["other_names"].split("|"))),
        size=int(row["size"]),
        all_icu_beds=int(row["icu_beds"]) if row["icu_beds"] else None,
        beds_source=row["beds_source"],
        band_shares=tuple(percent / 100 for percent in numbers("percent_by_band")),
        band_years_left=numbers("years_left_by_band"),
        contacts={setting: numbers(setting) for setting in USUAL_SETTINGS},
    )
