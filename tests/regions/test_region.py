"""The conversion, against the same sums done a year of age at a time."""

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from seitphr_tui.errors import InputError
from seitphr_tui.regions.region import RegionSettings, build_region, reciprocity_gap
from seitphr_tui.regions.survey import read_survey
from seitphr_tui.tables.table import ReadOptions
from tests.regions.helpers import MATRIX, PEOPLE, STARTS, labelled, pyramid, write

YEARS = np.append(np.repeat(np.array(PEOPLE[:-1]) / 5, 5), PEOPLE[-1])  # the last is 80 and over


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("region")
    tables = write(folder / "c.csv", labelled()), write(folder / "p.csv", pyramid())
    return read_survey(*tables, ReadOptions())


def members(starts):
    return np.eye(len(starts))[np.digitize(range(len(YEARS)), starts) - 1]


@given(some.sets(some.integers(1, 80), max_size=15), some.floats(0.8, 6))
def test_beta_and_severity(survey, germany, boundaries, r0):
    groups = [0, *sorted(boundaries)]
    scenario = build_region(survey, RegionSettings("Utopia", groups, 8.3e6, r0, 500, 9e4))

    in_band, in_group = members(STARTS), members(groups)
    share_of_band = YEARS / (in_band @ (YEARS @ in_band))
    total = YEARS[:, None] * (in_band @ MATRIX @ in_band.T) * share_of_band
    people = YEARS @ in_group
    expected = in_group.T @ (total + total.T) @ in_group / np.outer(people, people)
    d = germany.disease
    pi = (YEARS * in_group.T) @ members([0, 15, 60]) @ np.transpose([d.pi_s, d.pi_m, d.pi_a])
    pi /= people[:, None]
    days = pi @ [1 / d.eta_s, 1 / d.eta_m, 1 / d.eta_a] / pi.sum(axis=1)
    shares = people / people.sum()
    expected *= r0 / np.abs(np.linalg.eigvals(shares[:, None] * expected * days)).max()

    np.testing.assert_allclose(scenario.transmission.beta, expected, rtol=1e-6)
    np.testing.assert_allclose(scenario.population.shares, shares, rtol=1e-6)
    np.testing.assert_allclose(scenario.disease.pi_s, pi[:, 0], rtol=1e-6)
    assert (scenario.initial.exposed, scenario.initial.infectious) == (167.2, 52.4)


def test_the_papers_groups_keep_its_disease(survey, germany):
    scenario = build_region(survey, RegionSettings("Utopia", [0, 15, 60], 1e6, 2.5, 50, 9e3))
    deaths = {name: getattr(germany.disease, name) for name in ("fatality", "years_lost")}
    assert msgspec.structs.replace(scenario.disease, **deaths) == germany.disease


def test_reciprocity(tmp_path):
    contacts = write(tmp_path / "c.csv", labelled([[1, 2], [1, 1]], ["0-59", "60+"]))
    people = write(tmp_path / "p.csv", [["0-59", 3000], ["60+", 1000]])
    # The young report 6,000 contacts with the old, who report 1,000; 11,000 are reported in all.
    assert reciprocity_gap(read_survey(contacts, people, ReadOptions())) == pytest.approx(5 / 11)


def test_an_open_band_is_not_split(survey):
    with pytest.raises(InputError, match=r"last band is 80\+"):
        build_region(survey, RegionSettings("Utopia", [0, 85], 1e6, 2.5, 50, 9e3))
