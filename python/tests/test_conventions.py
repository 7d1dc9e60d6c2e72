"""Details of SciPy and cyipopt that programs rely on."""

import pickle

import hs71
import numpy as np
import pytest
from hs71 import near
from scipy import optimize
from scipy.optimize import NonlinearConstraint
from test_problem import Dense, problem

import arcnlp


def distance(x):
    return (x - 3) @ (x - 3)


@pytest.mark.parametrize(
    "sides", [(-np.inf, 1), (0, 1), ([1, -np.inf], [1, 2]), ([4, 0], [9, np.inf])]
)
def test_multipliers_are_laid_out_as_slsqps(sides):
    rows = [NonlinearConstraint(lambda x: x[:2], *sides), {"type": "ineq", "fun": lambda x: -x[2]}]
    with pytest.warns(optimize.OptimizeWarning) if sides[0] == [1, -np.inf] else np.errstate():
        peer = optimize.minimize(distance, [0, 0, 0], method="SLSQP", constraints=rows, tol=1e-12)
    near(arcnlp.minimize(distance, [0, 0, 0], constraints=rows).multipliers, peer.multipliers, 1e-4)


def test_a_result_has_scipys_fields_whatever_the_ending():
    curvature, states = np.array([[2.0, 1.0], [1.0, 4.0]]), []
    result = arcnlp.minimize(lambda x: x @ curvature @ x / 2 + x[0], [5, 3], method="BFGS", tol=0)
    assert result.success and result.njev > 0 and result.maxcv == 0
    near(result.hess_inv, np.linalg.inv(curvature), 0.05)
    limited = arcnlp.minimize(optimize.rosen, [0, 0], bounds=[(-2, 2)], options={"maxiter": 2})
    near(limited.jac, optimize.rosen_der(limited.x), 1e-4)
    assert limited.hess_inv.todense().shape == (2, 2)

    def agrees(intermediate_result):
        states.append(intermediate_result)
        return True

    assert arcnlp.minimize(optimize.rosen, [0, 0], method="BFGS", callback=agrees).success
    assert states[-1].constr_violation == 0
    with pytest.warns(UserWarning, match="rhobeg"):
        assert arcnlp.minimize(distance, [0], method="COBYLA", options={"rhobeg": 1}).success


def test_minimize_ipopt_follows_cyipopt(tmp_path, monkeypatch):
    below = NonlinearConstraint(lambda x: x[0], -np.inf, 1)
    info = arcnlp.minimize_ipopt(distance, [0], bounds=[(np.nan, 1e19)], constraints=below).info
    near([*info["mult_g"], *info["g"]], [-4, 0])
    assert not arcnlp.minimize_ipopt(lambda x: -x[0], [0], bounds=[(0, 1e19)]).success
    assert (
        arcnlp.minimize_ipopt(optimize.rosen, [0, 0], options={"max_cpu_time": 1e-9}).status == -4
    )
    highest = {"bounds": [(0, 1)] * 2, "options": {"obj_scaling_factor": -1}}
    info = arcnlp.minimize_ipopt(lambda x: 2 * (x[0] - x[1]), [0.5, 0.5], **highest).info
    near([*info["mult_x_L"], *info["mult_x_U"]], [0, -2, -2, 0])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 2\n")
    assert arcnlp.minimize_ipopt(optimize.rosen, [0, 0]).nit == 2


def test_a_problem_pickles_with_its_options():
    made = problem(Dense())
    near(pickle.loads(pickle.dumps(made)).solve(hs71.START)[0], hs71.X)
    made.add_option("max_iter", 2)
    assert pickle.loads(pickle.dumps(made)).solve(hs71.START)[1]["iterations"] == 2


def test_a_model_pickles_unless_its_file_has_changed(tmp_path):
    model = arcnlp.load("ARCCTRL", N=7)
    assert pickle.loads(pickle.dumps(model)).n == model.n != arcnlp.load("ARCCTRL").n
    path, text = tmp_path / "plan.mps", "ROWS\n G need\nCOLUMNS\n x need 1\nRHS\n need 2\nENDATA\n"
    path.write_text(text)
    kept = pickle.dumps(arcnlp.load(path))
    path.write_text(text.replace("need 1", "need 3"))
    with pytest.raises(pickle.UnpicklingError, match="not the model"):
        pickle.loads(kept)


def test_endless_nesting_is_a_recursion_error():
    def endless(x):
        return arcnlp.minimize(endless, x).fun

    with pytest.raises(RecursionError):
        endless([0.0])


@pytest.mark.parametrize(
    ("method", "row_jacobian", "slope"),
    [("SLSQP", "2-point", np.nan), ("SLSQP", np.ones_like, -2), (None, "2-point", -2)],
)
def test_slsqp_has_no_slope_for_a_fixed_variable_beside_differences(method, row_jacobian, slope):
    result = arcnlp.minimize(
        distance,
        [0, 2],
        method=method,
        jac=lambda x: 2 * (x - 3),
        bounds=[(None, None), (2, 2)],
        constraints=NonlinearConstraint(np.sum, -np.inf, 3, jac=row_jacobian),
    )
    np.testing.assert_allclose(result.jac, [-4, slope], rtol=1e-5)
