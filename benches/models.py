"""Compares arcnlp with Ipopt's own program on .nl models, as a modelling tool calls them.

    cargo build --release
    python3 benches/models.py FOLDER --table models.csv --out results.csv

FOLDER holds .nl files, plain or gzipped. Each is solved with no options, and again with those in
the column `options` of its row in the table, if there are any. Both programs get one thread.

Every run goes to the result file at once. A run that is there already is kept, unless --again
says otherwise, so one solver or a few models can be run at a time.

A run is solved if the program says so, and its point violates no bound or constraint by more
than 1e-4, as `arcnlp eval` finds. A time is the processor time of the whole process.
"""

import argparse
import csv
import gzip
import json
import math
import os
import re
import resource
import shlex
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import asdict, dataclass, fields
from fnmatch import fnmatch
from pathlib import Path

SOLVERS = ("arcnlp", "ipopt")
SOLVED_VIOLATION = 1e-4
# A program that takes this many times its limit, plus the seconds for loading, is ended.
PATIENCE, LOADING_SECONDS = 2.0, 20.0
# A run is slow beyond this many times Ipopt's iterations, plus this many more.
SLOW_FACTOR, SLOW_MARGIN = 5, 20
STATUSES = {0: "optimal", 2: "infeasible", 3: "unbounded", 4: "limit", 5: "failure"}
ITERATIONS = re.compile(r"^(?:Number of Iterations\.*:|iterations) +(\d+)", re.MULTILINE)
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass
class Run:
    problem: str
    solver: str
    options: str
    status: str = "crashed"
    objective: float = math.nan
    violation: float = math.nan
    iterations: int = 0
    seconds: float = math.nan

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "acceptable") and self.violation <= SOLVED_VIOLATION


Results = dict[tuple[str, str, str], Run]


def read_results(path: Path) -> Results:
    if not path.exists():
        return {}
    kinds = {field.name: type(getattr(Run("", "", ""), field.name)) for field in fields(Run)}
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    runs = [Run(**{name: kind(row[name]) for name, kind in kinds.items()}) for row in rows]
    return {(run.problem, run.solver, run.options): run for run in runs}


def append(path: Path, run: Run) -> None:
    """Of two rows for one run, the later counts."""
    with path.open("a", newline="") as file:
        writer = csv.DictWriter(file, list(asdict(run)))
        if file.tell() == 0:
            writer.writeheader()
        writer.writerow(asdict(run))


def read_solution(text: str) -> tuple[int, list[float]]:
    """The result code and x."""
    numbers, _, rest = text.partition("\nOptions\n")[2].partition("objno ")
    words = numbers.split()
    count = int(words[int(words[0]) + 4])
    return int(rest.split()[1]), [float(word) for word in words[len(words) - count :]]


