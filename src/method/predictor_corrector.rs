//! What the LP methods and `qp` share of Mehrotra's method and Gondzio's correctors.

use crate::linalg::vector::larger;

/// The start's first shift is this multiple of the most negative value, and at least this share of
/// the values' size.
const OVERSHOOT: f64 = 1.5;
const LEAST_SHIFT: f64 = 1e-3;
/// A bound this many sizes of x away stands for none. Its slack must not set the others'.
const FAR: f64 = 1e3;
/// The second-order term of a predictor shorter than this is scaled down with it.
pub(super) const SHORT_STEP: f64 = 0.1;
/// A corrector brings each complementarity within this factor of the target, and must lengthen the
/// step by this factor.
const CENTRAL_RANGE: f64 = 10.0;
pub(super) const LEAST_GAIN: f64 = 1.01;
pub(super) const MOST_CORRECTORS: usize = 6;
/// The pair that blocks a step keeps this share of the mean complementarity, and its blocking
/// factor a share of itself in this range.
const BLOCKING_SHARE: f64 = 0.02;
const KEPT_RANGE: (f64, f64) = (1e-6, 0.1);

/// One finite bound. Its slack is sign · (the value at `index` − `value`).
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub index: usize,
    pub sign: f64,
    pub value: f64,
}

impl Bound {
    /// The lower bound comes first.
    pub fn finite_sides(index: usize, lower: f64, upper: f64) -> impl Iterator<Item = Self> {
        let sides = [(1.0, lower), (-1.0, upper)].map(|(sign, value)| Self { index, sign, value });
        sides.into_iter().filter(|bound| bound.value.is_finite())
    }

    pub fn slack(&self, values: &[f64]) -> f64 {
        self.sign * (values[self.index] - self.value)
    }
}

/// What makes all the values positive. `size` matters where least squares fits exactly.
pub(super) fn positive_shift(values: &[f64], size: f64) -> f64 {
    (values.iter()).fold(LEAST_SHIFT * size, |most, value| {
        larger(most, -OVERSHOOT * value)
    })
}

/// Mehrotra's start: adds the shifts, and then more until the pairs' complementarities are alike.
/// `size` is that of x.
pub(super) fn centre(slacks: &mut [f64], z: &mut [f64], [primal, dual]: [f64; 2], size: f64) {
    slacks.iter_mut().for_each(|slack| *slack += primal);
    z.iter_mut().for_each(|z| *z += dual);
    let far = FAR * size;
    let near = slacks.iter().zip(&*z).filter(|pair| *pair.0 <= far);
    let [complementarity, slack_sum, z_sum] = near.fold([0.0; 3], |sums, (slack, z)| {
        [sums[0] + slack * z, sums[1] + slack, sums[2] + z]
    });
    for (slack, z) in slacks.iter_mut().zip(z) {
        if *slack <= far {
            *slack += 0.5 * complementarity / z_sum;
            *z += 0.5 * complementarity / slack_sum;
        } else {
            *z *= far / *slack;
        }
    }
}

/// σμ, with Mehrotra's σ = (the predictor's μ / μ)³.
pub(super) fn target(mu: f64, predicted: f64) -> f64 {
    (predicted / mu).powi(3).min(1.0) * mu
}

/// The step length that Gondzio's corrector aims at.
pub(super) fn further(length: f64) -> f64 {
    1.3 * length + 0.15
}

/// What the corrector asks of a pair that would have this complementarity there.
#[inline]
pub(super) fn centrality_change(complementarity: f64, target: f64) -> f64 {
    let (low, high) = (target / CENTRAL_RANGE, target * CENTRAL_RANGE);
    (complementarity.max(low).min(high) - complementarity).max(-high)
}

/// Mehrotra's rule: the share of the way to the boundary that a step goes. `mu` is the mean at the
/// boundary, and `blocking` the blocking value times its partner there.
pub(super) fn share_of_the_way(mu: f64, blocking: Option<f64>) -> f64 {
    let kept = blocking.map_or(0.0, |blocking| BLOCKING_SHARE * mu / blocking.abs());
    // Unlike `clamp`, this takes NaN to a limit.
    1.0 - kept.min(KEPT_RANGE.1).max(KEPT_RANGE.0)
}
