"""cyipopt and CVXPY use the C library, against which cyipopt must have been built."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import cvxpy
import cyipopt
import numpy

# Ipopt passes 59 of cyipopt's tests. docs/coming-from-ipopt.md tells why we may fail these.
EXCUSED = {
    "test_hs071_solve",
    "test_minimize_ipopt_nojac_constraints_if_scipy",
    "test_gh115_eps_option",
}


class Library(unittest.TestCase):
    def test_ours_is_the_only_one_in_the_process(self) -> None:
        solved = cyipopt.minimize_ipopt(
            lambda x: (x[0] - 2) ** 2, 0, options={"arcnlp.retry": "no"}
        )
        self.assertAlmostEqual(solved.x[0], 2, places=5)
        mapped = Path("/proc/self/maps").read_text()
        self.assertIn("libarcnlp_ipopt.so", mapped)
        self.assertNotIn("libipopt.so", mapped)

    def test_the_tests_of_cyipopt_pass(self) -> None:
        command = [sys.executable, "-m", "pytest", "-rfEp", "-p", "no:cacheprovider"]
        # In another folder, pytest does not take this project's settings.
        folder = self.enterContext(tempfile.TemporaryDirectory())
        command += ["--pyargs", "cyipopt"]
        run = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True)
        lines = [line.split() for line in run.stdout.splitlines() if "::" in line]
        failed = {words[1].split("::")[1] for words in lines if words[0] in ("FAILED", "ERROR")}
        self.assertLessEqual(failed, EXCUSED, run.stdout)
        self.assertGreaterEqual(sum(words[0] == "PASSED" for words in lines), 59 - len(EXCUSED))

    def test_cvxpy_finds_the_leading_eigenvector(self) -> None:
        # The greatest x'Ax on the unit sphere is the largest eigenvalue of A.
        matrix = numpy.array([[4.0, 1, 0], [1, 3, -2], [0, -2, 1]])
        values, vectors = numpy.linalg.eigh(matrix)
        for mode in ("exact", "limited-memory"):
            with self.subTest(mode):
                x = cvxpy.Variable(3)
                x.value = numpy.array([1.0, 0.5, 0.2])
                objective = cvxpy.Maximize(cvxpy.quad_form(x, matrix))
                problem = cvxpy.Problem(objective, [cvxpy.sum_squares(x) == 1])
                problem.solve(nlp=True, solver="IPOPT", hessian_approximation=mode)
                self.assertEqual(problem.status, "optimal")
                self.assertAlmostEqual(problem.value, values[-1], places=6)
                self.assertAlmostEqual(abs(x.value @ vectors[:, -1]), 1, places=6)
