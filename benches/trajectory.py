"""A pendulum's swing to the top in free time, written in JAX, and solved twice.

python3 benches/trajectory.py [STEPS]
"""

import resource
import sys
import time
from typing import Any

import jax.numpy as jnp
import numpy as np

import arcnlp


def cost(x: Any) -> Any:
    torque, duration = x[:-1].reshape(3, -1)[2], x[-1]
    return duration * (1 + jnp.mean(torque**2))


def defects(x: Any, first_angle: float) -> Any:
    """The trapezoidal rule, and both ends."""
    (angle, speed, torque), duration = x[:-1].reshape(3, -1), x[-1]
    states, rates = jnp.stack([angle, speed]), jnp.stack([speed, torque - jnp.sin(angle)])
    steps = jnp.diff(states) - duration / (len(angle) - 1) * (rates[:, 1:] + rates[:, :-1]) / 2
    ends = jnp.array([angle[0] - first_angle, speed[0], angle[-1] - np.pi, speed[-1]])
    return jnp.concatenate([steps.ravel(), ends])


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 3333
    start = np.concatenate([np.linspace(0, np.pi, count), np.ones(count), np.zeros(count), [4]])
    bounds = [(-np.inf, np.inf)] * (2 * count) + [(-1.5, 1.5)] * count + [(0.1, 20)]
    for first_angle in 0.0, 0.1:
        began, processor = time.perf_counter(), time.process_time()
        rows = {"type": "eq", "fun": defects, "args": (first_angle,)}
        result = arcnlp.minimize(cost, start, jac="jax", bounds=bounds, constraints=rows)
        print(
            f"n = {len(start)}: {result.ending} at {result.fun:.6f} after {result.nit} iterations,",
            f"{time.perf_counter() - began:.2f} s ({time.process_time() - processor:.2f} s of",
            f"processor time), {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB",
        )
