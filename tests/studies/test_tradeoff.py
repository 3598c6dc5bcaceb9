"""The frontier's logic, on made-up problems whose answers are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from seitphr_tui.report.wording import frontier_words
from seitphr_tui.runs.summary import Summary
from seitphr_tui.studies.design import Weights
from seitphr_tui.studies.running import MOST_ADDED_WEIGHTS, runs_due
from seitphr_tui.studies.study import Study, StudyRun
from seitphr_tui.studies.tradeoff import Point, Tradeoff
from seitphr_tui.studies.weights import USUAL_WEIGHTS

YEARS_PER_LIFE_DAY = 83e6 / 365  # in germany


def explored(scenario, choose):
    """A frontier whose planner is `choose`: from a weight to days of lockdown and of life."""
    study = Study(scenario, Weights(list(USUAL_WEIGHTS), list(USUAL_WEIGHTS), True, False))
    while due := runs_due(study):
        for index in due:
            days, life = choose(study.design.weights[index])
            years = life * YEARS_PER_LIFE_DAY
            study.add(StudyRun(index, Summary(cost=days, deaths=years / 10, years_lost=years)))
    return study


def cheapest_of(plans):
    return lambda weight: min(plans, key=lambda plan: plan[0] + weight * plan[1])


def test_a_jump_is_bracketed_around_the_weight_at_which_two_plans_tie(germany):
    study = explored(germany, cheapest_of([(50, 20), (140, 2)]))
    [step] = study.tradeoff().steps
    low, high = step.weights
    assert step.is_jump
    assert low <= 90 / 18 <= high <= 1.12 * low
    assert study.design.runs == len(USUAL_WEIGHTS) + 2
    assert "the best plan jumps" in " ".join(frontier_words.findings(study))


def test_a_steep_but_smooth_curve_is_filled_in_and_has_no_jump(germany):
    plans = [(3 * cut + 0.15 * cut**2, 20 - cut) for cut in np.linspace(0, 19, 500)]
    tradeoff = explored(germany, cheapest_of(plans)).tradeoff()
    assert len(tradeoff.curve) > 4
    assert not any(step.is_wide for step in tradeoff.steps)


def test_a_mild_disease_is_followed_to_higher_weights(germany):
    study = explored(germany, cheapest_of([(0, 0.5), (100, 0.01)]))
    assert [point.days for point in study.tradeoff().curve] == [0, 100]
    assert {100, 300} < set(study.design.weights)


@given(some.integers(0, 1000))
def test_even_an_erratic_planner_gets_only_so_many_weights(germany, seed):
    random = np.random.default_rng(seed)
    study = explored(germany, lambda _: random.uniform(0, 100, 2).round(-1).tolist())
    weights, tradeoff = study.design.weights, study.tradeoff()
    assert len(set(weights)) == len(weights) <= len(USUAL_WEIGHTS) + MOST_ADDED_WEIGHTS
    assert 0 <= min(weights) <= max(weights) <= 1000
    assert all(step.extra_days > 0 and step.deaths_averted > 0 for step in tradeoff.steps)
    assert len(frontier_words.table(study)[1]) == len(weights)
    assert frontier_words.findings(study)


def test_beaten_repeated_and_cap_breaking_plans_are_kept_off_the_curve():
    lax, same, worse, broken, strict = points = [
        Point(0, 50, 1000, 10_000),
        Point(1, 50.01, 999, 9_999),
        Point(3, 90, 500, 5_000),
        Point(5, 10, 10, 100, cap_held=False),
        Point(10, 80, 400, 4_000),
    ]
    tradeoff = Tradeoff(points)
    assert (tradeoff.curve, tradeoff.same_as) == ([lax, strict], {same: lax})
    assert tradeoff.beaten_by == {worse: strict, broken: lax}
    assert tradeoff.fields(worse)["on_frontier"] is False
    assert tradeoff.fields(same) == {
        "lockdown_days": 50.01,
        "on_frontier": True,
        "next_weight": 10,
        "deaths_averted": 600,
        "years_saved": 6_000,
        "extra_lockdown_days": pytest.approx(30),
        "jump": False,
    }


def test_more_deaths_with_fewer_years_lost_is_a_choice_and_not_a_fault():
    [step] = Tradeoff([Point(0, 50, 1000, 30_000), Point(1, 60, 1100, 20_000)]).steps
    assert (step.deaths_averted, step.years_saved) == (-100, 10_000)
