import pytest

import seitphr_tui as st
from tests.regions.helpers import day, epidemic, write

FIT = ("fit", "--icu", "icu.csv", "--out", "today.toml")


@pytest.fixture(scope="module")
def icu(germany):
    return epidemic(germany, [1.0] * 7 + [0.3] * 8 + [0.6] * 7)[:, 6].sum(axis=1).round()


@pytest.fixture(autouse=True)
def rows(tmp_path, icu):
    rows = [["date", "icu"], *([day(at), count] for at, count in enumerate(icu))]
    write(tmp_path / "icu.csv", rows)
    return rows


def test_the_next_command_plans_from_the_last_day(cli, germany, icu):
    fit = cli(*FIT, "--json").json
    assert (fit["date"], fit["icu_observed"]) == (str(day(154)), icu[-1])
    assert fit["icu_fitted"] == pytest.approx(icu[-1], rel=0.01)
    assert fit["fit_error"] < 0.01

    today = st.load_scenario("today.toml")
    assert today.start_date == day(154)
    assert today.transmission == germany.transmission
    assert today.observed.icu == tuple(icu)
    assert today.observed.contact_level == pytest.approx(0.6, rel=0.04)
    assert cli("--batch", "--scenario", "today.toml", "--weeks", 10, "--out", "plan").status == 0
    assert st.load_run("plan").icu[0] == pytest.approx(fit["icu_fitted"])


def test_it_says_what_it_cannot_determine(cli):
    printed = " ".join(cli(*FIT, "--set", "transmission.r0=1.3").out.split())
    assert "ICU data alone cannot tell" in printed
    assert "grows faster than this β allows" in printed


def test_until_is_the_same_as_a_shorter_file(cli, tmp_path, rows):
    until = cli(*FIT, "--until", day(99), "--json").json
    write(tmp_path / "icu.csv", rows[:101])
    assert until == cli(*FIT, "--force", "--json").json
    assert until["date"] == str(day(99))


def test_a_fitted_scenario_is_brought_up_to_date_by_a_short_file(cli, tmp_path, rows):
    whole = cli(*FIT[:-1], "whole.toml", "--json").json
    cli(*FIT, "--until", day(126))
    write(tmp_path / "icu.csv", [rows[0], *rows[120:]])
    again = cli(*FIT, "--scenario", "today.toml", "--force", "--json").json
    assert again["immune_share"] == whole["immune_share"]
    assert st.load_scenario("today.toml") == st.load_scenario("whole.toml")


def test_dated_events_keep_their_dates(cli):
    events = "events=[{week=2,icu_beds=7000},{week=5,icu_beds=8000},{week=30,icu_beds=9000}]"
    cli(*FIT, "--set", f"start_date={day(0)}", "--set", events)
    moved = st.load_scenario("today.toml").events
    assert [(event.week, event.icu_beds) for event in moved] == [(1, 8000), (8, 9000)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--until", "03/04/2021"), "--until"),
        (("--until", day(3)), "icu.csv: The series has 4 values"),
        (("--column", "beds"), "no column 'beds'"),
        (("--where", "region"), "--where"),
        (("--set", "population.size=50000"), "ICU admissions"),
    ],
)
def test_bad_input(cli, tmp_path, flags, message):
    result = cli(*FIT, *flags, "--json")
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert not (tmp_path / "today.toml").exists()
