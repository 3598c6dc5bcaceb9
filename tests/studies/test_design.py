import json
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as hs
from scipy import stats

import seitphr_tui as st
from seitphr_tui.scenario.loading import preset_path
from seitphr_tui.studies.design import Draws, Grid, ScenarioSource, Spread
from seitphr_tui.studies.ranges import ensemble_of, split_values, sweep_of

GERMANY = ScenarioSource.read(preset_path("germany"), {})


@given(hs.lists(hs.lists(hs.integers(), min_size=1, max_size=4), min_size=1, max_size=4))
def test_a_grid_is_in_the_order_of_nested_loops(columns):
    grid = Grid({f"key{at}": values for at, values in enumerate(columns)})
    points = [tuple(grid.settings(index).values()) for index in range(grid.runs)]
    assert points == list(product(*columns))


_VALUES = hs.recursive(
    hs.integers() | hs.text("a,'\"[]{}\\ "), lambda inner: hs.lists(inner, max_size=3), max_leaves=6
)


@given(hs.lists(_VALUES, min_size=1, max_size=5))
def test_splitting_undoes_joining(values):
    pieces = [json.dumps(value) for value in values]
    assert split_values(",".join(pieces)) == pieces


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        ("capacity.icu_beds", " 5_000, 1e4 ", [5000, 10000.0]),
        ("capacity.icu_beds", "5000,nan", [5000, "nan"]),
        ("disease.eta_a", "1/6,0.17", ["1/6", 0.17]),
        ("control.strategy", "uniform,age", ["uniform", "age"]),
        (
            "name",
            "\"Bonn, NRW\",Côte d'Ivoire,'a,b',2020",
            ["Bonn, NRW", "Côte d'Ivoire", "a,b", "2020"],
        ),
        ("start_date", "2020-03-02,2021-01-04", ["2020-03-02", "2021-01-04"]),
        ("events", "[],[{week=3,icu_beds=9}]", [[], [{"week": 3, "icu_beds": 9}]]),
        ("world", "{severity=1.1,seed=2}", [{"severity": 1.1, "seed": 2}]),
    ],
)
def test_values_as_typed(key, typed, values):
    assert sweep_of(GERMANY, [(key, typed)]).design.vary == {key: values}


def test_a_files_r0_holds_while_a_rate_is_varied(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text('extends = "germany"\ntransmission.r0 = 3\n')
    source, settings = ScenarioSource.read(file, {}), {"disease.eta_a": 0.3}
    expected = st.load_scenario(file, settings)
    file.unlink()
    assert source.scenario(settings) == expected
    assert source.r0 == "3"


def test_a_scenario_may_be_valid_only_with_its_varied_key():
    source = ScenarioSource.read(preset_path("germany"), {"population.size": 1000})
    assert sweep_of(source, [("initial.exposed", "5,10")]).scenario.initial.exposed == 5


def test_a_draw_depends_only_on_its_seed_index_and_key():
    one, other = Spread(0.9, 1.1, whole=False), Spread(0, 1, whole=False)
    short, long = Draws(3, 7, {"a": one}), Draws(30, 7, {"b": other, "a": one})
    for index in range(3):
        assert short.settings(index).items() < long.settings(index).items()
    seeds = {Draws(9, seed, {}).settings(at)["world.seed"] for seed in range(9) for at in range(9)}
    assert len(seeds) == 81


def test_draws_are_even_and_independent():
    ranges = [("world.transmission", "0.9:1.1"), ("world.severity", "0.9:1.1")]
    draws = ensemble_of(GERMANY, [*ranges, ("world.report_delay", "1:3")], 3000, 0).design
    first, second, days, _ = zip(*(draws.settings(at).values() for at in range(3000)), strict=True)
    assert stats.kstest(first, stats.uniform(0.9, 0.2).cdf).pvalue > 0.01
    assert abs(stats.pearsonr(first, second).statistic) < 0.05
    assert {repr(day) for day in days} == {"1", "2", "3"}
    assert stats.chisquare([days.count(day) for day in (1, 2, 3)]).pvalue > 0.01
