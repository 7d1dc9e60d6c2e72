"""What the compiled solver takes: a problem as plain functions, and how to run on it."""

import itertools
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]
Positions = tuple[Indices, Indices]
Function = Callable[..., Any]

SILENT, SUMMARY, LOG = 0, 3, 5
"""Ipopt's print levels."""


@dataclass(slots=True, kw_only=True)
class Differences:
    """The fields of the library's `Differencing`."""

    steps: list[float] = field(default_factory=list)
    relative_steps: list[float] = field(default_factory=list)
    noise: float | None = None
    rows: list[int] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class Functions:
    """Minimise f(x) subject to cl <= c(x) <= cu and xl <= x <= xu.

    The solver approximates a derivative that is None. Matrices are the values of their patterns.
    """

    x0: Vector
    xl: Vector
    xu: Vector
    cl: Vector
    cu: Vector
    objective: Function
    gradient: Function | None
    constraints: Function | None
    jacobian: Function | None
    jacobian_pattern: Positions
    hessian: Function | None
    """Takes x, the constraints' multipliers and the objective's weight."""
    hessian_pattern: Positions | None
    is_linear: ArrayLike | None = None
    objective_scaling: float | None = None
    variable_scaling: Vector | None = None
    constraint_scaling: Vector | None = None
    differences: Differences = field(default_factory=Differences)
    sample: Function | None = None
    """Takes the points of differences, and whether f and c are wanted. Returns all f, then all c."""
    hear_gradient: Function | None = None
    """Takes x and the gradient that differences gave there."""
    values_first: bool = False
    """Whether f and c are evaluated at a point before any derivative is."""


@dataclass(slots=True)
class Search:
    """Several starts."""

    count: int
    seed: int
    source: tuple[str, list[tuple[str, str]]] | None = None
    """The file and the parameters from which each further thread reads its own model."""
    progress: Callable[[int, str, float], object] | None = None


def read_search(starts: Any, seed: Any, is_verbose: bool) -> Search | None:
    if starts is None:
        if seed is not None:
            raise ValueError("a seed has no effect without starts")
        return None
    search = Search(operator.index(starts), 0 if seed is None else operator.index(seed))
    if search.count < 1 or search.seed < 0:
        raise ValueError(f"starts must be at least 1 and seed at least 0, not {starts} and {seed}")
    done = itertools.count(1)

    def show(start: int, status: str, objective: float) -> None:
        print(f"[{next(done)}/{starts}] start {start}: {status}, objective {objective:.8g}")

    search.progress = show if is_verbose else None
    return search


@dataclass(slots=True)
class Run:
    """Options, the parts of a warm start, and a callback that returns whether to stop."""

    options: _core.Options
    x: ArrayLike | None = None
    y: ArrayLike | None = None
    z: ArrayLike | None = None
    callback: Callable[[dict[str, Any]], object] | None = None
    explains: bool = True
    search: Search | None = None


def as_text(value: object, truth: tuple[str, str] = ("false", "true")) -> str:
    """A value as an option or a parameter spells it."""
    if isinstance(value, bool | np.bool_):
        return truth[bool(value)]
    return value.decode() if isinstance(value, bytes) else str(value)


def make_options(given: Mapping[str, object]) -> _core.Options:
    """From Ipopt's names and arcnlp's own. A value of None leaves the default."""
    options = _core.Options(stands_in=False)
    for name, value in given.items():
        if value is None:
            continue
        if _core.Options.is_ipopts(name):
            options.set(name, as_text(value, ("no", "yes")))
        else:
            options.set("arcnlp." + name.removeprefix("arcnlp."), as_text(value))
    for warning in options.warnings():
        warnings.warn(warning, stacklevel=3)
    return options


def wrong_shape(name: str, found: tuple[int, ...], expected: tuple[int, ...]) -> ValueError:
    return ValueError(f"{name} has shape {found}, but should have shape {expected}")


def as_array(value: object, name: str) -> Vector:
    """Unlike NumPy, this does not take None for NaN."""
    if value is None:
        raise TypeError(f"{name} is None, not numbers")
    return np.asarray(value, dtype=np.float64)


def as_vector(value: object, count: int, name: str) -> Vector:
    """A row, a column, or for one entry also a number."""
    array = as_array(value, name)
    if array.size != count:
        raise wrong_shape(name, array.shape, (count,))
    return array.reshape(count)


def read_start(x0: ArrayLike) -> Vector:
    if np.iscomplexobj(x0):
        raise ValueError("x0 must be real")
    start = np.atleast_1d(as_array(x0, "x0")).copy()
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 has shape {start.shape}, but should have shape (n,) with n > 0")
    return start


def as_steps(value: Any, name: str) -> list[float]:
    return [] if value is None else list(np.abs(as_array(value, name)).ravel())


def broadcast(value: object, count: int, name: str) -> Vector:
    """A new vector, from one of this length or from one number."""
    array = as_array(value, name)
    return np.full(count, array.item()) if array.size == 1 else as_vector(array, count, name).copy()


def dense_pattern(rows: int, columns: int) -> Positions:
    """Row by row."""
    return np.divmod(np.arange(rows * columns), max(columns, 1))
