//! How a solve ended.

use std::fmt;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The optimality conditions hold to the tolerance.
    Optimal,
    /// They hold to a looser tolerance, and no more progress was possible.
    Acceptable,
    /// The bounds cross, or the violation has a local minimum above zero.
    Infeasible,
    /// The objective improves without limit.
    Unbounded,
    /// The iteration limit was reached.
    IterationLimit,
    /// The time limit was reached.
    TimeLimit,
    /// The observer stopped the run.
    Interrupted,
    /// A function gave NaN or infinity where no shorter step could avoid it.
    EvaluationError,
    /// The method could make no more progress.
    NumericalFailure,
}

impl Status {
    /// The name in JSON and result files, such as `iteration_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Acceptable => "acceptable",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::EvaluationError => "evaluation_error",
            Self::NumericalFailure => "numerical_failure",
        }
    }

    /// Whether it says something of the problem, which an answer can prove.
    pub(crate) fn is_claim(self) -> bool {
        self.is_converged() || matches!(self, Self::Infeasible | Self::Unbounded)
    }

    pub(crate) fn is_converged(self) -> bool {
        matches!(self, Self::Optimal | Self::Acceptable)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
