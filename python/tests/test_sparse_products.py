"""Sparse derivatives from products: JAX's, and those of `hessp`."""

import numpy as np
import pytest
from hs71 import near
from scipy import optimize, sparse

import arcnlp
from arcnlp._products import Compressed


def products(matrix):
    return lambda vectors: (matrix @ vectors.T).T, lambda vectors: (matrix.T @ vectors.T).T


@pytest.mark.parametrize("seed", range(6))
def test_a_pattern_is_found_and_grows_when_a_term_wakes(seed):
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 400, 2)
    matrix = sparse.random_array((m, n), density=min(3 / n, 1), rng=random).toarray()
    matrix[m // 2] = random.normal(size=n) * (seed % 2)
    compressed = Compressed((m, n), 500, is_symmetric=False)
    for _ in range(2):
        found = compressed.matrix(products(matrix), lambda: products(matrix))
        near(found.toarray(), matrix, 1e-12)
        assert len(found.data) == np.count_nonzero(matrix)
        matrix[random.integers(m), random.integers(n)] += 1


def test_hessp_serves_a_large_sparse_problem():
    problem = {"fun": optimize.rosen, "x0": np.full(1000, 1.2), "jac": optimize.rosen_der}
    result = arcnlp.minimize(**problem, hessp=optimize.rosen_hess_prod)
    assert result.success and result.nhev > 0
    assert result.nit == arcnlp.minimize(**problem, hess=optimize.rosen_hess).nit


def test_jax_is_sparse_compiles_once_and_sees_new_data():
    jax, compilations = pytest.importorskip("jax"), []
    jax.monitoring.register_event_duration_secs_listener(
        lambda name, *_, **__: compilations.append(name) if "backend_compile" in name else None
    )
    pairs, target = 3000, np.ones(6000)

    def solve(radius):
        # Each pair goes to the point of its circle that is nearest to the target.
        circles = {"type": "eq", "fun": lambda x, r: x[:pairs] ** 2 + x[pairs:] ** 2 - r * r}
        result = arcnlp.minimize(
            lambda x: jax.numpy.sum((x - target) ** 2),
            np.linspace(1, 2, 2 * pairs),
            jac="jax",
            constraints={**circles, "args": (radius,)},
        )
        assert result.success
        return result.x

    near(solve(1.0), np.sqrt(0.5))
    assert compilations
    compilations.clear()
    target = np.repeat([3.0, 4.0], pairs)
    near(solve(2.0), np.repeat([1.2, 1.6], pairs))
    assert not compilations
