//! Curtis and Reid's scaling (section 4.3).

use super::form::{Answer, Form};
use crate::linalg::SparseColumns;

const SWEEPS: usize = 8;

/// The scaled matrix is diag(rows) A diag(columns), and the costs are also multiplied by
/// `objective`. Powers of 2 add no rounding error.
pub(super) struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub objective: f64,
}

impl Scaling {
    pub fn identity(matrix: &SparseColumns) -> Self {
        Self {
            rows: vec![1.0; matrix.row_count()],
            columns: vec![1.0; matrix.column_count()],
            objective: 1.0,
        }
    }

    /// Minimises Σ log² |rᵢ aᵢⱼ cⱼ| over the rows and the columns in turn. A singleton column fits
    /// any row factor, so it has no say in one.
    pub fn least_squares(matrix: &SparseColumns) -> Self {
        let (m, n) = (matrix.row_count(), matrix.column_count());
        let (mut row_logs, mut column_logs, mut counts) = (vec![0.0; m], vec![0.0; n], vec![0; m]);
        for (i, j, value) in matrix.entries() {
            let log = value.abs().log2();
            column_logs[j] += log;
            if matrix.length(j) > 1 {
                row_logs[i] += log;
                counts[i] += 1;
            }
        }
        let (mut rows, mut columns) = (vec![0.0; m], vec![0.0; n]);
        for _ in 0..SWEEPS {
            rows.copy_from_slice(&row_logs);
            for j in (0..n).filter(|&j| matrix.length(j) > 1) {
                matrix.column(j).for_each(|(i, _)| rows[i] += columns[j]);
            }
            for (row, &count) in rows.iter_mut().zip(&counts) {
                *row /= -f64::from(count.max(1));
            }
            for (j, column) in columns.iter_mut().enumerate() {
                let sum: f64 = matrix.column(j).map(|(i, _)| rows[i]).sum();
                *column = -(column_logs[j] + sum) / matrix.length(j).max(1) as f64;
            }
        }
        for log in rows.iter_mut().chain(&mut columns) {
            *log = log.round().clamp(-60.0, 60.0).exp2();
        }
        Self {
            rows,
            columns,
            objective: 1.0,
        }
    }

    /// Both scalings, one after the other.
    pub fn then(mut self, next: &Self) -> Self {
        let factors = self.rows.iter_mut().chain(&mut self.columns);
        for (factor, next) in factors.zip(next.rows.iter().chain(&next.columns)) {
            *factor *= next;
        }
        self.objective *= next.objective;
        self
    }

    pub fn applied_to(&self, form: &Form) -> Form {
        let mut form = form.clone();
        self.apply(&mut form);
        form
    }

    pub fn apply(&self, form: &mut Form) {
        form.constant *= self.objective;
        form.matrix.scale(&self.rows, &self.columns);
        for (side, factor) in form.right_side.iter_mut().zip(&self.rows) {
            *side *= factor;
        }
        for (j, factor) in self.columns.iter().enumerate() {
            form.costs[j] *= factor * self.objective;
            form.lower[j] /= factor;
            form.upper[j] /= factor;
        }
    }

    pub fn undo(&self, answer: &mut Answer) {
        for (y, factor) in answer.y.iter_mut().zip(&self.rows) {
            *y *= factor / self.objective;
        }
        for (j, factor) in self.columns.iter().enumerate() {
            answer.x[j] *= factor;
            answer.z[j] /= factor * self.objective;
        }
    }
}
