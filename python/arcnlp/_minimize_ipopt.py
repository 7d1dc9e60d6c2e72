"""cyipopt's variant of SciPy's way of stating a problem."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._constraints import read_constraints
from ._cyipopt import code
from ._functions import as_text
from ._minimize import minimize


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
    status, and with cyipopt's `info`.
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
    result = minimize(
        fun, x0, args, method, jac, hess, hessp, bounds, items, tol, callback, settings
    )
    result["status"] = code(result.ending, result.success)
    values = [np.ravel(block.function(result.x.copy())) for block in read_constraints(items)]
    result["info"] = {
        "x": result.x,
        "g": np.concatenate([np.empty(0), *values]),
        "obj_val": result.fun,
        "mult_g": result.y,
        "mult_x_L": np.maximum(result.z, 0.0),
        "mult_x_U": np.maximum(-result.z, 0.0),
        "status": result.status,
        "status_msg": result.message.encode(),
    }
    return result
