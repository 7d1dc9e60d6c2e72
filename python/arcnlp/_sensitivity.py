"""How a solution changes with the problem's data."""

import operator
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._functions import Indices, Vector, as_array, wrong_shape

Entries = ArrayLike | Mapping[Any, float]
"""An array, or the entries that are not 0 by their indices or names."""

OF_CONSTRAINTS = ("right_sides", "cl", "cu", "constraints", "y")


class SensitivityWarning(RuntimeWarning):
    """A result has NaN where a derivative does not exist. The message names the cause."""


@dataclass(frozen=True)
class Flaw:
    """Why entries of a result are NaN."""

    cause: str
    """weakly_active, dependent_rows, singular_hessian, no_minimum, unsettled, inexact or not_smooth;
    for a step also infeasible, unbounded or too_many_changes; and tied_variables."""
    message: str
    variables: list[int]
    """Those that take part, or whose bounds do."""
    constraints: list[int]

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, eq=False, kw_only=True)
class Derivative:
    """The rates at which a solution changes. With several directions, each has a column."""

    objective: Any
    x: Vector
    y: Vector
    z: Vector
    flaws: list[Flaw]


@dataclass(frozen=True, eq=False, kw_only=True)
class Gradient:
    """The derivatives of a function of the solution by each argument of `Sensitivity.forward`."""

    prices: Vector
    right_sides: Vector
    fixed: Vector
    xl: Vector
    xu: Vector
    cl: Vector
    cu: Vector
    objective: Any
    gradient: Vector
    constraints: Vector
    flaws: list[Flaw]


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """The solution after a change, from the problem's quadratic model. It can be a warm start."""

    objective: float
    x: Vector
    y: Vector
    z: Vector
    changed_bounds: dict[int, int]
    """The variables that reach or leave a bound, with their new entry of `active_bounds`."""
    changed_constraints: dict[int, int]
    flaws: list[Flaw]

    def __getitem__(self, name: str) -> Any:
        """As `minimize` reads a warm start."""
        return vars(self)[name]


@dataclass(frozen=True, eq=False, kw_only=True)
class ReducedHessian:
    """The curvature of the optimal objective in some variables, while the others follow."""

    variables: list[int]
    matrix: Vector
    inverse: Vector
    """For a negative log-likelihood, the covariance of these variables."""
    flaws: list[Flaw]


class Change(TypedDict, total=False):
    prices: Entries
    right_sides: Entries
    fixed: Entries
    xl: Entries
    xu: Entries
    cl: Entries
    cu: Entries
    objective: ArrayLike
    gradient: Entries
    constraints: Entries


class Weights(TypedDict, total=False):
    objective: ArrayLike
    x: Entries
    y: Entries
    z: Entries


class Named(Protocol):
    @property
    def variable_names(self) -> list[str | None]: ...
    @property
    def constraint_names(self) -> list[str | None]: ...


