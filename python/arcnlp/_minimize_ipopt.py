"""cyipopt's variant of SciPy's way of stating a problem."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._constraints import as_arguments, read_bounds, read_constraints
from ._core import EvaluationError
from ._cyipopt import INF, bound_multipliers, code
from ._functions import Vector, as_array, as_text, make_options, read_start
from ._minimize import Statement
from ._optimize_result import old_style_multipliers, old_style_rows
from ._scipy_options import translate


def minimize_ipopt(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    method: str | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[Any, Any] | None = None,
) -> Any:
    """`minimize` with the arguments of cyipopt's function of this name.

    kwargs go to fun, jac, hess and hessp, and a constraint's "kwargs" to its functions. bounds may
    be one pair for all variables. The result is that of `minimize`, with Ipopt's code as its
    status, and with cyipopt's `info`. The file ipopt.opt, if there is one, overrides the options.
    """

    def bound(function: Any, keywords: Mapping[str, Any] | None) -> Any:
        return partial(function, **keywords) if keywords and callable(function) else function

    def with_keywords(item: Any) -> Any:
        if not isinstance(item, Mapping):
            return item
        return {name: bound(value, item.get("kwargs")) for name, value in item.items()}

    is_single = isinstance(constraints, Mapping) or hasattr(constraints, "lb")
    items = [with_keywords(item) for item in ([constraints] if is_single else constraints or ())]
    fun, jac, hess, hessp = (bound(function, kwargs) for function in (fun, jac, hess, hessp))
    if isinstance(bounds, list | tuple) and all(np.ndim(side) == 0 for side in bounds):
        bounds = [bounds]
    settings = {as_text(name): value for name, value in (options or {}).items()}
    if "disp" in settings:
        settings["print_level"] = int(settings.pop("disp"))
    choices = translate(method, tol, hess, settings)
    start, blocks = read_start(x0), read_constraints(items)
    given = make_options(choices.settings).with_file()
    for block in blocks:
        block.lower, block.upper = finite_sides(block.lower, block.upper)
    if bounds is not None:
        bounds = np.column_stack(finite_sides(*read_bounds(bounds, len(start))))
    statement = Statement(fun, as_arguments(args), jac, hess, hessp, blocks)
    result, assembly = statement.solve(start, bounds, callback, (choices, given))
    result["status"] = code(result.ending, given)
    sense = np.copysign(1.0, float(given.get("obj_scaling_factor") or 1))
    (rows, signs, sides), values = old_style_rows(assembly), np.full(assembly.m, np.nan)
    with suppress(EvaluationError):
        values = assembly.constraints(result.x)
    result["info"] = {
        "x": result.x,
        "g": signs * (values[rows] - sides),
        "obj_val": result.fun,
        "mult_g": old_style_multipliers(assembly, result.y, sense)[0],
        **bound_multipliers(result.z, sense),
        "status": result.status,
        "status_msg": result.message.encode(),
    }
    return result


def finite_sides(lower: ArrayLike, upper: ArrayLike) -> tuple[Vector, Vector]:
    """For Ipopt, NaN and whatever lies beyond 1e19 are no bound."""
    low, high = as_array(lower, "a lower bound"), as_array(upper, "an upper bound")
    return np.where(low > -INF, low, -np.inf), np.where(high < INF, high, np.inf)
