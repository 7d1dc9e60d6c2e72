//! The numerical factorisation: assemble each front, eliminate, and pass the rest to its parent.

use super::analysis::{Analysis, front_operations};
use super::factors::{Factors, Inertia, Pivot};
use super::front::{Front, FrontScratch, Pivoting};
use super::graph::span;
use super::matrix::Matrix;

/// Multiply-adds between two looks at the alarm: a few milliseconds.
const BETWEEN_LOOKS: f64 = 1e7;

/// What a front leaves for its parent: a packed lower triangle over its delayed and border rows.
#[derive(Clone, Copy)]
struct Contribution {
    front: usize,
    delayed: usize,
    /// Where its delayed rows stand in `Factors::rows`.
    rows_start: usize,
    stack_start: usize,
}

/// Buffers that grow to their size in the first factorisation and are then reused.
#[derive(Default)]
pub(super) struct Multifrontal {
    waiting: Vec<Contribution>,
    stack: Vec<f64>,
    border: Vec<f64>,
    places: Vec<u32>,
    scratch: FrontScratch,
}

/// A front's rows are its children's delayed pivots, its own columns, then its border.
#[derive(Clone, Copy)]
struct Layout {
    delayed: usize,
    summed: usize,
    size: usize,
}

impl Multifrontal {
    /// Factorises S A S, where S is the diagonal `scaling`. Stops early past the negative limit.
    /// False if it gave up because delayed pivots would cost more than allowed.
    pub fn factor(
        &mut self,
        analysis: &Analysis,
        matrix: &Matrix,
        scaling: &[f64],
        pivoting: Pivoting<'_>,
        factors: &mut Factors,
    ) -> bool {
        factors.clear();
        self.waiting.clear();
        self.stack.clear();
        let mut next_look = BETWEEN_LOOKS;
        for front in 0..analysis.child_counts.len() {
            if factors.operations > next_look {
                next_look = factors.operations + BETWEEN_LOOKS;
                if pivoting.alarm.rings() {
                    factors.inertia = Inertia::ABANDONED;
                    break;
                }
            }
            let children = self.waiting.len() - analysis.child_counts[front] as usize;
            let (rows_start, pivots_start) = (factors.rows.len(), factors.pivots.len());
            let layout = self.open_front(analysis, front, children, factors);
            factors.operations += front_operations(layout.size, layout.summed);
            if factors.operations > pivoting.operation_limit {
                return false;
            }
            let border = layout.size - layout.summed;
            clear_lower(
                &mut factors.panels,
                factors.stored,
                layout.size,
                layout.summed,
            );
            clear_lower(&mut self.border, 0, border, border);
            let panel = &mut factors.panels[factors.stored..][..layout.size * layout.summed];
            add_entries(analysis, matrix, scaling, front, layout, panel);
            self.add_children(analysis, children, layout, panel);

            let mut dense = Front {
                panel,
                rows: &mut factors.rows[rows_start..],
                summed: layout.summed,
                pivots: &mut factors.pivots[pivots_start..],
                inertia: &mut factors.inertia,
                pivoting,
                done: 0,
                applied: 0,
            };
            dense.eliminate(&mut self.border, &mut self.scratch);
            let done = dense.done;

            if factors.inertia.negative > pivoting.negative_limit {
                break;
            }
            factors.operations -= front_operations(layout.size - done, layout.summed - done);
            if layout.summed < layout.size {
                self.waiting.push(Contribution {
                    front,
                    delayed: layout.summed - done,
                    rows_start: rows_start + done,
                    stack_start: self.stack.len(),
                });
                self.pass_on(layout, done, panel);
            }
            factors.keep_front(layout.size, done);
        }
        true
    }

