"""Least squares, against SciPy and against linear algebra."""

import numpy as np
import pytest
from hs71 import near
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, OptimizeWarning

import arcnlp

T = np.linspace(0, 4, 30)
NOISE = 0.05 * np.random.default_rng(1).normal(size=len(T))
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + NOISE
TIGHT = {"ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}


def decay(t, a, k, b):
    return a * np.exp(-k * t) + b


def slopes(t, a, k, b):
    return np.column_stack([np.exp(-k * t), -a * t * np.exp(-k * t), np.ones_like(t)])


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"jac": slopes, "sigma": 1 + T},
        {"sigma": 0.1 + T, "absolute_sigma": True},
        {"sigma": 0.5 ** np.abs(np.subtract.outer(T, T))},
        {"bounds": (0, [9, 9, 9]), "method": "trf"},
        {"loss": "soft_l1", "f_scale": 0.05, "method": "trf"},
    ],
)
def test_curve_fit_agrees_with_scipy(keywords):
    ours, peer = (m.curve_fit(decay, T, Y, **keywords, **TIGHT) for m in (arcnlp, optimize))
    near(ours[0], peer[0])
    np.testing.assert_allclose(ours[1], peer[1], rtol=1e-3, atol=1e-9)


@pytest.mark.parametrize(
    "loss",
    ["huber", "cauchy", "arctan", lambda z: np.array([np.log1p(z), 1 / (1 + z), -((1 + z) ** -2)])],
)
def test_robust_losses_agree_with_scipy(loss):
    spoilt = Y + 3 * (np.arange(len(T)) % 7 == 3)
    problem = {
        "fun": lambda p: decay(T, *p) - spoilt,
        "x0": [2, 1, 0.5],
        "loss": loss,
        "f_scale": 0.2,
    }
    ours, peer = arcnlp.least_squares(**problem), optimize.least_squares(**problem, **TIGHT)
    assert ours.success and ours.status > 0 and set(peer) <= set(ours)
    near([*ours.x, ours.cost], [*peer.x, peer.cost])


@pytest.mark.parametrize(
    "held",
    [
        {"constraints": LinearConstraint([1, 0, 1], 3.2, 3.2)},
        {"constraints": {"type": "ineq", "fun": lambda p: (p[0] + p[2]) ** 2 - 3.2**2}},
        {"constraints": [LinearConstraint([2, 0, 2], 6.4), LinearConstraint([0, 1, 0], ub=9)]},
    ],
)
def test_an_active_constraint_gives_the_covariance_of_the_smaller_model(held):
    (a, k), small = optimize.curve_fit(lambda t, a, k: decay(t, a, k, 3.2 - a), T, Y, **TIGHT)
    parameters, covariance = arcnlp.curve_fit(decay, T, Y, [2, 1, 2], **held)
    lift = np.array([[1, 0], [0, 1], [-1, 0]])
    near(parameters, [a, k, 3.2 - a])
    np.testing.assert_allclose(covariance, lift @ small @ lift.T, rtol=1e-3)


def test_a_parameter_on_its_bound_has_no_error():
    best, small = optimize.curve_fit(lambda t, a, k: decay(t, a, k, 0.7), T, Y, **TIGHT)
    for upper in np.inf, 0.7:
        bounds = [0, 0, 0.7], [np.inf, np.inf, upper]
        result = arcnlp.least_squares(lambda p: decay(T, *p) - Y, [1, 1, 0.7], bounds=bounds)
        assert result.success and list(result.active_mask) == [0, 0, -1]
        near([*result.x, *result.stderr], [*best, 0.7, *np.sqrt(np.diag(small)), 0])


@pytest.mark.parametrize(
    ("curve", "names"),
    [
        (lambda t, a, c, k, b: decay(t, a * c, k, b), "a, c"),
        (lambda t, a, c, k, b: decay(t, a + 100 * c, k, b), "a, c"),
        (lambda t, a, c, k, b: decay(t, a, k, b), "c"),
    ],
)
def test_undetermined_parameters_are_named_and_the_others_keep_their_errors(curve, names):
    _, whole = optimize.curve_fit(decay, T, Y, **TIGHT)
    with pytest.warns(OptimizeWarning, match=f"do not determine {names}$"):
        _, covariance = arcnlp.curve_fit(curve, T, Y, [1, 0.01, 1, 1])
    assert covariance[1, 1] == np.inf
    np.testing.assert_allclose(covariance[2:, 2:], whole[1:, 1:], rtol=1e-3)


