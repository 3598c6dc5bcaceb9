import re

import pytest

import seitphr_tui as st
from seitphr_tui.report.wording import words
from seitphr_tui.report.wording.decisions import decision_text
from seitphr_tui.report.wording.outcomes import immunity_text, summary_rows
from tests.cases import SETTINGS, VACCINE, germany_with


def test_a_decision_reads_in_real_units(germany_run):
    said = decision_text(germany_run, germany_run.decisions[23])
    pattern = (
        r"Week 24: cut contacts by \d\d%, test 1\d\d,000 a day aged 15-59; ICU [\d,]+ of 10,000"
    )
    assert re.fullmatch(pattern, said)
    assert "no measures" in decision_text(germany_run, germany_run.decisions[-1])


def test_dates_are_given_where_the_scenario_has_them():
    scenario = st.load_scenario("germany", {"start_date": "2020-03-02"})
    assert words.week_text(scenario, 2) == "week 2 (2020-03-09)"


def test_herd_immunity_beyond_the_run_is_said():
    run = st.run_mpc(st.load_scenario("germany", {"control.weeks": 2}))
    assert "lies beyond week 2" in immunity_text(run)


def test_an_epidemic_that_cannot_grow_is_not_called_herd_immunity():
    run = st.run_mpc(st.load_scenario("germany", {"control.weeks": 2, "transmission.r0": 0.8}))
    assert "below 1 from the first week" in immunity_text(run)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (6.04, "6"),
        (0.26, "0.3"),
        (149_612, "150,000"),
        (999_900, "1 million"),
        (4.77e9, "4.77 billion"),
    ],
)
def test_rough_counts(value, text):
    assert words.rough_count(value) == text


def test_the_summary_names_the_order_of_doses_and_the_settings_that_were_cut():
    scenario = germany_with(VACCINE, SETTINGS, {"vaccine.start_week": 1}, weeks=2)
    cut = {"school": [0.2, 0.6]}
    rows = dict(summary_rows(st.simulate(scenario, settings=cut, doses=[[0, 0, 9], [0, 9, 0]])))
    assert rows["Vaccinated in turn"] == "60+, then 15-59"
    assert rows["Mean cut by setting"] == "home 0%, school 60%, work 0%"
