import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as hs
from scipy.stats import binomtest

from seitphr_tui.control.forecast import Breach
from seitphr_tui.report.wording.study_words import verdict_sentences
from seitphr_tui.runs.summary import Summary
from seitphr_tui.studies.design import Draws
from seitphr_tui.studies.statistics import Statistics, share_interval
from seitphr_tui.studies.study import Curves, Study, StudyRun


@given(hs.integers(0, 500), hs.integers(1, 500))
def test_the_interval_is_wilsons(hits, trials):
    hits = min(hits, trials)
    expected = binomtest(hits, trials).proportion_ci(method="wilson")
    assert share_interval(hits, trials) == pytest.approx(tuple(expected), abs=1e-6)


def ensemble(scenario, beds):
    """Run n costs n and peaks at n beds; 90 and above break the ICU cap, and 0 the test cap."""
    study = Study(scenario, Draws(102, 0, {}))
    for n in range(101):
        cap = "icu" if n >= 90 else "tests" if n == 0 else None
        breaches = (Breach(cap, 1, 0, 1, 1, n or 900, 89),) if cap else ()
        summary = Summary(cost=n, icu_peak=n, cap_held=not cap, breaches=breaches)
        curves = Curves(np.array([n, 2.0 * n]), np.full(2, beds(n)), np.full(2, n / 100))
        study.add(StudyRun(n, summary, "uniform", curves))
    study.add(StudyRun(101, error="no luck"))
    return study


def test_shares_and_quantiles_leave_out_failed_runs(germany):
    study = ensemble(germany, lambda n: 89.0)
    statistics = Statistics.of(study)
    document = statistics.as_json()
    assert document["cap_held_share"] == 89 / 101
    assert document["icu_cap_held_share"] == 90 / 101
    assert document["quantiles"]["cost"] == {"p5": 5, "p25": 25, "p50": 50, "p75": 75, "p95": 95}
    assert statistics.icu_fan.bands[:, 1].tolist() == [10, 50, 100, 150, 190]
    assert statistics.icu_fan.highest.tolist() == [100, 200]
    text = " ".join(verdict_sentences(study, statistics))
    assert "held in 89 of 101 runs (88%)" in text
    assert "Run 101 was the worst" in text


def test_runs_with_unlike_beds_are_drawn_as_a_share_of_their_own(germany):
    fan = Statistics.of(ensemble(germany, lambda n: 4.0 * max(n, 1))).icu_fan
    assert fan.bands.tolist() == [[25, 50]] * 5
    assert fan.cap.tolist() == [100, 100]
