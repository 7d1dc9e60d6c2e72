"""Exact derivatives from JAX, each compiled at its first call."""

from contextlib import AbstractContextManager
from typing import Any

from ._assembly import Objective
from ._constraints import Block


def imported() -> Any:
    try:
        import jax
    except ImportError as error:
        raise ImportError("jac='jax' needs JAX: pip install 'arcnlp[jax]'") from error
    return jax


def double_precision() -> AbstractContextManager[object]:
    """JAX computes in single precision unless it is told, which no tolerance of ours would pass."""
    context: AbstractContextManager[object] = imported().enable_x64(True)
    return context


def complete_objective(objective: Objective) -> None:
    jax, function = imported(), objective.function

    def scalar(x: Any) -> Any:
        return jax.numpy.reshape(function(x), ())

    objective.function, objective.gradient = jax.jit(scalar), jax.jit(jax.grad(scalar))
    objective.hessian = objective.hessian or jax.jit(jax.hessian(scalar))


def complete_block(block: Block) -> None:
    """A block with a Jacobian of its own may not be JAX's to trace, and is left as it is."""
    if block.jacobian:
        return
    jax, function = imported(), block.function

    def rows(x: Any) -> Any:
        return jax.numpy.ravel(jax.numpy.asarray(function(x)))

    block.function, block.jacobian = jax.jit(rows), jax.jit(jax.jacobian(rows))
    block.hessian = block.hessian or jax.jit(jax.hessian(lambda x, weights: weights @ rows(x)))
