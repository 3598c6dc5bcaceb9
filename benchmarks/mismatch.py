"""Holding the cap when the model is wrong: the learning controller beside four other policies.

The estimator and the threshold rule were tuned on seeds below 300. These worlds start at 1000.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import seitphr_tui as st
from benchmarks.epidemics import NAMES, epidemic
from seitphr_tui.control.briefing import ReportFeedback
from seitphr_tui.model.measures import Measures
from seitphr_tui.model.parameters import Model
from seitphr_tui.runs.decision import Decision
from seitphr_tui.runs.plant import Plant
from seitphr_tui.scenario.building import changed
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items

TUNING_SEEDS = range(10)
SEEDS = {"state": range(1000, 1040), "reports": range(1000, 1200)}
OTHER_SEEDS = range(1000, 1020)  # for the epidemics on which nothing was tuned
CAUTION_SEEDS = range(1000, 1050)
JUMP = 0.25  # a move of δ from one week to the next


class Rule(NamedTuple):
    """Tighten to `delta` and test above one share of the ICU cap; relax fully below another."""

    delta: float
    tighten: float
    relax: float


class Result(NamedTuple):
    cost: float
    icu_peak: float
    icu_held: bool
    tests_held: bool
    largest_move: float  # of δ from one week to the next, once the ICU is half full


def world_keys(feedback: str, seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    keys = {"control.feedback": feedback, "world.transmission": random.uniform(0.9, 1.1)}
    if feedback == "reports":
        keys |= {"world.severity": random.uniform(0.8, 1.2), "world.seed": seed}
        keys |= {"world.report_noise": 0.05, "world.report_delay": 3}
    return keys


Policy = Callable[[st.Scenario], st.Run]


def informed(scenario: st.Scenario) -> st.Run:
    """The same MPC, with the world's parameters as its model and the true state each week."""
    world = scenario.world
    model = Model.of(scenario).with_severity(world.severity)
    truth = {f"disease.pi_{course}": model.pi[:, at] for at, course in enumerate("sma")}
    truth["transmission.beta"] = world.transmission * model.beta
    exact = {"world.transmission": 1, "world.severity": 1, "control.feedback": "state"}
    return st.run_mpc(changed(scenario, truth | exact))


def closed_loop(settings: dict[str, Any], scenario: st.Scenario) -> st.Run:
    return st.run_mpc(changed(scenario, settings))


def open_loop(scenario: st.Scenario) -> st.Run:
    return st.solve_open_loop(changed(scenario, {"control.feedback": "state"}))


def threshold(rule: Rule, scenario: st.Scenario) -> st.Run:
    world, tight = Plant(scenario), False
    decisions: list[Decision] = []
    for _ in range(scenario.control.weeks):
        seen = world.feedback(decisions)
        if isinstance(seen, ReportFeedback):
            beds = seen.reports[-3:, 0].mean() if len(seen.reports) else 0.0
        else:
            beds = decisions[-1].icu[-1] if decisions else 0.0
        tight = beds > scenario.capacity.icu_beds * (rule.relax if tight else rule.tighten)
        factors = np.full((3, 3), rule.delta if tight else 1.0)
        theta = np.array([0, 0.01 * tight, 0])
        measures = Measures(factors=factors[None], theta=theta[None])
        decisions.append(world.step(decisions, measures, "manual", rationed=True))
    return st.Run(scenario, tuple(decisions))


def outcome(policy: Policy, feedback: str, seed: int, name: str = "germany") -> Result:
    run = policy(epidemic(name, world_keys(feedback, seed)))
    broken = {breach.cap for breach in run.summary.breaches}
    moves = np.abs(np.diff([week.delta for week in run.decisions]))
    filling = int(np.argmax(run.icu > run.decisions[0].icu_cap / 2)) // 7
    held = ("icu" not in broken, "tests" not in broken)
    return Result(run.summary.cost, run.summary.icu_peak, *held, moves[filling:].max())


def outcomes(policy: Policy, feedback: str, seeds: range, name: str = "germany") -> Any:
    """(fields of Result, seeds)."""
    found = [
        result
        for _, result in sorted(map_items(partial(outcome, policy, feedback, name=name), seeds))
    ]
    if failures := [result for result in found if isinstance(result, Failure)]:
        raise RuntimeError(failures[0].message)
    return np.array(found, dtype=float).T


def tuning_cost(feedback: str, rule: Rule) -> float:
    results = [outcome(partial(threshold, rule), feedback, seed) for seed in TUNING_SEEDS]
    return sum(result.cost if result.icu_held else np.inf for result in results)


def best_rule(feedback: str) -> Rule:
    """The cheapest rule on a grid that holds the cap in every tuning world."""
    grid = product((0.1, 0.25, 0.35, 0.45), (0.05, 0.1, 0.15, 0.2, 0.3), (0.6, 1.0))
    rules = [Rule(delta, level, level * share) for delta, level, share in grid]
    costs = dict(map_items(partial(tuning_cost, feedback), rules))
    return rules[min(costs, key=costs.__getitem__)]


def print_row(name: str, results: Any, informed_costs: Any) -> None:
    costs, peaks, icu_held, tests_held, moves = results
    base = informed_costs[: len(costs)]
    print(
        f"{name:34}{len(costs):7}{icu_held.mean():10.1%}{tests_held.mean():11.1%}"
        f"{costs.mean() / base.mean() - 1:+11.1%}{(costs / base).max() - 1:+9.1%}"
        f"{peaks.max():11,.0f}{(moves > JUMP).mean():9.1%}",
        flush=True,
    )


def main() -> None:
    for feedback, seeds in SEEDS.items():
        rule = best_rule(feedback)
        print(f'\nfeedback = "{feedback}"; {rule}')
        print(f"{'':34} worlds  ICU held tests held  mean cost    worst   peak ICU   jumped")
        best = outcomes(informed, feedback, seeds)
        print_row("informed", best, best[0])
        policies = {
            "learning (the default)": partial(closed_loop, {}),
            "not learning": partial(closed_loop, {"control.learning": False}),
            "open-loop plan": open_loop,
            "threshold rule": partial(threshold, rule),
        }
        for name, policy in policies.items():
            print_row(name, outcomes(policy, feedback, seeds), best[0])
    for caution in (0, 1, 2, 5):
        policy = partial(closed_loop, {"control.caution": caution})
        print_row(f"caution {caution}", outcomes(policy, "reports", CAUTION_SEEDS), best[0])
    for name, feedback in product(NAMES[1:], SEEDS):
        best = outcomes(informed, feedback, OTHER_SEEDS, name)
        learning = outcomes(partial(closed_loop, {}), feedback, OTHER_SEEDS, name)
        print_row(f"{name}, {feedback}", learning, best[0])
