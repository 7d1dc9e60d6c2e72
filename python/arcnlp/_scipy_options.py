"""The options of SciPy's methods, in our terms."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._constraints import DIFFERENCES
from ._functions import LOG, SILENT, SUMMARY, Differences, Search, as_steps, read_search
from ._remembered import Mapper

SCIPY_METHODS = [
    "nelder-mead",
    "powell",
    "cg",
    "bfgs",
    "newton-cg",
    "l-bfgs-b",
    "tnc",
    "cobyla",
    "cobyqa",
    "slsqp",
    "trust-constr",
    "dogleg",
    "trust-ncg",
    "trust-exact",
    "trust-krylov",
]
IDLE_OPTIONS = [
    "accuracy",
    "adaptive",
    "barrier_tol",
    "c1",
    "c2",
    "catol",
    "direc",
    "eta",
    "f_target",
    "factorization_method",
    "fatol",
    "feasibility_tol",
    "final_tr_radius",
    "hess_inv0",
    "inexact",
    "initial_barrier_parameter",
    "initial_barrier_tolerance",
    "initial_constr_penalty",
    "initial_simplex",
    "initial_tr_radius",
    "initial_trust_radius",
    "iprint",
    "maxCGit",
    "max_trust_radius",
    "maxcor",
    "maxls",
    "mesg_num",
    "minfev",
    "norm",
    "offset",
    "rescale",
    "rhobeg",
    "scale",
    "sparse_jacobian",
    "stepmx",
    "subproblem_maxiter",
    "xatol",
    "xrtol",
    "xtol",
]
"""These steer SciPy's own methods."""
LEAST_TOLERANCE = 1e-14
"""For SciPy a tolerance of 0 means "as far as you can"."""


@dataclass(slots=True)
class Choices:
    """What the options of `minimize` ask for."""

    method: str | None
    """SciPy's method in lower case, if one was named."""
    settings: dict[str, Any]
    """For the compiled solver."""
    differences: Differences = field(default_factory=Differences)
    budget: float = np.inf
    workers: Mapper | int | None = None
    returns_all: bool = False
    search: Search | None = None


def translate(
    method: str | None, tol: float | None, hess: Any, options: Mapping[str, Any]
) -> Choices:
    is_scipys = method is not None and method.lower() in SCIPY_METHODS
    settings: dict[str, Any] = {"tol": tol, "print_level": SILENT}
    choices = Choices(method.lower() if method and is_scipys else None, settings)
    if not is_scipys:
        settings["method"] = method
    if isinstance(hess, str) and hess in DIFFERENCES:
        settings["hessian"] = "differences"
    given = {name: value for name, value in options.items() if value is not None}
    tolerances = [given.pop(name) for name in ("tol", "gtol", "ftol") if name in given]
    # A 0 beside another tolerance only switches off one of SciPy's tests.
    settings["tol"] = min(filter(None, tolerances), default=0 if tolerances else tol)
    if settings["tol"] == 0:
        settings["tol"] = LEAST_TOLERANCE
    starts, seed = given.pop("starts", None), given.pop("seed", None)
    for name, value in given.items():
        if name in ("disp", "verbose"):
            is_brief = name == "verbose" and value == 1
            level = SILENT if not value else SUMMARY if is_brief else LOG
            settings["print_level"] = max(settings["print_level"], level)
        elif name in IDLE_OPTIONS:
            warnings.warn(f"arcnlp has no use for the option {name}", stacklevel=3)
        elif name == "maxiter":
            settings["max_iter"] = int(min(value, np.iinfo(np.int32).max))
        elif name in ("maxfev", "maxfun"):
            choices.budget = min(choices.budget, value)
        elif name == "eps":
            choices.differences.steps = as_steps(value, name)
        elif name == "finite_diff_rel_step":
            choices.differences.relative_steps = as_steps(value, name)
        elif name == "noise":
            choices.differences.noise = float(value)
        elif name == "workers":
            choices.workers = value
        elif name == "return_all":
            choices.returns_all = bool(value)
        else:
            settings[name] = value
    if choices.budget < 1:
        raise ValueError(f"maxfev must be at least 1, not {choices.budget}")
    choices.search = read_search(starts, seed, settings["print_level"] != SILENT)
    if choices.search and choices.budget < np.inf:
        raise ValueError("several starts take no maxfev: limit each by maxiter")
    return choices
