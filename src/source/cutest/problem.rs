//! An open CUTEst problem as a [`Problem`]. A failed evaluation becomes NaN.

use crate::problem::Problem;

pub(crate) struct CutestProblem(pub(super) cutest_sys::Problem);

impl Problem for CutestProblem {
    fn variable_count(&self) -> usize {
        self.0.description().x.len()
    }

    fn constraint_count(&self) -> usize {
        self.0.description().y.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.0.description().x_lower);
        upper.copy_from_slice(&self.0.description().x_upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.0.description().c_lower);
        upper.copy_from_slice(&self.0.description().c_upper);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.0.description().x);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.0.jacobian_pattern()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.0.hessian_pattern()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.0.objective(x).unwrap_or(f64::NAN)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.0
            .gradient(x, gradient)
            .unwrap_or_else(|_| gradient.fill(f64::NAN));
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.0
            .constraints(x, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.0
            .jacobian(x, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.0
            .hessian(x, objective_weight, y, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.0.description().is_linear[index]
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.0.variable_name(index)
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.0.constraint_name(index)
    }
}
