"""cyipopt's form of a problem."""

import hs71
import numpy as np
import pytest
from hs71 import near

import arcnlp

BOUNDS = {"lb": [1] * 4, "ub": [5] * 4, "cl": [25, 40], "cu": [2e19, 40]}


class FirstOrder:
    objective = staticmethod(hs71.objective)
    gradient = staticmethod(hs71.gradient)
    constraints = staticmethod(hs71.constraints)
    jacobian = staticmethod(hs71.jacobian)


class Dense(FirstOrder):
    def hessian(self, x, lagrange, obj_factor):
        whole = obj_factor * hs71.objective_hessian(x) + hs71.constraint_hessian(x, lagrange)
        return whole[np.tril_indices(4)]


class Reversed(Dense):
    def jacobianstructure(self):
        return [part[::-1] for part in np.nonzero(np.ones((2, 4)))]

    def jacobian(self, x):
        return hs71.jacobian(x).ravel()[::-1]

    def hessianstructure(self):
        return [list(part[::-1]) for part in np.tril_indices(4)]

    def hessian(self, x, lagrange, obj_factor):
        return super().hessian(x, lagrange, obj_factor)[::-1]


class ValuesOnly:
    objective = staticmethod(hs71.objective)
    constraints = staticmethod(hs71.constraints)


class Stateful(Dense):
    """As CVXPY's: the derivatives are those of the latest point that had its values taken."""

    def objective(self, x):
        self.at = x
        return hs71.objective(x)

    def constraints(self, x):
        self.rows_at = x
        return hs71.constraints(x)

    def gradient(self, x):
        return hs71.gradient(self.at)

    def jacobian(self, x):
        return hs71.jacobian(self.rows_at)

    hessian = None


def problem(functions):
    made = arcnlp.Problem(n=4, m=2, problem_obj=functions, **BOUNDS)
    made.add_option("print_level", 0)
    return made


@pytest.mark.parametrize("functions", [ValuesOnly, FirstOrder, Dense, Reversed, Stateful])
def test_each_form_gives_cyipopts_info(functions):
    x, info = problem(functions()).solve(hs71.START)
    assert info["status"] == 0 and isinstance(info["status_msg"], bytes)
    near([*x, *info["x"], info["obj_val"], *info["g"]], [*hs71.X * 2, hs71.OBJECTIVE, 25, 40], 1e-4)
    near([*info["mult_g"], *info["mult_x_L"], *info["mult_x_U"]], hs71.Y + hs71.Z + [0] * 4, 1e-4)


def test_a_subclass_has_its_own_functions_and_sees_each_iterate():
    class Watched(Dense, arcnlp.Problem):
        def intermediate(self, alg_mod, iter_count, obj_value, *rest):
            assert len(rest) == 8
            near(hs71.objective(self.get_current_iterate()["x"]), obj_value, 1e-9)
            violations.append(self.get_current_violations())
            return iter_count < last

    watched, violations, last = Watched(4, 2, **BOUNDS), [], 100
    _, info = watched.solve(hs71.START)
    assert len(violations) == info["iterations"] + 1
    near(np.concatenate(list(violations[-1].values())), 0, 1e-6)
    last = 2
    assert watched.solve(hs71.START)[1]["status"] == 5
    with pytest.raises(RuntimeError):
        watched.get_current_iterate()


def test_it_solves_again_with_new_bounds_from_a_warm_start():
    again = problem(Dense())
    x, first = again.solve(hs71.START)
    again.set_bounds(cl=[25.01, 40])
    again.add_option("warm_start_init_point", "yes")
    _, second = again.solve(x, first["mult_g"], first["mult_x_L"], first["mult_x_U"])
    assert second["status"] == 0 and second["iterations"] <= first["iterations"] / 2
    near(second["obj_val"], hs71.OBJECTIVE - 0.01 * hs71.Y[0])


def test_a_negative_scale_maximises_with_ipopts_signs():
    class Rising:
        objective = staticmethod(lambda x: 3 * x[0])
        gradient = staticmethod(lambda x: [3])

    made = arcnlp.Problem(1, 0, Rising(), lb=[0], ub=[2])
    made.add_option(b"nlp_scaling_method", b"user-scaling")
    made.set_problem_scaling(obj_scaling=-1)
    x, info = made.solve([1])
    near([*x, *info["mult_x_L"], *info["mult_x_U"]], [2, 0, -3])


def test_options_and_their_file(tmp_path, monkeypatch):
    made = problem(Dense())
    made.add_option("max_iter", 1)
    assert made.solve(hs71.START)[1]["status"] == -1
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 100\n")
    assert made.solve(hs71.START)[1]["status"] == 0
    with pytest.raises(TypeError, match="did you mean max_iter"):
        made.add_option("max_itre", 1)


def test_a_wrong_description_is_refused():
    with pytest.raises(ValueError, match=r"lb has shape \(3,\), but should have shape \(4,\)"):
        arcnlp.Problem(4, 0, Dense(), lb=[1] * 3)
    with pytest.raises(ValueError, match="no function objective"):
        arcnlp.Problem(4, 0)
    counted_from_one = Dense()
    counted_from_one.jacobianstructure = lambda: ([1, 2], [1, 1])
    with pytest.raises(ValueError, match="jacobianstructure gives the index 2"):
        problem(counted_from_one)
    both_triangles = Dense()
    both_triangles.hessianstructure = lambda: np.nonzero(np.ones((4, 4)))
    with pytest.raises(ValueError, match="above the diagonal"):
        problem(both_triangles)


def test_minimize_ipopt_passes_keywords_on():
    row = {"type": "ineq", "fun": lambda x, most: most - x, "kwargs": {"most": 1}}
    result = arcnlp.minimize_ipopt(
        lambda x, to: (x[0] - to) ** 2, [0], kwargs={"to": 3}, constraints=row, options={"disp": 0}
    )
    near([*result.x, result.status, *result.info["g"], *result.info["mult_g"]], [1, 0, 0, -4])
