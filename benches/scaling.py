"""Measures how arc scales with the problem's size, and with a second thread.

python3 benches/scaling.py              ARCCTRL from 10,000 to 1,000,000 variables
python3 benches/scaling.py FILE...      each file's solve, up to 20 iterations, on one thread and on two
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = Path(__file__).resolve().parent.parent / "target/release/arcnlp"
REPEATS = 3


def fastest(*arguments: str) -> dict[str, str]:
    """The row of the fastest of a few solves, each in its own process."""
    rows: list[dict[str, str]] = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "row.csv"
            options = ["--method", "arc", "--backend", "native", "--quiet", "--out", str(out)]
            subprocess.run(
                [PROGRAM, "batch", *options, *arguments], check=True, capture_output=True
            )
            rows.extend(csv.DictReader(out.read_text(encoding="utf-8").splitlines()))
    return min(rows, key=lambda row: float(row["seconds"]))


def sizes() -> None:
    print("n, status, iterations, load s, ms per iteration, MB, growth of the last two")
    before = None
    for steps in [3333, 33333, 333333]:
        row = fastest("ARCCTRL", "-p", f"N={steps}")
        time, memory = float(row["seconds"]) / int(row["iterations"]), float(row["peak_megabytes"])
        growth = f"{time / before[0]:.1f} {memory / before[1]:.1f}" if before else ""
        load = float(row["load_seconds"])
        print(f"{row['n']} {row['status']} {row['iterations']} {load:.2f}", end=" ")
        print(f"{1e3 * time:.1f} {memory:.0f} {growth}")
        before = (time, memory)


def threads(files: list[str]) -> None:
    print("problem, seconds on one thread and on two, gain, gain of the factorisations, same path")
    for file in files:
        one, two = (fastest(file, "--max-iter", "20", "--threads", count) for count in "12")
        gains = [float(one[key]) / float(two[key]) for key in ["seconds", "factorization_seconds"]]
        is_same = all(one[key] == two[key] for key in ["objective", "factorizations"])
        times = f"{float(one['seconds']):.2f} {float(two['seconds']):.2f}"
        print(f"{one['problem']} {times} {gains[0]:.2f} {gains[1]:.2f} {is_same}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        threads(sys.argv[1:])
    else:
        sizes()
