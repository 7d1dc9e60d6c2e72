//! A tiny problem that takes a method through its first-call costs, and tries out Ipopt's options.

use crate::problem::Problem;

/// Minimise x₀² + x₁² subject to x₀ + x₁ ≥ 1 and x ≥ 0.
pub(crate) struct WarmUp;

impl WarmUp {
    pub const ITERATIONS: usize = 2;
}

impl Problem for WarmUp {
    fn variable_count(&self) -> usize {
        2
    }

    fn constraint_count(&self) -> usize {
        1
    }

    fn variable_bounds(&self, lower: &mut [f64], _upper: &mut [f64]) {
        lower.fill(0.0);
    }

    fn constraint_bounds(&self, lower: &mut [f64], _upper: &mut [f64]) {
        lower.fill(1.0);
    }

    fn start(&self, x: &mut [f64]) {
        x.fill(1.0);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (0, 1)]
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (1, 1)]
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        x[0] * x[0] + x[1] * x[1]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&[2.0 * x[0], 2.0 * x[1]]);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values[0] = x[0] + x[1];
    }

    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.fill(1.0);
    }

    fn hessian(&mut self, _x: &[f64], objective_weight: f64, _y: &[f64], values: &mut [f64]) {
        values.fill(2.0 * objective_weight);
    }
}
