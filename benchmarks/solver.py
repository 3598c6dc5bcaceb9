"""The solver on seeded random scenarios, judged by an independent model.

Seeds below 500 draw the paper's model. The others add vaccines, waning, seasons, health weights,
settings and tiers. `python -m benchmarks.solver 500 540` runs the seeds from 500 to 539.
"""

import argparse
import time
from collections import Counter

import seitphr_tui as st
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from tests.random_scenarios import draw, faults

SEEDS = range(600)


def trial(seed: int) -> tuple[float, Counter[str], list[str]]:
    started = time.perf_counter()
    run = st.run_mpc(draw(seed))
    seconds = time.perf_counter() - started
    return seconds, Counter(week.status for week in run.decisions), faults(run)


def main(seeds: range = SEEDS) -> None:
    statuses: Counter[str] = Counter()
    seconds, failed = {}, 0
    for position, outcome in map_items(trial, seeds):
        seed = seeds[position]
        if isinstance(outcome, Failure):
            found = [outcome.message]
        else:
            seconds[seed], counts, found = outcome
            statuses += counts
        failed += bool(found)
        for fault in found:
            print(f"seed {seed}: {fault}", flush=True)
    ranked = sorted(seconds, key=seconds.__getitem__)
    print(f"{failed} of {len(seeds)} scenarios failed. Decisions: {dict(statuses)}")
    slowest = ", ".join(f"{seconds[seed]:.0f} s (seed {seed})" for seed in ranked[:-4:-1])
    if ranked:
        print(f"A run: median {seconds[ranked[len(ranked) // 2]]:.1f} s; slowest {slowest}")
    if failed:
        raise SystemExit(1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.solver", description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=SEEDS.start)
    parser.add_argument("end", type=int, nargs="?", default=SEEDS.stop)
    arguments = parser.parse_args()
    # The workers do not run this script, so they need its functions under the module's own name.
    from benchmarks import solver

    solver.main(range(arguments.first, arguments.end))
