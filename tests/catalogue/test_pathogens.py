import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.catalogue.countries import find_country
from seitphr_tui.catalogue.pathogen import pathogen_path
from tests.regions.helpers import write

# R₀, and deaths per infection by five-year band, as the R package daedalus.data gives them.
SOURCE = {
    "influenza-2009": (
        1.58,
        np.repeat([1.846e-4, 7.36e-5, 8.03e-5, 2.007e-4, 4.3485e-4, 6.5562e-3], [1, 2, 2, 4, 4, 4]),
    ),
    "covid-19": (
        2.87,
        np.repeat([1.6e-5, 7e-5, 3.09e-4, 8.44e-4, 1.61e-3, 5.95e-3, 0.0193, 0.0428, 0.078], 2)[
            :17
        ],
    ),
}
MINE = """
r0 = 2
symptomatic = 0.5
latent_days = 3
symptomatic_days = 5
asymptomatic_days = 5
days_to_icu = 4
icu_days = 8
ages = [0, 10, 65]
hospitalised = [0.02, 0.04, 0.4]
icu_if_hospitalised = 0.25
fatality = [0, 0.001, 0.05]
"""


@pytest.mark.parametrize("country", ["kenya", "japan"])
@pytest.mark.parametrize("pathogen", SOURCE)
def test_an_unchecked_epidemic_has_the_final_size_and_the_sources_deaths(country, pathogen):
    one_wave = {
        "disease.immunity_days": 1e6,
        "transmission.imports": 0,
        "vaccine.doses_per_week": 0,
    }
    scenario = st.load_country(country, pathogen, {**one_wave, "control.weeks": 78})
    summary, (r0, fatality) = st.simulate(scenario).summary, SOURCE[pathogen]

    # z = 1 − exp(−Kz), where K is the contact matrix with the source's R₀ as its spectral radius.
    contacts = np.multiply(scenario.transmission.beta, scenario.population.shares)
    generation, attack = r0 * contacts / np.abs(np.linalg.eigvals(contacts)).max(), np.ones(4)
    for _ in range(200):
        attack = 1 - np.exp(-generation @ attack)
    people = scenario.population.size * np.array(find_country(country).band_shares)
    infected = people * np.repeat(attack, [4, 6, 3, 4])
    assert summary.total_infections == pytest.approx(infected.sum(), rel=0.005)
    assert summary.deaths == pytest.approx(infected @ fatality, rel=0.005)


def test_the_list(cli):
    listed = {entry["key"]: entry["r0"] for entry in cli("pathogens", "--json").json}
    assert (len(listed), listed["influenza-1918"]) == (7, 2.5)
    assert all(st.load_country("peru", name).disease.immunity_days == 365 for name in listed)


def test_a_printed_file_is_the_same_pathogen(cli, tmp_path):
    path = write(tmp_path / "copy.toml", cli("pathogens", "SARS 2003").out, encoding="utf-16")
    assert st.load_country("peru", path) == st.load_country("peru", "sars-2003")
    assert "Our assumption" in pathogen_path("sars-2003").read_text("utf-8")


def test_a_users_bands_are_weighted_by_the_countrys_ages(tmp_path):
    scenario = st.load_country("kenya", write(tmp_path / "mine.toml", MINE))
    disease, bands = scenario.disease, find_country("kenya").band_shares
    teenagers = sum(bands[2:4]) / sum(bands[:4])
    assert scenario.name == "Kenya, mine"
    assert disease.pi_s == pytest.approx([0.005 * (1 + teenagers), 0.01, 0.01, 0.1], rel=1e-3)
    assert disease.fatality == pytest.approx([0.001 * teenagers, 0.001, 0.001, 0.05], rel=1e-3)
    # Nobody under 10 dies, so the years lost are those of ages 10-14 and 15-19.
    assert disease.years_lost[0] == pytest.approx((57.3 + 52.6) / 2, abs=0.1)
    assert (disease.immunity_days, disease.sigma) == (None, 1 / 8)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("r0 = 2", "", "lacks r0"),
        ("r0 = 2", "R0 = 2", "nearest valid one is r0"),
        ("r0 = 2", "r0 = 2,5", "not valid TOML"),
        ("r0 = 2", 'extends = "germany"', "is a scenario"),
        ("ages =", "[severity]\nages =", r"Remove the line \[severity\]"),
        ("[0, 10, 65]", "[10, 0, 65]", "rising from 0"),
        ("[0, 10, 65]", "[]", "rising from 0"),
        ("[0, 10, 65]", "[0, 65]", "hospitalised has 3 entries, but ages has 2"),
        ("0.04, 0.4]", "0.04, 40]", "hospitalised entry 3 must be a number from 0 to 1"),
        ("0.04, 0.4]", "0.04, 0.6]", r"0.6 at ages 65\+"),
        ("icu_days = 8", "icu_days = 0", "icu_days must be"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(st.InputError, match=rf"mine\.toml.*{message}"):
        st.load_country("kenya", write(tmp_path / "mine.toml", MINE.replace(old, new)))
