"""Fits NIST's 27 certified nonlinear regressions from both of their starts, with values only.

    python3 benches/nist.py FOLDER [SEED]

With a seed, each start's entries are first multiplied by exp(0.1 * normal). A fit is right if its
parameters have 4 certified digits, or its sum of squares 6. One that claims success is false if it
is not right and a Gauss-Newton descent with exact derivatives lowers its sum by 1% while no
parameter moves by more than a tenth. Standard errors count if they have 3 certified digits.
"""

import re
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize

import arcnlp

Array = Any
NAMES = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "arctan": np.arctan, "pi": np.pi}


@dataclass
class Fit:
    curve: Callable[..., Array]
    x: Array
    y: Array
    starts: Array
    parameters: Array
    errors: Array
    squares: float

    def residuals(self, b: Array) -> Array:
        return self.curve(self.x, *b) - self.y

    def sum_of_squares(self, b: Array) -> float:
        return float(np.sum(self.residuals(b) ** 2))


def read(file: Path) -> Fit:
    text = file.read_text()
    left, right = re.findall(r"(?s)\n\s+(y|log\[y\])\s+=(.*?)\+\s+e\s*\n", text)[0]
    formula = compile(
        " ".join(right.split()).replace("[", "(").replace("]", ")"), file.name, "eval"
    )
    table = np.array([row.split() for row in re.findall(r"(?m)^\s+b\d+ =(.*)$", text)], float)
    data = np.loadtxt(text.splitlines()[60:])

    def curve(x: Array, *b: float) -> Array:
        return eval(
            formula,
            NAMES
            | {"x": x[0], "x1": x[0], "x2": x[-1]}
            | {f"b{k + 1}": v for k, v in enumerate(b)},
        )

    squares = float(re.findall(r"Residual Sum of Squares:\s+(\S+)", text)[0])
    return Fit(
        curve,
        data[:, 1:].T,
        data[:, 0] if left == "y" else np.log(data[:, 0]),
        table[:, :2].T,
        table[:, 2],
        table[:, 3],
        squares,
    )


def judge(fit: Fit, b: Array, claims_success: bool) -> str:
    squares = fit.sum_of_squares(b)
    if np.allclose(b, fit.parameters, rtol=1e-4, atol=0) or squares <= fit.squares * (1 + 1e-6):
        return "right" if claims_success else "gave up"
    if not claims_success:
        return "gave up"
    reach = 0.1 * np.abs(b) + 1e-300
    try:
        near = optimize.least_squares(
            fit.residuals,
            b,
            "cs",
            (b - reach, b + reach),
            x_scale=reach,
            ftol=1e-14,
            xtol=1e-14,
            gtol=None,
        )
    except ValueError:  # an overflow, far out on a plateau
        return "elsewhere"
    return "false" if 2 * near.cost < 0.99 * squares else "elsewhere"


def by_minimize(
    minimize: Callable[..., optimize.OptimizeResult],
) -> Callable[[Fit, Array], list[str]]:
    def attempt(fit: Fit, start: Array) -> list[str]:
        result = minimize(fit.sum_of_squares, start)
        return [judge(fit, result.x, result.success)]

    return attempt


def by_curve_fit(curve_fit: Callable[..., Any]) -> Callable[[Fit, Array], list[str]]:
    def attempt(fit: Fit, start: Array) -> list[str]:
        try:
            b, covariance = curve_fit(fit.curve, fit.x, fit.y, p0=start)
        except RuntimeError:
            return ["gave up"]
        has_errors = np.allclose(np.sqrt(np.diag(covariance)), fit.errors, rtol=1e-3, atol=0)
        return [judge(fit, b, True)] + ["standard errors"] * has_errors

    return attempt


def run(folder: Path, seed: int | None = None) -> dict[str, Counter[str]]:
    warnings.simplefilter("ignore")
    solvers = {
        "arcnlp.minimize": by_minimize(arcnlp.minimize),
        "SciPy's BFGS": by_minimize(optimize.minimize),
        "SciPy's curve_fit": by_curve_fit(optimize.curve_fit),
        "arcnlp.curve_fit": by_curve_fit(arcnlp.curve_fit),
    }
    rng, found = np.random.default_rng(seed), {name: Counter[str]() for name in solvers}
    for fit in map(read, sorted(folder.glob("*.dat"))):
        for start in fit.starts * np.exp(
            rng.normal(0, 0 if seed is None else 0.1, fit.starts.shape)
        ):
            for name, attempt in solvers.items():
                found[name].update(attempt(fit, start.copy()))
    return found


if __name__ == "__main__":
    for solver, counts in run(Path(sys.argv[1]), *map(int, sys.argv[2:])).items():
        print(
            f"{solver:18}",
            *(
                f"{counts[key]:3} {key}"
                for key in ("right", "elsewhere", "false", "gave up", "standard errors")
            ),
        )
