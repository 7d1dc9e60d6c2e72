//! The coefficients of a problem whose Hessian pattern is empty.

use super::{Problem, Structure};

/// f(x) = costsᵀx + constant, and c(x) = Jx + offsets.
pub(crate) struct LinearData {
    pub costs: Vec<f64>,
    pub constant: f64,
    /// In the order of the Jacobian's pattern.
    pub jacobian: Vec<f64>,
    pub offsets: Vec<f64>,
}

impl LinearData {
    /// Evaluates at the origin, where no rounding error enters the constants. `None` if a value is
    /// not finite.
    pub fn of(problem: &mut dyn Problem, data: &Structure) -> Option<Self> {
        let origin = vec![0.0; data.n];
        let mut linear = Self {
            costs: vec![0.0; data.n],
            constant: problem.objective(&origin),
            jacobian: vec![0.0; data.jacobian.len()],
            offsets: vec![0.0; data.m],
        };
        problem.gradient(&origin, &mut linear.costs);
        if data.m > 0 {
            problem.constraints(&origin, &mut linear.offsets);
            problem.jacobian(&origin, &mut linear.jacobian);
        }
        let values = [&linear.costs, &linear.jacobian, &linear.offsets];
        let is_finite = values.into_iter().flatten().all(|value| value.is_finite());
        (is_finite && linear.constant.is_finite()).then_some(linear)
    }
}
