"""SciPy's `curve_fit`, with constraints."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._functions import Function, Vector, as_array, wrong_shape
from ._least_squares import least_squares, read_box

NAN_POLICIES = (None, "raise", "omit")


@dataclass(slots=True)
class Misfit:
    """The residuals of a curve or their Jacobian, in units of the data's errors."""

    function: Function
    xdata: Any
    ydata: Vector | None
    """None for the Jacobian."""
    weights: Vector | None
    """1 / sigma for each point, or the inverse of the covariance's Cholesky factor."""

    def __call__(self, parameters: Vector) -> Any:
        values = self.function(self.xdata, *parameters)
        if self.ydata is not None:
            values = values - self.ydata
            if values.size != self.ydata.size:
                raise wrong_shape("f less ydata", values.shape, self.ydata.shape)
            values = values.ravel()
        if self.weights is None:
            return values
        if self.weights.ndim == 2:
            return self.weights @ values
        if self.ydata is not None:
            return values * self.weights
        is_sparse = hasattr(values, "tocoo")
        return (values.multiply if is_sparse else np.asarray(values).__mul__)(self.weights[:, None])


def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Callable[..., Any] | str | None = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Fits f(xdata, *parameters) to ydata, with the arguments of `scipy.optimize.curve_fit`.

    Args:
        f: The curve.
        xdata: What f takes first.
        ydata: The measurements.
        p0: The start. By default each parameter of f starts at 1, or within its bounds.
        sigma: The measurements' standard deviations, or their covariance matrix.
        absolute_sigma: Whether sigma is in the data's units. If not, only its ratios count.
        check_finite: Whether NaN or infinity in the data is an error, as it is by default.
        bounds: As for `least_squares`.
        method: Has no effect.
        jac: The Jacobian of f as jac(xdata, *parameters), or "jax". By default, differences.
        full_output: Whether to return a dictionary with nfev and fvec, a message and a code too.
        nan_policy: "raise", or "omit" to leave out the points with NaN.
        kwargs: For `least_squares`, such as constraints, loss and f_scale; or maxfev and epsfcn.

    Returns:
        The parameters, and their covariance with the active bounds and constraints held. The
        standard errors are the square roots of its diagonal. A parameter that the data do not
        determine has infinite entries, and a warning names it.

    Raises:
        ValueError: An argument or the data are wrong.
        RuntimeError: No fit was found. The message says why.
    """
    names = parameter_names(f)
    if p0 is None and not names:
        raise ValueError("the number of parameters cannot be told from f: give p0")
    start = default_start(*read_box(bounds, len(names))) if p0 is None else np.atleast_1d(p0)
    if "args" in kwargs:
        raise ValueError("curve_fit has no argument args")
    must_be_finite = nan_policy is None if check_finite is None else check_finite
    xdata, values, is_kept = read_data(xdata, ydata, must_be_finite, nan_policy)
    weights = None if sigma is None else read_weights(as_array(sigma, "sigma"), is_kept)
    if "maxfev" in kwargs:
        kwargs.setdefault("max_nfev", kwargs.pop("maxfev") or None)
    options = {"covariance": True, "noise": kwargs.pop("epsfcn", None)}
    options.update(kwargs.pop("options", None) or {})
    result = least_squares(
        Misfit(f, xdata, values, weights),
        start,
        Misfit(jac, xdata, None, weights) if callable(jac) else jac,
        bounds,
        method or "trf",
        options=options,
        **kwargs,
    )
    if not result.success:
        raise RuntimeError(f"Optimal parameters not found: {result.message}")
    if result.undetermined:
        listed = ", ".join(names[i] if i < len(names) else f"p[{i}]" for i in result.undetermined)
        warn(f"the data do not determine {listed}")
    elif result.dof == 0 and not absolute_sigma:
        warn("no measurement is left to show the size of the errors")
    covariance = result.cov_x if absolute_sigma else result.cov
    if full_output:
        details = {"nfev": result.calls, "fvec": result.fun}
        return result.x, covariance, details, result.message, result.status
    return result.x, covariance


def warn(reason: str) -> None:
    try:
        from scipy.optimize import OptimizeWarning as category
    except ImportError:
        category = UserWarning
    text = f"Covariance of the parameters could not be estimated: {reason}"
    warnings.warn(text, category, stacklevel=3)


def parameter_names(f: Function) -> list[str]:
    try:
        parameters = inspect.signature(f).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        parameter.name for parameter in parameters if parameter.kind < parameter.VAR_POSITIONAL
    ][1:]


def default_start(lower: Vector, upper: Vector) -> Vector:
    """SciPy's choice: midway between two bounds, 1 inside a single one, and else 1."""
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    low, high = np.where(has_lower, lower, 0.0), np.where(has_upper, upper, 0.0)
    below_upper = np.where(has_lower, (low + high) / 2, high - 1)
    return as_array(np.where(has_upper, below_upper, low + 1), "the start")


def read_data(
    xdata: Any, ydata: ArrayLike, must_be_finite: bool, nan_policy: str | None
) -> tuple[Any, Vector, Any]:
    """The data without the points that are left out, and for each point whether it is kept."""
    if nan_policy not in NAN_POLICIES:
        raise ValueError(f"nan_policy must be one of {NAN_POLICIES}, not {nan_policy!r}")
    arrays = {"ydata": as_array(ydata, "ydata")}
    if isinstance(xdata, list | tuple | np.ndarray):
        xdata = arrays["xdata"] = as_array(xdata, "xdata")
    values = arrays["ydata"]
    if values.size == 0:
        raise ValueError("ydata is empty")
    is_kept = np.ones(values.size, dtype=bool)
    for name, array in arrays.items():
        if must_be_finite and not np.isfinite(array).all():
            raise ValueError(f"{name} holds NaN or infinity")
        if nan_policy == "raise" and np.isnan(array).any():
            raise ValueError(f"{name} holds NaN")
        if nan_policy == "omit" and np.isnan(array).any():
            is_kept &= ~np.isnan(array).reshape(-1, values.size).any(axis=0)
    if not is_kept.all():
        return np.asarray(xdata)[..., is_kept], values[is_kept], is_kept
    return xdata, values, is_kept


def read_weights(sigma: Vector, is_kept: Any) -> Vector:
    count = len(is_kept)
    if sigma.size == 1 or sigma.shape == (count,):
        deviations = np.broadcast_to(sigma.ravel(), count)[is_kept]
        if not np.all(np.abs(deviations) > 0):
            raise ValueError("sigma holds 0 or NaN")
        return as_array(1.0 / deviations, "sigma")
    if sigma.shape != (count, count):
        raise wrong_shape("sigma", sigma.shape, (count,))
    try:
        factor = np.linalg.cholesky(sigma[np.ix_(is_kept, is_kept)])
    except np.linalg.LinAlgError as error:
        raise ValueError("sigma must be positive definite") from error
    return np.asarray(np.linalg.inv(factor), dtype=np.float64)
