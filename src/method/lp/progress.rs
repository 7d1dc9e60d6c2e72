//! When to stop: convergence (section 4.9), a stall, or iterates that run away.

use super::form::Form;
use super::point::{Point, Residuals};
use super::residual_units::{ResidualUnits, Size};
use super::settings::Stopping;
use super::step::Iterate;
use crate::linalg::vector::{dot, max_norm, one_norm, two_norm};

/// A residual is not pushed below this multiple of the tolerance.
const NEGLIGIBLE: f64 = 1e-3;
/// Nor below this multiple of what it would be had it fallen in step with μ.
const MOST_LEAD: f64 = 1e-4;
/// When a run stalls, a point within this multiple of the tolerance is still shown to the judge.
pub(super) const ACCEPTABLE: f64 = 100.0;

/// One iterate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measures {
    /// In the units as given, as is `barrier`.
    pub objective: f64,
    pub barrier: f64,
    pub primal: Size,
    pub dual: Size,
    /// What the stopping test compares with the tolerance.
    pub error: f64,
    /// The iterate is close to a ray that would prove infeasibility or unboundedness.
    pub is_diverging: bool,
}

pub(super) struct Progress<'a> {
    form: &'a Form,
    units: &'a ResidualUnits<'a>,
    stopping: Stopping,
    tolerance: f64,
    /// The least primal residual, dual residual and gap that have counted as progress.
    records: [f64; 3],
    /// The primal and the dual residual over xᵀs, at the start.
    first_ratios: Option<[f64; 2]>,
    idle_iterations: usize,
    pub least_error: f64,
}

impl<'a> Progress<'a> {
    pub fn new(
        form: &'a Form,
        units: &'a ResidualUnits<'a>,
        stopping: Stopping,
        tolerance: f64,
    ) -> Self {
        Self {
            form,
            units,
            stopping,
            tolerance,
            records: [f64::INFINITY; 3],
            first_ratios: None,
            idle_iterations: 0,
            least_error: f64::INFINITY,
        }
    }

    pub fn measure(&mut self, at: Iterate<'_>) -> Measures {
        let (form, point, residuals) = (self.form, at.point, at.residuals);
        let (primal, dual) = (self.units.primal(at), self.units.dual(at));
        let mut dual_value = dot(&form.right_side, &point.y) + residuals.deleted_value;
        for (k, bound) in at.bounds.iter().enumerate() {
            dual_value += bound.sign * bound.value * point.multipliers[k];
        }
        let value = dot(&form.costs, &point.x);
        let products = dot(&point.slacks, &point.multipliers);
        let (objective, gap) = (
            value + form.constant,
            (value - dual_value).abs().max(products),
        );
        let size = self.units.objective_unit + objective.abs().max(1e-6 * value.abs());
        let errors = [primal.relative, dual.relative, gap / size];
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
        for (index, size) in [primal.as_given, dual.as_given, gap]
            .into_iter()
            .enumerate()
        {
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
            objective: objective / self.units.scaling.objective,
            barrier: point.mu() / self.units.scaling.objective,
            primal,
            dual,
            error,
            is_diverging,
        }
    }

    /// The relative error in A dx = b that neither spoils the step nor stands in the way of
    /// convergence.
    pub fn allowance(&self, measures: &Measures) -> f64 {
        let wanted = self.tolerance.max(1e-3 * measures.error.min(1e-3));
        (0.5 * wanted).max(0.1 * measures.primal.relative)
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
        let (primal, dual) = (measures.primal.relative, measures.dual.relative);
        let ratios = *self
            .first_ratios
            .get_or_insert([primal / products, dual / products]);
        let share = |size: f64, ratio: f64, gap: f64| {
            let floor = (NEGLIGIBLE * self.tolerance).max(MOST_LEAD * ratio * products);
            if gap.abs() > 10.0 * products {
                1.0
            } else {
                (1.0 - floor / size).max(0.0)
            }
        };
        let gap = dot(&residuals.rows, &point.y) - dot(&residuals.bounds, &point.multipliers);
        let primal = share(primal, ratios[0], gap);
        let gap = dot(&residuals.columns, &point.x);
        let dual = share(dual, ratios[1], gap);
        (residuals.rows.iter_mut().chain(&mut residuals.bounds)).for_each(|r| *r *= primal);
        residuals.columns.iter_mut().for_each(|r| *r *= dual);
    }

    pub fn is_met_by(&self, measures: &Measures) -> bool {
        measures.error <= self.tolerance
    }

    /// For when the judge wants more than the presolved program's residuals show.
    pub fn aim_below(&mut self, measures: &Measures) {
        self.tolerance = measures.error / 10.0;
    }

    pub fn has_stalled(&self) -> bool {
        if self.tolerance < f64::EPSILON.powi(2) {
            return true;
        }
        let is_acceptable = self.least_error <= ACCEPTABLE * self.tolerance;
        self.idle_iterations >= if is_acceptable { 5 } else { 25 }
    }
}
