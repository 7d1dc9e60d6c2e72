//! Names the equalities whose gradients are combinations of the others'.

use super::point::Point;
use super::words::{constraint, heaviest};
use crate::linalg::vector::max_norm;
use crate::linalg::{SparseColumns, dependent_rows};
use crate::problem::{Problem, Structure};

/// A hint is not worth a larger factorisation.
const MOST_ENTRIES: usize = 300_000;
/// A row takes part in a combination from this share of the largest weight.
const PARTNER: f64 = 1e-6;
/// A combination that misses more shows a Jacobian that is merely ill-conditioned.
const SINGULAR: f64 = 1e-11;

/// What to say of the solution x of a square system, if the Jacobian is singular there.
pub(in crate::solve) fn singularity(
    problem: &mut dyn Problem,
    data: &Structure,
    x: &[f64],
) -> Option<String> {
    let point = Point::at(problem, data, x);
    let text = rows(problem, &point, SINGULAR)?;
    Some(format!(
        "the Jacobian is singular: {text}. Unless that is so at this point alone, the solution is not unique"
    ))
}

/// `largest_miss` is how nearly a row must follow from the others.
pub(super) fn rows(problem: &dyn Problem, point: &Point<'_>, largest_miss: f64) -> Option<String> {
    let (data, equalities) = (point.data, point.data.equalities());
    if equalities.is_empty()
        || data.jacobian.len() > MOST_ENTRIES
        || point.entries().any(|entry| !entry.2.is_finite())
    {
        return None;
    }
    let movable = point
        .entries()
        .filter(|entry| data.x_lower[entry.1] < data.x_upper[entry.1]);
    let entries = movable.filter_map(|(row, column, value)| {
        Some((equalities.binary_search(&row).ok()?, column, value))
    });
    let found = dependent_rows(SparseColumns::new(equalities.len(), data.n, entries))
        .filter(|found| found.count > 0 && found.miss <= largest_miss)?;
    let name = |row: usize| constraint(problem, equalities[row]);
    let (first, floor) = (name(found.first), PARTNER * max_norm(&found.weights));
    let text = match heaviest(
        found.weights.iter().map(|weight| weight.abs() - floor),
        name,
    ) {
        Some(partners) => format!("the gradient of {first} follows from {partners}"),
        None => format!("no free variable moves {first} here"),
    };
    Some(match found.count {
        1 => text,
        count => format!(
            "{text}; {count} of the {} equalities add nothing",
            equalities.len()
        ),
    })
}
