"""Measures what each safeguard of `arc` is worth, by switching it off.

    cargo build --release --features ablation
    python3 benches/safeguards.py [--time-limit SECONDS] FILE...

Every file is solved once with all safeguards, which tells those that act on it. It is then solved
again without each of those. Files that reach the time limit in the first run are left out.
"""

import argparse
import json
import os
import statistics
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

SOLVED_VIOLATION = 1e-4
# Without a safeguard a run gets this many times the limit, so that the clock decides nothing.
PATIENCE = 4.0


@dataclass
class Run:
    status: str
    solved: bool
    iterations: int
    objective: float
    safeguards: list[str]


def solve(program: str, file: Path, limit: float, without: str = "") -> Run | None:
    command = [program, "solve", str(file), "--json", "--backend", "native", "--method", "arc"]
    done = subprocess.run(
        [*command, "--time-limit", str(limit)],
        env={**os.environ, "ARCNLP_WITHOUT": without},
        capture_output=True,
        text=True,
        check=False,
    )
    if not done.stdout:
        return None
    end = json.loads(done.stdout)
    is_converged = end["status"] in ("optimal", "acceptable")
    solved = is_converged and end["constraint_violation"] <= SOLVED_VIOLATION
    lines = done.stderr.splitlines()
    names = [line.split()[1] for line in lines if line.startswith("safeguard ")]
    return Run(end["status"], solved, end["iterations"], end["objective"], names)


def print_row(name: str, pairs: list[tuple[Run, Run]]) -> None:
    lost = sum(on.solved and not off.solved for on, off in pairs)
    won = sum(off.solved and not on.solved for on, off in pairs)
    both = [(on, off) for on, off in pairs if on.solved and off.solved]
    changed = sum(
        abs(on.objective - off.objective) > 1e-4 * (1 + abs(on.objective)) for on, off in both
    )
    ratios = [(off.iterations + 1) / (on.iterations + 1) for on, off in both]
    mean = statistics.geometric_mean(ratios or [1.0])
    print(f"| {name} | {len(pairs)} | {lost} | {won} | {changed} | {mean:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--arcnlp", default="target/release/arcnlp")
    parser.add_argument("--time-limit", type=float, default=0.5)
    arguments = parser.parse_args()
    program, limit = arguments.arcnlp, arguments.time_limit
    pairs: dict[str, list[tuple[Run, Run]]] = defaultdict(list)
    count = 0
    for file in arguments.files:
        on = solve(program, file, limit)
        if on is None or on.status == "time_limit":
            continue
        count += 1
        for name in on.safeguards:
            if off := solve(program, file, PATIENCE * limit, name):
                pairs[name].append((on, off))
    print(f"{count} problems\n")
    print("| Without | Acts on | Lost | Won | Other objective | Iterations |")
    print("|---|---|---|---|---|---|")
    for name in sorted(pairs):
        print_row(name, pairs[name])


if __name__ == "__main__":
    main()
