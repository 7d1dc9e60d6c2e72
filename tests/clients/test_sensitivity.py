"""Pyomo's sensitivity tools use the programs that `arcnlp stand-in` has put on PATH.

Expected values are derived in place, or are those of conda-forge's `ipopt_sens` 3.14.19. If
$REAL_IPOPT_SENS names that program, it runs too, and must give the same.
"""

import os
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

import numpy as np
import pandas
import pyomo.environ as pyo
from pyomo.common import Executable
from pyomo.contrib.parmest import parmest
from pyomo.contrib.parmest.experiment import Experiment
from pyomo.contrib.sensitivity_toolbox.sens import get_dfds_dcds, get_dsdp, sensitivity_calculation

SIPOPT = {
    "x[0]": 1.0,
    "x[1]": 4.7981487,
    "x[2]": 3.8766514,
    "x[3]": 1.39851,
    "p": 26.0,
    "q": 41.0,
    "constList[1]": 0.5443574,
    "constList[2]": 0.1618747,
    "paramConst[1]": -0.5443574,
    "paramConst[2]": 0.1618747,
    "z_L x[0]": 1.0892225,
}
"""From `estimates`, with the real program."""
TIMES, MEASURED = np.array([1.0, 2, 3, 4, 5, 7]), np.array([8.3, 10.3, 19, 16, 15.6, 19.8])


def shares(as_variables: bool = False) -> Any:
    """w stays on its bound. So x + y = p - 1, and x - p = y - 2q gives x = p - q - 1/2."""
    m = pyo.ConcreteModel()
    if as_variables:
        m.p, m.q = pyo.Var(), pyo.Var()
        m.p.fix(4.0)
        m.q.fix(1.0)
    else:
        m.p, m.q = (pyo.Param(initialize=value, mutable=True) for value in (4.0, 1.0))
    m.x, m.y, m.w = pyo.Var(bounds=(0, None)), pyo.Var(), pyo.Var(bounds=(1, 9))
    m.f = pyo.Objective(expr=(m.x - m.p) ** 2 + (m.y - 2 * m.q) ** 2 + 10 * m.w)
    m.total = pyo.Constraint(expr=m.x + m.y + m.w == m.p)
    return m


def estimates() -> dict[str, float]:
    """Of Hock and Schittkowski's problem 71 with other right sides. x[0] is on its bound."""
    m = pyo.ConcreteModel()
    m.p, m.q = (pyo.Param(initialize=value, mutable=True) for value in (25.0, 40.0))
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.f = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= m.p)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == m.q)
    m = sensitivity_calculation("sipopt", m, [m.p, m.q], [26.0, 41.0])
    suffixes = {
        "": m.sens_sol_state_1,
        "z_L ": m.sens_sol_state_1_z_L,
        "z_U ": m.sens_sol_state_1_z_U,
    }
    return {
        label + item.local_name: value
        for label, suffix in suffixes.items()
        for item, value in suffix.items()
        if abs(value) > 1e-6
    }


@contextmanager
def using(name: str, path: str) -> Iterator[None]:
    """The program must load its own library, and not our stand-in for that."""
    Executable(name).set_path(path)
    try:
        with mock.patch.dict(os.environ, LD_LIBRARY_PATH=""):
            yield
    finally:
        Executable(name).set_path(None)


class Oxygen(Experiment):
    """One measurement of Rooney and Biegler's curve, with an error of 0.1."""

    def __init__(self, time: float, measured: float) -> None:
        super().__init__()
        self.time, self.measured = time, measured

    def get_labeled_model(self) -> Any:
        m = pyo.ConcreteModel()
        m.limit, m.rate = pyo.Var(initialize=15), pyo.Var(initialize=0.5, bounds=(0, 2))
        m.limit.fix()
        m.rate.fix()
        m.y = pyo.Var(initialize=self.measured)
        m.curve = pyo.Constraint(expr=m.y == m.limit * (1 - pyo.exp(-m.rate * self.time)))
        for name, entries in {
            "experiment_outputs": [(m.y, self.measured)],
            "measurement_error": [(m.y, 0.1)],
            "unknown_parameters": [(k, pyo.ComponentUID(k)) for k in (m.limit, m.rate)],
        }.items():
            m.add_component(name, pyo.Suffix(direction=pyo.Suffix.LOCAL))
            m.component(name).update(entries)
        return m


