"""A user's functions may be costly: each is called once for a point, within a budget."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ._core import EvaluationError
from ._functions import Function, Vector

Mapper = Callable[[Function, Iterable[Any]], Iterable[Any]]

MOST_NUMBERS = 2**21
"""A function keeps about this many numbers of its points and results, which are 16 MB."""
ENTRY_NUMBERS = 32
"""What Python's own objects add to one entry."""


class BudgetSpent(Exception):
    """The next call would be one more than the user allows."""


@dataclass(slots=True)
class Undefined:
    """The result at a point where the function raised `EvaluationError`."""

    error: EvaluationError


def attempt(function: Function, x: Vector) -> Any:
    try:
        return function(x.copy())
    except EvaluationError as error:
        return Undefined(error)


@dataclass(slots=True)
class Task:
    """The calls at one point, which may go to another process."""

    functions: list[Function]

    def __call__(self, x: Vector) -> list[Any]:
        return [attempt(function, x) for function in self.functions]


class Remembered:
    """A function of x, with its latest results.

    `own` checks a result and makes a copy that the function cannot overwrite, of `size` numbers.
    Without it only the last result is kept.
    """

    def __init__(self, function: Function, own: Function | None = None, size: int = 0) -> None:
        self.function, self.own, self.size = function, own, size
        self.results: dict[bytes, Any] = {}
        self.calls, self.budget = 0, float("inf")

    def __call__(self, x: Vector) -> Any:
        key = x.tobytes()
        if key not in self.results:
            self.spend(1)
            self.keep(key, attempt(self.function, x))
        result = self.results[key]
        if isinstance(result, Undefined):
            raise result.error
        return result

    def spend(self, count: int) -> None:
        if self.calls + count > self.budget:
            raise BudgetSpent
        self.calls += count

    def keep(self, key: bytes, result: Any) -> Any:
        room = MOST_NUMBERS // (len(key) // 8 + self.size + ENTRY_NUMBERS) if self.own else 0
        if len(self.results) > room:
            del self.results[next(iter(self.results))]
        if self.own and not isinstance(result, Undefined):
            result = self.own(result)
        self.results[key] = result
        return result


def evaluate_all(
    functions: list[Remembered], points: Vector, mapper: Mapper | None
) -> Iterator[list[Any]]:
    """The functions' results at each point, or `Undefined`."""
    if mapper is None:
        yield from ([attempt(function, x) for function in functions] for x in points)
        return
    keys = [x.tobytes() for x in points]
    known = [[function.results.get(key) for function in functions] for key in keys]
    is_new = [any(result is None for result in results) for results in known]
    for function in functions:
        function.spend(sum(is_new))
    fresh = iter(mapper(Task([function.function for function in functions]), list(points[is_new])))
    for key, results, must_call in zip(keys, known, is_new, strict=True):
        if must_call:
            results = [f.keep(key, new) for f, new in zip(functions, next(fresh), strict=True)]
        yield results


@contextmanager
def mapping(workers: Mapper | int | None) -> Iterator[Mapper | None]:
    """SciPy's `workers`: a function like `map`, or a number of processes, with -1 for all cores."""
    if workers is None or callable(workers):
        yield workers
    elif workers == 1:
        yield None
    elif workers == -1 or workers > 1:
        import multiprocessing

        with multiprocessing.Pool(None if workers == -1 else int(workers)) as pool:
            yield pool.map
    else:
        raise ValueError(f"workers must be a function like map, -1 or at least 1, not {workers!r}")
