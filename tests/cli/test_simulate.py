import shutil

import numpy as np
import pytest

import seitphr_tui as st
from tests.regions.helpers import epidemic, write, write_workbook


def test_no_measures_gives_the_reference_figures(cli):
    result = cli("simulate", "--json")
    assert (result.status, result.json["cap_held"]) == (0, False)
    assert result.json["icu_peak"] == pytest.approx(122_110, rel=2e-4)
    assert result.json["largest_constant_delta"] == pytest.approx(0.4865, abs=1e-4)
    assert "is 0.4865" in " ".join(cli("simulate").out.split())


def test_lifting_brings_a_second_wave(cli, germany):
    assert cli("simulate", "--delta", 0.48, "--json").json["cap_held"]
    cli("simulate", "--delta", 0.48, "--lift-after", 20, "--weeks", 40, "--out", "run")
    expected = epidemic(germany, [0.48] * 20 + [1] * 20)[:, 6].sum(axis=1)
    np.testing.assert_allclose(st.load_run("run").icu, expected, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("strategy", ["uniform", "age", "testing"])
def test_our_own_weeks_reproduce_the_run(cli, strategy):
    scenario = ("--set", "transmission.beta=[[0.5,0.6,0],[0.3,0.63,0.29],[0,0.2,0.18]]")
    scenario += ("--set", "control.contact_floor=0.25", "--set", "start_date=2020-03-02")
    ran = cli("--batch", *scenario, "--strategy", strategy, "--weeks", 18, "--out", "a", "--json")
    shutil.copy("a/weeks.csv", "copy.csv")
    named = ("--strategy", strategy) * (strategy == "testing")
    for words in (("a/weeks.csv",), ("copy.csv", *scenario, *named)):
        again = cli("simulate", "--schedule", *words, "--out", "b", "--force", "--json").json
        for key in ("cost", "weeks", "min_delta", "tests_peak"):
            assert again[key] == pytest.approx(ran.json[key], rel=1e-9)
        assert (again["cap_held"], again["strategy"]) == (ran.json["cap_held"], strategy)
        np.testing.assert_allclose(st.load_run("b").people, st.load_run("a").people, rtol=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "week,delta,theta_2\n3,0.5,0.002\n5,0.75,0\n",
        "My plan\n\nWeek;Delta;Theta 15-59;Note\n5;0,75;0;easing\n3;0,5;0,002;closing\n",
        "weeks,δ,θ2\n3-4,50%,0.2%\n5-6,75%,0\n",
        "delta,theta_2\n1,0\n1,\n0.5,0.002\nNA,0.002\n0.75,0\n",
        "date,delta,theta_2\n16.03.2020,0.5,0.002\n30.03.2020,0.75,0\n",
        [["week", "delta", "theta_2"], [3, 0.5, 0.002], [5, 0.75, 0]],
    ],
)
def test_typed_schedules(cli, tmp_path, text):
    path = tmp_path / "plan"
    write(path, text) if isinstance(text, str) else write_workbook(path, Plan=text)
    cli(
        "simulate", "--schedule", path, "--weeks", 6, "--set", "start_date=2020-03-02", "--out", "r"
    )
    weeks = st.load_run("r").decisions
    assert [week.delta for week in weeks] == [1, 1, 0.5, 0.5, 0.75, 0.75]
    assert [week.theta.tolist() for week in weeks] == [
        [0, t, 0] for t in (0, 0, 0.002, 0.002, 0, 0)
    ]


def test_a_long_schedule_lengthens_the_run(cli, tmp_path):
    write(tmp_path / "plan.csv", "week,delta\n1,0.4\n120,0.5\n")
    assert cli("simulate", "--schedule", "plan.csv", "--json").json["weeks"] == 120


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,delta\n1,0.5\n2,60\n", "row 3: column 'delta' is 60"),
        ("week,delta\n0,0.5\n2,0.6\n", "row 2: weeks run from 1"),
        ("week,delta\n1,0.5\n1,0.6\n", "row 3: week 1 is given twice"),
        ("week,delta\n1,0.5\n2.5,0.6\n", "row 3: '2.5' is not a week"),
        ("week,detla\n1,0.5\n", "none of its columns is a control"),
        ("week,theta_4\n1,0.5\n", "no group of this scenario"),
        ("day,delta\n1,0.5\n30,1\n", "no column of weeks"),
        ("date,delta\n2020-03-02,0.5\n", "start_date"),
        ("week,beta_1_1\n1,0.5\n", "beta_3_3"),
    ],
)
def test_bad_schedules(cli, tmp_path, text, message):
    result = cli("simulate", "--schedule", write(tmp_path / "plan.csv", text))
    assert (result.status, message in result.err) == (2, True), result.err


def test_beta_columns_must_agree_with_delta_and_the_scenario(cli, tmp_path):
    cli("simulate", "--delta", 0.5, "--weeks", 3, "--out", "a")
    assert (
        "the scenario that it was made for"
        in cli("simulate", "--preset", "italy", "--schedule", "a/weeks.csv").err
    )
    edited = (tmp_path / "a/weeks.csv").read_text().replace("\n2,0.5,", "\n2,0.7,")
    assert (
        "row 3: delta is 0.7"
        in cli("simulate", "--schedule", write(tmp_path / "e.csv", edited)).err
    )


@pytest.mark.parametrize(
    "flags",
    [
        ("--delta", 1.5),
        ("--lift-after", 3),
        ("--delta", 0.5, "--lift-after", 104),
        ("--where", "a=b"),
    ],
)
def test_bad_flags(cli, flags):
    result = cli("simulate", *flags)
    assert (result.status, flags[-2] in result.err) == (2, True)
