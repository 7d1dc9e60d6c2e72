"""What a solve reports, during and after."""

from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from ._functions import Vector
from ._sensitivity import Sensitivity, sensitivity


class ConflictMember(TypedDict):
    """One side of a constraint, or one bound of a variable."""

    index: int
    name: str
    relation: str
    value: float
    weight: float


class Conflict(TypedDict):
    """Linear constraints and bounds that no point meets together."""

    constraints: list[ConflictMember]
    bounds: list[ConflictMember]
    irreducible: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalSolution:
    """One of the distinct solutions that several starts have found. It can be a warm start."""

    objective: float
    status: str
    """optimal or acceptable."""
    count: int
    """How many starts ended here."""
    start: int
    """The first that did. The problem's own is 0."""
    x: Vector
    y: Vector
    z: Vector

    def __getitem__(self, name: str) -> Any:
        """As `minimize` reads a warm start."""
        return vars(self)[name]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The end of a solve, with the fields of `arcnlp solve --json`.

    At a solution, grad f + J'y - z = 0. The residuals are max norms in the problem's own units.
    """

    problem: str
    """The model's name."""
    n: int
    """The number of variables."""
    m: int
    """The number of constraints."""
    method: str
    """The method that ran."""
    backend: str
    """What evaluated the model: native or cutest."""
    status: str
    """optimal, acceptable, infeasible, unbounded, iteration_limit, time_limit, interrupted,
    evaluation_error or numerical_failure."""
    success: bool
    """Whether the status is optimal or acceptable."""
    message: str | None
    """Why it ended so, where the status alone does not tell."""
    objective: float
    """f(x)."""
    iterations: int
    factorizations: int
    objective_evaluations: int
    gradient_evaluations: int
    hessian_evaluations: int
    constraint_violation: float
    """How far x or c(x) lies outside its bounds."""
    dual_infeasibility: float
    """The largest entry of grad f + J'y - z."""
    complementarity: float
    """The largest product of a multiplier and the distance to its bound."""
    load_seconds: float
    seconds: float
    """Wall-clock time of the solve, of which the next four are parts."""
    evaluation_seconds: float
    analysis_seconds: float
    factorization_seconds: float
    linear_solve_seconds: float
    x: Vector
    """The variables."""
    y: Vector
    """The multipliers of the constraints."""
    z: Vector
    """The multipliers of the bounds, in a minimisation positive at a lower one."""
    ray: Vector | None
    """If unbounded, a direction in which the objective keeps improving."""
    certificate: Vector | None
    """If infeasible, the weight of each constraint in the conflict."""
    hessian: str
    """Where second derivatives came from: exact, quasi-newton or differences."""
    hints: list[str]
    """After a failure, what stands in the way and what to try."""
    conflict: Conflict | None = None
    """If linear constraints conflict, a set of them and of bounds of which none can be spared."""
    starts: int = 1
    """How many starts ran. The fields above are those of the best."""
    solutions: list[LocalSolution] | None = None
    """With several starts, the distinct solutions, the best first. A better one may exist."""
    failures: dict[str, int] | None = None
    """With several starts, how many ended in each status that is no solution."""

    def sensitivity(self) -> Sensitivity:
        """Factorises at this solution, from which its derivatives follow."""
        return sensitivity(self)

    def __repr__(self) -> str:
        lines = {
            "problem": f"{self.problem} (n = {self.n}, m = {self.m})",
            "status": f"{self.status} ({self.message})" if self.message else self.status,
            "objective": f"{self.objective:.11g}",
            "constraint_violation": f"{self.constraint_violation:.1e}",
            "dual_infeasibility": f"{self.dual_infeasibility:.1e}",
            "iterations": f"{self.iterations} of {self.method}, in {self.seconds:.3g} s",
            **{name: brief(getattr(self, name)) for name in "xyz"},
        }
        if self.solutions is not None:
            lines["solutions"] = f"{len(self.solutions)} distinct ones from {self.starts} starts"
        lines.update(hint.partition(": ")[::2] for hint in self.hints)
        return table(lines)


@dataclass(frozen=True, eq=False, kw_only=True)
class Iteration:
    """The state after a step, as a callback of `solve` gets it. Its arrays are safe to keep."""

    number: int
    """Steps taken so far: 0 at the start."""
    objective: float
    primal_infeasibility: float
    """The method's own measure, which may be scaled."""
    dual_infeasibility: float
    """The method's own measure, which may be scaled."""
    barrier: float
    step_norm: float
    regularization: float
    """What was added to the Hessian's diagonal."""
    primal_step: float
    dual_step: float
    trials: int
    """Trial points of the search."""
    kind: str
    """The path of the step, such as start, line, arc or restoration."""
    x: Vector
    """The current point. Empty with the LP methods."""
    y: Vector
    """The multipliers of the constraints. Empty but with arc and line."""
    z: Vector
    """The multipliers of the bounds, likewise."""


def brief(values: Vector) -> str:
    return np.array2string(values, precision=6, threshold=8, max_line_width=200)


def table(lines: dict[str, str]) -> str:
    width = max(map(len, lines), default=0)
    return "\n".join(f"{name:>{width}}: {text}" for name, text in lines.items())
