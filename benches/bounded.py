"""Gradients that `minimize` and L-BFGS-B need on three problems with 20,000 bounded variables.

    python3 benches/bounded.py

Each solver runs to its own default ending. Since these differ, the last column counts the gradients
until the objective is as near to the least that either found as L-BFGS-B's end, or within 1e-6 of
the whole descent.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage, optimize

import arcnlp

Problem = tuple[Callable[[Any], tuple[float, Any]], Any, optimize.Bounds]
SIDE = 141


def torsion() -> Problem:
    """The elastic-plastic torsion of a square bar."""
    spacing, places = 1 / (SIDE + 1), np.arange(1, SIDE + 1) / (SIDE + 1)
    edge = np.minimum(places, 1 - places)
    distance = np.minimum.outer(edge, edge).ravel()

    def energy(x: Any) -> tuple[float, Any]:
        stress = -ndimage.laplace(x.reshape(SIDE, SIDE), mode="constant").ravel()
        return x @ stress / 2 - 5 * spacing**2 * x.sum(), stress - 5 * spacing**2

    return energy, np.zeros(SIDE**2), optimize.Bounds(-distance, distance)


def deblurring() -> Problem:
    random = np.random.default_rng(0)
    picture = ndimage.gaussian_filter(random.normal(size=(SIDE, SIDE)), 5) > 0

    def blur(image: Any) -> Any:
        return ndimage.gaussian_filter(image.reshape(SIDE, SIDE), 2, mode="wrap").ravel()

    seen = blur(picture.astype(float)) + 0.01 * random.normal(size=SIDE**2)

    def misfit(x: Any) -> tuple[float, Any]:
        residuals = blur(x) - seen
        return (residuals @ residuals + 1e-3 * x @ x) / 2, blur(residuals) + 1e-3 * x

    return misfit, np.full(SIDE**2, 0.5), optimize.Bounds(0, 1)


def factorization() -> Problem:
    """Two non-negative factors of rank 20."""
    random, shape = np.random.default_rng(0), (2, 500, 20)
    first, second = random.random(shape) * (random.random(shape) < 0.5)
    matrix = first @ second.T + 0.1 * random.random((500, 500))

    def misfit(x: Any) -> tuple[float, Any]:
        left, right = x.reshape(shape)
        residuals = left @ right.T - matrix
        return np.sum(residuals**2) / 2, np.ravel([residuals @ right, residuals.T @ left])

    return misfit, random.random(shape).ravel(), optimize.Bounds(0, np.inf)


def values(minimize: Callable[..., Any], problem: Problem) -> Any:
    """The least value so far, at each gradient."""
    (function, start, bounds), seen = problem, []

    def recorded(x: Any) -> tuple[float, Any]:
        value, gradient = function(x)
        seen.append(value)
        return value, gradient

    minimize(recorded, start, jac=True, bounds=bounds, method="L-BFGS-B")
    return np.minimum.accumulate(seen)


if __name__ == "__main__":
    for make in torsion, deblurring, factorization:
        ours, theirs = (values(module.minimize, make()) for module in (arcnlp, optimize))
        least = min(ours[-1], theirs[-1])
        goal = max(theirs[-1], least + 1e-6 * (theirs[0] - least))
        for name, run in ("arcnlp", ours), ("L-BFGS-B", theirs):
            reached = np.argmax(run <= goal) + 1 if run[-1] <= goal else "never"
            print(f"{make.__name__:14} {name:9} {run[-1]:.9g} {len(run):6} {reached:>6}")
