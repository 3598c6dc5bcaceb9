"""The model's equations, written out from its declared flows, for one trajectory or eight.

`print(SOURCE)` shows the result. With G groups, the flat arrays are:
    x        the compartments of each group in turn, as shares of the whole population
    inputs   β row by row (G·G), then θ (G)
    rates    for each group, the constant part of each flow's rate
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.kernels.compiling import inner
from seitphr_tui.kernels.lanes import load, store
from seitphr_tui.structure import COMPARTMENTS, FLOWS, FORCE, THETA, Flow, tagged

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

WIDTH = len(COMPARTMENTS)
LOAD, COMPARTMENT, INPUT = range(3)  # the columns of a table of terms


def _rate(flow: Flow) -> str:
    varying = [name for name in flow.rate if name in (FORCE, THETA)]
    constant = f"load(rates, {len(FLOWS)} * i + {FLOWS.index(flow)})"
    return " * ".join([constant] * (len(varying) < len(flow.rate)) + varying)


def _flow(flow: Flow) -> str:
    return f"{flow.source}_to_{flow.target}_{FLOWS.index(flow)}"


def _balance(name: str) -> str:
    gains = " + ".join(_flow(flow) for flow in FLOWS if flow.target == name)
    losses = " + ".join(_flow(flow) for flow in FLOWS if flow.source == name)
    return f"{gains or '-0.0'} - ({losses})" if losses else gains


def _exit_rate(name: str) -> str:
    return " + ".join(_rate(flow) for flow in FLOWS if flow.source == name) or "0.0"


def _each_compartment(line: Callable[[int, str], str]) -> str:
    return "; ".join(line(place, name) for place, name in enumerate(COMPARTMENTS))


SOURCE = f"""
def right_hand_side(x, inputs, rates, infectious, out):
    groups = len(infectious)
    for j in range(groups):
        at = {WIDTH} * j
        store(infectious, j, {" + ".join(f"load(x, at + {c})" for c in tagged("infectious"))})
    for i in range(groups):
        at = {WIDTH} * i
        force = load(inputs, groups * i) * load(infectious, 0)
        for j in range(1, groups):
            force = force + load(inputs, groups * i + j) * load(infectious, j)
        theta = load(inputs, groups * groups + i)
        {_each_compartment(lambda place, name: f"{name} = load(x, at + {place})")}
        {"; ".join(f"{_flow(flow)} = {_rate(flow)} * {flow.source}" for flow in FLOWS)}
        {_each_compartment(lambda place, name: f"store(out, at + {place}, {_balance(name)})")}


def fastest_rate(x, inputs, rates, groups):
    fastest = 0.0
    for i in range(groups):
        force, theta = 0.0, load(inputs, groups * groups + i)
        for at in range({WIDTH} * groups):
            force += load(inputs, groups * i + at // {WIDTH}) * load(x, at)
        for rate in ({", ".join(map(_exit_rate, COMPARTMENTS))}):
            fastest = rate if rate > fastest else fastest
    return fastest
"""
_written: dict[str, Any] = {"load": load, "store": store, "__name__": __name__}
exec(SOURCE, _written)

# Writes dx/dt to `out`. `infectious` is a work array with a row per group.
right_hand_side: Callable[..., None] = inner(_written["right_hand_side"])
# A bound on the rate at which any compartment empties, whatever the epidemic does next.
fastest_rate: Callable[..., float] = inner(_written["fastest_rate"])


@inner
def measure_loads(x: Array, inputs: Array, terms: Indices, weights: Array, out: Array) -> None:
    """Write each load to `out`: a sum of terms, each a weight times a compartment and an input.

    `terms` is sorted by load, and names the input -1 where there is none.
    """
    term = 0
    for kind in range(len(out)):
        total = 0.0 * load(x, 0)
        while term < len(terms) and terms[term, LOAD] == kind:
            value = load(weights, term) * load(x, terms[term, COMPARTMENT])
            if terms[term, INPUT] >= 0:
                value = value * load(inputs, terms[term, INPUT])
            total = total + value
            term += 1
        store(out, kind, total)
