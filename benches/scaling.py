"""Measures how arc scales with the problem's size, and with a second thread.

python3 benches/scaling.py              ARCCTRL from 10,000 to 1,000,000 variables
python3 benches/scaling.py FILE...      each file's first five iterations on one thread and on two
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
            options += ["--set", "reformulate=false"]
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
    print("problem, seconds after analysis on 1 and 2 threads, gain, that in factors, same path")
    for file in files:
        one, two = (fastest(file, "--max-iter", "5", "--threads", count) for count in "12")
        a, b = (float(row["seconds"]) - float(row["analysis_seconds"]) for row in (one, two))
        gain = float(one["factorization_seconds"]) / float(two["factorization_seconds"])
        is_same = all(one[key] == two[key] for key in ["objective", "factorizations"])
        print(f"{one['problem']} {a:.3f} {b:.3f} {a / b:.2f} {gain:.2f} {is_same}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        threads(sys.argv[1:])
    else:
        sizes()
