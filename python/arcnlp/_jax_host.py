"""The side of `arcnlp.jax` that sees numbers: the solve, and the solves with its factors."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from threading import RLock
from typing import Any, NamedTuple

import numpy as np

from . import _jax
from ._assembly import Objective
from ._constraints import Block
from ._functions import Function, Vector, make_options
from ._minimize import Statement, factorize
from ._scipy_options import translate
from ._sensitivity import Sensitivity, SensitivityWarning

KEPT_FACTORS = 4
"""The latest factorisations that are kept. Any other is made again when it is needed."""


class Box(NamedTuple):
    xl: Any
    xu: Any
    cl: Any
    cu: Any


def is_traced(value: object) -> bool:
    return isinstance(value, _jax.imported().core.Tracer)


@dataclass(slots=True)
class Traced:
    """A function of x, with the traced values that it closed over as a first argument."""

    jaxpr: Any
    shape: tuple[int, int]
    """The sizes of its result and of x."""
    constants: list[Any]
    """All that it closed over, with None for each traced value."""

    def __call__(self, inputs: list[Any], x: Any) -> Any:
        return _jax.imported().core.eval_jaxpr(self.jaxpr, self.data(inputs), x)[0]

    def data(self, inputs: list[Any]) -> list[Any]:
        given = iter(inputs)
        return [next(given) if value is None else value for value in self.constants]


def trace_closure(function: Function, n: int) -> tuple[Traced, list[Any]]:
    """In JAX's present precision. Also gives the traced values."""
    jax = _jax.imported()
    closed = jax.make_jaxpr(function)(jax.ShapeDtypeStruct((n,), jax.numpy.result_type(float)))
    constants = [None if is_traced(value) else value for value in closed.consts]
    inputs = [value for value in closed.consts if is_traced(value)]
    return Traced(closed.jaxpr, (closed.out_avals[0].size, n), constants), inputs


class Host:
    """One call of `arcnlp.jax.minimize`, for whatever numbers its traced inputs take."""

    def __init__(
        self, objective: Traced, rows: Traced, tol: float | None, options: Mapping[str, Any]
    ) -> None:
        """The functions are in double precision."""
        self.functions, (self.m, self.n) = (objective, rows), rows.shape
        self.dtype = _jax.imported().numpy.result_type(float)
        self.choices = translate(None, tol, None, options)
        make_options(self.choices.settings)
        self.programs: dict[int, _jax.Program] = {}
        self.factors: dict[bytes, Sensitivity] = {}
        self.lock = RLock()

    def derivatives(self, which: int, inputs: list[Any], box: Box) -> _jax.Derivatives:
        jax, function = _jax.imported(), self.functions[which]
        data = jax.device_put((function.data(inputs[which]), []))
        if which not in self.programs:
            self.programs[which] = _jax.program_of(function.jaxpr, data, function.shape)
        return _jax.Derivatives(self.programs[which], data, (box.xl, box.xu))

    def problem(self, inputs: list[Any], box: Box) -> tuple[Objective, list[Block]]:
        objective = Objective(*self.derivatives(0, inputs, box).of_objective())
        if self.m == 0:
            return objective, []
        rows = self.derivatives(1, inputs, box)
        block = Block(name="constraints", function=rows.values, lower=box.cl, upper=box.cu)
        block.jacobian, block.hessian = rows.jacobian, rows.hessian
        return objective, [block]

    def solve(self, inputs: list[Any], box: Box, start: Any) -> tuple[Any, Any, Any]:
        """(x, y, -z), the bits of x and y in double precision, and whether they are a solution."""
        box = Box(*map(precise, box))
        with self.lock, _jax.double_precision():
            objective, blocks = self.problem(inputs, box)
            functions = objective.function, (), objective.gradient, objective.hessian, None
            options = self.choices, make_options(self.choices.settings)
            bounds = np.column_stack([box.xl, box.xu])
            result, _ = Statement(*functions, blocks).solve(precise(start), bounds, None, options)
        point = np.concatenate([result.x, result.y])
        w = np.concatenate([point, 0.0 - result.z]).astype(self.dtype)
        return w, point.view(np.uint32), np.bool_(result.success)

    def factorized(self, inputs: list[Any], box: Box, bits: Any) -> Sensitivity:
        leaves = _jax.imported().tree.leaves((inputs, box, bits))
        key = b"".join(np.asarray(leaf).tobytes() for leaf in leaves)
        with self.lock, _jax.double_precision():
            if key not in self.factors:
                box = Box(*map(precise, box))
                x, y = np.split(np.array(bits).view(np.float64), [self.n])
                statement = (
                    *self.problem(inputs, box),
                    x,
                    (box.xl, box.xu),
                    self.choices.differences,
                )
                self.factors[key] = factorize(*statement, uses_jax=True, x=x, y=y)
                if len(self.factors) > KEPT_FACTORS:
                    del self.factors[next(iter(self.factors))]
            return self.factors[key]

    def sides(self, inputs: list[Any], box: Box, bits: Any, success: Any) -> Any:
        """-1, 0 or 1 for each variable and row.

        A weakly active bound counts as active, so that its change reaches `solve_system`.
        """
        if not success:
            return np.zeros(self.n + self.m, np.int8)
        factors = self.factorized(inputs, box, bits)
        sides = np.concatenate([factors.active_bounds, factors.active_constraints])
        for index, side in factors.weak_bounds.items():
            sides[index] = side
        for index, side in factors.weak_constraints.items():
            sides[self.n + index] = side
        return sides.astype(np.int8)

    def solve_system(self, inputs: list[Any], box: Box, bits: Any, success: Any, b: Any) -> Any:
        """Solves (dF/dw) v = b."""
        right_side = precise(b)
        if not right_side.any():
            return right_side.astype(self.dtype)
        if not success:
            warnings.warn("the solve failed, so its derivatives are NaN", SensitivityWarning, 1)
        if not success or not np.isfinite(right_side).all():
            return np.full(right_side.shape, np.nan, self.dtype)
        force, of_rows, of_bounds = np.split(right_side, [self.n, self.n + self.m])
        is_held, is_active = np.split(self.sides(inputs, box, bits, success) != 0, [self.n])
        rates = self.factorized(inputs, box, bits).forward(
            gradient=-force, right_sides=of_rows, xl=of_bounds, xu=of_bounds
        )
        parts = np.where(is_active, rates.y, of_rows), np.where(is_held, -rates.z, of_bounds)
        return np.concatenate([rates.x, *parts]).astype(self.dtype)


def precise(values: Any) -> Vector:
    return np.array(values, dtype=np.float64)
