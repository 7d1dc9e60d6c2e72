"""Functions that give only values, which may be noisy and costly."""

import pickle
import zlib

import hs71
import numpy as np
import pytest
from hs71 import near
from scipy import optimize
from scipy.optimize import NonlinearConstraint

import arcnlp

BLURS = {
    "single": lambda function, x: np.float32(function(x.astype(np.float32).astype(float))),
    "7 digits": lambda function, x: np.vectorize(lambda v: float(f"{v:.6e}"))(function(x)),
    "6 decimals": lambda function, x: np.round(function(x), 6),
    "noise": lambda function, x: (
        function(x) + 1e-7 * np.random.default_rng(zlib.crc32(x.tobytes())).uniform(-1, 1)
    ),
    "single and double": lambda function, x: float(np.float32(np.sum(function(x)))) + 1e-9 * x[0],
}


def bowl(x):
    """Its minimum is 1 at (2, -1)."""
    a, b = x[0] - 2, x[1] + 1
    return 1 + a * a + 3 * b * b + a * b


class Counted:
    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, x):
        self.points.append(x.tobytes())
        return self.function(x)


@pytest.mark.parametrize("blur", BLURS)
def test_noise_is_found_and_named(blur):
    for function, start, least in (bowl, [0.5, 0.5], 1), (optimize.rosen, [-1.2, 1], 0):
        result = arcnlp.minimize(lambda x, f=function: BLURS[blur](f, x), start)
        assert result.success and function(result.x) < least + 1e-4 and result.nfev < 2000
    noise = arcnlp.minimize(lambda x: BLURS[blur](bowl, x), [0, 0]).message.split()[-1]
    assert 1e-8 <= float(noise.strip(")")) <= 2e-6


@pytest.mark.parametrize("blur", list(BLURS)[:4])
def test_noisy_constraints(blur):
    rows = NonlinearConstraint(lambda x: BLURS[blur](hs71.constraints, x), [25, 40], [np.inf, 40])
    result = arcnlp.minimize(
        lambda x: BLURS[blur](hs71.objective, x), hs71.START, bounds=[(1, 5)], constraints=rows
    )
    assert result.success
    near(hs71.objective(result.x), hs71.OBJECTIVE, 1e-3)


def test_a_minimum_that_is_reached_exactly():
    for centre in range(-3, 4):
        for start in range(-3, 4):
            result = arcnlp.minimize(lambda x, a: (x[0] - a) ** 2, [start], centre)
            assert result.success and result.fun < 1e-10
    equal = {"type": "eq", "fun": lambda x: x[0] + x[1] - 1}
    result = arcnlp.minimize(
        lambda x: (x[0] - x[1]) ** 2, [0, 0], bounds=[(0, None)], constraints=equal
    )
    assert result.success


@pytest.mark.parametrize(
    ("function", "start", "expected"),
    [
        (lambda x: 1e9 + (x[0] - 1) ** 2, [0.0], [1]),
        (lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2, [1e-12, 1.0], [1, 2]),
        (lambda x: (x[0] / 3e-7 - 1) ** 2 + (x[1] / 2e5 - 1) ** 2, [1e-7, 1e5], [3e-7, 2e5]),
        (lambda x: x[0] - 2 * np.sqrt(x[0]) if x[0] >= 0 else np.nan, [0.0], [1]),
    ],
)
def test_steps_suit_each_variable(function, start, expected):
    result = arcnlp.minimize(function, start)
    assert result.success
    np.testing.assert_allclose(result.x, expected, rtol=2e-3)


@pytest.mark.parametrize("has_gradient", [True, False])
def test_a_symmetric_start_does_not_hide_the_way_down(has_gradient):
    def run(function, gradient, start, **more):
        return arcnlp.minimize(function, start, jac=gradient if has_gradient else None, **more)

    total = {"type": "eq", "fun": lambda x: x.sum() - 1, "jac": np.ones_like}
    for start in np.full(3, 1 / 3), np.full(4, 0.1):
        concave = run(lambda x: -x @ x, lambda x: -2 * x, start, bounds=[(0, 1)], constraints=total)
        near(concave.fun, -1)
    wells = run(
        lambda x: (x[0] - 3) ** 4 + (x[1] ** 2 - 1) ** 2,
        lambda x: [4 * (x[0] - 3) ** 3, 4 * x[1] * (x[1] ** 2 - 1)],
        [0, 0],
    )
    near(wells.fun, 0)


@pytest.mark.parametrize(
    ("options", "step"),
    [
        ({"eps": 1e-3}, 1e-3),
        ({"finite_diff_rel_step": 1e-3}, 4e-3),
        ({"findiff_perturbation": 1e-3}, 4e-3),
    ],
)
def test_a_given_step_is_taken(options, step):
    function = Counted(bowl)
    near(arcnlp.minimize(function, [4, 4], options=options).x, [2, -1])
    assert np.array([4 + step, 4]).tobytes() in function.points


