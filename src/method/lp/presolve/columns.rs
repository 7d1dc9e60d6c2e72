//! The rules that look at one column: 3, the elimination of rule 6, 12 and 13.

use super::tableau::CANCELLATION;
use super::{NoOptimum, Presolver, Reduced, Rule, present};

/// A longer column would fill too much for its substitution to pay.
const LONGEST_SUBSTITUTED: usize = 8;

impl Presolver {
    pub(super) fn fix_if_pinned(&mut self, column: usize) {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        if lower.is_finite() && upper - lower <= 4.0 * f64::EPSILON * lower.abs() {
            self.fix(column, lower);
        }
    }

    /// The value that a slope of this sign drives a variable to.
    fn downhill(&self, column: usize, slope: f64) -> f64 {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        match slope {
            0.0 => lower.max(0.0).min(upper),
            0.0.. => lower,
            _ => upper,
        }
    }

    pub(super) fn remove_fixed_and_empty_columns(&mut self) -> Reduced {
        for column in present(&self.record.has_column) {
            if self.matrix.column_length(column) > 0 || !self.rules.has(Rule::EmptyColumn) {
                self.fix_if_pinned(column);
                continue;
            }
            match self.downhill(column, self.costs[column]) {
                value if value.is_finite() => self.fix(column, value),
                _ => return Err(NoOptimum),
            }
        }
        Ok(())
    }

    /// Eliminates free variables, and those whose rows between them imply their bounds.
    pub(super) fn substitute_free_columns(&mut self) {
        for column in present(&self.record.has_column) {
            let is_free = self.lower[column].is_infinite() && self.upper[column].is_infinite();
            let rule = if is_free {
                Rule::FreeVariable
            } else {
                Rule::ImpliedByColumn
            };
            let is_long = self.matrix.column_length(column) > LONGEST_SUBSTITUTED;
            if !self.rules.has(rule) || (is_long && self.is_careful) {
                continue;
            }
            let (mut implied, mut best) = ((false, false), None::<(usize, usize, f64)>);
            for (row, pivot) in self.matrix.column(column) {
                let Some(activity) = self.cheap_activity(row) else {
                    continue;
                };
                self.activities[row] = Some(activity);
                let (lower, upper) = self.implies_bounds(row, &activity, (column, pivot));
                implied = (implied.0 || lower, implied.1 || upper);
                let length = self.matrix.row_length(row);
                let is_shorter = best.is_none_or(|(shortest, ..)| length < shortest);
                if is_shorter && self.may_pivot(row, &activity, (column, pivot)) {
                    best = Some((length, row, pivot));
                }
            }
            if let ((true, true), Some((_, row, pivot))) = (implied, best) {
                self.substitute(row, column, pivot);
            }
        }
    }

    /// A singleton column that lacks a bound limits its row's multiplier.
    fn multiplier_ranges(&self, columns: &[usize]) -> Vec<(f64, f64)> {
        let mut ranges = vec![(f64::NEG_INFINITY, f64::INFINITY); self.right_side.len()];
        for &column in columns
            .iter()
            .filter(|&&j| self.matrix.column_length(j) == 1)
        {
            for (row, a) in self.matrix.column(column) {
                let (limit, range) = (self.costs[column] / a, &mut ranges[row]);
                let open = (
                    self.lower[column].is_infinite(),
                    self.upper[column].is_infinite(),
                );
                let (from_below, from_above) = if a > 0.0 { open } else { (open.1, open.0) };
                if from_below {
                    range.0 = range.0.max(limit);
                }
                if from_above {
                    range.1 = range.1.min(limit);
                }
            }
        }
        ranges
    }

    /// Fixes each variable whose reduced cost has one sign for all multipliers in their ranges.
    pub(super) fn fix_dominated_columns(&mut self) {
        if !self.rules.has(Rule::DominatedColumn) {
            return;
        }
        let columns = present(&self.record.has_column);
        let ranges = self.multiplier_ranges(&columns);
        if ranges.iter().any(|(least, most)| least > most) {
            return;
        }
        for column in columns {
            let cost = self.costs[column];
            let (mut least, mut most) = (cost, cost);
            for (row, a) in self.matrix.column(column) {
                let ends = (a * ranges[row].0, a * ranges[row].1);
                (least, most) = (least - ends.0.max(ends.1), most - ends.0.min(ends.1));
            }
            // A tie will do, unless this column is itself one that sets a range.
            let is_boxed = self.lower[column].is_finite() && self.upper[column].is_finite();
            let margin = if self.matrix.column_length(column) == 1 && !is_boxed {
                CANCELLATION * cost.abs() + f64::MIN_POSITIVE
            } else {
                0.0
            };
            if least >= margin && self.lower[column].is_finite() {
                self.fix(column, self.lower[column]);
            } else if most <= -margin && self.upper[column].is_finite() {
                self.fix(column, self.upper[column]);
            }
        }
    }
}
