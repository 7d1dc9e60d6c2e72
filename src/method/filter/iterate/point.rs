//! A primal-dual point with the functions' values there.

use super::step::{Lengths, Step, StepToBoundary};
use crate::linalg::vector::{all_finite, dot, larger, one_norm};
use crate::problem::{Bound, Factors, Layout, StandardForm};

/// κ_d of section 3.7: a variable with one bound costs this times μ per unit of its bound slack, so
/// that the barrier alone cannot drive it to infinity.
const DAMPING: f64 = 1e-5;
/// κ_Σ of equation (16): each multiplier stays within this factor of μ / bound slack.
const MULTIPLIER_SPREAD: f64 = 1e10;
/// Below this share of its bound, a bound slack computed from w has lost too many digits.
const RESOLVED_BOUND_SLACK: f64 = 1e-6;

pub(crate) struct Point {
    pub w: Vec<f64>,
    /// The distance to each bound. It is kept apart from w, which cannot resolve a small bound slack
    /// beside a large bound.
    pub bound_slacks: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub objective: f64,
    /// What elastic rows add to it.
    pub penalty_term: f64,
    pub c: Vec<f64>,
    /// θ = |c|₁.
    pub violation: f64,
    /// The barrier term for μ = 1.
    pub barrier: f64,
    pub gradient: Vec<f64>,
    pub jacobian: Vec<f64>,
    has_derivatives: bool,
}

impl Point {
    pub fn zeros(layout: &Layout) -> Self {
        let (size, rows, bounds) = (layout.size(), layout.rows.len(), layout.bounds.len());
        Self {
            w: vec![0.0; size],
            bound_slacks: vec![0.0; bounds],
            y: vec![0.0; rows],
            z: vec![0.0; bounds],
            objective: 0.0,
            penalty_term: 0.0,
            c: vec![0.0; rows],
            violation: 0.0,
            barrier: 0.0,
            gradient: vec![0.0; size],
            jacobian: Vec::with_capacity(layout.jacobian_capacity()),
            has_derivatives: false,
        }
    }

    pub(super) fn resize(&mut self, layout: &Layout) {
        self.w.resize(layout.size(), 0.0);
        self.gradient.resize(layout.size(), 0.0);
        self.bound_slacks.resize(layout.bounds.len(), 1.0);
        self.z.resize(layout.bounds.len(), 0.0);
    }

    /// Moves to origin + lengths · step and evaluates there. False if a value is not finite.
    pub fn move_from(
        &mut self,
        form: &mut StandardForm<'_>,
        origin: &Self,
        lengths: Lengths,
        step: &Step,
    ) -> bool {
        let advance = |target: &mut [f64], origin: &[f64], length: f64, step: &[f64]| {
            for (target, (origin, step)) in target.iter_mut().zip(origin.iter().zip(step)) {
                *target = origin + length * step;
            }
        };
        advance(&mut self.w, &origin.w, lengths.primal, &step.w);
        advance(&mut self.y, &origin.y, lengths.primal, &step.y);
        advance(&mut self.z, &origin.z, lengths.dual, &step.z);
        for ((bound, bound_slack), old) in form
            .bounds
            .iter()
            .zip(&mut self.bound_slacks)
            .zip(&origin.bound_slacks)
        {
            let index = bound.index as usize;
            let carried = (old + lengths.primal * bound.change(&step.w)).max(f64::EPSILON * old);
            *bound_slack = bound.sign * (self.w[index] - bound.value);
            if *bound_slack <= RESOLVED_BOUND_SLACK * bound.value.abs() {
                *bound_slack = carried;
                self.w[index] = (bound.value + bound.sign * carried)
                    .clamp(form.lower[index], form.upper[index]);
            }
        }
        all_finite(&self.w) && self.evaluate(form)
    }

    /// False if a value is not finite.
    pub fn evaluate(&mut self, form: &mut StandardForm<'_>) -> bool {
        self.objective = form.values(&self.w, &mut self.c);
        self.has_derivatives = false;
        self.measure(form);
        (self.objective + self.violation + self.barrier).is_finite()
    }

    pub fn measure(&mut self, layout: &Layout) {
        self.violation = one_norm(&self.c);
        self.penalty_term = layout.penalty_term(&self.w);
        let lone_slacks = layout
            .bounds
            .iter()
            .zip(&self.bound_slacks)
            .map(|(bound, bound_slack)| f64::from(bound.damping_weight) * bound_slack);
        self.barrier = DAMPING * lone_slacks.sum::<f64>() - sum_of_logarithms(&self.bound_slacks);
    }

