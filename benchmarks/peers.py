"""do-mpc and CasADi. Each controller is set up once, untimed, and then maps a state to a plan."""

import warnings
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.peer_code import compiled, linear_week_library, twice_differentiable_week
from benchmarks.peer_model import FIRST_WEEK_ROOM, LOADS, REPEATED_WEEK, Array, PeerModel, Planner

_IPOPT = {"print_level": 0, "sb": "yes", "tol": 1e-6}
_IPOPT_WARM = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-4,
    "warm_start_bound_push": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
}


def do_mpc_planner(model: PeerModel, weeks: int) -> Planner:
    """The continuous model, by collocation of degree 3 with one element a week."""
    warnings.filterwarnings("ignore", module="casadi|do_mpc")
    warnings.filterwarnings("ignore", category=FutureWarning)
    import do_mpc

    plant = do_mpc.model.Model("continuous", "SX")
    x = plant.set_variable("_x", "x", (len(model.start), 1))
    u = plant.set_variable("_u", "u", (len(model.guess), 1))
    plant.set_rhs("x", model.slope(x * model.units, u) / model.units)
    plant.setup()
    x, u = plant.x["x"], plant.u["u"]
    mpc = do_mpc.controller.MPC(plant)
    options = {f"ipopt.{name}": value for name, value in (_IPOPT | _IPOPT_WARM).items()}
    options["print_time"] = False
    mpc.set_param(
        n_horizon=weeks,
        t_step=7,
        collocation_deg=3,
        collocation_ni=1,
        nl_cons_check_colloc_points=True,
        store_full_solution=False,
        store_lagr_multiplier=False,
        nlpsol_opts=options,
    )
    mpc.set_objective(lterm=model.cost(u), mterm=ca.SX(0))
    mpc.set_rterm(u=0)
    mpc.set_nl_cons("loads", model.loads(x * model.units, u), ub=np.ones(2))
    mpc.bounds["lower", "_u", "u"], mpc.bounds["upper", "_u", "u"] = model.lower, model.upper
    mpc.setup()
    mpc.x0, mpc.u0 = model.start, model.guess
    mpc.set_initial_guess()
    return lambda state: np.asarray(mpc.make_step(state[:, None])).T


def interior_point_planner(model: PeerModel, weeks: int, name: str, warm: bool = True) -> Planner:
    """Multiple shooting on the compiled week, for "fatrop" or "ipopt"."""
    week = twice_differentiable_week(model)
    size, width = len(model.start), len(model.guess)
    states = [ca.MX.sym(f"x{k}", size) for k in range(weeks + 1)]
    controls = [ca.MX.sym(f"u{k}", width) for k in range(weeks)]
    now = ca.MX.sym("now", size)
    rows, equality = [], []
    for k in range(weeks):
        after, loads = week(states[k], controls[k])
        stage = [(states[k + 1] - after, True), *[(states[0] - now, True)] * (k == 0)]
        for row, equal in (*stage, (loads - 1, False)):
            rows.append(row)
            equality += [equal] * row.shape[0]
    variables = [part for k in range(weeks) for part in (states[k], controls[k])] + states[-1:]
    problem = {
        "x": ca.vertcat(*variables),
        "p": now,
        "f": sum(model.cost(u) for u in controls),
        "g": ca.vertcat(*rows),
    }
    options: dict[str, Any] = {"print_time": False}
    if name == "fatrop":
        options |= {"structure_detection": "auto", "equality": equality}
        options["fatrop"] = {"print_level": 0, "tol": 1e-6, "mu_init": 1e-3}
    else:
        options["ipopt"] = _IPOPT | (_IPOPT_WARM if warm else {})
    solver = ca.nlpsol("solver", name, problem, options)
    free = np.full(size, np.inf)
    bounds = {
        "lbx": np.append(np.tile(np.append(-free, model.lower), weeks), -free),
        "ubx": np.append(np.tile(np.append(free, model.upper), weeks), free),
        "lbg": np.where(equality, 0, -np.inf),
        "ubg": 0,
    }
    guess, state = [], model.start
    for _ in range(weeks):
        guess += [state, model.guess]
        state = week(state, model.guess)[0].full().ravel()
    start = {"x0": np.concatenate([*guess, state])}

    def plan(state: Array) -> Array:
        found = solver(p=state, **bounds, **start)
        x = found["x"].full().ravel()
        start.update(x0=np.append(x[size + width :], x[-size - width :]))
        start.update(lam_x0=found["lam_x"], lam_g0=found["lam_g"])
        return x[:-size].reshape(weeks, -1)[:, size:]

    return plan


def sqp_planner(model: PeerModel, weeks: int) -> Planner:
    """Single shooting on the vector model: logarithmic ICU limits, the cost's Hessian, and DAQP."""
    week_library = str(linear_week_library(model, generated=False))
    week = ca.external("linear_week", week_library)
    width, size = len(model.guess), len(model.start)
    flat, now = ca.MX.sym("u", width * weeks), ca.MX.sym("now", size)
    state, reach = now, ca.MX(0, size)
    rows, slopes = [], []
    for k, controls in enumerate(ca.vertsplit(flat, width)):
        state, limits, after_slopes, limit_slopes = week(state, controls)
        later = ca.MX(width * (weeks - k - 1), LOADS)
        rows.append(limits)
        slopes.append(ca.vertcat(reach @ limit_slopes[width:, :], limit_slopes[:width, :], later))
        reach = ca.vertcat(reach @ after_slopes[width:, :], after_slopes[:width, :])
    limits, jacobian = ca.vertcat(*rows), ca.horzcat(*slopes).T
    cost = sum(model.cost(controls) for controls in ca.vertsplit(flat, width))
    hessian = ca.MX(ca.diag(np.tile(model.curvature, weeks)))
    scale, duals = ca.MX.sym("scale"), ca.MX.sym("duals", limits.shape[0])
    derivatives = ca.Function(
        "jac_fg", [flat, now], [cost, ca.gradient(cost, flat), limits, jacobian]
    )
    code = ca.CodeGenerator("derivatives.c")
    code.add(derivatives)
    library = compiled(code.dump(), "-O3", week_library)
    options = {
        "qpsol": "daqp",
        "qpsol_options": {"error_on_fail": False},
        "jac_fg": ca.external("jac_fg", str(library)),
        "hess_lag": ca.Function("hess_lag", [flat, now, scale, duals], [hessian]),
        "tol_pr": 1e-4,
        "tol_du": 0.8 * model.gradient_tolerance,
        "max_iter": 30,
        "max_iter_ls": 0,
        "calc_lam_p": False,
        "no_nlp_grad": True,
        **dict.fromkeys(("print_time", "print_header", "print_iteration", "print_status"), False),
    }
    solver = ca.nlpsol(
        "solver", "sqpmethod", {"x": flat, "p": now, "f": cost, "g": limits}, options
    )
    room = np.append(np.full(LOADS, FIRST_WEEK_ROOM), np.zeros(LOADS * (weeks - 1)))
    bounds = {"lbx": np.tile(model.lower, weeks), "ubx": np.tile(model.upper, weeks), "ubg": room}
    bounds = {name: ca.DM(values) for name, values in bounds.items()}
    guess, moved = np.tile(model.guess, (weeks, 1)), np.arange(weeks)
    moved[:REPEATED_WEEK] += 1

    def plan(state: Array) -> Array:
        controls = solver(p=state, x0=guess.ravel(), **bounds)["x"].full().reshape(weeks, width)
        guess[:] = controls[moved]
        return np.asarray(controls)

    return plan
