"""Problems from files."""

import hashlib
import os
import pickle
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._functions import (
    LOG,
    SILENT,
    Indices,
    Positions,
    Run,
    Vector,
    as_text,
    make_options,
    read_search,
)
from ._result import Iteration, LocalSolution, Result
from ._sensitivity import Estimate, Origin, Sensitivity

Source = tuple[str, dict[str, str]]
"""A model's path or name, and its parameters."""


@dataclass(frozen=True, eq=False)
class Triplets:
    """A sparse matrix, in which entries at one position add up."""

    rows: Indices
    columns: Indices
    values: Vector
    shape: tuple[int, int]
    is_triangle: bool = False
    """Whether the entries are the lower triangle of a symmetric matrix."""

    def toarray(self) -> Vector:
        """The whole matrix, dense."""
        matrix, (values, positions) = np.zeros(self.shape), self._whole()
        np.add.at(matrix, positions, values)
        return matrix

    def tocsr(self) -> Any:
        """The whole matrix as a `scipy.sparse.csr_array`. This needs SciPy."""
        from scipy.sparse import csr_array

        return csr_array(self._whole(), shape=self.shape)

    def _whole(self) -> tuple[Vector, Positions]:
        mirrored = (self.rows != self.columns) & self.is_triangle
        rows = np.concatenate([self.rows, self.columns[mirrored]])
        columns = np.concatenate([self.columns, self.rows[mirrored]])
        return np.concatenate([self.values, self.values[mirrored]]), (rows, columns)


def freeze(*arrays: NDArray[Any]) -> None:
    for array in arrays:
        array.flags.writeable = False