class Toolbox(unittest.TestCase):
    def near(self, found: Any, expected: Any) -> None:
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)

    def test_both_routes_give_the_new_solution(self) -> None:
        m = shares()
        by_sipopt = sensitivity_calculation("sipopt", m, [m.p, m.q], [4.5, 0.75])
        self.near(
            [by_sipopt.sens_sol_state_1[by_sipopt.component(v)] for v in "xyw"], [3.25, 0.25, 1]
        )
        self.near([by_sipopt.component(v).value for v in "xyw"], [2.5, 0.5, 1])
        by_k_aug = sensitivity_calculation("k_aug", m, [m.p, m.q], [4.5, 0.75])
        self.near([by_k_aug.component(v).value for v in "xyw"], [3.25, 0.25, 1])

    def test_get_dsdp_of_a_model_that_is_solved_or_not(self) -> None:
        for is_solved in (True, False):
            m = shares(as_variables=True)
            if is_solved:
                pyo.SolverFactory("ipopt").solve(m)
            matrix, columns = get_dsdp(m, ["p", "q"], {"p": 4.0, "q": 1.0})
            found = matrix.toarray()[:, [columns.index(v) for v in "xyw"]]
            self.near(found, [[1, 0, 0], [-1, 1, 0]])

    def test_a_parameter_between_equal_bounds_still_moves(self) -> None:
        m = pyo.ConcreteModel()
        m.x, m.p = pyo.Var(initialize=9), pyo.Var(initialize=3, bounds=(3, 3))
        m.f, m.c = pyo.Objective(expr=m.x * m.p), pyo.Constraint(expr=m.x == m.p**2)
        gradient, jacobian, columns, _, _ = get_dfds_dcds(m, ["p"])
        order = [columns.index(v) for v in "xp"]
        self.near([gradient[order], jacobian.toarray()[0, order]], [[3, 9], [1, -6]])
        matrix, columns = get_dsdp(m, ["p"], {"p": 3})
        self.near(matrix.toarray()[0, [columns.index(v) for v in "xp"]], [6, 1])

    def test_parmest_has_the_covariance_of_the_linearised_fit(self) -> None:
        experiments = [Oxygen(*pair) for pair in zip(TIMES, MEASURED, strict=True)]
        estimator = parmest.Estimator(experiments, obj_function="SSE_weighted")
        limit, rate = pandas.Series(estimator.theta_est()[1])[["limit", "rate"]]
        decay = np.exp(-rate * TIMES)
        jacobian = np.column_stack([1 - decay, limit * TIMES * decay]) / 0.1
        found = estimator.cov_est(method="automatic_differentiation_kaug")
        np.testing.assert_allclose(found, np.linalg.inv(jacobian.T @ jacobian), rtol=1e-6)

    def agrees_with_sipopt(self, found: dict[str, float]) -> None:
        self.assertEqual(set(found), set(SIPOPT))
        self.near([found[name] for name in SIPOPT], list(SIPOPT.values()))

    def test_ipopt_sens_agrees_with_the_real_one_at_an_active_bound(self) -> None:
        self.agrees_with_sipopt(estimates())

    @unittest.skipUnless("REAL_IPOPT_SENS" in os.environ, "set REAL_IPOPT_SENS to that program")
    def test_the_real_one_gives_what_is_recorded(self) -> None:
        with using("ipopt_sens", os.environ["REAL_IPOPT_SENS"]):
            self.assertEqual(
                pyo.SolverFactory("ipopt_sens").executable(), os.environ["REAL_IPOPT_SENS"]
            )
            self.agrees_with_sipopt(estimates())
