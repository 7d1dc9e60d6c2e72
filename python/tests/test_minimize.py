"""SciPy's forms of a problem."""

import subprocess
import sys

import hs71
import numpy as np
import pytest
from hs71 import near
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import aslinearoperator

import arcnlp

BOUNDS = [(1, 5)] * 4


def both(**derivatives):
    return NonlinearConstraint(hs71.constraints, [25, 40], [np.inf, 40], **derivatives)


DICTIONARIES = [
    {"type": "ineq", "fun": lambda x, least: np.prod(x) - least, "args": (25,)},
    {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
]
EXACT = both(jac=hs71.jacobian, hess=hs71.constraint_hessian)
FORMS = {
    "no derivatives": {"constraints": both()},
    "dictionaries": {"constraints": DICTIONARIES, "jac": "3-point"},
    "first": {"constraints": [both(jac=hs71.jacobian)], "jac": hs71.gradient},
    "strategy": {"constraints": EXACT, "jac": hs71.gradient, "hess": optimize.SR1()},
    "differences": {"constraints": EXACT, "jac": hs71.gradient, "hess": "2-point"},
    "exact": {"constraints": EXACT, "jac": hs71.gradient, "hess": hs71.objective_hessian},
    "products": {
        "constraints": EXACT,
        "jac": hs71.gradient,
        "hessp": lambda x, p: hs71.objective_hessian(x) @ p,
    },
    "sparse": {
        "constraints": both(
            jac=lambda x: sparse.csr_matrix(hs71.jacobian(x)),
            hess=lambda x, y: aslinearoperator(hs71.constraint_hessian(x, y)),
        ),
        "jac": hs71.gradient,
        "hess": lambda x: sparse.coo_array(hs71.objective_hessian(x)),
    },
}


def through_scipy(*arguments, **keywords):
    return optimize.minimize(*arguments, method=arcnlp.scipy_method, **keywords)


@pytest.mark.parametrize("minimize", [arcnlp.minimize, through_scipy])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_solution_and_its_multipliers(minimize, form):
    result = minimize(hs71.objective, hs71.START, bounds=BOUNDS, **FORMS[form])
    assert isinstance(result, optimize.OptimizeResult) and result.success and result.status == 0
    near(result.fun, hs71.OBJECTIVE)
    near(np.concatenate([result.x, result.y, result.z]), hs71.X + hs71.Y + hs71.Z, 1e-4)
    assert (result.nhev > 0) == (form in ("exact", "products", "sparse"))


def test_the_multipliers_have_the_signs_and_order_of_scipys_methods():
    problem = {"fun": hs71.objective, "x0": hs71.START, "jac": hs71.gradient, "bounds": BOUNDS}
    peer = optimize.minimize(**problem, constraints=DICTIONARIES, method="SLSQP", tol=1e-10)
    ours = arcnlp.minimize(**problem, constraints=DICTIONARIES, method="SLSQP")
    near(ours.multipliers, peer.multipliers, 1e-4)
    problem.update(constraints=EXACT, hess=hs71.objective_hessian, method="trust-constr")
    peer = optimize.minimize(**problem, options={"gtol": 1e-12})
    near(np.concatenate(arcnlp.minimize(**problem).v), np.concatenate(peer.v), 1e-4)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        (None, [3, -3]),
        (Bounds(-1, 1), [1, -1]),
        (Bounds([-np.inf, 0], np.inf), [3, 0]),
        ([(None, 2), (None, None)], [2, -3]),
        (np.array([[4, 4], [-1, 0]]), [4, -1]),
        ([(0, 1)], [1, 0]),
    ],
)
def test_each_form_of_bounds(bounds, expected):
    def distance(x, target):
        return (x - target) @ (x - target), 2 * (x - target)

    result = arcnlp.minimize(distance, [0, 0], np.array([3, -3]), jac=True, bounds=bounds)
    near(result.x, expected)


@pytest.mark.parametrize("matrix", [[1, 1], np.ones((1, 2)), sparse.csr_array([[1, 1]])])
def test_linear_constraints(matrix):
    result = arcnlp.minimize(lambda x: x @ x, [5, 0], constraints=LinearConstraint(matrix, lb=2))
    near([*result.x, *result.y], [1, 1, -2])


