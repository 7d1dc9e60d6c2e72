"""Pyomo solves models through the `arcnlp` on PATH.

Run with `python3 -m unittest discover tests/pyomo`. A dual is the rate at which the
optimal objective changes with the constraint's bound, and so is a bound's multiplier.
Expected values are derived in place, or are Hock and Schittkowski's and Ipopt's.
"""

import logging
import math
import unittest
from typing import Any

import pyomo.environ as pyo
from pyomo import dae, mpec
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept

Ending = pyo.TerminationCondition


def new_model() -> Any:
    model = pyo.ConcreteModel()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for name in ("ipopt_zL_out", "ipopt_zU_out", "arcnlp_z_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def hs71() -> Any:
    m = new_model()
    m.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    x = m.x
    m.f = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    return m


def run(model: Any, load: bool = True, **options: Any) -> Any:
    solver = pyo.SolverFactory("asl:arcnlp")
    return solver.solve(model, options=options, load_solutions=load, symbolic_solver_labels=True)


def iterations(results: Any) -> int:
    return int(results.solver.message.split(" after ")[1].split()[0])


class Models(unittest.TestCase):
    def solve(self, model: Any, **options: Any) -> Any:
        results = run(model, **options)
        self.assertEqual(results.solver.termination_condition, Ending.optimal)
        return results

    def near(self, found: Any, expected: float, tolerance: float = 1e-6) -> None:
        delta = tolerance * max(1, abs(expected))
        self.assertAlmostEqual(pyo.value(found), expected, delta=delta)

    def refusal(self, model: Any, **options: Any) -> str:
        with LoggingIntercept(level=logging.ERROR) as log:
            self.assertRaises(ApplicationError, run, model, **options)
        return str(log.getvalue())

    def test_the_solver_is_available_and_has_a_version(self) -> None:
        solver = pyo.SolverFactory("asl:arcnlp")
        self.assertTrue(solver.available())
        self.assertGreaterEqual(solver.version(), (0, 1))

    def test_hs71_has_the_multipliers_of_ipopt(self) -> None:
        m = hs71()
        self.solve(m)
        self.near(m.f, 17.0140173)
        self.near(m.dual[m.product], 0.55229366)
        self.near(m.dual[m.sphere], -0.16146856)
        self.near(m.ipopt_zL_out[m.x[0]], 1.08787121)
        self.near(m.ipopt_zU_out[m.x[0]], 0)

    def test_rosenbrock_needs_no_constraints(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
        m.f = pyo.Objective(expr=100 * (m.y - m.x**2) ** 2 + (1 - m.x) ** 2)
        self.solve(m)
        self.near(m.x, 1)
        self.near(m.y, 1)

    def test_a_maximisation_has_a_positive_dual(self) -> None:
        # With x + y <= b the maximum of xy is b^2 / 4, of slope b / 2.
        m = new_model()
        m.x = pyo.Var(range(2), bounds=(0, None), initialize=1)
        m.f = pyo.Objective(expr=m.x[0] * m.x[1], sense=pyo.maximize)
        m.budget = pyo.Constraint(expr=m.x[0] + m.x[1] <= 6)
        self.solve(m)
        self.near(m.f, 9)
        self.near(m.dual[m.budget], 3)

    def test_bound_multipliers_are_slopes_in_either_sense(self) -> None:
        for sign, sense in ((1, pyo.minimize), (-1, pyo.maximize)):
            m = new_model()
            m.x, m.y = pyo.Var(bounds=(1, 9)), pyo.Var(bounds=(-9, -2))
            m.f = pyo.Objective(expr=sign * (m.x**2 + m.y**2), sense=sense)
            self.solve(m)
            self.near(m.ipopt_zL_out[m.x], sign * 2)
            self.near(m.ipopt_zU_out[m.y], sign * -4)
            self.near(m.ipopt_zL_out[m.y], 0)
            self.near(m.arcnlp_z_out[m.y], sign * -4)

    def test_a_linear_program_takes_the_options_of_ipopt(self) -> None:
        # The last two rows are active: 3 = 3 v and 5 = 2 u + 2 v.
        m = new_model()
        m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
        m.f = pyo.Objective(expr=3 * m.x + 5 * m.y + 7, sense=pyo.maximize)
        m.c = pyo.ConstraintList()
        for row in (m.x <= 4, 2 * m.y <= 12, 3 * m.x + 2 * m.y <= 18):
            m.c.add(row)
        results = self.solve(m, mu_strategy="adaptive")
        self.assertNotIn("ignored", results.solver.message)
        self.near(m.f, 43)
        for index, dual in enumerate((0, 1.5, 1), start=1):
            self.near(m.dual[m.c[index]], dual)

    def test_a_range_has_the_dual_of_its_active_side(self) -> None:
        for target, dual in ((5, -6), (-3, 8)):
            m = new_model()
            m.x, m.y = pyo.Var(), pyo.Var(initialize=1)
            m.y.fix()
            m.f = pyo.Objective(expr=(m.x - target) ** 2)
            m.c = pyo.Constraint(expr=pyo.inequality(2, m.x + m.y, 3))
            self.solve(m)
            self.near(m.dual[m.c], dual)

    def test_named_expressions_are_shared(self) -> None:
        # x + y is least on the disc of squared radius b at -sqrt(2 b).
        m = new_model()
        m.x, m.y = pyo.Var(initialize=0.5), pyo.Var(initialize=0.2)
        m.total = pyo.Expression(expr=m.x + m.y)
        m.radius = pyo.Expression(expr=m.total**2 - 2 * m.x * m.y)
        m.mixed = pyo.Expression(expr=m.radius + 3 * m.x)
        m.f = pyo.Objective(expr=m.total)
        m.disc = pyo.Constraint(expr=m.mixed - 3 * m.x <= 2)
        m.slack = pyo.Constraint(expr=pyo.exp(m.radius) + m.mixed**2 <= 100)
        self.solve(m)
        self.near(m.f, -2)
        self.near(m.dual[m.disc], -0.5)
        self.near(m.dual[m.slack], 0)

    def test_equations_need_no_objective(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(initialize=5), pyo.Var(initialize=1)
        m.circle = pyo.Constraint(expr=m.x**2 + m.y**2 == 25)
        m.hyperbola = pyo.Constraint(expr=m.x * m.y == 12)
        self.solve(m)
        self.near(m.x, 4)
        self.near(m.y, 3)

    def test_objno_chooses_among_objectives(self) -> None:
        m = new_model()
        m.x = pyo.Var()
        m.first = pyo.Objective(expr=(m.x - 1) ** 2)
        m.second = pyo.Objective(expr=-((m.x - 2) ** 2), sense=pyo.maximize)
        self.solve(m)
        self.near(m.x, 1)
        self.solve(m, objno=2)
        self.near(m.x, 2)

    def test_entropy_is_greatest_for_equal_shares(self) -> None:
        # For a total of b it is -b ln(b / n), of slope ln n - 1 at b = 1.
        m = new_model()
        m.p = pyo.Var(range(50), bounds=(0, 1), initialize=lambda _, i: 1 / (i + 2))
        entropy = -sum(p * pyo.log(p) for p in m.p.values())
        m.f = pyo.Objective(expr=entropy, sense=pyo.maximize)
        m.total = pyo.Constraint(expr=sum(m.p.values()) == 1)
        self.solve(m)
        self.near(m.f, math.log(50))
        self.near(m.dual[m.total], math.log(50) - 1)

    def test_each_function_is_inverted(self) -> None:
        names = "sqrt exp log log10 sin cos tan asin acos atan"
        for name in (names + " sinh cosh tanh asinh acosh atanh").split():
            root = 1.6 if name == "acosh" else 0.6
            m = new_model()
            m.x = pyo.Var(initialize=root + 0.1)
            target = getattr(math, name)(root)
            m.c = pyo.Constraint(expr=getattr(pyo, name)(m.x) == target)
            with self.subTest(name):
                self.solve(m)
                self.near(m.x, root)

    def test_a_branch_that_is_not_taken_may_be_undefined(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(initialize=-1), pyo.Var(bounds=(-5, -2))
        inside = pyo.inequality(1, m.x, 9)
        branch = pyo.Expr_if(IF=inside, THEN=pyo.sqrt(m.x), ELSE=(m.x + 3) ** 2)
        m.f = pyo.Objective(expr=branch + abs(m.y))
        self.solve(m)
        self.near(m.x, -3)
        self.near(m.y, -2)

    def test_collocation_with_ten_thousand_variables(self) -> None:
        # The least integral of x^2 + u^2 with x' = u is tanh(1) x(0)^2, by Riccati's equation.
        m = new_model()
        m.t = dae.ContinuousSet(bounds=(0, 1))
        m.x, m.u, m.cost = pyo.Var(m.t), pyo.Var(m.t), pyo.Var(m.t)
        m.dx, m.dcost = dae.DerivativeVar(m.x), dae.DerivativeVar(m.cost)
        m.motion = pyo.Constraint(m.t, rule=lambda m, t: m.dx[t] == m.u[t])
        m.rate = pyo.Constraint(m.t, rule=lambda m, t: m.dcost[t] == m.x[t] ** 2 + m.u[t] ** 2)
        m.start = pyo.Constraint(expr=m.x[0] == 1)
        m.cost[0].fix(0)
        m.f = pyo.Objective(expr=m.cost[1])
        pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=667, ncp=3)
        m.motion[0].deactivate()
        m.rate[0].deactivate()
        results = self.solve(m)
        self.assertGreaterEqual(results.problem.number_of_variables, 10_000)
        self.near(m.f, math.tanh(1))
        self.near(m.dual[m.start], 2 * math.tanh(1))

    def test_a_warm_start_saves_iterations(self) -> None:
        m = hs71()
        self.solve(m)
        for side in "LU":
            given = pyo.Suffix(direction=pyo.Suffix.EXPORT)
            m.add_component(f"ipopt_z{side}_in", given)
            given.update(m.component(f"ipopt_z{side}_out"))
        warm = iterations(self.solve(m, warm_start_init_point="yes"))
        cold = iterations(self.solve(m, warm_start_init_point="no"))
        self.assertLess(warm, cold)
        self.near(m.f, 17.0140173)

    def test_an_infeasible_model_is_reported(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(), pyo.Var()
        m.f = pyo.Objective(expr=m.x)
        m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 1)
        m.far = pyo.Constraint(expr=m.x + m.y >= 3)
        ending = run(m, load=False).solver.termination_condition
        self.assertEqual(ending, Ending.infeasible)

    def test_an_unbounded_model_is_reported(self) -> None:
        m = new_model()
        m.x, m.y = pyo.Var(), pyo.Var(bounds=(0, None))
        m.f = pyo.Objective(expr=-m.x)
        m.c = pyo.Constraint(expr=m.x <= m.y)
        ending = run(m, load=False).solver.termination_condition
        self.assertEqual(ending, Ending.unbounded)

    def test_an_undefined_constraint_is_named(self) -> None:
        m = new_model()
        m.x = pyo.Var(initialize=-1)
        m.balance = pyo.Constraint(expr=pyo.log(-1 - m.x**2) == 1)
        results = run(m, load=False)
        self.assertEqual(results.solver.status, pyo.SolverStatus.error)
        self.assertIn("constraint balance", results.solver.message)

    def test_limits_stop_the_run(self) -> None:
        for limit in ({"max_iter": 2}, {"max_cpu_time": 0}):
            results = run(hs71(), False, **limit)
            self.assertEqual(results.solver.termination_condition, Ending.maxIterations)

    def test_options_that_we_lack_give_a_warning(self) -> None:
        results = self.solve(hs71(), linear_solver="ma57", mu_target=1e-3)
        self.assertIn("mu_target=1e-3 is ignored", results.solver.message)
        self.assertNotIn("linear_solver", results.solver.message)

    def test_integer_variables_are_refused(self) -> None:
        m = hs71()
        m.x[0].domain = pyo.Integers
        self.assertIn("integer variables are not supported", self.refusal(m))

    def test_complementarity_constraints_are_solved(self) -> None:
        # Of the two axes, that of y passes nearer to (1, 2).
        m = new_model()
        m.x = pyo.Var(initialize=0.5)
        m.y = pyo.Var(initialize=2)
        m.f = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
        m.pair = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))
        pyo.TransformationFactory("mpec.nl").apply_to(m)
        self.solve(m)
        self.near(m.x, 0)
        self.near(m.y, 2)

    def test_special_ordered_sets_are_refused(self) -> None:
        m = hs71()
        m.only_one = pyo.SOSConstraint(var=m.x, sos=1)
        self.assertIn("special ordered sets are not supported", self.refusal(m))


if __name__ == "__main__":
    unittest.main()
