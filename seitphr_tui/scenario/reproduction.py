"""The next-generation matrix in closed form. It lives here because `r0` rescales β on loading."""

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.scenario.schema import Disease

Array = NDArray[np.float64]


def course_shares(disease: Disease) -> Array:
    """π as (groups, 3): severe, mild and asymptomatic, each row scaled to sum to 1."""
    pi = np.array([disease.pi_s, disease.pi_m, disease.pi_a]).T.copy()
    scaled: Array = pi / pi.sum(axis=1, keepdims=True)
    return scaled


def r_ngm(disease: Disease, pi: Array, beta: Array, susceptible: Array, theta: Array) -> Array:
    """The spectral radius of the next-generation matrix, over any leading axes.

    Only E receives new infections, so F·V⁻¹ has the non-zero eigenvalues of S_i β_ij D_j, with
    D_j the days that a case of group j spends in the I and T compartments.
    """
    eta = np.array([disease.eta_s, disease.eta_m, disease.eta_a])
    tau = np.array([disease.tau_s, disease.tau_o, disease.tau_o])
    rate = theta[..., None]
    infectious_days = (pi * (1 + rate / tau) / (eta + rate)).sum(axis=-1)
    matrix = susceptible[..., :, None] * beta * infectious_days[..., None, :]
    radius: Array = np.abs(np.linalg.eigvals(matrix)).max(axis=-1)
    return radius


def basic_reproduction_number(disease: Disease, beta: object, shares: object) -> float:
    """R₀: R_NGM with everyone susceptible and no measures."""
    sizes = np.array(shares, dtype=float)
    matrix = np.array(beta, dtype=float)
    return float(r_ngm(disease, course_shares(disease), matrix, sizes / sizes.sum(), 0 * sizes))
