"""Pyomo and CasADi use the program that `arcnlp stand-in` has put on PATH as `ipopt`.

Run with `python3 -m unittest discover tests/clients`. The expected values are Ipopt's, for
Hock and Schittkowski's problem 71.
"""

import logging
import os
import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

import casadi
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

OPTIMUM = 17.0140173
POINT = (1.0, 4.7429996, 3.8211500, 1.3794083)
DUALS = (0.5522937, -0.1614686)
BOUND_MULTIPLIER = 1.0878712
INTERFACES = ("ipopt", "ipopt_v2", "appsi_ipopt")


def hs71() -> Any:
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.f = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    return m


class InFolder(unittest.TestCase):
    def setUp(self) -> None:
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))
        self.warnings = self.enterContext(LoggingIntercept(level=logging.WARNING))

    def near(self, found: Any, expected: Any) -> None:
        for value, wanted in zip(found, expected, strict=True):
            self.assertAlmostEqual(value, wanted, delta=1e-6)


class Pyomo(InFolder):
    def test_each_interface_gets_the_point_and_all_multipliers_without_a_warning(self) -> None:
        for name in INTERFACES:
            with self.subTest(name):
                m, solver = hs71(), pyo.SolverFactory(name)
                # The newer two give a bound's multiplier as a reduced cost.
                suffix = pyo.Suffix(direction=pyo.Suffix.IMPORT)
                m.add_component("ipopt_zL_out" if name == "ipopt" else "rc", suffix)
                self.assertTrue(solver.available())
                self.assertEqual(solver.version()[:2], (3, 14))
                pyo.assert_optimal_termination(solver.solve(m, options={"output_file": "log"}))
                self.assertIn("This is arcnlp", Path("log").read_text())
                self.near([pyo.value(m.f), *m.x[:].value], [OPTIMUM, *POINT])
                self.near([m.dual[m.product], m.dual[m.sphere]], DUALS)
                self.near([suffix[m.x[0]], suffix[m.x[1]]], [BOUND_MULTIPLIER, 0])
                self.assertEqual(self.warnings.getvalue(), "")

    def test_each_interface_passes_options_through_a_file(self) -> None:
        for name in INTERFACES:
            with self.subTest(name):
                # The classic interface needs the prefix. The others choose the file for this name.
                filed = "OF_print_frequency_iter" if name == "ipopt" else "print_frequency_iter"
                options = {filed: 2, "max_iter": 2, "output_file": "log"}
                results = pyo.SolverFactory(name).solve(
                    hs71(), options=options, load_solutions=False
                )
                ending = results.solver.termination_condition
                self.assertEqual(ending, pyo.TerminationCondition.maxIterations)
                log = Path("log").read_text()
                self.assertIn("Number of Iterations....: 2\n", log)
                self.assertEqual([f"\n   {k} " in log for k in range(3)], [True, False, True])

    def test_each_interface_reads_a_model_without_bounds_and_an_infeasible_one(self) -> None:
        for name in INTERFACES:
            with self.subTest(name):
                m = pyo.ConcreteModel()
                m.x = pyo.Var(initialize=3)
                m.f = pyo.Objective(expr=(m.x - 2) ** 2)
                pyo.SolverFactory(name).solve(m)
                self.near([m.x.value], [2])
                m.never = pyo.Constraint(expr=m.x**2 <= -1)
                results = pyo.SolverFactory(name).solve(m, load_solutions=False)
                ending = results.solver.termination_condition
                self.assertEqual(ending, pyo.TerminationCondition.infeasible)
                self.assertNotIn("parsed", self.warnings.getvalue())

    def test_any_linear_solver_is_accepted(self) -> None:
        self.assertTrue(pyo.SolverFactory("ipopt").has_linear_solver("ma57"))


class Casadi(InFolder):
    def test_the_ampl_plugin_gets_the_answer_of_ipopt(self) -> None:
        x = casadi.SX.sym("x", 4)
        rows = casadi.vertcat(x[0] * x[1] * x[2] * x[3], casadi.sumsqr(x))
        model = {"x": x, "f": x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], "g": rows}
        solver = casadi.nlpsol("solver", "ampl", model, {"solver": shutil.which("ipopt")})
        result = solver(x0=[1, 5, 5, 1], lbx=1, ubx=5, lbg=[25, 40], ubg=[casadi.inf, 40])
        self.near(result["x"].elements(), POINT)
        self.near(result["lam_g"].elements(), [-dual for dual in DUALS])
