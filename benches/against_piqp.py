"""Compares arcnlp's default method with PIQP's sparse solver on convex QPs, in one run.

    pip install piqp scipy
    python3 benches/against_piqp.py FOLDER OPTIMA.csv

FOLDER holds QPS files, and OPTIMA.csv has the columns problem and objective. A time is set-up plus
solve on one thread, the least of some repeats within one process. PIQP's is from its own clock, so
Python's part is left out. It keeps its default tolerances: 1e-8 absolute and 1e-9 relative.

An answer is right if the solver says that it converged, x violates no constraint by more than 1e-4,
and its objective is the given one to 1e-6. Published tables have misprints, so where both solvers
miss the given value and agree with each other, theirs counts instead, and the row says so.
"""

import csv
import statistics
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import our_side
import piqp
from numpy.typing import NDArray
from scipy import sparse

MOST_SOLVES = 20
REPEAT_SECONDS = 0.3
VIOLATION = 1e-4
SAME_OBJECTIVE = 1e-6


@dataclass
class Result:
    objective: float | None
    """None unless it converged to a feasible point."""
    iterations: int
    seconds: float
    right: bool = False


def agree(a: float | None, b: float | None) -> bool:
    return a is not None and b is not None and abs(a - b) <= SAME_OBJECTIVE * max(1.0, abs(b))


def matrix(entries: Any, shape: tuple[int, int]) -> Any:
    places = np.array(entries[0], dtype=int).reshape(-1, 2)
    return sparse.csr_matrix((entries[1], (places[:, 0], places[:, 1])), shape=shape)


class Program:
    def __init__(self, data: dict[str, Any]) -> None:
        self.costs, self.constant = np.array(data["costs"]), data["constant"]
        n, m = len(self.costs), len(data["offsets"])
        self.matrix = matrix(data["jacobian"], (m, n))
        triangle = matrix(data["hessian"], (n, n))
        self.hessian = triangle + triangle.T - sparse.diags(triangle.diagonal())
        offsets = np.concatenate([np.zeros(n), data["offsets"]])
        self.lower = np.array([-np.inf if b is None else b for b in data["lower"]]) - offsets
        self.upper = np.array([np.inf if b is None else b for b in data["upper"]]) - offsets

    def objective(self, x: NDArray[np.float64], converged: bool) -> float | None:
        values = np.concatenate([x, self.matrix @ x])
        violation = np.maximum(self.lower - values, values - self.upper).max()
        value = float(self.constant + x @ (self.costs + 0.5 * (self.hessian @ x)))
        return value if converged and violation <= VIOLATION else None


def run_piqp(program: Program) -> Result:
    n = len(program.costs)
    lower, upper = program.lower[n:], program.upper[n:]
    equal = lower == upper
    other = ~equal & (np.isfinite(lower) | np.isfinite(upper))
    data = [sparse.triu(program.hessian, format="csc"), program.costs]
    data += [program.matrix[equal].tocsc(), lower[equal]]
    data += [program.matrix[other].tocsc(), lower[other], upper[other]]
    data += [program.lower[:n], program.upper[:n]]
    began, times = time.perf_counter(), list[float]()
    while not times or (len(times) < MOST_SOLVES and time.perf_counter() - began < REPEAT_SECONDS):
        solver = piqp.SparseSolver()
        solver.settings.compute_timings = True
        solver.setup(*data)
        converged = solver.solve() == piqp.PIQP_SOLVED
        info = solver.result.info
        times.append(info.setup_time + info.solve_time)
    return Result(program.objective(solver.result.x, converged), info.iter, min(times))


def summarize(pairs: dict[str, tuple[Result, Result]]) -> None:
    right = [sum(pair[k].right for pair in pairs.values()) for k in (0, 1)]
    print(f"\nright: arcnlp {right[0]}, PIQP {right[1]}, of {len(pairs)}")
    both = {name: pair for name, pair in pairs.items() if all(r.right for r in pair)}
    if not both:
        return
    ratios = {name: a.seconds / b.seconds for name, (a, b) in both.items()}
    worst = max(ratios, key=lambda name: ratios[name])
    print(
        f"time over PIQP's on the {len(both)} that both get right: "
        f"geometric mean {statistics.geometric_mean(ratios.values()):.2f}, "
        f"above 1 on {sum(ratio > 1 for ratio in ratios.values())}, "
        f"worst {ratios[worst]:.2f} ({worst})"
    )
    for k, name in enumerate(["arcnlp", "PIQP"]):
        iterations = sum(pair[k].iterations for pair in both.values())
        seconds = sum(pair[k].seconds for pair in both.values())
        print(f"{name}: {iterations} iterations and {seconds:.1f} s in all")


def main() -> None:
    parser = our_side.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("optima", type=Path)
    arguments = parser.parse_args()
    with arguments.optima.open() as file:
        optima = {row["problem"]: float(row["objective"]) for row in csv.DictReader(file)}
    paths = sorted(arguments.folder.glob("*.qps*"))
    if not paths:
        parser.error(f"{arguments.folder} holds no QPS files")

    print(f"{'problem':12}{'method':>7}{'iterations':>11}{'PIQP':>6}{'seconds':>11}{'PIQP':>11}")
    pairs = {}
    for path in paths:
        name = path.name.split(".qps")[0]
        row = our_side.run(arguments.program, "quadratic", path.resolve(), REPEAT_SECONDS)
        program = Program(row["data"])
        objective = program.objective(np.array(row["x"]), row["converged"])
        ours, theirs = Result(objective, row["iterations"], row["seconds"]), run_piqp(program)
        ours.right, theirs.right = (agree(r.objective, optima[name]) for r in (ours, theirs))
        is_misprint = not (ours.right or theirs.right) and agree(ours.objective, theirs.objective)
        if is_misprint:
            ours.right = theirs.right = True
        pairs[name] = (ours, theirs)
        failures = "  arcnlp wrong" * (not ours.right) + "  PIQP wrong" * (not theirs.right)
        failures += f"  both give {ours.objective}" * is_misprint
        print(
            f"{name:12}{row['method']:>7}{ours.iterations:11}{theirs.iterations:6}"
            f"{ours.seconds:11.6f}{theirs.seconds:11.6f}{failures}",
            flush=True,
        )
    summarize(pairs)


if __name__ == "__main__":
    main()
