//! The primal-dual point v, and the KKT residual F(v).

use super::form::Form;
use crate::linalg::vector::{dot, max_norm, one_norm};
use crate::problem::Problem;

/// A vector with the blocks of v = (x, y, s, z). The paper's w always equals z (Lemma 3.1).
/// As a residual the blocks hold ∇ₓL, h, g − s and z∘s.
#[derive(Clone)]
pub(super) struct Blocks {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub s: Vec<f64>,
    pub z: Vec<f64>,
}

impl Blocks {
    pub fn zeros(form: &Form<'_>) -> Self {
        Self {
            x: vec![0.0; form.data.n],
            y: vec![0.0; form.h.len()],
            s: vec![0.0; form.g.len()],
            z: vec![0.0; form.g.len()],
        }
    }

    pub fn parts(&self) -> [&[f64]; 4] {
        [&self.x, &self.y, &self.s, &self.z]
    }

    pub fn parts_mut(&mut self) -> [&mut [f64]; 4] {
        [&mut self.x, &mut self.y, &mut self.s, &mut self.z]
    }
}

#[derive(Clone)]
pub(super) struct Point {
    pub v: Blocks,
    pub residual: Blocks,
    /// φ(v) = |F(v)|², equation (10).
    pub merit: f64,
    pub objective: f64,
    pub constraints: Vec<f64>,
    pub jacobian: Vec<f64>,
    pub constraint_multipliers: Vec<f64>,
    pub bound_multipliers: Vec<f64>,
}

impl Point {
    pub fn new(form: &Form<'_>) -> Self {
        let data = form.data;
        Self {
            v: Blocks::zeros(form),
            residual: Blocks::zeros(form),
            merit: f64::NAN,
            objective: f64::NAN,
            constraints: vec![0.0; data.m],
            jacobian: vec![0.0; data.jacobian.len()],
            constraint_multipliers: vec![0.0; data.m],
            bound_multipliers: vec![0.0; data.n],
        }
    }

    /// Fills in all but v. The merit is NaN where a function is undefined.
    pub fn evaluate(&mut self, problem: &mut dyn Problem, form: &Form<'_>) {
        let (v, residual) = (&self.v, &mut self.residual);
        self.objective = problem.objective(&v.x);
        problem.constraints(&v.x, &mut self.constraints);
        problem.gradient(&v.x, &mut residual.x);
        problem.jacobian(&v.x, &mut self.jacobian);
        form.user_multipliers(
            &v.y,
            &v.z,
            &mut self.constraint_multipliers,
            &mut self.bound_multipliers,
        );
        for (&(j, i), value) in form.data.jacobian.iter().zip(&self.jacobian) {
            residual.x[i] += value * self.constraint_multipliers[j];
        }
        for (gradient, multiplier) in residual.x.iter_mut().zip(&self.bound_multipliers) {
            *gradient -= multiplier;
        }
        for (h, row) in residual.y.iter_mut().zip(&form.h) {
            *h = row.value(&v.x, &self.constraints);
        }
        for (k, row) in form.g.iter().enumerate() {
            residual.s[k] = row.value(&v.x, &self.constraints) - v.s[k];
            residual.z[k] = v.z[k] * v.s[k];
        }
        self.merit = if self.objective.is_finite() {
            residual.parts().iter().map(|part| dot(part, part)).sum()
        } else {
            f64::NAN
        };
    }

    /// μ = zᵀs / p, or 0 without inequalities.
    pub fn duality_measure(&self) -> f64 {
        self.residual.z.iter().sum::<f64>() / self.v.z.len().max(1) as f64
    }

    pub fn least_product(&self) -> f64 {
        self.residual
            .z
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min)
    }

    pub fn primal_infeasibility(&self) -> f64 {
        max_norm(&self.residual.y).max(max_norm(&self.residual.s))
    }

    /// The largest residual, where the dual ones are eased if the multipliers average over 100.
    pub fn scaled_error(&self) -> f64 {
        let (y, z) = (&self.v.y, &self.v.z);
        let easing = |sum: f64, count: usize| (sum / count.max(1) as f64 / 100.0).max(1.0);
        let dual =
            max_norm(&self.residual.x) / easing(one_norm(y) + one_norm(z), y.len() + z.len());
        let complementarity = max_norm(&self.residual.z) / easing(one_norm(z), z.len());
        dual.max(complementarity).max(self.primal_infeasibility())
    }
}
