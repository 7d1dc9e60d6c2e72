"""A solve that JAX can differentiate, compile and map.

With the active set held, the solution w = (x, y, -z) solves F(w, p) = 0, so its tangent solves
(dF/dw) dw = -(dF/dp) dp. JAX forms the right side, and the solver's factors solve the system. That
matrix is symmetric, which gives the reverse mode, and the rule is itself differentiable.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from . import _jax
from ._constraints import as_arguments, read_constraints
from ._jax_host import Box, Host, Traced, is_traced, trace_closure

jax = _jax.imported()
jnp = jax.numpy

__all__ = ["Solution", "minimize"]


class Solution(NamedTuple):
    """All but `success` can be differentiated."""

    x: Any
    fun: Any
    y: Any
    """The constraints' multipliers, with grad f + J'y - z = 0."""
    z: Any
    """The bounds' multipliers."""
    success: Any
    """Whether the solve ended optimal or acceptable. If not, the derivatives are NaN."""


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """`arcnlp.minimize` for functions of `jax.numpy`, under grad, jacobian, hessian, jit and vmap.

    The solution can be differentiated by `args`, by whatever the functions close over, and by the
    bounds of variables and constraints. Where a derivative does not exist it is NaN, and a
    `SensitivityWarning` names the cause. The solve is in double precision, whatever JAX's.

    Args:
        fun: The objective, as fun(x, *args).
        x0: The start, of shape (n,).
        args: More arguments for fun, which may be pytrees.
        bounds: An object with lb and ub, or a pair (min, max) for each variable with None for none.
        constraints: As for `arcnlp.minimize`. JAX gives all derivatives.
        tol: The tolerance of the stopping test, by default 1e-8.
        options: As for `arcnlp.minimize`.

    Raises:
        ValueError: An argument is wrong.
    """
    start = jnp.atleast_1d(jnp.asarray(x0, dtype=float))
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 has shape {start.shape}, but should have shape (n,) with n > 0")
    n, blocks = start.size, read_constraints(constraints)

    def objective(x: Any) -> Any:
        value = jnp.ravel(fun(x, *as_arguments(args)))
        if value.size != 1:
            raise ValueError(f"the result of fun has {value.size} entries, but should have 1")
        return value.astype(x.dtype)

    def parts(x: Any) -> list[Any]:
        return [jnp.ravel(jnp.asarray(block.function(x), dtype=x.dtype)) for block in blocks]

    def rows(x: Any) -> Any:
        return jnp.concatenate([jnp.zeros(0), *parts(x)])

    sizes = [part.size for part in jax.eval_shape(parts, start)]

    def of_rows(side: str) -> Any:
        given = zip(blocks, sizes, strict=True)
        sides = [spread(getattr(it, side), size, f"each bound of {it.name}") for it, size in given]
        return jnp.concatenate([jnp.zeros(0), *sides])

    box = Box(*read_bounds(bounds, n), of_rows("lower"), of_rows("upper"))
    functions, inputs = trace_closure(lambda x: jnp.concatenate([objective(x), rows(x)]), n)
    with _jax.double_precision():
        (cost, of_cost), (precise_rows, of_precise_rows) = (
            trace_closure(it, n) for it in (objective, rows)
        )
    host = Host(cost, precise_rows, tol, options or {})
    w, _, success = differentiable(host, functions)(inputs, box, [of_cost, of_precise_rows], start)
    x, y, minus_z = jnp.split(w, [n, n + host.m])
    return Solution(x, functions(inputs, x)[0], y, 0.0 - minus_z, success)


def spread(value: Any, count: int, name: str) -> Any:
    array = jnp.ravel(jnp.asarray(value, dtype=float))
    if array.size not in (1, count):
        raise ValueError(f"{name} has {array.size} entries, but should have {count}")
    return jnp.broadcast_to(array, count)


def read_bounds(bounds: Any, n: int) -> tuple[Any, Any]:
    """As for `arcnlp.minimize`, but the numbers may be traced."""
    if bounds is None:
        lower, upper = -jnp.inf, jnp.inf
    elif hasattr(bounds, "lb"):
        lower, upper = bounds.lb, bounds.ub
    elif getattr(bounds, "ndim", 0) == 2 and bounds.shape[1] == 2:
        lower, upper = bounds.T
    else:
        pairs = list(bounds)
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise ValueError("bounds must have lb and ub, or a pair (min, max) for each variable")
        lower = [-jnp.inf if low is None else low for low, _ in pairs]
        upper = [jnp.inf if high is None else high for _, high in pairs]
    return spread(lower, n, "each side of bounds"), spread(upper, n, "each side of bounds")


def on_host(function: Callable[..., Any], shapes: Any, *arguments: Any) -> Any:
    """Without tracers it is a plain call, whose exceptions reach the caller as they are."""
    if any(map(is_traced, jax.tree.leaves(arguments))):
        return jax.pure_callback(function, shapes, *arguments, vmap_method="sequential")
    return jax.tree.map(jnp.asarray, function(*arguments))


def differentiable(host: Host, functions: Traced) -> Any:
    """The function that gives w, the exact bits of x and y, and whether they are a solution.

    It takes the inputs of `functions`, the bounds, the inputs of the host's functions and the start.
    """
    n, m, shape = host.n, host.m, jax.ShapeDtypeStruct
    like_w = shape((2 * n + m,), host.dtype)

    def solution(inputs: Any, box: Box, own_inputs: Any, start: Any) -> Any:
        shapes = like_w, shape((2 * (n + m),), jnp.uint32), shape((), bool)
        return on_host(host.solve, shapes, own_inputs, box, start)

    def conditions(sides: Any, w: Any, inputs: Any, box: Box) -> Any:
        """F, for the sides that hold each variable and then each row."""
        x, y, minus_z = jnp.split(w, [n, n + m])
        is_held, is_active = jnp.split(sides != 0, [n])
        values, pull_back = jax.vjp(partial(functions, inputs), x)
        (slope,) = pull_back(jnp.concatenate([jnp.ones(1), jnp.where(is_active, y, 0.0)]))
        return jnp.concatenate(
            [
                slope + jnp.where(is_held, minus_z, 0.0),
                jnp.where(is_active, values[1:] - jnp.where(sides[n:] > 0, box.cu, box.cl), y),
                jnp.where(is_held, x - jnp.where(sides[:n] > 0, box.xu, box.xl), minus_z),
            ]
        )

    def tangent(primals: Any, tangents: Any) -> Any:
        inputs, box, own_inputs, _ = primals
        w, bits, success = result = with_rule(*primals)
        point = (*jax.lax.stop_gradient((own_inputs, box)), bits, success)
        at = partial(conditions, on_host(host.sides, shape((n + m,), jnp.int8), *point))
        _, change = jax.jvp(partial(at, w), (inputs, box), tuple(tangents[:2]))
        rate = jax.lax.custom_linear_solve(
            lambda v: jax.jvp(lambda w: at(w, inputs, box), (w,), (v,))[1],
            -change,
            lambda _, right_side: on_host(host.solve_system, like_w, *point, right_side),
            symmetric=True,
        )
        none = [jax.custom_derivatives.zero_from_primal(it) for it in (bits, success)]
        return result, (rate, *none)

    with_rule = jax.custom_jvp(solution)
    with_rule.defjvp(tangent)
    return with_rule
