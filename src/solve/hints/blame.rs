//! The rows and variables that weigh most in a violation, a certificate or a ray.

use super::point::Point;
use super::words::{constraint, heaviest, number, variable};
use crate::linalg::vector::max_norm;
use crate::problem::Problem;

/// A weight below this share of the largest, or a sum below this share of its terms, is noise.
const NEGLIGIBLE: f64 = 1e-6;
/// A smaller violation is not what held a run up, unless all are that small.
pub(super) const SLIGHT_VIOLATION: f64 = 1e-8;
/// An interior point sits at a bound if it is this near, relative to the variable's size.
const AT_BOUND: f64 = 1e-4;
/// A variable runs off once it is this many times its start, or 1.
const RUNAWAY: f64 = 1e8;

pub(super) fn violated(problem: &dyn Problem, point: &Point<'_>) -> Option<String> {
    let size = |row| point.violation(row).abs();
    let show = |row| format!("{} by {}", constraint(problem, row), number(size(row), 2));
    let floor = NEGLIGIBLE * (0..point.data.m).map(size).fold(0.0, f64::max);
    heaviest(
        (0..point.data.m).map(|row| size(row) - floor.min(SLIGHT_VIOLATION)),
        show,
    )
}

/// A weight times its row's size does not depend on the row's units.
pub(super) fn conflict(
    problem: &dyn Problem,
    point: &Point<'_>,
    weights: &[f64],
) -> Option<String> {
    let share = |(row, &weight): (usize, &f64)| match weight {
        0.0 => 0.0,
        _ => weight.abs() * (point.row_sizes[row] + point.row_bound(row, weight).abs()),
    };
    let shares: Vec<f64> = weights.iter().enumerate().map(share).collect();
    let show = |row: usize| {
        let relation = if point.data.c_lower[row] == point.data.c_upper[row] {
            "="
        } else if weights[row] > 0.0 {
            "<="
        } else {
            ">="
        };
        format!(
            "{} {relation} {}",
            constraint(problem, row),
            number(point.row_bound(row, weights[row]), 10)
        )
    };
    // A row whose terms all vanish here takes part as much as its weight says.
    let (largest_share, largest_weight) = (max_norm(&shares), max_norm(weights));
    let rank = |(share, weight): (&f64, &f64)| {
        let counts =
            *share > NEGLIGIBLE * largest_share || weight.abs() > NEGLIGIBLE * largest_weight;
        if counts {
            share + f64::MIN_POSITIVE
        } else {
            0.0
        }
    };
    heaviest(shares.iter().zip(weights).map(rank), show)
}

/// The bounds that keep a weighted sum of the rows from falling. Without a certificate, the
/// weights are the violations.
pub(super) fn bounds(
    problem: &dyn Problem,
    point: &Point<'_>,
    certificate: Option<&[f64]>,
) -> Option<String> {
    let (data, x) = (point.data, point.x);
    let weight =
        |row: usize| certificate.map_or_else(|| point.violation(row), |weights| weights[row]);
    let (mut slopes, mut terms) = (vec![0.0; data.n], vec![0.0; data.n]);
    for (row, column, value) in point.entries() {
        slopes[column] += weight(row) * value;
        terms[column] += (weight(row) * value).abs();
    }
    let bound = |i: usize| {
        if slopes[i] > 0.0 {
            data.x_lower[i]
        } else {
            data.x_upper[i]
        }
    };
    let pressure = |i: usize| {
        let size = x[i].abs().max(1.0);
        let is_held =
            (x[i] - bound(i)).abs() <= AT_BOUND * size && slopes[i].abs() > NEGLIGIBLE * terms[i];
        if is_held { slopes[i].abs() * size } else { 0.0 }
    };
    let show = |i: usize| {
        let relation = if data.x_lower[i] == data.x_upper[i] {
            "="
        } else if slopes[i] > 0.0 {
            ">="
        } else {
            "<="
        };
        format!(
            "{} {relation} {}",
            variable(problem, i),
            number(bound(i), 10)
        )
    };
    let floor = NEGLIGIBLE * (0..data.n).map(pressure).fold(0.0, f64::max);
    heaviest((0..data.n).map(|i| pressure(i) - floor), show)
}

/// First the variables that move the objective most.
pub(super) fn ray(problem: &dyn Problem, point: &Point<'_>, ray: &[f64]) -> Option<String> {
    let gains: Vec<f64> = ray
        .iter()
        .zip(&point.gradient)
        .map(|(step, slope)| step * slope)
        .collect();
    let (largest_gain, largest_step) = (max_norm(&gains).max(f64::MIN_POSITIVE), max_norm(ray));
    let rank = |(gain, step): (&f64, &f64)| {
        (gain.abs() / largest_gain + 1e-3 * step.abs() / largest_step) - 1e-3 * NEGLIGIBLE
    };
    let show = |i: usize| {
        format!(
            "{} {}",
            variable(problem, i),
            if ray[i] > 0.0 { "rises" } else { "falls" }
        )
    };
    heaviest(gains.iter().zip(ray).map(rank), show)
}

pub(super) fn running_off(problem: &dyn Problem, point: &Point<'_>) -> Option<String> {
    let (data, x) = (point.data, point.x);
    let growth = |i: usize| {
        let is_open = if x[i] > 0.0 {
            data.x_upper[i]
        } else {
            data.x_lower[i]
        }
        .is_infinite();
        if is_open {
            x[i].abs() / data.start[i].abs().max(1.0) - RUNAWAY
        } else {
            0.0
        }
    };
    let show = |i: usize| format!("{} = {}", variable(problem, i), number(x[i], 2));
    heaviest((0..data.n).map(growth), show)
}
