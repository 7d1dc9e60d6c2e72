//! The factors L and D, and solves with them.

use std::ops::Range;

use super::kernels::{Block, subtract_product, subtract_transposed_product};
use super::vector::add_scaled;

/// Columns of a triangular solve that are applied to the rows below in one product.
const SOLVE_BLOCK: usize = 8;
/// A front with at most this many rows is stored as sparse columns.
const SPARSE_SIZE: usize = 32;

/// The signs of a matrix's eigenvalues. The others are positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inertia {
    pub negative: usize,
    /// Pivots that are zero to working precision: the matrix is singular if there is one.
    pub zero: usize,
}

impl Inertia {
    /// Of a factorisation that was given up: past any limit, and singular.
    pub const ABANDONED: Self = Self {
        negative: usize::MAX / 2,
        zero: 1,
    };
}

/// One row of the block diagonal D and of its inverse.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pivot {
    pub value: f64,
    /// The entry that joins this row to the next in a 2×2 block, else 0.
    pub coupling: f64,
    pub inverse: f64,
    pub inverse_coupling: f64,
}

/// A front whose columns of L are kept as a full block, of which the part below the diagonal counts.
#[derive(Clone, Copy)]
struct DenseFront {
    size: usize,
    count: usize,
    first_pivot: usize,
    rows_start: usize,
    panel_start: usize,
}

/// L and D in the order of elimination. Large fronts stay dense for vector kernels. Small ones
/// become sparse columns, which sheds their zeros and the cost of a visit to each front.
#[derive(Default)]
pub(super) struct Factors {
    /// The matrix rows of each front, pivots first.
    pub rows: Vec<u32>,
    /// The dense fronts fill the first `stored` values, and the front at work follows them.
    pub panels: Vec<f64>,
    pub stored: usize,
    pub pivots: Vec<Pivot>,
    pub inertia: Inertia,
    /// Multiply-adds that the factorisation took.
    pub operations: f64,
    dense: Vec<DenseFront>,
    /// The matrix row of each pivot, and the length of its sparse column.
    columns: Vec<(u32, u32)>,
    /// The sparse columns fill the first `sparse_count` entries.
    sparse_rows: Vec<u32>,
    sparse_values: Vec<f64>,
    sparse_count: usize,
}

