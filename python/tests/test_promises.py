"""What release c69951e promised to Python programs.

The files in `promises` were written by that release's package. These tests only ever grow: one that
has to change is a broken promise.
"""

import dataclasses
import inspect
import json
import pickle
from operator import attrgetter
from pathlib import Path

import hs71
import numpy as np
import pytest
from hs71 import near

import arcnlp

FOLDER = Path(__file__).with_name("promises")
INTERFACE = json.loads((FOLDER / "interface.json").read_text())


def parameters(function):
    """As `interface.json` lists them."""
    return [
        f"{p.kind.name} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def opened(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def test_the_public_names_remain():
    assert set(INTERFACE["names"]) <= set(arcnlp.__all__)
    assert all(hasattr(arcnlp, name) for name in [*arcnlp.__all__, "__version__"])
    assert arcnlp.INF == 1e19 and arcnlp.CyIpoptEvaluationError is arcnlp.EvaluationError
    assert issubclass(arcnlp.EvaluationError, ArithmeticError)


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_a_call_means_what_it_did(name):
    then, now = INTERFACE["signatures"][name], parameters(attrgetter(name)(arcnlp))
    positional = [p for p in then if p.startswith("POSITIONAL")]
    assert now[: len(positional)] == positional and set(then) <= set(now)
    assert all("=" in p or p.startswith("VAR_") for p in set(now) - set(then))


def test_objects_keep_their_attributes_and_keys():
    model, iterations = arcnlp.load("HS71"), []
    problem = {"fun": hs71.objective, "x0": hs71.START, "jac": hs71.gradient, "bounds": [(1, 5)]}
    objects = {
        "Model": model,
        "Triplets": model.jacobian(model.x0),
        "Result": arcnlp.solve(model, callback=iterations.append),
        "Iteration": iterations[0],
        "minimize": arcnlp.minimize(**problem),
        "minimize_ipopt": arcnlp.minimize_ipopt(**problem),
    }
    for name, attributes in INTERFACE["attributes"].items():
        assert [a for a in attributes if not hasattr(objects[name], a)] == [], name


def test_a_pickled_result_opens_whole_and_starts_a_solve():
    result = opened("solve")
    fields = dataclasses.asdict(result)
    assert set(INTERFACE["attributes"]["Result"]) <= set(fields)
    assert (result.problem, result.status, result.success) == ("HS71", "optimal", True)
    near([result.objective, *result.x, *result.z], [hs71.OBJECTIVE, *hs71.X, *hs71.Z])
    assert "status: optimal" in repr(result)
    again = arcnlp.solve("HS71", warm_start=result)
    assert again.success and again.iterations < result.iterations


def test_a_pickled_failure_keeps_its_evidence():
    result = opened("infeasible")
    assert (result.status, result.success, list(result.certificate)) == ("infeasible", False, [-1])
    assert "in conflict: need >= 2" in repr(result)


@pytest.mark.parametrize("name", ["minimize", "minimize_without_scipy"])
def test_a_pickled_result_of_minimize_opens_whole(name):
    result = opened(name)
    assert set(INTERFACE["attributes"]["minimize"]) <= set(result)
    assert result.success and "optimal" in repr(result)
    near(np.concatenate([result.x, result.y, result.z]), hs71.X + hs71.Y + hs71.Z, 1e-4)
