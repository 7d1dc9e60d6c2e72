"""Judges anyone's answer by the test that the solver stops by."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._functions import make_options
from ._model import Model, load

VECTORS = ("x", "y", "z", "ray", "certificate")


@dataclass(frozen=True)
class Measure:
    """One test, which is passed if value is at most limit."""

    name: str
    value: float
    limit: float
    """Infinite for a measure that is only reported."""
    place: str | None
    """The variable or constraint at which it is largest."""


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What an answer proves. It is true if the answer holds."""

    holds: bool
    """Whether it proves what it claims. A limit or a failure claims no verdict, and never holds."""
    proves: str | None
    """optimal, acceptable, infeasible or unbounded, whatever was claimed."""
    message: str
    """What was shown, or what was missed."""
    objective: float
    constraint_violation: float
    has_estimates: bool
    """Whether multipliers, a certificate or a ray were missing, and ours stood in for them."""
    measures: list[Measure]

    def __bool__(self) -> bool:
        return self.holds


def verify(
    problem: Model | str | os.PathLike[str],
    answer: Any,
    *,
    tol: float | None = None,
    options: Mapping[str, object] | None = None,
) -> Verification:
    """Says what an answer proves. A false claim is no error.

    Args:
        problem: A `Model`, or what `load` takes.
        answer: The path of our JSON or of any solver's .sol file; a `Result`; a dictionary with x
            and maybe status, y, z, ray and certificate, such as a result of `minimize`; or x alone.
            One that names no status claims "optimal".
        tol: The tolerance of the test, by default 1e-8.
        options: Ipopt's options for the other tolerances, such as constr_viol_tol.

    Raises:
        ValueError: The answer is damaged, or is for another model.
    """
    model = problem if isinstance(problem, Model) else load(problem)
    given = answer if isinstance(answer, str | os.PathLike) else claim(answer)
    fields = _core.verify(model._file, given, make_options({"tol": tol, **(options or {})}))
    measures = [Measure(*measure) for measure in fields.pop("measures")]
    return Verification(**fields, measures=measures)


def claim(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Mapping):
        fields = answer
    else:
        fields = vars(answer) if hasattr(answer, "x") else {"x": np.ravel(answer)}
    # A result of `minimize` has a number as its status, and ours the word as its ending.
    words = (fields.get(name) for name in ("ending", "status"))
    status = next((word for word in words if isinstance(word, str)), "optimal")
    return {"status": status, **{name: fields.get(name) for name in VECTORS}}
