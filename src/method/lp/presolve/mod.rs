//! Presolve (section 4.2). This file has the operations that change the problem; the rules that
//! call for them are in [`rows`], [`columns`] and [`pairs`].

mod activity;
mod columns;
mod pairs;
mod postsolve;
mod rows;
mod rules;
mod tableau;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use activity::Activity;
pub(super) use postsolve::Postsolver;
use postsolve::Reduction;
use rules::Rule;
pub(crate) use rules::Rules;
use tableau::{Tableau, sum};

use super::form::Form;
use crate::linalg::SparseColumns;

/// Each round looks at every entry. Chains of short rows are followed within a round.
const MOST_ROUNDS: usize = 30;
/// A row up to this length is looked at again after each change, a longer one once in a round.
const SHORT_ROW: usize = 24;
/// A constraint may be missed by this much, relative to its terms.
const FEASIBILITY: f64 = 1e-9;

/// The problem appears to be infeasible or unbounded.
#[derive(Debug)]
pub(super) struct NoOptimum;

type Reduced = Result<(), NoOptimum>;

pub(super) struct Presolver {
    rules: Rules,
    is_careful: bool,
    matrix: Tableau,
    right_side: Vec<f64>,
    /// The largest term that has entered each right side.
    side_sizes: Vec<f64>,
    costs: Vec<f64>,
    constant: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// `None` where the row or a bound in it has changed since it was computed.
    activities: Vec<Option<Activity>>,
    waiting_rows: VecDeque<usize>,
    is_waiting: Vec<bool>,
    /// Rows and columns removed so far.
    removed: usize,
    record: Postsolver,
}

impl Presolver {
    pub fn new(form: &Form, rules: Rules, is_careful: bool) -> Self {
        let (m, n) = form.sizes();
        let mut record = Postsolver::default();
        (record.has_row, record.has_column) = (vec![true; m], vec![true; n]);
        Self {
            rules,
            is_careful,
            matrix: Tableau::new(&form.matrix),
            right_side: form.right_side.clone(),
            side_sizes: form.right_side.iter().map(|side| side.abs()).collect(),
            costs: form.costs.clone(),
            constant: form.constant,
            lower: form.lower.clone(),
            upper: form.upper.clone(),
            activities: vec![None; m],
            waiting_rows: VecDeque::new(),
            is_waiting: vec![false; m],
            removed: 0,
            record,
        }
    }

    /// Applies the rules until they find next to nothing. Fixed variables go whatever the rules.
    pub fn reduce(&mut self) -> Reduced {
        let size = self.right_side.len() + self.costs.len();
        let negligible = if self.is_careful { size / 200 } else { 0 };
        for round in 0..MOST_ROUNDS {
            let before = self.removed;
            self.remove_fixed_and_empty_columns()?;
            (0..self.right_side.len()).for_each(|row| self.enqueue(row));
            self.reduce_waiting_rows()?;
            self.fix_dominated_columns();
            self.substitute_free_columns();
            self.reduce_waiting_rows()?;
            // Pairs are the dearest to find, and later rounds make few new ones.
            if round < 2 {
                self.merge_duplicate_columns();
                self.subtract_similar_rows()?;
            }
            if self.removed - before <= negligible {
                break;
            }
        }
        self.remove_fixed_and_empty_columns()
    }

    pub fn reduced_form(&self) -> Form {
        let (rows, columns) = (
            present(&self.record.has_row),
            present(&self.record.has_column),
        );
        let mut new_rows = vec![0; self.right_side.len()];
        (rows.iter().enumerate()).for_each(|(new, &old)| new_rows[old] = new);
        let new_rows = &new_rows;
        let entries = columns.iter().enumerate().flat_map(|(new, &old)| {
            (self.matrix.column(old)).map(move |(i, value)| (new_rows[i], new, value))
        });
        let pick = |values: &[f64], indices: &[usize]| indices.iter().map(|&k| values[k]).collect();
        Form {
            matrix: SparseColumns::new(rows.len(), columns.len(), entries),
            right_side: pick(&self.right_side, &rows),
            costs: pick(&self.costs, &columns),
            constant: self.constant,
            lower: pick(&self.lower, &columns),
            upper: pick(&self.upper, &columns),
        }
    }

