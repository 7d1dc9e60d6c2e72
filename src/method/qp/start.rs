//! Mehrotra's start: least squares, then shifts that make the bound slacks and z positive and alike.

use super::form::Form;
use super::newton::Newton;
use super::point::{Bound, Point};
use crate::linalg::vector::{larger, max_norm};

/// The first shift is this multiple of the most negative value, and at least this share of the size.
const OVERSHOOT: f64 = 1.5;
const LEAST_SHIFT: f64 = 1e-3;
/// A bound this many sizes of x away stands for none. Its bound slack must not set the others'.
const FAR: f64 = 1e3;

pub(super) fn starting_point(form: &Form, bounds: &[Bound], newton: &mut Newton<'_>) -> Point {
    let mut point = Point::zero(form, bounds);
    if !bounds.is_empty() {
        least_squares(form, bounds, newton, &mut point);
        let size = max_norm(&point.xy[..form.n()]);
        centre(&mut point.bound_slacks, &mut point.z, size);
    }
    point
}

/// Minimises the objective plus half the squared distance of each bounded item from its anchor, the
/// allowed value nearest to zero. What pulls it there serves as its multiplier.
fn least_squares(form: &Form, bounds: &[Bound], newton: &mut Newton<'_>, point: &mut Point) {
    newton.factor_evenly(form, bounds);
    let anchor = |item: usize| 0.0_f64.clamp(form.lower[item], form.upper[item]);
    for (item, side) in point.xy.iter_mut().enumerate() {
        *side = anchor(item) - form.costs.get(item).unwrap_or(&0.0);
    }
    newton.solver.solve_to(&mut point.xy, f64::INFINITY);
    for (k, &Bound { item, sign, value }) in bounds.iter().enumerate() {
        let reached = point.xy[item] + if item < form.n() { 0.0 } else { anchor(item) };
        point.bound_slacks[k] = sign * (reached - value);
        point.z[k] = sign * (anchor(item) - reached);
        if (form.upper[item] - form.lower[item]).is_finite() {
            point.z[k] = point.z[k].max(0.0);
        }
    }
}

fn centre(bound_slacks: &mut [f64], z: &mut [f64], size: f64) {
    let shift = |values: &[f64], size: f64| {
        let least = LEAST_SHIFT * size.max(1.0);
        values
            .iter()
            .fold(least, |most, value| larger(most, -OVERSHOOT * value))
    };
    let (primal_shift, dual_shift) = (shift(bound_slacks, size), shift(z, max_norm(z)));
    bound_slacks
        .iter_mut()
        .for_each(|bound_slack| *bound_slack += primal_shift);
    z.iter_mut().for_each(|z| *z += dual_shift);
    let far = FAR * (size.max(1.0) + primal_shift);
    let near = bound_slacks.iter().zip(&*z).filter(|pair| *pair.0 <= far);
    let [products, slack_sum, z_sum] = near.fold([0.0; 3], |sums, (bound_slack, z)| {
        [
            sums[0] + bound_slack * z,
            sums[1] + bound_slack,
            sums[2] + z,
        ]
    });
    for (bound_slack, z) in bound_slacks.iter_mut().zip(z) {
        if *bound_slack <= far {
            (*bound_slack, *z) = (
                *bound_slack + 0.5 * products / z_sum,
                *z + 0.5 * products / slack_sum,
            );
        } else {
            *z *= far / *bound_slack;
        }
    }
}
