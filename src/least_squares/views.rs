//! A fit's residuals and its constraints, each as a [`Problem`] with no objective.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use super::LeastSquares;
use crate::method::{Iteration, Observer};
use crate::problem::derivatives::Differencing;
use crate::problem::{Problem, Structure};

/// The differences hold the model for its residuals, and the cost for its loss.
pub(super) type Shared<'a> = RefCell<&'a mut dyn LeastSquares>;

pub(super) struct ResidualView<'a, 'model> {
    model: &'a Shared<'model>,
    start: Vec<f64>,
    /// The evaluations of the residuals.
    calls: &'a Cell<usize>,
}

impl<'a, 'model> ResidualView<'a, 'model> {
    pub fn new(model: &'a Shared<'model>, calls: &'a Cell<usize>) -> Self {
        let start = model.borrow().start();
        Self {
            model,
            start,
            calls,
        }
    }
}

impl Problem for ResidualView<'_, '_> {
    fn variable_count(&self) -> usize {
        self.start.len()
    }

    fn constraint_count(&self) -> usize {
        self.model.borrow().residual_count()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.model.borrow().bounds(lower, upper);
    }

    fn constraint_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let (n, m) = (self.start.len(), self.constraint_count());
        let all = || (0..m * n).map(|k| (k / n, k % n)).collect();
        self.model.borrow().jacobian_pattern().unwrap_or_else(all)
    }

    fn objective(&mut self, _x: &[f64]) -> f64 {
        0.0
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.calls.update(|calls| calls + 1);
        self.model.borrow_mut().residuals(x, values);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.model.borrow_mut().jacobian(x, values);
    }

    fn has_jacobian(&self) -> bool {
        self.model.borrow().has_jacobian()
    }

    fn differencing(&self) -> Differencing {
        self.model.borrow().differencing()
    }

    fn sample(&mut self, points: &[f64], _objectives: &mut [f64], constraints: &mut [f64]) {
        let n = self.start.len();
        self.calls.update(|calls| calls + points.len() / n);
        self.model.borrow_mut().sample(n, points, constraints);
    }
}

/// The constraints of a problem, if there is one, with the fit's own start and bounds.
pub(super) struct ConstraintView<'a, 'rows> {
    rows: Option<&'rows mut dyn Problem>,
    data: &'a Structure,
}

impl<'a, 'rows> ConstraintView<'a, 'rows> {
    pub fn new(rows: Option<&'rows mut dyn Problem>, data: &'a Structure) -> Self {
        Self { rows, data }
    }

    fn ask<T: Default>(&self, question: impl FnOnce(&dyn Problem) -> T) -> T {
        self.rows
            .as_ref()
            .map(|rows| question(*rows))
            .unwrap_or_default()
    }

    fn evaluate(&mut self, action: impl FnOnce(&mut dyn Problem)) {
        if let Some(rows) = &mut self.rows {
            action(*rows);
        }
    }
}

impl Problem for ConstraintView<'_, '_> {
    fn variable_count(&self) -> usize {
        self.data.n
    }

    fn constraint_count(&self) -> usize {
        self.ask(|rows| rows.constraint_count())
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.data.x_lower);
        upper.copy_from_slice(&self.data.x_upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.ask(|rows| rows.constraint_bounds(lower, upper));
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.data.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.ask(|rows| rows.jacobian_pattern())
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.ask(|rows| rows.hessian_pattern())
    }

    fn objective(&mut self, _x: &[f64]) -> f64 {
        0.0
    }

    fn gradient(&mut self, _x: &[f64], gradient: &mut [f64]) {
        gradient.fill(0.0);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.evaluate(|rows| rows.constraints(x, values));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.evaluate(|rows| rows.jacobian(x, values));
    }

    fn hessian(&mut self, x: &[f64], _objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.evaluate(|rows| rows.hessian(x, 0.0, y, values));
    }

    fn has_hessian(&self) -> bool {
        self.rows.as_ref().is_none_or(|rows| rows.has_hessian())
    }

    fn has_hessian_pattern(&self) -> bool {
        self.rows
            .as_ref()
            .is_none_or(|rows| rows.has_hessian_pattern())
    }

    fn has_jacobian(&self) -> bool {
        self.rows.as_ref().is_none_or(|rows| rows.has_jacobian())
    }

    fn differencing(&self) -> Differencing {
        self.ask(|rows| rows.differencing())
    }

    fn sample(&mut self, points: &[f64], _objectives: &mut [f64], constraints: &mut [f64]) {
        self.evaluate(|rows| rows.sample(points, &mut [], constraints));
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.ask(|rows| rows.constraint_is_linear(index))
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.ask(|rows| rows.constraint_name(index))
    }
}

/// Numbers the iterations of a run that goes on from another.
pub(super) struct Continued<'a> {
    pub inner: &'a mut dyn Observer,
    pub steps: usize,
}

impl Observer for Continued<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        if iteration.number == 0 && self.steps > 0 {
            return ControlFlow::Continue(());
        }
        self.inner.iteration(&Iteration {
            number: iteration.number + self.steps,
            ..*iteration
        })
    }

    fn note(&mut self, text: &str) {
        self.inner.note(text);
    }
}
