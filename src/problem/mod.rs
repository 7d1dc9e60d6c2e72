//! The [`Problem`] trait, and views of a problem.

pub(crate) mod derivatives;
mod expressions;
mod factors;
mod forward;
mod layout;
mod linear;
mod residuals;
mod standard;
mod structure;

use derivatives::Differencing;
pub(crate) use expressions::{Definition, Expressions, Extension, Frame, NearestKink};
pub(crate) use factors::Factors;
pub(crate) use forward::forward;
pub(crate) use layout::{Bound, Layout};
pub(crate) use linear::LinearData;
pub(crate) use residuals::{ROUNDING, Residuals};
pub(crate) use standard::StandardForm;
pub(crate) use structure::Structure;

/// Minimise f(x) subject to cl ≤ c(x) ≤ cu and xl ≤ x ≤ xu.
///
/// The Lagrangian is L = f + yᵀc, and at a solution ∇f + Jᵀy − z = 0.
///
/// - Indices start at 0. A bound of magnitude 1e20 or more on its own side is no bound.
/// - Sparsity patterns never change. An entry may appear twice, and its values then add up.
/// - Each evaluation overwrites its whole buffer. Where a function is undefined, write NaN.
pub trait Problem {
    /// The number of variables, n.
    fn variable_count(&self) -> usize;

    /// The number of constraints, m, not counting bounds on variables.
    fn constraint_count(&self) -> usize;

