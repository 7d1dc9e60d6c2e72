//! A rectangular sparse matrix.

use std::ops::Range;

use crate::linalg::ldlt::graph::{advance, bucket_starts, span};

/// Compressed columns, each sorted by row, without repeats or zeros.
#[derive(Clone, Debug)]
pub(crate) struct SparseColumns {
    row_count: usize,
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl SparseColumns {
    /// From (row, column, value) in any order. Repeated entries add up.
    pub fn new(
        row_count: usize,
        column_count: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let flipped = entries.map(|(row, column, value)| (column, row, value));
        let mut matrix = Self::bucketed(column_count, row_count, flipped).transposed();
        matrix.merge_repeats();
        matrix
    }

    fn bucketed(
        row_count: usize,
        column_count: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let starts = bucket_starts(column_count, entries.clone().map(|entry| entry.1 as u32));
        let count = starts[column_count] as usize;
        let (mut next, mut rows, mut values) = (starts.clone(), vec![0; count], vec![0.0; count]);
        entries.for_each(|(row, column, value)| {
            let place = advance(&mut next, column as u32);
            (rows[place], values[place]) = (row as u32, value);
        });
        Self {
            row_count,
            starts,
            rows,
            values,
        }
    }

    fn merge_repeats(&mut self) {
        let mut kept = 0;
        for column in 0..self.column_count() {
            let Range { start, end } = span(&self.starts, column);
            self.starts[column] = kept as u32;
            let mut sum = 0.0;
            for place in start..end {
                sum += self.values[place];
                if sum != 0.0 && (place + 1 == end || self.rows[place + 1] != self.rows[place]) {
                    (self.rows[kept], self.values[kept]) = (self.rows[place], sum);
                    (kept, sum) = (kept + 1, 0.0);
                }
            }
        }
        let last = self.column_count();
        self.starts[last] = kept as u32;
        self.rows.truncate(kept);
        self.values.truncate(kept);
    }

    pub fn transposed(&self) -> Self {
        let flipped = self.entries().map(|(i, j, value)| (j, i, value));
        Self::bucketed(self.column_count(), self.row_count, flipped)
    }

    pub fn row_count(&self) -> usize {
        self.row_count
    }

    pub fn column_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn length(&self, column: usize) -> usize {
        span(&self.starts, column).len()
    }

    /// (row, value).
    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let places = span(&self.starts, column);
        let pairs = self.rows[places.clone()].iter().zip(&self.values[places]);
        pairs.map(|(&row, &value)| (row as usize, value))
    }

    /// (row, column, value), column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.column_count()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    #[inline]
    pub fn column_dot(&self, column: usize, y: &[f64]) -> f64 {
        self.column(column).map(|(i, value)| value * y[i]).sum()
    }

    /// target += factor · column.
    #[inline]
    pub fn add_column(&self, column: usize, factor: f64, target: &mut [f64]) {
        for (row, value) in self.column(column) {
            target[row] += factor * value;
        }
    }

    /// target −= A x.
    pub fn subtract_product(&self, x: &[f64], target: &mut [f64]) {
        for (column, x) in x.iter().enumerate() {
            self.add_column(column, -x, target);
        }
    }

    pub fn scale(&mut self, row_factors: &[f64], column_factors: &[f64]) {
        for (column, factor) in column_factors.iter().enumerate() {
            for place in span(&self.starts, column) {
                self.values[place] *= factor * row_factors[self.rows[place] as usize];
            }
        }
    }
}
