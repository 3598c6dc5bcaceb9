"""The mildest constant distancing that holds the ICU cap."""

import numpy as np

from seitphr_tui.model.parameters import Model, initial_state
from seitphr_tui.model.simulation import simulate_weeks, weekly_inputs
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.scenario.timeline import by_week

_SCAN_POINTS = 201
_PRECISION = 1e-7


def largest_constant_delta(scenario: Scenario) -> float | None:
    """The largest δ that, kept for all the weeks with no mass testing, holds the ICU cap.

    None if no δ does. The epidemic is the scenario's world, with its events.
    """
    weeks, events = scenario.control.weeks, scenario.events
    model = Model.of(scenario).with_severity(scenario.world.severity)
    start = initial_state(scenario, model)
    beds = np.array(by_week("icu_beds", scenario.capacity.icu_beds, events, 1, weeks))
    factor = scenario.world.transmission * np.array(by_week("transmission", 1.0, events, 1, weeks))
    beta, theta = factor[:, None, None] * model.beta, np.zeros((weeks, model.groups))

    def holds(delta: float) -> bool:
        icu = simulate_weeks(model, start, weekly_inputs(delta * beta, theta)).icu
        return bool((icu <= beds[:, None]).all())

    # A scan comes first because stricter is not always safer: it can delay the wave into an event.
    high = 1.0
    for low in np.linspace(1, 0, _SCAN_POINTS).tolist():
        if holds(low):
            break
        high = low
    else:
        return None
    while high - low > _PRECISION:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return float(low)
