"""Seeded random scenarios, and what no run of one may do."""

import numpy as np

import seitphr_tui as st
from tests import reference

TOLERANCE = 1.001
STRICTEST_THETA = 10.0


def population(random, groups):
    """Scenario keys for random groups, with a β that is not symmetric."""
    severe = np.exp(random.uniform(np.log(0.001), np.log(0.05), groups))
    mild = random.uniform(0.05, 0.4, groups)
    return {
        "population.groups": [f"group {number}" for number in range(groups)],
        "population.shares": random.dirichlet(np.full(groups, 3.0)),
        "transmission.beta": random.uniform(0.05, 1, (groups, groups))
        + np.diag(random.uniform(0, 2, groups)),
        "transmission.r0": 2.5,
        "disease.pi_s": severe,
        "disease.pi_m": mild,
        "disease.pi_a": 1 - severe - mild,
    }


def draw(seed, weeks=52):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    size = between(1e4, 1.5e9)
    infected = max(size * between(1e-6, 0.05), 1)
    strategy = str(random.choice(["uniform", "age", "testing"]))
    keys = population(random, int(random.integers(1, 9))) | {
        "population.size": size,
        "transmission.r0": random.uniform(0.8, 6),
        "capacity.icu_beds": max(size * between(5e-6, 2e-3), 1),
        "capacity.tests_per_week": size * between(2e-4, 3),
        "initial.exposed": 0.75 * infected,
        "initial.infectious": 0.25 * infected,
        "control.strategy": strategy,
        "control.horizon": int(random.choice([1, 2, 3, 6, 8, 12, 12, 12, 16])),
        "control.lookahead": int(random.choice([0, 0, 0, 0, 30])),
        "control.weeks": weeks,
        "control.integrator": str(random.choice(["rk4", "rk4", "rk4", "rk45"])),
        "control.mass_testing": strategy == "testing" or bool(random.random() < 0.85),
        "control.contact_floor": "auto" if random.random() < 0.7 else random.uniform(0, 0.6),
    }
    for name in ("gamma", "eta_s", "eta_m", "tau_s", "tau_o", "rho", "sigma"):
        usual = getattr(st.load_scenario("germany").disease, name)
        keys[f"disease.{name}"] = usual * between(0.6, 1.7)
    return st.load_scenario("germany", keys)


def faults(run, plans_checked=4):
    """What is wrong with a run, judged by the independent model on a sample of its plans."""
    found = []
    for decision in run.decisions:
        plan = decision.forecast
        if not (np.isfinite(plan.factors).all() and np.isfinite(plan.theta).all()):
            found.append(f"week {decision.week}: a control is not finite")
        elif plan.factors.min() < 0 or plan.factors.max() > 1 or plan.theta.min() < 0:
            found.append(f"week {decision.week}: a control is out of bounds")
    gave_up = [week for week in run.decisions if week.status == "infeasible"]
    held = [week for week in run.decisions if week.status != "infeasible"]
    for decision in _sample([week for week in held if week.cost > 0] or held, plans_checked):
        if not _holds(run, decision, decision.forecast.factors, decision.forecast.theta):
            found.append(f"week {decision.week}: called feasible, but breaks a cap")
    for decision in _sample(gave_up, plans_checked):
        if any(_holds(run, decision, *plan) for plan in _strictest_plans(run, decision)):
            found.append(f"week {decision.week}: gave up, but the strictest measures hold")
    return found


def _sample(decisions, count):
    spots = np.linspace(0, len(decisions) - 1, min(count, len(decisions))).astype(int)
    return [decisions[spot] for spot in spots]


def _holds(run, decision, factors, theta):
    scenario = run.scenario
    betas = factors * np.array(scenario.transmission.beta)
    states = reference.simulate(scenario, decision.states[0], betas, theta, rtol=1e-7)
    icu, tests = reference.loads(scenario, states, theta).max(axis=(1, 2))
    return icu <= TOLERANCE * decision.icu_cap and tests <= TOLERANCE * (
        decision.test_cap or np.inf
    )


def _strictest_plans(run, decision):
    factors, theta = decision.forecast.factors, decision.forecast.theta
    if decision.strategy == "testing":
        return [(np.ones_like(factors), np.full_like(theta, STRICTEST_THETA))]
    lowest = np.full_like(factors, run.floor_in_force)
    everyone = (decision.test_cap or 0) / run.scenario.population.size
    return [(lowest, np.full_like(theta, share * everyone)) for share in (0, 0.5, 0.9)]
