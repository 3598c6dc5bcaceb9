import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import seitphr_tui as st
from seitphr_tui.paper import experiments
from seitphr_tui.studies.workers.failure import Failure

CHEAP = experiments.Scale(
    deltas=(0.45, 0.5),
    horizons=(2, 3, 12),
    test_factors=(1, 2),
    test_horizons=(12,),
    bed_factors=(1, 2, 3),
    bed_test_factors=(1, 2),
)
# These need the longest horizon or the fewest beds, which the cheap scale leaves out.
OUT_OF_REACH = ("A long horizon", "Every bed counts", "Halving or doubling", "With too few beds")


@pytest.fixture(autouse=True)
def cheap(monkeypatch):
    monkeypatch.setattr(experiments, "SCALE", CHEAP)


def test_two_statements_do_not_come_out_and_each_experiment_has_its_figure(cli):
    result = cli("reproduce", "--json", "--jobs", 2)
    assert result.status == 0
    statements = [s for s in result.json["statements"] if not s["paper"].startswith(OUT_OF_REACH)]
    testing, horizon = (statement for statement in statements if not statement["agrees"])
    assert ("12 million" in testing["paper"], testing["ours"]) == (True, "10.5 million")
    assert horizon["ours"].startswith("K = 3, 12 cost 10.6")
    assert "0.4865" in [statement["ours"] for statement in statements]

    assert len(result.json["figures"]) == len({s["experiment"] for s in statements}) == 8
    for figure in result.json["figures"]:
        coloured = np.ptp(imread(figure)[..., :3], axis=-1) > 0.3
        assert coloured.mean() > 0.002
    rows = csv.DictReader(Path("reproduction/statements.csv").read_text("utf-8").splitlines())
    assert [r["agrees"] == "true" for r in rows] == [s["agrees"] for s in result.json["statements"]]
    assert "--force" in cli("reproduce").err


def test_ctrl_c_keeps_the_finished_experiments_and_a_failed_run_is_no_verdict(cli, monkeypatch):
    def two_experiments(cases, **_):
        yield from ((case, st.simulate(case.scenario)) for case in cases[:2])
        yield cases[2], Failure("No luck.")
        raise KeyboardInterrupt

    monkeypatch.setattr(experiments, "run_cases", two_experiments)
    result = cli("reproduce", "--out", "part")
    assert result.status == 130
    for text in ("on day 122", "on day 130", "No luck.", "3 of 4 statements"):
        assert text in result.out
    assert {path.name for path in Path("part").iterdir()} == {"no-measures.png", "statements.csv"}


def test_every_verdict_is_no_for_some_other_epidemic(germany):
    def simulated(keys, **controls):
        return st.simulate(st.load_scenario("germany", {"control.weeks": 160, **keys}), **controls)

    stand_ins = [
        simulated({"transmission.r0": 1.5}, delta=0.9),
        simulated({"capacity.tests_per_week": 1e9}, delta=0.45),
        simulated({"transmission.r0": 4}, delta=0.9, theta=[0.001, 0, 0]),
    ]
    planned = experiments.experiments(germany, CHEAP)
    verdicts = {}
    for turn in range(len(stand_ins)):
        cases = experiments.distinct_cases(planned)
        for period in (1, 2, 3):
            runs = {case: stand_ins[(turn + at % period) % 3] for at, case in enumerate(cases)}
            with np.errstate(all="ignore"):
                found = experiments.findings(planned, runs)
            for statement in (statement for one in found for statement in one.statements):
                verdicts.setdefault(statement.paper, set()).add(statement.agrees)
    assert len(verdicts) == 31
    assert [paper for paper, seen in verdicts.items() if False not in seen] == []
