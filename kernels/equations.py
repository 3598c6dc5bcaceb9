"""The model's equations, written out from its declared flows, for one trajectory or eight.

`print(SOURCE)` shows the result. With G groups, there is a row for each group, followed by a
vaccinated row for each if there is a vaccine. The flat arrays are:
    x        the compartments of each row in turn, as shares of the whole population; then,
             if it has room for them, each row's infections since the day began
    inputs   β row by row (G·G), θ (G), and doses a day (G)
    rates    for each row, the constant part of each flow's rate; then the vaccine's waning
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.kernels.compiling import inner
from seitphr_tui.kernels.lanes import larger, load, store
from seitphr_tui.structure import COMPARTMENTS, FLOWS, FORCE, THETA, Flow, Tag, tagged

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

WIDTH = len(COMPARTMENTS)
RATES = len(FLOWS)
# Doses reach those left to dose at this rate a day at most, so that a trial step cannot divide by
# zero. A plan within the largest uptake stays below it.
_FASTEST_DOSING = 3.0
LOAD, COMPARTMENT, INPUT = range(3)  # the columns of a table of terms


def _rate(flow: Flow) -> str:
    varying = [name for name in flow.rate if name in (FORCE, THETA)]
    constant = f"load(rates, {len(FLOWS)} * row + {FLOWS.index(flow)})"
    return " * ".join([constant] * (len(varying) < len(flow.rate)) + varying)


def _flow(flow: Flow) -> str:
    return f"{flow.source}_to_{flow.target}_{FLOWS.index(flow)}"


def _gains(name: str) -> str:
    return " + ".join(_flow(flow) for flow in FLOWS if flow.target == name)


def _balance(name: str) -> str:
    gains = _gains(name)
    losses = " + ".join(_flow(flow) for flow in FLOWS if flow.source == name)
    return f"{gains or '-0.0'} - ({losses})" if losses else gains


def _exit_rate(name: str) -> str:
    return " + ".join(_rate(flow) for flow in FLOWS if flow.source == name) or "0.0"


def _each_compartment(line: Callable[[int, str], str]) -> str:
    return "; ".join(line(place, name) for place, name in enumerate(COMPARTMENTS))


def _sum(tag: Tag) -> str:
    return " + ".join(f"load(x, at + {place})" for place in tagged(tag))


SOURCE = f"""
def right_hand_side(x, inputs, rates, infectious, out):
    groups, rows = len(infectious), len(rates) // {RATES}
    for j in range(groups):
        at = {WIDTH} * j
        store(infectious, j, {_sum("infectious")})
        if rows > groups:
            at += {WIDTH} * groups
            store(infectious, j, load(infectious, j) + ({_sum("infectious")}))
    for row in range(rows):
        i, at = row if row < groups else row - groups, {WIDTH} * row
        force = load(inputs, groups * i) * load(infectious, 0)
        for j in range(1, groups):
            force = force + load(inputs, groups * i + j) * load(infectious, j)
        theta = load(inputs, groups * groups + i)
        {_each_compartment(lambda place, name: f"{name} = load(x, at + {place})")}
        {"; ".join(f"{_flow(flow)} = {_rate(flow)} * {flow.source}" for flow in FLOWS)}
        {_each_compartment(lambda place, name: f"store(out, at + {place}, {_balance(name)})")}
        if len(x) > {WIDTH} * rows:
            store(out, {WIDTH} * rows + row, {_gains("E")})
    for i in range(rows - groups):
        at, doses = {WIDTH} * i, load(inputs, groups * groups + groups + i)
        dosing = doses / larger({_sum("dosed")}, doses * {1 / _FASTEST_DOSING} + 1e-30)
        for place in {tuple(tagged("dosed"))}:
            plain, dosed = at + place, at + place + {WIDTH} * groups
            moved = dosing * load(x, plain) - load(rates, {RATES} * rows) * load(x, dosed)
            store(out, plain, load(out, plain) - moved)
            store(out, dosed, load(out, dosed) + moved)


def fastest_rate(x, inputs, rates, groups):
    fastest, rows = 0.0, len(rates) // {RATES}
    for row in range(rows):
        i = row % groups
        force, theta = 0.0, load(inputs, groups * groups + i)
        for other in range(rows):
            at = {WIDTH} * other
            people = {" + ".join(f"load(x, at + {place})" for place in range(WIDTH))}
            force += load(inputs, groups * i + other % groups) * people
        for rate in ({", ".join(map(_exit_rate, COMPARTMENTS))}):
            fastest = rate if rate > fastest else fastest
    return fastest + load(rates, {RATES} * rows)
"""
_written: dict[str, Any] = {"load": load, "store": store, "larger": larger, "__name__": __name__}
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
