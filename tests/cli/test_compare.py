import csv
from pathlib import Path

import pytest

import seitphr_tui as st
from tests.studies.helpers import SAMPLES


def save(folder, delta, keys=None):
    scenario = st.load_scenario("germany", {"control.weeks": 10, **(keys or {})})
    st.simulate(scenario, delta=delta).save(folder)


def test_figures_differences_and_assumptions(cli):
    save("a", 0.8)
    save("=b", 0.9, {"capacity.icu_beds": 8000, "name": "[/bold] :smile:"})
    document = cli("compare", "a", "=b/run.json", "--json", "--out", "both.csv").json
    assert [run["folder"] for run in document["runs"]] == ["a", "=b"]
    assert document["runs"][1]["differences"]["cost"] == pytest.approx(70 * (0.01 - 0.04))
    assert document["assumptions"]["capacity.icu_beds"] == [10000, 8000]
    assert "disease.gamma" not in document["assumptions"]
    rows = list(csv.DictReader(Path("both.csv").read_text().splitlines()))
    row = rows[len(rows) // 2]
    assert (row["folder"], row["figure"]) == ("'=b", "cost")
    assert float(row["difference"]) == document["runs"][1]["differences"]["cost"]

    shown = cli("compare", "a", "=b")
    assert shown.status == 0
    for text in ("−2.1, −75%", "capacity.icu_beds", "8,000", "[/bold] :smile:"):
        assert text in shown.out
    assert "--force" in cli("compare", "a", "=b", "--out", "both.csv").err
    assert "same assumptions" in cli("compare", "a", "a").out


def test_many_runs_all_show_in_a_narrow_window(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for cut in range(1, 7):
        save(f"r{cut}", 1 - cut / 10)
    lines = cli("compare", *(f"r{cut}" for cut in range(1, 7))).out.splitlines()
    cuts = {word for line in lines if line.startswith("Deepest") for word in line.split()[4:]}
    assert cuts == {f"{cut}0.0%" for cut in range(1, 7)}


def test_values_that_differ_only_in_a_late_digit_show_it(cli):
    save("a", 1)
    save("b", 1, {"disease.gamma": 0.190000001})
    assert "0.190000001" in cli("compare", "a", "b").out


def test_bad_input(cli, germany):
    save("a", 1)
    st.Run(germany).save("empty")
    for folders, message in [
        (["a"], "at least two"),
        (["a", "nowhere"], "nowhere"),
        (["a", "empty"], "no week yet"),
        (["a", SAMPLES / "ensemble-1"], "Use report"),
        (["a"] * 27, "limit of 26"),
    ]:
        result = cli("compare", *folders)
        assert (result.status, result.out) == (2, "")
        assert message in result.err
