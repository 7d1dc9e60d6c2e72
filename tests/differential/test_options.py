"""Runs a table of models and options through real Ipopt and through arcnlp, and compares the codes.

Real Ipopt is the one in CasADi's wheel, and $ARCNLP_LIBRARY names our C library. Run with
`python3 -m unittest discover tests/differential`.
"""

import os
import unittest
from pathlib import Path
from typing import Any

import casadi
import numpy as np
from library import Library, Model

IPOPT = Library(str(Path(casadi.__file__).with_name("libipopt.so")))
OURS = Library(os.environ["ARCNLP_LIBRARY"])
X1, X2, X4 = (casadi.SX.sym("x", n) for n in (1, 2, 4))
LOOSE = {"dual_inf_tol": 1e4, "compl_inf_tol": 1e4}


def hs71(factor: float = 1) -> Model:
    x = X4
    f = factor * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    g = casadi.vertcat(x[0] * x[1] * x[2] * x[3], casadi.sumsqr(x))
    return Model(x, [1, 5, 5, 1], f, g, (1, 5), ([25, 40], [np.inf, 40]))


def rosenbrock() -> Model:
    return Model(X2, [-1.2, 1], 100 * (X2[1] - X2[0] ** 2) ** 2 + (1 - X2[0]) ** 2)


def disc() -> Model:
    f = (X2[0] - 2) ** 2 + casadi.exp(X2[1])
    return Model(X2, [0, 0], f, casadi.sumsqr(X2), g_bounds=(-np.inf, 1))


def linear() -> Model:
    g = casadi.vertcat(X2[0] + 2 * X2[1], 3 * X2[0] + X2[1])
    return Model(X2, [0, 0], -1e3 * (X2[0] + X2[1]), g, (0, np.inf), (-np.inf, [4, 6]))


def noisy(model: Model, size: float) -> Model:
    phase = 1e9 * casadi.sum1(model.x)
    model.slope_error = size * casadi.sin(phase + casadi.DM(range(model.x.numel())))
    return model


def power(exponent: int, f: Any = 0) -> Model:
    """(x − 1)ᵏ = 0, whose Jacobian vanishes at the root."""
    return Model(X1, [3], f, (X1 - 1) ** exponent)


def near_miss(by: float) -> Model:
    return Model(X1, [1], 0, X1**2, g_bounds=(-by, -by))


def apart(by: float) -> Model:
    """x = 0 and x + y² = −by, with an objective."""
    g = casadi.vertcat(X2[0], X2[0] + X2[1] ** 2)
    return Model(X2, [1, 1], X2[1] ** 2, g, g_bounds=([0, -by], [0, -by]))


def rounded(decimals: int) -> Model:
    """The constraint x³ = 8, known to a few decimals."""
    scale = 10.0**decimals
    return Model(X1, [1], 0, casadi.floor(scale * X1**3 + 0.5) / scale + 0 * X1, g_bounds=(8, 8))


