//! The two tests of `arc`, on the data of a quadratic program: Ipopt's, and the one that judges each
//! residual beside its own terms. Where they differ from those of `arc`, they ask for more.

use super::form::Form;
use super::newton::{Iterate, Newton};
use super::point::Point;
use crate::linalg::vector::{all_finite, dot, larger};
use crate::method::criteria::{
    CURVATURE_SHARE, LARGEST_GRADIENT, LARGEST_TERMS, LEAST_SCALE, NOISE_SHARE, RELATIVE_ALLOWANCE,
    SHIFTED_CAUTION, SLOPE_SHARE, STALE_CAUTION, UNSEEN, USER_DUAL, USER_PRODUCT, USUAL_MULTIPLIER,
    VANISHED_SHARE,
};
use crate::method::start::push_inside;
use crate::problem::{ROUNDING, Structure};
use crate::solve::Options;

/// Ipopt's test takes its scales this far inside the bounds.
const PUSH: f64 = 0.01;

/// All that it holds is in the form's units.
pub(super) struct Stopping {
    tolerance: f64,
    /// What Ipopt's test takes as 1 in the objective, and in each row.
    objective_unit: f64,
    row_units: Vec<f64>,
    /// The largest violation in the user's units.
    violation: f64,
    first_objective_size: f64,
    /// The least size of each variable: its start, or the most that it has reached, up to 1 unit.
    floors: Vec<f64>,
    /// The variables' sizes, then zeros.
    sizes: Vec<f64>,
    /// By item, the magnitudes that make up its residual.
    terms: Vec<f64>,
    /// Σ |Q| size for a variable, and Σ |A| size for a row.
    usual: Vec<f64>,
}

impl Stopping {
    pub fn new(form: &Form, data: &Structure, options: &Options) -> Self {
        let (n, zeros) = (form.n(), || vec![0.0; form.items()]);
        let (mut start, mut gradient, mut floors) = (zeros(), zeros(), vec![0.0; n]);
        for (k, &i) in form.variables.iter().enumerate() {
            let (lower, upper) = (data.x_lower[i as usize], data.x_upper[i as usize]);
            let given = data.start[i as usize].clamp(lower, upper);
            let floor = if given == 0.0 {
                UNSEEN * (upper - lower).min(1.0)
            } else {
                given.abs()
            };
            floors[k] = floor / form.units[k];
            start[k] = push_inside(given, lower, upper, PUSH) / form.units[k];
        }
        form.write_gradient(&start[..n], &mut gradient[..n]);
        let (mut size, mut steepest) = (0.0, 0.0);
        for k in 0..n {
            size += gradient[k].abs() * larger(floors[k], start[k].abs());
            steepest = larger(steepest, gradient[k].abs() / form.units[k]);
        }
        size +=
            (form.constant + 0.5 * (dot(&gradient, &start) + dot(&form.costs, &start[..n]))).abs();
        let unit = |steepest: f64, own: f64| {
            (steepest * own / LARGEST_GRADIENT).clamp(1.0, 1.0 / LEAST_SCALE) / own
        };
        let mut row_units = vec![0.0; form.rows.len()];
        for (j, i, value) in form.matrix.iter() {
            row_units[j - n] = larger(row_units[j - n], value.abs() / form.units[i]);
        }
        for (steepest, &own) in row_units.iter_mut().zip(&form.units[n..]) {
            *steepest = unit(*steepest, own);
        }
        start.fill(0.0);
        Self {
            tolerance: options.tolerance,
            objective_unit: unit(steepest, form.objective_unit),
            row_units,
            violation: options.constraint_tolerance,
            first_objective_size: size.max(1.0 / form.objective_unit),
            floors,
            sizes: start,
            terms: gradient,
            usual: zeros(),
        }
    }

    /// The largest gap · z of an optimum.
    fn largest_product(&self, form: &Form) -> f64 {
        (self.tolerance * self.objective_unit).min(USER_PRODUCT / form.objective_unit)
    }

    /// Call once for each iterate. False if the products alone show that it is no optimum.
    pub fn is_near(&mut self, form: &Form, point: &Point) -> bool {
        for ((floor, x), unit) in self.floors.iter_mut().zip(&point.xy).zip(&form.units) {
            if x.abs() > *floor && *floor * unit < 1.0 {
                *floor = x.abs().min(1.0 / unit);
            }
        }
        let largest = self.largest_product(form);
        (point.gaps.iter().zip(&point.z)).all(|(gap, z)| gap * z <= largest)
    }

    /// For a point that is near, and within its bounds.
    pub fn is_optimal(&mut self, at: Iterate<'_>, newton: &mut Newton<'_>) -> bool {
        self.find_terms(at);
        let Some(error) = self.primal_cost(at) else {
            return false;
        };
        let size = self.objective_size(at, CURVATURE_SHARE);
        let allowed = RELATIVE_ALLOWANCE * self.tolerance;
        error <= allowed * size
            && self.is_stationary(at, size)
            && self.remaining(at, newton) <= allowed
    }

    fn find_terms(
        &mut self,
        Iterate {
            form,
            bounds,
            point,
            residuals,
        }: Iterate<'_>,
    ) {
        let n = form.n();
        self.terms[n..].fill(0.0);
        self.usual[n..].fill(0.0);
        for i in 0..n {
            self.sizes[i] = larger(self.floors[i], point.xy[i].abs());
            self.terms[i] = residuals.gradient[i].abs();
            self.usual[i] = form.diagonal[i] * self.sizes[i];
        }
        form.matrix.add_magnitudes(&point.xy, &mut self.terms);
        form.matrix.add_magnitudes(&self.sizes, &mut self.usual);
        form.quadratic.add_magnitudes(&self.sizes, &mut self.usual);
        for (bound, z) in bounds
            .iter()
            .zip(&point.z)
            .take_while(|(bound, _)| bound.item < n)
        {
            self.terms[bound.item] += z;
        }
    }

