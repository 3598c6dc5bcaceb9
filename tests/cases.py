"""Scenarios beyond the paper, as keys to lay over `germany`."""

import numpy as np

import seitphr_tui as st

FATALITY = {"disease.fatality": [0.00007, 0.0021, 0.036], "disease.years_lost": [72.6, 32.4, 10.0]}
VACCINE = FATALITY | {
    "transmission.imports": 50,
    "vaccine.start_week": 40,
    "vaccine.doses_per_week": 1_500_000,
    "vaccine.efficacy_infection": 0.7,
    "vaccine.efficacy_severe": 0.8,
    "vaccine.uptake": [0.3, 0.75, 0.9],
}
# The same vaccine in an epidemic that needs measures at once, so that a few weeks show it all.
EARLY_VACCINE = VACCINE | {
    "initial.exposed": 2e5,
    "vaccine.start_week": 3,
    "vaccine.doses_per_week": 7e6,
    "control.weeks": 12,
}
LADDER = {"Open": 1, "Caution": 0.8, "Distancing": 0.6, "Closures": 0.45, "Lockdown": 0.3}
TIERS = {
    "tiers": [{"name": name, "contacts": delta} for name, delta in LADDER.items()],
    "control.mass_testing": False,
}
# Made up, and not symmetric, so that a transposed index shows.
SETTINGS = {
    "transmission.settings": {
        "home": [[0.15, 0.2, 0.05], [0.25, 0.2, 0.1], [0.05, 0.12, 0.1]],
        "school": [[3, 0.08, 0], [0.1, 0.02, 0], [0, 0, 0]],
        "work": [[0, 0, 0], [0, 0.4, 0.1], [0, 0.15, 0.02]],
    },
    "transmission.r0": 2.5,
}


def germany_with(*layers, **control):
    """`germany` under layers of dotted keys, and then these keys of [control]."""
    keys = {key: value for layer in layers for key, value in layer.items()}
    return st.load_scenario("germany", keys | {f"control.{k}": v for k, v in control.items()})


def weekly(run, name):
    return np.array([getattr(week, name) for week in run.decisions])


def finished(loop):
    while not loop.finished:
        loop.step()
    return loop.run
