//! A loaded problem, whatever its format.

use std::fmt;

use super::Backend;
use super::nl::Handover;
use crate::problem::Problem;

/// A problem that [`load`](crate::load) has read.
pub struct Model {
    name: String,
    backend: Backend,
    problem: Box<dyn Problem + Send>,
    handover: Handover,
}

impl Model {
    pub(super) fn new(
        name: &str,
        backend: Backend,
        problem: impl Problem + Send + 'static,
    ) -> Self {
        let (name, problem) = (name.to_owned(), Box::new(problem));
        Self {
            name,
            backend,
            problem,
            handover: Handover::default(),
        }
    }

    pub(super) fn with_handover(self, handover: Handover) -> Self {
        Self { handover, ..self }
    }

    /// What an .nl file gives besides the problem. Other formats give nothing.
    pub(crate) fn handover(&self) -> &Handover {
        &self.handover
    }

    /// Gives multipliers at `x` in the terms of the file, which lacks the rows that stand for its
    /// complementarity constraints.
    pub(crate) fn fold_multipliers(&mut self, x: &[f64], y: &mut Vec<f64>, z: &mut [f64]) {
        if self.handover.products.len() > 0 {
            let mut values = vec![0.0; y.len()];
            self.problem.constraints(x, &mut values);
            self.handover.products.fold(x, &values, y, z);
        }
    }

    /// The y and z that an .nl file gives for a [warm start](crate::Options::warm_start_from), if
    /// any of them is not 0.
    pub fn starting_multipliers(&self) -> Option<(&[f64], &[f64])> {
        let (y, z) = self.handover.multipliers.as_ref()?;
        Some((y, z))
    }

    /// The file's name without its ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What evaluates the problem, never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Model")
            .field("name", &self.name)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}

impl Problem for Model {
    fn variable_count(&self) -> usize {
        self.problem.variable_count()
    }

    fn constraint_count(&self) -> usize {
        self.problem.constraint_count()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.variable_bounds(lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.constraint_bounds(lower, upper);
    }

    fn start(&self, x: &mut [f64]) {
        self.problem.start(x);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.problem.jacobian_pattern()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.problem.hessian_pattern()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.problem.objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.problem.gradient(x, gradient);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.problem.constraints(x, values);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.problem.jacobian(x, values);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.problem.hessian(x, objective_weight, y, values);
    }

    fn is_maximization(&self) -> bool {
        self.problem.is_maximization()
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.problem.constraint_is_linear(index)
    }

    fn objective_is_quadratic(&self) -> bool {
        self.problem.objective_is_quadratic()
    }

    fn objective_scaling(&self) -> Option<f64> {
        self.problem.objective_scaling()
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        self.problem.variable_scaling(index)
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        self.problem.constraint_scaling(index)
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.problem.variable_name(index)
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.problem.constraint_name(index)
    }

    fn evaluation_failure(&self) -> Option<String> {
        self.problem.evaluation_failure()
    }
}
