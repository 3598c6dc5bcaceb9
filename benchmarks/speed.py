"""Ours against do-mpc and CasADi, on the same problems in the same run.

Set-up and compiling are untimed for everyone. Our time covers everything a run does: planning,
verifying, the RK45 epidemic and the record. A peer's covers its solves and an RK4 epidemic.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import seitphr_tui as st
from benchmarks.peer_model import PeerModel, peer_model
from benchmarks.peers import Planner, Setup, do_mpc_planner
from benchmarks.scaling import measure

EARLY_WEEKS = 30
COST_TOLERANCE = CAP_TOLERANCE = 1e-3
_QUICK_SECONDS, _REPEATS = 3.0, 5
UNIFORM = st.load_scenario("germany")
AGE = st.load_scenario("germany", {"control.strategy": "age", "control.contact_floor": 0.312})


class Timing(NamedTuple):
    seconds: float
    early_seconds: float
    cost: float
    caps_held: bool


def timed(run: Callable[[], Timing]) -> Timing:
    """One run of a slow contender; the median of five more of a quick one."""
    first = run()
    if first.seconds > _QUICK_SECONDS:
        return first
    timings = [run() for _ in range(_REPEATS)]
    seconds, early = (statistics.median(each[field] for each in timings) for field in (0, 1))
    return timings[0]._replace(seconds=seconds, early_seconds=early)


def our_closed_loop(scenario: st.Scenario) -> Timing:
    started, times = time.perf_counter(), []
    loop = st.ClosedLoop(scenario)
    while not loop.finished:
        loop.step()
        times.append(time.perf_counter() - started)
    summary = loop.run.summary
    return Timing(times[-1], times[EARLY_WEEKS - 1], summary.cost, summary.cap_held)


def our_open_loop(scenario: st.Scenario) -> Timing:
    started = time.perf_counter()
    summary = st.solve_open_loop(scenario).summary
    return Timing(time.perf_counter() - started, 0, summary.cost, summary.cap_held)


def peer_run(model: PeerModel, make_planner: Callable[[], Planner], closed: bool) -> Timing:
    planner, state = make_planner(), model.start
    started, times, cost, highest = time.perf_counter(), [], 0.0, 0.0
    whole_plan = None if closed else planner(state)
    for week in range(UNIFORM.control.weeks):
        controls = planner(state)[0] if whole_plan is None else whole_plan[week]
        state, week_cost, usage = model.closed_loop_step(state, controls)
        cost, highest = cost + week_cost, max(highest, usage)
        times.append(time.perf_counter() - started)
    return Timing(times[-1], times[EARLY_WEEKS - 1] * closed, cost, highest <= 1 + CAP_TOLERANCE)


def compare(title: str, scenario: st.Scenario, closed: bool, setups: list[Setup]) -> bool:
    """Print a table, and say whether every peer reached our cost."""
    model, control = peer_model(scenario), scenario.control
    weeks = control.horizon if closed else control.weeks
    peers = {str(setup): partial(setup.planner, model, weeks, closed) for setup in setups}
    if closed:
        peers["do-mpc"] = partial(do_mpc_planner, model, weeks)
    run_ours = partial(our_closed_loop if closed else our_open_loop, scenario)
    run_ours()
    print(f"\n{title}\n{'':30}{'cost':>9}{'seconds':>9}{'ratio':>8}{'first 30 weeks':>16}")
    ours = timed(run_ours)
    print(f"{'seitphr-tui':30}{ours.cost:9.4f}{ours.seconds:9.3f}", flush=True)
    agreed = ours.caps_held
    for name, make_planner in peers.items():
        theirs = timed(partial(peer_run, model, make_planner, closed))
        agrees = theirs.caps_held and abs(theirs.cost / ours.cost - 1) <= COST_TOLERANCE
        agreed &= agrees
        early = f"{theirs.early_seconds / ours.early_seconds:15.1f}×" if closed else ""
        print(
            f"{name:30}{theirs.cost:9.4f}{theirs.seconds:9.3f}{theirs.seconds / ours.seconds:7.1f}×"
            f"{early}{'' if agrees else '  DISAGREES'}",
            flush=True,
        )
    return agreed


def main() -> None:
    ipopt, compiled_ipopt = Setup("ipopt", compiled=False), Setup("ipopt", compiled=True)
    ported = Setup("sqpmethod", compiled=True)
    fatrop = [Setup("fatrop", compiled=False), Setup("fatrop", compiled=True)]
    agreed = [
        compare("Closed loop, uniform, K = 12", UNIFORM, True, [ported, compiled_ipopt, *fatrop]),
        compare("Closed loop, age, K = 12", AGE, True, []),
        compare("Open loop, uniform", UNIFORM, False, [ipopt, compiled_ipopt]),
        compare("Open loop, age", AGE, False, [ipopt, compiled_ipopt]),
    ]
    print(f"\nPeak memory of `seitphr-tui --batch`: {measure('--batch').megabytes:.0f} MB")
    if not all(agreed):
        raise SystemExit("A peer reached another cost, or broke a cap: its ratio means nothing.")
