"""Bayesian least squares on logarithms, shared by the controller's estimators and by `fit`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seitphr_tui.model.parameters import Array

_NUDGE = 1e-5
_SHORTEST_STEP = 1e-3


@dataclass(frozen=True, eq=False)
class Posterior:
    mean: Array
    root: Array  # root @ root.T is the covariance
    misfit: float  # the sum of squares, prior included
    log_evidence: float  # up to a constant, for comparing priors on the same data


def slopes(function: Callable[[Array], Array], at: Array, value: Array, root: Array) -> Array:
    """(outputs, columns): how `function`, which is `value` at `at`, moves along each column."""
    nudged = np.array([function(at + _NUDGE * column) for column in root.T])
    return np.asarray((nudged - value).T / _NUDGE)


def fit_logs(
    predict: Callable[[Array], Array],
    observed: Array,
    noise: Array | float,
    prior_mean: Array,
    prior_root: Array,
    floor: float,
    start: Array | None = None,
    iterations: int = 20,
    tolerance: float = 1e-2,
) -> Posterior:
    """The most likely parameters, by damped Gauss–Newton steps.

    The parameters are `prior_mean + prior_root @ w` for standard normal w, starting from w =
    `start`. `log(predict(parameters) + floor)` is taken to differ from `log(observed + floor)` by
    normal errors of deviation `noise`. It stops once a step would gain less than `tolerance`.
    """
    target = np.log(observed + floor)

    def residuals(w: Array) -> Array:
        return np.asarray((np.log(predict(prior_mean + prior_root @ w) + floor) - target) / noise)

    identity = np.eye(prior_root.shape[1])
    w = np.zeros(len(identity)) if start is None else start
    errors = residuals(w)
    misfit = errors @ errors + w @ w
    for _ in range(iterations):
        # Singular values keep the prior's share exact even where the data are 1e8 times sharper.
        jacobian = np.vstack([slopes(residuals, w, errors, identity), identity])
        left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
        projected = left.T @ np.append(errors, w)
        step, length = -right.T @ (projected / singular), 1.0
        while length >= _SHORTEST_STEP:
            trial = w + length * step
            trial_errors = residuals(trial)
            if (trial_misfit := trial_errors @ trial_errors + trial @ trial) < misfit:
                w, errors, misfit = trial, trial_errors, trial_misfit
                break
            length /= 3
        if length < _SHORTEST_STEP or projected @ projected < tolerance:
            break
    return Posterior(
        mean=prior_mean + prior_root @ w,
        root=prior_root @ right.T / singular,
        misfit=float(misfit),
        log_evidence=float(-misfit / 2 - np.log(singular).sum()),
    )
