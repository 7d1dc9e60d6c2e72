"""Joins an objective and blocks of constraints into the functions of one problem."""

from dataclasses import dataclass

import numpy as np

from ._constraints import Block
from ._core import EvaluationError
from ._functions import Function, Functions, Positions, Vector, as_array, as_vector, broadcast
from ._patterns import Pattern

INSIDE = 1e-2
"""Sizes and patterns are learnt this far inside the bounds, as a share of the room there."""


@dataclass(slots=True)
class Objective:
    function: Function
    gradient: Function | None
    hessian: Function | None


@dataclass(slots=True)
class Part:
    """A block in its place."""

    block: Block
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


class Assembly:
    """If one block lacks a derivative, the solver approximates that derivative for all."""

    def __init__(
        self, objective: Objective, blocks: list[Block], x0: Vector, bounds: tuple[Vector, Vector]
    ) -> None:
        self.objective, self.bounds, self.n = objective, bounds, len(x0)
        self.has_jacobian = all(block.jacobian for block in blocks)
        self.has_hessian = bool(objective.hessian) and all(b.hessian or b.is_linear for b in blocks)
        self.parts: list[Part] = []
        self.m, self.evaluations = 0, 0
        sample = inside(x0, *bounds)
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

    def _place(self, block: Block, sample: Vector) -> Part:
        count = as_array(block.function(sample.copy()), f"the result of {block.name}").size
        jacobian = Pattern((count, self.n), f"the Jacobian of {block.name}")
        part = Part(block, slice(self.m, self.m + count), jacobian)
        if block.is_linear and block.jacobian:
            jacobian.start(block.jacobian(sample), is_constant=True)
            part.constant = jacobian.values(block.jacobian(sample))
        elif self.has_jacobian and block.jacobian:
            jacobian.start(block.jacobian(sample.copy()))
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

    def functions(self, x0: Vector) -> Functions:
        """With the patterns as they are now."""
        lower, upper, is_linear = np.empty(self.m), np.empty(self.m), np.empty(self.m)
        for part in self.parts:
            block, count = part.block, part.jacobian.shape[0]
            lower[part.rows] = broadcast(block.lower, count, f"{block.name}.lb")
            upper[part.rows] = broadcast(block.upper, count, f"{block.name}.ub")
            is_linear[part.rows] = block.is_linear
        curved = [self.curvature, *(part.hessian for part in self.parts if part.hessian)]
        hessian_pattern = joined([pattern.positions() for pattern in curved])
        return Functions(
            x0=x0,
            xl=self.bounds[0],
            xu=self.bounds[1],
            cl=lower,
            cu=upper,
            objective=self.value,
            gradient=self.gradient if self.objective.gradient else None,
            constraints=self.constraints,
            jacobian=self.jacobian if self.has_jacobian else None,
            jacobian_pattern=joined([p.jacobian.positions(p.rows.start) for p in self.parts]),
            hessian=self.hessian if self.has_hessian else None,
            hessian_pattern=hessian_pattern if self.has_hessian else None,
            is_linear=is_linear,
        )

    def may_grow(self) -> bool:
        varying = [part.jacobian for part in self.parts if part.constant is None]
        watched = varying * self.has_jacobian + [self.curvature] * self.has_hessian
        return not all(pattern.is_full for pattern in watched)

    def value(self, x: Vector) -> float:
        self.evaluations += 1
        value = self.objective.function(x)
        return value if isinstance(value, float) else as_vector(value, 1, "the result of fun")[0]

    def gradient(self, x: Vector) -> Vector:
        assert self.objective.gradient
        return as_vector(self.objective.gradient(x), self.n, "the result of jac")

    def constraints(self, x: Vector) -> Vector:
        values = np.empty(self.m)
        for part in self.parts:
            name, count = f"the result of {part.block.name}", part.jacobian.shape[0]
            values[part.rows] = as_vector(part.block.function(x.copy()), count, name)
        return values

    def jacobian(self, x: Vector) -> Vector:
        def of(part: Part) -> Vector:
            assert part.block.jacobian
            if part.constant is not None:
                return part.constant
            return part.jacobian.values(part.block.jacobian(x.copy()))

        return np.concatenate([of(part) for part in self.parts])

    def hessian(self, x: Vector, y: Vector, weight: float) -> Vector:
        assert self.objective.hessian
        values = [weight * self.curvature.values(self.objective.hessian(x.copy()))]
        for part in self.parts:
            if part.hessian and part.block.hessian:
                values.append(part.hessian.values(part.block.hessian(x.copy(), y[part.rows])))
        return np.concatenate(values)