def test_a_given_noise_is_believed_and_a_wrong_one_refused():
    assert "e-03)" in arcnlp.minimize(bowl, [4, 4], options={"noise": 2e-3}).message
    for options in {"noise": 2}, {"eps": 0}, {"eps": [1, 1, 1]}, {"maxfev": 0}, {"workers": 0}:
        with pytest.raises(ValueError):
            arcnlp.minimize(bowl, [4, 4], options=options)


def test_no_point_is_evaluated_twice_and_only_what_lacks_a_derivative_is_differenced():
    objective, product, squares = (
        Counted(hs71.objective),
        Counted(np.prod),
        Counted(lambda x: x @ x),
    )
    rows = [
        NonlinearConstraint(product, 25, np.inf),
        NonlinearConstraint(squares, 40, 40, jac=lambda x: 2 * x),
    ]
    result = arcnlp.minimize(objective, hs71.START, bounds=[(1, 5)], constraints=rows)
    near(result.x, hs71.X)
    for function in objective, product, squares:
        assert len(set(function.points)) == len(function.points)
    assert result.nfev == len(objective.points) > 1.5 * len(squares.points)
    near(result.jac, hs71.gradient(result.x))


@pytest.mark.parametrize("budget", [1, 2, 30])
def test_a_budget_is_kept(budget):
    function = Counted(optimize.rosen)
    result = arcnlp.minimize(function, [-1.2, 1], options={"maxfev": budget})
    assert (result.success, result.status, result.nfev) == (False, 1, budget)
    assert len(function.points) == budget and "budget" in result.message
    assert result.fun == optimize.rosen(result.x) <= optimize.rosen([-1.2, 1])


def test_workers_change_no_step():
    batches = []

    def mapper(task, points):
        batches.append(len(points))
        return map(pickle.loads(pickle.dumps(task)), points)

    alone = arcnlp.minimize(optimize.rosen, np.zeros(4))
    shared = arcnlp.minimize(optimize.rosen, np.zeros(4), options={"workers": mapper})
    assert list(shared.x) == list(alone.x) and shared.nfev == alone.nfev and max(batches) >= 4


def test_a_warm_start_saves_values_and_an_unknown_multiplier_is_nan():
    problem = {
        "fun": hs71.objective,
        "x0": hs71.START,
        "bounds": [(1, 1)] + [(1, 5)] * 3,
        "constraints": NonlinearConstraint(hs71.constraints, [25, 40], [np.inf, 40]),
    }
    first = arcnlp.minimize(**problem)
    assert np.isnan(first.z[0]) and np.isfinite(first.z[1:]).all()
    again = arcnlp.minimize(**problem, warm_start=first)
    assert again.success and again.nfev < first.nfev
    near(again.x, hs71.X)


def least_deviations(seed, n):
    """An L1 regression, with its minimum from the equivalent linear program."""
    random, m = np.random.default_rng(seed), 10 * n
    matrix = random.normal(size=(m, n))
    data = matrix @ random.normal(size=n) + 0.3 * random.laplace(size=m)
    program = optimize.linprog(
        np.r_[np.zeros(n), np.ones(2 * m)],
        A_eq=np.c_[matrix, np.eye(m), -np.eye(m)],
        b_eq=data,
        bounds=[(None, None)] * n + [(0, None)] * 2 * m,
    )
    return lambda x: np.abs(matrix @ x - data).sum(), np.zeros(n), program.fun


@pytest.mark.parametrize(
    ("function", "start", "least"),
    [
        *((lambda x: abs(x[0] - 1) + abs(x[1]), x, 0) for x in ([0, 0], [3, 2], [0, 1])),
        (lambda x: (x[0] - 2) ** 2 + (x[1] - 0.2) ** 2 + np.abs(x).sum(), [1, 1], 1.79),
        least_deviations(0, 2),
        least_deviations(1, 3),
        least_deviations(2, 5),
    ],
)
def test_a_minimum_on_a_kink_is_reached_and_a_failure_there_names_it(function, start, least):
    result = arcnlp.minimize(function, start, options={"maxiter": 300})
    assert result.fun - least < 1e-4 * max(1, least)
    assert result.success or "the slope jumps" in result.message


def test_a_ridge_is_no_minimum():
    """No single variable can lower this function where its two largest terms are equal."""
    result = arcnlp.minimize(lambda x: np.abs(x - [1, 2, 3]).max(), [0, 0, 0])
    assert result.fun < 1e-4 or not result.success


@pytest.mark.parametrize("blur", [None, *BLURS])
def test_neither_curvature_nor_noise_is_called_a_kink(blur):
    def function(x):
        return BLURS[blur](optimize.rosen, x) if blur else optimize.rosen(x)

    for steps in range(1, 12):
        result = arcnlp.minimize(function, [-1.2, 1], options={"maxiter": steps})
        assert result.ending == "iteration_limit" and "the slope jumps" not in result.message