def test_a_curve_in_single_precision_and_a_narrow_peak_far_from_zero():
    best, _ = optimize.curve_fit(decay, T, Y)
    near(arcnlp.curve_fit(lambda t, *p: np.float32(decay(t, *p)), T, Y, [1, 1, 1])[0], best, 1e-3)

    def peak(t, height, centre, width):
        return height * np.exp(-(((t - centre) / width) ** 2))

    t = np.linspace(400, 500, len(T))
    data, start = peak(t, 3, 451, 6) + NOISE, [2, 449, 8]
    near(*(m.curve_fit(peak, t, data, start, **TIGHT)[0] for m in (arcnlp, optimize)))


@pytest.mark.parametrize("has_jacobian", [True, False])
def test_a_large_sparse_fit(has_jacobian):
    n, calls = 3000, []

    def broyden(x):
        calls.append(1)
        padded = np.pad(x, 1)
        return (3 - x) * x + 1 - padded[:-2] - 2 * padded[2:]

    def jacobian(x):
        return sparse.diags_array(
            [-np.ones(n - 1), 3 - 2 * x, np.full(n - 1, -2)], offsets=[-1, 0, 1]
        )

    given = {"jac": jacobian} if has_jacobian else {"jac_sparsity": jacobian(np.ones(n))}
    result = arcnlp.least_squares(broyden, -np.ones(n), **given)
    assert result.success and result.cost < 1e-16 and len(calls) < 200
    assert sparse.issparse(result.jac) and result.cov is None


def test_a_singular_zero_is_a_success():
    def powell(x):
        return [x[0] + 10 * x[1], x[2] - x[3], (x[1] - 2 * x[2]) ** 2, (x[0] - x[3]) ** 2]

    result = arcnlp.least_squares(powell, [3, -1, 0, 1])
    assert result.success and result.nit < 100
    near(result.x, 0)


def test_limits_and_bad_input():
    def residuals(p):
        return decay(T, *p) - Y

    def stop(intermediate_result):
        raise StopIteration

    limited = arcnlp.least_squares(residuals, [9, 9, 9], max_nfev=3)
    assert (limited.status, limited.success, limited.nfev) == (0, False, 3)
    assert arcnlp.least_squares(residuals, [9, 9, 9], callback=stop).status == -2
    with pytest.raises(RuntimeError, match="budget"):
        arcnlp.curve_fit(decay, T, Y, [9, 9, 9], maxfev=2)
    with pytest.raises(RuntimeError, match="infeasible"):
        arcnlp.curve_fit(decay, T, Y, bounds=(0, 1), constraints=LinearConstraint([1, 1, 1], 4))
    for wrong in {"loss": "l2"}, {"bounds": (1, 0)}, {"fun": lambda p: np.full(3, np.nan)}:
        with pytest.raises(ValueError):
            arcnlp.least_squares(**{"fun": residuals, "x0": [1, 1, 1], **wrong})
    gappy = np.where(np.arange(len(T)) == 5, np.nan, Y)
    with pytest.raises(ValueError, match="ydata holds NaN"):
        arcnlp.curve_fit(decay, T, gappy)
    near(*(m.curve_fit(decay, T, gappy, nan_policy="omit")[0] for m in (arcnlp, optimize)))


@pytest.mark.parametrize("seed", range(40))
def test_the_covariance_of_an_ill_conditioned_model_is_that_of_its_singular_values(seed):
    random, has_twin = np.random.default_rng(seed), seed % 2 == 1
    n = random.integers(2, 9)
    left, right = (np.linalg.qr(random.normal(size=(rows, n)))[0] for rows in (30, n))
    values = np.logspace(0, -random.uniform(0, 6 if has_twin else 11), n)
    units = 10 ** random.uniform(-5, 5, n)
    matrix = (left * values) @ right.T * units
    matrix = np.column_stack([matrix, 3 * matrix[:, 0]]) if has_twin else matrix
    best = 1 / np.linalg.norm(matrix, axis=0)
    result = arcnlp.least_squares(lambda p: matrix @ (p - best), best, jac=lambda _: matrix)
    assert (result.undetermined, result.dof) == ([0, n] * has_twin, 30 - n)
    expected = np.linalg.norm(right / values, axis=1) / units
    np.testing.assert_allclose(np.sqrt(np.diag(result.cov_x))[1:n], expected[1:], rtol=1e-3)
