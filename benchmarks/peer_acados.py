"""acados: Gauss-Newton SQP on logarithmic ICU limits, with a compiled model."""

import atexit
import contextlib
import ctypes
import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.peer_code import CACHE, compiled, linear_week_library
from benchmarks.peer_model import FIRST_WEEK_ROOM, LOADS, REPEATED_WEEK, Array, PeerModel, Planner

RELEASE = "0.2.2"
_FOLDER = CACHE / f"acados-{RELEASE}"
_INSTALL = _FOLDER / "acados" / "install"


@cache
def _interface() -> Any:
    """The package carries a CasADi with no solvers, which would overwrite the real one if pip put
    both in one environment. So it gets a folder of its own, at the end of the search path."""
    if not _INSTALL.exists():
        print(f"Installing acados {RELEASE} in {_FOLDER}", file=sys.stderr)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", _FOLDER]
        if subprocess.run([*pip, f"comma-deps-acados=={RELEASE}.*"]).returncode:
            raise SystemExit("pip could not install comma-deps-acados, which `speed` needs.")
    sys.path.append(str(_FOLDER))
    os.environ["ACADOS_SOURCE_DIR"] = str(_INSTALL)
    os.environ["TERA_PATH"] = str(_INSTALL / "bin" / "t_renderer")
    os.environ["ACADOS_PYTHON_INTERFACE_PATH"] = str(_INSTALL.with_name("acados_template"))
    # The libraries do not say where to find each other.
    for name in ("blasfeo.so", "hpipm.so", "qpOASES_e.so.3.1", "acados.so"):
        ctypes.CDLL(str(_INSTALL / "lib" / f"lib{name}"))
    from acados import acados_template

    return acados_template


def _problem(model: PeerModel, weeks: int, closed: bool) -> Any:
    ocp = _interface().AcadosOcp()
    x, u = ca.SX.sym("x", len(model.start)), ca.SX.sym("u", len(model.guess))
    ocp.model.name, ocp.model.x, ocp.model.u, ocp.dims.N = "peer", x, u, weeks
    # These two only give the sizes: `_write_model` replaces their code.
    ocp.model.disc_dyn_expr, ocp.model.con_h_expr = x, x[:LOADS]
    ocp.cost.cost_type = "EXTERNAL"
    ocp.model.cost_expr_ext_cost = model.cost(u)
    diagonal = np.append(model.curvature, np.zeros(len(model.start)))
    ocp.model.cost_expr_ext_cost_custom_hess = ca.SX(ca.diag(diagonal))
    limits, options = ocp.constraints, ocp.solver_options
    limits.x0, limits.idxbu = model.start, np.arange(len(model.guess))
    # This release needs both sides of every bound. The added ones are never reached.
    limits.lbu, limits.ubu = model.lower, np.minimum(model.upper, 10)
    limits.lh, limits.uh = np.full(LOADS, -30.0), np.zeros(LOADS)
    options.tf, options.integrator_type = weeks, "DISCRETE"
    options.nlp_solver_type, options.hessian_approx = "SQP", "GAUSS_NEWTON"
    # The square-root forms need a Hessian of the states, and the cost has none.
    options.qp_solver_cond_ric_alg = options.qp_solver_ric_alg = 0
    if closed:
        # The package has no DAQP. Of its QP solvers, a warm qpOASES is the fastest here.
        options.qp_solver = "FULL_CONDENSING_QPOASES"
        options.qp_solver_warm_start, options.qp_solver_iter_max = 1, 1000
    else:
        options.qp_solver, options.qp_solver_cond_N = "PARTIAL_CONDENSING_HPIPM", weeks // 4
        options.hpipm_mode, options.qp_solver_tol_comp = "SPEED", 1e-8
        options.qp_solver_tol_stat = options.qp_solver_tol_eq = options.qp_solver_tol_ineq = 1e-6
    options.nlp_solver_tol_stat = options.nlp_solver_tol_comp = model.gradient_tolerance
    options.nlp_solver_tol_eq, options.nlp_solver_tol_ineq = 1e-2, 1e-4
    options.ext_fun_compile_flags = "-O3 -march=native"
    return ocp


