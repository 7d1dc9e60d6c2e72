//! The numerical factorisation: assemble each front, eliminate, and pass the rest to its parent.

use std::ops::Range;

use super::SMALL_SIZE;
use super::analysis::{Analysis, front_operations};
use super::factors::Piece;
use super::front::{Front, FrontScratch};
use super::graph::span;
use super::kernels::vectorized;
use super::matrix::Matrix;
use super::pivoting::{Pivoting, Stop};
use super::small_front::SmallFront;

/// Multiply-adds between two looks at the alarm: a few milliseconds.
const BETWEEN_LOOKS: usize = 10_000_000;

/// S A S, where S is the diagonal `scaling`, and how to factorise it.
#[derive(Clone, Copy)]
pub(in crate::linalg) struct Task<'a> {
    pub analysis: &'a Analysis,
    pub matrix: &'a Matrix,
    pub scaling: &'a [f64],
    pub pivoting: Pivoting<'a>,
}

/// What a front leaves for its parent: a packed lower triangle over its delayed and border rows.
#[derive(Clone, Copy)]
struct Contribution {
    front: usize,
    delayed: usize,
    /// The dual rows of its subtree, less the negative pivots found there.
    credit: isize,
    values_start: usize,
}

/// The contributions whose parents are still to come.
#[derive(Default)]
pub(in crate::linalg) struct Stack {
    waiting: Vec<Contribution>,
    values: Vec<f64>,
    delayed_rows: Vec<u32>,
}

impl Stack {
    pub fn append(&mut self, other: &Self) {
        self.waiting
            .extend(other.waiting.iter().map(|&child| Contribution {
                values_start: child.values_start + self.values.len(),
                ..child
            }));
        self.values.extend_from_slice(&other.values);
        self.delayed_rows.extend_from_slice(&other.delayed_rows);
    }

    #[inline(always)]
    fn pop_from(&mut self, first: usize) {
        if let Some(first) = self.waiting.get(first) {
            self.values.truncate(first.values_start);
        }
        self.waiting.truncate(first);
    }
}

/// Buffers that grow to their size in the first factorisation and are then reused.
#[derive(Default)]
pub(in crate::linalg) struct Multifrontal {
    pub stack: Stack,
    /// The front's matrix rows: its children's delayed pivots, its own columns, then its border.
    rows: Vec<u32>,
    places: Vec<u32>,
    small: Box<SmallFront>,
    border: Vec<f64>,
    scratch: FrontScratch,
}

#[derive(Clone, Copy)]
struct Layout {
    front: usize,
    /// Where its children begin on the stack.
    children: usize,
    delayed: usize,
    summed: usize,
    size: usize,
}

impl Multifrontal {
    pub fn reset(&mut self, order: usize) {
        self.stack.pop_from(0);
        self.stack.values.clear();
        self.stack.delayed_rows.clear();
        self.small.reset(order);
        // Room for any small front, so that a new choice of pivots need not allocate.
        let size = order.min(SMALL_SIZE);
        self.stack.delayed_rows.reserve(size);
        self.rows.clear();
        self.rows.reserve(size);
        self.places.clear();
        self.places.reserve(size);
    }

    /// Factorises consecutive fronts into a piece. Their earlier children must be on the stack.
    pub fn factor(
        &mut self,
        task: &Task<'_>,
        fronts: Range<usize>,
        piece: &mut Piece,
    ) -> Result<(), Stop> {
        let mut next_look = BETWEEN_LOOKS;
        for front in fronts {
            if piece.operations > next_look {
                next_look = piece.operations + BETWEEN_LOOKS;
                if task.pivoting.alarm.rings() {
                    return Err(Stop::Alarm);
                }
            }
            self.factor_front(task, front, piece)?;
        }
        Ok(())
    }