def test_a_large_sparse_problem_whose_pattern_is_empty_at_the_start():
    # Each pair lies in the unit disc, and its sum is largest at equal entries.
    pairs = 3000
    rows, columns = np.repeat(np.arange(pairs), 2), np.arange(2 * pairs)

    def jacobian(x):
        matrix = sparse.csr_array((2 * x, (rows, columns)))
        matrix.eliminate_zeros()
        return matrix

    discs = NonlinearConstraint(
        lambda x: x[::2] ** 2 + x[1::2] ** 2,
        -np.inf,
        1,
        jac=jacobian,
        hess=lambda x, y: sparse.diags_array(2 * y[rows]),
    )
    result = arcnlp.minimize(
        lambda x: -x.sum(),
        np.zeros(2 * pairs),
        jac=lambda x: -np.ones_like(x),
        hess=lambda x: sparse.csr_array((len(x), len(x))),
        constraints=discs,
    )
    assert result.success and result.nit < 40
    near(result.x, np.sqrt(0.5))


def test_a_given_sparsity_makes_differences_cheap():
    n, calls = 400, []
    squares = NonlinearConstraint(
        lambda x: calls.append(1) or x**2, 4, 4, finite_diff_jac_sparsity=sparse.eye_array(n)
    )
    result = arcnlp.minimize(np.sum, np.ones(n), jac=np.ones_like, constraints=squares)
    near(result.x, 2)
    assert len(calls) < n


def test_each_form_of_callback_hears_each_step_and_can_stop():
    heard = []

    def stop_at_two(intermediate_result):
        if intermediate_result.nit == 2:
            raise StopIteration

    def run(callback):
        return arcnlp.minimize(optimize.rosen, [-1, 2], jac=optimize.rosen_der, callback=callback)

    result = run(heard.append)
    assert len(heard) == result.nit
    near(heard[-1], result.x)
    for callback in (stop_at_two, lambda x, state: state.nit == 2):
        stopped = run(callback)
        assert (stopped.status, stopped.nit, stopped.success) == (99, 2, False)


def test_options_under_the_names_of_scipy_ipopt_and_arcnlp():
    def run(**options):
        return through_scipy(optimize.rosen, [-1, 2], jac=optimize.rosen_der, options=options)

    assert run(maxiter=3).nit == run(max_iter=3).nit == 3
    assert run(barrier="monotone", scaling=False, linear_solver="ma57", method="line").success
    assert run(gtol=1e-1).nit < run(gtol=1e-12).nit
    with pytest.warns(UserWarning, match="xtol"):
        run(xtol=1e-9)
    with pytest.raises(ValueError, match="barier"):
        run(barier="monotone")


def test_a_failure_says_what_is_in_the_way():
    far = {"type": "ineq", "fun": lambda x: x[0] - 2, "jac": lambda x: [1.0]}
    result = arcnlp.minimize(lambda x: x[0] ** 2, 0.5, bounds=[(0, 1)], constraints=far)
    assert (result.success, result.status, result.ending) == (False, 2, "infeasible")
    assert "bounds in the way: x[0] <= 1" in result.message


def test_numpy_is_enough():
    script = (
        "import sys; sys.modules['scipy'] = None; import arcnlp\n"
        "result = arcnlp.minimize(lambda x: (x[0] - 2) ** 2, [0], bounds=[(None, 1)])\n"
        "print(result, round(result.x[0], 4))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "success: True" in output and output.endswith(" 1.0\n")


def test_jax_gives_exact_derivatives_and_traces_each_function_a_few_times():
    numpy, traces = pytest.importorskip("jax.numpy"), []

    def rows(x):
        traces.append(1)
        return numpy.array([numpy.prod(x), x @ x])

    constraint = NonlinearConstraint(rows, [25, 40], [np.inf, 40])
    problem = {"fun": hs71.objective, "x0": hs71.START, "bounds": BOUNDS}
    exact = arcnlp.minimize(**problem, **FORMS["exact"])
    result = arcnlp.minimize(**problem, jac="jax", constraints=constraint)
    assert (result.nit, result.nhev) == (exact.nit, exact.nhev) and len(traces) <= 3
    near(result.x, exact.x, 1e-10)
    near(through_scipy(**problem, constraints=constraint, options={"jax": True}).x, exact.x, 1e-10)
