"""Nonlinear optimisation by interior-point methods that step along arcs.

There are four ways in:

- `minimize` takes a problem as `scipy.optimize.minimize` does, and `scipy_method` plugs into that.
- `curve_fit` and `least_squares` fit a model to data as SciPy's do, and take constraints too.
- `Problem` takes one as cyipopt does.
- `load` reads a SIF, MPS or .nl file, `solve` solves it, and `verify` judges anyone's answer.

After `arcnlp.casadi.enable()`, CasADi's "ipopt" is arcnlp too.
"""

from . import casadi as casadi
from ._core import VERSION, EvaluationError
from ._curve_fit import curve_fit
from ._cyipopt import INF, CyIpoptEvaluationError, Problem
from ._least_squares import least_squares
from ._minimize import minimize, scipy_method
from ._minimize_ipopt import minimize_ipopt
from ._model import Model, Triplets, load, solve
from ._result import Iteration, Result
from ._verify import Measure, Verification, verify

__version__: str = VERSION

__all__ = [
    "INF",
    "CyIpoptEvaluationError",
    "EvaluationError",
    "Iteration",
    "Measure",
    "Model",
    "Problem",
    "Result",
    "Triplets",
    "Verification",
    "curve_fit",
    "least_squares",
    "load",
    "minimize",
    "minimize_ipopt",
    "scipy_method",
    "solve",
    "verify",
]