    /// The rows eliminated in a subtree meet the rest of the matrix in its border alone. If they
    /// have more negative pivots than there are dual rows in the subtree and the border, some
    /// direction of negative curvature in their variables satisfies every constraint. So a wrong
    /// inertia shows long before the root.
    fn factor_front(
        &mut self,
        task: &Task<'_>,
        front: usize,
        piece: &mut Piece,
    ) -> Result<(), Stop> {
        let (layout, pivoting) = (self.open(task.analysis, front), &task.pivoting);
        let duals = |rows: &[u32]| -> isize {
            rows.iter()
                .map(|&row| isize::from(pivoting.is_dual[row as usize]))
                .sum()
        };
        let children = &self.stack.waiting[layout.children..];
        let credit = children.iter().map(|child| child.credit).sum::<isize>()
            + duals(&self.rows[layout.delayed..layout.summed]);
        let allowed = credit + duals(&self.rows[layout.summed..]) + pivoting.spare_negatives;
        let before = piece.inertia.negative;
        let negative_limit = before + usize::try_from(allowed).or(Err(Stop::TooManyNegatives))?;
        let delayed_start = self.stack.delayed_rows.len();
        let values_start = match children.first() {
            Some(first) => first.values_start,
            None => self.stack.values.len(),
        };
        if layout.size <= SMALL_SIZE {
            vectorized(
                #[inline(always)]
                || self.factor_small(task, layout, negative_limit, piece),
            );
        } else {
            self.factor_dense(task, layout, negative_limit, piece)?;
        }
        if piece.inertia.negative > negative_limit {
            return Err(Stop::TooManyNegatives);
        }
        if layout.summed < layout.size {
            self.stack.waiting.push(Contribution {
                front,
                delayed: self.stack.delayed_rows.len() - delayed_start,
                credit: credit - (piece.inertia.negative - before) as isize,
                values_start,
            });
        }
        Ok(())
    }

    /// Lists the front's rows.
    #[inline(always)]
    fn open(&mut self, analysis: &Analysis, front: usize) -> Layout {
        let stack = &mut self.stack;
        let children = stack.waiting.len() - analysis.child_counts[front] as usize;
        let delayed = stack.waiting[children..]
            .iter()
            .map(|child| child.delayed)
            .sum();
        let columns = span(&analysis.tree.starts, front);
        self.rows.clear();
        if delayed > 0 {
            let first = stack.delayed_rows.len() - delayed;
            self.rows.extend(stack.delayed_rows.drain(first..));
        }
        self.rows.extend(columns.start as u32..columns.end as u32);
        self.rows.extend_from_slice(analysis.border(front));
        Layout {
            front,
            children,
            delayed,
            summed: delayed + columns.len(),
            size: self.rows.len(),
        }
    }

    #[inline(always)]
    fn factor_small(
        &mut self,
        task: &Task<'_>,
        layout: Layout,
        negative_limit: usize,
        piece: &mut Piece,
    ) {
        let small = &mut *self.small;
        small.open(&self.rows);
        for (index, column) in span(&task.analysis.tree.starts, layout.front).enumerate() {
            let (diagonal, entries) = scaled_column(task, column, layout.delayed);
            small.add_diagonal(layout.delayed + index, diagonal);
            small.add(layout.delayed + index, entries);
        }
        let mut next_delayed = 0;
        for child in &self.stack.waiting[layout.children..] {
            let places = places_of(
                task.analysis,
                child,
                layout,
                &mut next_delayed,
                &mut self.places,
            );
            let mut values = &self.stack.values[child.values_start..];
            for (index, &column) in places.iter().enumerate() {
                let rows = places[index..].iter().map(|&place| place as usize);
                small.add(column as usize, rows.zip(values.iter().copied()));
                values = &values[places.len() - index..];
            }
        }
        self.stack.pop_from(layout.children);
        small.eliminate(layout.summed, &task.pivoting, negative_limit, piece);
        if layout.summed < layout.size {
            small.pass_on(
                layout.summed,
                &mut self.stack.values,
                &mut self.stack.delayed_rows,
            );
        }
    }

