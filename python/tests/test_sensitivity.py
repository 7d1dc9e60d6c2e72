"""Derivatives of a result, and several starts. Expected values are derived in place."""

import copy
import pickle

import hs71
import numpy as np
import pytest
from hs71 import near
from scipy.optimize import LinearConstraint

import arcnlp
from arcnlp import SensitivityWarning


def projection(point, **more):
    """The nearest point with x >= 0 and a sum of 1."""
    return arcnlp.minimize(
        lambda x: (x - point) @ (x - point) / 2,
        np.zeros(len(point)),
        bounds=[(0, None)],
        **{"constraints": LinearConstraint(np.ones(len(point)), 1, 1), **more},
    )


POINT = np.array([0.8, 0.6, -1.0])
EXACT = {"jac": lambda x: x - POINT, "hess": lambda x: np.eye(3)}
# The first two share any change, and the third stays on its bound.
BY_PRICES = -np.array([[0.5, -0.5, 0], [-0.5, 0.5, 0], [0, 0, 0]])


@pytest.mark.parametrize("given", [EXACT, {"jac": EXACT["jac"]}, {}, {"jac": "jax"}])
def test_a_result_of_minimize_has_derivatives_with_any_of_its_own(given):
    at = arcnlp.sensitivity(projection(POINT, **given))
    assert not at.flaws and list(at.active_bounds) == [0, 0, -1]
    near(at.forward(prices=np.eye(3)).x, BY_PRICES, 1e-4)
    near(at.reverse(x=np.eye(3)).prices, BY_PRICES, 1e-4)
    rates = at.forward(right_sides=1)
    near(
        [*rates.x, *rates.y, *rates.z, rates.objective], [0.5, 0.5, 0, -0.5, 0, 0, -0.5, -0.2], 1e-4
    )
    near(at.reduced_hessian([0]).matrix, [[2]], 1e-4)


def test_a_step_follows_the_bounds_and_starts_a_solve():
    at = arcnlp.sensitivity(projection(POINT, **EXACT))
    estimate = at.step(prices={1: 1.0, -1: -1.6})
    near(estimate.x, [0.6, 0, 0.4])
    assert estimate.changed_bounds == {1: -1, 2: 0}
    near(projection(POINT - [0, 1, -1.6], warm_start=estimate).x, estimate.x, 1e-5)
    with pytest.warns(SensitivityWarning, match="no solution"):
        assert at.step(right_sides=[-2]).flaws[0].cause == "infeasible"


def test_a_model_takes_names_and_its_multipliers_are_the_objectives_derivatives():
    model = arcnlp.load("HS71")
    result = arcnlp.solve(model)
    at = result.sensitivity()
    by = at.reverse(objective=1)
    near([*by.right_sides, *by.xl, *by.prices], [*np.negative(hs71.Y), *hs71.Z, *hs71.X])
    named = at.forward(prices={model.variable_names[1]: 2.0})
    near(named.x, at.forward(prices=[0, 2, 0, 0]).x)
    assert at.reduced_hessian().matrix.shape == (1, 1)


def test_a_result_pickles_without_its_problem_which_can_be_given_again():
    model = arcnlp.load("HS71")
    result = pickle.loads(pickle.dumps(arcnlp.solve(model)))
    with pytest.raises(ValueError, match="does not know its problem"):
        result.sensitivity()
    assert not arcnlp.sensitivity(result, model).flaws
    with_lambdas = projection(POINT)
    assert b"arcnlp" not in pickle.dumps(with_lambdas)
    assert not arcnlp.sensitivity(copy.deepcopy(with_lambdas)).flaws


def test_a_problem_in_cyipopts_form_has_derivatives_too():
    class Nearest:
        def objective(self, x):
            return x @ x

        def gradient(self, x):
            return 2 * x

        def constraints(self, x):
            return [x[0] * x[1]]

        def jacobian(self, x):
            return [x[1], x[0]]

    problem = arcnlp.Problem(2, 1, Nearest(), lb=[0, 0], cl=[4])
    problem.add_option("print_level", 0)
    _, info = problem.solve([1, 3])
    # Both variables are the root of the bound.
    near(arcnlp.sensitivity(info, problem).forward(cl=[1]).x, [0.25, 0.25], 1e-5)


