"""A solve's result in SciPy's terms."""

from functools import cache
from typing import Any

import numpy as np

from ._assembly import Assembly
from ._functions import broadcast
from ._result import brief, table

CODES = {
    "optimal": 0,
    "acceptable": 0,
    "iteration_limit": 1,
    "infeasible": 2,
    "unbounded": 3,
    "numerical_failure": 4,
    "evaluation_error": 5,
    "time_limit": 6,
    "interrupted": 99,
}


class OptimizeResult(dict[str, Any]):
    """Stands in for SciPy's class where that is not installed: keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __repr__(self) -> str:
        return table(
            {k: brief(v) if isinstance(v, np.ndarray) else str(v) for k, v in self.items()}
        )


@cache
def result_class() -> Any:
    try:
        from scipy import optimize
    except ImportError:
        return OptimizeResult
    return optimize.OptimizeResult


def new_result(**fields: Any) -> Any:
    return result_class()(fields)


def message(fields: dict[str, Any]) -> str:
    """The status, its reason and the hints."""
    status = fields["status"] + (f" ({fields['message']})" if fields["message"] else "")
    return "; ".join([status, *fields["hints"]])


def summarize(fields: dict[str, Any], assembly: Assembly, has_bounds: bool) -> Any:
    x, y, z = fields["x"], fields["y"], fields["z"]
    is_equality = np.zeros(assembly.m, dtype=bool)
    for part in assembly.parts:
        sides = (part.block.lower, part.block.upper)
        lower, upper = (broadcast(side, len(y[part.rows]), "a bound") for side in sides)
        is_equality[part.rows] = lower == upper
    result = new_result(
        message=message(fields),
        success=fields["success"],
        status=0 if fields["success"] else CODES[fields["status"]] or CODES["numerical_failure"],
        ending=fields["status"],
        fun=fields["objective"],
        x=x,
        nit=fields["iterations"],
        nfev=assembly.evaluations,
        njev=fields["gradient_evaluations"],
        nhev=fields["hessian_evaluations"] if fields["hessian"] == "exact" else 0,
        constr_violation=fields["constraint_violation"],
        optimality=fields["dual_infeasibility"],
        y=y,
        z=z,
        v=[y[part.rows].copy() for part in assembly.parts] + [0.0 - z] * has_bounds,
        multipliers=0.0 - np.concatenate([y[is_equality], y[~is_equality]]),
    )
    if assembly.objective.gradient and fields["success"]:
        result["jac"] = assembly.gradient(x.copy()).copy()
    result.update(
        {name: fields[name] for name in ("ray", "certificate") if fields[name] is not None}
    )
    return result
