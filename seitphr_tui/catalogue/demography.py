"""People and their life expectancy by year of age, with which figures by age are averaged."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from seitphr_tui.tables.ages import OLDEST

Vector = tuple[float, ...]
_TRACE = 1e-30  # added to weights, so that a group with no people or no deaths still has a mean


@dataclass(frozen=True)
class Demography:
    """Each has an entry for every year of age below `OLDEST`."""

    people: Vector  # in any unit
    years_left: Vector

    def group_means(self, groups: Sequence[int], by_age: Sequence[float]) -> Vector:
        """The mean over the people of each group. `groups` are their first ages."""
        return _means(groups, by_age, self.people)

    def mortality(self, groups: Sequence[int], fatality: Sequence[float]) -> dict[str, Vector]:
        """The scenario's keys for deaths, from the deaths per infection at each age."""
        deaths = [n * (risk + _TRACE) for n, risk in zip(self.people, fatality, strict=True)]
        return {
            "disease.fatality": rounded(self.group_means(groups, fatality), 4),
            "disease.years_lost": rounded(_means(groups, self.years_left, deaths), 3),
        }


def by_age(starts: Sequence[int], by_band: Sequence[float]) -> Vector:
    """For each year of age, the value of its band."""
    return tuple(by_band[bisect_right(starts, age) - 1] for age in range(OLDEST))


def spread(starts: Sequence[int], counts: Sequence[float], last_like: Sequence[float]) -> Vector:
    """People by year of age: even within each band, and in the last like `last_like`, by age."""
    people: list[float] = []
    for (low, high), count in zip(pairwise(starts), counts, strict=False):
        people += [count / (high - low)] * (high - low)
    oldest = [share + _TRACE for share in last_like[starts[-1] :]]
    scale = counts[-1] / sum(oldest)
    return (*people, *(scale * share for share in oldest))


def rounded(values: Iterable[float], figures: int = 8) -> Vector:
    """By default to more figures than any survey holds, yet few enough to read."""
    return tuple(float(f"{value:.{figures}g}") for value in values)


def _means(groups: Sequence[int], values: Sequence[float], weights: Sequence[float]) -> Vector:
    weights = [weight + _TRACE**2 for weight in weights]
    return tuple(
        sum(values[age] * weights[age] for age in range(low, high)) / sum(weights[low:high])
        for low, high in pairwise([*groups, OLDEST])
    )