def test_what_does_not_exist_is_nan_with_a_warning():
    at = arcnlp.sensitivity(projection(np.array([0.5, 0.5, 0.0])))
    assert at.weak_bounds == {2: -1}
    with pytest.warns(SensitivityWarning, match=r"weakly active.*x\[2\]"):
        rates = at.forward(prices=[[0, 1], [0, -1], [1, 0]])
    assert np.isnan(rates.x[:, 0]).all() and rates.flaws[0].variables == [2]
    near(rates.x[:, 1], [-1, 1, 0], 1e-4)


def test_bad_input_is_named():
    at = arcnlp.sensitivity(projection(POINT, **EXACT))
    for given, kind, words in [
        ({"price": [1, 0, 0]}, TypeError, "price is none of prices"),
        ({"prices": [1, 0]}, ValueError, r"prices has shape \(2,\)"),
        ({"prices": {3: 1}}, IndexError, "no variable 3"),
        ({"prices": {"a": 1}}, KeyError, "no variable is named a"),
        ({"prices": np.eye(3), "cl": [[1, 2]]}, ValueError, "columns"),
        ({"cl": [1]}, ValueError, "is an equality"),
        ({"xl": [np.nan, 0, 0]}, ValueError, "xl holds NaN"),
    ]:
        with pytest.raises(kind, match=words):
            at.forward(**given)
    with pytest.raises(ValueError, match="ended in iteration_limit"):
        arcnlp.solve("HS71", max_iter=1).sensitivity()
    with pytest.raises(ValueError, match="should have shape"):
        arcnlp.sensitivity(arcnlp.solve("HS71"), arcnlp.load("HS100"))


def cubic(x):
    """On [-3, 3] it has a local minimum of -2 at 1, and -18 at -3."""
    return x[0] ** 3 - 3 * x[0]


def test_several_starts_find_the_lower_minimum_and_list_both(capsys):
    given = {"bounds": [(-3, 3)], "jac": lambda x: 3 * x**2 - 3}
    result = arcnlp.minimize(cubic, [0.5], **given, starts=9, options={"disp": True})
    near([result.fun, *result.jac, *(it.objective for it in result.solutions)], [-18, 24, -18, -2])
    assert sum(it.count for it in result.solutions) == 9 and result.solutions[1].start == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("[9/9] start 8: optimal")
    near(arcnlp.minimize(cubic, [0], **given, warm_start=result.solutions[1]).x, [1])
    near(arcnlp.sensitivity(result).forward(xl=[1]).x, [1])


def test_threads_do_not_change_what_several_starts_find():
    one, three = (arcnlp.solve("HS71", starts=12, seed=3, threads=count) for count in (1, 3))
    assert [(list(a.x), a.count) for a in one.solutions] == [
        (list(a.x), a.count) for a in three.solutions
    ]
    assert one.starts == 12 and one.objective <= hs71.OBJECTIVE + 1e-6 and "12 starts" in repr(one)


def test_an_exception_or_a_callback_ends_all_starts():
    def left_half_fails(x):
        if x[0] < -1:
            raise ZeroDivisionError
        return cubic(x)

    with pytest.raises(ZeroDivisionError):
        arcnlp.minimize(left_half_fails, [0.5], bounds=[(-3, 3)], starts=9)
    assert arcnlp.solve("HS71", starts=9, callback=lambda _: True).failures == {"interrupted": 1}
    for wrong in ({"starts": 0}, {"seed": 1}, {"starts": 2, "options": {"maxfev": 9}}):
        with pytest.raises(ValueError, match="starts"):
            arcnlp.minimize(cubic, [0.5], **wrong)
