//! The rules that compare two columns (4, 6) or two rows (2, 8, 10).
//!
//! The paper compares all pairs. Here candidates come from hashing and from shared columns, which
//! keeps the time near linear.

use super::postsolve::Reduction;
use super::tableau::sum;
use super::{Presolver, Reduced, Rule, present};

/// A line is compared with at most this many others.
const MOST_PARTNERS: usize = 8;

/// Spreads the bits of an index (the finaliser of SplitMix64).
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// A hash that multiples of a line share, and the entry that it is relative to.
fn signature(entries: impl Iterator<Item = (usize, f64)> + Clone) -> Option<(u64, f64)> {
    let unit = entries.clone().min_by_key(|entry| entry.0)?.1;
    let rounded = |value: f64| u64::from(((value / unit) as f32 + 0.0).to_bits());
    let hashes = entries.map(|(index, value)| mix((index as u64) << 32 | rounded(value)));
    Some((hashes.fold(0, u64::wrapping_add), unit))
}

/// Calls `join` on lines of equal signature, with the ratio of the second to the first, until it
/// says that the second is gone.
fn join_multiples(
    mut lines: Vec<(u64, usize, f64)>,
    mut join: impl FnMut(usize, usize, f64) -> bool,
) {
    lines.sort_unstable_by_key(|&(hash, index, _)| (hash, index));
    let mut kept = Vec::new();
    for group in lines.chunk_by(|a, b| a.0 == b.0) {
        kept.clear();
        for &(_, line, unit) in group {
            let mut partners = kept.iter().take(MOST_PARTNERS);
            if !partners.any(|&(first, first_unit)| join(first, line, unit / first_unit)) {
                kept.push((line, unit));
            }
        }
    }
}

impl Presolver {
    /// Rule 4 joins columns that point the same way; rule 6 joins opposite ones, as the two halves
    /// of a free variable are.
    pub(super) fn merge_duplicate_columns(&mut self) {
        if !(self.rules.has(Rule::DuplicateColumns) || self.rules.has(Rule::FreeVariable)) {
            return;
        }
        let signed = present(&self.record.has_column)
            .into_iter()
            .filter_map(|j| {
                let cost = (self.right_side.len(), self.costs[j]);
                let entries = self.matrix.column(j).chain([cost]);
                let (hash, unit) =
                    signature(entries).filter(|_| self.matrix.column_length(j) > 0)?;
                Some((hash, j, unit))
            });
        join_multiples(signed.collect(), |kept, removed, ratio| {
            self.merge(kept, removed, ratio)
        });
    }

    fn merge(&mut self, kept: usize, removed: usize, ratio: f64) -> bool {
        let rule = if ratio > 0.0 {
            Rule::DuplicateColumns
        } else {
            Rule::FreeVariable
        };
        let agrees = |(row, a): (usize, f64)| sum(a, -ratio * self.matrix.get(row, kept)) == 0.0;
        if !self.rules.has(rule)
            || self.matrix.column_length(kept) != self.matrix.column_length(removed)
            || sum(self.costs[removed], -ratio * self.costs[kept]) != 0.0
            || !self.matrix.column(removed).all(agrees)
        {
            return false;
        }
        let [kept_bounds, removed_bounds] = [kept, removed].map(|j| (self.lower[j], self.upper[j]));
        let ends = (ratio * removed_bounds.0, ratio * removed_bounds.1);
        self.remove_column(removed);
        self.set_bounds(
            kept,
            kept_bounds.0 + ends.0.min(ends.1),
            kept_bounds.1 + ends.0.max(ends.1),
        );
        (self.record.reductions).push(Reduction::Merged {
            kept,
            removed,
            ratio,
            kept_bounds,
            removed_bounds,
        });
        true
    }

