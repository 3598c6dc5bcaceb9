"""The peers' controllers. Each is set up once, untimed, and then maps a state to a plan."""

import contextlib
import hashlib
import io
import subprocess
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np
import platformdirs

from benchmarks.peer_model import PeerModel
from seitphr_tui.model.parameters import Array

Planner = Callable[[Array], Array]  # state -> (weeks, controls)

_IPOPT = {"print_level": 0, "sb": "yes", "tol": 1e-6}
_IPOPT_WARM = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-4,
    "warm_start_bound_push": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
}


def do_mpc_planner(model: PeerModel, weeks: int) -> Planner:
    warnings.filterwarnings("ignore", module="casadi|do_mpc")
    warnings.filterwarnings("ignore", category=FutureWarning)
    import do_mpc

    plant = do_mpc.model.Model("discrete", "SX")
    x = plant.set_variable("_x", "x", (len(model.start), 1))
    u = plant.set_variable("_u", "u", (len(model.guess), 1))
    after, loads = model.week(x, u)
    plant.set_rhs("x", after)
    plant.setup()
    mpc = do_mpc.controller.MPC(plant)
    options = {f"ipopt.{name}": value for name, value in _IPOPT.items()} | {"print_time": 0}
    mpc.set_param(n_horizon=weeks, t_step=7, store_full_solution=False, nlpsol_opts=options)
    mpc.set_objective(lterm=model.cost(plant.u["u"]), mterm=ca.SX(0))
    mpc.set_rterm(u=0)
    mpc.set_nl_cons("loads", model.week(plant.x["x"], plant.u["u"])[1], ub=np.ones(loads.shape))
    mpc.bounds["lower", "_u", "u"], mpc.bounds["upper", "_u", "u"] = model.lower, model.upper
    mpc.setup()
    mpc.x0, mpc.u0 = model.start, model.guess
    mpc.set_initial_guess()

    def plan(state: Array) -> Array:
        with contextlib.redirect_stdout(io.StringIO()):
            return np.asarray(mpc.make_step(state[:, None])).T

    return plan


@dataclass(frozen=True)
class Setup:
    """One way to pose the problem to CasADi."""

    solver: str  # "fatrop" and "ipopt" by multiple shooting, "sqpmethod" by single shooting
    compiled: bool

    def __str__(self) -> str:
        return f"CasADi, {self.solver}{', compiled' if self.compiled else ''}"

    def planner(self, model: PeerModel, weeks: int, warm: bool = True) -> Planner:
        week = _compiled(model, self.solver != "sqpmethod") if self.compiled else model.week
        if self.solver == "sqpmethod":
            return _single_shooting(model, week, weeks)
        return _multiple_shooting(model, week, weeks, self.solver, warm)


@cache
def _compiled(model: PeerModel, hessians: bool) -> ca.Function:
    """The week and its derivatives as machine code. The library is kept: it takes minutes."""
    week, code = model.week, ca.CodeGenerator("week.c")
    derivatives = [week, week.jacobian(), week.reverse(1)]
    for function in derivatives + [week.reverse(1).jacobian()] * hessians:
        code.add(function)
    source = code.dump()
    name = f"peer-{hashlib.sha256(source.encode()).hexdigest()[:16]}.so"
    library = platformdirs.user_cache_path("seitphr-tui", ensure_exists=True) / name
    if not library.exists():
        flags = ["-O1", "-march=native", "-shared", "-fPIC", "-x", "c", "-"]
        subprocess.run(["cc", *flags, "-o", library], input=source, text=True, check=True)
    return ca.external("week", str(library), {"enable_forward": False, "enable_fd": False})


def _multiple_shooting(
    model: PeerModel, week: ca.Function, weeks: int, name: str, warm: bool
) -> Planner:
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
    options: dict[str, Any] = {"print_time": False, "expand": week.is_a("SXFunction") and warm}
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
        state = model.closed_loop_step(state, model.guess)[0]
    start = {"x0": np.concatenate([*guess, state])}

    def plan(state: Array) -> Array:
        found = solver(p=state, **bounds, **start)
        x = found["x"].full().ravel()
        start.update(x0=np.append(x[size + width :], x[-size - width :]))
        start.update(lam_x0=found["lam_x"], lam_g0=found["lam_g"])
        return x[:-size].reshape(weeks, -1)[:, size:]

    return plan


def _single_shooting(model: PeerModel, week: ca.Function, weeks: int) -> Planner:
    """Our own design in CasADi's terms: logarithms of ICU load, the cost's Hessian, and DAQP."""
    width, size = len(model.guess), len(model.start)
    flat, now = ca.MX.sym("u", width * weeks), ca.MX.sym("now", size)
    jacobian_of_week = week.jacobian()
    state, reach = now, ca.MX(size, 0)
    rows, slopes = [], []
    for k, controls in enumerate(ca.vertsplit(flat, width)):
        after, loads = week(state, controls)
        a, b, c, d = jacobian_of_week(state, controls, after, loads)
        rows.append(loads)
        slopes.append(ca.horzcat(c @ reach, d, ca.MX(loads.shape[0], width * (weeks - k - 1))))
        state, reach = after, ca.densify(ca.horzcat(a @ reach, b))
    offsets = np.tile([3.0, *[1e-6, 3.0] * 7], weeks)
    shifted = ca.vertcat(*rows) + offsets
    limits = (1 + offsets) * ca.log(shifted / (1 + offsets))
    jacobian = ca.diag((1 + offsets) / shifted) @ ca.vertcat(*slopes)
    cost = sum(model.cost(controls) for controls in ca.vertsplit(flat, width))
    symbols = ca.SX.sym("u", width)
    curvature = np.diag(ca.evalf(ca.hessian(model.cost(symbols), symbols)[0]).full())
    hessian = ca.diag(np.tile(np.where(curvature > 0, curvature, 3e-4 * curvature.sum()), weeks))
    scale, duals = ca.MX.sym("scale"), ca.MX.sym("duals", limits.shape[0])
    options = {
        "qpsol": "daqp",
        "qpsol_options": {"error_on_fail": False},
        "jac_fg": ca.Function(
            "jac_fg", [flat, now], [cost, ca.gradient(cost, flat), limits, jacobian]
        ),
        "hess_lag": ca.Function("hess_lag", [flat, now, scale, duals], [ca.MX(hessian)]),
        "tol_pr": 1e-5,
        "tol_du": 3e-3 * curvature.sum() / 14,
        "max_iter": 30,
        "max_iter_ls": 0,
        "calc_lam_p": False,
        "no_nlp_grad": True,
        **dict.fromkeys(("print_time", "print_header", "print_iteration", "print_status"), False),
    }
    solver = ca.nlpsol(
        "solver", "sqpmethod", {"x": flat, "p": now, "f": cost, "g": limits}, options
    )
    # Room for rounding in the first days, which the controls hardly reach.
    room = np.append(np.full(15, 3e-5), np.zeros(15 * (weeks - 1)))
    bounds = {"lbx": np.tile(model.lower, weeks), "ubx": np.tile(model.upper, weeks), "ubg": room}
    start = {"x0": np.tile(model.guess, weeks)}

    def plan(state: Array) -> Array:
        controls = solver(p=state, **bounds, **start)["x"].full().reshape(weeks, width)
        doubled = max(weeks - 6, 1)
        start["x0"] = np.vstack([controls[1 : doubled + 1], controls[doubled:]]).ravel()
        return np.asarray(controls)

    return plan
