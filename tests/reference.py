"""The SEITPHR model once more, in plain NumPy and SciPy, sharing no code with the product."""

import numpy as np
from scipy.integrate import solve_ivp


def course_shares(scenario):
    disease = scenario.disease
    pi = np.array([disease.pi_s, disease.pi_m, disease.pi_a])
    return pi / pi.sum(axis=0)


def slope(scenario, pi, state, beta, theta):
    """dx/dt for a state (groups, 11). It also takes complex numbers."""
    d = scenario.disease
    s, e, i_s, i_m, i_a, t_s, t_o, p, h, _, _ = state.T
    infections = s * (beta @ (i_s + i_m + i_a + t_s + t_o))
    return np.array(
        [
            -infections,
            infections - d.gamma * e,
            pi[0] * d.gamma * e - (d.eta_s + theta) * i_s,
            pi[1] * d.gamma * e - (d.eta_m + theta) * i_m,
            pi[2] * d.gamma * e - (d.eta_a + theta) * i_a,
            theta * i_s - d.tau_s * t_s,
            theta * (i_m + i_a) - d.tau_o * t_o,
            d.eta_s * i_s + d.tau_s * t_s - d.rho * p,
            d.rho * p - d.sigma * h,
            d.eta_a * i_a,
            d.eta_m * i_m + d.tau_o * t_o + d.sigma * h,
        ]
    ).T


def simulate(scenario, state, betas, thetas, rtol=1e-10):
    """States as (weeks, 8, groups, 11), under one β and one θ a week."""
    pi, weeks = course_shares(scenario), []
    for beta, theta in zip(betas, thetas, strict=True):

        def flat_slope(_, x, beta=beta, theta=theta, shape=state.shape):
            return slope(scenario, pi, x.reshape(shape), beta, theta).ravel()

        days = solve_ivp(
            flat_slope, (0, 7), state.ravel(), "DOP853", np.arange(8), rtol=rtol, atol=1e-20
        )
        weeks.append(days.y.T.reshape(8, *state.shape))
        state = weeks[-1][-1]
    return np.array(weeks)


def loads(scenario, states, thetas):
    """ICU occupancy and tests a day in people, as (2, weeks, 8)."""
    d = scenario.disease
    s, e, i_s, i_m, i_a, _, _, _, h, r_u, _ = np.moveaxis(states, -1, 0)
    tests = thetas[:, None] * (s + e + i_s + i_m + i_a + r_u) + d.eta_s * i_s + d.eta_m * i_m
    return scenario.population.size * np.array([h, tests]).sum(axis=-1)


QUANTITIES = (
    "ICU_OCCUPANCY",
    "ICU_ADMISSIONS",
    "UNDETECTED",
    "SYMPTOMATIC_TESTS",
    "DETECTED_CASES",
)


def quantities(scenario, states):
    """What can be measured, in people by group."""
    d = scenario.disease
    s, e, i_s, i_m, i_a, t_s, t_o, p, h, r_u, _ = np.moveaxis(states, -1, 0)
    at_the_doctor = d.eta_s * i_s + d.eta_m * i_m
    detected = at_the_doctor + d.tau_s * t_s + d.tau_o * t_o
    values = (h, d.rho * p, s + e + i_s + i_m + i_a + r_u, at_the_doctor, detected)
    return dict(zip(QUANTITIES, scenario.population.size * np.array(values), strict=True))