    /// Lists the front's rows.
    #[inline]
    fn open_front(
        &mut self,
        analysis: &Analysis,
        front: usize,
        children: usize,
        factors: &mut Factors,
    ) -> Layout {
        let mut delayed = 0;
        for child in self.waiting[children..]
            .iter()
            .filter(|child| child.delayed > 0)
        {
            factors
                .rows
                .extend_from_within(child.rows_start..child.rows_start + child.delayed);
            delayed += child.delayed;
        }
        let (columns, border) = (span(&analysis.tree.starts, front), analysis.border(front));
        let summed = delayed + columns.len();
        let size = summed + border.len();
        factors
            .rows
            .extend(columns.start as u32..columns.end as u32);
        factors.rows.extend_from_slice(border);
        factors
            .pivots
            .resize(factors.pivots.len() + summed, Pivot::default());

        Layout {
            delayed,
            summed,
            size,
        }
    }

    #[inline]
    fn add_children(
        &mut self,
        analysis: &Analysis,
        children: usize,
        layout: Layout,
        panel: &mut [f64],
    ) {
        let Layout {
            delayed,
            summed,
            size,
        } = layout;
        let mut next_delayed = 0;
        for child in &self.waiting[children..] {
            let mut places = &analysis.places_in_parent[span(&analysis.border_starts, child.front)];
            if delayed > 0 {
                self.places.clear();
                self.places
                    .extend(next_delayed..next_delayed + child.delayed as u32);
                self.places
                    .extend(places.iter().map(|place| place + delayed as u32));
                next_delayed += child.delayed as u32;
                places = &self.places;
            }
            let mut values = &self.stack[child.stack_start..];
            for (index, &column) in places.iter().enumerate() {
                let (column, rows) = (column as usize, &places[index..]);
                let (target, first_row) = match column.checked_sub(summed) {
                    None => (&mut panel[column * size..], 0),
                    Some(column) => (&mut self.border[column * (size - summed)..], summed),
                };
                for (&row, value) in rows.iter().zip(values) {
                    target[row as usize - first_row] += value;
                }
                values = &values[rows.len()..];
            }
        }
        if let Some(first) = self.waiting.get(children) {
            self.stack.truncate(first.stack_start);
        }
        self.waiting.truncate(children);
    }

    #[inline]
    fn pass_on(&mut self, Layout { summed, size, .. }: Layout, done: usize, panel: &[f64]) {
        for column in done..summed {
            self.stack
                .extend_from_slice(&panel[column * size..][column..size]);
        }
        let rows = size - summed;
        for column in 0..rows {
            self.stack
                .extend_from_slice(&self.border[column * rows..][column..rows]);
        }
    }
}

#[inline]
fn add_entries(
    analysis: &Analysis,
    matrix: &Matrix,
    scaling: &[f64],
    front: usize,
    layout: Layout,
    panel: &mut [f64],
) {
    for (index, column) in span(&analysis.tree.starts, front).enumerate() {
        let target =
            &mut panel[(layout.delayed + index) * layout.size..][layout.delayed..layout.size];
        let (scale, entries) = (scaling[column], span(&matrix.starts, column));
        target[index] = matrix.diagonal[column] * scale * scale;
        let rows = matrix.rows[entries.clone()]
            .iter()
            .zip(&analysis.entry_places[entries.clone()]);
        for ((&row, &place), value) in rows.zip(&matrix.values[entries]) {
            target[place as usize] = value * scale * scaling[row as usize];
        }
    }
}

/// Makes room for a block at `start` and zeroes its lower part. The upper part of a large block is
/// never touched, so the system need not supply memory for it.
#[inline]
fn clear_lower(buffer: &mut Vec<f64>, start: usize, rows: usize, columns: usize) {
    let end = start + rows * columns;
    if buffer.len() < end {
        let mut grown = vec![0.0; end.max(2 * buffer.len())];
        grown[..start].copy_from_slice(&buffer[..start]);
        *buffer = grown;
    } else if columns <= 32 {
        buffer[start..end].fill(0.0);
    } else {
        for (column, values) in buffer[start..end].chunks_exact_mut(rows).enumerate() {
            values[column..].fill(0.0);
        }
    }
}
