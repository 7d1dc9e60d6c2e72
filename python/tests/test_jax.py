"""JAX differentiates through a solve. Expected values are closed forms, or JAX's own differences."""

import numpy as np
import pytest
from hs71 import near
from scipy.optimize import NonlinearConstraint

import arcnlp

jax = pytest.importorskip("jax")
jnp = jax.numpy


@pytest.fixture(autouse=True)
def double_precision():
    # Callbacks may run on other threads, which a context would not reach.
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


def hs71(p):
    """With a weight, both right sides and the active bound as parameters."""
    return arcnlp.jax.minimize(
        lambda x, weight: x[0] * x[3] * x[:3].sum() + weight * x[2],
        [1.0, 5.0, 5.0, 1.0],
        args=(p[0],),
        bounds=[(p[3], 5), (1, 5), (1, None), (1, 5)],
        constraints=[
            {"type": "ineq", "fun": lambda x: x.prod() - p[1]},
            NonlinearConstraint(lambda x: x @ x, p[2], p[2]),
        ],
        tol=1e-12,
    )


def on_sphere(p):
    """The point of the unit ball that is farthest along p, which is p / |p|."""
    ball = {"type": "ineq", "fun": lambda x: 1 - x @ x}
    return arcnlp.jax.minimize(lambda x: -p @ x, np.zeros(p.shape), constraints=ball).x


def direction(p):
    return p / jnp.linalg.norm(p)


def test_check_grads_passes_through_a_constrained_solve():
    from jax.test_util import check_grads

    p = jnp.array([1.0, 25.0, 40.0, 1.0])
    check_grads(jax.jit(lambda p: hs71(p)[:4]), (p,), order=2)


def test_each_transformation_gives_the_closed_form():
    p = jnp.array([1.0, -2.0, 2.0])
    batch = p + jnp.arange(18.0).reshape(6, 3)
    for transform, argument in [
        (lambda f: f, p),
        (lambda f: jax.grad(lambda p: f(p)[0]), p),
        (jax.jacobian, p),
        (lambda f: jax.jit(jax.jacfwd(f)), p),
        (lambda f: jax.jit(jax.hessian(f)), p),
        (lambda f: jax.jit(jax.vmap(jax.jacobian(f))), batch),
        (lambda f: jax.jit(jax.grad(lambda ps: jax.vmap(f)(ps).prod())), batch),
    ]:
        near(transform(on_sphere)(argument), transform(direction)(argument))


def test_single_precision_solves_in_double():
    jax.config.update("jax_enable_x64", False)
    p = jnp.array([1.0, -2.0, 2.0])
    found = jax.jit(jax.jacobian(on_sphere))(p)
    assert found.dtype == jnp.float32
    near(found, jax.jacobian(direction)(p), 1e-5)


def test_a_large_sparse_problem_with_a_pytree_of_data():
    n = 2000

    def total(data):
        def cost(x, data):
            return jnp.sum((x - data["target"]) ** 2) + data["weight"] * jnp.sum(jnp.diff(x) ** 2)

        return arcnlp.jax.minimize(cost, np.zeros(n), args=(data,)).x.sum()

    # Smoothing keeps the sum.
    found = jax.jit(jax.grad(total))({"target": jnp.sin(jnp.arange(n)), "weight": 3.0})
    near([*found["target"], found["weight"]], [*np.ones(n), 0])


def test_a_redundant_constraint_is_named_and_leaves_the_derivatives_of_x():
    def first(p):
        twice = {"type": "eq", "fun": lambda x: jnp.array([1, 2]) * (x.sum() - 1)}
        return arcnlp.jax.minimize(lambda x: (x - p) @ (x - p), [0, 0], constraints=twice).x[0]

    with pytest.warns(arcnlp.SensitivityWarning, match="dependent"):
        near(jax.grad(first)(jnp.array([3.0, 1.0])), [0.5, -0.5])


@pytest.mark.parametrize("derivative", [jax.grad, jax.jacfwd])
def test_a_kink_and_a_failure_give_nan_with_their_cause(derivative):
    def clipped(target, lower, upper=9.0):
        return arcnlp.jax.minimize(lambda x: (x - target) ** 2, [1.0], bounds=[(lower, upper)]).x[0]

    near([derivative(clipped)(target, 0.0) for target in (-1.0, 1.0)], [0, 1])
    for position in (0, 1):
        with pytest.warns(arcnlp.SensitivityWarning, match="weakly active"):
            assert np.isnan(derivative(clipped, position)(0.0, 0.0))
    with pytest.warns(arcnlp.SensitivityWarning, match="the solve failed"):
        assert np.isnan(derivative(clipped)(0.0, 2.0, 1.0))


def test_bad_input_is_named_before_any_solve():
    for given, words in [
        ({"fun": lambda x: x}, "the result of fun has 2 entries"),
        ({"bounds": [(0, 1)] * 3}, "bounds has 3 entries"),
        ({"options": {"tol": -1}}, "tol"),
    ]:
        with pytest.raises(ValueError, match=words):
            jax.jit(
                lambda x0, given=given: arcnlp.jax.minimize(**{"fun": jnp.sum, "x0": x0, **given})
            )(jnp.ones(2))
