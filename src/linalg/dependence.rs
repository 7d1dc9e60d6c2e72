//! Finds the rows of a sparse matrix that are combinations of the others.

use super::vector::{add_scaled, max_norm};
use super::{NormalEquations, SparseColumns};

/// Rounds of equilibration, without which rows in unlike units would look dependent.
const ROUNDS: usize = 6;
/// The normal equations square the condition, which this many solves make up for.
const SOLVES: usize = 3;

#[derive(Default)]
pub(crate) struct Dependence {
    /// How many rows add nothing to the others, and the first of them.
    pub count: usize,
    pub first: usize,
    /// The weights with which the others give that one, after equilibration.
    pub weights: Vec<f64>,
    /// What that combination misses, beside its largest weight. It is rounding error unless the
    /// rows are only nearly dependent.
    pub miss: f64,
}

/// `None` if the matrix is too large to factorise.
pub(crate) fn dependent_rows(mut matrix: SparseColumns) -> Option<Dependence> {
    equilibrate(&mut matrix);
    let mut system = NormalEquations::new(&matrix, 1)?;
    let dependent = system.dependent_rows();
    let Some(&first) = dependent.iter().min() else {
        return Some(Dependence::default());
    };
    let mut weights = vec![0.0; matrix.row_count()];
    let left_by = |weights: &[f64]| {
        let mut left = vec![0.0; matrix.column_count()];
        for (row, column, value) in matrix.entries() {
            left[column] += if row == first {
                value
            } else {
                -weights[row] * value
            };
        }
        left
    };
    for _ in 0..SOLVES {
        // With h what is left of the row, Aᵀy − x = h and Ax = 0 leave its combination in y.
        let mut change = vec![0.0; weights.len()];
        system.solve(&mut left_by(&weights), &mut change);
        add_scaled(&mut weights, 1.0, &change);
        weights[first] = 0.0;
    }
    let miss = max_norm(&left_by(&weights)) / max_norm(&weights).max(1.0);
    Some(Dependence {
        count: dependent.len(),
        first,
        weights,
        miss,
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
