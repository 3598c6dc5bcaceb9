"""The SEITPHR equations (Grundel et al., section 2.2), for one trajectory or a row of lanes.

With G groups, the flat arrays are:
    x        11·G shares of the whole population, group after group
    inputs   β row by row (G·G), then θ (G)
    disease  the eight rates, then π^S, π^M, π^A of each group
"""

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.kernels.compiling import inner
from seitphr_tui.kernels.lanes import load, store

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

WIDTH = 11
S, E, IS, IM, IA, TS, TO, P, H, RU, RK = range(WIDTH)
RATES = 8
GAMMA, ETA_S, ETA_M, ETA_A, TAU_S, TAU_O, RHO, SIGMA = range(RATES)
DAYS = 7
ICU, TESTS = range(2)


@inner
def right_hand_side(x: Array, inputs: Array, disease: Array, infectious: Array, out: Array) -> None:
    """Write dx/dt to `out`. `infectious` is a work array with a row per group."""
    groups = len(infectious)
    gamma, rho, sigma = load(disease, GAMMA), load(disease, RHO), load(disease, SIGMA)
    eta_s, eta_m, eta_a = load(disease, ETA_S), load(disease, ETA_M), load(disease, ETA_A)
    tau_s, tau_o = load(disease, TAU_S), load(disease, TAU_O)
    for j in range(groups):
        at = WIDTH * j
        untested = load(x, at + IS) + load(x, at + IM) + load(x, at + IA)
        store(infectious, j, untested + (load(x, at + TS) + load(x, at + TO)))
    for i in range(groups):
        at, pi = WIDTH * i, RATES + 3 * i
        force = load(inputs, groups * i) * load(infectious, 0)
        for j in range(1, groups):
            force = force + load(inputs, groups * i + j) * load(infectious, j)
        theta = load(inputs, groups * groups + i)
        severe, mild, silent = load(x, at + IS), load(x, at + IM), load(x, at + IA)
        infections = force * load(x, at + S)
        onsets = gamma * load(x, at + E)
        found_severe, found_other = tau_s * load(x, at + TS), tau_o * load(x, at + TO)
        admissions, discharges = rho * load(x, at + P), sigma * load(x, at + H)
        store(out, at + S, -1.0 * infections)
        store(out, at + E, infections - onsets)
        store(out, at + IS, load(disease, pi) * onsets - (eta_s + theta) * severe)
        store(out, at + IM, load(disease, pi + 1) * onsets - (eta_m + theta) * mild)
        store(out, at + IA, load(disease, pi + 2) * onsets - (eta_a + theta) * silent)
        store(out, at + TS, theta * severe - found_severe)
        store(out, at + TO, theta * (mild + silent) - found_other)
        store(out, at + P, eta_s * severe + found_severe - admissions)
        store(out, at + H, admissions - discharges)
        store(out, at + RU, eta_a * silent)
        store(out, at + RK, eta_m * mild + found_other + discharges)


@inner
def measure_loads(x: Array, inputs: Array, disease: Array, groups: int, out: Array) -> None:
    """Write ICU occupancy and tests a day, as shares of the population, to `out`."""
    store(out, ICU, 0.0)
    store(out, TESTS, 0.0)
    for i in range(groups):
        at = WIDTH * i
        severe, mild = load(x, at + IS), load(x, at + IM)
        undetected = load(x, at + S) + load(x, at + E) + severe + mild
        undetected = undetected + load(x, at + IA) + load(x, at + RU)
        symptomatic = load(disease, ETA_S) * severe + load(disease, ETA_M) * mild
        tests = load(inputs, groups * groups + i) * undetected + symptomatic
        store(out, ICU, load(out, ICU) + load(x, at + H))
        store(out, TESTS, load(out, TESTS) + tests)


@inner
def fastest_rate(x: Array, inputs: Array, disease: Array, groups: int) -> float:
    """A bound on the rate at which any compartment empties, whatever the epidemic does next."""
    fastest = 0.0
    for i in range(groups):
        force = 0.0
        for j in range(groups):
            for compartment in range(WIDTH):
                force += inputs[groups * i + j] * x[WIDTH * j + compartment]
        fastest = force if force > fastest else fastest
        for name in range(RATES):
            rate = disease[name]
            if ETA_S <= name <= ETA_A:
                rate += inputs[groups * groups + i]
            fastest = rate if rate > fastest else fastest
    return fastest
