"""SciPy's way of stating a problem."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _jax
from ._assembly import Assembly, Objective, inside
from ._constraints import (
    Block,
    as_arguments,
    derivative,
    read_bounds,
    read_constraints,
    split,
    with_arguments,
)
from ._functions import Differences, Function, Vector, as_vector, make_options, read_start
from ._optimize_result import inverse_hessian, summarize
from ._patterns import PatternGrew
from ._products import Compressed, Products, scattered
from ._progress import Progress
from ._remembered import mapping
from ._scipy_options import Choices, translate
from ._sensitivity import Origin, Sensitivity

MOST_PRODUCTS = 200
"""A Hessian is built from `hessp` if that takes at most this many products."""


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
    *,
    warm_start: Any = None,
    starts: int | None = None,
    seed: int | None = None,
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
        hessp: The Hessian times a vector, which serves unless the Hessian is large and dense.
        bounds: A `Bounds`, or a pair (min, max) for each variable, in which None is no bound.
        constraints: One or several of `LinearConstraint`, `NonlinearConstraint` and dictionaries
            with "type" ("eq" for = 0, "ineq" for >= 0), "fun", and maybe "jac", "hess" and "args".
        tol: The tolerance of the stopping test, by default 1e-8.
        callback: Called after each step as callback(x), callback(x, state) or
            callback(intermediate_result). It ends the solve by raising `StopIteration`.
        options: "maxiter", "maxfev", "disp"; for differences "eps", "finite_diff_rel_step", "noise"
            and "workers"; Ipopt's options; and the settings of `arcnlp methods`.
        warm_start: An earlier result, whose x, y and z are the start in place of x0.
        starts: How many starts to solve from, x0 among them. The result is the best, and lists the
            distinct ones as solutions. It may be an option too, as may seed.
        seed: Chooses other starts.

    Returns:
        An `OptimizeResult`, or without SciPy a class like it. Besides x, fun, success, status,
        message, jac, nit, nfev, njev, nhev and constr_violation, it has the status
        in a word as ending, and the multipliers: y for the rows
        and z for the bounds, with grad f + J'y - z = 0; v as trust-constr gives them; and
        multipliers as SLSQP does. `arcnlp.sensitivity` takes it.

    Raises:
        ValueError: An argument is wrong, or a function's result has the wrong shape.
    """
    choices = translate(method, tol, hess, {"starts": starts, "seed": seed, **(options or {})})
    start = read_start(x0)
    if warm_start is not None:
        start = as_vector(warm_start["x"], len(start), "warm_start.x").copy()
    statement = Statement(fun, as_arguments(args), jac, hess, hessp, read_constraints(constraints))
    settings = make_options(choices.settings)
    return statement.solve(start, bounds, callback, (choices, settings), warm_start)[0]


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
    given = fun, x0, args, method, jac, hess, hessp, bounds, constraints, None, callback
    warm_start = options.pop("warm_start", None)
    return minimize(*given, options, warm_start=warm_start)


@dataclass(slots=True)
class Statement:
    """The functions as the user gave them."""

    fun: Function
    arguments: tuple[Any, ...]
    jac: Any
    hess: Any
    hessp: Function | None
    blocks: list[Block]

    def solve(
        self,
        start: Vector,
        bounds: Any,
        callback: Function | None,
        options: tuple[Choices, _core.Options],
        warm_start: Mapping[str, Any] | None = None,
    ) -> tuple[Any, Assembly]:
        (choices, settings), box = options, read_bounds(bounds, len(start))
        if choices.method and np.any((box[0] > box[1]) | np.isposinf(box[0]) | np.isneginf(box[1])):
            # As SciPy's methods do. For ours such a problem is infeasible.
            raise ValueError("bounds leave a variable no value")
        uses_jax = isinstance(self.jac, str) and self.jac == "jax"
        precision = _jax.double_precision() if uses_jax else nullcontext()
        with precision, mapping(choices.workers) as mapper:
            objective = self.objective(start, box, uses_jax)
            for block in self.blocks:
                if uses_jax:
                    _jax.complete_block(block, box)
                if settings.get("jacobian_approximation") == "finite-difference-values":
                    block.jacobian = None
                choices.differences.relative_steps = (
                    choices.differences.relative_steps or block.relative_steps
                )
            assembly = Assembly(objective, self.blocks, start, box, choices.differences, mapper)
            progress = Progress(assembly, start, callback, choices)
            result = summarize(progress.run(settings, warm_start), assembly, bounds is not None)
        if choices.method == "slsqp" and assembly.lacking:
            # SLSQP drops the fixed variables as soon as any function needs differences.
            result["jac"][box[0] == box[1]] = np.nan
        if choices.returns_all:
            result["allvecs"] = progress.points
        parts = objective, self.blocks, start, box, choices.differences, uses_jax
        Origin(partial(factorize, *parts)).attach(result)
        if not self.blocks and not choices.search:
            is_limited = choices.method == "l-bfgs-b" or (bounds is not None and not choices.method)
            result["hess_inv"] = inverse_hessian(assembly, is_limited)
        return result, assembly

    def objective(self, start: Vector, box: tuple[Vector, Vector], uses_jax: bool) -> Objective:
        function = with_arguments(self.fun, self.arguments)
        hessian = derivative(self.hess, "hess", self.arguments)
        if uses_jax:
            function, gradient, own = _jax.derivatives_of(function, box).of_objective()
            return Objective(function, gradient, hessian or own)
        if self.hess is None and self.hessp and all(b.hessian or b.is_linear for b in self.blocks):
            hessian = from_products(with_arguments(self.hessp, self.arguments), start, box)
        if self.jac is True:
            return Objective(*split(function, len(start)), hessian)
        return Objective(function, derivative(self.jac, "jac", self.arguments), hessian)


def factorize(
    objective: Objective,
    blocks: list[Block],
    start: Vector,
    box: tuple[Vector, Vector],
    differences: Differences,
    uses_jax: bool,
    x: ArrayLike,
    y: ArrayLike,
) -> Sensitivity:
    """With an assembly of its own, so that a result does not keep the values of its solve."""
    point = as_vector(x, len(box[0]), "x")
    with _jax.double_precision() if uses_jax else nullcontext():
        assembly = Assembly(objective, blocks, point, box, differences)
        assembly.counted.budget = np.inf
        while True:
            with suppress(PatternGrew):
                functions = assembly.functions(start)
                return Sensitivity(_core.Sensitivity.of_functions(functions, point, y))


def from_products(hessp: Function, start: Vector, box: tuple[Vector, Vector]) -> Function | None:
    """The Hessian as a function of x. None if it is both large and dense."""
    n = len(start)

    def product(x: Vector, vectors: Vector) -> Vector:
        results = (hessp(x.copy(), vector.copy()) for vector in vectors)
        return np.array([as_vector(value, n, "the result of hessp").copy() for value in results])

    def at(x: Vector) -> Products:
        return partial(product, x), partial(product, x)

    if n <= MOST_PRODUCTS:
        return lambda x: product(x, np.eye(n))
    compressed = Compressed((n, n), MOST_PRODUCTS, is_symmetric=True)
    compressed.search(at(scattered(inside(start, *box), box)))
    if compressed.is_dense:
        return None
    return lambda x: compressed.matrix(at(x), lambda: at(scattered(x, box)))
