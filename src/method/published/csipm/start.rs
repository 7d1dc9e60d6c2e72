//! The starting point of section 7.3.

use super::point::Point;
use crate::linalg::vector::one_norm;
use crate::problem::StandardForm;

/// Sets x, the slacks and z. False if a function or derivative is undefined there.
pub(super) fn start(form: &mut StandardForm<'_>, point: &mut Point) -> bool {
    let count = form.variables.len();
    for (w, &i) in point.w.iter_mut().zip(&form.variables) {
        *w = form.data.start[i as usize];
    }
    let distance = (one_norm(&point.w) / count.max(1) as f64).max(1.0);
    for i in 0..count {
        point.w[i] = inside(point.w[i], form.lower[i], form.upper[i], distance);
    }
    if !point.evaluate(form) {
        return false;
    }
    for (row, slack) in form.slacks() {
        let (value, lower, upper) = (point.constraints[row], form.lower[slack], form.upper[slack]);
        let violation = (lower - value).max(value - upper);
        point.w[slack] = inside(value, lower, upper, violation.max(1.0));
        point.constraints[row] -= point.w[slack];
    }
    for ((bound, gap), z) in form.bounds.iter().zip(&mut point.gaps).zip(&mut point.z) {
        let i = bound.index as usize;
        // In a box a few roundings wide, w may lie on a bound.
        let least = 0.1 * (form.upper[i] - form.lower[i]).min(f64::EPSILON);
        *gap = (bound.sign * (point.w[i] - bound.value)).max(least);
        *z = gap.recip();
    }
    point.differentiate(form)
}

/// Into the middle 80% of a box, or `distance` inside a lone bound that does not hold strictly.
fn inside(value: f64, lower: f64, upper: f64, distance: f64) -> f64 {
    let rounding = 1e-8 * value.abs().max(1.0);
    if lower.is_finite() && upper.is_finite() {
        let margin = 0.1 * (upper - lower);
        value.min(upper - margin).max(lower + margin)
    } else if value <= lower + rounding {
        lower + distance.max(1e-8 * lower.abs())
    } else if value >= upper - rounding {
        upper - distance.max(1e-8 * upper.abs())
    } else {
        value
    }
}