    /// Evaluates the first derivatives unless that is done. False if one is not finite.
    pub fn differentiate(&mut self, form: &mut StandardForm<'_>) -> bool {
        if !self.has_derivatives {
            form.derivatives(&self.w, &mut self.gradient, &mut self.jacobian);
            self.has_derivatives = all_finite(&self.gradient) && all_finite(&self.jacobian);
        }
        self.has_derivatives
    }

    pub(super) fn rescale(&mut self, layout: &Layout, factors: &Factors) {
        self.objective *= factors.objective;
        for (index, (w, slope)) in self.w.iter_mut().zip(&mut self.gradient).enumerate() {
            let factor = factors.of_entry(layout, index);
            (*w, *slope) = (*w * factor, *slope * factors.objective / factor);
        }
        for ((c, y), factor) in self.c.iter_mut().zip(&mut self.y).zip(&factors.rows) {
            (*c, *y) = (*c * factor, *y * factors.objective / factor);
        }
        for ((bound, bound_slack), z) in layout
            .bounds
            .iter()
            .zip(&mut self.bound_slacks)
            .zip(&mut self.z)
        {
            let factor = factors.of_entry(layout, bound.index as usize);
            (*bound_slack, *z) = (*bound_slack * factor, *z * factors.objective / factor);
        }
        for (value, &(row, column)) in self.jacobian.iter_mut().zip(&layout.jacobian) {
            *value *= factors.rows[row as usize] * factors.variables[column as usize];
        }
        layout.slack_slopes(&mut self.gradient);
        self.measure(layout);
    }

    /// φ, the objective of the barrier problem.
    pub fn merit(&self, mu: f64) -> f64 {
        self.objective + self.penalty_term + mu * self.barrier
    }

    /// The derivative of the barrier term for μ = 1 along a step.
    pub fn barrier_slope(&self, bounds: &[Bound], step: &[f64]) -> f64 {
        let slope = |(bound, bound_slack): (&Bound, &f64)| {
            bound.change(step) * (damping(bound) - 1.0 / bound_slack)
        };
        bounds.iter().zip(&self.bound_slacks).map(slope).sum()
    }

    /// The mean of bound slack · z, or 0 without bounds.
    pub fn mean_complementarity(&self) -> f64 {
        dot(&self.bound_slacks, &self.z) / self.z.len().max(1) as f64
    }

    /// The largest |bound slack · z − μ|.
    pub fn complementarity(&self, mu: f64) -> f64 {
        let pairs = self.bound_slacks.iter().zip(&self.z);
        pairs.fold(0.0, |most, (bound_slack, z)| {
            larger(most, (bound_slack * z - mu).abs())
        })
    }

    /// The largest residual of a rigid row, in the user's units.
    pub fn user_violation(&self, layout: &Layout) -> f64 {
        let mut stretches = layout.pairs(&self.w).map(|(_, [p, q])| p + q);
        let rows = self.c.iter().zip(&layout.row_scales);
        rows.fold(0.0, |most, (c, scale)| {
            larger(most, ((c + stretches.next().unwrap_or(0.0)) / scale).abs())
        })
    }

    pub fn to_boundary<'a>(&'a self, bounds: &'a [Bound], tau: f64) -> StepToBoundary<'a> {
        StepToBoundary {
            bounds,
            bound_slacks: &self.bound_slacks,
            z: &self.z,
            tau,
        }
    }

    pub fn limit_multipliers(&mut self, mu: f64) {
        let (least, most) = (mu / MULTIPLIER_SPREAD, mu * MULTIPLIER_SPREAD);
        for (z, bound_slack) in self.z.iter_mut().zip(&self.bound_slacks) {
            if !(least..=most).contains(&(*z * bound_slack)) {
                *z = (*z * bound_slack).max(least).min(most) / bound_slack;
            }
        }
    }

    /// Writes ∇f + Jᵀy − z.
    pub fn dual_residual(&self, layout: &Layout, residual: &mut [f64]) {
        residual.copy_from_slice(&self.gradient);
        layout.add_transposed_product(&self.jacobian, &self.y, residual);
        for (bound, z) in layout.bounds.iter().zip(&self.z) {
            residual[bound.index as usize] -= bound.sign * z;
        }
    }
}

#[inline]
pub(crate) fn damping(bound: &Bound) -> f64 {
    DAMPING * f64::from(bound.damping_weight)
}

/// One logarithm serves eight values unless their product leaves the normal range.
fn sum_of_logarithms(values: &[f64]) -> f64 {
    let logarithm = |chunk: &[f64]| match chunk.iter().product::<f64>() {
        product if product.is_normal() => product.ln(),
        _ => chunk.iter().map(|value| value.ln()).sum(),
    };
    values.chunks(8).map(logarithm).sum()
}
