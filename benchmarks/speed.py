"""Ours against acados, CasADi and do-mpc, on the same problems in the same run.

Times are CPU times, with set-up and compiling left out for everyone. Ours covers all that a run
does: planning, verifying, the RK45 epidemic and the record. A peer's covers only its solves.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

import seitphr_tui as st
from benchmarks.peer_acados import RELEASE, acados_open_loop_planner, acados_planner
from benchmarks.peer_model import ICU_ROWS, TEST_ROWS, Array, PeerModel, Planner, peer_model
from benchmarks.peers import do_mpc_planner, interior_point_planner, sqp_planner
from benchmarks.scaling import measure

WEEKS, EARLY_WEEKS = 104, 30
COST_TOLERANCE = CAP_TOLERANCE = 1e-3
_QUICK_SECONDS, _REPEATS = 2.0, 5
_SETTINGS = {"uniform": {}, "age": {"control.strategy": "age", "control.contact_floor": 0.312}}


@dataclass(frozen=True)
class Peer:
    name: str
    planner: Callable[[PeerModel, int], Planner]
    weeks: int = WEEKS
    cap_tolerance: float = CAP_TOLERANCE


_ACADOS = f"acados {RELEASE}"
CLOSED_LOOP = (
    Peer(f"{_ACADOS}, vector model", partial(acados_planner, generated=False)),
    Peer(f"{_ACADOS}, generated model", partial(acados_planner, generated=True)),
    Peer("CasADi, SQP, vector model", sqp_planner),
    Peer("CasADi, Fatrop", partial(interior_point_planner, name="fatrop"), EARLY_WEEKS),
    # It holds the caps only at its collocation points. The table shows the excess between them.
    Peer("do-mpc", do_mpc_planner, EARLY_WEEKS, cap_tolerance=0.01),
)
OPEN_LOOP = (
    Peer(f"{_ACADOS}, vector model", acados_open_loop_planner),
    Peer("CasADi, IPOPT", partial(interior_point_planner, name="ipopt", warm=False)),
)


class Outcome(NamedTuple):
    """What a contender's controls come to in the peers' model."""

    cost: float
    icu_excess: float  # over the cap on the worst day, as a share of the cap
    test_excess: float

    @classmethod
    def of(cls, model: PeerModel, controls: Array) -> "Outcome":
        loads = model.week.mapaccum(len(controls))(model.start, controls.T)[1].full()
        cost = model.cost(controls.T).full().sum()
        return cls(cost, loads[ICU_ROWS].max() - 1, loads[TEST_ROWS].max() - 1)

    def agrees(self, cost: float, cap_tolerance: float) -> bool:
        caps_held = self.icu_excess <= cap_tolerance and self.test_excess <= cap_tolerance
        return caps_held and abs(self.cost / cost - 1) <= COST_TOLERANCE


class Row(NamedTuple):
    ratio: float
    text: str
    agreed: bool


def run_peer(peer: Peer, model: PeerModel, closed: bool) -> tuple[float, Array]:
    """The seconds that it spent solving, and the controls that it applied."""
    plan = peer.planner(model, model.scenario.control.horizon if closed else peer.weeks)
    state, seconds, applied = model.start, 0.0, []
    for _ in range(peer.weeks if closed else 1):
        started = time.process_time()
        controls = plan(state)
        seconds += time.process_time() - started
        applied.append(controls[0])
        state = model.week(state, controls[0])[0].full().ravel()
    return seconds, np.array(applied) if closed else controls


def compare(peer: Peer, model: PeerModel, closed: bool) -> Row:
    """Ours and the peer in turns, so that both meet the same load on the machine."""
    settings = _SETTINGS[model.scenario.control.strategy] | {"control.weeks": peer.weeks}
    scenario = st.load_scenario("germany", settings)
    run_ours = partial(st.run_mpc if closed else st.solve_open_loop, scenario)
    run, ours, theirs = run_ours(), [], []
    for turn in range(_REPEATS):
        started = time.process_time()
        run_ours()
        ours.append(time.process_time() - started)
        if turn == 0 or theirs[0] < _QUICK_SECONDS:
            seconds, controls = run_peer(peer, model, closed)
            theirs.append(seconds)
    cost, outcome = run.summary.cost, Outcome.of(model, controls)
    agreed = outcome.agrees(cost, peer.cap_tolerance)
    agreed &= Outcome.of(model, model.controls_of(run)).agrees(cost, CAP_TOLERANCE)
    ratio = median(theirs) / median(ours)
    cells = (
        peer.name + ("" if agreed else " (DISAGREES)"),
        str(peer.weeks),
        f"{median(ours):.2f} s",
        f"{median(theirs):.2f} s",
        f"{ratio:.{2 if ratio < 10 else 0}f}×",
        f"{outcome.cost / cost - 1:+.2%}",
        *(f"{max(excess, 0):.2%}" for excess in (outcome.icu_excess, outcome.test_excess)),
    )
    return Row(ratio, " | ".join(cells), agreed)


def main() -> None:
    models = {name: peer_model(st.load_scenario("germany", s)) for name, s in _SETTINGS.items()}
    print(
        "| Problem | Peer | Weeks | Our time | Its time | Its time over ours "
        "| Its cost against ours | Over the ICU cap | Over the test cap |\n" + "|---" * 9 + "|"
    )
    agreed = True
    for closed, peers in ((True, CLOSED_LOOP), (False, OPEN_LOOP)):
        for strategy, model in models.items():
            title = f"{'Closed' if closed else 'Open'} loop, `{strategy}` "
            for row in sorted(compare(peer, model, closed) for peer in peers):
                print(f"| {title}| {row.text} |", flush=True)
                title, agreed = "", agreed and row.agreed
    print(f"\n`seitphr-tui --batch` peaks at {measure('--batch').megabytes:.0f} MB.")
    if not agreed:
        raise SystemExit("A contender missed the cost or broke a cap, so its ratio means nothing.")
