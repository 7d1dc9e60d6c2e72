//! Finds a direction of negative curvature with the factors of a regularised matrix, and follows it.

use super::super::iterate::{Iterate, Lengths, Point, Step, Taken};
use super::inertia::LARGEST_REGULARIZATION;
use super::{Accuracy, Kkt, Regularization};
use crate::linalg::vector::{dot, irregular, max_norm};
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};

/// The least eigenvalue is bracketed by steps of this factor, and two bisections leave under 3.
const BRACKET_FACTOR: f64 = 64.0;
const BISECTIONS: usize = 2;
const MOST_INVERSE_ITERATIONS: usize = 30;
/// Inverse iteration stops at this share of the curvature that is known to exist.
const FOUND_SHARE: f64 = 0.9;
/// A step may use this share of a bound slack, and must gain this share of what the curvature
/// promises.
const BOUND_SLACK_SHARE: f64 = 0.99;
const GAIN_SHARE: f64 = 0.5;
const MOST_TRIALS: usize = 200;

/// dᵀWd < 0, along a direction d that the caller holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NegativeCurvature(f64);

impl NegativeCurvature {
    /// If the loaded matrix has too many negative eigenvalues under these regularisations, writes a
    /// direction of negative curvature.
    pub fn find(
        layout: &Layout,
        kkt: &mut Kkt,
        point: &Point,
        regularization: Regularization,
        direction: &mut Step,
    ) -> Option<Self> {
        let mut is_enough = |primal: f64| {
            kkt.factor(
                layout,
                Regularization {
                    primal,
                    ..regularization
                },
            )
            .negative
                <= layout.rows.len()
        };
        if is_enough(regularization.primal) {
            return None;
        }
        // Inverse iteration converges fast with a regularisation just beyond the least eigenvalue.
        let (mut too_small, mut enough) = (regularization.primal, regularization.primal);
        while enough == too_small || !is_enough(enough) {
            if enough >= LARGEST_REGULARIZATION {
                return None;
            }
            (too_small, enough) = (enough, BRACKET_FACTOR * enough);
        }
        let mut middle = enough;
        for _ in 0..BISECTIONS {
            middle = (too_small * enough).sqrt();
            if is_enough(middle) {
                enough = middle
            } else {
                too_small = middle
            }
        }
        if middle != enough {
            is_enough(enough);
        }
        let curvature = inverse_iteration(layout, kkt, point, too_small, direction);
        (curvature < 0.0).then_some(Self(curvature))
    }

    /// Searches both ways along the direction for a fair share of the decrease that the curvature
    /// promises, as long as that is at least `least_gain`. Success is in the trial point.
    pub fn follow(
        self,
        form: &mut StandardForm<'_>,
        Iterate { point, trial, .. }: &mut Iterate,
        direction: &Step,
        least_gain: f64,
        merit: impl Fn(&Point) -> f64,
    ) -> Option<Taken> {
        let before = merit(point);
        let promise = |length: f64| -0.5 * self.0 * length * length;
        let (mut length, mut trials) = (max_norm(&point.w).max(1.0), 0);
        while promise(length) >= least_gain && trials < MOST_TRIALS {
            for side in [length, -length] {
                let mut bound_slacks = form.bounds.iter().zip(&point.bound_slacks);
                let is_inside = bound_slacks.all(|(bound, bound_slack)| {
                    BOUND_SLACK_SHARE * bound_slack + side * bound.change(&direction.w) > 0.0
                });
                trials += 1;
                if is_inside
                    && trial.move_from(form, point, Lengths::both(side), direction)
                    && merit(trial) <= before - GAIN_SHARE * promise(length)
                    && trial.differentiate(form)
                {
                    return Some(Taken {
                        kind: StepKind::Curvature,
                        lengths: Lengths::both(length),
                        trials,
                    });
                }
            }
            length /= 2.0;
        }
        None
    }
}

fn inverse_iteration(
    layout: &Layout,
    kkt: &mut Kkt,
    point: &Point,
    known_size: f64,
    direction: &mut Step,
) -> f64 {
    kkt.residual.clear();
    for (k, value) in direction.w.iter_mut().enumerate() {
        *value = irregular(k);
    }
    let mut curvature = 0.0;
    for _ in 0..MOST_INVERSE_ITERATIONS {
        kkt.residual.w.copy_from_slice(&direction.w);
        kkt.solve(layout, point, Accuracy::Rough, direction);
        let size = max_norm(&direction.w);
        direction.w.iter_mut().for_each(|value| *value /= size);
        // dᵀ(W + δw)d = −dᵀr, where W includes the constraints' share of the regularised system.
        let length_squared = dot(&direction.w, &direction.w);
        curvature =
            -dot(&direction.w, &kkt.residual.w) / size - kkt.regularization.primal * length_squared;
        if curvature < -FOUND_SHARE * known_size * length_squared {
            break;
        }
    }
    direction.y.fill(0.0);
    direction.z.fill(0.0);
    curvature
}