    pub(super) fn subtract_similar_rows(&mut self) -> Reduced {
        let mut outcome = Ok(());
        if self.rules.has(Rule::DuplicateRows) {
            // Leaving out singleton columns also finds inequalities that differ in their slacks.
            let signed = present(&self.record.has_row).into_iter().filter_map(|i| {
                let shared = self
                    .matrix
                    .row(i)
                    .filter(|e| self.matrix.column_length(e.0) > 1);
                signature(shared).map(|(hash, unit)| (hash, i, unit))
            });
            join_multiples(signed.collect(), |source, target, ratio| {
                let is_duplicate = self.difference(target, source, -ratio, 2).is_some();
                if is_duplicate {
                    self.add_row(target, source, -ratio);
                    if self.matrix.row_length(target) == 0 && outcome.is_ok() {
                        outcome = self.remove_empty_row(target);
                    }
                }
                is_duplicate
            });
        }
        if self.rules.has(Rule::ForcingDifference) || self.rules.has(Rule::SingletonDifference) {
            for row in present(&self.record.has_row) {
                self.subtract_from_neighbours(row)?;
            }
        }
        outcome.and_then(|()| self.reduce_waiting_rows())
    }

    /// The entries of target + factor · source, or `None` if they are more than `most`.
    fn difference(
        &self,
        target: usize,
        source: usize,
        factor: f64,
        most: usize,
    ) -> Option<Vec<(usize, f64)>> {
        let entries: Vec<_> = self
            .combined(target, source, factor)
            .take(most + 1)
            .collect();
        (entries.len() <= most).then_some(entries)
    }

    fn combined(
        &self,
        target: usize,
        source: usize,
        factor: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        let matrix = &self.matrix;
        let shared =
            (matrix.row(target)).map(move |(j, a)| (j, sum(a, factor * matrix.get(source, j))));
        let added = matrix
            .row(source)
            .filter(move |entry| matrix.get(target, entry.0) == 0.0);
        (shared.filter(|entry| entry.1 != 0.0)).chain(added.map(move |(j, a)| (j, factor * a)))
    }

    fn add_row(&mut self, target: usize, source: usize, factor: f64) {
        for (column, value) in self.matrix.row(source).collect::<Vec<_>>() {
            self.matrix.add(target, column, factor * value);
        }
        self.shift_side(target, factor * self.right_side[source]);
        (self.record.reductions).push(Reduction::RowAdded {
            target,
            source,
            factor,
        });
    }

    /// Whether target + factor · source holds only with all its variables at their bounds.
    fn is_forcing_difference(&self, target: usize, source: usize, factor: f64) -> bool {
        let side = sum(self.right_side[target], factor * self.right_side[source]);
        [1.0, -1.0].into_iter().any(|sign: f64| {
            let end = self
                .combined(target, source, factor)
                .try_fold(0.0, |end, (j, a)| {
                    let bound = if sign * a > 0.0 {
                        self.lower[j]
                    } else {
                        self.upper[j]
                    };
                    bound.is_finite().then_some(end + a * bound)
                });
            end == Some(side)
        })
    }

    /// Rules 8 and 10, on the rows that share this row's shortest column with an entry of the
    /// same magnitude.
    fn subtract_from_neighbours(&mut self, source: usize) -> Reduced {
        let length = |entry: &(usize, f64)| self.matrix.column_length(entry.0);
        let shared = self.matrix.row(source).filter(|entry| length(entry) > 1);
        let Some((column, value)) = shared.min_by_key(length) else {
            return Ok(());
        };
        let source_length = self.matrix.row_length(source);
        let partners = self
            .matrix
            .column(column)
            .take(MOST_PARTNERS)
            .filter(|&(row, a)| {
                let lengths = source_length.saturating_sub(1)..=4 * source_length + 8;
                row != source
                    && a.abs() == value.abs()
                    && lengths.contains(&self.matrix.row_length(row))
            });
        let found = partners
            .map(|(row, a)| (row, -a / value))
            .find(|&(target, factor)| {
                let is_near = self.matrix.row_length(target) <= source_length + 1;
                let is_singleton = || {
                    self.difference(target, source, factor, 1)
                        .is_some_and(|d| d.len() == 1)
                };
                (self.rules.has(Rule::SingletonDifference) && is_near && is_singleton())
                    || (self.rules.has(Rule::ForcingDifference)
                        && self.is_forcing_difference(target, source, factor))
            });
        let Some((target, factor)) = found else {
            return Ok(());
        };
        self.add_row(target, source, factor);
        match self.matrix.row_length(target) {
            1 => self.solve_singleton(target),
            _ => self.force(target, &self.compute_activity(target)).map(drop),
        }
    }
}
