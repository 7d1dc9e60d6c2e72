//! The rules that look at one row: 1, 5, 7, 9 and 11.

use super::activity::Activity;
use super::postsolve::Reduction;
use super::{FEASIBILITY, NoOptimum, Presolver, Reduced, Rule};

/// A careful pivot is at least this share of the largest entry in its row.
const PIVOT_THRESHOLD: f64 = 1e-2;
/// A careful substitution adds at most this many entries.
const MOST_FILL: i64 = 2;

impl Presolver {
    pub(super) fn reduce_waiting_rows(&mut self) -> Reduced {
        while let Some(row) = self.waiting_rows.pop_front() {
            self.is_waiting[row] = false;
            if self.record.has_row[row] {
                self.reduce_row(row)?;
            }
        }
        Ok(())
    }

    fn reduce_row(&mut self, row: usize) -> Reduced {
        let length = self.matrix.row_length(row);
        match length {
            0 if self.rules.has(Rule::EmptyRow) => return self.remove_empty_row(row),
            0 => return Ok(()),
            1 if self.rules.has(Rule::RowSingleton) => return self.solve_singleton(row),
            _ => {}
        }
        let activity = self.activities[row].unwrap_or_else(|| self.compute_activity(row));
        self.activities[row] = Some(activity);
        if self.rules.has(Rule::ForcingRow) && self.force(row, &activity)? {
            return Ok(());
        }
        if length == 2 && self.rules.has(Rule::Doubleton) {
            return self.eliminate_doubleton(row);
        }
        if self.rules.has(Rule::ImpliedByRow) {
            let candidates = self.matrix.row(row).filter(|&entry| {
                self.implies_bounds(row, &activity, entry) == (true, true)
                    && self.may_pivot(row, &activity, entry)
            });
            if let Some((column, pivot)) = candidates.min_by_key(|entry| entry.0) {
                self.substitute(row, column, pivot);
            }
        }
        Ok(())
    }

    pub(super) fn may_pivot(
        &self,
        row: usize,
        activity: &Activity,
        (column, pivot): (usize, f64),
    ) -> bool {
        // A slack without a cost changes nothing else, however small its coefficient.
        let is_slack = self.matrix.column_length(column) == 1 && self.costs[column] == 0.0;
        let is_stable = is_slack || pivot.abs() >= PIVOT_THRESHOLD * activity.largest;
        !self.is_careful || (is_stable && self.fill(row, column) <= MOST_FILL)
    }

    pub(super) fn remove_empty_row(&mut self, row: usize) -> Reduced {
        if self.right_side[row].abs() > 100.0 * self.tolerance(row) {
            return Err(NoOptimum);
        }
        self.remove_row(row);
        Ok(())
    }

    pub(super) fn solve_singleton(&mut self, row: usize) -> Reduced {
        let Some((column, pivot)) = self.matrix.row(row).next() else {
            return Ok(());
        };
        let value = self.right_side[row] / pivot;
        let inside = value.max(self.lower[column]).min(self.upper[column]);
        if ((value - inside) * pivot).abs() > 100.0 * self.tolerance(row) {
            return Err(NoOptimum);
        }
        if inside != value {
            self.right_side[row] = inside * pivot;
        }
        self.substitute(row, column, pivot);
        Ok(())
    }

    /// If the row holds only at one end of its range, fixes its variables there.
    pub(super) fn force(&mut self, row: usize, activity: &Activity) -> Result<bool, NoOptimum> {
        for (sign, end) in [(1.0, activity.least), (-1.0, activity.most)] {
            let Some(value) = end.value() else { continue };
            let room = sign * (self.right_side[row] - value);
            if room < -100.0 * (self.tolerance(row) + end.rounding_error()) {
                return Err(NoOptimum);
            }
            // The room must be negligible for each variable, also for one with a tiny coefficient.
            let is_negligible =
                |(_, a): (usize, f64)| room <= 0.01 * FEASIBILITY * a.abs().min(1.0);
            if self.matrix.row(row).all(is_negligible) {
                let entries = self.record.save(self.matrix.row(row));
                let forcing = Reduction::Forcing {
                    row,
                    sign,
                    entries: entries.clone(),
                };
                self.record.reductions.push(forcing);
                self.remove_row(row);
                for index in 0..entries.len() {
                    let (j, a) = self.record.saved(&entries)[index];
                    self.fix(
                        j,
                        if sign * a > 0.0 {
                            self.lower[j]
                        } else {
                            self.upper[j]
                        },
                    );
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// a x + b w = side: w takes over the bounds of x, which is then free. With a slack as x, this
    /// turns an inequality on one variable into a bound.
    fn eliminate_doubleton(&mut self, row: usize) -> Reduced {
        let mut entries = self.matrix.row(row);
        let (Some(mut from), Some(mut to)) = (entries.next(), entries.next()) else {
            return Ok(());
        };
        drop(entries);
        let rank = |(column, pivot): (usize, f64), other: f64| {
            let length = self.matrix.column_length(column);
            let is_slack = length == 1 && self.costs[column] == 0.0;
            (
                !is_slack && pivot.abs() < PIVOT_THRESHOLD * other.abs(),
                length,
            )
        };
        if rank(to, from.1) < rank(from, to.1) {
            std::mem::swap(&mut from, &mut to);
        }
        let image = |bound: f64| (self.right_side[row] - from.1 * bound) / to.1;
        let ends = (image(self.lower[from.0]), image(self.upper[from.0]));
        let (least, most) = (ends.0.min(ends.1), ends.0.max(ends.1));
        let (old_lower, old_upper) = (self.lower[to.0], self.upper[to.0]);
        if (least - old_upper).max(old_lower - most) * to.1.abs() > 100.0 * self.tolerance(row) {
            return Err(NoOptimum);
        }
        let (lower_moved, upper_moved) = (least > old_lower, most < old_upper);
        if lower_moved || upper_moved {
            let inside = |value: f64| value.max(old_lower).min(old_upper);
            self.set_bounds(to.0, inside(least), inside(most));
            (self.record.reductions).push(Reduction::BoundsMoved {
                row,
                from,
                to,
                lower_moved,
                upper_moved,
            });
        }
        self.substitute(row, from.0, from.1);
        self.fix_if_pinned(to.0);
        Ok(())
    }
}
