"""SciPy's way of stating a problem."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _jax
from ._assembly import Assembly, Objective
from ._constraints import (
    DIFFERENCES,
    as_arguments,
    derivative,
    read_bounds,
    read_constraints,
    split,
    with_arguments,
)
from ._functions import LOG, SILENT, SUMMARY, Function, Run, Vector, as_array, make_options
from ._optimize_result import new_result, summarize
from ._patterns import PatternGrew

SCIPY_METHODS = """nelder-mead powell cg bfgs newton-cg l-bfgs-b tnc cobyla cobyqa slsqp
    trust-constr dogleg trust-ncg trust-exact trust-krylov"""
SCIPY_NAMES = {"gtol": "tol", "ftol": "tol"}
IDLE_OPTIONS = """xtol xrtol xatol fatol eps finite_diff_rel_step iprint maxfun maxfev maxcor maxls
    norm barrier_tol sparse_jacobian initial_constr_penalty initial_tr_radius factorization_method
    initial_barrier_parameter initial_barrier_tolerance return_all workers"""
"""These steer SciPy's own methods."""
MOST_PRODUCTS = 200
"""Up to this many variables, a Hessian is built from one `hessp` for each."""
DEFAULT_ITERATIONS = 3000


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: str | None = None,
    jac: Callable[..., Any] | str | bool | None = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises fun(x, *args), with the arguments of `scipy.optimize.minimize`.

    Where a function is undefined, return NaN or raise `EvaluationError`. Any other exception ends
    the solve, and is raised again here.

    Args:
        fun: The objective.
        x0: The start, of shape (n,).
        args: More arguments for fun, jac, hess and hessp.
        method: One of arcnlp's, such as "line". None or one of SciPy's means the default.
        jac: The gradient; True if fun returns it too; None for differences; or "jax", by which
            JAX gives both derivatives of fun and of each constraint that has no jac.
        hess: The Hessian, dense or sparse. It is used if every nonlinear constraint has one too.
            "2-point" asks for differences of gradients, and None leaves the choice to the solver.
        hessp: The Hessian times a vector, which serves for up to 200 variables.
        bounds: A `Bounds`, or a pair (min, max) for each variable, in which None is no bound.
        constraints: One or several of `LinearConstraint`, `NonlinearConstraint` and dictionaries
            with "type" ("eq" for = 0, "ineq" for >= 0), "fun", and maybe "jac", "hess" and "args".
        tol: The tolerance of the stopping test, by default 1e-8.
        callback: Called after each step as callback(x), callback(x, state) or
            callback(intermediate_result). It ends the solve by raising `StopIteration`.
        options: "maxiter", "disp", Ipopt's options, and the settings of `arcnlp methods`.

    Returns:
        An `OptimizeResult`, or without SciPy a class like it. Besides x, fun, success, status,
        message, nit, nfev, njev, nhev and constr_violation, it has the status
        in a word as ending, and the multipliers: y for the rows
        and z for the bounds, with grad f + J'y - z = 0; v as trust-constr gives them; and
        multipliers as SLSQP does.

    Raises:
        ValueError: An argument is wrong, or a function's result has the wrong shape.
    """
    start = np.atleast_1d(as_array(x0, "x0")).copy()
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 has shape {start.shape}, but should have shape (n,) with n > 0")
    settings = translate(method, tol, hess, options or {})
    objective = read_objective(fun, as_arguments(args), jac, hess, hessp, len(start))
    blocks, uses_jax = read_constraints(constraints), isinstance(jac, str) and jac == "jax"
    with _jax.double_precision() if uses_jax else nullcontext():
        if uses_jax:
            _jax.complete_objective(objective)
            for block in blocks:
                _jax.complete_block(block)
        assembly = Assembly(objective, blocks, start, read_bounds(bounds, len(start)))
        fields = Progress(start, callback).run(assembly, make_options(settings))
        return summarize(fields, assembly, has_bounds=bounds is not None)


def scipy_method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Callable[..., Any] | str | bool | None = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Any:
    """`minimize`, for scipy.optimize.minimize(..., method=arcnlp.scipy_method).

    SciPy does not pass jac="jax" on: write options={"jax": True}.
    """
    method, jac = options.pop("method", None), "jax" if options.pop("jax", False) else jac
    return minimize(
        fun, x0, args, method, jac, hess, hessp, bounds, constraints, None, callback, options
    )


def translate(
    method: str | None, tol: float | None, hess: Any, options: Mapping[str, Any]
) -> dict[str, Any]:
    settings: dict[str, Any] = {"tol": tol, "print_level": SILENT}
    if method is not None and method.lower() not in SCIPY_METHODS.split():
        settings["method"] = method
    if isinstance(hess, str) and hess in DIFFERENCES:
        settings["hessian"] = "differences"
    for name, value in options.items():
        if name in ("disp", "verbose"):
            is_brief = name == "verbose" and value == 1
            level = SILENT if not value else SUMMARY if is_brief else LOG
            settings["print_level"] = max(settings["print_level"], level)
        elif name in IDLE_OPTIONS.split():
            warnings.warn(f"arcnlp has no use for the option {name}", stacklevel=3)
        elif name == "maxiter" and value is not None:
            settings["max_iter"] = int(value)
        else:
            settings[SCIPY_NAMES.get(name, name)] = value
    return settings


def read_objective(
    fun: Function, arguments: tuple[Any, ...], jac: Any, hess: Any, hessp: Function | None, n: int
) -> Objective:
    function, hessian = with_arguments(fun, arguments), derivative(hess, "hess", arguments)
    if hess is None and hessp is not None and n <= MOST_PRODUCTS:

        def hessian(x: Vector) -> Vector:
            return np.array([np.ravel(hessp(x.copy(), unit, *arguments)) for unit in np.eye(n)])

    if jac is True:
        return Objective(*split(function), hessian)
    return Objective(function, derivative(jac, "jac", arguments), hessian)


def adapt(callback: Function) -> Function:
    """Gives each of SciPy's three forms of callback as one that takes the state."""
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):
        parameters = inspect.Signature().parameters
    if set(parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state) is True
    positional = [p for p in parameters.values() if p.kind < p.VAR_POSITIONAL]
    if sum(parameter.default is parameter.empty for parameter in positional) == 2:
        return lambda state: callback(state.x, state)

    def with_point(state: Any) -> None:
        callback(state.x)

    return with_point


class Progress:
    """Follows the iterates, so that a solve can go on from the latest if a pattern grows."""

    def __init__(self, x: Vector, callback: Function | None) -> None:
        self.x, self.callback = x, adapt(callback) if callback else None
        self.earlier = self.steps = 0

    def run(self, assembly: Assembly, options: _core.Options) -> dict[str, Any]:
        limit = int(float(options.get("max_iter") or DEFAULT_ITERATIONS))
        may_grow = assembly.may_grow()
        run = Run(options, callback=self.observe if may_grow or self.callback else None)
        while True:
            try:
                fields = _core.Solver().solve_functions(assembly.functions(self.x), run)
            except PatternGrew:
                self.earlier = self.steps
                options.set("max_iter", str(max(limit - self.steps, 0)))
            else:
                fields["iterations"] += self.earlier
                return fields

    def observe(self, fields: dict[str, Any]) -> bool:
        if fields["number"] == 0:
            return False
        self.x, self.steps = fields["x"], self.earlier + fields["number"]
        if self.callback is None:
            return False
        state = new_result(x=self.x.copy(), fun=fields["objective"], nit=self.steps)
        state.update(y=fields["y"], z=fields["z"])
        try:
            return bool(self.callback(state))
        except StopIteration:
            return True
