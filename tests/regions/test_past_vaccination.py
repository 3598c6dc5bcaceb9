from datetime import date, timedelta

import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.regions.past_vaccination import share_reached

pytestmark = pytest.mark.filterwarnings("ignore::seitphr_tui.errors.InputWarning")


def dated(first, counts, step=1):
    return {first + timedelta(step * at): count for at, count in enumerate(counts)}


@pytest.fixture(scope="module")
def italy():
    return st.load_country("italy", overrides={"control.weeks": 4})


def test_it_recovers_an_epidemic_among_the_vaccinated():
    keys = {"vaccine.coverage": [0.3, 0.5, 0.7, 0.8], "vaccine.immunity_days": 1e6}
    keys |= {"vaccine.doses_per_week": 0, "disease.immunity_days": 120, "initial.exposed": 30_000}
    scenario = st.load_country("italy", overrides=keys | {"control.weeks": 24})
    truth = st.simulate(scenario, delta=0.65).icu
    today = st.fit(scenario, dated(date(2027, 1, 1), truth[:141].round()))
    assert today.observed.contact_level == pytest.approx(0.65, rel=0.03)
    assert st.simulate(today, delta=0.65).icu[:29] == pytest.approx(truth[140:], rel=0.03)


def test_sixty_patients_in_2023_are_not_put_down_to_a_lockdown(italy):
    today = st.fit(italy, dated(date(2023, 1, 1), [60] * 12, 7))
    # A level series has R = 1. The vaccine leaves 30% of the risk of infection.
    contacts = np.multiply(italy.transmission.beta, italy.population.shares)
    left = contacts * (1 - 0.7 * np.array(italy.vaccine.uptake))
    r = 2.87 * max(abs(np.linalg.eigvals(left))) / max(abs(np.linalg.eigvals(contacts)))
    assert today.observed.contact_level == pytest.approx(1 / r, rel=0.03)
    assert (today.vaccine.coverage, today.vaccine.start_week) == (italy.vaccine.uptake, 1)
    assert "90% of 65+" in " ".join(today.observed.warnings)


def test_a_low_contact_level_comes_with_the_r0_that_explains_it():
    keys, icu = {"vaccine.coverage": 0}, dated(date(2023, 1, 1), [60] * 12, 7)
    today = st.fit(st.load_country("italy", overrides=keys), icu)
    assert today.observed.contact_level == pytest.approx(1 / 2.87, rel=0.03)
    [r0] = [text.partition("r0=")[2][:-1] for text in today.observed.warnings if "r0=" in text]
    again = st.fit(st.load_country("italy", overrides=keys | {"transmission.r0": r0}), icu)
    assert again.observed.contact_level == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("year", [2020, 2027])
def test_a_new_epidemic_has_no_vaccine_yet(italy, year):
    today = st.fit(italy, dated(date(year, 3, 1), [5, 9, 17, 33, 60], 7))
    assert (today.vaccine.coverage, today.vaccine.start_week) == (None, 30)
    assert f"doses start on {year}-10-18" in " ".join(today.observed.warnings)
    later = st.fit(today, dated(date(year, 4, 5), [100, 150], 7))
    assert later.vaccine.start_week == 28


def test_coverage_rises_during_2021():
    days = date(2020, 6, 1), date(2021, 5, 17), date(2022, 1, 1)
    assert [share_reached(day, date(2023, 1, 1)) for day in days] == [0, 0.5, 1]
    assert share_reached(days[1], days[1]) == share_reached(days[0], date(2020, 12, 1)) == 1
