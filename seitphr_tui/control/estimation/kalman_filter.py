"""The state and both factors from noisy, late reports: an iterated extended Kalman filter.

It moves a week at a time, in square-root form and at a reduced rank. The filter rests at the last
week whose reports are all in; the days since are covered afresh for each decision.
"""

from collections.abc import Sequence

import numpy as np

from seitphr_tui.control.briefing import PastWeek
from seitphr_tui.control.estimation.estimate import SEVERITY, TRANSMISSION, Estimate
from seitphr_tui.control.estimation.regression import Posterior, fit_logs, slopes
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.model.simulation import Trajectory
from seitphr_tui.structure import DAYS_PER_WEEK, DETECTED_CASES, tagged

# Deviations of the logarithms of: transmission, severity, those still to reach isolation, and
# those in or on their way to intensive care.
_AT_THE_START = (0.1, 0.2, 0.3, 0.1)
_WEEKLY_DRIFT = (0.004, 0.005, 0.005, 0.0)
_JUMP = (0.15, 0.02, 0.1, 0.0)  # a new variant, say
_LOG_ODDS_AGAINST_JUMP = 9.0  # high, because a false alarm is a week of lockdown
_SUSPICIOUS_MISFIT = 1.5  # per report
_RANK = 8
_NOBODY = 1e-9  # people
_ASSUMED_NOISE, _LEAST_NOISE = 0.1, 0.005
_NOISE_WINDOW = 16 * DAYS_PER_WEEK


def first_estimate(state: Array) -> Estimate:
    """The scenario's start, with the doubt that it deserves before any report."""
    return Estimate(state, root=_errors(Estimate(state), _AT_THE_START))


def filter_week(
    model: Model, estimate: Estimate, week: PastWeek, reports: Array, noise: float, learning: bool
) -> Estimate:
    """From the start of a week to its end, given the reports of none, some or all of its days."""

    def simulate(start: Estimate) -> Trajectory:
        return start.simulate(model, week.measures, week.transmission)

    def predict(error: Array) -> Array:
        days = simulate(estimate.off_by(error)).states[1 : len(reports) + 1]
        return np.append(model.icu(days), model.total(DETECTED_CASES, days))

    def prior(change: Sequence[float]) -> Array:
        assert estimate.root is not None
        root = np.hstack([estimate.root, _errors(estimate, change)])
        if not learning:
            root[TRANSMISSION:] = 0
        return root

    def update(change: Sequence[float]) -> Posterior:
        observed, mean = reports.T.ravel(), estimate.no_error
        return fit_logs(predict, observed, noise, mean, prior(change), _NOBODY, tolerance=1.0)

    if len(reports) == 0:
        start = estimate.off_by(estimate.no_error, prior(_WEEKLY_DRIFT))
    else:
        posterior = update(_WEEKLY_DRIFT)
        if posterior.misfit > _SUSPICIOUS_MISFIT * reports.size:
            jump = update(_JUMP)
            if jump.log_evidence > posterior.log_evidence + _LOG_ODDS_AGAINST_JUMP:
                posterior = jump
        start = estimate.off_by(posterior.mean, posterior.root)

    assert start.root is not None
    end = simulate(start).states[-1]
    moved = slopes(
        lambda error: simulate(start.off_by(error)).states[-1].ravel(),
        start.no_error,
        end.ravel(),
        start.root,
    )
    relative = moved / (end.reshape(-1, 1) + _NOBODY / model.size)
    left, singular, _ = np.linalg.svd(np.vstack([relative, start.root[TRANSMISSION:]]), False)
    # Factors on compartments do not conserve people, so put each row back to its size.
    sizes = model.shares if model.vaccine is None else simulate(estimate).states[-1].sum(axis=1)
    end = end * (sizes / np.maximum(end.sum(axis=1), 1e-300))[:, None]
    return Estimate(end, start.transmission, start.severity, (left * singular)[:, :_RANK])


def report_noise(reports: Array) -> float:
    """The reports' relative deviation, judged from their roughness; the world does not tell it."""
    recent = reports[-_NOISE_WINDOW:]
    if len(recent) < 2 * DAYS_PER_WEEK:
        return _ASSUMED_NOISE
    # Third differences remove the epidemic's smooth course and multiply white noise by √20.
    roughness = np.diff(np.log(recent + _NOBODY), n=3, axis=0) / np.sqrt(20)
    median_of_half_normal = 0.6745
    return max(float(np.median(np.abs(roughness))) / median_of_half_normal, _LEAST_NOISE)


def _errors(estimate: Estimate, deviations: Sequence[float]) -> Array:
    """Four independent errors as columns, in the order of `_AT_THE_START`."""
    root = np.zeros((len(estimate.no_error), 4))
    root[TRANSMISSION, 0] = root[SEVERITY, 1] = 1
    by_compartment = root[:TRANSMISSION].reshape(*estimate.state.shape, 4)
    by_compartment[:, tagged("infected"), 2] = by_compartment[:, tagged("in care"), 3] = 1
    return np.asarray((root * deviations)[:, np.flatnonzero(np.array(deviations))])
