//! Chooses μ by the residual that the linear model predicts after the longest allowed step.
//!
//! The step for any μ is affine + μ · centring, so two solves serve all candidates.

use super::super::iterate::{Iterate, Lengths, Step};
use super::super::kkt::{Accuracy, Kkt};
use crate::linalg::vector::{dot, larger};
use crate::problem::Layout;

/// Limits on μ as a multiple of the mean complementarity.
const LEAST_SIGMA: f64 = 1e-6;
const LARGEST_SIGMA: f64 = 100.0;
/// A look this far below the mean complementarity tells on which side of it to search.
const JUST_BELOW: f64 = 0.99;
const SECTIONS: usize = 7;

/// One bound's complementarity, bound slack · z, and the changes of (bound slack, z) relative to
/// their values.
#[derive(Clone, Copy, Default)]
struct Pair {
    complementarity: f64,
    affine: [f64; 2],
    centring: [f64; 2],
}

impl Pair {
    #[inline]
    fn changes(&self, mu: f64) -> [f64; 2] {
        [0, 1].map(|side| self.affine[side] + mu * self.centring[side])
    }
}

pub(super) struct Quality {
    centring: Step,
    pairs: Vec<Pair>,
    /// The mean squares of the primal and dual residuals.
    residuals: [f64; 2],
}

impl Quality {
    pub fn new(layout: &Layout) -> Self {
        Self {
            centring: Step::zeros(layout),
            pairs: Vec::with_capacity(layout.bounds.len()),
            residuals: [0.0; 2],
        }
    }

    /// Solves for the centring step that goes with an affine one. False if the solve fails.
    pub fn load(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        iterate: &Iterate,
        affine: &Step,
    ) -> bool {
        let point = &iterate.point;
        kkt.residual.set_centring_residual(layout);
        if !kkt.solve(layout, point, Accuracy::Full, &mut self.centring) {
            return false;
        }
        let mean_square = |values: &[f64]| dot(values, values) / values.len().max(1) as f64;
        self.residuals = [mean_square(&point.c), mean_square(&iterate.dual_residual)];
        self.pairs.clear();
        self.pairs
            .extend(layout.bounds.iter().enumerate().map(|(k, bound)| {
                let (bound_slack, z) = (point.bound_slacks[k], point.z[k]);
                let [affine, centring] = [affine, &self.centring]
                    .map(|step| [bound.change(&step.w) / bound_slack, step.z[k] / z]);
                Pair {
                    complementarity: bound_slack * z,
                    affine,
                    centring,
                }
            }));
        true
    }

    /// The best μ within the limits, at a point with this mean complementarity.
    pub fn choose(&self, mean: f64, [least, largest]: [f64; 2], tau: f64) -> f64 {
        let largest = largest.min(LARGEST_SIGMA * mean).max(least);
        let least = least.max(LEAST_SIGMA * mean).min(largest);
        let middle = mean.clamp(least, largest);
        let quality = |mu: f64| self.predicted_residual(mu, tau);
        if largest > middle && quality(JUST_BELOW * middle) > quality(middle) {
            golden_section(middle, largest, quality)
        } else {
            golden_section(least, middle, quality)
        }
    }

    /// Turns the affine step into the one for μ.
    pub fn add_centring(&self, mu: f64, step: &mut Step) {
        step.add(Lengths::both(mu), &self.centring);
    }

    /// The mean squares of the primal, dual and complementarity residuals, added up.
    fn predicted_residual(&self, mu: f64, tau: f64) -> f64 {
        let steepest = self.pairs.iter().fold([tau; 2], |most, pair| {
            let changes = pair.changes(mu);
            [0, 1].map(|side| larger(most[side], -changes[side]))
        });
        let [primal, dual] = steepest.map(|fall| tau / fall);
        let complementarity = self.pairs.iter().map(|pair| {
            let [bound_slack, z] = pair.changes(mu);
            (pair.complementarity * (1.0 + primal * bound_slack) * (1.0 + dual * z)).powi(2)
        });
        (1.0 - primal).powi(2) * self.residuals[0]
            + (1.0 - dual).powi(2) * self.residuals[1]
            + complementarity.sum::<f64>() / self.pairs.len() as f64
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
