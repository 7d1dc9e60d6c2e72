"""Nonlinear optimisation by interior-point methods that step along arcs.

There are three ways in:

- `minimize` takes a problem as `scipy.optimize.minimize` does, and `scipy_method` plugs into that.
- `Problem` takes one as cyipopt does.
- `load` reads a SIF, MPS or .nl file, and `solve` solves it.
"""

from ._core import VERSION, EvaluationError
from ._cyipopt import INF, CyIpoptEvaluationError, Problem
from ._minimize import minimize, scipy_method
from ._minimize_ipopt import minimize_ipopt
from ._model import Model, Triplets, load, solve
from ._result import Iteration, Result

__version__: str = VERSION

__all__ = [
    "INF",
    "CyIpoptEvaluationError",
    "EvaluationError",
    "Iteration",
    "Model",
    "Problem",
    "Result",
    "Triplets",
    "load",
    "minimize",
    "minimize_ipopt",
    "scipy_method",
    "solve",
]
