#!/usr/bin/env python3
"""Natural models against the same ones rewritten by hand: time and memory of the whole process.

python3 benches/reformulation.py target/release/arcnlp [--sizes 10000 100000]
"""

import argparse
import csv
import math
import random
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

FREE = "3"


def total(terms: Iterable[str]) -> str:
    items = list(terms)
    return f"o54 {len(items)} {' '.join(items)}"


@dataclass
class Model:
    """Expressions are in the prefix notation of .nl files, and bounds in their letters."""

    by_hand: bool
    variables: list[tuple[float, str]] = field(default_factory=list)
    defined: list[str] = field(default_factory=list)
    rows: list[tuple[str, str]] = field(default_factory=list)
    objective: str = "n0"

    def add(self, count: int, start: float, bounds: str = FREE) -> list[str]:
        first = len(self.variables)
        self.variables += [(start, bounds)] * count
        return [f"v{i}" for i in range(first, first + count)]

    def inner(self, expression: str, start: float) -> str:
        """An expert gives it a variable and an equality. Call this after the last `add`."""
        if self.by_hand:
            (name,) = self.add(1, start)
            self.rows.append((f"o1 {expression} {name}", "4 0"))
            return name
        self.defined.append(expression)
        return f"v{len(self.variables) + len(self.defined) - 1}"

    def text(self) -> str:
        n, m = len(self.variables), len(self.rows)
        lines = [f"g3 1 1 0\n{n} {m} 1 0 0\n{m} 1\n0 0\n{n} {n} {n}\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0"]
        lines.append(f"{len(self.defined)} 0 0 0 0")
        parts = [(f"V{n + k} 0 0", body) for k, body in enumerate(self.defined)]
        parts += [(f"C{j}", body) for j, (body, _) in enumerate(self.rows)]
        for head, body in [*parts, ("O0 0", self.objective)]:
            lines += [head, body.replace(" ", "\n")]
        lines += [f"x{n}", *(f"{i} {start}" for i, (start, _) in enumerate(self.variables))]
        lines += ["r", *(bounds for _, bounds in self.rows)]
        lines += ["b", *(bounds for _, bounds in self.variables)]
        return "\n".join(lines) + "\n"


def distances(x: list[str], low: float, high: float) -> list[str]:
    rng = random.Random(0)
    return [f"o77 o1 {v} n{rng.uniform(low, high)}" for v in x]


def log_of_sum(model: Model, size: int) -> None:
    x = model.add(size, 0)
    inner = model.inner(total(f"o44 {v}" for v in x), size)
    model.objective = total([*distances(x, -1, 1), f"o43 {inner}"])


def square_of_sum(model: Model, size: int) -> None:
    x, rng = model.add(size, 0.5, "2 0"), random.Random(0)
    inner = model.inner(total([*x, f"n{-size / 4}"]), size / 4)
    terms = [f"o1 o44 {v} o2 n{rng.uniform(1, 3)} {v}" for v in x]
    model.objective = total([*terms, f"o77 {inner}"])


def shooting(model: Model, size: int) -> None:
    state, value, step, terms = "n1", 1.0, 2 / size, []
    for control in model.add(size, 0, "0 -1 1"):
        value -= step * math.tanh(value)
        state = model.inner(f"o0 {state} o2 n{step} o1 {control} o37 {state}", value)
        terms += [f"o77 {state}", f"o77 {control}"]
    model.objective = total(terms)


def quotient_of_sums(model: Model, size: int) -> None:
    x = model.add(size, 1, "2 0")
    top, bottom = model.inner(total(f"o77 {v}" for v in x), size), model.inner(total(x), size)
    model.objective = total([*distances(x, 0, 2), f"o2 n{size} o3 {top} {bottom}"])


def sum_in_a_row(model: Model, size: int) -> None:
    x = model.add(size, 0)
    inner = model.inner(total(f"o44 {v}" for v in x), size)
    model.rows.append((f"o43 {inner}", f"1 {math.log(size / 2)}"))
    model.objective = total(distances(x, -1, 1))


SHAPES: list[Callable[[Model, int], None]] = [
    log_of_sum,
    square_of_sum,
    shooting,
    quotient_of_sums,
    sum_in_a_row,
]


@dataclass
class Run:
    seconds: float
    megabytes: float
    iterations: int
    objective: float


def run(program: Path, file: Path) -> Run:
    """As a batch measures it, with the time of loading added."""
    results = file.with_suffix(".csv")
    results.unlink(missing_ok=True)
    subprocess.run([program, "batch", file, "-q", "-o", results], capture_output=True, check=True)
    (row,) = csv.DictReader(results.read_text().splitlines())
    assert row["status"] == "optimal" and row["verified"] == "1", row
    seconds = float(row["load_seconds"]) + float(row["seconds"])
    megabytes, objective = float(row["peak_megabytes"]), float(row["objective"])
    return Run(seconds, megabytes, int(row["iterations"]), objective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Model | Size | Seconds | Of by hand | MB | Of by hand | Iterations, and by hand |")
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "natural.nl"), Path(folder, "by_hand.nl")]
        for shape in SHAPES:
            for size in arguments.sizes:
                for file, is_by_hand in zip(files, [False, True], strict=True):
                    model = Model(is_by_hand)
                    shape(model, size)
                    file.write_text(model.text())
                runs = [
                    [run(arguments.program, f) for f in files] for _ in range(arguments.repeats)
                ]
                ours, hand = (
                    min(side, key=lambda it: it.seconds) for side in zip(*runs, strict=True)
                )
                assert math.isclose(ours.objective, hand.objective, rel_tol=1e-6)
                print(
                    f"| `{shape.__name__}` | {size:,} "
                    f"| {ours.seconds:.2f} | {ours.seconds / hand.seconds:.2f} "
                    f"| {ours.megabytes:.0f} | {ours.megabytes / hand.megabytes:.2f} "
                    f"| {ours.iterations}, {hand.iterations} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