class Sensitivity:
    """The optimality conditions at a solution, factorised. `arcnlp.sensitivity` makes one.

    An entry of a result that does not exist is NaN. The result's `flaws` then name the cause, and so
    does a `SensitivityWarning`.
    """

    flaws: list[Flaw]
    """All that is irregular at this solution. If there is nothing, every derivative exists."""
    active_bounds: Indices
    """For each variable, -1 if its lower bound holds it or it is fixed, 1 for its upper, else 0."""
    active_constraints: Indices
    """The same for each constraint. An equality has -1."""
    weak_bounds: dict[int, int]
    """The variables on a bound that has no multiplier, with its side. They count as free."""
    weak_constraints: dict[int, int]

    def __init__(self, factors: _core.Sensitivity, named: Named | None = None) -> None:
        self._factors, self._named = factors, named
        fields = factors.describe()
        vars(self).update(fields, flaws=[Flaw(*flaw) for flaw in fields["flaws"]])

    def __repr__(self) -> str:
        return f"<arcnlp.Sensitivity: {'; '.join(map(str, self.flaws)) or 'regular'}>"

    def forward(self, **change: Unpack[Change]) -> Derivative:
        """How the solution changes per unit of a parameter p, at one solve with the factors.

        Each argument says how some data change with p, and they add up. It is an array, or a
        dictionary by indices or names. A matrix has a column for each of several parameters.

        Args:
            prices: The variables' coefficients in the objective.
            right_sides: Both bounds of each constraint.
            fixed: The values at which equal bounds fix variables.
            xl: The variables' lower bounds, and xu their upper ones.
            cl: The constraints' lower bounds, and cu their upper ones.
            objective: For a parameter inside the functions, df/dp at the solution.
            gradient: Likewise d(grad f + J'y)/dp.
            constraints: Likewise dc/dp.
        """
        return Derivative(**self._run(self._factors.forward, self._read(change, Change)))

    def reverse(self, **weights: Unpack[Weights]) -> Gradient:
        """How one linear function of the solution changes with all the data, at one solve.

        Args:
            objective: The function's coefficient of the optimal objective.
            x: Those of the variables, in the forms that `forward` takes.
            y: Those of the constraints' multipliers, and z of the bounds'.
        """
        return Gradient(**self._run(self._factors.reverse, self._read(weights, Weights)))

    def step(self, **change: Unpack[Change]) -> Estimate:
        """The solution after a whole change, which is given as for `forward`.

        It follows the active set, so that a variable stops at its bound and may leave another.
        """
        parts = self._read(change, Change)
        if any(part.ndim > (name != "objective") for name, part in parts.items()):
            raise ValueError("step takes one change at a time")
        return Estimate(**self._run(self._factors.step, parts))

    def reduced_hessian(self, variables: Sequence[int | str] | None = None) -> ReducedHessian:
        """In these variables, or else in one for each degree of freedom. At most 2,000."""
        chosen = None if variables is None else [self._index(key, False) for key in variables]
        fields = self._run(lambda _: self._factors.reduced_hessian(chosen), {})
        for name in ("matrix", "inverse"):
            fields[name] = fields[name].reshape(2 * [len(fields["variables"])])
        return ReducedHessian(**fields)

    def _count(self, of_constraints: bool) -> int:
        return len(self.active_constraints if of_constraints else self.active_bounds)

    def _index(self, key: Any, of_constraints: bool) -> int:
        kind, count = "constraint" if of_constraints else "variable", self._count(of_constraints)
        if isinstance(key, str):
            names = getattr(self._named, f"{kind}_names", [])
            if key not in names:
                raise KeyError(f"no {kind} is named {key}")
            return names.index(key)
        if not -count <= operator.index(key) < count:
            raise IndexError(f"there is no {kind} {key}: the problem has {count}")
        return operator.index(key) % count

    def _read(self, given: Mapping[str, Any], known: type) -> dict[str, Vector]:
        parts = {}
        for name, value in given.items():
            if name not in known.__annotations__:
                raise TypeError(f"{name} is none of {', '.join(known.__annotations__)}")
            if value is not None:
                parts[name] = self._part(name, value)
        return parts

    def _part(self, name: str, value: Any) -> Vector:
        count = self._count(name in OF_CONSTRAINTS)
        if isinstance(value, Mapping) and name != "objective":
            array = np.zeros(count)
            for key, entry in value.items():
                array[self._index(key, name in OF_CONSTRAINTS)] += entry
            return array
        array = as_array(value.toarray() if hasattr(value, "toarray") else value, name)
        if name == "objective":
            if array.ndim > 1:
                raise wrong_shape(name, array.shape, ())
            return array
        array = np.atleast_1d(array)
        if array.ndim > 2 or len(array) != count:
            raise wrong_shape(name, array.shape, (count,))
        return array

    def _run(
        self, method: Callable[[dict[str, Any]], dict[str, Any]], parts: dict[str, Vector]
    ) -> dict[str, Any]:
        """Once, or for each column. A part without columns is the same in all."""
        wide = {name: part for name, part in parts.items() if part.ndim > (name != "objective")}
        widths = {part.shape[-1] for part in wide.values()}
        if len(widths) > 1 or 0 in widths:
            raise ValueError(f"the arguments have {sorted(widths)} columns, not one number of them")
        results = [
            method(parts | {name: part[..., k] for name, part in wide.items()})
            for k in range(max(widths, default=1))
        ]
        flaws = {flaw[1]: Flaw(*flaw) for result in results for flaw in result.pop("flaws")}
        fields = results[0]
        if wide:
            fields = {name: np.stack([it[name] for it in results], axis=-1) for name in fields}
        if flaws:
            warnings.warn(f"some entries are NaN: {'; '.join(flaws)}", SensitivityWarning, 3)
        return fields | {"flaws": list(flaws.values())}


@dataclass(slots=True)
class Origin:
    """A result's way back to its problem. A pickle leaves it out, since functions may not pickle."""

    factorize: Callable[[ArrayLike, ArrayLike], Sensitivity]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()

    def __deepcopy__(self, memo: object) -> "Origin":
        return self

    def attach(self, result: object) -> None:
        vars(result)["_origin"] = self


def sensitivity(result: Any, problem: Any = None) -> Sensitivity:
    """Factorises at a solution, from which its derivatives follow.

    Args:
        result: Of `solve` or `minimize`, or the dictionary that `Problem.solve` returns.
        problem: The `Model` or `Problem` that was solved. A result of `solve` or `minimize` knows
            its own, unless it has been pickled.

    Raises:
        ValueError: The solve failed, or the problem is missing or has other sizes.
    """
    fields = result if isinstance(result, Mapping) else vars(result)
    if not fields.get("success", fields.get("status", 0) in (0, 1, "optimal", "acceptable")):
        ending = fields.get("ending", fields.get("status"))
        raise ValueError(f"the solve ended in {ending}, so there is no solution to vary")
    origin = getattr(result if problem is None else problem, "_origin", None)
    if not isinstance(origin, Origin):
        raise ValueError("the result does not know its problem: give the Model or the Problem")  # noqa: TRY004
    return origin.factorize(fields["x"], fields["mult_g" if "mult_g" in fields else "y"])
