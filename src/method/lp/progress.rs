//! When to stop: convergence (section 4.9), a stall, or iterates that run away.

use super::form::Form;
use super::point::{Point, Residuals};
use super::scaling::Scaling;
use super::settings::Stopping;
use super::step::Iterate;
use crate::linalg::vector::{dot, larger, max_norm, one_norm, two_norm};

/// The share of a sum's terms that counts as rounding error.
const ROUNDING: f64 = 1e-15;
/// Residuals are relative to b and c only up to this size, so that one huge entry does not
/// excuse errors in all the other rows.
const LARGEST_UNIT: f64 = 100.0;
/// A residual is not pushed below this multiple of the tolerance.
const NEGLIGIBLE: f64 = 1e-3;
/// Nor below this multiple of what it would be had it fallen in step with μ.
const MOST_LEAD: f64 = 1e-4;
/// A point within this multiple of the tolerance is acceptable.
pub(super) const ACCEPTABLE: f64 = 100.0;

/// One iterate, in the units of the problem before scaling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measures {
    pub objective: f64,
    pub primal: f64,
    pub dual: f64,
    /// What the stopping test compares with the tolerance.
    pub error: f64,
    /// The iterate is close to a ray that would prove infeasibility or unboundedness.
    pub is_diverging: bool,
}

pub(super) struct Progress<'a> {
    form: &'a Form,
    scaling: &'a Scaling,
    stopping: Stopping,
    tolerance: f64,
    primal_unit: f64,
    dual_unit: f64,
    objective_unit: f64,
    /// The least primal residual, dual residual and gap that have counted as progress.
    records: [f64; 3],
    /// The primal and the dual residual over xᵀs, at the start.
    first_ratios: Option<[f64; 2]>,
    idle_iterations: usize,
    pub least_error: f64,
}

impl<'a> Progress<'a> {
    pub fn new(form: &'a Form, scaling: &'a Scaling, stopping: Stopping, tolerance: f64) -> Self {
        let unscaled = |values: &[f64], factors: &[f64]| {
            (values.iter().zip(factors))
                .fold(0.0, |most, (v, factor)| larger(most, v.abs() / factor))
        };
        let costs = unscaled(&form.costs, &scaling.columns);
        let objective_unit = if costs > 0.0 { costs.min(1.0) } else { 1.0 };
        Self {
            form,
            scaling,
            stopping,
            tolerance,
            primal_unit: unscaled(&form.right_side, &scaling.rows).clamp(1.0, LARGEST_UNIT),
            dual_unit: costs.clamp(objective_unit, LARGEST_UNIT).max(1e-4 * costs),
            objective_unit,
            records: [f64::INFINITY; 3],
            first_ratios: None,
            idle_iterations: 0,
            least_error: f64::INFINITY,
        }
    }

