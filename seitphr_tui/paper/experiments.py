"""The experiments of the paper's sections 3 and 4: the runs that each needs, and its judge."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Literal

import msgspec

from seitphr_tui.model.parameters import Model
from seitphr_tui.paper import statements_mpc, statements_open_loop
from seitphr_tui.paper.statement import CONSTANT_WEEKS, Runs, Statement
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from seitphr_tui.studies.workers.warm_up import load_solver

_YEAR = 52


@dataclass(frozen=True)
class Scale:
    """The values that the experiments go through; the paper gives most only in its figures.

    Capacities are factors on the scenario's own, and each list holds 1 and 2.
    """

    deltas: tuple[float, ...] = (0.4, 0.45, 0.5, 0.55, 0.6)
    horizons: tuple[int, ...] = (2, 3, 6, 8, 12, 26, 52)
    test_factors: tuple[float, ...] = (1, 2, 5, 10)
    test_horizons: tuple[int, ...] = (3, 12, 26)
    bed_factors: tuple[float, ...] = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4)
    bed_test_factors: tuple[float, ...] = (0.5, 1, 2)


SCALE = Scale()


@dataclass(frozen=True)
class Case:
    """One run. Equal cases of different experiments are computed once."""

    method: Literal["mpc", "open_loop", "constant", "largest_constant"]
    scenario: Scenario
    delta: float = 1.0  # of a constant case, which lifts it after `CONSTANT_WEEKS`


@dataclass(frozen=True)
class Experiment:
    name: str  # also that of its figure
    section: str
    title: str
    cases: Mapping[Any, Case]
    judge: Callable[[Runs], Iterable[Statement]]


def experiments(base: Scenario, scale: Scale) -> list[Experiment]:
    def case(method: Any, beds: float = 1, tests: float = 1, **control: Any) -> Case:
        keys = {
            "capacity.icu_beds": beds * base.capacity.icu_beds,
            "capacity.tests_per_week": tests * base.capacity.test_budget,
            "control": control,
        }
        return Case(method, changed(base, keys))

    free = case("constant", weeks=_YEAR)
    released = case("constant", weeks=CONSTANT_WEEKS + 2 * _YEAR)
    uniform, age = case("open_loop"), case("open_loop", strategy="age")
    return [
        Experiment(
            "no-measures",
            "3",
            "No measures",
            {"groups": free, "merged": replace(free, scenario=merged(free.scenario))},
            statements_open_loop.no_measures,
        ),
        Experiment(
            "testing",
            "4.1",
            "Testing alone",
            {"testing": case("open_loop", strategy="testing")},
            statements_open_loop.testing_alone,
        ),
        Experiment(
            "constant",
            "4.2",
            "Constant distancing, and its release",
            {
                "largest": case("largest_constant", weeks=CONSTANT_WEEKS),
                **{delta: replace(released, delta=delta) for delta in scale.deltas},
            },
            statements_open_loop.constant_distancing,
        ),
        Experiment(
            "uniform",
            "4.2",
            "Optimal uniform distancing",
            {"uniform": uniform},
            statements_open_loop.uniform_distancing,
        ),
        Experiment(
            "age",
            "4.3",
            "Optimal distancing by age",
            {"uniform": uniform, "age": age},
            statements_open_loop.distancing_by_age,
        ),
        Experiment(
            "horizons",
            "4.4",
            "MPC with horizons of K weeks",
            {"open": age, **{k: case("mpc", strategy="age", horizon=k) for k in scale.horizons}},
            statements_mpc.horizons,
        ),
        Experiment(
            "tests",
            "4.5",
            "More tests",
            {
                (horizon, tests): case("mpc", tests=tests, horizon=horizon)
                for horizon in scale.test_horizons
                for tests in scale.test_factors
            },
            statements_mpc.more_tests,
        ),
        Experiment(
            "beds",
            "4.5",
            "More beds",
            {
                (tests, beds): case("mpc", beds, tests, strategy="age")
                for tests in scale.bed_test_factors
                for beds in scale.bed_factors
            },
            statements_mpc.more_beds,
        ),
    ]


def merged(scenario: Scenario) -> Scenario:
    """The same people as one group, with their mean contacts and their mean course of disease."""
    model = Model.of(scenario)
    severe, mild, asymptomatic = (model.shares @ model.pi).tolist()
    return changed(
        scenario,
        {
            "population": {"groups": ["all"], "shares": [1]},
            "transmission.beta": [[model.shares @ model.beta @ model.shares]],
            "disease": {"pi_s": [severe], "pi_m": [mild], "pi_a": [asymptomatic]},
        },
    )


def distinct_cases(planned: Sequence[Experiment]) -> list[Case]:
    return list(dict.fromkeys(case for one in planned for case in one.cases.values()))


def run_cases(cases: Sequence[Case], **workers: Any) -> Generator[tuple[Case, Run | Failure]]:
    with closing(map_items(_run_case, cases, **workers)) as outcomes:
        for position, outcome in outcomes:
            yield cases[position], outcome


def _run_case(case: Case) -> Run:
    load_solver()
    from seitphr_tui.runs.constant_delta import largest_constant_delta
    from seitphr_tui.runs.whole_runs import run_mpc, simulate, solve_open_loop

    scenario = case.scenario
    if case.method == "largest_constant":
        return simulate(scenario, delta=largest_constant_delta(scenario) or 0.0)
    if case.method == "constant":
        weeks = range(scenario.control.weeks)
        return simulate(scenario, delta=[case.delta if w < CONSTANT_WEEKS else 1 for w in weeks])
    run = solve_open_loop(scenario) if case.method == "open_loop" else run_mpc(scenario)
    # The forecasts are most of a run's size, and no statement reads them.
    lean = (msgspec.structs.replace(week, forecast=None) for week in run.decisions)
    return replace(run, decisions=tuple(lean))


@dataclass(frozen=True)
class Finding:
    """An experiment with its runs and verdicts. If a run failed it has no runs, and says why."""

    experiment: Experiment
    runs: Runs
    statements: list[Statement]


def findings(
    planned: Sequence[Experiment], outcomes: Mapping[Case, Run | Failure]
) -> list[Finding]:
    """Judge each experiment whose runs have all ended."""
    found = []
    for experiment in planned:
        own = {key: outcomes.get(case) for key, case in experiment.cases.items()}
        runs = {key: run for key, run in own.items() if isinstance(run, Run)}
        if failure := next((one for one in own.values() if isinstance(one, Failure)), None):
            unjudged = Statement(experiment.title, f"A run failed. {failure.message}", "", None)
            found.append(Finding(experiment, {}, [unjudged]))
        elif len(runs) == len(own):
            found.append(Finding(experiment, runs, list(experiment.judge(runs))))
    return found
