//! A symmetric matrix in the order of elimination.

use std::ops::Range;

use super::graph::{advance, bucket_starts, inverse, span};
use crate::linalg::vector::larger;

/// The strict lower triangle by columns, with the diagonal apart.
pub(in crate::linalg) struct Matrix {
    pub starts: Vec<u32>,
    pub rows: Vec<u32>,
    /// The entries of `rows`, then the diagonal as the caller's entries give it.
    pub values: Vec<f64>,
    /// The diagonal with the caller's regularisation added.
    pub diagonal: Vec<f64>,
    /// Where each of the caller's entries adds into `values`.
    slots: Vec<u32>,
}

impl Matrix {
    pub fn new(sequence: &[u32], entries: &[(u32, u32)]) -> Self {
        let order = sequence.len();
        let positions = inverse(sequence);
        let lower = |&(i, j): &(u32, u32)| {
            let (i, j) = (positions[i as usize], positions[j as usize]);
            (i.max(j), i.min(j))
        };
        let buckets = bucket_starts(order, entries.iter().map(|entry| lower(entry).1));
        let (mut starts, mut by_column) = (buckets.clone(), vec![0; entries.len()]);
        let mut slots = Vec::with_capacity(entries.len());
        for (index, entry) in (0..).zip(entries) {
            let (row, column) = lower(entry);
            by_column[advance(&mut starts, column)] = index;
            slots.push(row);
        }
        // A diagonal entry's slot is known only once the others are counted: count down for now.
        let mut rows = Vec::with_capacity(entries.len());
        let mut slot_after = vec![0; order];
        for column in 0..order {
            starts[column] = rows.len() as u32;
            for &index in &by_column[span(&buckets, column)] {
                let row = slots[index as usize] as usize;
                if row != column && slot_after[row] <= starts[column] {
                    rows.push(row as u32);
                    slot_after[row] = rows.len() as u32;
                }
                slots[index as usize] = if row == column {
                    !(row as u32)
                } else {
                    slot_after[row] - 1
                };
            }
        }
        let count = rows.len() as u32;
        starts[order] = count;
        for slot in slots.iter_mut().filter(|slot| **slot >= count) {
            *slot = count + !*slot;
        }
        Self {
            values: vec![0.0; rows.len() + order],
            diagonal: vec![0.0; order],
            starts,
            rows,
            slots,
        }
    }

    pub fn entries_of(&self, columns: &Range<usize>) -> Range<usize> {
        self.starts[columns.start] as usize..self.starts[columns.end] as usize
    }

    /// Takes the values of the caller's entries, which the parts hold one after another.
    pub fn load(&mut self, parts: &[&[f64]]) {
        self.values.fill(0.0);
        let mut slots = &self.slots[..];
        for part in parts {
            let (these, rest) = slots.split_at(part.len());
            for (&slot, value) in these.iter().zip(*part) {
                self.values[slot as usize] += value;
            }
            slots = rest;
        }
        debug_assert!(slots.is_empty());
    }

    pub fn regularize(&mut self, regularization: impl Iterator<Item = f64>) {
        let given = &self.values[self.rows.len()..];
        for ((diagonal, given), delta) in self.diagonal.iter_mut().zip(given).zip(regularization) {
            *diagonal = given + delta;
        }
    }

    /// The largest of |aᵢⱼ| weightⱼ in each row i, off the diagonal.
    pub fn row_maxima(&self, weight: impl Fn(usize) -> f64, maxima: &mut [f64]) {
        maxima.fill(0.0);
        for column in 0..maxima.len() {
            let entries = span(&self.starts, column);
            let (mut most, column_weight) = (maxima[column], weight(column));
            for (&row, value) in self.rows[entries.clone()].iter().zip(&self.values[entries]) {
                let row = row as usize;
                most = larger(most, value.abs() * weight(row));
                maxima[row] = larger(maxima[row], value.abs() * column_weight);
            }
            maxima[column] = most;
        }
    }

    /// residual −= A x.
    pub fn subtract_product(&self, x: &[f64], residual: &mut [f64]) {
        for (column, (&x_column, diagonal)) in x.iter().zip(&self.diagonal).enumerate() {
            let entries = span(&self.starts, column);
            let mut sum = diagonal * x_column;
            for (&row, value) in self.rows[entries.clone()].iter().zip(&self.values[entries]) {
                sum += value * x[row as usize];
                residual[row as usize] -= value * x_column;
            }
            residual[column] -= sum;
        }
    }
}