    pub fn measure(&mut self, at: Iterate<'_>) -> Measures {
        let (form, point, residuals) = (self.form, at.point, at.residuals);
        let worst = |values: &[f64], sizes: &[f64], factors: &[f64]| {
            let beyond_rounding =
                |((r, size), factor): ((&f64, &f64), &f64)| (r.abs() - ROUNDING * size) / factor;
            (values.iter().zip(sizes).zip(factors).map(beyond_rounding)).fold(0.0, larger)
        };
        let mut primal = worst(&residuals.rows, &residuals.row_sizes, &self.scaling.rows);
        let dual = worst(
            &residuals.columns,
            &residuals.column_sizes,
            &self.scaling.columns,
        );
        let mut dual_value = dot(&form.right_side, &point.y) + residuals.deleted_value;
        for (k, bound) in at.bounds.iter().enumerate() {
            let outside =
                residuals.bounds[k].abs() - ROUNDING * (bound.value.abs() + point.slacks[k]);
            primal = larger(primal, outside * self.scaling.columns[bound.column]);
            dual_value += bound.sign * bound.value * point.multipliers[k];
        }
        let value = dot(&form.costs, &point.x);
        let products = dot(&point.slacks, &point.multipliers);
        let (objective, gap) = (
            value + form.constant,
            (value - dual_value).abs().max(products),
        );
        let size = self.objective_unit + objective.abs().max(1e-6 * value.abs());
        let errors = [primal / self.primal_unit, dual / self.dual_unit, gap / size];
        let error = match self.stopping {
            _ if !(value + dual_value + products).is_finite() => f64::INFINITY,
            Stopping::Strict => max_norm(&errors),
            // The table has xᵀs where section 4.9 has μ.
            Stopping::Paper => {
                two_norm(&residuals.rows) / two_norm(&form.right_side).max(1.0)
                    + two_norm(&residuals.columns) / two_norm(&form.costs).max(1.0)
                    + products / value.abs().max(dual_value.abs()).max(1.0)
            }
        };
        self.idle_iterations += 1;
        for (index, size) in [primal, dual, gap].into_iter().enumerate() {
            if size < 0.9 * self.records[index] && errors[index] > self.tolerance.max(1e-6 * error)
            {
                (self.records[index], self.idle_iterations) = (size, 0);
            }
        }
        self.least_error = self.least_error.min(error);
        // Along a ray one objective outgrows all that the other side's variables could balance.
        let cost_size = max_norm(&form.costs) + max_norm(&residuals.columns);
        let side_size = 1.0 + max_norm(&form.right_side) + max_norm(&residuals.rows);
        let multipliers = one_norm(&point.y) + one_norm(&point.multipliers);
        let is_diverging = dual_value > 1e4 * (1.0 + cost_size) * (1.0 + one_norm(&point.x))
            || dual_value.min(0.0) - value > 1e4 * side_size * (1.0 + multipliers);
        Measures {
            objective,
            primal,
            dual,
            error,
            is_diverging,
        }
    }

    /// The error in A dx = b that neither spoils the step nor stands in the way of convergence.
    pub fn allowance(&self, measures: &Measures) -> f64 {
        let wanted = self.tolerance.max(1e-3 * measures.error.min(1e-3));
        (0.5 * wanted * self.primal_unit).max(0.1 * measures.primal)
    }

    /// Takes out of the residuals what need not be removed.
    ///
    /// If no point is strictly feasible, some slacks vanish with the primal residual, and their
    /// multipliers grow as μ over it until rounding error swamps the dual; and likewise the other
    /// way round. So a residual waits when it is far ahead of μ or far below the tolerance, unless
    /// it is what keeps the gap open.
    pub fn spare(&mut self, measures: &Measures, point: &Point, residuals: &mut Residuals) {
        let products = dot(&point.slacks, &point.multipliers);
        if self.stopping == Stopping::Paper || products == 0.0 {
            return;
        }
        let (primal, dual) = (measures.primal, measures.dual);
        let ratios = *self
            .first_ratios
            .get_or_insert([primal / products, dual / products]);
        let share = |size: f64, unit: f64, ratio: f64, gap: f64| {
            let floor = (NEGLIGIBLE * self.tolerance * unit).max(MOST_LEAD * ratio * products);
            match gap.abs() > 10.0 * products {
                true => 1.0,
                false => (1.0 - floor / size).max(0.0),
            }
        };
        let gap = dot(&residuals.rows, &point.y) - dot(&residuals.bounds, &point.multipliers);
        let primal = share(primal, self.primal_unit, ratios[0], gap);
        let gap = dot(&residuals.columns, &point.x);
        let dual = share(dual, self.dual_unit, ratios[1], gap);
        (residuals.rows.iter_mut().chain(&mut residuals.bounds)).for_each(|r| *r *= primal);
        residuals.columns.iter_mut().for_each(|r| *r *= dual);
    }

    pub fn has_stalled(&self) -> bool {
        let is_acceptable = self.least_error <= ACCEPTABLE * self.tolerance;
        self.idle_iterations >= if is_acceptable { 5 } else { 25 }
    }
}
