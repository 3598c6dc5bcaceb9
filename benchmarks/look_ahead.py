"""How close the closed loop comes to the open-loop optimum, with and without the look-ahead.

Where measures outlast the run, an open loop would save by lifting them just before its end. So it
plans twice as many weeks there, and is charged for the first half.
"""

from itertools import product

import seitphr_tui as st
from benchmarks.epidemics import epidemic
from seitphr_tui.studies.workers.mapping import map_items

WEEKS = 104
CASES = (
    ("germany", {}),
    *(("germany", {"capacity.icu_beds": beds}) for beds in (3000, 5000, 20_000, 40_000)),
    *(("germany", {"capacity.tests_per_week": tests}) for tests in (600_000, 12_000_000)),
    ("india", {}),
    ("twice as fast", {}),
    ("twice as fast", {"capacity.icu_beds": 2000}),
)


def gaps(case: tuple[tuple[str, dict[str, int]], str]) -> str:
    (name, capacity), strategy = case
    keys = capacity | {"control.strategy": strategy}
    closed = [st.run_mpc(epidemic(name, keys | {"control.lookahead": n})) for n in (0, 52)]
    planned = WEEKS if closed[1].summary.safe_to_lift else 2 * WEEKS
    best = st.solve_open_loop(epidemic(name, keys | {"control.weeks": planned}))
    cost = sum(week.cost for week in best.decisions[:WEEKS])
    cells = [f"{name} {capacity or ''}", strategy, f"{cost:.3f}", f"{planned}"]
    for run in closed:
        cells.append(
            f"{run.summary.cost / cost - 1:+.2%}{'' if run.summary.cap_held else ' (cap broken)'}"
        )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    print("| Epidemic | Strategy | Open loop | Weeks it planned | K = 12 | Look-ahead 52 |")
    for _, row in sorted(map_items(gaps, product(CASES, ("uniform", "age")))):
        print(row)
