"""Nonlinear optimisation by interior-point methods that step along arcs.

There are four ways in:

- `minimize` takes a problem as `scipy.optimize.minimize` does, and `scipy_method` plugs into that.
- `curve_fit` and `least_squares` fit a model to data as SciPy's do, and take constraints too.
- `Problem` takes one as cyipopt does.
- `load` reads a SIF, MPS or .nl file, `solve` solves it, and `verify` judges anyone's answer.

`sensitivity` tells how a solution changes with the data, and `arcnlp.jax` has a solve that JAX can
differentiate. After `arcnlp.casadi.enable()`, CasADi's "ipopt" is arcnlp too.
"""

import importlib
from types import ModuleType

from . import casadi as casadi
from ._core import VERSION, EvaluationError
from ._curve_fit import curve_fit
from ._cyipopt import INF, CyIpoptEvaluationError, Problem
from ._least_squares import least_squares
from ._minimize import minimize, scipy_method
from ._minimize_ipopt import minimize_ipopt
from ._model import Model, Triplets, load, solve
from ._result import Iteration, LocalSolution, Result
from ._sensitivity import (
    Derivative,
    Estimate,
    Flaw,
    Gradient,
    ReducedHessian,
    Sensitivity,
    SensitivityWarning,
    sensitivity,
)
from ._verify import Measure, Verification, verify

__version__: str = VERSION

__all__ = [
    "INF",
    "CyIpoptEvaluationError",
    "Derivative",
    "Estimate",
    "EvaluationError",
    "Flaw",
    "Gradient",
    "Iteration",
    "LocalSolution",
    "Measure",
    "Model",
    "Problem",
    "ReducedHessian",
    "Result",
    "Sensitivity",
    "SensitivityWarning",
    "Triplets",
    "Verification",
    "curve_fit",
    "least_squares",
    "load",
    "minimize",
    "minimize_ipopt",
    "scipy_method",
    "sensitivity",
    "solve",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    """The modules that need another package are imported at their first use."""
    if name == "jax":
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
