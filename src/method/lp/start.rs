//! Starting points (section 4.1). Both start from least-squares solutions of the equations.

use super::form::Form;
use super::newton::Newton;
use super::point::{Bound, Point};
use super::settings::Start;
use crate::linalg::vector::{add_scaled, max_norm, one_norm};
use crate::method::predictor_corrector::{centre, positive_shift};

/// With this as the least size of x, a bound of 1e15 stands for none and one of 1e8 does not.
const LEAST_SIZE: f64 = 1e5;

pub(super) fn starting_point(
    form: &Form,
    bounds: &[Bound],
    newton: &mut Newton<'_>,
    choice: Start,
) -> Point {
    let mut point = Point::zero(form, bounds.len());
    let origin = form.origin().x;
    let shifted_side = form.residual(&origin);
    let side_size = one_norm(&shifted_side);
    point.y = shifted_side;
    newton.solve(&mut point.x, &mut point.y);
    add_scaled(&mut point.x, 1.0, &origin);
    point.slacks = bounds.iter().map(|bound| bound.slack(&point.x)).collect();
    point.y.fill(0.0);
    let mut point = match choice {
        Start::Mehrotra => mehrotra(form, bounds, newton, point),
        Start::Lustig => lustig(form, bounds, side_size, point),
        Start::Smaller => {
            let first = lustig(form, bounds, side_size, point.clone());
            let second = mehrotra(form, bounds, newton, point);
            if first.mu() < second.mu() {
                first
            } else {
                second
            }
        }
    };
    // A variable with one bound can agree with its slack from the start.
    for (bound, slack) in bounds.iter().zip(&point.slacks) {
        let j = bound.index;
        if form.lower[j].is_infinite() || form.upper[j].is_infinite() {
            point.x[j] = bound.value + bound.sign * slack;
        }
    }
    point
}

/// Lustig, Marsten and Shanno's start.
fn lustig(form: &Form, bounds: &[Bound], side_size: f64, mut point: Point) -> Point {
    let least = (point.slacks.iter()).fold(100_f64.max(side_size / 100.0), |a, v| a.max(-v));
    let shift = 1.0 + one_norm(&form.costs);
    for (k, bound) in bounds.iter().enumerate() {
        point.slacks[k] = point.slacks[k].max(least);
        point.multipliers[k] = (bound.sign * form.costs[bound.index]).max(0.0) + shift;
    }
    point
}

/// Mehrotra's start: shift the slacks and the multipliers until they are positive, then further
/// until their products are alike.
fn mehrotra(form: &Form, bounds: &[Bound], newton: &mut Newton<'_>, mut point: Point) -> Point {
    let mut negated_z = form.costs.clone();
    newton.solve(&mut negated_z, &mut point.y);
    for (multiplier, bound) in point.multipliers.iter_mut().zip(bounds) {
        let j = bound.index;
        let is_boxed = form.lower[j].is_finite() && form.upper[j].is_finite();
        *multiplier = -bound.sign * negated_z[j];
        if is_boxed {
            *multiplier = multiplier.max(0.0);
        }
    }
    let size = |values: &[f64]| Some(max_norm(values)).filter(|&s| s > 0.0).unwrap_or(1.0);
    let primal = positive_shift(&point.slacks, size(&point.x).max(1.0));
    let dual = positive_shift(&point.multipliers, size(&form.costs));
    let size = (size(&point.x) + primal).max(LEAST_SIZE);
    centre(
        &mut point.slacks,
        &mut point.multipliers,
        [primal, dual],
        size,
    );
    point
}
