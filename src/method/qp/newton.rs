//! Newton's equations, with the bound slacks and z eliminated. With Σ = z / bound slack summed over
//! an item's bounds, the matrix is [Q + Σ + ρ, Aᵀ; A, −1/Σ − δ], where an equality has no 1/Σ.

use super::form::Form;
use super::point::{Bound, Point, Residuals};
use crate::linalg::SymmetricSolver;

/// ρ and δ. The residuals leave them out, so they slow the steps and do not move the solution.
/// Smaller ones spoil the pivots, which are not searched for.
const REGULARIZATION: f64 = 1e-10;

/// The iterate that a step starts from.
#[derive(Clone, Copy)]
pub(super) struct Iterate<'a> {
    pub form: &'a Form,
    pub bounds: &'a [Bound],
    pub point: &'a Point,
    pub residuals: &'a Residuals,
}

pub(super) struct Newton<'a> {
    pub solver: &'a mut SymmetricSolver,
    /// By item: 1 for a variable, 1/Σ for an inequality and 0 for an equality.
    inverse_curvatures: Vec<f64>,
    inverse_slacks: Vec<f64>,
    /// By item. No solve needs what the last one left here.
    pub work: Vec<f64>,
}

impl<'a> Newton<'a> {
    pub fn new(solver: &'a mut SymmetricSolver, form: &Form, bounds: &[Bound]) -> Self {
        Self {
            solver,
            inverse_curvatures: vec![1.0; form.items()],
            inverse_slacks: vec![0.0; bounds.len()],
            work: vec![0.0; form.items()],
        }
    }

    pub fn factor_at(&mut self, form: &Form, bounds: &[Bound], point: &Point) {
        for (inverse, bound_slack) in self.inverse_slacks.iter_mut().zip(&point.bound_slacks) {
            *inverse = 1.0 / bound_slack;
        }
        self.work.fill(0.0);
        for ((bound, z), inverse) in bounds.iter().zip(&point.z).zip(&self.inverse_slacks) {
            self.work[bound.index] += z * inverse;
        }
        self.factor(form);
    }

    /// With Σ = 1 for every item that has a bound.
    pub fn factor_evenly(&mut self, form: &Form, bounds: &[Bound]) {
        self.work.fill(0.0);
        bounds.iter().for_each(|bound| self.work[bound.index] = 1.0);
        self.factor(form);
    }

    /// Takes Σ from `work`.
    fn factor(&mut self, form: &Form) {
        let (variables, rows) = self.work.split_at_mut(form.n());
        for (entry, curvature) in variables.iter_mut().zip(&form.diagonal) {
            *entry += curvature + REGULARIZATION;
        }
        for (entry, inverse_curvature) in rows
            .iter_mut()
            .zip(&mut self.inverse_curvatures[form.n()..])
        {
            *inverse_curvature = if *entry > 0.0 { 1.0 / *entry } else { 0.0 };
            *entry = -*inverse_curvature - REGULARIZATION;
        }
        self.solver.factor(&self.work);
    }

    /// The direction that removes the residuals, and changes each bound slack · z by its entry of
    /// `changes`.
    pub fn solve(&mut self, at: Iterate<'_>, changes: &[f64], target: f64, direction: &mut Point) {
        let (n, count) = (at.form.n(), at.bounds.len());
        let (z, short) = (&at.point.z[..count], &at.residuals.bounds[..count]);
        let (changes, inverse_slacks) = (&changes[..count], &self.inverse_slacks[..count]);
        for (side, residual) in self.work.iter_mut().zip(&at.residuals.items) {
            *side = -residual;
        }
        for (k, bound) in at.bounds.iter().enumerate() {
            let barrier_term = bound.sign * (changes[k] - z[k] * short[k]) * inverse_slacks[k];
            self.work[bound.index] += barrier_term * self.inverse_curvatures[bound.index];
        }
        direction.xy.copy_from_slice(&self.work);
        self.solver.solve_to(&mut direction.xy, target);
        // How far each item moves. A Δx would give a row's too, but Σ would magnify its error.
        self.work[..n].copy_from_slice(&direction.xy[..n]);
        let rows = self.inverse_curvatures[n..].iter().zip(&direction.xy[n..]);
        for (side, (inverse_curvature, y)) in self.work[n..].iter_mut().zip(rows) {
            *side += inverse_curvature * y;
        }
        let (bound_slacks, multipliers) = (
            &mut direction.bound_slacks[..count],
            &mut direction.z[..count],
        );
        for (k, bound) in at.bounds.iter().enumerate() {
            bound_slacks[k] = bound.sign * self.work[bound.index] + short[k];
            multipliers[k] = (changes[k] - z[k] * bound_slacks[k]) * inverse_slacks[k];
        }
    }
}
