//! An iterate, its merit, and how far it is from optimal.

use crate::linalg::vector::{all_finite, dot, max_norm, two_norm};
use crate::problem::StandardForm;

#[derive(Clone)]
pub(super) struct Point {
    pub w: Vec<f64>,
    /// The distance to each bound, r in section 7.5, which may be below the rounding error of w.
    pub gaps: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub objective: f64,
    pub constraints: Vec<f64>,
    pub gradient: Vec<f64>,
    pub jacobian: Vec<f64>,
    /// ∇f + Jᵀy − z.
    pub dual_residual: Vec<f64>,
}

impl Point {
    pub fn new(form: &StandardForm<'_>) -> Self {
        let zeros = |count: usize| vec![0.0; count];
        Self {
            w: zeros(form.size()),
            gaps: zeros(form.bounds.len()),
            y: zeros(form.rows.len()),
            z: zeros(form.bounds.len()),
            objective: 0.0,
            constraints: zeros(form.rows.len()),
            gradient: zeros(form.size()),
            jacobian: Vec::new(),
            dual_residual: zeros(form.size()),
        }
    }

    /// False where a function is undefined.
    pub fn evaluate(&mut self, form: &mut StandardForm<'_>) -> bool {
        self.objective = form.values(&self.w, &mut self.constraints);
        self.objective.is_finite() && all_finite(&self.constraints)
    }

    /// False where a derivative is undefined.
    pub fn differentiate(&mut self, form: &mut StandardForm<'_>) -> bool {
        form.derivatives(&self.w, &mut self.gradient, &mut self.jacobian);
        all_finite(&self.gradient) && all_finite(&self.jacobian)
    }

    pub fn update_dual_residual(&mut self, form: &StandardForm<'_>) {
        self.dual_residual.copy_from_slice(&self.gradient);
        form.add_transposed_product(&self.jacobian, &self.y, &mut self.dual_residual);
        for (bound, z) in form.bounds.iter().zip(&self.z) {
            self.dual_residual[bound.index as usize] -= bound.sign * z;
        }
    }

    /// The augmented Lagrangian (3).
    pub fn merit(&self, barriers: &[f64], penalties: &[f64]) -> f64 {
        let logarithms = barriers.iter().zip(&self.gaps).map(|(mu, r)| mu * r.ln());
        self.objective - logarithms.sum::<f64>()
            + dot(&self.y, &self.constraints)
            + 0.5 * self.penalty_term(penalties)
    }

    /// cᵀRc.
    pub fn penalty_term(&self, penalties: &[f64]) -> f64 {
        let terms = penalties.iter().zip(&self.constraints);
        terms.map(|(rho, c)| rho * c * c).sum()
    }

    /// Xz.
    pub fn products(&self) -> impl Iterator<Item = f64> {
        self.gaps.iter().zip(&self.z).map(|(r, z)| r * z)
    }

    /// ‖F‖ of (52).
    pub fn kkt_norm(&self) -> f64 {
        let products = self.products().map(|product| product * product);
        let norm = two_norm(&self.dual_residual).hypot(two_norm(&self.constraints));
        norm.hypot(products.sum::<f64>().sqrt())
    }

    /// The test of section 7.2. One huge entry of ∇f would let it pass anywhere, so each
    /// condition must also hold, more loosely, on its own scale.
    pub fn is_stationary(&self, form: &StandardForm<'_>, tolerance: f64) -> bool {
        let loose = 100.0 * tolerance;
        let passes = self.kkt_norm() < tolerance * (1.0 + two_norm(&self.gradient))
            && max_norm(&self.constraints) <= loose
            && self.products().sum::<f64>() <= loose * (1.0 + self.objective.abs());
        if !passes {
            return false;
        }
        let mut sizes: Vec<_> = self.gradient.iter().map(|g| 1.0 + g.abs()).collect();
        for (&(row, column), value) in form.jacobian.iter().zip(&self.jacobian) {
            sizes[column as usize] += (value * self.y[row as usize]).abs();
        }
        for (row, slack) in form.slacks() {
            sizes[slack] += self.y[row].abs();
        }
        let mut residuals = self.dual_residual.iter().zip(sizes);
        residuals.all(|(residual, size)| residual.abs() <= loose * size)
    }
}