impl Factors {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.pivots.clear();
        self.dense.clear();
        self.columns.clear();
        (self.stored, self.sparse_count) = (0, 0);
        (self.inertia, self.operations) = (Inertia::default(), 0.0);
    }

    /// The stored entries of L.
    pub fn entries(&self) -> usize {
        self.stored + self.sparse_count
    }

    /// The matrix rows whose pivot is zero.
    pub fn zero_pivots(&self) -> impl Iterator<Item = usize> {
        // The second row of a 2×2 block may hold zeros too.
        let is_zero = |&index: &usize| {
            let pivot = self.pivots[index];
            pivot.value == 0.0
                && pivot.coupling == 0.0
                && (index == 0 || self.pivots[index - 1].coupling == 0.0)
        };
        (0..self.pivots.len())
            .filter(is_zero)
            .map(|index| self.columns[index].0 as usize)
    }

    /// Keeps the first `count` columns of the front at work, whose rows are the last listed.
    #[inline]
    pub fn keep_front(&mut self, size: usize, count: usize) {
        let (first_pivot, rows_start) = (self.columns.len(), self.rows.len() - size);
        let rows = &self.rows[rows_start..];
        self.pivots.truncate(first_pivot + count);
        if size > SPARSE_SIZE && count > 2 {
            self.dense.push(DenseFront {
                size,
                count,
                first_pivot,
                rows_start,
                panel_start: self.stored,
            });
            self.columns
                .extend(rows[..count].iter().map(|&row| (row, 0)));
            self.stored += size * count;
            return;
        }
        let room = self.sparse_count + size * count;
        if self.sparse_rows.len() < room {
            self.sparse_rows.resize(room, 0);
            self.sparse_values.resize(room, 0.0);
        }
        let mut next = self.sparse_count;
        for (column, &pivot_row) in rows[..count].iter().enumerate() {
            let (first, values) = (
                next,
                &self.panels[self.stored + column * size..][column + 1..size],
            );
            for (&row, &value) in rows[column + 1..].iter().zip(values) {
                (self.sparse_rows[next], self.sparse_values[next]) = (row, value);
                next += usize::from(value != 0.0);
            }
            self.columns.push((pivot_row, (next - first) as u32));
        }
        self.sparse_count = next;
    }

    /// x ← L⁻ᵀ D⁻¹ L⁻¹ x. `local` holds at least the rows of the largest front.
    pub fn solve(&self, x: &mut [f64], local: &mut [f64]) {
        let (mut pivot, mut entry) = (0, 0);
        for front in &self.dense {
            self.forward_sparse(pivot..front.first_pivot, &mut entry, x);
            let (rows, panel) = self.parts_of(front);
            forward(panel, front.count, gather(x, rows, local));
            scatter(local, rows, x);
            pivot = front.first_pivot + front.count;
        }
        self.forward_sparse(pivot..self.columns.len(), &mut entry, x);
        self.divide(x);
        pivot = self.columns.len();
        for front in self.dense.iter().rev() {
            self.backward_sparse(front.first_pivot + front.count..pivot, &mut entry, x);
            let (rows, panel) = self.parts_of(front);
            backward(panel, front.count, gather(x, rows, local));
            scatter(&local[..front.count], rows, x);
            pivot = front.first_pivot;
        }
        self.backward_sparse(0..pivot, &mut entry, x);
    }

    fn parts_of(&self, front: &DenseFront) -> (&[u32], &[f64]) {
        (
            &self.rows[front.rows_start..][..front.size],
            &self.panels[front.panel_start..][..front.size * front.count],
        )
    }

    fn sparse_column(
        &self,
        entries: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (&u32, &f64)> {
        self.sparse_rows[entries.clone()]
            .iter()
            .zip(&self.sparse_values[entries])
    }

    fn forward_sparse(&self, pivots: Range<usize>, entry: &mut usize, x: &mut [f64]) {
        for &(pivot_row, length) in &self.columns[pivots] {
            let (known, end) = (x[pivot_row as usize], *entry + length as usize);
            for (&row, value) in self.sparse_column(*entry..end) {
                x[row as usize] -= value * known;
            }
            *entry = end;
        }
    }

    fn backward_sparse(&self, pivots: Range<usize>, entry: &mut usize, x: &mut [f64]) {
        for &(pivot_row, length) in self.columns[pivots].iter().rev() {
            let start = *entry - length as usize;
            // The nearest row was solved last, so it is needed last.
            let terms = self.sparse_column(start..*entry).rev();
            x[pivot_row as usize] = terms.fold(x[pivot_row as usize], |sum, (&row, value)| {
                sum - value * x[row as usize]
            });
            *entry = start;
        }
    }

    /// x ← D⁻¹ x. D⁻¹ is tridiagonal, with zeros between its blocks.
    fn divide(&self, x: &mut [f64]) {
        let mut from_above = 0.0;
        for (index, (pivot, &(row, _))) in self.pivots.iter().zip(&self.columns).enumerate() {
            let value = x[row as usize];
            let mut result = pivot.inverse * value + std::mem::take(&mut from_above);
            if pivot.inverse_coupling != 0.0 {
                result += pivot.inverse_coupling * x[self.columns[index + 1].0 as usize];
                from_above = pivot.inverse_coupling * value;
            }
            x[row as usize] = result;
        }
    }
}

#[inline]
fn gather<'a>(x: &[f64], rows: &[u32], local: &'a mut [f64]) -> &'a mut [f64] {
    let local = &mut local[..rows.len()];
    for (local, &row) in local.iter_mut().zip(rows) {
        *local = x[row as usize];
    }
    local
}

#[inline]
fn scatter(local: &[f64], rows: &[u32], x: &mut [f64]) {
    for (&local, &row) in local.iter().zip(rows) {
        x[row as usize] = local;
    }
}

/// The part of columns `first..end` below their diagonal block.
#[inline]
fn below(panel: &[f64], size: usize, first: usize, end: usize) -> Block<'_> {
    Block {
        values: &panel[first * size + end..],
        rows: size - end,
        columns: end - first,
        stride: size,
    }
}

fn forward(panel: &[f64], count: usize, x: &mut [f64]) {
    let size = x.len();
    for first in (0..count).step_by(SOLVE_BLOCK) {
        let end = count.min(first + SOLVE_BLOCK);
        let (head, tail) = x.split_at_mut(end);
        for column in first..end {
            let known = head[column];
            add_scaled(
                &mut head[column + 1..],
                -known,
                &panel[column * size..][column + 1..end],
            );
        }
        subtract_product(tail, below(panel, size, first, end), &head[first..]);
    }
}

fn backward(panel: &[f64], count: usize, x: &mut [f64]) {
    let size = x.len();
    for first in (0..count).step_by(SOLVE_BLOCK).rev() {
        let end = count.min(first + SOLVE_BLOCK);
        let (head, tail) = x.split_at_mut(end);
        subtract_transposed_product(&mut head[first..], below(panel, size, first, end), tail);
        for column in (first..end).rev() {
            let terms = panel[column * size..][column + 1..end]
                .iter()
                .zip(&head[column + 1..]);
            head[column] = terms.rev().fold(head[column], |sum, (l, x)| sum - l * x);
        }
    }
}