def judge(run: Run, x: list[float], model: Path, evaluator: str) -> None:
    if not x or not all(map(math.isfinite, x)):
        return
    point = model.with_suffix(".json")
    point.write_text(json.dumps({"x": x}))
    data = json.loads(subprocess.check_output([evaluator, "eval", model, "--at", point]))
    values = x + data["constraints"]
    if data["objective"] is None or None in values:
        return
    run.objective, run.violation = data["objective"], 0.0
    for value, low, high in zip(values, data["xl"] + data["cl"], data["xu"] + data["cu"]):
        below, above = 0 if low is None else low - value, 0 if high is None else value - high
        run.violation = max(run.violation, below, above)


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(run: Run, source: Path, programs: dict[str, str], limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model, content = Path(folder, "model.nl"), source.read_bytes()
        model.write_bytes(gzip.decompress(content) if source.suffix == ".gz" else content)
        command = [programs[run.solver], "model.nl", "-AMPL", *shlex.split(run.options)]
        # At this level both print a summary and no log.
        command += [f"max_wall_time={limit}", "print_level=3"]
        before = processor_seconds()
        try:
            output = subprocess.run(
                command,
                cwd=folder,
                env={**os.environ, **ONE_THREAD},
                capture_output=True,
                text=True,
                timeout=PATIENCE * limit + LOADING_SECONDS,
                check=False,
            ).stdout
        except subprocess.TimeoutExpired:
            output, run.status = "", "killed"
        run.seconds = round(processor_seconds() - before, 4)
        if count := ITERATIONS.search(output):
            run.iterations = int(count[1])
        if run.status != "killed" and model.with_suffix(".sol").exists():
            code, x = read_solution(model.with_suffix(".sol").read_text())
            run.status = "acceptable" if code == 1 else STATUSES.get(code // 100, "failure")
            judge(run, x, model, programs["arcnlp"])


def summarize(title: str, cases: list[tuple[str, str]], results: Results) -> None:
    print(f"\n{title}")
    for solver in SOLVERS:
        runs = [results[key] for name, given in cases if (key := (name, solver, given)) in results]
        print(f"  {solver} solves {sum(run.solved for run in runs)} of {len(runs)}")
        if failures := [f"{run.problem} ({run.status})" for run in runs if not run.solved]:
            print(f"    not {', '.join(failures)}")
    pairs = [[results.get((name, solver, given)) for solver in SOLVERS] for name, given in cases]
    both = [(ours, peer) for ours, peer in pairs if ours and peer and ours.solved and peer.solved]
    if not both:
        return
    mean = statistics.geometric_mean
    iterations = mean(max(ours.iterations, 1) / max(peer.iterations, 1) for ours, peer in both)
    seconds = mean(ours.seconds / peer.seconds for ours, peer in both)
    print(f"  on the {len(both)} that both solve, as geometric means of arcnlp over Ipopt:")
    print(f"    iterations {iterations:.2f}, time {seconds:.3f}")
    for ours, peer in both:
        if ours.iterations > SLOW_FACTOR * peer.iterations + SLOW_MARGIN:
            print(f"    slow: {ours.problem}, {ours.iterations} against {peer.iterations}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--table", type=Path, help="a CSV file with columns problem and options")
    parser.add_argument("--out", type=Path, required=True, help="the result file")
    parser.add_argument("--arcnlp", default="target/release/arcnlp", help="the program")
    parser.add_argument("--ipopt", default="ipopt", help="the program")
    parser.add_argument("--solver", choices=[*SOLVERS, "both", "none"], default="both")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN", help="as in opf-*")
    parser.add_argument("--options", choices=["with", "without", "both"], default="both")
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--again", action="store_true", help="repeat runs that have a result")
    return parser.parse_args()


def main() -> None:
    arguments, options = parse_arguments(), {}
    if arguments.table:
        with arguments.table.open(newline="") as file:
            options = {row["problem"]: row["options"] for row in csv.DictReader(file)}
    files = {path.name.rsplit(".nl", 1)[0]: path for path in arguments.folder.glob("*.nl*")}
    names = sorted(name for name in files if any(fnmatch(name, p) for p in arguments.only))
    plain = [(name, "") for name in names if arguments.options != "with"]
    given = [(name, options[name]) for name in names if options.get(name)]
    given = given if arguments.options != "without" else []
    solvers = [solver for solver in SOLVERS if arguments.solver in (solver, "both")]
    programs = {}
    for solver in {"arcnlp", *solvers} if solvers else ():
        if not (found := shutil.which(getattr(arguments, solver))):
            raise SystemExit(f"{getattr(arguments, solver)} was not found: give --{solver} PATH")
        programs[solver] = os.path.abspath(found)

    results = read_results(arguments.out)
    for name, words in sorted(plain + given):
        for solver in solvers:
            if arguments.again or (name, solver, words) not in results:
                run = results[name, solver, words] = Run(name, solver, words)
                solve(run, files[name], programs, arguments.time_limit)
                append(arguments.out, run)
                label = name + " with options" * bool(words)
                print(f"{label:50} {solver:7} {run.status:11} {run.iterations:5}", flush=True)
    if plain:
        summarize("With no options", plain, results)
    if plain and (chosen := [case for case in plain if options.get(case[0])]):
        summarize("Those that have options, run without them", chosen, results)
    if given:
        summarize("With their options", given, results)


if __name__ == "__main__":
    main()