    /// Writes xl and xu. The buffers arrive filled with −∞ and +∞.
    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]);

    /// Writes cl and cu, equal for an equality. The buffers arrive filled with −∞ and +∞.
    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]);

    /// Writes the starting point. The buffer arrives filled with 0.
    fn start(&self, x: &mut [f64]);

    /// The (constraint, variable) position of each Jacobian entry, in any order.
    fn jacobian_pattern(&self) -> Vec<(usize, usize)>;

    /// The position of each entry of the Hessian of L. An off-diagonal pair appears once, in
    /// either triangle. An empty pattern declares a linear program, unless
    /// [`has_hessian`](Self::has_hessian) is false or the first derivatives are seen to vary.
    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// f(x).
    fn objective(&mut self, x: &[f64]) -> f64;

    /// Writes ∇f(x), dense.
    fn gradient(&mut self, _x: &[f64], gradient: &mut [f64]) {
        gradient.fill(f64::NAN);
    }

    /// Writes c(x).
    fn constraints(&mut self, x: &[f64], values: &mut [f64]);

    /// Writes the Jacobian of c at x, in the order of [`jacobian_pattern`](Self::jacobian_pattern).
    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.fill(f64::NAN);
    }

    /// Writes `objective_weight` ∇²f(x) + Σ yⱼ ∇²cⱼ(x), in the order of
    /// [`hessian_pattern`](Self::hessian_pattern).
    fn hessian(&mut self, _x: &[f64], _objective_weight: f64, _y: &[f64], values: &mut [f64]) {
        values.fill(f64::NAN);
    }

    /// If false, [`hessian`](Self::hessian) is never called, and a solve takes the
    /// [`HessianMode`](crate::HessianMode) that suits the problem's structure.
    fn has_hessian(&self) -> bool {
        true
    }

    /// If false, [`hessian_pattern`](Self::hessian_pattern) is never called. A problem that knows
    /// the pattern but not the values says true here, which makes differences cheaper.
    fn has_hessian_pattern(&self) -> bool {
        self.has_hessian()
    }

    /// If false, [`gradient`](Self::gradient) is never called, and ∇f comes from differences of f.
    fn has_gradient(&self) -> bool {
        true
    }

    /// If false, [`jacobian`](Self::jacobian) is never called, and the entries of its pattern come
    /// from differences of c.
    fn has_jacobian(&self) -> bool {
        true
    }

    /// Steps or a noise level for differences, and single constraints that need them.
    fn differencing(&self) -> Differencing {
        Differencing::default()
    }

    /// Evaluates at the points of differences, which do not depend on each other: override this to
    /// work in parallel. `points` holds them one after another, and `objectives` and `constraints`
    /// get their values likewise. Either is empty if it is not wanted, and only the constraints
    /// that are differenced are read.
    fn sample(&mut self, points: &[f64], objectives: &mut [f64], constraints: &mut [f64]) {
        let (n, m) = (self.variable_count(), self.constraint_count());
        let mut rows = constraints.chunks_exact_mut(m.max(1));
        for (k, x) in points.chunks_exact(n.max(1)).enumerate() {
            if let Some(value) = objectives.get_mut(k) {
                *value = self.objective(x);
            }
            if let Some(values) = rows.next() {
                self.constraints(x, values);
            }
        }
    }

    /// Is told each gradient that differences give, which the Python package reports.
    #[doc(hidden)]
    fn hear_gradient(&mut self, _x: &[f64], _gradient: &[f64]) {}

    /// Writes a bound on the noise of f and of each constraint near the latest gradient's point,
    /// and returns true. If they are exact to rounding, it writes nothing and returns false.
    #[doc(hidden)]
    fn value_errors(&self, _objective: &mut f64, _constraints: &mut [f64]) -> bool {
        false
    }

    /// Whether [`hessian`](Self::hessian) works though [`has_hessian`](Self::has_hessian) is false,
    /// for when a model of it fails.
    #[doc(hidden)]
    fn has_costly_hessian(&self) -> bool {
        false
    }

    /// Makes later derivatives more exact, at a higher cost. False if it cannot.
    #[doc(hidden)]
    fn refine_derivatives(&mut self) -> bool {
        false
    }

    /// Writes a bound on the error of each entry of the latest gradient and Jacobian (in pattern
    /// order), and returns true. If they are exact to rounding, it writes nothing and returns false.
    #[doc(hidden)]
    fn derivative_errors(&self, _gradient: &mut [f64], _jacobian: &mut [f64]) -> bool {
        false
    }

    /// Whether f is to be maximised. Results keep the sign of f, and ∇f + Jᵀy − z = 0 still holds.
    fn is_maximization(&self) -> bool {
        false
    }

    /// Whether a constraint is known to be linear. This saves work; `false` is always safe.
    fn constraint_is_linear(&self, _index: usize) -> bool {
        false
    }

    /// Whether f is known to be a polynomial of degree 2 at most. If the constraints are all linear
    /// too, the derivatives need only one evaluation. `false` is always safe.
    fn objective_is_quadratic(&self) -> bool {
        false
    }

    /// A positive factor that brings the objective to a size near 1, if the model knows one.
    fn objective_scaling(&self) -> Option<f64> {
        None
    }

    /// A positive factor that brings a variable to a size near 1, if the model knows one.
    fn variable_scaling(&self, _index: usize) -> Option<f64> {
        None
    }

    /// A positive factor that brings a constraint's terms to a size near 1, if the model knows one.
    fn constraint_scaling(&self, _index: usize) -> Option<f64> {
        None
    }

    /// A variable's name, for messages.
    fn variable_name(&self, _index: usize) -> Option<String> {
        None
    }

    /// A constraint's name, for messages.
    fn constraint_name(&self, _index: usize) -> Option<String> {
        None
    }

    /// Why a function was undefined at the latest point, if the problem knows. For messages.
    fn evaluation_failure(&self) -> Option<String> {
        None
    }

    /// The formulas of a file, if a solve may have to rewrite them.
    #[doc(hidden)]
    fn expressions(&self) -> Option<&dyn Expressions> {
        None
    }
}

/// "variable X3", or "variable 2" if it has no name.
pub(crate) fn describe_variable(problem: &dyn Problem, index: usize) -> String {
    let name = problem.variable_name(index);
    format!("variable {}", name.unwrap_or_else(|| index.to_string()))
}

/// "constraint C3", or "constraint 2" if it has no name.
pub(crate) fn describe_constraint(problem: &dyn Problem, index: usize) -> String {
    let name = problem.constraint_name(index);
    format!("constraint {}", name.unwrap_or_else(|| index.to_string()))
}
