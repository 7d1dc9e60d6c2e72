//! Evaluates the functions that are differenced together, at many points in one call.

use crate::problem::Problem;

/// A batch holds about this many numbers.
const MOST_NUMBERS: usize = 1_000_000;

/// Its rows are the objective, if that is among its functions, and then the constraints.
pub(super) struct Sampler {
    pub has_objective: bool,
    pub constraint_count: usize,
    n: usize,
    points: Vec<f64>,
    objectives: Vec<f64>,
    constraints: Vec<f64>,
}

impl Sampler {
    pub fn new(n: usize, has_objective: bool, constraint_count: usize) -> Self {
        Self {
            has_objective,
            constraint_count,
            n,
            points: Vec::new(),
            objectives: Vec::new(),
            constraints: Vec::new(),
        }
    }

    pub fn row_count(&self) -> usize {
        usize::from(self.has_objective) + self.constraint_count
    }

    /// How many points a batch should have at most.
    pub fn capacity(&self) -> usize {
        MOST_NUMBERS / (self.n + self.row_count())
    }

    pub fn clear(&mut self) {
        self.points.clear();
    }

    /// Adds a copy of x to the batch, for the caller to move.
    pub fn push(&mut self, x: &[f64]) -> &mut [f64] {
        let first = self.points.len();
        self.points.extend_from_slice(x);
        &mut self.points[first..]
    }

    pub fn evaluate(&mut self, problem: &mut dyn Problem) {
        let count = self.points.len() / self.n;
        (self.objectives).resize(count * usize::from(self.has_objective), 0.0);
        self.constraints.resize(count * self.constraint_count, 0.0);
        problem.sample(&self.points, &mut self.objectives, &mut self.constraints);
    }

    pub fn point(&self, point: usize) -> &[f64] {
        &self.points[point * self.n..][..self.n]
    }

    pub fn value(&self, point: usize, row: usize) -> f64 {
        match row.checked_sub(usize::from(self.has_objective)) {
            Some(constraint) => self.constraints[point * self.constraint_count + constraint],
            None => self.objectives[point],
        }
    }
}