    fn factor_dense(
        &mut self,
        task: &Task<'_>,
        layout: Layout,
        negative_limit: usize,
        piece: &mut Piece,
    ) -> Result<(), Stop> {
        let Layout { summed, size, .. } = layout;
        let border = size - summed;
        piece.operations += front_operations(size, summed);
        piece.most_operations = piece.most_operations.max(piece.operations);
        if piece.operations as f64 > task.pivoting.operation_limit {
            return Err(Stop::TooCostly);
        }
        clear_lower(&mut piece.panels, piece.stored, size, summed);
        clear_lower(&mut self.border, 0, border, border);
        let panel = &mut piece.panels[piece.stored..][..size * summed];
        for (index, column) in span(&task.analysis.tree.starts, layout.front).enumerate() {
            let (diagonal, entries) = scaled_column(task, column, layout.delayed);
            let target = &mut panel[(layout.delayed + index) * size..][..size];
            target[layout.delayed + index] = diagonal;
            entries.for_each(|(place, value)| target[place] = value);
        }
        self.add_children(task.analysis, layout, panel);

        let mut dense = Front {
            panel,
            rows: &mut self.rows,
            summed,
            inertia: &mut piece.inertia,
            pivoting: task.pivoting,
            done: 0,
            applied: 0,
        };
        dense.eliminate(&mut self.border, negative_limit, &mut self.scratch)?;
        let done = dense.done;

        piece.operations -= front_operations(size - done, summed - done);
        self.stack
            .delayed_rows
            .extend_from_slice(&self.rows[done..summed]);
        for column in done..summed {
            self.stack
                .values
                .extend_from_slice(&panel[column * size..][column..size]);
        }
        for column in 0..border {
            self.stack
                .values
                .extend_from_slice(&self.border[column * border..][column..border]);
        }
        piece.keep_front(&self.rows, &self.scratch.pivots[..done]);
        Ok(())
    }

    fn add_children(&mut self, analysis: &Analysis, layout: Layout, panel: &mut [f64]) {
        let Layout { summed, size, .. } = layout;
        let mut next_delayed = 0;
        for child in &self.stack.waiting[layout.children..] {
            let places = places_of(analysis, child, layout, &mut next_delayed, &mut self.places);
            let mut values = &self.stack.values[child.values_start..];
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
        self.stack.pop_from(layout.children);
    }
}

/// A column's diagonal entry, and the others with their places in its front.
#[inline(always)]
fn scaled_column<'a>(
    task: &Task<'a>,
    column: usize,
    delayed: usize,
) -> (f64, impl Iterator<Item = (usize, f64)> + use<'a>) {
    let (matrix, scaling) = (task.matrix, task.scaling);
    let (scale, entries) = (scaling[column], span(&matrix.starts, column));
    let places = &task.analysis.entry_places[entries.clone()];
    let rows = matrix.rows[entries.clone()].iter().zip(places);
    let others = rows
        .zip(&matrix.values[entries])
        .map(move |((&row, &place), value)| {
            (
                delayed + place as usize,
                value * scale * scaling[row as usize],
            )
        });
    (matrix.diagonal[column] * scale * scale, others)
}

/// The places in the front of a child's delayed and border rows. Children come in their order.
#[inline(always)]
fn places_of<'a>(
    analysis: &'a Analysis,
    child: &Contribution,
    layout: Layout,
    next_delayed: &mut u32,
    buffer: &'a mut Vec<u32>,
) -> &'a [u32] {
    let places = &analysis.places_in_parent[span(&analysis.border_starts, child.front)];
    if layout.delayed == 0 {
        return places;
    }
    buffer.clear();
    buffer.extend(*next_delayed..*next_delayed + child.delayed as u32);
    buffer.extend(places.iter().map(|place| place + layout.delayed as u32));
    *next_delayed += child.delayed as u32;
    buffer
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
