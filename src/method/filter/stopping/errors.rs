//! The two measures of optimality: Ipopt's, and one that no change of units can alter.

use super::super::iterate::{Iterate, Point, Step};
use super::super::kkt::{Accuracy, Kkt};
use super::super::units::Sizes;
use super::rows::{RowErrors, Rows};
use crate::linalg::vector::{dot, larger, max_norm};
use crate::method::criteria::{
    CURVATURE_SHARE, LARGEST_GRADIENT, LARGEST_TERMS, LEAST_SCALE, NOISE_SHARE, SHIFTED_CAUTION,
    SLOPE_SHARE, STALE_CAUTION, USUAL_MULTIPLIER,
};
use crate::problem::{Layout, ROUNDING};

/// A slack's residual only parts y from its bound's multiplier, which no user sees. This share of
/// them changes nothing, where a row that is scaled far up could never get it smaller.
const SLACK_SHARE: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    pub rows: RowErrors,
    /// The dual residual and the largest gap · z, as equation (5) has them in the first scaling.
    pub scaled: f64,
    /// The same in the user's units, and the latter in the first scaling without easing.
    pub user_dual: f64,
    pub user_product: f64,
    pub product: f64,
    /// The largest dual residual beside its own terms.
    pub relative_dual: f64,
    /// What the objective may be off by, beside its size.
    pub relative_gap: f64,
    /// See [`Gauge::remaining`]. It is found only where it decides.
    pub remaining: f64,
    /// That size, in the present scaling.
    pub objective_size: f64,
}

pub(crate) struct Gauge {
    pub first_objective_scale: f64,
    /// The objective's size at the start and at least 1, in the user's units.
    first_objective_size: f64,
    rows: Rows,
    sizes: Vec<f64>,
    /// The magnitudes that make up each dual residual, and Σ |H| size.
    terms: Vec<f64>,
    bends: Vec<f64>,
}

impl Gauge {
    pub fn new(layout: &Layout) -> Self {
        Self {
            first_objective_scale: 1.0,
            first_objective_size: 1.0,
            rows: Rows::new(layout),
            sizes: Vec::with_capacity(layout.variables.len()),
            terms: vec![0.0; layout.size()],
            bends: vec![0.0; layout.variables.len()],
        }
    }

    /// Takes the scales of section 3.8 from the unscaled start.
    pub fn begin(&mut self, layout: &Layout, sizes: &Sizes, point: &Point, is_scaled: bool) {
        let scale = |steepness: f64| {
            if is_scaled {
                (LARGEST_GRADIENT / steepness).clamp(LEAST_SCALE, 1.0)
            } else {
                1.0
            }
        };
        self.first_objective_scale = scale(max_norm(&point.gradient));
        let scales = &mut self.rows.first_scales;
        scales.fill(0.0);
        for (&(row, _), value) in layout.jacobian.iter().zip(&point.jacobian) {
            scales[row as usize] = larger(scales[row as usize], value.abs());
        }
        scales.iter_mut().for_each(|most| *most = scale(*most));
        sizes.write(layout, point, &mut self.sizes);
        self.rows.begin(layout, &self.sizes, point);
        self.first_objective_size = (point.objective.abs() + self.slope(point)).max(1.0);
    }

    /// The objective's change to first order when each variable moves by its size.
    fn slope(&self, point: &Point) -> f64 {
        let slopes = point.gradient.iter().zip(&self.sizes);
        slopes.map(|(g, size)| g.abs() * size).sum()
    }

    /// In a narrow valley, small residuals leave a long way to go. Newton's step for them tells how
    /// long: this is the lesser of its length beside the variables' sizes, and of its gain beside
    /// the objective's. Call after `measure`. The factors may be those of the last iterate.
    pub fn remaining(
        &self,
        layout: &Layout,
        kkt: &mut Kkt,
        iterate: &Iterate,
        step: &mut Step,
    ) -> f64 {
        let (point, residual) = (&iterate.point, &iterate.dual_residual);
        if residual
            .iter()
            .zip(&self.terms)
            .all(|(r, terms)| r.abs() <= ROUNDING * terms)
        {
            return 0.0;
        }
        kkt.residual.clear();
        kkt.residual.w.copy_from_slice(residual);
        if !(kkt.is_newton && kkt.solve(layout, point, Accuracy::Rough, step)) {
            return f64::INFINITY;
        }
        let moves = step.w.iter().zip(&self.sizes);
        let length = moves.fold(0.0, |most, (step, size)| larger(most, step.abs() / size));
        let size = point.objective.abs() + self.floor(layout, point, NOISE_SHARE);
        let was_short = kkt.shifts.primal > 0.0
            || iterate.last.taken.lengths.primal > 1.0
            || kkt.hessian.is_learned();
        let caution = if was_short { SHIFTED_CAUTION } else { 1.0 };
        caution * (STALE_CAUTION * length).min(dot(residual, &step.w).abs() / size)
    }

