"""The peers' model as machine code. What is compiled stays in the user's cache."""

import hashlib
import subprocess
from functools import cache
from pathlib import Path

import casadi as ca
import numpy as np
import platformdirs
from numpy.typing import ArrayLike

from benchmarks.peer_model import LOADS, THETA_UNIT, PeerModel, course_shares, rk4_week

CACHE = platformdirs.user_cache_path("seitphr-tui") / "peers"
_RATES = ("gamma", "eta_s", "eta_m", "eta_a", "tau_s", "tau_o", "rho", "sigma")


def compiled(source: str, *flags: str) -> Path:
    digest = hashlib.sha256(repr((source, flags)).encode()).hexdigest()[:16]
    library = CACHE / f"lib{digest}.so"
    if not library.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        command = ["cc", "-march=native", "-shared", "-fPIC", "-x", "c", "-", "-x", "none", *flags]
        unfinished = library.with_suffix(".part")
        command += ["-lm", f"-Wl,-soname,{library}", "-o", str(unfinished)]
        subprocess.run(command, input=source, text=True, check=True)
        unfinished.rename(library)
    return library


@cache
def twice_differentiable_week(model: PeerModel) -> ca.Function:
    """The week with the exact Hessians that interior-point solvers need."""
    week, code = rk4_week(model.slope, model.loads, model.units), ca.CodeGenerator("week.c")
    for function in (week, week.jacobian(), week.reverse(1), week.reverse(1).jacobian()):
        code.add(function)
    library = compiled(code.dump(), "-O1")
    return ca.external("week", str(library), {"enable_forward": False, "enable_fd": False})


@cache
def linear_week_library(model: PeerModel, generated: bool) -> Path:
    """peer_week.c, with its own equations or with those that CasADi generates."""
    source = _constants(model) + (_generated_equations(model) if generated else "")
    source += Path(__file__).with_name("peer_week.c").read_text()
    return compiled(source, "-O3", "-fno-semantic-interposition", "-Wno-psabi")


def _constants(model: PeerModel) -> str:
    scenario = model.scenario
    size, capacity = scenario.population.size, scenario.capacity
    numbers = {name.upper(): getattr(scenario.disease, name) for name in _RATES} | {
        "G": len(model.factor_index),
        "NX": len(model.start),
        "NU": len(model.guess),
        "LOADS": LOADS,
        "THETA_UNIT": THETA_UNIT,
        "PER_BED": size / capacity.icu_beds,
        "PER_TEST": 7 * size / capacity.tests_per_week,
    }
    arrays = {
        "BETA": scenario.transmission.beta,
        "FACTOR": model.factor_index,
        "PI": course_shares(scenario),
        "UNITS": model.units,
    }
    defines = "".join(f"#define {name} {value}\n" for name, value in numbers.items())
    return defines + "".join(_c_array(name, values) for name, values in arrays.items())


def _c_array(name: str, values: ArrayLike) -> str:
    flat = np.ravel(values)
    kind = "int" if flat.dtype.kind == "i" else "double"
    return f"static const {kind} {name}[] = {{{', '.join(map(str, flat))}}};\n"


def _generated_equations(model: PeerModel) -> str:
    """The rates and the loads, each with its sparse Jacobian by (controls, state)."""
    x, u = model.slope.sx_in()
    point, code, patterns = ca.vertcat(u, x), ca.CodeGenerator("equations.c"), ""
    for function in (model.slope, model.loads):
        name, value = function.name(), function(x, u)
        jacobian = ca.jacobian(value, point)
        code.add(ca.Function(f"linear_{name}", [point], [value, jacobian], {"cse": True}))
        rows, columns = jacobian.sparsity().get_triplet()
        patterns += _c_array(f"{name.upper()}_ROWS", rows)
        patterns += _c_array(f"{name.upper()}_COLUMNS", columns)
    return f"#define GENERATED\n{patterns}{code.dump()}"