# A name, the model, the options, and the code that the row is there to show.
TABLE: list[tuple[str, Model, dict[str, Any], int]] = [
    ("no options", hs71(), {}, 0),
    ("a loose cube", power(3), {"tol": 0.05, "constr_viol_tol": 0.05}, 0),
    ("a loose cube with an objective", power(3, X1), {"tol": 0.05, "constr_viol_tol": 0.05}, 0),
    ("a loose square", power(2), {"tol": 1e-3, "constr_viol_tol": 1e-3}, 0),
    ("a loose fifth power", power(5, X1**2), {"tol": 1e-2, "constr_viol_tol": 1.0}, 0),
    ("a miss within tol", near_miss(1e-5), {"tol": 1e-4}, 0),
    ("a miss within both limits", near_miss(1e-3), {"tol": 1e-2, "constr_viol_tol": 1e-2}, 0),
    ("a miss within constr_viol_tol alone", near_miss(0.1), {"constr_viol_tol": 0.01}, 2),
    ("an acceptable miss", near_miss(1e-3), {"acceptable_tol": 1e-2}, 1),
    ("a smaller acceptable miss", near_miss(1e-5), {"acceptable_tol": 1e-4}, 1),
    ("an acceptable miss of two rows", apart(1e-3), {"acceptable_tol": 1e-2}, 1),
    ("a miss beyond the usual limit", near_miss(0.1), {"acceptable_tol": 1.0}, 2),
    (
        "a miss within a wide limit",
        near_miss(0.1),
        {"acceptable_tol": 1.0, "acceptable_constr_viol_tol": 1.0},
        1,
    ),
    (
        "a miss beyond a narrow limit",
        near_miss(1e-3),
        {"acceptable_tol": 1e-2, "acceptable_constr_viol_tol": 1e-4},
        2,
    ),
    (
        "a narrow acceptable limit spares optimal",
        near_miss(1e-5),
        {"tol": 1e-4, "acceptable_constr_viol_tol": 1e-9},
        0,
    ),
    *(
        row
        for name, model in (("hs71", hs71), ("disc", disc))
        for row in (
            (
                f"two acceptable iterates of noisy {name}",
                noisy(model(), 1e-4),
                {"acceptable_tol": 1e-3, "acceptable_iter": 2, "max_iter": 12},
                1,
            ),
            (f"a loose test of noisy {name}", noisy(model(), 1e-4), {"tol": 1e-2, **LOOSE}, 0),
            (
                f"too many acceptable iterates of noisy {name}",
                noisy(model(), 1e-4),
                {"acceptable_tol": 1e-3, "acceptable_iter": 50, "max_iter": 9},
                -1,
            ),
        )
    ),
    ("one rough iterate", rosenbrock(), {"acceptable_tol": 10.0, "acceptable_iter": 1}, 1),
    ("three rough iterates", rosenbrock(), {"acceptable_tol": 1e3, "acceptable_iter": 3}, 1),
    ("no acceptable ending", rosenbrock(), {"acceptable_tol": 1e3, "acceptable_iter": 0}, 0),
    (
        "an objective that still changes",
        rosenbrock(),
        {"acceptable_tol": 1e3, "acceptable_iter": 3, "acceptable_obj_change_tol": 1e-12},
        0,
    ),
    (
        "a dual limit on rough iterates",
        rosenbrock(),
        {"acceptable_tol": 1e3, "acceptable_iter": 3, "acceptable_dual_inf_tol": 1e-9},
        0,
    ),
    ("tight products", hs71(1e3), {"compl_inf_tol": 1e-8}, 0),
    ("tighter products", hs71(1e5), {"compl_inf_tol": 1e-8, "acceptable_compl_inf_tol": 1e-6}, 0),
    ("tight products of a linear program", linear(), {"compl_inf_tol": 1e-9}, 0),
    ("tight products on a disc", disc(), {"tol": 1e-2, "compl_inf_tol": 1e-10}, 0),
    ("a tight dual residual", hs71(1e3), {"dual_inf_tol": 1e-9}, 0),
    ("a tight dual residual alone", rosenbrock(), {"tol": 1.0, "dual_inf_tol": 1e-10}, 0),
    ("a tight violation", hs71(), {"tol": 1e-3, "constr_viol_tol": 1e-12}, 0),
    ("a factor", hs71(1e10), {"obj_scaling_factor": 1e-10, "nlp_scaling_method": "none"}, 0),
    ("a large factor", hs71(1e-10), {"obj_scaling_factor": 1e10, "nlp_scaling_method": "none"}, 0),
    ("a limit of iterations", hs71(), {"max_iter": 2}, -1),
    ("a limit of wall-clock time", hs71(), {"max_wall_time": 1e-9}, -5),
    ("a limit of processor time", hs71(), {"max_cpu_time": 1e-9}, -4),
    (
        "rare names",
        hs71(),
        {"adaptive_mu_safeguard_factor": 0.1, "mult_diverg_feasibility_tol": 1.0},
        0,
    ),
    ("an expected conflict", near_miss(1), {"expect_infeasible_problem": "yes"}, 2),
]
# Where the codes are meant to differ, with Ipopt's and ours.
DIFFERENCES: list[tuple[str, Model, dict[str, Any], tuple[int, int]]] = [
    ("we name the conflict at which restoration fails", near_miss(1e-3), {"tol": 1e-2}, (-2, 2)),
    ("we go on while acceptable iterates improve", power(3), {"constr_viol_tol": 1e-14}, (1, 0)),
]


class Differential(unittest.TestCase):
    def test_the_codes_are_those_of_ipopt_after_about_as_many_iterations(self) -> None:
        for name, model, options, code in TABLE:
            with self.subTest(name):
                theirs, ours = (library.solve(model, options) for library in (IPOPT, OURS))
                self.assertEqual((theirs.code, ours.code), (code, code))
                if code == 0:
                    self.assertLessEqual(ours.iterations, 2 * theirs.iterations + 3)

    def test_the_known_differences_are_as_the_manual_says(self) -> None:
        for name, model, options, codes in DIFFERENCES:
            with self.subTest(name):
                found = tuple(library.solve(model, options).code for library in (IPOPT, OURS))
                self.assertEqual(found, codes)

    def test_the_start_has_the_margins_of_ipopt(self) -> None:
        for options in (
            {"bound_frac": 0.5},
            {"bound_push": 0.5},
            {"bound_push": 0.1, "bound_frac": 0.05},
            {"bound_push": 3.0, "bound_frac": 0.5},
        ):
            with self.subTest(options):
                theirs, ours = (library.solve(hs71(), options) for library in (IPOPT, OURS))
                np.testing.assert_allclose(ours.first_x, theirs.first_x, atol=1e-6)

    def test_multipliers_mark_the_rows_in_conflict(self) -> None:
        x = X4
        for rows in ([x[0] + x[1], x[2], x[0] + x[1]], [x[0] ** 2 + x[1] ** 2, x[2], x[0]]):
            bounds = [-np.inf, -5, 3], [1, 5, np.inf]
            model = Model(x, [0.5] * 4, casadi.sumsqr(x), casadi.vertcat(*rows), g_bounds=bounds)
            for library in (IPOPT, OURS):
                with self.subTest(rows):
                    ending = library.solve(model, {})
                    marks = np.sign(np.round(ending.y / np.abs(ending.y).max(), 3))
                    self.assertEqual((ending.code, list(marks)), (2, [1, 0, -1]))

    def test_a_long_step_of_differences_sees_through_rounded_values(self) -> None:
        options = {
            "jacobian_approximation": "finite-difference-values",
            "hessian_approximation": "limited-memory",
            "findiff_perturbation": 1e-2,
        }
        for library in (IPOPT, OURS):
            ending = library.solve(rounded(4), options)
            self.assertEqual(ending.code, 0)
            self.assertAlmostEqual(ending.x[0], 2, places=4)
