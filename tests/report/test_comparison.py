import subprocess
import sys

import pytest

import seitphr_tui as st
from seitphr_tui.report.comparison import assumptions, compare
from tests.cases import TIERS, germany_with


def simulated(delta, keys=None):
    return st.simulate(
        st.load_scenario("germany", {"control.weeks": 30, **(keys or {})}), delta=delta
    )


def figures(comparison):
    return {figure.key: figure for figure in comparison.figures}


def test_differences_are_from_the_first_run():
    runs = [simulated(0.8), simulated(0.9), simulated(0.4)]
    comparison = compare(runs)
    found = figures(comparison)
    # A constant δ costs 210 days of (1 − δ)².
    assert found["cost"].differences == (None, pytest.approx(-6.3), pytest.approx(67.2))
    assert found["icu_peak"].differences[2] == runs[2].icu.max() - runs[0].icu.max()
    assert found["herd_immunity_week"].differences[2] is None
    rows = {label: cells for label, *cells in comparison.figure_rows()}
    assert rows["Cost"] == ["8.4", "2.1 (−6.3, −75%)", "75.6 (+67.2, +800%)"]
    assert rows["Deepest cut in contacts"][1:] == ["10.0% (−10.0 points)", "60.0% (+40.0 points)"]
    assert rows["Weeks under measures"][1] == "30 of 30 (same)"
    assert rows["Herd immunity"][2] == "not reached"
    assert comparison.assumption_rows() == [
        ("manual_weeks", *(f"weeks 1–30: δ = {delta}" for delta in (0.8, 0.9, 0.4)))
    ]
    assert comparison.notes == ()


def test_a_change_from_nothing_has_no_percentage():
    assert figures(compare([simulated(1), simulated(0.9)]))["cost"].difference_texts[1] == "+2.1"


def test_unlike_costs_are_not_subtracted_and_unlike_spans_are_named():
    keys = {"control.strategy": "age", "control.weeks": 20, "population.size": 1e6}
    comparison = compare([simulated(0.8), simulated(0.8, keys)])
    assert figures(comparison)["cost"].differences == (None, None)
    units, lengths, people = comparison.notes
    assert "unlike units (uniform, age)" in units
    assert "30, 20 weeks" in lengths
    assert "populations differ" in people


def test_edits_and_manual_weeks_are_assumptions(germany):
    plain, edited = st.ClosedLoop(germany), st.ClosedLoop(germany)
    plain.step()
    edited.override(delta=0.5, theta=[0, 0, 0], weeks=2)
    edited.edit({"capacity.icu_beds": 8000})
    edited.step()
    assert compare([plain.run, edited.run]).assumption_rows() == [
        ("edits", "none", "from week 3: capacity.icu_beds = 8,000"),
        ("manual_weeks", "none", "weeks 1–2: δ = 0.5"),
    ]
    edited.undo(3)
    assert compare([plain.run, edited.run]).assumptions == ()


def test_a_key_that_only_one_run_sets(germany):
    dated = st.load_scenario("germany", {"start_date": "2020-03-02"})
    runs = [st.Run(germany), st.Run(dated)]
    assert compare(runs).assumption_rows() == [("start_date", "none", "2020-03-02")]
    assert ("0.19", "0.19") in [one.texts for one in assumptions(runs)]


def test_the_app_can_import_it_without_numba():
    code = "import sys, seitphr_tui.report.comparison; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_tiers_rules_and_weights_are_compared_only_where_they_are_alike():
    def tiers(**control):
        return germany_with(TIERS, strategy="tiers", weeks=6, **control)

    runs = [
        st.simulate(tiers(), tier=["Open"] * 3 + ["Closures"] * 3),
        st.simulate(tiers(health_weight=3), thresholds=[1, 2, 3, 4]),
        st.simulate(germany_with(weeks=6), delta=0.5),
    ]
    comparison = compare(runs)
    gaps = {figure.key: figure.differences for figure in comparison.figures}
    assert gaps["cost"] == (None, None, pytest.approx(42 * 0.5**2 - 21 * 0.55**2))
    assert gaps["measures_cost"][1] is not None
    assert gaps["deaths"][2] == runs[2].summary.deaths - runs[0].summary.deaths
    assert gaps["tier_changes"][2] is None
    texts = {one.key: one.texts for one in comparison.assumptions}
    assert texts["manual_weeks"][0] == "weeks 1–3: Open; weeks 4–6: Closures"
    assert texts["method"][1].startswith("The rule is Open")
