"""Runs our methods beside Ipopt on a collection, in one batch, and prints the comparison.

    python3 benches/collection.py --time-limit 10 --method auto,arc,ipopt --out run.csv FOLDER

Every argument goes to `arcnlp batch`, which resumes a stopped run. With `--report FILE...`,
the result files are only read. A later file's row replaces an earlier one's.
"""

import csv
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

PROGRAM = Path(__file__).resolve().parent.parent / "target/release/arcnlp"
COUNTS = ["iterations", "factorizations", "objective_evaluations", "gradient_evaluations"]
PARTS = ["evaluation", "analysis", "factorization", "linear_solve"]
SIZES = [(0, 20), (21, 200), (201, 2000), (2001, 10**9)]

Row = dict[str, str]
Rows = dict[str, Row]


def read(files: Iterable[str]) -> dict[str, Rows]:
    """The rows of each method, by problem."""
    methods: dict[str, Rows] = {}
    for file in files:
        with open(file, newline="", encoding="utf-8") as stream:
            for row in csv.DictReader(stream):
                methods.setdefault(row["method"], {})[row["problem"]] = row
    return methods


def solved(rows: Rows) -> set[str]:
    return {problem for problem, row in rows.items() if row["solved"] == "1"}


def unsupported(rows: Rows) -> set[str]:
    return {problem for problem, row in rows.items() if row["status"] == "unsupported"}


def print_counts(methods: dict[str, Rows]) -> None:
    # Ours take every problem, so what all refuse is the back end's doing.
    unloaded = set.intersection(*map(unsupported, methods.values()))
    refused = unsupported(methods.get("ipopt", {})) - unloaded
    print(f"left out: {len(unloaded)} that the back end does not load")
    for name, rows in methods.items():
        for label, group in [
            ("accepts", rows.keys() - refused - unloaded),
            ("refuses", rows.keys() & refused),
        ]:
            statuses = Counter(rows[problem]["status"] for problem in group)
            count = len(solved(rows) & group)
            print(f"{name}: {count} of the {len(group)} that Ipopt {label}; {dict(statuses)}")


def print_pair(methods: dict[str, Rows], name: str, peer: str) -> None:
    ours, theirs = methods[name], methods[peer]
    both = sorted(solved(ours) & solved(theirs))

    def ratios(column: str, shift: float = 0) -> dict[str, float]:
        return {
            p: (float(ours[p][column]) + shift) / (float(theirs[p][column]) + shift) for p in both
        }

    print(f"\n{name} over {peer}, geometric means on the {len(both)} that both solve")
    for column in COUNTS:
        if peer != "ipopt" or column != "factorizations":
            print(f"  {column} + 1: {geometric_mean(ratios(column, 1).values()):.3f}")
    memory, seconds = ratios("peak_megabytes"), ratios("seconds")
    print(f"  peak memory: {geometric_mean(memory.values()):.3f}")
    print(f"  seconds: {geometric_mean(seconds.values()):.4f}")
    for least, most in SIZES:
        group = [seconds[p] for p in both if least <= int(ours[p]["n"]) + int(ours[p]["m"]) <= most]
        if group:
            print(f"    n + m from {least}: {geometric_mean(group):.4f} on {len(group)}")
    worst = sorted(both, key=lambda problem: -seconds[problem])[:6]
    print("  worst times:", ", ".join(f"{problem} {seconds[problem]:.2f}" for problem in worst))

    pairs = [(float(ours[p]["objective"]), float(theirs[p]["objective"])) for p in both]
    lower = [a < b for a, b in pairs if abs(a - b) > 1e-4 * max(1, abs(a), abs(b))]
    print(f"  objectives differ on {len(lower)}: {name}'s is lower on {sum(lower)}")
    print(f"  only {name} solves:", " ".join(sorted(solved(ours) - solved(theirs))))
    print(f"  only {peer} solves:", " ".join(sorted(solved(theirs) - solved(ours))))


def print_split(rows: Rows, name: str) -> None:
    done = [rows[problem] for problem in solved(rows)]
    shares = {
        part: sum(float(row[f"{part}_seconds"]) / float(row["seconds"]) for row in done) / len(done)
        for part in PARTS
    }
    shares["rest"] = 1 - sum(shares.values())
    print(f"\nshares of {name}'s time:", ", ".join(f"{k} {v:.0%}" for k, v in shares.items()))


def main(arguments: list[str]) -> None:
    if arguments[:1] == ["--report"]:
        files = arguments[1:]
    elif "--out" in arguments[:-1]:
        subprocess.run([PROGRAM, "batch", *arguments], check=True, stdout=subprocess.DEVNULL)
        files = [arguments[arguments.index("--out") + 1]]
    else:
        sys.exit(__doc__)
    methods = read(files)
    print_counts(methods)
    for name in sorted(methods.keys() & {"auto", "arc"}):
        for peer in sorted(methods.keys() - {"auto", "arc"}):
            print_pair(methods, name, peer)
        print_split(methods[name], name)


if __name__ == "__main__":
    main(sys.argv[1:])
