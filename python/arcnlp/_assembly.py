"""Joins an objective and blocks of constraints into the functions of one problem."""

from collections import deque
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ._constraints import Block, Split
from ._core import EvaluationError
from ._functions import (
    Differences,
    Function,
    Functions,
    Positions,
    Vector,
    as_array,
    as_vector,
    broadcast,
)
from ._patterns import Pattern
from ._remembered import Mapper, Remembered, Undefined, evaluate_all

INSIDE = 1e-2
"""Sizes and patterns are learnt this far inside the bounds, as a share of the room there."""
GRADIENTS = 31
"""The latest gradients that are kept, for `jac` and `hess_inv` of the result."""


@dataclass(slots=True)
class Objective:
    function: Function
    gradient: Function | None
    hessian: Function | None


@dataclass(slots=True)
class Part:
    """A block in its place."""

    block: Block
    function: Remembered
    rows: slice
    jacobian: Pattern
    hessian: Pattern | None = None
    constant: Vector | None = None
    """The Jacobian's values, if the block is linear."""


def inside(x: Vector, lower: Vector, upper: Vector) -> Vector:
    """Functions are often undefined on a bound, and the solver never goes there."""
    margin = INSIDE * np.minimum(np.maximum(np.abs(x), 1.0), np.maximum(upper - lower, 0.0))
    near = np.clip(x, lower, upper)
    margin = np.where((near == lower) | (near == upper), margin, 0.0)
    return np.clip(near, lower + margin, upper - margin)


def joined(patterns: list[Positions]) -> Positions:
    none = np.empty(0, np.int64)
    rows, columns = zip((none, none), *patterns, strict=True)
    return np.concatenate(rows), np.concatenate(columns)


def own_number(value: Any) -> float:
    return value if isinstance(value, float) else as_vector(value, 1, "the result of fun")[0]


def own_vector(count: int | None, name: str, value: Any) -> Vector:
    array = as_array(value, name)
    return as_vector(array, array.size if count is None else count, name).copy()


