//! Finds the equalities whose gradients are combinations of the others'.

use super::point::Point;
use super::words::{constraint, heaviest};
use crate::linalg::vector::max_norm;
use crate::linalg::{NormalEquations, SparseColumns};
use crate::problem::Problem;

/// A hint is not worth a larger factorisation.
const MOST_ENTRIES: usize = 300_000;
/// Rounds of equilibration, without which rows in unlike units would look dependent.
const ROUNDS: usize = 6;
/// A row takes part in a combination from this share of the largest weight.
const PARTNER: f64 = 1e-6;

pub(super) fn rows(problem: &dyn Problem, point: &Point<'_>) -> Option<String> {
    let data = point.data;
    let equalities: Vec<_> = (0..data.m)
        .filter(|&row| data.c_lower[row] == data.c_upper[row])
        .collect();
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
    let mut matrix = SparseColumns::new(equalities.len(), data.n, entries);
    equilibrate(&mut matrix);
    let mut system = NormalEquations::new(&matrix, 1)?;
    let dependent = system.dependent_rows();
    let first = *dependent.iter().min()?;

    // With h the row itself, Aᵀy − x = h and Ax = 0 leave its combination in y.
    let (mut x, mut weights) = (vec![0.0; data.n], vec![0.0; equalities.len()]);
    for (_, column, value) in matrix.entries().filter(|entry| entry.0 == first) {
        x[column] = value;
    }
    system.solve(&mut x, &mut weights);
    weights[first] = 0.0;
    let (name, floor) = (
        |row: usize| constraint(problem, equalities[row]),
        PARTNER * max_norm(&weights),
    );
    let text = match heaviest(weights.iter().map(|weight| weight.abs() - floor), name) {
        Some(partners) => format!("the gradient of {} follows from {partners}", name(first)),
        None => format!("no free variable moves {} here", name(first)),
    };
    Some(match dependent.len() {
        1 => text,
        count => format!(
            "{text}; {count} of the {} equalities add nothing",
            equalities.len()
        ),
    })
}

/// Ruiz's method: brings the largest entry of each row and column near 1.
fn equilibrate(matrix: &mut SparseColumns) {
    for _ in 0..ROUNDS {
        let (mut rows, mut columns) = (
            vec![0.0_f64; matrix.row_count()],
            vec![0.0_f64; matrix.column_count()],
        );
        for (row, column, value) in matrix.entries() {
            rows[row] = rows[row].max(value.abs());
            columns[column] = columns[column].max(value.abs());
        }
        for largest in rows.iter_mut().chain(&mut columns) {
            *largest = if *largest > 0.0 {
                1.0 / largest.sqrt()
            } else {
                1.0
            };
        }
        matrix.scale(&rows, &columns);
    }
}
