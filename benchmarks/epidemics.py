"""The epidemics on which the controller is judged: the paper's, and two far from it."""

from typing import Any

import numpy as np

import seitphr_tui as st

NAMES = ("germany", "india", "twice as fast")
_RATES = ("gamma", "eta_s", "eta_m", "eta_a", "tau_s", "tau_o", "rho", "sigma")


def epidemic(name: str, keys: dict[str, Any] | None = None) -> st.Scenario:
    """A preset, or `germany` with every rate doubled and so with the same R₀."""
    if name != "twice as fast":
        return st.load_scenario(name, keys)
    germany = st.load_scenario("germany")
    doubled = {f"disease.{rate}": 2 * getattr(germany.disease, rate) for rate in _RATES}
    doubled["transmission.beta"] = 2 * np.array(germany.transmission.beta)
    return st.load_scenario("germany", doubled | (keys or {}))
