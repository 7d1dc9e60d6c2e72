//! A handle as a [`Problem`], for the length of one solve.

use arcnlp::Problem;

use crate::caller::Pattern;
use crate::handle::{Handle, Scaling};

pub(crate) struct Client<'a> {
    pub handle: &'a Handle,
    pub start: &'a [f64],
    pub scaling: Scaling,
    /// `None` if there is no Hessian to ask for.
    pub hessian_pattern: Option<Pattern>,
    /// Variables to fix, with their values.
    pub idle: Vec<(usize, f64)>,
}

impl Problem for Client<'_> {
    fn variable_count(&self) -> usize {
        self.start.len()
    }

    fn constraint_count(&self) -> usize {
        self.handle.bounds.borrow().g[0].len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.handle.bounds.borrow().x[0]);
        upper.copy_from_slice(&self.handle.bounds.borrow().x[1]);
        for &(i, value) in &self.idle {
            (lower[i], upper[i]) = (value, value);
        }
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.handle.bounds.borrow().g[0]);
        upper.copy_from_slice(&self.handle.bounds.borrow().g[1]);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(self.start);
    }

    fn jacobian_pattern(&self) -> Pattern {
        self.handle.caller.borrow().jacobian_pattern.clone()
    }

    fn hessian_pattern(&self) -> Pattern {
        self.hessian_pattern.clone().unwrap_or_default()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.handle.caller.borrow_mut().objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.handle.caller.borrow_mut().gradient(x, gradient);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(self.handle.caller.borrow_mut().constraints(x));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.handle.caller.borrow_mut().jacobian(x, values);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        if !values.is_empty() {
            (self.handle.caller.borrow_mut()).hessian(x, objective_weight, y, values);
        }
    }

    fn has_hessian(&self) -> bool {
        self.hessian_pattern.is_some()
    }

    fn objective_scaling(&self) -> Option<f64> {
        self.scaling.objective
    }

    fn variable_scaling(&self, index: usize) -> Option<f64> {
        self.scaling.variables.get(index).copied()
    }

    fn constraint_scaling(&self, index: usize) -> Option<f64> {
        self.scaling.constraints.get(index).copied()
    }
}
