//! Mehrotra's start: least squares, then shifts that make the bound slacks and z positive and alike.

use super::form::Form;
use super::newton::Newton;
use super::point::{Bound, Point};
use crate::linalg::vector::max_norm;
use crate::method::predictor_corrector::{centre, positive_shift};

pub(super) fn starting_point(form: &Form, bounds: &[Bound], newton: &mut Newton<'_>) -> Point {
    let mut point = Point::zero(form, bounds);
    if !bounds.is_empty() {
        least_squares(form, bounds, newton, &mut point);
        let size = max_norm(&point.xy[..form.n()]).max(1.0);
        let primal = positive_shift(&point.bound_slacks, size);
        let dual = positive_shift(&point.z, max_norm(&point.z).max(1.0));
        centre(
            &mut point.bound_slacks,
            &mut point.z,
            [primal, dual],
            size + primal,
        );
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
    for (
        k,
        &Bound {
            index: item,
            sign,
            value,
        },
    ) in bounds.iter().enumerate()
    {
        let reached = point.xy[item] + if item < form.n() { 0.0 } else { anchor(item) };
        point.bound_slacks[k] = sign * (reached - value);
        point.z[k] = sign * (anchor(item) - reached);
        if (form.upper[item] - form.lower[item]).is_finite() {
            point.z[k] = point.z[k].max(0.0);
        }
    }
}
