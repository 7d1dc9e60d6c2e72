"""Follows the iterates of `minimize`, for a callback and for a solve that is cut short."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._assembly import Assembly, inside
from ._functions import Function, Run, Vector
from ._optimize_result import new_result
from ._patterns import PatternGrew
from ._remembered import BudgetSpent
from ._scipy_options import Choices

DEFAULT_ITERATIONS = 3000


def adapt(callback: Function, heeds_true: bool) -> Function:
    """Gives each of SciPy's three forms of callback as one that takes the state."""
    try:
        parameters = inspect.signature(callback).parameters
    except (TypeError, ValueError):
        parameters = inspect.Signature().parameters
    if set(parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state) is True and heeds_true
    positional = [p for p in parameters.values() if p.kind < p.VAR_POSITIONAL]
    if sum(parameter.default is parameter.empty for parameter in positional) == 2:
        return lambda state: callback(state.x, state)

    def with_point(state: Any) -> None:
        callback(state.x)

    return with_point


def ends(callback: Function, state: Any) -> bool:
    try:
        return bool(callback(state))
    except StopIteration:
        return True


class Progress:
    """A solve goes on from the latest iterate if a pattern grows, and ends there with the budget."""

    def __init__(
        self, assembly: Assembly, x: Vector, callback: Function | None, choices: Choices
    ) -> None:
        self.assembly, self.x, self.choices = assembly, x, choices
        self.callback = callback and adapt(callback, choices.method in (None, "trust-constr"))
        self.earlier = self.steps = 0
        self.latest: dict[str, Any] | None = None
        self.points = [x.copy()]

    def run(self, options: _core.Options, warm: Mapping[str, Any] | None) -> dict[str, Any]:
        assembly, choices, start = self.assembly, self.choices, self.x
        limit = int(float(options.get("max_iter") or DEFAULT_ITERATIONS))
        assembly.counted.budget = choices.budget
        is_followed = self.callback or choices.returns_all or choices.budget < np.inf
        run = Run(options, callback=self.observe if is_followed or assembly.may_grow() else None)
        run.search = choices.search
        if warm is not None:
            run.y, run.z = warm["y"], warm["z"]
        while True:
            try:
                fields = _core.Solver().solve_functions(assembly.functions(self.x), run)
            except PatternGrew:
                if run.search:
                    # The starts depend on the first, so all run again.
                    self.x = start
                    continue
                self.earlier = self.steps
                options.set("max_iter", str(max(limit - self.steps, 0)))
            except BudgetSpent:
                return self.cut_short()
            else:
                fields["iterations"] += self.earlier
                return fields

    def observe(self, fields: dict[str, Any]) -> bool:
        self.latest = fields
        if fields["number"] == 0:
            return False
        self.x, self.steps = fields["x"], self.earlier + fields["number"]
        if self.choices.returns_all:
            self.points.append(self.x)
        if self.callback is None:
            return False
        state = new_result(x=self.x.copy(), fun=fields["objective"], nit=self.steps)
        state.update(
            niter=self.steps, y=fields["y"], z=fields["z"], nfev=self.assembly.counted.calls
        )
        if len(self.x):
            state.update(constr_violation=self.assembly.violation(self.x))
        return ends(self.callback, state)

    def cut_short(self) -> dict[str, Any]:
        """The latest iterate, or the first point if the budget ended before its gradient."""
        assembly, latest = self.assembly, self.latest
        if latest is None or len(latest["x"]) == 0:
            known = ((k, v) for k, v in assembly.value.results.items() if isinstance(v, float))
            key, value = next(known, (inside(self.x, *assembly.bounds).tobytes(), np.nan))
            latest = {"x": np.frombuffer(key).copy(), "objective": value}
        y, z = latest.get("y", ()), latest.get("z", ())
        return {
            "status": "iteration_limit",
            "success": False,
            "message": f"the budget of {self.choices.budget:g} evaluations is spent",
            "hints": [],
            "objective": latest["objective"],
            "x": latest["x"],
            "y": y if len(z) else np.zeros(assembly.m),
            "z": z if len(z) else np.zeros(assembly.n),
            "iterations": self.steps,
            "constraint_violation": assembly.violation(latest["x"]),
            "dual_infeasibility": latest.get("dual_infeasibility", np.nan),
        }
