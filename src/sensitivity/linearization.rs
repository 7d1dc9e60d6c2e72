//! The optimality conditions and their derivatives at one point, always for a minimisation.

use crate::error::Result;
use crate::linalg::vector::all_finite;
use crate::problem::derivatives::{Completed, Demand, HessianMode};
use crate::problem::{Problem, Structure, forward};

/// Variables come first in u and w, and then rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Linearization {
    /// x and y.
    pub u: Vec<f64>,
    /// ∇f + Jᵀy, which is z at a solution, and c.
    pub w: Vec<f64>,
    /// The Hessian of the Lagrangian and then the Jacobian, in the order of [`Source::pattern`].
    pub values: Vec<f64>,
    pub objective: f64,
    pub gradient: Vec<f64>,
}

impl Linearization {
    pub fn is_finite(&self) -> bool {
        self.objective.is_finite() && all_finite(&self.w) && all_finite(&self.values)
    }

    /// Whether ∇f is 0, as without an objective. Then 0 will do for y, and what a solve leaves there
    /// would pass for curvature.
    pub fn is_level(&self) -> bool {
        self.gradient.iter().all(|&slope| slope == 0.0)
    }

    /// For each entry of w, the sum of its terms' magnitudes.
    pub fn terms(&self, pattern: &[(usize, usize)]) -> Vec<f64> {
        let own = self.gradient.iter().chain(&self.w[self.gradient.len()..]);
        let mut terms: Vec<_> = own.map(|value| value.abs()).collect();
        for (&(i, k), value) in pattern.iter().zip(&self.values) {
            if value.is_finite() {
                terms[i] += (value * self.u[k]).abs();
                terms[k] += f64::from(i != k) * (value * self.u[i]).abs();
            }
        }
        terms
    }
}

/// A problem with exact second derivatives, or with differences for them.
pub(super) struct Source<'a> {
    problem: Completed<'a>,
    data: Structure,
    /// −1 for a maximisation.
    pub sign: f64,
}

impl<'a> Source<'a> {
    pub fn new(problem: &'a mut Unfixed<'_>) -> Result<Self> {
        let sign = if problem.is_maximization() { -1.0 } else { 1.0 };
        let demand = Demand {
            mode: None,
            can_learn: false,
        };
        let mut data = Structure::default();
        let (mut problem, _) = Completed::new(problem, &mut data, demand)?;
        while problem.refine_derivatives() {}
        Ok(Self {
            problem,
            data,
            sign,
        })
    }

    pub fn is_exact(&self) -> bool {
        self.problem.mode() == HessianMode::Exact && !self.problem.differences_values()
    }

    /// The lower triangle of [H Jᵀ; J 0].
    pub fn pattern(&self) -> Vec<(usize, usize)> {
        let rows = (self.data.jacobian.iter()).map(|&(j, i)| (self.data.n + j, i));
        self.data.hessian.iter().copied().chain(rows).collect()
    }

    pub fn linearize(&mut self, u: Vec<f64>) -> Linearization {
        let (problem, data) = (&mut self.problem, &self.data);
        let (x, y) = u.split_at(data.n);
        let (mut w, mut gradient) = (vec![0.0; u.len()], vec![0.0; data.n]);
        let mut values = vec![0.0; data.hessian.len() + data.jacobian.len()];
        let (hessian, jacobian) = values.split_at_mut(data.hessian.len());
        let objective = self.sign * problem.objective(x);
        problem.gradient(x, &mut gradient);
        gradient.iter_mut().for_each(|slope| *slope *= self.sign);
        if data.m > 0 {
            problem.constraints(x, &mut w[data.n..]);
            problem.jacobian(x, jacobian);
        }
        problem.hessian(x, self.sign, y, hessian);
        w[..data.n].copy_from_slice(&gradient);
        for (&(j, i), value) in data.jacobian.iter().zip(&*jacobian) {
            if y[j] != 0.0 {
                w[i] += value * y[j];
            }
        }
        Linearization {
            u,
            w,
            values,
            objective,
            gradient,
        }
    }
}

/// A problem as differences must see it. They pass over fixed variables, which here are parameters.
pub(super) struct Unfixed<'a> {
    pub inner: &'a mut dyn Problem,
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Unfixed<'_> {
    forward! { inner:
        expressions,
        start, variable_count, constraint_count, constraint_bounds, jacobian_pattern, hessian_pattern,
        objective, gradient, constraints, jacobian, hessian, has_hessian, has_hessian_pattern,
        has_gradient, has_jacobian, derivative_errors, is_maximization, constraint_is_linear,
        objective_is_quadratic, objective_scaling, variable_scaling, constraint_scaling,
        variable_name, constraint_name, evaluation_failure, differencing, sample, hear_gradient,
        value_errors, refine_derivatives, has_costly_hessian,
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.inner.variable_bounds(lower, upper);
        for (lower, upper) in lower.iter_mut().zip(upper) {
            if lower >= upper {
                (*lower, *upper) = (f64::NEG_INFINITY, f64::INFINITY);
            }
        }
    }
}