    /// What the objective may be off by, for the gaps and the rows' residuals. `None` if a row does
    /// not hold, or a gap is not what the point's values make it.
    fn primal_cost(
        &mut self,
        Iterate {
            form,
            bounds,
            point,
            residuals,
        }: Iterate<'_>,
    ) -> Option<f64> {
        let n = form.n();
        // The excess of a row's residual over rounding, if Ipopt's test and ours both allow it. A row
        // whose rounding is a plain violation is left to `arc`.
        let of_row = |item: usize, side: f64, residual: f64, violation: f64| {
            let terms = self.terms[item] + side.abs();
            let excess = larger(0.0, residual.abs() - ROUNDING * terms);
            let floor = if side == 0.0 {
                VANISHED_SHARE * self.usual[item]
            } else {
                0.0
            };
            let holds = excess <= self.tolerance * self.row_units[item - n]
                && residual.abs() * form.units[item] <= self.violation
                && violation <= larger(ROUNDING * terms, self.tolerance * (terms + floor));
            holds.then_some(excess)
        };
        let mut cost = dot(&point.gaps, &point.z);
        for item in (n..form.items()).filter(|&item| form.is_equality(item)) {
            let residual = residuals.items[item];
            cost +=
                point.xy[item].abs() * of_row(item, form.lower[item], residual, residual.abs())?;
        }
        for (k, bound) in bounds.iter().enumerate() {
            let (item, short, gap) = (bound.item, residuals.bounds[k], point.gaps[k]);
            // A slack could lie at the row's value, for no more than this share of its gap.
            let excess = if short.abs() <= 0.5 * gap {
                short.max(0.0)
            } else if item >= n {
                of_row(item, bound.value, short, -gap - short)?
            } else {
                let excess = larger(0.0, short - ROUNDING * bound.value.abs());
                ((gap + excess) * point.z[k] <= self.largest_product(form)).then_some(excess)?
            };
            cost += point.z[k] * excess;
        }
        Some(cost)
    }

    fn objective_size(
        &self,
        Iterate {
            form, residuals, ..
        }: Iterate<'_>,
        curvature_share: f64,
    ) -> f64 {
        let slopes = residuals.gradient.iter().zip(&self.sizes);
        let slope: f64 = slopes.map(|(slope, size)| slope.abs() * size).sum();
        let floor = SLOPE_SHARE * slope + curvature_share * dot(&self.usual, &self.sizes);
        residuals.objective(form).abs() + floor.min(SLOPE_SHARE * self.first_objective_size)
    }

    fn is_stationary(
        &self,
        Iterate {
            form,
            bounds,
            point,
            residuals,
        }: Iterate<'_>,
        objective_size: f64,
    ) -> bool {
        let n = form.n();
        let unit = |item: usize| match item.checked_sub(n) {
            None => 1.0 / form.units[item],
            Some(row) => self.row_units[row],
        };
        let y = (n..form.items()).map(|item| point.xy[item].abs() * unit(item));
        let z = bounds
            .iter()
            .zip(&point.z)
            .map(|(bound, z)| z * unit(bound.item));
        let mean = y.chain(z).sum::<f64>() / (form.rows.len() + bounds.len()).max(1) as f64;
        let eased = self.tolerance * larger(self.objective_unit, mean / USUAL_MULTIPLIER);
        let largest = eased.min(USER_DUAL / form.objective_unit);
        (0..n).all(|i| {
            let (residual, terms) = (residuals.items[i].abs(), self.terms[i]);
            let gain = objective_size / self.sizes[i];
            let of_objective = residuals.gradient[i].abs() + gain;
            let beside = terms.min(LARGEST_TERMS * of_objective) + self.usual[i] + gain;
            residual - ROUNDING * terms <= largest * form.units[i]
                && residual <= RELATIVE_ALLOWANCE * self.tolerance * beside
        })
    }

    /// In a narrow valley, small residuals leave a long way to go. This is the lesser of the length
    /// of Newton's step for them, beside the sizes, and of its gain beside the objective.
    fn remaining(&mut self, at: Iterate<'_>, newton: &mut Newton<'_>) -> f64 {
        let n = at.form.n();
        let residuals = &at.residuals.items[..n];
        if (residuals.iter().zip(&self.terms)).all(|(r, terms)| r.abs() <= ROUNDING * terms) {
            return 0.0;
        }
        if newton.solver.work.factorizations == 0 {
            return f64::INFINITY;
        }
        let step = &mut self.terms;
        step[..n].copy_from_slice(residuals);
        step[n..].fill(0.0);
        newton.solver.solve_to(step, f64::INFINITY);
        if !all_finite(step) {
            return f64::INFINITY;
        }
        let moves = step[..n].iter().zip(&self.sizes);
        let length = moves.fold(0.0, |most, (step, size)| larger(most, step.abs() / size));
        let gain = dot(residuals, &step[..n]).abs() / self.objective_size(at, NOISE_SHARE);
        SHIFTED_CAUTION * (STALE_CAUTION * length).min(gain)
    }
}
