"""Plan every country with one pathogen, and twenty with all seven, under uniform and tiers.

Each plan is replayed with the tests' own SciPy model. A plan is at fault if it crashes, breaks a
cap in a week that it called feasible, cycles, or breaks the ICU cap with no reason given.
Results are appended to --out as they come, and the same command goes on where it stopped.
"""

import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import seitphr_tui as st
from seitphr_tui.blas import ONE_THREAD
from seitphr_tui.catalogue.countries import all_countries, find_country
from seitphr_tui.catalogue.pathogen import DEFAULT_PATHOGEN, pathogen_names
from seitphr_tui.cli.parsing import Arguments, Parser, add_set_option, assignments_from
from seitphr_tui.model.caps import CAP_TOLERANCE
from seitphr_tui.report.wording.outcomes import outcome_sentences
from seitphr_tui.runs.review import reviewed
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from tests import reference

# Rich and poor, old and young, with 3 beds or 20,000.
TWENTY = (
    *("germany", "japan", "united-states", "united-kingdom", "italy", "iceland", "new-zealand"),
    *("china", "india", "brazil", "mexico", "indonesia", "bangladesh", "egypt", "qatar"),
    *("kenya", "senegal", "nigeria", "haiti", "kiribati"),
)
STRATEGIES = ("uniform", "tiers")
BEDS_IF_UNKNOWN = 4e-6  # per person
# A plan cycles if it turns round more often than this a year, each time by more than a swing of δ.
# Under tiers, R = 1 usually lies between two neighbours, so moving between those is no fault.
TURNS_A_YEAR, SWING = 2, {"uniform": 0.1, "tiers": 0.35}

Case = tuple[str, str, str]  # country, pathogen, strategy
Result = dict[str, Any]


def turns(deltas: Sequence[float], swing: float) -> int:
    """How often δ changes direction, counting only moves of more than `swing`."""
    count, rising, extreme = 0, False, 1.0
    for delta in deltas:
        if (delta > extreme) == rising:
            extreme = delta
        elif abs(delta - extreme) > swing:
            count, rising, extreme = count + 1, not rising, delta
    return count


def faults(run: st.Run) -> Iterator[str]:
    scenario, weeks = run.scenario, run.decisions
    replayed, limit = reference.replay(run, rtol=1e-5), 1 + CAP_TOLERANCE + 1e-4
    undetected = reference.quantities(scenario, replayed.states)["UNDETECTED"]
    thetas = reference.by_row(scenario, [week.theta for week in weeks])
    usage = {
        "ICU": replayed.icu / scenario.capacity.icu_beds,
        "test": (thetas[:, None] * undetected).sum(axis=-1) * 7 / scenario.capacity.test_budget,
    }
    promised = np.array([week.status != "infeasible" for week in weeks])
    for cap, share in usage.items():
        broken = share.max(axis=1) > limit
        if broken.any() and (run.summary.cap_held or (broken & promised).any()):
            yield f'false "feasible": the {cap} cap is used to {share.max():.1%}'
    turned = turns([week.delta for week in weeks], SWING[scenario.control.strategy])
    if turned > TURNS_A_YEAR * max(len(weeks) / 52, 1):
        yield f"cycling: δ turns round {turned} times"
    stays = [len(list(stay)) for _, stay in groupby(week.tier for week in weeks)]
    if any(stay < scenario.control.min_weeks for stay in stays[:-1]):
        yield "a tier is left too soon"
    if not (run.summary.cap_held or _explains_its_breach(run)):
        yield "a cap breaks, and no reason is given"


def _explains_its_breach(run: st.Run) -> bool:
    """The summary names a remedy that works, or says that it was too late from the start."""
    text = " ".join(outcome_sentences(run))
    return "What might help" in text or "even from week 1" in text


def plan(overrides: dict[str, Any], case: Case) -> Result:
    country, (_, pathogen, strategy) = find_country(case[0]), case
    beds = {} if country.icu_beds else {"capacity.icu_beds": max(BEDS_IF_UNKNOWN * country.size, 1)}
    keys = {**beds, "control.strategy": strategy, **overrides}
    began = time.process_time()
    run = st.run_mpc(st.load_country(country.key, pathogen, keys))
    seconds = round(time.process_time() - began, 1)
    run = run if run.summary.cap_held else reviewed(run)  # as the command line does
    return {
        "seconds": seconds,
        "faults": list(faults(run)),
        "summary": run.summary.as_json(),
        "sentences": outcome_sentences(run),
        "delta": [round(week.delta, 2) for week in run.decisions],
    }


def cases_from(args: Arguments) -> list[Case]:
    named = [find_country(name).key for name in args.country]
    pairs = list(product(named or TWENTY, args.pathogen or pathogen_names()))
    if not (named or args.pathogen):
        pairs += [(country.key, DEFAULT_PATHOGEN) for country in all_countries()]
    cases = [(*pair, way) for pair in dict.fromkeys(pairs) for way in args.strategy or STRATEGIES]
    # In a fixed random order, so that any first part of them is a fair sample.
    return [cases[at] for at in np.random.default_rng(0).permutation(len(cases))][: args.first]


def saved_results(path: Path, overrides: dict[str, Any]) -> dict[Case, Result]:
    """A last line that was cut short does not count."""
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    results = [json.loads(line) for line in lines if line.endswith('"whole": true}')]
    return {tuple(result["case"]): result for result in results if result["set"] == overrides}


def print_totals(results: Sequence[Result]) -> None:
    for strategy in STRATEGIES:
        own = [result for result in results if result["case"][2] == strategy]
        if made := [result for result in own if "summary" in result]:
            print(
                f"{strategy}: {len(own)} plans, {sum(bool(one['faults']) for one in own)} at "
                f"fault, {sum(not one['summary']['cap_held'] for one in made)} over a cap; a "
                f"median of {median(one['seconds'] for one in made):.1f} s of CPU."
            )
    for result in results:
        for fault in result["faults"]:
            print(*result["case"], f"- {fault}")


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("python -m benchmarks.countries", __doc__, "")
    for name in ("country", "pathogen", "strategy"):
        parser.add_argument(
            f"--{name}", metavar="NAME", action="append", default=[], help="only this; repeatable"
        )
    parser.add_argument("--first", metavar="N", type=int, help="only a sample of N plans")
    parser.add_argument("--jobs", metavar="N", type=int, help="processes (default: one a core)")
    parser.add_argument("--out", metavar="FILE", type=Path, required=True, help="JSON lines")
    add_set_option(parser.add_argument_group("scenario"))
    args = parser.parse_args(argv)
    cases, overrides = cases_from(args), assignments_from(args)
    results = saved_results(args.out, overrides)
    pending = [case for case in cases if case not in results]
    for position, outcome in map_items(partial(plan, overrides), pending, jobs=args.jobs):
        case = pending[position]
        found = (
            {"faults": [f"crash: {outcome.message}"]} if isinstance(outcome, Failure) else outcome
        )
        results[case] = {"case": case, "set": overrides, **found, "whole": True}
        with args.out.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(results[case]))
        print(*case, "-", "; ".join(found["faults"]) or "sound", file=sys.stderr, flush=True)
    print_totals([results[case] for case in cases])
    return int(any(results[case]["faults"] for case in cases))


if __name__ == "__main__":
    # The workers do not run this script, so they need its functions under the module's own name.
    from benchmarks import countries

    os.environ.update(ONE_THREAD)
    try:
        sys.exit(countries.main())
    except st.InputError as error:
        sys.exit(str(error))
