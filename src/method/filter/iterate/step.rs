//! Directions, and how far they can be followed before a bound slack or a multiplier reaches zero.

use crate::linalg::vector::{add_scaled, max_distance, max_norm};
use crate::problem::{Bound, Layout};

/// A change of (w, y, z). As a residual it holds the dual, primal and complementarity blocks.
pub(crate) struct Step {
    pub w: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

/// w and y move by the primal length, z by the dual one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lengths {
    pub primal: f64,
    pub dual: f64,
}

impl Step {
    pub fn zeros(layout: &Layout) -> Self {
        Self {
            w: vec![0.0; layout.size()],
            y: vec![0.0; layout.rows.len()],
            z: vec![0.0; layout.bounds.len()],
        }
    }

    pub fn clear(&mut self) {
        self.w.fill(0.0);
        self.y.fill(0.0);
        self.z.fill(0.0);
    }

    pub fn assign(&mut self, other: &Self) {
        self.w.copy_from_slice(&other.w);
        self.y.copy_from_slice(&other.y);
        self.z.copy_from_slice(&other.z);
    }

    /// The largest difference from another, or from zero.
    pub fn distance(&self, other: Option<&Self>) -> f64 {
        let blocks = [&self.w, &self.y, &self.z];
        let sizes = match other {
            Some(other) => {
                std::array::from_fn(|k| max_distance(blocks[k], [&other.w, &other.y, &other.z][k]))
            }
            None => blocks.map(|block| max_norm(block)),
        };
        max_norm(&sizes)
    }

    pub fn add(&mut self, lengths: Lengths, other: &Self) {
        add_scaled(&mut self.w, lengths.primal, &other.w);
        add_scaled(&mut self.y, lengths.primal, &other.y);
        add_scaled(&mut self.z, lengths.dual, &other.z);
    }
}

impl Lengths {
    pub fn both(length: f64) -> Self {
        Self {
            primal: length,
            dual: length,
        }
    }
}

/// The bound slacks and multipliers of a point, each of which may lose the share τ of its value.
#[derive(Clone, Copy)]
pub(crate) struct StepToBoundary<'a> {
    pub bounds: &'a [Bound],
    pub bound_slacks: &'a [f64],
    pub z: &'a [f64],
    pub tau: f64,
}

impl StepToBoundary<'_> {
    /// The fraction-to-the-boundary rule, equation (15).
    pub fn on_line(&self, step: &Step) -> Lengths {
        let mut lengths = Lengths::both(1.0);
        for (k, bound) in self.bounds.iter().enumerate() {
            shorten(
                &mut lengths.primal,
                self.tau * self.bound_slacks[k],
                bound.change(&step.w),
            );
            shorten(&mut lengths.dual, self.tau * self.z[k], step.z[k]);
        }
        lengths
    }

    /// The same rule on t · first + t² · second.
    pub fn on_arc(&self, first: &Step, second: &Step) -> Lengths {
        let mut lengths = Lengths::both(1.0);
        for (k, bound) in self.bounds.iter().enumerate() {
            let (slope, curvature) = (bound.change(&first.w), bound.change(&second.w));
            shorten_on_arc(
                &mut lengths.primal,
                self.tau * self.bound_slacks[k],
                slope,
                curvature,
            );
            shorten_on_arc(
                &mut lengths.dual,
                self.tau * self.z[k],
                first.z[k],
                second.z[k],
            );
        }
        lengths
    }
}

#[inline]
fn shorten(length: &mut f64, allowed_loss: f64, slope: f64) {
    if allowed_loss + *length * slope < 0.0 {
        *length = -allowed_loss / slope;
    }
}

/// Cuts a length to the first positive root of room + slope · t + curvature · t².
#[inline]
fn shorten_on_arc(length: &mut f64, allowed_loss: f64, slope: f64, curvature: f64) {
    let t = *length;
    if allowed_loss + t * (slope.min(0.0) + t * curvature.min(0.0)) >= 0.0 {
        return;
    }
    let discriminant = slope * slope - 4.0 * allowed_loss * curvature;
    if discriminant >= 0.0 {
        // Each form of the root avoids cancellation on its own side.
        let root = if slope <= 0.0 {
            2.0 * allowed_loss / (discriminant.sqrt() - slope)
        } else {
            -(slope + discriminant.sqrt()) / (2.0 * curvature)
        };
        *length = t.min(root);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_stops_at_its_first_root() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let allowed_loss = 10f64.powf(8.0 * rng.f64() - 7.0);
            let mut term = || {
                if rng.u8(..8) == 0 {
                    0.0
                } else {
                    8.0 * rng.f64() - 4.0
                }
            };
            let (slope, curvature) = (term(), term());
            let left = |t: f64| allowed_loss + slope * t + curvature * t * t;
            let mut length = 1.0;
            shorten_on_arc(&mut length, allowed_loss, slope, curvature);
            assert!(length > 0.0 && length <= 1.0);
            assert!((0..=100).all(|part| left(length * f64::from(part) / 100.0) >= -1e-14));
            assert!(length == 1.0 || left(length).abs() <= 1e-14);
        }
    }
}
