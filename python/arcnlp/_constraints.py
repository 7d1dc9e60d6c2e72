"""SciPy's forms of bounds and constraints, known by their attributes so that SciPy is optional."""

import warnings
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._functions import Function, Vector, as_array, as_steps, broadcast
from ._remembered import MOST_NUMBERS, Remembered

DIFFERENCES = ("2-point", "3-point", "cs")


@dataclass(slots=True, kw_only=True)
class Block:
    """One of the user's constraints, which may have several rows."""

    name: str
    function: Function
    lower: Any
    upper: Any
    jacobian: Function | None = None
    hessian: Function | None = None
    """Takes x and a weight for each row."""
    sparsity: Any = None
    """Of the Jacobian, for differences."""
    relative_steps: list[float] = field(default_factory=list)
    is_linear: bool = False


@dataclass(slots=True)
class WithArguments:
    """Unlike a closure, this can go to another process."""

    function: Function
    arguments: tuple[Any, ...]

    def __call__(self, *leading: Any) -> Any:
        return self.function(*leading, *self.arguments)


def with_arguments(function: Function, arguments: tuple[Any, ...]) -> Function:
    return WithArguments(function, arguments) if arguments else function


def as_arguments(given: Any) -> tuple[Any, ...]:
    return given if isinstance(given, tuple) else (given,)


def derivative(given: Any, name: str, arguments: tuple[Any, ...] = ()) -> Function | None:
    """None for each way of asking for an approximation."""
    if callable(given):
        return with_arguments(given, arguments)
    is_strategy = hasattr(given, "update") and hasattr(given, "get_matrix")
    is_word = isinstance(given, str) and given in (*DIFFERENCES, "jax")
    if given is None or given is False or is_word or is_strategy:
        return None
    raise ValueError(f"{name} must be a function, None, 'jax' or one of {DIFFERENCES}: {given!r}")


def read_bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """From None, a `Bounds`, or a pair for each variable in which None is no bound."""
    if bounds is None:
        lower, upper = [None], [None]
    elif hasattr(bounds, "lb"):
        lower, upper = list(np.ravel(bounds.lb)), list(np.ravel(bounds.ub))
    else:
        pairs = list(bounds)
        if not all(hasattr(pair, "__len__") and len(pair) == 2 for pair in pairs):
            raise ValueError("bounds must be a Bounds, or a pair (min, max) for each variable")
        lower, upper = [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def side(values: list[Any], absent: float) -> Vector:
        numbers = [absent if value is None else np.asarray(value).item() for value in values]
        return broadcast(numbers, n, "each side of bounds")

    return side(lower, -np.inf), side(upper, np.inf)


def read_constraints(constraints: Any) -> list[Block]:
    """From one or several of `dict`, `LinearConstraint` and `NonlinearConstraint`."""
    if constraints is None:
        return []
    is_single = isinstance(constraints, Mapping) or hasattr(constraints, "lb")
    given = [constraints] if is_single else constraints
    return [read_block(item, f"constraints[{index}]") for index, item in enumerate(given)]


def read_block(item: Any, name: str) -> Block:
    if isinstance(item, Mapping):
        return read_dictionary(item, name)
    if np.any(getattr(item, "keep_feasible", False)):
        warnings.warn(f"keep_feasible of {name} is ignored: only bounds are kept", stacklevel=5)
    if hasattr(item, "A"):
        matrix = item.A if hasattr(item.A, "tocoo") else np.atleast_2d(as_array(item.A, name))

        def product(x: Vector) -> Any:
            if matrix.shape[1] != len(x):
                raise ValueError(f"{name}.A has shape {matrix.shape}, but x has shape {x.shape}")
            return matrix @ x

        return Block(
            name=name,
            function=product,
            lower=item.lb,
            upper=item.ub,
            jacobian=lambda _: matrix,
            is_linear=True,
        )
    if not hasattr(item, "fun"):
        kinds = "a dict, a LinearConstraint or a NonlinearConstraint"
        raise TypeError(f"{name} must be {kinds}, not {type(item).__name__}")
    return Block(
        name=name,
        function=item.fun,
        lower=item.lb,
        upper=item.ub,
        jacobian=derivative(item.jac, f"{name}.jac"),
        hessian=derivative(item.hess, f"{name}.hess"),
        sparsity=item.finite_diff_jac_sparsity,
        relative_steps=as_steps(getattr(item, "finite_diff_rel_step", None), name),
    )


def read_dictionary(item: Mapping[str, Any], name: str) -> Block:
    kind, arguments = str(item.get("type")).lower(), tuple(item.get("args", ()))
    if kind not in ("eq", "ineq") or not callable(item.get("fun")):
        raise ValueError(f"{name} needs a 'type' of 'eq' or 'ineq', and a function as 'fun'")
    function, jacobian = with_arguments(item["fun"], arguments), item.get("jac")
    if jacobian is True:
        function, jacobian = split(function, MOST_NUMBERS)
    else:
        jacobian = derivative(jacobian, f"{name}['jac']", arguments)
    return Block(
        name=name,
        function=function,
        lower=0.0,
        upper=0.0 if kind == "eq" else np.inf,
        jacobian=jacobian,
        hessian=derivative(item.get("hess"), f"{name}['hess']", arguments),
    )


@dataclass(slots=True)
class Split:
    """The value or the derivative of a function that returns both."""

    both: Remembered
    index: int

    def __call__(self, x: Vector) -> Any:
        return self.both(x)[self.index]


def own_pair(pair: Any) -> tuple[Any, Any]:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ValueError("with jac=True, a function must return its value and its derivative")
    return copy(pair[0]), copy(pair[1])


def split(function: Function, size: int) -> tuple[Function, Function]:
    """At one call for a point. `size` is about the number of the derivative's entries."""
    both = Remembered(function, own_pair, size)
    return Split(both, 0), Split(both, 1)