class Model:
    """Minimise f(x) subject to cl <= c(x) <= cu and xl <= x <= xu, as `load` has read it.

    Its arrays are read-only, and an absent bound is infinite. One thread at a time may use it.
    """

    name: str
    """The file's name without its ending."""
    backend: str
    """What evaluates it: native or cutest."""
    is_maximization: bool
    """Whether f is to be maximised. Values and derivatives are those of f all the same."""
    n: int
    """The number of variables."""
    m: int
    """The number of constraints."""
    x0: Vector
    """The start."""
    xl: Vector
    xu: Vector
    cl: Vector
    cu: Vector

    def __init__(self, file: _core.Model, load_seconds: float, source: Source) -> None:
        self._source = source
        self._file, self._load_seconds, self._solver = file, load_seconds, _core.Solver()
        vars(self).update(file.data())
        self.n, self.m = len(self.x0), len(self.cl)
        freeze(self.x0, self.xl, self.xu, self.cl, self.cu)

    def __setattr__(self, name: str, value: object) -> None:
        if name in vars(self) or hasattr(type(self), name):
            raise AttributeError(f"{name} is the file's, and a solve would not see a new value")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle names the file, which is read again."""
        return reopen, (self._source, self.backend, fingerprint(self))

    def __repr__(self) -> str:
        return f"<arcnlp.Model {self.name}: n = {self.n}, m = {self.m}, {self.backend} back end>"

    @property
    def _origin(self) -> Origin:
        return Origin(lambda x, y: Sensitivity(_core.Sensitivity.of_model(self._file, x, y), self))

    @cached_property
    def is_linear(self) -> NDArray[np.bool_]:
        """For each constraint, whether it is known to be linear."""
        flags = np.array(self._file.is_linear(), dtype=bool)
        freeze(flags)
        return flags

    @cached_property
    def jacobian_pattern(self) -> Positions:
        """The rows and the columns of the Jacobian's entries.

        Like the derivatives, it raises ValueError if the model as written is too dense for it.
        """
        pattern = self._file.jacobian_pattern()
        freeze(*pattern)
        return pattern

    @cached_property
    def hessian_pattern(self) -> Positions:
        """The same for the lower triangle of the Hessian of the Lagrangian."""
        pattern = self._file.hessian_pattern()
        freeze(*pattern)
        return pattern

    @cached_property
    def variable_names(self) -> list[str | None]:
        """None where the file gives no name."""
        return self._file.variable_names()

    @cached_property
    def constraint_names(self) -> list[str | None]:
        """None where the file gives no name."""
        return self._file.constraint_names()

    def objective(self, x: ArrayLike) -> float:
        """f(x), or NaN where that is undefined."""
        return self._file.objective(x)

    def gradient(self, x: ArrayLike) -> Vector:
        """The gradient of f at x."""
        return self._file.gradient(x)

    def constraints(self, x: ArrayLike) -> Vector:
        """c(x)."""
        return self._file.constraints(x)

    def jacobian(self, x: ArrayLike) -> Triplets:
        """The Jacobian of c at x, in the order of `jacobian_pattern`."""
        return Triplets(*self.jacobian_pattern, self._file.jacobian(x), (self.m, self.n))

    def hessian(
        self, x: ArrayLike, y: ArrayLike | None = None, objective_weight: float = 1.0
    ) -> Triplets:
        """The Hessian of objective_weight f + y'c, in the order of `hessian_pattern`.

        Without y, it is that of the objective alone.
        """
        values = self._file.hessian(x, np.zeros(self.m) if y is None else y, objective_weight)
        return Triplets(*self.hessian_pattern, values, (self.n, self.n), is_triangle=True)


def load(
    problem: str | os.PathLike[str],
    parameters: Mapping[str, object] | None = None,
    *,
    backend: str = "auto",
    **more_parameters: object,
) -> Model:
    """Reads a SIF, MPS, QPS or .nl file.

    Args:
        problem: A path, a name in $MASTSIF, or a built-in problem such as "HS100".
        parameters: What -p sets on the command line, such as {"N": 1000}.
        backend: What evaluates a SIF file: "native", "cutest", or "auto" for CUTEst if it is there.
        more_parameters: The same as keywords, as in load("ARCCTRL", N=1000).

    Raises:
        FileNotFoundError: No such problem was found.
        ValueError: The file or a parameter is wrong. The message names the line and the cause.
    """
    given = {name: as_text(v) for name, v in {**(parameters or {}), **more_parameters}.items()}
    started = time.perf_counter()
    file = _core.Model(problem, backend, list(given.items()))
    place = os.path.abspath(problem) if os.path.exists(problem) else os.fspath(problem)
    return Model(file, time.perf_counter() - started, (place, given))


def fingerprint(model: Model) -> bytes:
    """Of the data and of the values near the start, in single precision as machines may differ."""
    x = np.clip(model.x0 + np.sin(np.arange(1, model.n + 1)) / 10, model.xl, model.xu)
    values = [[model.objective(x)], model.constraints(x)]
    data = np.concatenate([model.x0, model.xl, model.xu, model.cl, model.cu, *values])
    with np.errstate(over="ignore"):
        return hashlib.sha256(np.nan_to_num(data).astype("<f4").tobytes()).digest()


def reopen(source: Source, backend: str, expected: bytes) -> Model:
    model = load(*source, backend=backend)
    if fingerprint(model) != expected:
        raise pickle.UnpicklingError(f"{source[0]} is not the model that was pickled")
    return model


def solve(
    model: Model | str | os.PathLike[str],
    *,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    x0: ArrayLike | None = None,
    warm_start: Result | LocalSolution | Estimate | None = None,
    starts: int | None = None,
    seed: int | None = None,
    verbose: bool = False,
    callback: Callable[[Iteration], object] | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Solves a model, and lets other threads run meanwhile. A failure is a status, not an error.

    Args:
        model: A `Model`, or what `load` takes. A second solve of a `Model` reuses the set-up.
        method: One of those that `arcnlp methods` lists.
        tol: The tolerance of the stopping test, by default 1e-8.
        max_iter: The most iterations, by default 3000.
        time_limit: In seconds of wall-clock time.
        threads: For large factorisations, or for several starts. By default 1.
        x0: A start in place of the model's.
        warm_start: An earlier result, whose x, y and z are the start.
        starts: How many starts to solve from, the usual one among them. The result is the best.
        seed: Chooses other starts.
        verbose: Whether to print a log to `sys.stdout`, or a line for each of several starts.
        callback: Called at the start and after each step. A true result ends the solve.
        options: The method's settings, as --set takes them, and options under Ipopt's names.

    Raises:
        ValueError: An option is wrong, or the method does not handle such a problem.
    """
    model = model if isinstance(model, Model) else load(model)
    common = {"tol": tol, "max_iter": max_iter, "max_wall_time": time_limit, "threads": threads}
    given = {"method": method, "print_level": LOG if verbose else SILENT, **common}
    run = Run(make_options({**given, **(options or {})}), x=x0)
    if warm_start is not None:
        run.x, run.y, run.z = warm_start.x if x0 is None else x0, warm_start.y, warm_start.z
    elif x0 is None:
        run.y, run.z = model._file.starting_multipliers() or (None, None)
    if callback is not None:
        run.callback = lambda fields: callback(Iteration(**fields))
    run.search = read_search(starts, seed, verbose)
    if run.search and int(run.options.get("arcnlp.threads") or 1) > 1 and model.backend == "native":
        (place, parameters), copy = model._source, load(*model._source, backend="native")
        if fingerprint(copy) != fingerprint(model):
            raise ValueError(f"{place} has changed, and each thread needs to read it again")
        run.search.source = place, list(parameters.items())
    fields = model._solver.solve_model(model._file, run)
    if run.search:
        fields["solutions"] = [LocalSolution(**solution) for solution in fields["solutions"]]
    result = Result(
        problem=model.name,
        n=model.n,
        m=model.m,
        backend=model.backend,
        load_seconds=model._load_seconds,
        **fields,
    )
    model._origin.attach(result)
    return result