    /// The size of an objective that vanishes. A slope that grows without limit does not count.
    fn floor(&self, layout: &Layout, point: &Point, curvature_share: f64) -> f64 {
        let floor =
            SLOPE_SHARE * self.slope(point) + curvature_share * dot(&self.bends, &self.sizes);
        floor.min(SLOPE_SHARE * self.first_objective_size * layout.objective_scale)
    }

    pub fn measure_rows(&mut self, layout: &Layout, sizes: &Sizes, point: &Point) -> RowErrors {
        sizes.write(layout, point, &mut self.sizes);
        self.rows.measure(layout, &self.sizes, point)
    }

    /// `hessian` may be that of the last iterate.
    pub fn measure(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        iterate: &Iterate,
        hessian: &[f64],
    ) -> Errors {
        let point = &iterate.point;
        let mut errors = Errors {
            rows: self.measure_rows(layout, sizes, point),
            ..Errors::default()
        };
        self.find_terms(layout, point, hessian);
        self.measure_as_ipopt(layout, iterate, &mut errors);
        self.measure_relatively(layout, iterate, &mut errors);
        errors
    }

    fn find_terms(&mut self, layout: &Layout, point: &Point, hessian: &[f64]) {
        for (terms, slope) in self.terms.iter_mut().zip(&point.gradient) {
            *terms = slope.abs();
        }
        for (&(row, column), value) in layout.jacobian.iter().zip(&point.jacobian) {
            self.terms[column as usize] += (value * point.y[row as usize]).abs();
        }
        for (row, slack) in layout.slacks() {
            self.terms[slack] += point.y[row].abs();
        }
        for (bound, z) in layout.bounds.iter().zip(&point.z) {
            self.terms[bound.index as usize] += z;
        }
        self.bends.fill(0.0);
        for (&(i, k), value) in layout.hessian.iter().zip(hessian) {
            self.bends[i as usize] += value.abs() * self.sizes[k as usize];
            if i != k {
                self.bends[k as usize] += value.abs() * self.sizes[i as usize];
            }
        }
    }

    fn measure_as_ipopt(&self, layout: &Layout, iterate: &Iterate, errors: &mut Errors) {
        let (point, n) = (&iterate.point, layout.variables.len());
        let of_row = |row: usize| layout.row_scales[row] / self.rows.first_scales[row];
        // What turns a multiplier of an entry of w into one of the first scaling, but for f's scale.
        let of_entry = |k: usize| match k.checked_sub(n) {
            None => 1.0 / layout.variable_scales[k],
            Some(slack) => of_row(layout.slack_rows[slack] as usize),
        };
        let ratio = self.first_objective_scale / layout.objective_scale;
        let rows = point.y.iter().enumerate();
        let y_sum: f64 = rows.map(|(row, y)| y.abs() * of_row(row)).sum();
        let bounds = layout.bounds.iter().zip(&point.z);
        let z_sum: f64 = bounds
            .map(|(bound, z)| z * of_entry(bound.index as usize))
            .sum();
        let easing = |sum: f64, count: usize| {
            (ratio * sum / count.max(1) as f64 / USUAL_MULTIPLIER).max(1.0)
        };
        let residuals = iterate.dual_residual.iter().zip(&self.terms).enumerate();
        let dual = residuals.fold(0.0, |most, (k, (residual, terms))| {
            let forgiven = if k < n { ROUNDING } else { SLACK_SHARE };
            larger(most, (residual.abs() - forgiven * terms) * of_entry(k))
        });
        errors.user_dual = dual / layout.objective_scale;
        errors.user_product = point.complementarity(0.0) / layout.objective_scale;
        errors.product = errors.user_product * self.first_objective_scale;
        // The norms pass over a NaN, and an overflow must not ease the test to nothing.
        errors.scaled = if (y_sum + z_sum).is_finite() {
            (ratio * dual / easing(y_sum + z_sum, point.y.len() + point.z.len()))
                .max(errors.product / easing(z_sum, point.z.len()))
        } else {
            f64::INFINITY
        };
    }

    fn measure_relatively(&self, layout: &Layout, iterate: &Iterate, errors: &mut Errors) {
        let (point, n) = (&iterate.point, layout.variables.len());
        let size = point.objective.abs() + self.floor(layout, point, CURVATURE_SHARE);
        errors.objective_size = size;
        errors.relative_gap = larger(0.0, (dot(&point.gaps, &point.z) + errors.rows.cost) / size);
        // A residual is small if it is so beside its terms, if a small move of the variables would
        // explain it, or if moving its variable by its size would hardly change the objective.
        for (k, residual) in iterate.dual_residual.iter().enumerate() {
            let (reach, bend) = match k.checked_sub(n) {
                None => (self.sizes[k], self.bends[k]),
                Some(slack) => (
                    self.rows.usual_terms[layout.slack_rows[slack] as usize],
                    0.0,
                ),
            };
            let of_objective = point.gradient[k].abs() + size / reach;
            let beside = self.terms[k].min(LARGEST_TERMS * of_objective) + bend + size / reach;
            errors.relative_dual = larger(errors.relative_dual, residual.abs() / beside);
        }
    }
}
