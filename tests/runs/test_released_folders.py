"""Run folders of every format, which stay as they were written, with the figures of that time."""

import csv
import json
from pathlib import Path

import pytest

import seitphr_tui as st

SAMPLES = Path(__file__).parents[1] / "samples"


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contains(new, old):
    if isinstance(old, dict):
        return all(contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == pytest.approx(old, rel=1e-12) if isinstance(old, float) else new == old


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("run-format-*")), ids=lambda path: path.name)
def test_every_sample_opens_whole(sample, tmp_path):
    st.load_run(sample).save(tmp_path)
    for name in ("weeks.csv", "days.csv"):
        for old, new in zip(rows(sample / name), rows(tmp_path / name), strict=True):
            assert old.items() <= new.items()
    old, new = (json.loads((folder / "run.json").read_text()) for folder in (sample, tmp_path))
    for part in old.keys() - {"format", "version"}:
        assert contains(new[part], old[part]), part


@pytest.mark.parametrize(
    ("sample", "least_delta", "cost"),
    [("run-format-1-noisy", 0.3, 9.16564), ("run-format-1-no-floor", 0.15463, 15.97610)],
)
def test_a_sample_resumes_to_the_figures_of_its_release(sample, least_delta, cost):
    loop = st.ClosedLoop(st.load_run(SAMPLES / sample))
    while not loop.finished:
        loop.step()
    assert loop.run.summary.min_delta == pytest.approx(least_delta, abs=2e-3)
    assert loop.run.summary.cost == pytest.approx(cost, rel=2e-3)


def test_the_sample_with_tiers_and_a_vaccine_resumes_where_it_stopped():
    loop = st.ClosedLoop(st.load_run(SAMPLES / "run-format-2"))
    before, week = loop.run.decisions[-1], loop.step()
    assert (week.tier, week.icu_cap) == ("Closures", 9000)
    assert week.vaccinated_states[0] == pytest.approx(before.vaccinated_states[-1], rel=1e-12)
    assert week.doses.sum() == pytest.approx(1e6, rel=2e-3)
