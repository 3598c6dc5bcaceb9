"""Transmission and severity, from how the whole state moved over the last week."""

import numpy as np

from seitphr_tui.control.briefing import PastWeek
from seitphr_tui.control.estimation.estimate import SEVERITY, TRANSMISSION, Estimate
from seitphr_tui.control.estimation.regression import fit_logs
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.structure import positions

_MARKERS = np.array(positions("E", "IS"))
_PRIOR_DEVIATION = 0.5
_MEASUREMENT_ERROR = 1e-6  # the state is exact; this is room for the integrator
_NOBODY = 1e-30
# A surprise is a sign that more may follow: a share of it stays as doubt, and fades by the week.
_DOUBT_PER_SURPRISE, _DOUBT_FADING, _LEAST_DOUBT = 0.25, 0.7, 1e-4


def learn_from_week(model: Model, before: Estimate, week: PastWeek, state: Array) -> Estimate:
    """The estimate once the week that began at `before` is seen to end in `state`."""

    def markers(end: Array) -> Array:
        """The exposed tell of transmission, and the severe among the infectious of severity."""
        return np.asarray(np.add.reduce(end).take(_MARKERS))

    def end_of_week(estimate: Estimate) -> Array:
        trajectory = estimate.simulate(model, week.measures, week.transmission, "rk45")
        return np.asarray(trajectory.states[-1])

    surprise = before.no_error
    pairs = zip(markers(end_of_week(before)).tolist(), markers(state).tolist(), strict=True)
    if any(
        abs(expected - seen) > _MEASUREMENT_ERROR * (seen + _NOBODY) for expected, seen in pairs
    ):
        prior = [before.error_in(entry, _PRIOR_DEVIATION) for entry in (TRANSMISSION, SEVERITY)]
        surprise = fit_logs(
            lambda error: markers(end_of_week(before.off_by(error))),
            markers(state),
            _MEASUREMENT_ERROR,
            before.no_error,
            np.column_stack(prior),
            _NOBODY,
        ).mean
    elif before.root is None:
        return Estimate(state, before.transmission, before.severity)

    known = before.belief(model)
    doubt = np.maximum(
        _DOUBT_PER_SURPRISE * np.abs(surprise[TRANSMISSION:]),
        _DOUBT_FADING * np.array([known.transmission_sd, known.severity_sd]),
    )
    root = np.vstack([np.zeros((state.size, 2)), np.diag(doubt)])
    after = before.off_by(surprise)
    return Estimate(
        state, after.transmission, after.severity, root if doubt.max() > _LEAST_DOUBT else None
    )
