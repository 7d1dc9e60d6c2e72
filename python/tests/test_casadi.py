"""CasADi with arcnlp in the place of Ipopt, beside CasADi as it is. Each run is a process of its own.

$OLD_CASADI may name a folder with a second release of CasADi.
"""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not importlib.util.find_spec("casadi"),
    reason="needs Linux and CasADi",
)
MODELS = Path(__file__).with_name("casadi_models.py")


@pytest.fixture(
    params=["", *filter(None, [os.environ.get("OLD_CASADI")])],
    ids=lambda old: "old" if old else "new",
)
def python(request, tmp_path):
    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": request.param}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, *arguments], check=False, timeout=120, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def result(python, name, is_ours):
    report = json.loads(python(MODELS, name, *["enable"] * is_ours).splitlines()[-1])
    assert report["is_ipopt"] != is_ours
    return report["result"]


@pytest.mark.parametrize("name", ["series", "functions", "shapes"])
def test_solutions_and_multipliers_are_those_of_ipopt(python, name):
    theirs, ours = (result(python, name, is_ours) for is_ours in (False, True))
    assert np.abs(theirs).max() > 1
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-5)


def test_a_failure_and_a_wrong_option_end_as_with_ipopt(python):
    theirs, ours = (result(python, "endings", is_ours) for is_ours in (False, True))
    assert ours == theirs and ours.count("refused") == 2


def test_variables_that_no_function_has_stay_where_they_start_and_cost_no_iteration(python):
    without, with_them, hidden = result(python, "idle", True)
    np.testing.assert_allclose(without[1:], [3.6, 1.8])
    np.testing.assert_allclose(with_them, [*without, 7, 7, 9])
    np.testing.assert_allclose(hidden, [1.5, 1], atol=1e-6)


def test_a_callback_sees_each_iterate(python):
    assert result(python, "watched", True) == [True] * 3


def test_ctrl_c_ends_the_solve_as_with_ipopt(python):
    theirs, ours = (result(python, "interrupted", is_ours) for is_ours in (False, True))
    assert ours == theirs == ["NonIpopt_Exception_Thrown", "Solve_Succeeded"]


def test_the_log_goes_through_casadi_and_our_settings_arrive(python):
    log = python(MODELS, "logged", "enable")
    assert "This is arcnlp" in log and "EXIT: Optimal" in log and "linear_solver = mumps" in log
    assert result(python, "own_settings", True) == 0


def test_the_example_of_the_manual_prints_what_it_says(python):
    page = (Path(__file__).parents[2] / "docs/casadi-and-cpp.md").read_text()
    example = page.split("```python\n")[1].split("```")[0]
    assert python("-c", example) == example.rsplit("# ", 1)[1]


def attempt(python, before, after=""):
    return python(
        "-c",
        f"""import casadi, arcnlp.casadi
x = casadi.SX.sym("x")
def solve(name): return casadi.nlpsol("s", name, {{"x": x, "f": (x - 2) ** 2}})()["x"]
{before}
try:
    arcnlp.casadi.enable()
    {after}
except RuntimeError as error:
    print(error)
print(arcnlp.casadi.is_enabled(), round(float(solve("ipopt")), 6))""",
    )


@pytest.mark.parametrize(
    ("before", "words"),
    [
        ("solve('ipopt')", "Ipopt is loaded in this process already"),
        ("casadi.__version__ = '3.9.0'", "has not been checked with CasADi 3.9.0"),
        ("casadi.__file__ = '/usr/lib/casadi/__init__.py'", "is not a wheel with its own Ipopt"),
        ("arcnlp.casadi.__file__ = '/nowhere/casadi.py'", "built without a C++ compiler"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_ipopt_working(python, before, words):
    output = attempt(python, before)
    assert words in output and output.endswith("False 2.0\n")


def test_a_second_call_does_nothing_and_bonmin_is_an_error(python):
    output = attempt(python, "arcnlp.casadi.enable()", "solve('bonmin')")
    assert "bonmin" in output and output.endswith("True 2.0\n")
