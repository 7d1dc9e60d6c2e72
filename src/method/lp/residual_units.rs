//! How large a residual is: beside the data as given, and beside its own terms in natural units.
//!
//! The first is what the user sees. The second is the one that no choice of units can flatter.
//! A residual must be small by both.

use super::form::Form;
use super::scaling::Scaling;
use super::step::Iterate;
use crate::linalg::vector::larger;
use crate::problem::ROUNDING;

/// As given, residuals are relative to b and c only up to this size, so that one huge entry does
/// not excuse errors in all the other rows.
const LARGEST_UNIT: f64 = 100.0;

/// What counts as 1 for each residual of a scaled form.
pub(super) struct ResidualUnits<'a> {
    /// From the units as given to those of the form.
    pub scaling: &'a Scaling,
    /// From the units as given to natural ones.
    natural: &'a Scaling,
    primal_unit: f64,
    dual_unit: f64,
    pub objective_unit: f64,
}

/// The largest residual beyond rounding.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub as_given: f64,
    pub relative: f64,
}

impl Size {
    /// `factor` is what the residual was multiplied by in scaling.
    fn include(&mut self, residual: f64, terms: f64, factor: f64, unit: f64) {
        let excess = residual.abs() - ROUNDING * terms;
        self.as_given = larger(self.as_given, excess / factor);
        self.relative = larger(self.relative, excess / unit);
    }
}

impl<'a> ResidualUnits<'a> {
    pub fn new(form: &Form, scaling: &'a Scaling, natural: &'a Scaling) -> Self {
        let unscaled = |values: &[f64], factors: &[f64]| {
            (values.iter().zip(factors))
                .fold(0.0, |most, (v, factor)| larger(most, v.abs() / factor))
        };
        let costs = unscaled(&form.costs, &scaling.columns) / scaling.objective;
        let objective_unit = if costs > 0.0 { costs.min(1.0) } else { 1.0 };
        Self {
            scaling,
            natural,
            primal_unit: unscaled(&form.right_side, &scaling.rows).clamp(1.0, LARGEST_UNIT),
            dual_unit: costs.clamp(objective_unit, LARGEST_UNIT).max(1e-4 * costs),
            objective_unit: scaling.objective * objective_unit.min(1.0 / natural.objective),
        }
    }

    pub fn row_unit(&self, row: usize, terms: f64) -> f64 {
        let factor = self.scaling.rows[row];
        (factor * self.primal_unit).min(factor / self.natural.rows[row] + terms)
    }

    /// Of the rows and the bounds.
    pub fn primal(&self, at: Iterate<'_>) -> Size {
        let (mut size, residuals) = (Size::default(), at.residuals);
        for (i, (&residual, &terms)) in residuals.rows.iter().zip(&residuals.row_sizes).enumerate()
        {
            size.include(
                residual,
                terms,
                self.scaling.rows[i],
                self.row_unit(i, terms),
            );
        }
        for (k, bound) in at.bounds.iter().enumerate() {
            let (j, terms) = (bound.index, bound.value.abs() + at.point.slacks[k]);
            let factor = 1.0 / self.scaling.columns[j];
            let unit = (factor * self.primal_unit).min(factor * self.natural.columns[j] + terms);
            size.include(residuals.bounds[k], terms, factor, unit);
        }
        size
    }

    pub fn dual(&self, at: Iterate<'_>) -> Size {
        let (mut size, residuals) = (Size::default(), at.residuals);
        for (j, (&residual, &terms)) in residuals
            .columns
            .iter()
            .zip(&residuals.column_sizes)
            .enumerate()
        {
            let factor = self.scaling.columns[j] * self.scaling.objective;
            let natural = factor / (self.natural.columns[j] * self.natural.objective);
            size.include(
                residual,
                terms,
                factor,
                (factor * self.dual_unit).min(natural + terms),
            );
        }
        size
    }
}
