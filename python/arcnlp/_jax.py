"""Exact derivatives from JAX, sparse where they are large, and compiled once.

Each call of `minimize` traces a function anew, so a change in the data that it reads is seen. What
was compiled for the same program is used again, with the arrays and numbers as its arguments.
"""

import hashlib
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ._constraints import Block, WithArguments
from ._functions import Function, Vector
from ._patterns import positions_of
from ._products import Compressed, Products, irregular, scattered

Bounds = tuple[Vector, Vector]

DENSE = 50
"""Up to this many variables, derivatives are dense."""
MOST_COLOURS = 500
"""So are those of a larger function whose pattern takes more products."""
BATCH = 16
"""Products are formed this many at a time, so that one compilation serves any number."""
MOST_PROGRAMS = 64
"""The latest programs that are kept."""


def imported() -> Any:
    try:
        import jax
    except ImportError as error:
        raise ImportError("jac='jax' and arcnlp.jax need JAX: pip install 'arcnlp[jax]'") from error
    return jax


def double_precision() -> AbstractContextManager[object]:
    """JAX computes in single precision unless it is told, which no tolerance of ours would pass."""
    context: AbstractContextManager[object] = imported().enable_x64(True)
    return context


class Program:
    """A function rows(data, x) and its derivatives, each compiled at its first call."""

    def __init__(self, rows: Function, shape: tuple[int, int]) -> None:
        jax, n = imported(), shape[1]

        def slope(data: Any, weights: Any, x: Any) -> Any:
            return jax.vjp(partial(rows, data), x)[1](weights)[0]

        def along(function: Function, x: Any, vectors: Any) -> Any:
            return jax.vmap(lambda vector: jax.jvp(function, (x,), (vector,))[1])(vectors)

        self.shape, self.rows, self.slope = shape, jax.jit(rows), jax.jit(slope)
        self.jacobian = jax.jit(jax.jacobian(rows, argnums=1))
        self.hessian = jax.jit(jax.jacfwd(slope, argnums=2))
        self.forward = jax.jit(lambda data, x, vectors: along(partial(rows, data), x, vectors))
        self.curvature = jax.jit(lambda data, y, x, vs: along(partial(slope, data, y), x, vs))
        self.first = Compressed(shape, MOST_COLOURS, is_symmetric=False)
        self.second = Compressed((n, n), MOST_COLOURS, is_symmetric=True)


PROGRAMS: dict[bytes, Program] = {}


def trace(function: Function, n: int, lifts_numbers: bool) -> tuple[Any, list[Any]]:
    """The function's jaxpr in terms of x and of the floats among its arguments, and those."""
    whole = function if isinstance(function, WithArguments) else WithArguments(function, ())
    jax, function, arguments = imported(), whole.function, whole.arguments
    lifted = {k: a for k, a in enumerate(arguments) if lifts_numbers and isinstance(a, float)}

    def rows(x: Any, *numbers: Any) -> Any:
        given = dict(enumerate(arguments)) | dict(zip(lifted, numbers, strict=True))
        return jax.numpy.ravel(jax.numpy.asarray(function(x, *given.values()), dtype=float))

    try:
        return jax.make_jaxpr(rows)(np.zeros(n), *lifted.values()), list(lifted.values())
    except (TypeError, jax.errors.JAXIndexError):
        if not lifted:
            raise
        # The function branches on one of the numbers, or hands it to NumPy.
        return trace(whole, n, lifts_numbers=False)


def program_of(jaxpr: Any, data: Any, shape: tuple[int, int]) -> Program:
    """`data` are the jaxpr's constants, and its inputs after x."""
    jax = imported()

    def rows(data: Any, x: Any) -> Any:
        return jax.core.eval_jaxpr(jaxpr, data[0], x, *data[1])[0]

    text = jax.jit(rows, keep_unused=True).lower(data, np.zeros(shape[1])).as_text()
    key = hashlib.sha256(text.encode()).digest()
    # The text names a callback into Python only by a number, which another may have too.
    known = None if "callback" in text else PROGRAMS.pop(key, None)
    PROGRAMS[key] = program = known or Program(rows, shape)
    if len(PROGRAMS) > MOST_PROGRAMS:
        del PROGRAMS[next(iter(PROGRAMS))]
    return program


@dataclass(slots=True)
class Derivatives:
    """Those of one function, with its present data."""

    program: Program
    data: Any
    bounds: Bounds

    def of_objective(self) -> tuple[Function, Function, Function]:
        """Its value, gradient and Hessian."""
        one = np.ones(1)
        return self.values, partial(self.slope, weights=one), partial(self.hessian, weights=one)

    def values(self, x: Vector) -> Vector:
        return np.asarray(self.program.rows(self.data, x))

    def slope(self, x: Vector, weights: Vector) -> Vector:
        return np.asarray(self.program.slope(self.data, weights, x))

    def jacobian(self, x: Vector) -> Any:
        if len(x) <= DENSE:
            return np.asarray(self.program.jacobian(self.data, x))

        def at(x: Vector) -> Products:
            forward = partial(in_batches, partial(self.program.forward, self.data, x))
            return forward, lambda weights: np.array([self.slope(x, row) for row in weights])

        if self.program.shape[0] <= BATCH:
            return at(x)[1](np.eye(self.program.shape[0]))
        return self.program.first.matrix(at(x), lambda: at(scattered(x, self.bounds)))

    def hessian(self, x: Vector, weights: Vector) -> Any:
        if len(x) <= DENSE:
            return np.asarray(self.program.hessian(self.data, weights, x))

        def at(x: Vector, weights: Vector) -> Products:
            product = partial(in_batches, partial(self.program.curvature, self.data, weights, x))
            return product, product

        return self.program.second.matrix(
            at(x, weights), lambda: at(scattered(x, self.bounds), irregular(len(weights)))
        )


def in_batches(product: Function, vectors: Vector) -> Vector:
    padded = np.pad(vectors, ((0, -len(vectors) % BATCH), (0, 0)))
    batches = [np.asarray(product(batch)) for batch in np.split(padded, len(padded) // BATCH)]
    return np.concatenate(batches)[: len(vectors)]


def derivatives_of(function: Function, bounds: Bounds) -> Derivatives:
    n = len(bounds[0])
    closed, numbers = trace(function, n, lifts_numbers=True)
    data = imported().device_put((list(closed.consts), numbers))
    return Derivatives(program_of(closed.jaxpr, data, (closed.out_avals[0].size, n)), data, bounds)


def complete_block(block: Block, bounds: Bounds) -> None:
    """A block with a Jacobian of its own may not be JAX's to trace, and is left as it is."""
    if block.jacobian:
        return
    derivatives = derivatives_of(block.function, bounds)
    if block.sparsity is not None:
        first = derivatives.program.first
        first.extend(positions_of(block.sparsity, first.shape, f"the sparsity of {block.name}"))
        first.is_started = True
    block.function, block.jacobian = derivatives.values, derivatives.jacobian
    block.hessian = block.hessian or derivatives.hessian
