//! Finds the rows that are combinations of others, as section 4.4 does after Andersen (1995).
//!
//! A row that has a column to itself is independent, and setting it aside may leave more such
//! columns. The rest go through Gaussian elimination, with Markowitz's choice of pivots.

use std::collections::BTreeSet;

use super::form::Form;
use super::scaling::Scaling;
use crate::linalg::SparseColumns;
use crate::linalg::vector::max_norm;

/// A pivot is at least this share of its row's largest entry, in one of this many shortest rows.
const THRESHOLD: f64 = 0.1;
const SEARCHED_ROWS: usize = 4;
/// In the scaled matrix, a difference is rounding if it is below this share of its terms, or of 1.
const CANCELLED: f64 = 1e-10;
const AGREEING: f64 = 1e-9;

/// In rising order. A row whose right side disagrees with the others is left out, so that the
/// infeasibility stays in the problem.
pub(super) fn redundant_rows(form: &Form) -> Vec<usize> {
    let form = Scaling::least_squares(&form.matrix).applied_to(form);
    eliminate(&form.matrix, form.right_side)
}

fn eliminate(matrix: &SparseColumns, right_side: Vec<f64>) -> Vec<usize> {
    let size = 1.0 + max_norm(&right_side);
    let mut system = Elimination::new(matrix, right_side);
    let mut redundant = Vec::new();
    loop {
        system.set_singletons_aside();
        match system.waiting.first() {
            None => break,
            Some(&(0, row)) => {
                system.take_row(row);
                redundant.extend((system.right_side[row].abs() <= AGREEING * size).then_some(row));
            }
            Some(_) => system.pivot(),
        }
    }
    redundant.sort_unstable();
    redundant
}

struct Elimination {
    /// (column, value) by rising column. Empty once a row is set aside.
    rows: Vec<Vec<(usize, f64)>>,
    right_side: Vec<f64>,
    /// The length and index of each row that is left.
    waiting: BTreeSet<(usize, usize)>,
    /// For each column, the number of its entries, and rows among which they are.
    counts: Vec<usize>,
    holders: Vec<Vec<usize>>,
    /// Columns that had one entry when they were last counted.
    singletons: Vec<usize>,
}

impl Elimination {
    fn new(matrix: &SparseColumns, right_side: Vec<f64>) -> Self {
        let mut rows = vec![Vec::new(); matrix.row_count()];
        let mut holders = vec![Vec::new(); matrix.column_count()];
        for (column, holders) in holders.iter_mut().enumerate() {
            for (row, value) in matrix.column(column).filter(|entry| entry.1 != 0.0) {
                rows[row].push((column, value));
                holders.push(row);
            }
        }
        let counts: Vec<_> = holders.iter().map(Vec::len).collect();
        Self {
            waiting: rows.iter().map(Vec::len).zip(0..).collect(),
            singletons: (0..counts.len())
                .filter(|&column| counts[column] == 1)
                .collect(),
            rows,
            right_side,
            counts,
            holders,
        }
    }

    fn entry(&self, row: usize, column: usize) -> Option<f64> {
        let place = self.rows[row].binary_search_by_key(&column, |entry| entry.0);
        place.ok().map(|place| self.rows[row][place].1)
    }

    fn lose_entry(&mut self, column: usize) {
        self.counts[column] -= 1;
        self.singletons
            .extend((self.counts[column] == 1).then_some(column));
    }

    fn take_row(&mut self, row: usize) -> Vec<(usize, f64)> {
        let entries = std::mem::take(&mut self.rows[row]);
        self.waiting.remove(&(entries.len(), row));
        entries.iter().for_each(|entry| self.lose_entry(entry.0));
        entries
    }

    fn set_singletons_aside(&mut self) {
        while let Some(column) = self.singletons.pop() {
            let mut holders = self.holders[column].iter().copied();
            let row = (self.counts[column] == 1)
                .then(|| holders.find(|&row| self.entry(row, column).is_some()));
            if let Some(row) = row.flatten() {
                self.take_row(row);
            }
        }
    }

    /// The least (r − 1)(c − 1) wins, and then the largest magnitude.
    fn pivot(&mut self) {
        let candidates = self
            .waiting
            .iter()
            .take(SEARCHED_ROWS)
            .flat_map(|&(length, row)| {
                let largest = self.rows[row]
                    .iter()
                    .fold(0.0, |most, entry| entry.1.abs().max(most));
                let stable = self.rows[row]
                    .iter()
                    .filter(move |entry| entry.1.abs() >= THRESHOLD * largest);
                stable.map(move |&(column, value)| (length, row, column, value))
            });
        let cost = |&(length, _, column, value): &(usize, usize, usize, f64)| {
            (
                (length - 1) * (self.counts[column] - 1),
                std::cmp::Reverse(value.abs().to_bits()),
            )
        };
        let (_, row, column, value) = candidates
            .min_by_key(cost)
            .expect("a row with entries waits");
        let entries = self.take_row(row);
        for other in std::mem::take(&mut self.holders[column]) {
            if let Some(entry) = self.entry(other, column) {
                self.subtract(other, entry / value, &entries);
                self.right_side[other] -= entry / value * self.right_side[row];
            }
        }
    }

    fn subtract(&mut self, row: usize, factor: f64, entries: &[(usize, f64)]) {
        let old = std::mem::take(&mut self.rows[row]);
        self.waiting.remove(&(old.len(), row));
        let (mut new, mut old) = (
            Vec::with_capacity(old.len() + entries.len()),
            old.into_iter().peekable(),
        );
        for &(column, value) in entries {
            new.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < column)));
            let before = old.next_if(|entry| entry.0 == column).map(|entry| entry.1);
            let (change, kept) = (factor * value, before.unwrap_or(0.0));
            let stays = (kept - change).abs() > CANCELLED * kept.abs().max(1.0);
            new.extend(stays.then_some((column, kept - change)));
            match (before, stays) {
                (None, true) => {
                    self.counts[column] += 1;
                    self.holders[column].push(row);
                }
                (Some(_), false) => self.lose_entry(column),
                _ => {}
            }
        }
        new.extend(old);
        self.waiting.insert((new.len(), row));
        self.rows[row] = new;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn as_many_rows_go_as_were_made_of_others_unless_a_right_side_disagrees() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (rank, extra, n) = (random.usize(1..25), random.usize(0..6), 40);
            // A heavy diagonal makes these independent.
            let mut rows = vec![vec![0.0; n + 1]; rank];
            for (k, row) in rows.iter_mut().enumerate() {
                (0..4).for_each(|_| row[random.usize(0..=n)] = random.f64() - 0.5);
                row[k] = 3.0;
            }
            for _ in 0..extra {
                let [a, b] = [(); 2].map(|()| (random.usize(..rows.len()), 0.5 + random.f64()));
                rows.push(
                    (0..=n)
                        .map(|i| a.1 * rows[a.0][i] + b.1 * rows[b.0][i])
                        .collect(),
                );
            }
            let disagrees = extra == 1 && random.bool();
            rows[rank + extra - 1][n] += f64::from(disagrees);
            random.shuffle(&mut rows);
            let entries = (0..rows.len()).flat_map(|j| (0..n).map(move |i| (j, i)));
            let matrix =
                SparseColumns::new(rows.len(), n, entries.map(|(j, i)| (j, i, rows[j][i])));
            let found = eliminate(&matrix, rows.iter().map(|row| row[n]).collect());
            assert_eq!(found.len(), extra - usize::from(disagrees));
        }
    }
}
