"""Writes small models as .nl files, for the benchmarks that plant a verdict."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

INF = math.inf
Expr = str  # an expression in the prefix notation of .nl files, one token a line
Linear = dict[int, float]


def var(i: int) -> Expr:
    return f"v{i}\n"


def num(value: float) -> Expr:
    return f"n{float(value)!r}\n"


def add(a: Expr, b: Expr) -> Expr:
    return "o0\n" + a + b


def sub(a: Expr, b: Expr) -> Expr:
    return "o1\n" + a + b


def mul(a: Expr, b: Expr) -> Expr:
    return "o2\n" + a + b


def power(a: Expr, exponent: float) -> Expr:
    return "o5\n" + a + num(exponent)


def square(a: Expr) -> Expr:
    return power(a, 2)


def log(a: Expr) -> Expr:
    return "o43\n" + a


def exp(a: Expr) -> Expr:
    return "o44\n" + a


def scaled(factor: float, a: Expr) -> Expr:
    return mul(num(factor), a)


def distance(i: int, target: float) -> Expr:
    return square(sub(var(i), num(target)))


def total(terms: Iterable[Expr]) -> Expr:
    items = list(terms)
    if len(items) > 2:
        return f"o54\n{len(items)}\n" + "".join(items)
    return add(*items) if len(items) == 2 else items[0] if items else num(0)


@dataclass
class Row:
    """lower <= body + linear <= upper."""

    body: Expr = ""
    linear: Linear = field(default_factory=dict)
    lower: float = -INF
    upper: float = INF


@dataclass
class Model:
    """A minimisation. Defined variable k is `var(len(start) + k)`."""

    start: list[float] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    defined: list[Expr] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: Row = field(default_factory=Row)

    def variables(self, count: int, start: float, lower: float = -INF, upper: float = INF) -> range:
        first = len(self.start)
        self.start += [start] * count
        self.bounds += [(lower, upper)] * count
        return range(first, first + count)

    def pattern(self, row: Row) -> Linear:
        """The row's linear coefficients, with a 0 for each variable that only its body uses."""
        n, seen, pending = len(self.start), set[int](), [row.body]
        while pending:
            found = {int(i) for i in re.findall(r"v(\d+)", pending.pop())} - seen
            seen |= found
            pending += [self.defined[i - n] for i in found if i >= n]
        return dict(sorted(({i: 0.0 for i in seen if i < n} | row.linear).items()))

    def text(self) -> str:
        n = len(self.start)
        rows = sorted(self.rows, key=lambda row: not row.body)  # nonlinear rows come first
        jacobian, gradient = [self.pattern(row) for row in rows], self.pattern(self.objective)
        equalities = sum(row.lower == row.upper for row in rows)
        ranges = sum(-INF < row.lower < row.upper < INF for row in rows)
        out = [
            f"g3 1 1 0\n {n} {len(rows)} 1 {ranges} {equalities}\n",
            f" {sum(bool(row.body) for row in rows)} {int(bool(self.objective.body))}\n",
            f" 0 0\n {n} {n} {n}\n 0 0 0 1\n 0 0 0 0 0\n",
            f" {sum(map(len, jacobian))} {len(gradient)}\n 0 0\n {len(self.defined)} 0 0 0 0\n",
        ]
        out += [f"V{n + k} 0 0\n{body}" for k, body in enumerate(self.defined)]
        out += [f"C{j}\n{row.body or num(0)}" for j, row in enumerate(rows)]
        out += [f"O0 0\n{self.objective.body or num(0)}", f"x{n}\n", entries(enumerate(self.start))]
        if rows:
            out += ["r\n", *(interval(row.lower, row.upper) for row in rows)]
        out += ["b\n", *(interval(*pair) for pair in self.bounds), f"k{n - 1}\n"]
        counts, running = [0] * n, 0
        for pattern in jacobian:
            for i in pattern:
                counts[i] += 1
        out += [f"{(running := running + count)}\n" for count in counts[:-1]]
        out += [f"J{j} {len(p)}\n{entries(p.items())}" for j, p in enumerate(jacobian) if p]
        if gradient:
            out.append(f"G0 {len(gradient)}\n{entries(gradient.items())}")
        return "".join(out)


def entries(pairs: Iterable[tuple[int, float]]) -> str:
    return "".join(f"{i} {float(value)!r}\n" for i, value in pairs)


def interval(lower: float, upper: float) -> str:
    lower, upper = float(lower), float(upper)
    if lower == upper:
        return f"4 {lower!r}\n"
    if lower == -INF:
        return "3\n" if upper == INF else f"1 {upper!r}\n"
    return f"2 {lower!r}\n" if upper == INF else f"0 {lower!r} {upper!r}\n"
