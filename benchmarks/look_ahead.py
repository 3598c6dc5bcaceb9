"""How close the closed loop comes to the open-loop optimum, with and without the look-ahead."""

from itertools import product

import seitphr_tui as st
from seitphr_tui.studies.workers.mapping import map_items

CAPACITIES = [(beds, 1.2e6) for beds in (3000, 5000, 7000, 10_000, 20_000, 40_000)]
CAPACITIES += [(10_000, 0.6e6), (10_000, 12e6)]


def gaps(case: tuple[str, tuple[float, float]]) -> str:
    strategy, (beds, tests) = case
    keys = {
        "control.strategy": strategy,
        "capacity.icu_beds": beds,
        "capacity.tests_per_week": tests,
    }
    best = st.solve_open_loop(st.load_scenario("germany", keys)).summary
    row = f"{strategy:8}{beds:7,}{tests:12,.0f}{best.cost:10.3f}"
    for weeks in (0, 52):
        closed = st.run_mpc(
            st.load_scenario("germany", keys | {"control.lookahead": weeks})
        ).summary
        row += f"{closed.cost / best.cost - 1:+10.2%}{'' if closed.cap_held else ' (cap broken)'}"
    return row


def main() -> None:
    print(f"{'':8}{'beds':>7}{'tests':>12}{'open loop':>10}{'K = 12':>10}{'52 weeks':>10}")
    for _, row in sorted(map_items(gaps, product(("uniform", "age"), CAPACITIES))):
        print(row)
