//! An iterate and its residuals.
//!
//! Each finite bound of a variable or an inequality has a bound slack and a multiplier z, both
//! positive. The bound slack is a variable of its own, which meets its definition only as the
//! residuals vanish.

use super::form::Form;
use crate::linalg::vector::dot;
pub(super) use crate::method::predictor_corrector::Bound;

/// The bounds of the variables, then those of the inequalities.
pub(super) fn bounds_of(form: &Form) -> Vec<Bound> {
    let mut bounds = Vec::with_capacity(form.items());
    for item in (0..form.items()).filter(|&item| !form.is_equality(item)) {
        bounds.extend(Bound::finite_sides(
            item,
            form.lower[item],
            form.upper[item],
        ));
    }
    bounds
}

/// Also a direction.
pub(super) struct Point {
    /// x, then y.
    pub xy: Vec<f64>,
    pub bound_slacks: Vec<f64>,
    pub z: Vec<f64>,
}

impl Point {
    pub fn zero(form: &Form, bounds: &[Bound]) -> Self {
        Self {
            xy: vec![0.0; form.items()],
            bound_slacks: vec![0.0; bounds.len()],
            z: vec![0.0; bounds.len()],
        }
    }

    /// The steps keep the bound slacks positive, but not x within its bounds.
    pub fn clamp(&mut self, form: &Form) {
        for (i, x) in self.xy[..form.n()].iter_mut().enumerate() {
            *x = x.clamp(form.lower[i], form.upper[i]);
        }
    }

    pub fn mu(&self) -> f64 {
        dot(&self.bound_slacks, &self.z) / self.z.len().max(1) as f64
    }
}

pub(super) struct Residuals {
    /// Qx + c.
    pub gradient: Vec<f64>,
    /// x, then Ax.
    pub values: Vec<f64>,
    /// Qx + c + Aᵀy − z, then Ax − b for an equality and 0 for another row.
    pub items: Vec<f64>,
    /// What each bound slack falls short of its definition.
    pub bounds: Vec<f64>,
}

impl Residuals {
    pub fn new(form: &Form, bounds: &[Bound]) -> Self {
        Self {
            gradient: vec![0.0; form.n()],
            values: vec![0.0; form.items()],
            items: vec![0.0; form.items()],
            bounds: vec![0.0; bounds.len()],
        }
    }

    /// Also sets the y of each inequality, which is no more than the sum of its bounds' multipliers.
    pub fn update(&mut self, form: &Form, bounds: &[Bound], point: &mut Point) {
        let n = form.n();
        let (of_variables, of_rows) = bounds.split_at(bounds.partition_point(|b| b.index < n));
        of_rows.iter().for_each(|bound| point.xy[bound.index] = 0.0);
        for (bound, z) in of_rows.iter().zip(&point.z[of_variables.len()..]) {
            point.xy[bound.index] -= bound.sign * z;
        }
        form.write_gradient(&point.xy[..n], &mut self.gradient);
        self.items[..n].copy_from_slice(&self.gradient);
        self.items[n..].fill(0.0);
        form.matrix.add_product(&point.xy, &mut self.items);
        self.values[..n].copy_from_slice(&point.xy[..n]);
        self.values[n..].copy_from_slice(&self.items[n..]);
        for (bound, z) in of_variables.iter().zip(&point.z) {
            self.items[bound.index] -= bound.sign * z;
        }
        let sides = form.lower[n..].iter().zip(&form.upper[n..]);
        for (row, (lower, upper)) in self.items[n..].iter_mut().zip(sides) {
            *row = if lower == upper { *row - lower } else { 0.0 };
        }
        for ((residual, bound), bound_slack) in
            self.bounds.iter_mut().zip(bounds).zip(&point.bound_slacks)
        {
            *residual = bound.sign * (self.values[bound.index] - bound.value) - bound_slack;
        }
    }

    pub fn objective(&self, form: &Form) -> f64 {
        let x = &self.values[..form.n()];
        form.constant + 0.5 * (dot(&self.gradient, x) + dot(&form.costs, x))
    }
}
