"""What a Python programmer takes for granted."""

import os
import re
import signal
import sys
import threading
import time
import traceback
from pathlib import Path

import hs71
import numpy as np
import pytest
from hs71 import near
from test_problem import Dense, problem

import arcnlp

ENDLESS = {"tol": 1e-300, "max_iter": 10**9, "time_limit": 60, "method": "paper-line"}


@pytest.mark.parametrize("name", ["objective", "gradient", "constraints", "jacobian", "hessian"])
def test_an_exception_comes_back_with_its_traceback_and_ends_the_calls(name):
    functions, calls = Dense(), []
    sound = getattr(functions, name)

    def faulty(*arguments):
        calls.append(1)
        return sound(*arguments) if len(calls) < 3 else {}["missing"]

    setattr(functions, name, faulty)
    made = problem(functions)
    with pytest.raises(KeyError, match="missing") as caught:
        made.solve(hs71.START)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty" and len(calls) == 3
    setattr(functions, name, sound)
    near(made.solve(hs71.START)[0], hs71.X)


def test_a_function_may_say_that_it_is_undefined():
    refusals = []

    def cost(x):
        if x[0] <= 0:
            refusals.append(x)
            raise arcnlp.EvaluationError
        return 10 * x[0] - np.log(x[0])

    result = arcnlp.minimize(cost, [2], jac=lambda x: 10 - 1 / x, hess=lambda x: 1 / x**2)
    assert refusals
    near(result.x, 0.1)


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ({"fun": lambda x: x}, "the result of fun has shape (2,), but should have shape (1,)"),
        ({"jac": lambda x: np.ones(3)}, "of jac has shape (3,), but should have shape (2,)"),
        ({"hess": lambda x: np.eye(3)}, "of hess has shape (3, 3), but should have shape (2, 2)"),
        (
            {"constraints": {"type": "eq", "fun": lambda x: x[0], "jac": lambda x: [[1], [0]]}},
            "Jacobian of constraints[0] has shape (2, 1), but should have shape (1, 2)",
        ),
        ({"bounds": [(0, 1)] * 3}, "bounds has shape (3,), but should have shape (2,)"),
    ],
)
def test_a_wrong_shape_names_the_function_and_both_shapes(keywords, expected):
    with pytest.raises(ValueError, match=re.escape(expected)):
        arcnlp.minimize(**{"fun": lambda x: x @ x, "x0": [1, 2], **keywords})


def test_a_wrong_result_of_a_problems_function_is_named():
    functions = Dense()
    functions.jacobian = lambda x: np.ones((2, 3))
    with pytest.raises(ValueError, match=r"jacobian has shape \(2, 3\), but .* \(8,\)"):
        problem(functions).solve(hs71.START)
    functions.objective = lambda x: None
    with pytest.raises(TypeError, match="the result of objective is None"):
        problem(functions).solve(hs71.START)


def test_an_array_is_safe_to_keep_and_to_change():
    functions, kept = Dense(), []

    def objective(x):
        value = hs71.objective(x)
        x *= -1
        kept.append((x, x.copy()))
        return value

    functions.objective = objective
    near(problem(functions).solve(hs71.START)[0], hs71.X)
    assert all(np.array_equal(x, copy) for x, copy in kept)


def test_the_log_goes_to_sys_stdout_if_asked_for(capsys):
    arcnlp.solve("HS71")
    arcnlp.minimize(lambda x: x @ x, [1])
    assert capsys.readouterr().out == ""
    arcnlp.solve("HS71", verbose=True)
    assert "1.7014017e+01" in capsys.readouterr().out
    arcnlp.minimize(lambda x: x @ x, [1], options={"disp": True})
    assert "iter" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32", reason="no signals")
def test_another_thread_runs_during_a_solve_and_ctrl_c_ends_it():
    model, was_busy = arcnlp.load("ARCCTRL", N=20000), []

    def interrupt():
        while not was_busy:
            try:
                model.variable_names.clear()
                del model.variable_names
            except RuntimeError:
                was_busy.append(True)
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt, daemon=True)
    thread.start()
    deadline = time.monotonic() + ENDLESS["time_limit"]
    with pytest.raises(KeyboardInterrupt) as caught:
        while time.monotonic() < deadline:
            arcnlp.solve(model, **ENDLESS)
    assert "solve_model" in traceback.extract_tb(caught.tb)[-1].line


def test_a_callback_may_solve_another_problem_but_not_its_own():
    def inner(x):
        return arcnlp.minimize(lambda u: (u[0] - x[0]) ** 2 + (x[0] - 1) ** 2, [0]).fun

    near(arcnlp.minimize(inner, [3], jac=lambda x: 2 * (x - 1)).x, 1)
    model = arcnlp.load("HS71")
    with pytest.raises(RuntimeError, match="being solved"):
        arcnlp.solve(model, callback=lambda iteration: arcnlp.solve(model))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ten_thousand_solves_do_not_grow_the_process():
    class Bowl:
        objective = staticmethod(lambda x: x @ x)
        gradient = staticmethod(lambda x: 2 * x)
        hessian = staticmethod(lambda x, y, weight: [2 * weight])
        intermediate = staticmethod(lambda *state: None)

    def resident_bytes_after(rounds):
        for _ in range(rounds):
            made = arcnlp.Problem(1, 0, Bowl())
            made.add_option("print_level", 0)
            made.solve([1])
            arcnlp.minimize(Bowl.objective, [1], jac=Bowl.gradient, hess=lambda x: 2)
            arcnlp.solve(model, max_iter=1)
            with pytest.raises(ZeroDivisionError):
                arcnlp.minimize(lambda x: 1 / 0, [1])
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    model = arcnlp.load("HS7", backend="native")
    before = resident_bytes_after(200)
    # One array that each round kept would be more than this.
    assert resident_bytes_after(2500) - before < 250_000
