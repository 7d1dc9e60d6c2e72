//! Chooses μ by the residual that the linear model predicts after the longest allowed step.
//!
//! The step for any μ is affine + μ · centring, so two solves serve all candidates.

use super::knob;
use super::state::State;
use super::step::{Lengths, shorten};
use crate::linalg::vector::dot;

/// Limits on μ as a multiple of the mean complementarity.
const LEAST_SIGMA: f64 = 1e-6;
const LARGEST_SIGMA: f64 = 100.0;

/// Returns μ within the limits and leaves its step in `state.step`, or none if a solve fails.
pub(super) fn choose_barrier(state: &mut State<'_>, least: f64, largest: f64) -> Option<f64> {
    state.set_barrier_residual(0.0);
    state.solve_for_step().then_some(())?;
    state.residual.clear();
    state.set_complementarity(1.0);
    state.residual.z.fill(-1.0);
    state.solve_for_spare().then_some(())?;

    let mean = state.point.mean_complementarity();
    let mean_square = |values: &[f64]| dot(values, values) / values.len().max(1) as f64;
    let residuals = [
        mean_square(&state.point.c),
        mean_square(&state.dual_residual),
    ];
    let quality = |mu: f64| predicted_residual(state, residuals, mu);
    let largest = largest.min(knob!("SMAX", LARGEST_SIGMA) * mean).max(least);
    let least = least.max(knob!("SMIN", LEAST_SIGMA) * mean).min(largest);
    let middle = mean.clamp(least, largest);
    let mu = if knob!("PROBE", 0.0) > 0.0 {
        let l = state
            .point
            .room(&state.form.bounds, 1.0)
            .on_line(&state.step);
        let mut sum = 0.0;
        for (k, b) in state.form.bounds.iter().enumerate() {
            sum += (state.point.gaps[k] + l.primal * b.change(&state.step.w))
                * (state.point.z[k] + l.dual * state.step.z[k]);
        }
        (mean
            * (sum / state.point.z.len() as f64 / mean)
                .max(0.0)
                .powf(knob!("PROBE", 0.0)))
        .clamp(least, largest)
    } else if largest > middle && quality(0.99 * middle) > quality(middle) {
        golden_section(middle, largest, quality)
    } else {
        golden_section(least, middle, quality)
    };
    state.step.add(Lengths::both(mu), &state.spare);
    Some(mu)
}

/// The mean squares of the primal, dual and complementarity residuals, added up.
fn predicted_residual(state: &State<'_>, [primal, dual]: [f64; 2], mu: f64) -> f64 {
    let (point, affine, centring) = (&state.point, &state.step, &state.spare);
    let changes = || {
        let gaps = state
            .form
            .bounds
            .iter()
            .map(|bound| bound.change(&affine.w) + mu * bound.change(&centring.w));
        let multipliers = affine
            .z
            .iter()
            .zip(&centring.z)
            .map(|(affine, centring)| affine + mu * centring);
        point.gaps.iter().zip(&point.z).zip(gaps.zip(multipliers))
    };
    let mut lengths = Lengths::both(1.0);
    for ((gap, z), (gap_change, z_change)) in changes() {
        shorten(&mut lengths.primal, state.tau * gap, gap_change);
        shorten(&mut lengths.dual, state.tau * z, z_change);
    }
    let products = changes().map(|((gap, z), (gap_change, z_change))| {
        ((gap + lengths.primal * gap_change) * (z + lengths.dual * z_change)).powi(2)
    });
    (1.0 - lengths.primal).powi(2) * primal
        + (1.0 - lengths.dual).powi(2) * dual
        + products.sum::<f64>() / point.z.len() as f64
}

/// A few sections of [lower, upper], then a look at an end that no section has moved.
fn golden_section(lower: f64, upper: f64, quality: impl Fn(f64) -> f64) -> f64 {
    const SHORTER_PART: f64 = 0.381_966_011_250_105;
    if lower >= upper {
        return lower;
    }
    let log = knob!("LOG", 0.0) > 0.0;
    let at = |share: f64| {
        if log {
            lower * (upper / lower).powf(share)
        } else {
            lower + share * (upper - lower)
        }
    };
    let probe = |share: f64| (share, quality(at(share)));
    let (mut from, mut to) = (0.0, 1.0);
    let (mut left, mut right) = (probe(SHORTER_PART), probe(1.0 - SHORTER_PART));
    for _ in 0..knob!("SECT", 8.0) as usize {
        if left.1 > right.1 {
            (from, left) = (left.0, right);
            right = probe(to - SHORTER_PART * (to - from));
        } else {
            (to, right) = (right.0, left);
            left = probe(from + SHORTER_PART * (to - from));
        }
    }
    let inner = if left.1 < right.1 { left } else { right };
    let end = if from == 0.0 {
        probe(0.0)
    } else if to == 1.0 {
        probe(1.0)
    } else {
        inner
    };
    at(if end.1 < inner.1 { end.0 } else { inner.0 })
}
