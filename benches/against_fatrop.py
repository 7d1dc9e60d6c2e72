"""Compares repeated solves by one arcnlp `Solver` with fatrop's, on two plants in closed loop.

    pip install casadi
    python3 benches/against_fatrop.py

Both get the same start without multipliers, and a tolerance of 1e-8. A cold start holds the first
state, and a warm one is the last solution, moved on by a stage. Evaluations are left out on both
sides. fatrop's time is from its own clock, so CasADi's part is left out too. Each solve counts with
its least time over the rounds. `benches/peers/control.rs` describes the plants.
"""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
import our_side

GRAVITY = 9.81
STAGES = 40
STEP = 0.05
SAME_OBJECTIVE = 1e-5
EVALUATIONS = ["eval_hess_time", "eval_jac_time", "eval_cv_time", "eval_grad_time", "eval_obj_time"]


@dataclass
class Plant:
    rates: Callable[[Any, Any], Any]
    first_state: list[float]
    weights: list[float]
    targets: list[float]
    limits: list[float]


def cart_pole(state: Any, force: Any) -> Any:
    pole_mass, length = 0.1, 0.8
    sin, cos, spin = casadi.sin(state[1]), casadi.cos(state[1]), state[3]
    push = force + pole_mass * sin * (GRAVITY * cos - length * spin**2)
    acceleration = push / (1 + pole_mass * sin**2)
    return casadi.vertcat(state[2:], acceleration, (acceleration * cos + GRAVITY * sin) / length)


def chain(state: Any, hand: Any) -> Any:
    stiffness, rest_length, weight = 30.0, 0.5, np.array([0, 0, -GRAVITY])
    spans = [state[:3], state[3:6] - state[:3], hand + np.array([3, 0, 0]) - state[3:6]]
    pulls = [stiffness * (1 - rest_length / casadi.norm_2(span)) * span for span in spans]
    return casadi.vertcat(state[6:], pulls[1] - pulls[0] + weight, pulls[2] - pulls[1] + weight)


PLANTS = {
    "cart-pole": Plant(
        cart_pole, [0.5, 0.5, 0, 0], [10, 10, 0.1, 0.1, 0.01], [0] * 5, [2, *[np.inf] * 3, 10]
    ),
    "chain": Plant(
        chain,
        [0.7, 0.8, 0.3, 2.2, -0.6, 0.2, *[0] * 6],
        [*[10] * 6, *[1] * 9],
        [1, 0, -0.6, 2, 0, -0.6, *[0] * 9],
        [*[np.inf] * 12, *[0.3] * 3],
    ),
}


def advance(plant: Plant, state: Any, control: Any) -> Any:
    first = plant.rates(state, control)
    second = plant.rates(state + STEP / 2 * first, control)
    third = plant.rates(state + STEP / 2 * second, control)
    fourth = plant.rates(state + STEP * third, control)
    return state + STEP / 6 * (first + 2 * (second + third) + fourth)


def make_fatrop(plant: Plant) -> Any:
    states, width = len(plant.first_state), len(plant.weights)
    size = STAGES * width + states
    x, rows = casadi.SX.sym("x", size), []
    for first in range(0, STAGES * width, width):
        end = advance(plant, x[first : first + states], x[first + states : first + width])
        rows.append(x[first + width : first + width + states] - end)
    cost = casadi.dot(np.resize(plant.weights, size), (x - np.resize(plant.targets, size)) ** 2)
    options: dict[str, Any] = {
        "structure_detection": "auto",
        "equality": [True] * (STAGES * states),
        "print_time": False,
        "fatrop": {"print_level": 0, "tol": 1e-8},
    }
    return casadi.nlpsol("loop", "fatrop", {"x": x, "f": cost, "g": casadi.vertcat(*rows)}, options)


def close_loop(solver: Any, plant: Plant, is_warm: bool, solves: int) -> list[dict[str, Any]]:
    states, width = len(plant.first_state), len(plant.weights)
    size = STAGES * width + states

    def held(state: Any) -> Any:
        return np.resize(np.concatenate([state, np.zeros(width - states)]), size)

    start, results = held(plant.first_state), []
    for _ in range(solves):
        upper = np.resize(np.array(plant.limits, dtype=float), size)
        lower = -upper
        lower[:states] = upper[:states] = start[:states]
        answer = solver(x0=start, lbx=lower, ubx=upper, lbg=0, ubg=0)
        own = solver.stats()["fatrop"]
        results.append(
            {
                "converged": solver.stats()["success"],
                "objective": float(answer["f"]),
                "iterations": own["iterations_count"],
                "seconds": own["time_total"] - sum(own[part] for part in EVALUATIONS),
            }
        )
        x = answer["x"].full().ravel()
        start = np.concatenate([x[width:], x[-width:]]) if is_warm else held(x[width:][:states])
    return results


def report(title: str, ours: list[dict[str, Any]], theirs: list[dict[str, Any]]) -> None:
    for a, b in zip(ours, theirs, strict=True):
        differ = abs(a["objective"] - b["objective"]) > SAME_OBJECTIVE * max(1, abs(b["objective"]))
        if differ or not (a["converged"] and b["converged"]):
            raise SystemExit(f"{title}: the answers differ: {a}, {b}")

    def mean(side: list[dict[str, Any]], key: str) -> float:
        return statistics.fmean(solve[key] for solve in side)

    ratios = [a["seconds"] / b["seconds"] for a, b in zip(ours, theirs, strict=True)]
    seconds = mean(ours, "seconds")
    print(
        f"{title:16}{mean(ours, 'iterations'):11.1f}{mean(theirs, 'iterations'):8.1f}"
        f"{1e3 * seconds:8.3f}{1e3 * mean(theirs, 'seconds'):8.3f}"
        f"{statistics.geometric_mean(ratios):7.2f}"
        f"{mean(ours, 'factorization') / seconds:9.0%}{mean(ours, 'solves') / seconds:8.0%}",
        flush=True,
    )


def main() -> None:
    parser = our_side.parser(__doc__)
    parser.add_argument("--solves", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    solves, rounds = arguments.solves, arguments.rounds
    print(f"{'':16} iterations  fatrop      ms  fatrop  ratio  factors  solves")
    for name, plant in PLANTS.items():
        solver = make_fatrop(plant)
        for start in ["cold", "warm"]:
            ours = our_side.run(arguments.program, "control", name, start, solves, rounds)["solves"]
            loops = [close_loop(solver, plant, start == "warm", solves) for _ in range(rounds)]
            theirs = [min(same, key=lambda r: r["seconds"]) for same in zip(*loops, strict=True)]
            report(f"{name}, {start}", ours, theirs)


if __name__ == "__main__":
    main()
