//! Where the Newton system gets its Hessian.

use crate::linalg::vector::{all_finite, max_norm};
use crate::problem::{Layout, StandardForm};

/// The Hessian of the Lagrangian, in the layout's pattern and scaling.
pub(crate) struct Hessian {
    values: Vec<f64>,
}

impl Hessian {
    pub fn new(layout: &Layout) -> Self {
        Self {
            values: Vec::with_capacity(layout.hessian_room()),
        }
    }

    /// Becomes that of `objective_weight` f + yᵀc at w. False if that is not finite, and it then
    /// counts as zero.
    pub fn evaluate(
        &mut self,
        form: &mut StandardForm<'_>,
        w: &[f64],
        objective_weight: f64,
        y: &[f64],
    ) -> bool {
        form.hessian(w, objective_weight, y, &mut self.values);
        let is_finite = all_finite(&self.values);
        if !is_finite {
            self.clear(form);
        }
        is_finite
    }

    pub fn clear(&mut self, layout: &Layout) {
        self.values.clear();
        self.values.resize(layout.hessian.len(), 0.0);
    }

    /// The entries that go into the sparse matrix.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn largest_entry(&self) -> f64 {
        max_norm(&self.values)
    }

    /// target += factor · H step.
    pub fn add_product(&self, layout: &Layout, factor: f64, step: &[f64], target: &mut [f64]) {
        layout.add_hessian_product(&self.values, factor, step, target);
    }
}
