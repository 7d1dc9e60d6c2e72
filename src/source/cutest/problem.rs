//! An open CUTEst problem as a [`Problem`]. A failed evaluation becomes NaN.

use crate::problem::Problem;

pub(crate) struct CutestProblem {
    open: cutest_sys::Problem,
    /// A method that asks for f nearly always wants c next, and `cfn` gives both in one pass. This
    /// is the point of that pass, or empty.
    x: Vec<f64>,
    c: Vec<f64>,
}

impl CutestProblem {
    pub(super) fn new(open: cutest_sys::Problem) -> Self {
        Self {
            x: Vec::with_capacity(open.description().x.len()),
            c: vec![0.0; open.description().y.len()],
            open,
        }
    }
}

impl Problem for CutestProblem {
    fn variable_count(&self) -> usize {
        self.open.description().x.len()
    }

    fn constraint_count(&self) -> usize {
        self.open.description().y.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.open.description().x_lower);
        upper.copy_from_slice(&self.open.description().x_upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.copy_from_slice(&self.open.description().c_lower);
        upper.copy_from_slice(&self.open.description().c_upper);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.open.description().x);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.open.jacobian_pattern()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.open.hessian_pattern()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.x.clear();
        let both = self.open.values(x, &mut self.c);
        // The fault may lie with a constraint alone.
        (both.inspect(|_| self.x.extend_from_slice(x)))
            .or_else(|_| self.open.objective(x))
            .unwrap_or(f64::NAN)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.open
            .gradient(x, gradient)
            .unwrap_or_else(|_| gradient.fill(f64::NAN));
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        if self.x == x {
            return values.copy_from_slice(&self.c);
        }
        self.open
            .constraints(x, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.open
            .jacobian(x, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        match objective_weight {
            1.0 => self.open.lagrangian_hessian(x, y, values),
            _ => self.open.hessian(x, objective_weight, y, values),
        }
        .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.open.description().is_linear[index]
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.open.variable_name(index)
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.open.constraint_name(index)
    }
}
