//! Shows a point to the judge, in the user's variables and units.

use super::iterate::Point;
use crate::linalg::vector::larger;
use crate::method::record::Record;
use crate::problem::{Layout, StandardForm};
use crate::verdict::{Candidate, Entries, Violation};

/// Writes x, y and z.
pub(super) fn show_point(form: &mut StandardForm<'_>, point: &Point, candidate: &mut Candidate) {
    form.set_point(&point.w);
    candidate.x.copy_from_slice(&form.x);
    form.user_multipliers(&point.y, &point.z, &mut candidate.y, &mut candidate.z);
}

/// Writes the whole candidate, and has the judge measure its rows.
pub(super) fn judge_rows(
    form: &mut StandardForm<'_>,
    point: &Point,
    record: &mut Record<'_>,
) -> Violation {
    let candidate = &mut record.candidate;
    show_point(form, point, candidate);
    candidate.objective = point.objective / form.objective_scale;
    for ((&i, slope), scale) in form
        .variables
        .iter()
        .zip(&point.gradient)
        .zip(&form.variable_scales)
    {
        candidate.gradient[i as usize] = slope / (form.objective_scale * scale);
    }
    for (j, value) in row_values(form, point) {
        candidate.constraints[j] = value;
    }
    record.judge.violation(candidate, jacobian(form, point))
}

/// Whether the judge calls the point feasible, and each slack has caught up with its row.
pub(super) fn is_feasible(
    form: &mut StandardForm<'_>,
    point: &Point,
    record: &mut Record<'_>,
) -> bool {
    let tolerances = *record.tolerances();
    has_settled_slacks(form, point, tolerances.acceptable.tolerance)
        && judge_rows(form, point, record).meets(&tolerances.optimal)
}

pub(super) fn has_settled_slacks(layout: &Layout, point: &Point, tolerance: f64) -> bool {
    (layout.inequality_slacks())
        .all(|(row, slack)| point.c[row].abs() <= tolerance * (1.0 + point.w[slack].abs()))
}

/// The largest violation of a row and the Euclidean norm of all, whatever the slacks are.
pub(super) fn violation_norms(form: &StandardForm<'_>, point: &Point) -> (f64, f64) {
    let violations = row_values(form, point).map(|(j, value)| form.data.violation(j, value));
    let (largest, squares) = violations.fold((0.0, 0.0), |(largest, squares), violation| {
        (larger(largest, violation), squares + violation * violation)
    });
    (largest, squares.sqrt())
}

/// The user's number and value of each row.
fn row_values<'a>(layout: &'a Layout, point: &'a Point) -> impl Iterator<Item = (usize, f64)> + 'a {
    let mut slacks = layout.inequality_slacks().peekable();
    let mut pairs = layout.pairs(&point.w);
    (0..layout.rows.len()).map(move |row| {
        let slack = slacks
            .next_if(|slack| slack.0 == row)
            .map_or(0.0, |(_, k)| point.w[k]);
        let stretch = pairs.next().map_or(0.0, |(_, [p, q])| p + q);
        (
            layout.rows[row] as usize,
            layout.user_value(row, point.c[row] + slack + stretch),
        )
    })
}

pub(super) fn jacobian<'a>(layout: &'a Layout, point: &'a Point) -> impl Entries + 'a {
    (layout.jacobian.iter().zip(&point.jacobian)).map(|(&(row, k), &value)| {
        let (row, k) = (row as usize, k as usize);
        let value = if layout.is_scaled {
            value / (layout.row_scales[row] * layout.variable_scales[k])
        } else {
            value
        };
        (
            layout.rows[row] as usize,
            layout.variables[k] as usize,
            value,
        )
    })
}

pub(super) fn hessian<'a>(layout: &'a Layout, values: &'a [f64]) -> impl Entries + 'a {
    (layout.hessian.iter().zip(values)).map(|(&(i, k), &value)| {
        let (i, k) = (i as usize, k as usize);
        let value = if layout.is_scaled {
            value / (layout.objective_scale * layout.variable_scales[i] * layout.variable_scales[k])
        } else {
            value
        };
        (
            layout.variables[i] as usize,
            layout.variables[k] as usize,
            value,
        )
    })
}
