//! Chooses μ by the residual that the linear model predicts after the longest allowed step.
//!
//! The step for any μ is affine + μ · centring, so two solves serve all candidates.

use super::newton::Accuracy;
use super::state::State;
use super::step::Lengths;
use crate::linalg::vector::{dot, larger};

/// Limits on μ as a multiple of the mean complementarity.
const LEAST_SIGMA: f64 = 1e-6;
const LARGEST_SIGMA: f64 = 100.0;
const SECTIONS: usize = 7;

/// One bound's product gap · z, and the changes of (gap, z) relative to their values.
#[derive(Clone, Copy, Default)]
struct Pair {
    product: f64,
    affine: [f64; 2],
    centring: [f64; 2],
}

impl Pair {
    #[inline]
    fn changes(&self, mu: f64) -> [f64; 2] {
        [0, 1].map(|side| self.affine[side] + mu * self.centring[side])
    }
}

#[derive(Default)]
pub(super) struct Quality {
    pairs: Vec<Pair>,
    /// The mean squares of the primal and dual residuals.
    residuals: [f64; 2],
    tau: f64,
}

impl Quality {
    /// Returns μ within the limits and leaves its step in `state.step`, or none if a solve fails.
    pub fn choose(&mut self, state: &mut State<'_>, least: f64, largest: f64) -> Option<f64> {
        state.set_barrier_residual(0.0);
        state.solve_for_step().then_some(())?;
        state.residual.clear();
        state.set_complementarity(1.0);
        state.residual.z.fill(-1.0);
        state.solve_for_spare(Accuracy::Full).then_some(())?;
        self.load(state);

        let mean = state.point.mean_complementarity();
        let largest = largest.min(LARGEST_SIGMA * mean).max(least);
        let least = least.max(LEAST_SIGMA * mean).min(largest);
        let middle = mean.clamp(least, largest);
        let quality = |mu: f64| self.predicted_residual(mu);
        let mu = match largest > middle && quality(0.99 * middle) > quality(middle) {
            true => golden_section(middle, largest, quality),
            false => golden_section(least, middle, quality),
        };
        state.step.add(Lengths::both(mu), &state.spare);
        Some(mu)
    }

    fn load(&mut self, state: &State<'_>) {
        let mean_square = |values: &[f64]| dot(values, values) / values.len().max(1) as f64;
        self.residuals = [
            mean_square(&state.point.c),
            mean_square(&state.dual_residual),
        ];
        self.tau = state.tau;
        self.pairs.clear();
        self.pairs
            .extend(state.form.bounds.iter().enumerate().map(|(k, bound)| {
                let (gap, z) = (state.point.gaps[k], state.point.z[k]);
                let [affine, centring] = [&state.step, &state.spare]
                    .map(|step| [bound.change(&step.w) / gap, step.z[k] / z]);
                Pair {
                    product: gap * z,
                    affine,
                    centring,
                }
            }));
    }

    /// The mean squares of the primal, dual and complementarity residuals, added up.
    fn predicted_residual(&self, mu: f64) -> f64 {
        let steepest = self.pairs.iter().fold([self.tau; 2], |most, pair| {
            let changes = pair.changes(mu);
            [0, 1].map(|side| larger(most[side], -changes[side]))
        });
        let [primal, dual] = steepest.map(|fall| self.tau / fall);
        let products = self.pairs.iter().map(|pair| {
            let [gap, z] = pair.changes(mu);
            (pair.product * (1.0 + primal * gap) * (1.0 + dual * z)).powi(2)
        });
        (1.0 - primal).powi(2) * self.residuals[0]
            + (1.0 - dual).powi(2) * self.residuals[1]
            + products.sum::<f64>() / self.pairs.len() as f64
    }
}

/// A few sections of [lower, upper] on a logarithmic scale, then a look at an end that no section
/// has moved.
fn golden_section(lower: f64, upper: f64, quality: impl Fn(f64) -> f64) -> f64 {
    const SHORTER_PART: f64 = 0.381_966_011_250_105;
    if lower >= upper {
        return lower;
    }
    let width = (upper / lower).ln();
    let at = |share: f64| lower * (share * width).exp();
    let probe = |share: f64| (share, quality(at(share)));
    let (mut from, mut to) = (0.0, 1.0);
    let (mut left, mut right) = (probe(SHORTER_PART), probe(1.0 - SHORTER_PART));
    for _ in 0..SECTIONS {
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
