"""SciPy's `least_squares`, with constraints and the covariance of the parameters."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _jax
from ._assembly import Assembly, Objective
from ._constraints import Block, derivative, read_constraints, with_arguments
from ._functions import (
    Differences,
    Function,
    Run,
    Vector,
    as_array,
    as_steps,
    broadcast,
    make_options,
    read_start,
    wrong_shape,
)
from ._optimize_result import message, new_result
from ._patterns import PatternGrew
from ._progress import adapt, ends
from ._remembered import BudgetSpent, Mapper, mapping
from ._scipy_options import LEAST_TOLERANCE

METHODS = ("trf", "dogbox", "lm")
CODES = {"optimal": 1, "acceptable": 2, "iteration_limit": 0, "time_limit": 0, "interrupted": -2}
"""SciPy's codes, which are positive for a success. Any other ending has -1."""
UNASKED_COVARIANCE = 200
"""With more parameters a covariance takes seconds, and must be asked for."""


def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: Callable[..., Any] | str | None = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: ArrayLike | str | None = None,
    loss: Callable[..., Any] | str = "linear",
    f_scale: float = 1.0,
    diff_step: ArrayLike | None = None,
    tr_solver: str | None = None,
    tr_options: Mapping[str, Any] | None = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., Any] | None = None,
    workers: Mapper | int | None = None,
    *,
    constraints: Any = (),
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises half the sum of loss(r**2), with the arguments of `scipy.optimize.least_squares`.

    method, x_scale, tr_solver and tr_options are accepted and have no effect: there is one method,
    which finds its own scales.

    Args:
        fun: The residuals, as fun(x, *args, **kwargs).
        x0: The start, of shape (n,).
        jac: Their Jacobian, dense or sparse; "jax"; or one of SciPy's words for differences.
        bounds: A `Bounds`, or the lower and the upper ones, each a number or a vector.
        ftol: The least of this, xtol and gtol is the tolerance.
        loss: "linear", "soft_l1", "huber", "cauchy", "arctan", or a function of z = r**2 that
            returns its values and two derivatives, in the shape (3, m).
        f_scale: The residual at which outliers begin.
        diff_step: The steps of differences, relative to the parameters' sizes.
        jac_sparsity: The Jacobian's pattern, which makes differences cheaper.
        max_nfev: The most calls of fun, not counting those for differences.
        verbose: 1 prints the ending, and 2 each step too.
        callback: As for `minimize`.
        workers: A function like `map`, or a number of processes, for differences.
        constraints: As for `minimize`.
        options: "covariance" (by default true for up to 200 parameters), "noise", Ipopt's options,
            and the settings of `arcnlp methods`.

    Returns:
        An `OptimizeResult` with SciPy's fields, and with ending, nit, constr_violation, y and z as
        for `minimize`. After a success, cov is the parameters' covariance for residuals of the
        variance that they show, with the active bounds and constraints held. stderr has the
        standard errors, dof the degrees of freedom, and undetermined the indices of parameters
        that the data do not determine. cov_x is the covariance for residuals of unit variance.

    Raises:
        ValueError: An argument is wrong, or the residuals are not finite at the start.
    """
    start, settings = read_start(x0), dict(options or {})
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    if max_nfev is not None and max_nfev < 1:
        raise ValueError(f"max_nfev must be None or at least 1, not {max_nfev}")
    if not 0 < f_scale < np.inf:
        raise ValueError(f"f_scale must be positive, not {f_scale}")
    box, uses_jax = read_box(bounds, len(start)), isinstance(jac, str) and jac == "jax"
    tolerance = max(min(filter(None, (ftol, xtol, gtol)), default=0.0), LEAST_TOLERANCE)
    wants_covariance = bool(settings.pop("covariance", len(start) <= UNASKED_COVARIANCE))
    differences = Differences(
        relative_steps=as_steps(diff_step, "diff_step"), noise=settings.pop("noise", None)
    )

    def bound(function: Any) -> Any:
        return partial(function, **kwargs) if kwargs and callable(function) else function

    residuals = Block(
        name="fun",
        function=with_arguments(bound(fun), tuple(args)),
        lower=0.0,
        upper=0.0,
        jacobian=derivative(bound(jac), "jac", tuple(args)),
        sparsity=jac_sparsity,
    )
    blocks, none = read_constraints(constraints), Objective(np.sum, np.zeros_like, None)
    with _jax.double_precision() if uses_jax else nullcontext(), mapping(workers) as mapper:
        for block in [residuals, *blocks] * uses_jax:
            _jax.complete_block(block, box)
        fitting = Fitting(
            Assembly(none, [residuals], start, box, differences, mapper),
            Assembly(none, blocks, start, box, differences, mapper),
            callback,
            verbose,
        )
        fields = fitting.run(
            start,
            (partial(own_loss, loss, f_scale) if callable(loss) else (loss, f_scale)),
            make_options({"tol": tolerance, **settings}),
            (max_nfev or np.inf, wants_covariance),
        )
    if fields["status"] == "evaluation_error" and not np.isfinite(fields["residuals"]).all():
        raise ValueError("the residuals are not finite at the start")
    result = fitting.summarize(fields)
    if verbose:
        print(f"{result.message}: cost {result.cost:.6e} after {result.nfev} evaluations")
    return result


def read_box(bounds: Any, n: int) -> tuple[Vector, Vector]:
    sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else tuple(bounds)
    if len(sides) != 2:
        raise ValueError("bounds must be a Bounds, or the lower and the upper bounds")
    lower, upper = (broadcast(side, n, "each side of bounds") for side in sides)
    if np.any(lower > upper):
        raise ValueError(f"the lower bound of x[{np.argmax(lower > upper)}] is above its upper one")
    return lower, upper


def own_loss(loss: Function, scale: float, squares: Vector) -> Vector:
    terms = as_array(loss(squares / scale**2), "the result of loss")
    if terms.shape != (3, len(squares)):
        raise wrong_shape("the result of loss", terms.shape, (3, len(squares)))
    return terms.T * [scale**2, 1.0, scale**-2]


class Fitting:
    """Follows the iterates, so that a fit can go on from the latest, or end there."""

    def __init__(
        self, residuals: Assembly, rows: Assembly, callback: Function | None, verbose: int
    ) -> None:
        self.residuals, self.rows, self.verbose = residuals, rows, verbose
        self.callback = callback and adapt(callback, heeds_true=False)
        self.x: Vector = np.empty(0)
        self.earlier = self.steps = 0
        self.points: set[int] = set()
        self.budget = np.inf

    def values(self, x: Vector) -> Vector:
        """The residuals at a point that is not one of a difference."""
        point = hash(x.tobytes())
        if point not in self.points and len(self.points) >= self.budget:
            raise BudgetSpent
        self.points.add(point)
        return self.residuals.constraints(x)

    def run(
        self, start: Vector, loss: Any, options: _core.Options, limits: tuple[float, bool]
    ) -> dict[str, Any]:
        (self.budget, wants_covariance), self.x = limits, start
        run, reason = Run(options, callback=self.observe), None
        while True:
            functions = self.residuals.functions(self.x)
            functions.constraints = self.values
            try:
                fields = _core.least_squares(
                    functions, self.rows.functions(self.x), loss, run, wants_covariance
                )
            except PatternGrew:
                self.earlier = self.steps
            except BudgetSpent:
                # A run of no steps describes the latest iterate.
                reason, self.budget = f"the budget of {self.budget} evaluations is spent", np.inf
                self.earlier = self.steps
                options.set("max_iter", "0")
            else:
                fields["iterations"] += self.earlier
                if reason and not fields["success"]:
                    fields["message"] = reason
                return fields

    def observe(self, fields: dict[str, Any]) -> bool:
        self.x, self.steps = fields["x"], self.earlier + fields["number"]
        if self.verbose > 1:
            slope, step = fields["dual_infeasibility"], fields["step_norm"]
            print(
                f"{self.steps:4}  cost {fields['objective']:.6e}  slope {slope:.1e}  step {step:.1e}"
            )
        if self.callback is None or fields["number"] == 0:
            return False
        state = new_result(x=self.x.copy(), fun=self.residuals.constraints(self.x), nit=self.steps)
        state.update(cost=fields["objective"], nfev=len(self.points))
        return ends(self.callback, state)

    def summarize(self, fields: dict[str, Any]) -> Any:
        part = self.residuals.parts[0]
        (rows, columns), shape = part.jacobian.positions(), part.jacobian.shape
        values = np.sqrt(fields["weights"])[rows] * fields["jacobian"]
        if part.jacobian.is_sparse:
            from scipy.sparse import csr_array

            jacobian = csr_array((values, (rows, columns)), shape=shape)
        else:
            jacobian = np.zeros(shape)
            jacobian[rows, columns] = values
        result = new_result(
            message=message(fields),
            success=fields["success"],
            status=CODES.get(fields["status"], -1),
            ending=fields["status"],
            fun=fields["residuals"],
            x=fields["x"],
            cost=fields["objective"],
            jac=jacobian,
            grad=fields["gradient"],
            optimality=fields["dual_infeasibility"],
            active_mask=np.array(fields["active_bounds"], dtype=int),
            active_constraints=np.array(fields["active_constraints"], dtype=int),
            constr_violation=fields["constraint_violation"],
            y=fields["y"],
            z=fields["z"],
            nit=fields["iterations"],
            nfev=len(self.points),
            njev=getattr(part.block.jacobian, "calls", fields["iterations"] + 1),
            calls=part.function.calls,
        )
        result.update(dict.fromkeys(("cov", "cov_x", "stderr", "dof", "undetermined")))
        if covariance := fields["covariance"]:
            unit, names = covariance["matrix"].reshape(shape[1], -1), covariance["undetermined"]
            is_scaled = np.isfinite(unit) & (unit != 0)
            scaled = np.multiply(unit, covariance["variance"], out=unit.copy(), where=is_scaled)
            result.update(cov=scaled, cov_x=unit, stderr=np.sqrt(np.diag(scaled)))
            result.update(dof=covariance["degrees_of_freedom"], undetermined=names)
            if names:
                result["message"] += "; the data do not determine "
                result["message"] += ", ".join(f"x[{index}]" for index in names)
        return result
