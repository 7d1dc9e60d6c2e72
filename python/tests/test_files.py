"""Models from files, and the program that comes with the package."""

import csv
import dataclasses
import json
import pickle
import subprocess
import sysconfig
from pathlib import Path

import hs71
import numpy as np
import pytest
from hs71 import near

import arcnlp

PROGRAM = Path(sysconfig.get_path("scripts"), "arcnlp")


def test_a_model_has_the_data_and_derivatives_of_its_formulas():
    model, x, y = arcnlp.load("HS71", backend="native"), np.array([1.5, 2, 3, 4]), [0.3, -2]
    assert (model.n, model.m, model.variable_names[0]) == (4, 2, "X1")
    near([*model.x0, *model.xl, *model.cl, *model.cu], [*hs71.START, 1, 1, 1, 1, 0, 0, np.inf, 0])
    near(model.objective(x), hs71.objective(x))
    near(model.gradient(x), hs71.gradient(x))
    near(model.constraints(list(x)), hs71.constraints(x) - [25, 40])
    near(model.jacobian(x).toarray(), hs71.jacobian(x))
    near(model.hessian(x).toarray(), hs71.objective_hessian(x))
    expected = 2 * hs71.objective_hessian(x) + hs71.constraint_hessian(x, y)
    near(model.hessian(x, y, objective_weight=2).tocsr().toarray(), expected)


def test_a_model_cannot_seem_to_be_changed():
    model = arcnlp.load("HS71")
    with pytest.raises(ValueError, match="read-only"):
        model.xl[0] = 2
    with pytest.raises(AttributeError):
        model.x0 = np.ones(4)


def test_parameters_are_as_on_the_command_line():
    sizes = json.loads(subprocess.check_output([PROGRAM, "info", "ARCCTRL", "-p", "N=7", "--json"]))
    assert arcnlp.load("ARCCTRL", N=7).n == arcnlp.load("ARCCTRL", {"N": "7"}).n == sizes["n"]


def test_a_result_has_the_fields_of_the_json():
    fields = json.loads(subprocess.check_output([PROGRAM, "HS100", "--json"]))
    result = pickle.loads(pickle.dumps(arcnlp.solve("HS100")))
    assert set(dataclasses.asdict(result)) == {
        *fields,
        "success",
        "starts",
        "solutions",
        "failures",
    }
    for name in (name for name in fields if not name.endswith("seconds")):
        assert np.array_equal(getattr(result, name), fields[name]), name
    assert "status: optimal\n" in repr(result) and "680.63005" in repr(result)


def test_starts_limits_and_a_callback():
    model, numbers = arcnlp.load("HS71"), []
    first = arcnlp.solve(model, callback=lambda iteration: numbers.append(iteration.number))
    assert numbers == list(range(first.iterations + 1))
    assert arcnlp.solve(model, warm_start=first).iterations <= first.iterations / 2
    near(arcnlp.solve(model, x0=[2, 3, 4, 2], max_iter=0).x, [2, 3, 4, 2])
    assert arcnlp.solve(model, callback=lambda iteration: True).status == "interrupted"
    assert arcnlp.solve(model, method="line", options={"barrier": "monotone"}).method == "line"


def test_a_convex_quadratic_program_goes_to_qp_unless_it_has_multipliers(tmp_path):
    # Minimise x² + y² subject to x + y ≥ 2.
    path = tmp_path / "nearest.qps"
    path.write_text(
        "ROWS\n N cost\n G need\nCOLUMNS\n x need 1\n y need 1\nRHS\n need 2\n"
        "QUADOBJ\n x x 2\n y y 2\nENDATA\n"
    )
    model = arcnlp.load(path)
    first = arcnlp.solve(model)
    near(first.x, [1, 1])
    assert first.method == arcnlp.solve(model, x0=model.x0).method == "qp"
    assert arcnlp.solve(model, warm_start=first).method == "arc"


def test_an_infeasible_file_gives_a_certificate_and_hints(tmp_path):
    path = tmp_path / "a plan.mps"
    path.write_text("ROWS\n G need\nCOLUMNS\n x need 1\nRHS\n need 2\nBOUNDS\n UP x 1\nENDATA\n")
    result = arcnlp.solve(path)
    assert (result.status, result.success, list(result.certificate)) == ("infeasible", False, [-1])
    assert "in conflict: need >= 2" in repr(result)
    assert result.conflict == {
        "constraints": [{"index": 0, "name": "need", "relation": ">=", "value": 2, "weight": -1}],
        "bounds": [{"index": 0, "name": "x", "relation": "<=", "value": 1, "weight": 1}],
        "irreducible": True,
    }


def test_bad_input_is_an_exception_that_names_the_cause(tmp_path):
    with pytest.raises(FileNotFoundError, match="NOSUCH"):
        arcnlp.load("NOSUCH")
    (tmp_path / "bad.mps").write_text("ROWS\n X r\n")
    with pytest.raises(ValueError, match=r"bad\.mps:2"):
        arcnlp.load(tmp_path / "bad.mps")
    with pytest.raises(ValueError, match=r"x has shape \(2,\), but should have shape \(4,\)"):
        arcnlp.load("HS71").gradient([1, 2])
    with pytest.raises(ValueError, match="simplex"):
        arcnlp.solve("HS71", method="simplex")


def test_the_program_runs_a_batch(tmp_path):
    subprocess.run([PROGRAM, "batch", "HS7", "HS71", "--out", tmp_path / "r.csv"], check=True)
    with (tmp_path / "r.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["optimal"] * 2


def test_a_model_that_is_too_dense_as_written_is_solved_but_gives_no_hessian(tmp_path):
    # Minimise the sum of squares plus (x0 + x1 + ... - 1)^2. Each variable is then 1 / (n + 1).
    n = 12_000
    header = f"g3 1 1 0\n{n} 0 1 0 0\n0 1\n0 0\n0 {n} 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
    squares, terms = ("".join(f"{head}v{i}\n" for i in range(n)) for head in ["o77\n", ""])
    objective = f"O0 0\no54\n{n + 1}\n{squares}o77\no54\n{n + 1}\n{terms}n-1\n"
    (tmp_path / "sum.nl").write_text(header + objective + "b\n" + "3\n" * n)
    model = arcnlp.load(tmp_path / "sum.nl")
    near(arcnlp.solve(model).x * (n + 1), np.ones(n))
    near(model.gradient(model.x0), np.full(n, -2.0))
    with pytest.raises(ValueError, match="depends on 12000 variables"):
        model.hessian(model.x0)
