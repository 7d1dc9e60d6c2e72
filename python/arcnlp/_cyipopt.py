"""cyipopt's way of stating a problem."""

import operator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._functions import (
    Function,
    Functions,
    Positions,
    Run,
    Vector,
    as_text,
    as_vector,
    dense_pattern,
)
from ._optimize_result import message
from ._sensitivity import Origin, Sensitivity

INF = 1e19
"""From this size a bound of a `Problem` is no bound, as in Ipopt."""

CyIpoptEvaluationError = _core.EvaluationError

CODES = {
    "optimal": 0,
    "acceptable": 1,
    "infeasible": 2,
    "unbounded": 4,
    "interrupted": 5,
    "iteration_limit": -1,
    "numerical_failure": -3,
    "time_limit": -5,
    "evaluation_error": -13,
}
"""Ipopt's return codes."""
CPU_TIME_LIMIT = -4
WIDEST_DENSE_HESSIAN = 2**16


class Problem:
    """Minimise f(x) subject to cl <= g(x) <= cu and lb <= x <= ub, as in cyipopt.

    The functions are methods of `problem_obj`, or of a subclass:

    - objective(x) and constraints(x);
    - gradient(x) and jacobian(x), the latter in the order of jacobianstructure(), or else dense;
    - hessian(x, lagrange, obj_factor), in the order of hessianstructure(), or else the dense
      lower triangle by rows;
    - intermediate(alg_mod, iter_count, obj_value, inf_pr, inf_du, mu, d_norm,
      regularization_size, alpha_du, alpha_pr, ls_trials), which ends the solve by returning False.

    Any derivative may be left out, and is then approximated. Where a function is undefined, return
    NaN or raise `EvaluationError`. A second solve reuses the first one's set-up.

    Args:
        n: The number of variables.
        m: The number of constraints.
        problem_obj: What has the functions.
        lb: The variables' lower bounds. None, or -1e19 and below, is no bound.
        ub: Their upper bounds.
        cl: The constraints' lower bounds, equal to cu for an equality.
        cu: Their upper bounds.
    """

    def __init__(
        self,
        n: int,
        m: int,
        problem_obj: object = None,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
    ) -> None:
        if not isinstance(n, int | np.integer) or n < 1:
            raise TypeError("n must be a positive integer")
        if not isinstance(m, int | np.integer) or m < 0:
            raise TypeError("m must be zero or a positive integer")
        if m > 0 and cl is None and cu is None:
            raise ValueError("with m > 0, cl or cu must be given")
        # A subclass may use any plain name for data of its own.
        self.__owner = problem_obj
        self.__sizes = operator.index(n), operator.index(m)
        self.__bounds = [np.full(count, side * np.inf) for count in (n, m) for side in (-1, 1)]
        Problem.set_bounds(self, lb, ub, *((cl, cu) if m > 0 else ()))
        for name in ("objective", "constraints")[: 1 + (m > 0)]:
            if self.__function(name) is None:
                raise ValueError(f"the problem has no function {name}")
        self.__patterns = self.__read_patterns()
        self.__options = _core.Options(stands_in=True)
        self.__given: dict[str, str] = {}
        self.__solver = _core.Solver()
        self.__scaling: tuple[float | None, Vector | None, Vector | None] = None, None, None
        self.__iterate: dict[str, Any] | None = None
        self.__sense = 1.0

    def add_option(self, keyword: str | bytes, val: object) -> None:
        """Sets one of Ipopt's options, or as "arcnlp.KEY" one of arcnlp's.

        Raises:
            TypeError: The name is unknown or the value is wrong, as in cyipopt.
        """
        name = as_text(keyword)
        truth = ("false", "true") if name.startswith("arcnlp.") else ("no", "yes")
        try:
            self.__options.set(name, as_text(val, truth))
        except ValueError as error:
            raise TypeError(str(error)) from None
        self.__given[name] = as_text(val, truth)

    def __getstate__(self) -> dict[str, Any]:
        """All but the compiled parts, which are made again."""
        compiled = _core.Options | _core.Solver
        return {key: value for key, value in vars(self).items() if not isinstance(value, compiled)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__options, self.__solver = _core.Options(stands_in=True), _core.Solver()
        self.__given = dict(self.__given)
        for name, text in self.__given.items():
            self.__options.set(name, text)

    def set_bounds(
        self,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
    ) -> None:
        """Replaces the bounds that are given, for the next solves. cyipopt has no such method."""
        given = zip((lb, ub, cl, cu), self.__bounds, ("lb", "ub", "cl", "cu"), strict=True)
        self.__bounds = [
            old if new is None else as_vector(new, len(old), name).copy()
            for new, old, name in given
        ]

    def set_problem_scaling(
        self,
        obj_scaling: float = 1.0,
        x_scaling: ArrayLike | None = None,
        g_scaling: ArrayLike | None = None,
    ) -> None:
        """Gives factors that count with the option nlp_scaling_method="user-scaling".

        Each brings the objective, a variable or a constraint to a size near 1. A negative
        obj_scaling maximises.
        """
        n, m = self.__sizes
        variables = None if x_scaling is None else as_vector(x_scaling, n, "x_scaling").copy()
        rows = None if g_scaling is None else as_vector(g_scaling, m, "g_scaling").copy()
        self.__scaling = float(obj_scaling), variables, rows

    def close(self) -> None:
        """Frees the work space, which a later solve would set up again."""
        self.__solver = _core.Solver()

    def solve(
        self,
        x: ArrayLike,
        lagrange: ArrayLike | None = None,
        zl: ArrayLike | None = None,
        zu: ArrayLike | None = None,
    ) -> tuple[Vector, dict[str, Any]]:
        """Solves from x. The file ipopt.opt, if there is one, overrides the options.

        Args:
            x: The start.
            lagrange: The constraints' multipliers, for the option warm_start_init_point="yes".
            zl: Those of the lower bounds, likewise.
            zu: Those of the upper bounds.

        Returns:
            The last point, and a dictionary with x, g, obj_val, mult_g, mult_x_L, mult_x_U, status
            (Ipopt's code: 0 is solved) and status_msg. Beyond cyipopt's keys it has iterations.
        """
        (n, m), options = self.__sizes, self.__options.with_file()
        functions = self.__functions(as_vector(x, n, "x"))
        run = Run(options, y=given_vector(lagrange, m, "lagrange"), explains=False)
        lower, upper = given_vector(zl, n, "zl"), given_vector(zu, n, "zu")
        if lower is not None or upper is not None:
            run.z = (0.0 if lower is None else lower) - (np.zeros(n) if upper is None else upper)
        if intermediate := self.__function("intermediate"):
            run.callback = partial(self.__observe, intermediate)
        own = self.__scaling[0] if options.get("nlp_scaling_method") == "user-scaling" else None
        self.__sense = np.copysign(1.0, float(options.get("obj_scaling_factor") or 1) * (own or 1))
        fields = self.__solver.solve_functions(functions, run)
        status = code(fields["status"], options)
        info = self.__describe(fields)
        info.update(obj_val=fields["objective"], status=status, status_msg=message(fields).encode())
        info.update(iterations=fields["iterations"])
        return info["x"], info

    def get_current_iterate(self, scaled: bool = False) -> dict[str, Vector] | None:
        """Within `intermediate`: x, g, mult_g, mult_x_L and mult_x_U, always in the user's units.

        None if the method has no such point to show, as with a linear program.
        """
        if self.__iterate is None:
            raise RuntimeError("get_current_iterate can only be called during a call to solve")
        return self.__describe(self.__iterate) if len(self.__iterate["z"]) else None

    def get_current_violations(self, scaled: bool = False) -> dict[str, Vector] | None:
        """Within `intermediate`: the residuals of the optimality conditions, in the user's units.

        The keys are x_L_violation, x_U_violation, compl_x_L, compl_x_U, grad_lag_x, g_violation
        and compl_g. None as for `get_current_iterate`, or without first derivatives.
        """
        if self.__iterate is None:
            raise RuntimeError("get_current_violations can only be called during a call to solve")
        point, (n, m) = Problem.get_current_iterate(self), self.__sizes
        gradient, jacobian = self.__function("gradient"), self.__function("jacobian")
        if point is None or gradient is None or (m > 0 and jacobian is None):
            return None
        x, g, y = point["x"], point["g"], point["mult_g"]
        slope = as_vector(gradient(x.copy()), n, "the result of gradient").copy()
        if m > 0 and jacobian:
            rows, columns = self.__patterns[0]
            values = as_vector(jacobian(x.copy()), len(rows), "the result of jacobian")
            np.add.at(slope, columns, values * y[rows])
        lb, ub, cl, cu = self.__bounds

        def gap(distance: Vector, bound: Vector) -> Vector:
            return np.where(np.abs(bound) < INF, distance, 0.0)

        row_gap = np.where(self.__sense * y > 0, gap(cu - g, cu), gap(cl - g, cl))
        return {
            "x_L_violation": np.maximum(lb - x, 0.0),
            "x_U_violation": np.maximum(x - ub, 0.0),
            "compl_x_L": point["mult_x_L"] * gap(x - lb, lb),
            "compl_x_U": point["mult_x_U"] * gap(ub - x, ub),
            "grad_lag_x": slope - point["mult_x_L"] + point["mult_x_U"],
            "g_violation": np.maximum(np.maximum(cl - g, g - cu), 0.0),
            "compl_g": y * row_gap,
        }

    @property
    def _origin(self) -> Origin:
        """For `arcnlp.sensitivity`."""

        def factorize(x: ArrayLike, y: ArrayLike) -> Sensitivity:
            if self.__sense < 0:
                raise ValueError("a sensitivity takes no negative scaling: negate the objective")
            functions = self.__functions(np.zeros(self.__sizes[0]))
            return Sensitivity(_core.Sensitivity.of_functions(functions, x, y))

        return Origin(factorize)

    def __function(self, name: str) -> Function | None:
        return getattr(self if self.__owner is None else self.__owner, name, None)

    def __read_patterns(self) -> tuple[Positions, Positions | None]:
        n, m = self.__sizes
        structure = self.__function("jacobianstructure")
        jacobian = read_structure(structure(), (m, n), "jacobianstructure") if structure else None
        jacobian = jacobian or dense_pattern(m, n)
        if structure := self.__function("hessianstructure"):
            rows, columns = read_structure(structure(), (n, n), "hessianstructure")
            if np.any(rows < columns):
                raise ValueError("hessianstructure gives an entry above the diagonal")
            return jacobian, (rows, columns)
        if self.__function("hessian") is None:
            return jacobian, None
        if n > WIDEST_DENSE_HESSIAN:
            raise ValueError(
                f"a dense Hessian of {n} variables is too large: give hessianstructure"
            )
        rows, columns = np.tril_indices(n)
        return jacobian, (rows, columns)

    def __functions(self, x: Vector) -> Functions:
        objective, (lb, ub, cl, cu) = self.__function("objective"), self.__bounds
        assert objective
        return Functions(
            x0=x,
            xl=lb,
            xu=ub,
            cl=cl,
            cu=cu,
            objective=objective,
            gradient=self.__function("gradient"),
            constraints=self.__function("constraints"),
            jacobian=self.__function("jacobian"),
            jacobian_pattern=self.__patterns[0],
            hessian=self.__function("hessian"),
            hessian_pattern=self.__patterns[1],
            objective_scaling=self.__scaling[0],
            variable_scaling=self.__scaling[1],
            constraint_scaling=self.__scaling[2],
            values_first=True,
        )

    def __observe(self, intermediate: Function, fields: dict[str, Any]) -> bool:
        names = "number objective primal_infeasibility dual_infeasibility barrier step_norm"
        names += " regularization dual_step primal_step trials"
        self.__iterate = fields
        try:
            answer = intermediate(
                int(fields["kind"] == "restoration"), *map(fields.get, names.split())
            )
        finally:
            self.__iterate = None
        return answer is not None and not answer

    def __describe(self, fields: dict[str, Any]) -> dict[str, Any]:
        x, z, m = fields["x"], fields["z"], self.__sizes[1]
        constraints, g = self.__function("constraints"), np.full(m, np.nan)
        try:
            if m > 0 and constraints:
                g = as_vector(constraints(x.copy()), m, "the result of constraints").copy()
        except _core.EvaluationError:
            pass
        return {
            "x": x.copy(),
            "g": g,
            "mult_g": fields["y"].copy(),
            **bound_multipliers(z, self.__sense),
        }


def bound_multipliers(z: Vector, sense: float) -> dict[str, Vector]:
    """In a maximisation those of both bounds are negative, as Ipopt's are."""
    lower = np.where(sense * z <= 0, 0.0, z)
    return {"mult_x_L": lower, "mult_x_U": lower - z}


def code(status: str, options: _core.Options) -> int:
    cpu, wall = (float(options.get(f"max_{kind}_time") or "inf") for kind in ("cpu", "wall"))
    return CPU_TIME_LIMIT if status == "time_limit" and cpu <= wall else CODES[status]


def given_vector(value: ArrayLike | None, count: int, name: str) -> Vector | None:
    """cyipopt's default is an empty list."""
    return None if value is None or np.size(value) == 0 else as_vector(value, count, name)


def read_structure(structure: Any, shape: tuple[int, int], name: str) -> Positions:
    rows, columns = (np.ravel(part) for part in structure)
    if len(rows) != len(columns):
        raise ValueError(f"{name} gives {len(rows)} rows, but {len(columns)} columns")
    for indices, count in zip((rows, columns), shape, strict=True):
        wrong = indices[(indices < 0) | (indices >= count) | (indices != np.floor(indices))]
        if wrong.size:
            raise ValueError(f"{name} gives the index {wrong[0]}, in a matrix of shape {shape}")
    return rows.astype(np.int64), columns.astype(np.int64)