    /// Removes redundant rows, numbered as in the reduced form.
    pub fn remove_rows(&mut self, redundant: &[usize]) {
        let rows = present(&self.record.has_row);
        redundant.iter().for_each(|&row| self.remove_row(rows[row]));
    }

    pub fn into_postsolver(self) -> Postsolver {
        self.record
    }

    fn enqueue(&mut self, row: usize) {
        if self.record.has_row[row] && !std::mem::replace(&mut self.is_waiting[row], true) {
            self.waiting_rows.push_back(row);
        }
    }

    fn row_changed(&mut self, row: usize) {
        self.activities[row] = None;
        if self.matrix.row_length(row) <= SHORT_ROW {
            self.enqueue(row);
        }
    }

    fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        (self.lower[column], self.upper[column]) = (lower, upper);
        for (row, _) in self.matrix.column(column) {
            self.activities[row] = None;
        }
    }

    fn shift_side(&mut self, row: usize, change: f64) {
        self.right_side[row] = sum(self.right_side[row], change);
        self.side_sizes[row] = self.side_sizes[row].max(change.abs());
        self.row_changed(row);
    }

    fn tolerance(&self, row: usize) -> f64 {
        FEASIBILITY * (1.0 + 1e-3 * self.side_sizes[row])
    }

    fn remove_row(&mut self, row: usize) {
        self.matrix.clear_row(row);
        self.record.has_row[row] = false;
        self.removed += 1;
    }

    fn remove_column(&mut self, column: usize) {
        self.matrix.clear_column(column);
        self.record.has_column[column] = false;
        self.removed += 1;
    }

    fn fix(&mut self, column: usize, value: f64) {
        let (entries, cost) = (
            self.record.save(self.matrix.column(column)),
            self.costs[column],
        );
        self.remove_column(column);
        for index in 0..entries.len() {
            let (row, coefficient) = self.record.saved(&entries)[index];
            self.shift_side(row, -coefficient * value);
        }
        self.constant += cost * value;
        (self.record.reductions).push(Reduction::Fixed {
            column,
            value,
            cost,
            entries,
        });
    }

    /// Solves a row for a variable whose bounds cannot bind, and puts that into the other rows.
    fn substitute(&mut self, row: usize, column: usize, pivot: f64) {
        let row_entries = (self.record).save(self.matrix.row(row).filter(|e| e.0 != column));
        let column_entries = (self.record).save(self.matrix.column(column).filter(|e| e.0 != row));
        let (side, cost) = (self.right_side[row], self.costs[column]);
        self.remove_row(row);
        self.remove_column(column);
        for index in 0..column_entries.len() {
            let (other, coefficient) = self.record.saved(&column_entries)[index];
            let factor = -coefficient / pivot;
            for &(j, value) in self.record.saved(&row_entries) {
                self.matrix.add(other, j, factor * value);
            }
            self.shift_side(other, factor * side);
        }
        for &(j, value) in self.record.saved(&row_entries) {
            self.costs[j] = sum(self.costs[j], -cost / pivot * value);
        }
        self.constant += cost / pivot * side;
        self.record.reductions.push(Reduction::Substituted {
            row,
            column,
            pivot,
            side,
            cost,
            row_entries,
            column_entries,
        });
    }

    /// The most entries that a substitution adds to the matrix, less those that it removes.
    fn fill(&self, row: usize, column: usize) -> i64 {
        let across = self.matrix.row_length(row) as i64;
        let down = self.matrix.column_length(column) as i64;
        (across - 1) * (down - 1) - (across + down - 1)
    }
}

fn present(flags: &[bool]) -> Vec<usize> {
    (0..flags.len()).filter(|&index| flags[index]).collect()
}