class Assembly:
    """The solver takes differences of the functions that lack a derivative, and only of those."""

    def __init__(
        self,
        objective: Objective,
        blocks: list[Block],
        x0: Vector,
        bounds: tuple[Vector, Vector],
        differences: Differences,
        mapper: Mapper | None = None,
    ) -> None:
        self.objective, self.bounds, self.n = objective, bounds, len(x0)
        self.differences, self.mapper = differences, mapper
        self.value = Remembered(objective.function, own_number)
        own_gradient = partial(own_vector, self.n, "the result of jac")
        self.slope = objective.gradient and Remembered(objective.gradient, own_gradient, self.n)
        self.counted = self.value
        """What calls the user's `fun`."""
        if isinstance(objective.function, Split):
            self.counted = objective.function.both
        self.gradients: deque[tuple[Vector, Vector]] = deque(maxlen=GRADIENTS)
        self.differenced_gradients = 0
        self.has_hessian = bool(objective.hessian) and all(b.hessian or b.is_linear for b in blocks)
        self.parts: list[Part] = []
        self.m, sample = 0, inside(x0, *bounds)
        self.curvature = Pattern((self.n, self.n), "the result of hess", is_symmetric=True)
        try:
            for block in blocks:
                self.parts.append(self._place(block, sample))
                self.m = self.parts[-1].rows.stop
            if self.has_hessian and objective.hessian:
                self.curvature.start(objective.hessian(sample.copy()))
        except EvaluationError as error:
            error.add_note("constraints and Hessians must be defined at x0, to show their sizes")
            raise
        self.lacking = [part for part in self.parts if not part.block.jacobian]

    def _place(self, block: Block, sample: Vector) -> Part:
        name = f"the result of {block.name}"
        function = Remembered(block.function, partial(own_vector, None, name))
        count = function.size = len(function(sample))
        function.own = partial(own_vector, count, name)
        jacobian = Pattern((count, self.n), f"the Jacobian of {block.name}")
        part = Part(block, function, slice(self.m, self.m + count), jacobian)
        if block.is_linear and block.jacobian:
            jacobian.start(block.jacobian(sample), is_constant=True)
            part.constant = jacobian.values(block.jacobian(sample))
        elif block.jacobian:
            block.jacobian = Remembered(block.jacobian)
            jacobian.start(block.jacobian(sample))
        elif block.sparsity is not None:
            jacobian.start(block.sparsity, is_constant=True)
        else:
            jacobian.fill()
        if self.has_hessian and block.hessian:
            name = f"the Hessian of {block.name}"
            part.hessian = Pattern((self.n, self.n), name, is_symmetric=True)
            # Unlike weights keep the rows' entries from cancelling.
            part.hessian.start(block.hessian(sample.copy(), 2.0 + np.sin(np.arange(count))))
        return part

    def row_bounds(self) -> tuple[Vector, Vector]:
        lower, upper = np.empty(self.m), np.empty(self.m)
        for part in self.parts:
            block, count = part.block, part.jacobian.shape[0]
            lower[part.rows] = broadcast(block.lower, count, f"{block.name}.lb")
            upper[part.rows] = broadcast(block.upper, count, f"{block.name}.ub")
        return lower, upper

    def functions(self, x0: Vector) -> Functions:
        """With the patterns as they are now."""
        (lower, upper), is_linear = self.row_bounds(), np.empty(self.m)
        for part in self.parts:
            is_linear[part.rows] = part.block.is_linear
        curved = [self.curvature, *(part.hessian for part in self.parts if part.hessian)]
        hessian_pattern = joined([pattern.positions() for pattern in curved])
        has_jacobian = len(self.lacking) < len(self.parts)
        rows = [j for part in self.lacking * has_jacobian for j in range(self.m)[part.rows]]
        return Functions(
            x0=x0,
            xl=self.bounds[0],
            xu=self.bounds[1],
            cl=lower,
            cu=upper,
            objective=self.value,
            gradient=self.gradient if self.slope else None,
            constraints=self.constraints,
            jacobian=self.jacobian if has_jacobian else None,
            jacobian_pattern=joined([p.jacobian.positions(p.rows.start) for p in self.parts]),
            hessian=self.hessian if self.has_hessian else None,
            hessian_pattern=hessian_pattern if self.has_hessian else None,
            is_linear=is_linear,
            differences=replace(self.differences, rows=rows),
            sample=self.sample,
            hear_gradient=self.hear_gradient,
        )

    def may_grow(self) -> bool:
        varying = [p.jacobian for p in self.parts if p.constant is None and p.block.jacobian]
        curved = [self.curvature, *(part.hessian for part in self.parts if part.hessian)]
        return not all(pattern.is_full for pattern in varying + curved * self.has_hessian)

    def gradient(self, x: Vector) -> Vector:
        assert self.slope
        gradient: Vector = self.slope(x)
        self.gradients.append((x, gradient))
        return gradient

    def hear_gradient(self, x: Vector, gradient: Vector) -> None:
        if not self.gradients or self.gradients[-1][1].tobytes() != gradient.tobytes():
            self.differenced_gradients += 1
        self.gradients.append((x, gradient))

    def constraints(self, x: Vector) -> Vector:
        values = np.empty(self.m)
        for part in self.parts:
            values[part.rows] = part.function(x)
        return values

    def violation(self, x: Vector) -> float:
        (lower, upper), values = self.row_bounds(), self.constraints(x)
        sides = lower - values, values - upper, self.bounds[0] - x, x - self.bounds[1]
        return float(np.concatenate(sides).max(initial=0.0))

    def sample(self, points: Vector, wants_objective: bool, wants_rows: bool) -> Vector:
        """The objective at each point if it is wanted, and then the rows at each."""
        points, parts = points.reshape(-1, self.n), self.lacking * wants_rows
        objectives = np.full((len(points), int(wants_objective)), np.nan)
        rows = np.full((len(points), self.m * wants_rows), np.nan)
        functions = [self.value] * wants_objective + [part.function for part in parts]
        targets = [objectives] * wants_objective + [rows[:, part.rows] for part in parts]
        for k, results in enumerate(evaluate_all(functions, points, self.mapper)):
            for target, result in zip(targets, results, strict=True):
                if not isinstance(result, Undefined):
                    target[k] = result
        return np.concatenate([objectives.ravel(), rows.ravel()])

    def jacobian(self, x: Vector) -> Vector:
        def of(part: Part) -> Vector:
            if part.constant is not None:
                return part.constant
            if part.block.jacobian is None:
                return np.zeros(len(part.jacobian.keys))
            return part.jacobian.values(part.block.jacobian(x))

        return np.concatenate([of(part) for part in self.parts])

    def hessian(self, x: Vector, y: Vector, weight: float) -> Vector:
        assert self.objective.hessian
        values = [weight * self.curvature.values(self.objective.hessian(x.copy()))]
        for part in self.parts:
            if part.hessian and part.block.hessian:
                values.append(part.hessian.values(part.block.hessian(x.copy(), y[part.rows])))
        return np.concatenate(values)
