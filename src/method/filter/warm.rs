//! Ours: a warm start that learns how far the problem has changed.
//!
//! The old solution lies at its bounds with a tiny μ, which is ideal while the same bounds stay
//! active, and pins the point where they do not. The Newton step shows which it is: it overshoots
//! a bound slack or a multiplier by about as much as that must change.

use super::iterate::{Lengths, Point, Step};
use crate::linalg::vector::larger;
use crate::problem::{Layout, StandardForm};

/// A step that is cut to less than this is pinned.
const PINNED: f64 = 0.5;
/// μ becomes this share of the mean squared overshoot, if that raises it by this factor.
const SHARE: f64 = 0.01;
const LEAST_RISE: f64 = 10.0;
/// Where μ would pass this, the overshoots are of order 1 and the old multipliers mislead. The run
/// then begins again from the old x alone.
pub(super) const COLD_BARRIER: f64 = 0.01;
/// A second centring follows a first that was too timid, and a third would gain nothing.
pub(super) const MOST_CENTRINGS: usize = 2;
/// No variable is moved across more than this share of its box.
const BOX_SHARE: f64 = 0.25;

/// The μ at which a pinned point has room for this step, if it is pinned.
pub(super) fn needed_barrier(layout: &Layout, point: &Point, step: &Step, tau: f64) -> Option<f64> {
    let lengths = point.to_boundary(&layout.bounds, tau).on_line(step);
    if lengths.primal.min(lengths.dual) >= PINNED {
        return None;
    }
    let overshoots = layout.bounds.iter().enumerate().map(|(k, bound)| {
        larger(
            -point.bound_slacks[k] - bound.change(&step.w),
            -point.z[k] - step.z[k],
        )
        .max(0.0)
    });
    let squares = overshoots.map(|size| size * size).sum::<f64>() / layout.bounds.len() as f64;
    let mu = SHARE * squares;
    (mu > LEAST_RISE * point.mean_complementarity()).then_some(mu)
}

/// Writes to `trial` a point near this one at which each bound slack · z is at least μ. Of each
/// pair the smaller rises. False if something is undefined there. `way` is work space.
pub(super) fn centre(
    form: &mut StandardForm<'_>,
    point: &Point,
    trial: &mut Point,
    way: &mut Step,
    mu: f64,
) -> bool {
    way.clear();
    for (k, bound) in form.bounds.iter().enumerate() {
        let (bound_slack, z, index) = (point.bound_slacks[k], point.z[k], bound.index as usize);
        let widest = BOX_SHARE * (form.upper[index] - form.lower[index]);
        let new_slack = (mu / z.max(mu.sqrt())).min(widest).max(bound_slack);
        way.w[index] += bound.sign * (new_slack - bound_slack);
        way.z[k] = (mu / new_slack - z).max(0.0);
    }
    trial.move_from(form, point, Lengths::both(1.0), way) && trial.differentiate(form)
}
