"""A solve's result in SciPy's terms."""

from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ._assembly import Assembly
from ._core import EvaluationError
from ._functions import Indices, Vector
from ._result import LocalSolution, brief, table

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
SHORT_STEP = 1e-6
"""Over a shorter step, beside the variables, the change of a gradient may be its error."""
WIDEST_INVERSE = 500
"""With more variables, `hess_inv` is an operator."""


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


def old_style_rows(assembly: Assembly) -> tuple[Indices, Vector, Vector]:
    """SciPy's rows for SLSQP and for cyipopt, which are = 0 or >= 0: sign (c[row] - bound).

    Returns each one's row, sign and bound. A constraint gives its equalities, its lower bounds and
    its upper bounds, but if it has both kinds, the inequalities come after all other constraints.
    """
    lower, upper = assembly.row_bounds()
    first: list[Indices] = []
    last: list[Indices] = []
    for part in assembly.parts:
        rows = np.arange(part.rows.start, part.rows.stop)
        is_equal = lower[rows] == upper[rows]
        below = rows[~is_equal & (lower[rows] > -np.inf)]
        above = rows[~is_equal & (upper[rows] < np.inf)]
        first.append(rows[is_equal])
        (last if is_equal.any() else first).extend([below, ~above])
    coded = np.concatenate([np.empty(0, np.int64), *first, *last])
    rows = np.where(coded < 0, ~coded, coded)
    return rows, np.where(coded < 0, -1.0, 1.0), np.where(coded < 0, upper[rows], lower[rows])


def old_style_multipliers(assembly: Assembly, y: Vector, sense: float = 1.0) -> tuple[Vector, Any]:
    """Those of `old_style_rows` with the signs of y, and which of them are of equalities."""
    (rows, signs, _), (lower, upper) = old_style_rows(assembly), assembly.row_bounds()
    is_equal, signed = (lower == upper)[rows], signs * y[rows]
    is_range = (np.isfinite(lower) & np.isfinite(upper))[rows] & ~is_equal
    return np.where(is_range & (sense * signed > 0), 0.0, signed), is_equal


def summarize(fields: dict[str, Any], assembly: Assembly, has_bounds: bool) -> Any:
    x, y, z = fields["x"], fields["y"], fields["z"]
    old, is_equal = old_style_multipliers(assembly, y)
    here = (slope for point, slope in reversed(assembly.gradients) if np.array_equal(point, x))
    gradient = next(here, np.full(len(x), np.nan)).copy()
    if not assembly.slope:
        gradient[assembly.bounds[0] == assembly.bounds[1]] = np.nan
    result = new_result(
        message=message(fields),
        success=fields["success"],
        status=CODES[fields["status"]],
        ending=fields["status"],
        fun=fields["objective"],
        x=x,
        jac=gradient,
        nit=fields["iterations"],
        niter=fields["iterations"],
        nfev=assembly.counted.calls,
        njev=assembly.slope.calls if assembly.slope else assembly.differenced_gradients,
        nhev=fields["hessian_evaluations"] if fields.get("hessian") == "exact" else 0,
        constr_violation=fields["constraint_violation"],
        maxcv=fields["constraint_violation"],
        optimality=fields["dual_infeasibility"],
        y=y,
        z=z,
        v=[y[part.rows].copy() for part in assembly.parts] + [0.0 - z] * has_bounds,
        multipliers=0.0 - np.concatenate([old[is_equal], old[~is_equal]]),
    )
    evidence = ("ray", "certificate", "conflict")
    result.update({key: fields[key] for key in evidence if fields.get(key) is not None})
    if "solutions" in fields:
        solutions = [LocalSolution(**solution) for solution in fields["solutions"]]
        result.update(starts=fields["starts"], solutions=solutions, failures=fields["failures"])
        if assembly.slope and np.isnan(gradient).all():
            with suppress(EvaluationError):
                result["jac"] = assembly.slope(x).copy()
    return result


def inverse_hessian(assembly: Assembly, is_limited: bool) -> Any:
    """BFGS's estimate from the latest gradients: an array, or an operator as L-BFGS-B gives."""
    n, history = assembly.n, np.array(assembly.gradients).reshape(-1, 2, assembly.n)
    history = history[np.isfinite(history).all(axis=(1, 2))]
    steps, changes = np.diff(history, axis=0).transpose(1, 0, 2)
    is_long = (np.abs(steps) > SHORT_STEP * np.abs(history[1:, 0])).any(axis=1)
    with np.errstate(all="ignore"):
        is_used = is_long & ((steps * changes).sum(axis=1) > 0)
        if is_limited or n > WIDEST_INVERSE:
            with suppress(ImportError):
                from scipy.optimize import LbfgsInvHessProduct

                return LbfgsInvHessProduct(steps[is_used], changes[is_used])
        if n > WIDEST_INVERSE:
            return None
        inverse = np.eye(n)
        for step, change in zip(steps[is_used], changes[is_used], strict=True):
            image, ratio = inverse @ change, 1.0 / (step @ change)
            half = np.outer(step, ratio * ((1.0 + ratio * (change @ image)) / 2 * step - image))
            inverse += half + half.T
        return inverse
