"""The cost of loading .nl files at two sizes, and of evaluating them.

Usage: python3 benches/nl_files.py PATH_TO_ARCNLP

Loading is the processor time and peak memory of `arcnlp info`, the least of five runs.
If casadi is installed, its virtual machine evaluates the smaller file as a peer. That
comparison is of wall-clock time, and our side includes the trial points of an iteration.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

SIZES = (20_000, 200_000)


def lines(n: int) -> Iterator[str]:
    """Luksan and Vlcek's chained Rosenbrock problem with trigonometric constraints."""
    m = n - 2
    yield f"g3 1 1 0\n{n} {m} 1 0 {m}\n{m} 1\n0 0\n{n} {n} {n}\n0 0 0 1\n0 0 0 0 0"
    yield f"{3 * m} {n}\n0 0\n0 0 0 0 0"
    for i in range(m):
        a, b, c = f"v{i}", f"v{i + 1}", f"v{i + 2}"
        yield f"C{i}"
        yield from f"o54 3 o2 n3 o5 {b} n3 o2 o41 o1 {b} {c} o41 o0 {b} {c}".split()
        yield from f"o16 o2 {a} o44 o1 {a} {b}".split()
    yield f"O0 0\no54\n{n - 1}"
    for i in range(n - 1):
        yield from f"o0 o2 n100 o5 o1 o5 v{i} n2 v{i + 1} n2 o5 o1 v{i} n1 n2".split()
    yield f"x{n}"
    yield from (f"{i} {1 if i % 2 else -1.2}" for i in range(n))
    yield "r" + "\n4 8" * m + "\nb" + "\n3" * n
    yield from (f"J{i} 3\n{i} 0\n{i + 1} 4\n{i + 2} 2" for i in range(m))
    yield f"G0 {n}"
    yield from (f"{i} 0" for i in range(n))


def loading(program: str, path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    child = subprocess.Popen([program, "info", path], stdout=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode != 0:
        sys.exit(f"{path} was not loaded")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def peer_seconds(path: Path) -> float:
    """For all values and derivatives at one point."""
    import casadi

    file = casadi.NlpBuilder()
    file.import_nl(str(path))
    parts = casadi.Function("parts", [casadi.vertcat(*file.x)], [file.f, casadi.vertcat(*file.g)])
    x, y = casadi.SX.sym("x", len(file.x)), casadi.SX.sym("y", len(file.g))
    f, c = parts.expand()(x)
    hessian = casadi.tril(casadi.hessian(f + casadi.dot(y, c), x)[0])
    results = [f, c, casadi.gradient(f, x), casadi.jacobian(c, x), hessian]
    everything = casadi.Function("everything", [x, y], results)
    point = casadi.DM(file.x_init), casadi.DM.ones(len(file.g))
    started = time.perf_counter()
    for _ in range(10):
        everything(*point)
    return (time.perf_counter() - started) / 10


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths, costs = [Path(folder, f"{n}.nl") for n in SIZES], []
        for n, path in zip(SIZES, paths):
            with path.open("w") as file:
                file.writelines(f"{line}\n" for line in lines(n))
            costs.append(min(loading(program, path) for _ in range(5)))
            print(f"n = {n}: {costs[-1][0]:.3f} s, {costs[-1][1]:.0f} MB")
        seconds, memory = (large / small for small, large in zip(*costs))
        print(f"ten times the size: {seconds:.1f} times the time, {memory:.1f} times the memory")
        result = json.loads(subprocess.check_output([program, paths[0], "--json"]))
        ours = result["evaluation_seconds"] / result["hessian_evaluations"]
        print(f"evaluation in an iteration: {1e3 * ours:.1f} ms")
        if find_spec("casadi"):
            print(f"casadi takes {peer_seconds(paths[0]) / ours:.1f} times as long")


if __name__ == "__main__":
    main(sys.argv[1])