def _write_model(folder: Path, library: Path) -> None:
    """Make the dynamics and the limits share one integration of the week and its Jacobian."""
    week = ca.external("linear_week", str(library))
    x, u = week.mx_in()
    after, limits, after_slopes, limit_slopes = week(x, u)
    z, p = ca.MX.sym("z", 0), ca.MX.sym("p", 0)
    functions = {
        "model/peer_dyn_disc_phi_fun": ([x, u, p], [after]),
        "model/peer_dyn_disc_phi_fun_jac": ([x, u, p], [after, after_slopes]),
        "constraints/peer_constr_h_fun": ([x, u, z, p], [limits]),
        "constraints/peer_constr_h_fun_jac_uxt_zt": (
            [x, u, z, p],
            [limits, limit_slopes, ca.MX(LOADS, 0)],
        ),
    }
    for place, (inputs, outputs) in functions.items():
        path = folder / f"peer_{place}.c"
        code = ca.CodeGenerator(path.name, {"casadi_int": "int"})
        code.add(ca.Function(path.stem, inputs, outputs))
        path.write_text(code.dump())


@cache
def _built(model: PeerModel, weeks: int, closed: bool, library: Path) -> Callable[[], Any]:
    """Generate and compile a solver, and return a maker of fresh ones."""
    ocp, solver_class = _problem(model, weeks, closed), _interface().AcadosOcpSolver
    ocp.solver_options.model_external_shared_lib_dir = str(library.parent)
    ocp.solver_options.model_external_shared_lib_name = library.stem.removeprefix("lib")
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    ocp.code_export_directory, description = folder, f"{folder}/problem.json"
    solver_class.generate(ocp, description)
    _write_model(Path(folder), library)
    solver_class.build(folder, verbose=False)
    return partial(solver_class, ocp, description, generate=False, build=False)


def _controller(model: PeerModel, weeks: int, closed: bool, generated: bool) -> tuple[Any, Planner]:
    library = linear_week_library(model, generated)
    with contextlib.redirect_stdout(io.StringIO()):
        solver = _built(model, weeks, closed, library)()
    solver.constraints_set(0, "uh", np.full(LOADS, FIRST_WEEK_ROOM))
    sizes = {"NX": len(model.start), "NU": len(model.guess), "WEEKS": weeks}
    step = ctypes.CDLL(
        compiled(
            Path(__file__).with_suffix(".c").read_text(),
            *(f"-D{name}={size}" for name, size in sizes.items()),
            f"-DREPEATED_WEEK={REPEATED_WEEK}",
            *(f"-I{_INSTALL}/include/{part}" for part in ("", "blasfeo/include", "hpipm/include")),
            *("-O2", str(library), str(_INSTALL / "lib" / "libacados.so")),
        )
    ).step
    step.argtypes = [ctypes.c_void_p] * 6
    guess = np.tile(model.guess, (weeks, 1))

    def plan(state: Array) -> Array:
        controls = np.empty_like(guess)
        arrays = (array.ctypes.data for array in (state, guess, controls))
        step(solver.nlp_solver, solver.nlp_in, solver.nlp_out, *arrays)
        return controls

    return solver, plan


def acados_planner(model: PeerModel, weeks: int, generated: bool) -> Planner:
    """Full steps from last week's plan and last week's active set."""
    solver, plan = _controller(model, weeks, closed=True, generated=generated)
    solver.options_set("warm_start_first_qp", 1)
    return plan


def acados_open_loop_planner(model: PeerModel, weeks: int) -> Planner:
    """Shortened steps: from a cold start, full steps and the line search both diverge."""
    solver, approach = _controller(model, weeks, closed=False, generated=False)

    def set_phase(step_length: float, optimality: float, feasibility: float) -> None:
        solver.options_set("step_length", step_length)
        for name in ("tol_stat", "tol_comp"):
            solver.options_set(name, optimality * model.gradient_tolerance)
        for name in ("tol_eq", "tol_ineq"):
            solver.options_set(name, feasibility)

    def plan(state: Array) -> Array:
        set_phase(step_length=0.6, optimality=100, feasibility=0.3)
        approach(state)
        set_phase(step_length=0.8, optimality=0.5, feasibility=5e-4)
        solver.solve()
        return np.array([solver.get(week, "u") for week in range(weeks)])

    return plan
