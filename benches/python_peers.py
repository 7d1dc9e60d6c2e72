"""Gives small constrained problems as Python functions to arcnlp, SciPy and cyipopt.

    pip install . scipy cyipopt
    python3 benches/python_peers.py FOLDER

FOLDER holds SIF files. Every solver gets the same dense functions with first derivatives, its
default tolerances, and the same limits. arcnlp and cyipopt then run again with Hessians.

No solver's own verdict counts. A point is a solution if it violates nothing by more than 1e-4,
and either its objective is within 1e-4 (1 + |f|) of the least that any solver found at such a
point, or multipliers exist with which the optimality conditions hold to 1e-4. A time is the least
processor time of the repeats, with the set-up and the functions in it.
"""

import argparse
import os
import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import cyipopt
import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import arcnlp

Vector = NDArray[np.float64]

TOLERANCE = 1e-4
ITERATIONS = 3000
# A solve that takes longer than this is not repeated.
REPEAT_SECONDS, REPEATS = 0.1, 3


class OutOfTime(Exception):
    """Raised by the objective, which stops every solver alike."""


class Functions:
    """A model with the methods that cyipopt asks for."""

    def __init__(self, model: Any, seconds: float) -> None:
        self.model, self.deadline = model, time.process_time() + seconds
        self.gradient, self.constraints = model.gradient, model.constraints

    def objective(self, x: Vector) -> Any:
        if time.process_time() > self.deadline:
            raise OutOfTime
        return self.model.objective(x)

    def jacobian(self, x: Vector) -> Any:
        return self.model.jacobian(x).toarray()


class SecondOrder(Functions):
    def __init__(self, model: Any, seconds: float) -> None:
        super().__init__(model, seconds)
        self.triangle = np.tril_indices(model.n)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Any:
        return self.model.hessian(x, y, weight).toarray()[self.triangle]


def as_for_scipy(minimize: Any, method: str | None, model: Any, seconds: float) -> Any:
    functions = Functions(model, seconds)
    rows = optimize.NonlinearConstraint(model.constraints, model.cl, model.cu, functions.jacobian)
    return minimize(
        functions.objective,
        model.x0.copy(),
        method=method,
        jac=model.gradient,
        bounds=optimize.Bounds(model.xl, model.xu),
        constraints=rows,
        options={"maxiter": ITERATIONS},
    ).x


def as_for_cyipopt(package: Any, kind: type[Functions], model: Any, seconds: float) -> Any:
    bounds = model.xl, model.xu, model.cl, model.cu
    problem = package.Problem(model.n, model.m, kind(model, seconds), *bounds)
    problem.add_option("print_level", 0)
    problem.add_option("sb", "yes")
    return problem.solve(model.x0.copy())[0]


SOLVERS: dict[str, Callable[[Any, float], Vector]] = {
    "arcnlp": partial(as_for_scipy, arcnlp.minimize, None),
    "SLSQP": partial(as_for_scipy, optimize.minimize, "SLSQP"),
    "trust-constr": partial(as_for_scipy, optimize.minimize, "trust-constr"),
    "cyipopt": partial(as_for_cyipopt, cyipopt, Functions),
    "arcnlp+Hessian": partial(as_for_cyipopt, arcnlp, SecondOrder),
    "cyipopt+Hessian": partial(as_for_cyipopt, cyipopt, SecondOrder),
}


@dataclass
class Run:
    seconds: float = np.inf
    objective: float = np.inf
    """Infinite unless the point is feasible."""
    is_stationary: bool = False


def is_stationary(model: Any, x: Vector, above: Vector, below: Vector) -> bool:
    """Fits multipliers, of which each pays for its distance from its bound."""
    gradient = model.gradient(x)
    normals = np.vstack([np.eye(model.n), model.jacobian(x).toarray()])
    distances = np.maximum(np.concatenate([above, below]), 0.0)
    is_bound = np.isfinite(distances)
    size = max(1.0, np.abs(gradient).max())
    slopes = np.vstack([normals, -normals])[is_bound].T / size
    products = np.diag(distances[is_bound]) / (1.0 + abs(model.objective(x)))
    matrix = np.vstack([slopes, products])
    target = np.concatenate([gradient / size, np.zeros(len(products))])
    if not (np.isfinite(matrix).all() and np.isfinite(target).all()):
        return False
    multipliers = (
        optimize.lsq_linear(matrix, target, (0, np.inf), method="bvls").x
        if len(products)
        else np.zeros(0)
    )
    return bool(np.abs(matrix @ multipliers - target).max() <= TOLERANCE)


def measure(solve: Callable[[Any, float], Vector], model: Any, limit: float) -> Run:
    run = Run()
    for _ in range(REPEATS):
        started = time.process_time()
        try:
            x = solve(model, limit)
        except (OutOfTime, ValueError, ArithmeticError):
            return Run()
        run.seconds = min(run.seconds, time.process_time() - started)
        if run.seconds > REPEAT_SECONDS:
            break
    values = np.concatenate([x, model.constraints(x)])
    above = values - np.concatenate([model.xl, model.cl])
    below = np.concatenate([model.xu, model.cu]) - values
    if np.all(np.minimum(above, below) >= -TOLERANCE) and np.isfinite(model.objective(x)):
        run.objective, run.is_stationary = model.objective(x), is_stationary(model, x, above, below)
    return run


def small_models(folder: Path, size: int) -> list[Any]:
    models = []
    for path in sorted(folder.glob("*.SIF")):
        try:
            model = arcnlp.load(path, backend="native")
        except ValueError:
            continue
        # SLSQP and Ipopt refuse more equalities than free variables.
        is_determined = np.sum(model.cl == model.cu) <= np.sum(model.xl < model.xu)
        if model.m > 0 and model.n + model.m <= size and is_determined:
            models.append(model)
    return models


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", type=int, default=12, help="the most n + m")
    parser.add_argument("--time-limit", type=float, default=1.0, help="of processor time")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    models = small_models(arguments.folder, arguments.size)
    times: dict[str, dict[str, float]] = {name: {} for name in SOLVERS}
    for model in models:
        runs = {
            name: measure(solve, model, arguments.time_limit) for name, solve in SOLVERS.items()
        }
        least = min(run.objective for run in runs.values())
        for name, run in runs.items():
            if run.is_stationary or run.objective - least <= TOLERANCE * (1 + abs(least)) < np.inf:
                times[name][model.name] = run.seconds
        if failed := [name for name in SOLVERS if model.name not in times[name]]:
            print(f"{model.name:12} is not solved by {', '.join(failed)}", flush=True)
    print(f"\n{len(models)} problems. arcnlp's time over the peer's is a geometric mean.")
    for name, theirs in times.items():
        ours = times["arcnlp+Hessian" if "Hessian" in name else "arcnlp"]
        ratios = [ours[problem] / theirs[problem] for problem in ours.keys() & theirs.keys()]
        time_ratio = f", time {statistics.geometric_mean(ratios):.3f} on {len(ratios)}"
        print(f"{name:16} solves {len(theirs):4}{'' if ours is theirs else time_ratio}")


if __name__ == "__main__":
    main()
