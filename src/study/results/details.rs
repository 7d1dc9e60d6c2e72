//! What the papers' tables need of a run beyond the columns of a result file.

use serde::{Deserialize, Serialize};

use crate::method::{Iteration, StepKind};
use crate::solve::Solution;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Details {
    /// The rows and columns that presolve left, if the stopping test speaks of those alone.
    pub presolved: Option<(usize, usize)>,
    pub last_direction: Option<f64>,
    /// Over all steps: the trial points, the steps of length 1, and those along negative curvature.
    pub trials: usize,
    pub unit_steps: usize,
    pub curvature_steps: usize,
}

impl Details {
    pub fn count(&mut self, iteration: &Iteration<'_>) {
        self.trials += iteration.trials;
        self.unit_steps += usize::from(iteration.primal_step == 1.0);
        self.curvature_steps += usize::from(iteration.kind == StepKind::Curvature);
    }

    pub(super) fn record(&mut self, solution: &Solution) {
        self.presolved = solution.presolved;
        self.last_direction = solution.last_direction;
    }
}
