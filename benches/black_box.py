"""Small problems as values only, at four precisions, for `arcnlp.minimize` and SciPy's SLSQP.

    python3 benches/black_box.py FILE...

Files with n + m above 20 are passed over. An answer is right if it claims success, is feasible, and
is either as low as the solve with exact derivatives or cannot be lowered by a descent with them.
Any other claim of success is false. Both solvers keep their defaults, but for the row
"SLSQP, told", which gets a step that suits the noise.
"""

import math
import sys
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import optimize

import arcnlp

Array = np.ndarray[Any, Any]
Blur = Callable[[Callable[[Array], Any], Array], Array]
LARGEST, CLOSE, FEASIBLE, BUDGET = 20, 1e-3, 1e-4, 20_000


def noisy(function: Callable[[Array], Any], x: Array) -> Array:
    """As from an inner solve: the error jumps from point to point, but repeats at one point."""
    value = np.asarray(function(x))
    blurred: Array = value * (
        1 + 1e-7 * np.random.default_rng(zlib.crc32(x.tobytes())).uniform(-1, 1, value.shape)
    )
    return blurred


PRECISIONS: dict[str, Blur] = {
    "double": lambda function, x: np.asarray(function(x)),
    "single": lambda function, x: np.asarray(
        function(x.astype(np.float32).astype(float)), np.float32
    ).astype(float),
    "7 digits": lambda function, x: np.vectorize(lambda v: float(f"{v:.6e}"), otypes=[float])(
        function(x)
    ),
    "noise 1e-7": noisy,
}


class OverBudget(Exception):
    pass


def constraints(
    model: Any, values: Callable[[Array], Array], **derivative: Any
) -> list[optimize.NonlinearConstraint]:
    return (
        [optimize.NonlinearConstraint(values, model.cl, model.cu, **derivative)] if model.m else []
    )


def violation(model: Any, x: Array) -> float:
    c = model.constraints(x)
    return float(
        np.max(np.concatenate([[0], model.cl - c, c - model.cu, model.xl - x, x - model.xu]))
    )


def judge(model: Any, x: Array, optimum: float) -> str:
    f = model.objective(x)
    if not violation(model, x) <= FEASIBLE:
        return "false"
    if f <= optimum + CLOSE * max(1, abs(optimum)):
        return "right"
    rows = constraints(model, model.constraints, jac=lambda x: model.jacobian(x).toarray())
    lower = optimize.minimize(
        model.objective,
        x,
        jac=model.gradient,
        method="SLSQP",
        bounds=optimize.Bounds(model.xl, model.xu),
        constraints=rows,
        options={"ftol": 1e-14, "maxiter": 20},
    )
    return (
        "false"
        if lower.fun < f - CLOSE * max(1, abs(f)) and violation(model, lower.x) <= FEASIBLE
        else "right"
    )


def attempt(
    model: Any, optimum: float, blur: Blur, minimize: Callable[..., Any]
) -> tuple[str, int]:
    """The outcome, and at how many distinct points the functions were asked for."""
    points: set[bytes] = set()

    def ask(function: Callable[[Array], Any], x: Array) -> Array:
        points.add(x.tobytes())
        if len(points) > BUDGET:
            raise OverBudget
        return blur(function, x)

    try:
        result = minimize(
            lambda x: float(ask(model.objective, x)),
            model.x0,
            bounds=optimize.Bounds(model.xl, model.xu),
            constraints=constraints(model, lambda x: ask(model.constraints, x)),
        )
    except OverBudget:
        return "gave up", BUDGET
    return judge(model, result.x, optimum) if result.success else "gave up", len(points)


def slsqp(**options: float) -> Callable[..., Any]:
    return lambda *given, **named: optimize.minimize(
        *given, method="SLSQP", options={"maxiter": 1000, **options}, **named
    )


def run(files: Iterable[str]) -> dict[tuple[str, str], dict[str, tuple[str, int]]]:
    """(precision, solver) -> problem -> outcome and points."""
    warnings.simplefilter("ignore")
    found: dict[tuple[str, str], dict[str, tuple[str, int]]] = {}
    for file in files:
        try:
            model = arcnlp.load(file, backend="native")
        except ValueError:
            continue
        if (
            model.n + model.m > LARGEST
            or (exact := arcnlp.solve(model, time_limit=0.2)).status != "optimal"
        ):
            continue
        for precision, blur in PRECISIONS.items():
            solvers = {"arcnlp": arcnlp.minimize, "SLSQP": slsqp()} | (
                {"SLSQP, told": slsqp(eps=1e-3)} if precision != "double" else {}
            )
            for name, minimize in solvers.items():
                found.setdefault((precision, name), {})[file] = attempt(
                    model, exact.objective, blur, minimize
                )
    return found


def points_ratio(ours: dict[str, tuple[str, int]], theirs: dict[str, tuple[str, int]]) -> float:
    logs = [
        math.log(ours[file][1] / theirs[file][1])
        for file in ours
        if ours[file][0] == theirs[file][0] == "right"
    ]
    return math.exp(sum(logs) / len(logs))


if __name__ == "__main__":
    results = run(sys.argv[1:])
    for (precision, name), runs in results.items():
        counts = Counter(outcome for outcome, _ in runs.values())
        print(
            f"{precision:11} {name:12}",
            *(f"{counts[outcome]:4} {outcome}" for outcome in ("right", "false", "gave up")),
            f"  our points over its: {points_ratio(results[precision, 'arcnlp'], runs):.2f}"
            * (name != "arcnlp"),
        )
