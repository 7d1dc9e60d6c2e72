//! The library never prints: it reports to an observer.

use std::ops::ControlFlow;

/// Watches a solve, and may stop it. A closure that takes an [`Iteration`] is an observer.
pub trait Observer {
    /// Called at the start and after each step. `Break` ends the solve as
    /// [`Interrupted`](crate::Status::Interrupted), at the current point.
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()>;

    /// Called with a remark for a log, such as a change of strategy.
    fn note(&mut self, _text: &str) {}
}

impl<F: FnMut(&Iteration<'_>) -> ControlFlow<()>> Observer for F {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        self(iteration)
    }
}

/// The state after a step. Residuals are the method's own measures, which may be scaled.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Iteration<'a> {
    /// Steps taken so far: 0 at the start.
    pub number: usize,
    /// f(x).
    pub objective: f64,
    /// The largest constraint residual.
    pub primal_infeasibility: f64,
    /// The largest entry of the gradient of the Lagrangian.
    pub dual_infeasibility: f64,
    /// The barrier parameter or duality measure, or 0 if the method has none.
    pub barrier: f64,
    /// The largest entry of the search direction.
    pub step_norm: f64,
    /// What was added to the Hessian's diagonal.
    pub regularization: f64,
    /// The primal step length, or the angle on an ellipse.
    pub primal_step: f64,
    /// The dual step length, or the angle on an ellipse.
    pub dual_step: f64,
    /// Trial points of the search.
    pub trials: usize,
    /// The path that the step followed.
    pub kind: StepKind,
    /// The current point. Empty while the method works on a presolved problem.
    pub x: &'a [f64],
    /// The constraint multipliers, as in a [`Solution`](crate::Solution). Only `arc`, `line`
    /// and `qp` give them, and with other methods this is empty.
    pub y: &'a [f64],
    /// The bound multipliers, likewise. That of a fixed variable is 0 until the end.
    pub z: &'a [f64],
}

/// The path that a step followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// No step: this is a starting point.
    #[default]
    Start,
    /// A straight line.
    Line,
    /// An arc.
    Arc,
    /// A line with a second-order correction of the constraints.
    Corrected,
    /// A step on trust, which no method takes any more.
    Watchdog,
    /// A step that reduces the constraint violation alone.
    Restoration,
    /// A step that uses negative curvature.
    Curvature,
}

impl StepKind {
    /// The word in the iteration log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Line => "line",
            Self::Arc => "arc",
            Self::Corrected => "corrected",
            Self::Watchdog => "watchdog",
            Self::Restoration => "restoration",
            Self::Curvature => "curvature",
        }
    }
}
