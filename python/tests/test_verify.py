"""The judge, from Python."""

import json
from dataclasses import replace

import hs71
import pytest

import arcnlp


def test_a_result_holds_and_a_spoilt_one_does_not():
    model = arcnlp.load("HS71")
    result = arcnlp.solve(model)
    verdict = arcnlp.verify(model, result)
    assert verdict and (verdict.proves, verdict.has_estimates) == ("optimal", False)
    assert verdict.measures and all(m.value <= m.limit for m in verdict.measures)
    assert not arcnlp.verify(model, replace(result, y=-result.y))
    assert not arcnlp.verify(model, replace(result, status="infeasible"))


def test_a_published_point_holds_to_its_digits(tmp_path):
    path = tmp_path / "answer.json"
    path.write_text(json.dumps({"status": "optimal", "x": hs71.X}))
    for answer in hs71.X, {"x": hs71.X}, path:
        assert arcnlp.verify("HS71", answer, tol=1e-5).has_estimates
        assert arcnlp.verify("HS71", answer, tol=1e-5) and not arcnlp.verify(
            "HS71", answer, tol=1e-12
        )


@pytest.mark.parametrize(
    "answer", [[1, 2], {"x": hs71.X, "status": "fine"}, [1, 2, 3, float("nan")]]
)
def test_a_damaged_answer_is_an_error(answer):
    with pytest.raises(ValueError):
        arcnlp.verify("HS71", answer)
