"""Ipopt's C interface through ctypes, for any library that has it. CasADi makes the derivatives."""

import ctypes
from dataclasses import dataclass, field
from typing import Any

import casadi
import numpy as np

INT, REAL, BOOL, ADDRESS = ctypes.c_int, ctypes.c_double, ctypes.c_bool, ctypes.c_void_p
INTS, REALS = ctypes.POINTER(INT), ctypes.POINTER(REAL)
OBJECTIVE = ctypes.CFUNCTYPE(BOOL, INT, REALS, BOOL, REALS, ADDRESS)
CONSTRAINTS = ctypes.CFUNCTYPE(BOOL, INT, REALS, BOOL, INT, REALS, ADDRESS)
JACOBIAN = ctypes.CFUNCTYPE(BOOL, INT, REALS, BOOL, INT, INT, INTS, INTS, REALS, ADDRESS)
HESSIAN = ctypes.CFUNCTYPE(
    BOOL, INT, REALS, BOOL, REAL, INT, REALS, BOOL, INT, INTS, INTS, REALS, ADDRESS
)
INTERMEDIATE = ctypes.CFUNCTYPE(BOOL, INT, INT, *[REAL] * 8, INT, ADDRESS)


@dataclass
class Model:
    """`slope_error` is added to the gradient alone."""

    x: Any
    start: list[float]
    f: Any = 0
    g: Any = field(default_factory=lambda: casadi.SX(0, 1))
    x_bounds: tuple[Any, Any] = (-np.inf, np.inf)
    g_bounds: tuple[Any, Any] = (0, 0)
    slope_error: Any = 0


@dataclass
class Ending:
    code: int
    iterations: int
    objective: float
    x: Any
    y: Any
    first_x: Any


def pointer(values: Any) -> Any:
    return values.ctypes.data_as(REALS)


def callbacks(model: Model) -> tuple[list[Any], int, int]:
    """In the order of CreateIpoptProblem, with the entries of the Jacobian and of the Hessian."""
    x, f, g = model.x, casadi.SX(model.f), model.g
    weight, y = casadi.SX.sym("weight"), casadi.SX.sym("y", g.numel())
    jacobian = casadi.jacobian(g, x)
    hessian = casadi.tril(casadi.hessian(weight * f + casadi.dot(y, g), x)[0])

    def writer(result: Any) -> Any:
        function = casadi.Function("function", [x, weight, y], [result])

        def write(target: Any, point: Any, factor: float = 0, multipliers: Any = 0) -> bool:
            for k, value in enumerate(function(point[: x.numel()], factor, multipliers).nonzeros()):
                target[k] = value
            return True

        return write

    def pattern(matrix: Any, rows: Any, columns: Any) -> bool:
        for k, (row, column) in enumerate(zip(*matrix.sparsity().get_triplet(), strict=True)):
            rows[k], columns[k] = row, column
        return True

    slope = casadi.gradient(f, x) + model.slope_error
    value, values, slopes = (writer(casadi.densify(part)) for part in (f, g, slope))
    first, second = writer(jacobian), writer(hessian)
    functions = [
        OBJECTIVE(lambda n, x, new, out, data: value(out, x)),
        CONSTRAINTS(lambda n, x, new, m, out, data: values(out, x)),
        OBJECTIVE(lambda n, x, new, out, data: slopes(out, x)),
        JACOBIAN(
            lambda n, x, new, m, count, rows, columns, out, data: (
                first(out, x) if out else pattern(jacobian, rows, columns)
            )
        ),
        HESSIAN(
            lambda n, x, new, factor, m, y, new_y, count, rows, columns, out, data: (
                second(out, x, factor, y[:m] if m else 0)
                if out
                else pattern(hessian, rows, columns)
            )
        ),
    ]
    return functions, jacobian.nnz(), hessian.nnz()


class Library:
    def __init__(self, path: str) -> None:
        self.c = ctypes.CDLL(path)
        self.c.CreateIpoptProblem.restype = ADDRESS

    def set(self, problem: Any, name: str, value: str | float) -> bool:
        if isinstance(value, str):
            setter, given = self.c.AddIpoptStrOption, value.encode()
        elif isinstance(value, int):
            setter, given = self.c.AddIpoptIntOption, INT(value)
        else:
            setter, given = self.c.AddIpoptNumOption, REAL(value)
        setter.restype = BOOL
        return bool(setter(problem, name.encode(), given))

    def solve(self, model: Model, options: dict[str, Any]) -> Ending:
        n, m = model.x.numel(), model.g.numel()
        bounds = [np.full(n, side, float) for side in model.x_bounds]
        bounds += [np.full(m, side, float) for side in model.g_bounds]
        xl, xu, gl, gu = map(pointer, bounds)
        functions, *entries = callbacks(model)
        problem = ADDRESS(self.c.CreateIpoptProblem(n, xl, xu, m, gl, gu, *entries, 0, *functions))
        for name, value in {"print_level": 0, "sb": "yes", **options}.items():
            if not self.set(problem, name, value):
                raise ValueError(f"{name}={value} is refused")
        x, y, f = np.array(model.start, float), np.zeros(m), REAL()
        first_x, numbers = np.zeros(n), [0]

        def watch(phase: int, number: int, *rest: Any) -> bool:
            numbers.append(number)
            if number == 0:
                self.c.GetIpoptCurrentIterate(
                    problem, False, n, pointer(first_x), None, None, m, None, None
                )
            return True

        watcher = INTERMEDIATE(watch)
        self.c.SetIntermediateCallback(problem, watcher)
        code = self.c.IpoptSolve(
            problem, pointer(x), None, ctypes.byref(f), pointer(y), None, None, None
        )
        self.c.FreeIpoptProblem(problem)
        return Ending(code, max(numbers), f.value, x, y, first_x)
