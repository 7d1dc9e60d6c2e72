"""Compares arcnlp's LP methods with HiGHS's interior point, in one run.

    pip install highspy
    cargo build --release
    python3 benches/highs.py FOLDER

FOLDER holds MPS files, plain or gzipped. Both solvers use one thread and their own presolve, and
HiGHS runs without crossover. A time is the least wall-clock time of the repeats, reading aside.
"""

import argparse
import json
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import highspy

# A solve that takes longer than this is not repeated.
REPEAT_SECONDS = 1.0
SAME_OBJECTIVE = 1e-6


@dataclass
class Result:
    solved: bool
    objective: float
    iterations: int
    seconds: float


def run_highs(path: Path, time_limit: float) -> Result:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "ipm")
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", time_limit)
    highs.readModel(str(path))
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    info = highs.getInfo()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Result(solved, info.objective_function_value, info.ipm_iteration_count, seconds)


def run_arcnlp(path: Path, time_limit: float, program: Path, method: str) -> Result:
    command = [str(program.resolve()), "solve", str(path.resolve()), "--json"]
    command += ["--method", method, "--time-limit", str(time_limit)]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if not finished.stdout:
        raise SystemExit(finished.stderr)
    row = json.loads(finished.stdout)
    solved = finished.returncode == 0
    return Result(solved, row["objective"], row["iterations"], row["seconds"])


def fastest(solve: Callable[[], Result], repeats: int) -> Result:
    results = [solve()]
    while len(results) < repeats and results[0].seconds < REPEAT_SECONDS:
        results.append(solve())
    return min(results, key=lambda result: result.seconds)


def summarize(pairs: dict[str, tuple[Result, Result]]) -> None:
    both = {name: pair for name, pair in pairs.items() if all(r.solved for r in pair)}
    solved = [sum(pair[k].solved for pair in pairs.values()) for k in (0, 1)]
    print(f"\nsolved: arcnlp {solved[0]}, HiGHS {solved[1]}, of {len(pairs)}")
    if not both:
        return
    agreeing = sum(
        abs(a.objective - b.objective) <= SAME_OBJECTIVE * max(1.0, abs(b.objective))
        for a, b in both.values()
    )
    print(f"solved by both: {len(both)}, with the same objective: {agreeing}")
    ratios = {name: a.seconds / b.seconds for name, (a, b) in both.items()}
    worst = max(ratios, key=lambda name: ratios[name])
    print(
        f"time over HiGHS's: geometric mean {statistics.geometric_mean(ratios.values()):.2f}, "
        f"above 1 on {sum(ratio > 1 for ratio in ratios.values())}, "
        f"worst {ratios[worst]:.2f} ({worst})"
    )
    for k, name in enumerate(["arcnlp", "HiGHS"]):
        iterations = sum(pair[k].iterations for pair in both.values())
        seconds = sum(pair[k].seconds for pair in both.values())
        print(f"{name}: {iterations} iterations and {seconds:.1f} s in all")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", type=Path, default=Path("target/release/arcnlp"))
    parser.add_argument("--method", default="lp-arc")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=300.0)
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.mps*"))
    if not paths:
        parser.error(f"{arguments.folder} holds no MPS files")

    print(f"{'problem':12}{'iterations':>11}{'HiGHS':>7}{'seconds':>10}{'HiGHS':>10}")
    pairs = {}
    for path in paths:
        name, limit = path.name.split(".mps")[0], arguments.time_limit
        solve = partial(run_arcnlp, path, limit, arguments.program, arguments.method)
        ours = fastest(solve, arguments.repeats)
        theirs = fastest(partial(run_highs, path, limit), arguments.repeats)
        pairs[name] = (ours, theirs)
        failures = "  arcnlp failed" * (not ours.solved)
        failures += "  HiGHS failed" * (not theirs.solved)
        print(
            f"{name:12}{ours.iterations:11}{theirs.iterations:7}"
            f"{ours.seconds:10.4f}{theirs.seconds:10.4f}{failures}",
            flush=True,
        )
    summarize(pairs)


if __name__ == "__main__":
    main()
