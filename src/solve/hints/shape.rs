//! What the pattern of the equalities shows, whatever their values are.

use super::point::Point;
use super::words::{constraint, count, heaviest, variable};
use crate::linalg::{Part, SparseColumns, dulmage_mendelsohn};
use crate::problem::Problem;

/// The overdetermined part, and the underdetermined one if the model has no freedom to spare.
pub(super) fn parts(problem: &dyn Problem, point: &Point<'_>) -> [Option<String>; 2] {
    let data = point.data;
    let (equalities, unknowns) = (data.equalities(), data.free_variables());
    let entries = data.jacobian.iter().filter_map(|(row, column)| {
        Some((
            equalities.binary_search(row).ok()?,
            unknowns.binary_search(column).ok()?,
            1.0,
        ))
    });
    let pattern = SparseColumns::new(equalities.len(), unknowns.len(), entries);
    let [mut over, under] = dulmage_mendelsohn(&pattern);
    // An equality in fixed variables alone does no harm if it holds.
    let by_row = pattern.transposed();
    over.rows
        .retain(|&row| by_row.length(row) > 0 || point.violation(equalities[row]) != 0.0);
    if over.rows.is_empty() {
        return [None, None];
    }
    // A specification is the likeliest to be one too many, and it has the fewest variables.
    let rows = |part: &Part| {
        let brevity = part
            .rows
            .iter()
            .map(|&row| 1.0 / (1 + by_row.length(row)) as f64);
        heaviest(brevity, |k| constraint(problem, equalities[part.rows[k]]))
    };
    let columns = |part: &Part| {
        let rarity = part
            .columns
            .iter()
            .map(|&column| 1.0 / (1 + pattern.length(column)) as f64);
        heaviest(rarity, |k| variable(problem, unknowns[part.columns[k]]))
    };
    let sizes = |rows, columns| {
        format!(
            "{} in {}",
            count(rows, "equality", "equalities"),
            count(columns, "unknown", "unknowns")
        )
    };
    let mut whole = String::new();
    if (over.rows.len(), over.columns.len()) != (equalities.len(), unknowns.len()) {
        whole = format!(
            "; the model has {}",
            sizes(equalities.len(), unknowns.len())
        );
    }
    let describe =
        |part: &Part, names| format!("{}: {names}", sizes(part.rows.len(), part.columns.len()));
    [
        rows(&over).map(|names| describe(&over, names) + &whole),
        (columns(&under).filter(|_| equalities.len() >= unknowns.len()))
            .map(|names| describe(&under, names)),
    ]
}
