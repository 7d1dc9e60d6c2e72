//! Undoes the reductions, last first. After each, x, y and z are optimal for the problem as it
//! was before that reduction.

use std::ops::Range;

use crate::method::lp::form::Answer;
use crate::method::lp::scaling::Scaling;

/// A row or column as it was when it was removed: a range of [`Postsolver::entries`].
pub(super) type Saved = Range<usize>;

pub(super) enum Reduction {
    Fixed {
        column: usize,
        value: f64,
        cost: f64,
        entries: Saved,
    },
    /// The row held only with all its variables at the bounds that make `sign` · Ax least.
    Forcing {
        row: usize,
        sign: f64,
        entries: Saved,
    },
    /// The row was solved for the column, and both were removed. The lists leave out the pivot.
    Substituted {
        row: usize,
        column: usize,
        pivot: f64,
        side: f64,
        cost: f64,
        row_entries: Saved,
        column_entries: Saved,
    },
    /// In a row of two entries, `to` took over the bounds of `from` where they were tighter.
    BoundsMoved {
        row: usize,
        from: (usize, f64),
        to: (usize, f64),
        lower_moved: bool,
        upper_moved: bool,
    },
    /// `kept` came to stand for kept + ratio · removed.
    Merged {
        kept: usize,
        removed: usize,
        ratio: f64,
        kept_bounds: (f64, f64),
        removed_bounds: (f64, f64),
    },
    /// Row `target` gained `factor` times row `source`.
    RowAdded {
        target: usize,
        source: usize,
        factor: f64,
    },
}

#[derive(Default)]
pub(in crate::method::lp) struct Postsolver {
    pub(super) reductions: Vec<Reduction>,
    entries: Vec<(usize, f64)>,
    /// Of the problem before presolve.
    pub(super) has_row: Vec<bool>,
    pub(super) has_column: Vec<bool>,
}

fn spread(values: &[f64], is_present: &[bool]) -> Vec<f64> {
    let mut values = values.iter().copied();
    let value = |&is_present: &bool| is_present.then(|| values.next()).flatten().unwrap_or(0.0);
    is_present.iter().map(value).collect()
}

impl Postsolver {
    pub(super) fn save(&mut self, entries: impl Iterator<Item = (usize, f64)>) -> Saved {
        let start = self.entries.len();
        self.entries.extend(entries);
        start..self.entries.len()
    }

    pub(super) fn saved(&self, saved: &Saved) -> &[(usize, f64)] {
        &self.entries[saved.clone()]
    }

    fn dot(&self, saved: &Saved, values: &[f64]) -> f64 {
        self.saved(saved).iter().map(|&(k, a)| a * values[k]).sum()
    }

    /// The factors of the rows and columns that are left.
    pub fn restrict(&self, scaling: &Scaling) -> Scaling {
        let kept = |factors: &[f64], flags: &[bool]| {
            let kept = factors.iter().zip(flags).filter(|pair| *pair.1);
            kept.map(|pair| *pair.0).collect()
        };
        Scaling {
            rows: kept(&scaling.rows, &self.has_row),
            columns: kept(&scaling.columns, &self.has_column),
            objective: scaling.objective,
        }
    }

    pub fn expand(&self, reduced: &Answer) -> Answer {
        let mut answer = Answer {
            x: spread(&reduced.x, &self.has_column),
            y: spread(&reduced.y, &self.has_row),
            z: spread(&reduced.z, &self.has_column),
        };
        for reduction in self.reductions.iter().rev() {
            self.undo(reduction, &mut answer);
        }
        answer
    }

    fn undo(&self, reduction: &Reduction, Answer { x, y, z }: &mut Answer) {
        match *reduction {
            Reduction::Fixed {
                column,
                value,
                cost,
                ref entries,
            } => {
                (x[column], z[column]) = (value, cost - self.dot(entries, y));
            }
            Reduction::Forcing {
                row,
                sign,
                ref entries,
            } => {
                // The multiplier nearest to 0 that gives every z the sign of its bound.
                let entries = self.saved(entries);
                let ratios = entries.iter().map(|&(j, a)| sign * z[j] / a);
                y[row] = sign * ratios.fold(0.0, f64::min);
                for &(j, a) in entries {
                    z[j] = sign * a * (sign * (z[j] / a - y[row])).max(0.0);
                }
            }
            Reduction::Substituted {
                row,
                column,
                pivot,
                side,
                cost,
                ref row_entries,
                ref column_entries,
            } => {
                x[column] = (side - self.dot(row_entries, x)) / pivot;
                y[row] = (cost - self.dot(column_entries, y)) / pivot;
            }
            Reduction::BoundsMoved {
                row,
                from,
                to,
                lower_moved,
                upper_moved,
            } => {
                if if z[to.0] > 0.0 {
                    lower_moved
                } else {
                    upper_moved
                } {
                    let change = std::mem::take(&mut z[to.0]) / to.1;
                    y[row] += change;
                    z[from.0] -= from.1 * change;
                }
            }
            Reduction::Merged {
                kept,
                removed,
                ratio,
                kept_bounds,
                removed_bounds,
            } => {
                // The share nearest to 0 that leaves `kept` within its bounds.
                let ends = [kept_bounds.0, kept_bounds.1].map(|bound| (x[kept] - bound) / ratio);
                let share = ends[0].min(ends[1]).max(0.0).min(ends[0].max(ends[1]));
                x[removed] = share.max(removed_bounds.0).min(removed_bounds.1);
                x[kept] -= ratio * x[removed];
                z[removed] = ratio * z[kept];
            }
            Reduction::RowAdded {
                target,
                source,
                factor,
            } => y[source] += factor * y[target],
        }
    }
}
