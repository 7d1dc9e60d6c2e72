//! Mehrotra's start: least squares, then shifts that make the gaps and z positive and alike.

use super::form::Form;
use super::newton::Newton;
use super::point::{Bound, Point};
use crate::linalg::vector::{larger, max_norm};

/// The first shift is this multiple of the most negative value, and at least this share of the size.
const OVERSHOOT: f64 = 1.5;
const LEAST_SHIFT: f64 = 1e-3;
/// A bound this many sizes of x away stands for none. Its gap must not set the others'.
const FAR: f64 = 1e3;

pub(super) fn starting_point(form: &Form, bounds: &[Bound], newton: &mut Newton<'_>) -> Point {
    let mut point = Point::zero(form, bounds);
    if !bounds.is_empty() {
        least_squares(form, bounds, newton, &mut point);
        let size = max_norm(&point.xy[..form.n()]);
        centre(&mut point.gaps, &mut point.z, size);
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
        point.gaps[k] = sign * (reached - value);
        point.z[k] = sign * (anchor(item) - reached);
        if (form.upper[item] - form.lower[item]).is_finite() {
            point.z[k] = point.z[k].max(0.0);
        }
    }
}

fn centre(gaps: &mut [f64], z: &mut [f64], size: f64) {
    let shift = |values: &[f64], size: f64| {
        let least = LEAST_SHIFT * size.max(1.0);
        values
            .iter()
            .fold(least, |most, value| larger(most, -OVERSHOOT * value))
    };
    let (primal_shift, dual_shift) = (shift(gaps, size), shift(z, max_norm(z)));
    gaps.iter_mut().for_each(|gap| *gap += primal_shift);
    z.iter_mut().for_each(|z| *z += dual_shift);
    let far = FAR * (size.max(1.0) + primal_shift);
    let near = gaps.iter().zip(&*z).filter(|pair| *pair.0 <= far);
    let [products, gap_sum, z_sum] = near.fold([0.0; 3], |sums, (gap, z)| {
        [sums[0] + gap * z, sums[1] + gap, sums[2] + z]
    });
    for (gap, z) in gaps.iter_mut().zip(z) {
        if *gap <= far {
            (*gap, *z) = (*gap + 0.5 * products / z_sum, *z + 0.5 * products / gap_sum);
        } else {
            *z *= far / *gap;
        }
    }
}
