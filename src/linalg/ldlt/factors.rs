//! The factors L and D, and solves with them.

use std::ops::Range;

use super::SMALL_SIZE;
use super::kernels::{Block, subtract_product, subtract_transposed_product};
use crate::linalg::vector::add_scaled;

/// Columns of a triangular solve that are applied to the rows below in one product.
const SOLVE_BLOCK: usize = 8;
/// A dense front with at most this many pivots is stored as sparse columns.
const SPARSE_COUNT: usize = 2;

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
pub(in crate::linalg) struct Pivot {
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

/// A pivot and the length of its sparse column of L.
#[derive(Clone, Copy)]
struct Column {
    row: u32,
    length: u32,
    /// 0 for a zero pivot, and 1 in a 2×2 block.
    inverse: f64,
}

/// L and D of consecutive fronts, in the order of elimination.
#[derive(Default)]
pub(in crate::linalg) struct Piece {
    /// The dense fronts fill the first `stored` values, and the front at work follows them.
    pub panels: Vec<f64>,
    pub stored: usize,
    pub inertia: Inertia,
    /// Multiply-adds so far, and the most that a dense front was about to bring them to.
    pub operations: usize,
    pub most_operations: usize,
    dense: Vec<DenseFront>,
    /// The matrix rows of each dense front, pivots first.
    rows: Vec<u32>,
    columns: Vec<Column>,
    /// The rows and the inverse of each 2×2 block.
    pairs: Vec<([u32; 2], [f64; 3])>,
    /// The sparse columns fill the first `sparse_count` entries.
    sparse_rows: Vec<u32>,
    sparse_values: Vec<f64>,
    sparse_count: usize,
}

#[derive(Default)]
pub(in crate::linalg) struct Factors {
    pub pieces: Vec<Piece>,
    pub inertia: Inertia,
    /// Multiply-adds that the factorisation took.
    pub operations: usize,
}

impl Factors {
    pub fn clear(&mut self) {
        self.pieces.iter_mut().for_each(Piece::clear);
        (self.inertia, self.operations) = (Inertia::default(), 0);
    }

    /// The stored entries of L.
    pub fn entries(&self) -> usize {
        self.pieces
            .iter()
            .map(|piece| piece.stored + piece.sparse_count)
            .sum()
    }

    /// The matrix rows whose pivot is zero.
    pub fn zero_pivots(&self) -> impl Iterator<Item = usize> {
        let columns = self.pieces.iter().flat_map(|piece| &piece.columns);
        columns
            .filter(|column| column.inverse == 0.0)
            .map(|column| column.row as usize)
    }

    /// x ← L⁻ᵀ D⁻¹ L⁻¹ x. `local` holds at least the rows of the largest front.
    pub fn solve(&self, x: &mut [f64], local: &mut [f64]) {
        self.pieces.iter().for_each(|piece| piece.forward(x, local));
        self.pieces
            .iter()
            .rev()
            .for_each(|piece| piece.backward(x, local));
    }
}

impl Piece {
    /// Reserves twice the predicted sparse entries, since pivoting changes their number from one
    /// factorisation to the next. What is never touched takes no memory.
    pub fn with_capacity(columns: usize, entries: usize) -> Self {
        let room = 2 * entries + columns.min(SMALL_SIZE).pow(2);
        Self {
            columns: Vec::with_capacity(columns),
            pairs: Vec::with_capacity(columns / 2),
            sparse_rows: Vec::with_capacity(room),
            sparse_values: Vec::with_capacity(room),
            ..Self::default()
        }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.dense.clear();
        self.columns.clear();
        self.pairs.clear();
        (self.stored, self.sparse_count) = (0, 0);
        (self.inertia, self.operations, self.most_operations) = (Inertia::default(), 0, 0);
    }

    /// Must come before sparse columns with this many entries are pushed.
    #[inline(always)]
    pub fn make_room(&mut self, entries: usize) {
        let room = self.sparse_count + entries;
        if self.sparse_rows.len() < room {
            self.sparse_rows.resize(room, 0);
            self.sparse_values.resize(room, 0.0);
        }
    }

    /// Adds a pivot, and returns the rows and values of its column for the caller to fill.
    #[inline(always)]
    pub fn push_column(
        &mut self,
        row: u32,
        inverse: f64,
        length: usize,
    ) -> (&mut [u32], &mut [f64]) {
        let start = self.sparse_count;
        self.sparse_count += length;
        self.columns.push(Column {
            row,
            length: length as u32,
            inverse,
        });
        (
            &mut self.sparse_rows[start..][..length],
            &mut self.sparse_values[start..][..length],
        )
    }

    /// Adds a pivot with those entries of its column that are not zero.
    #[inline(always)]
    pub fn push_nonzeros<'a>(
        &mut self,
        row: u32,
        inverse: f64,
        entries: impl Iterator<Item = (u32, &'a f64)>,
    ) {
        let (rows, values) = (&mut self.sparse_rows[..], &mut self.sparse_values[..]);
        let mut next = self.sparse_count;
        for (row, &value) in entries {
            (rows[next], values[next]) = (row, value);
            next += usize::from(value != 0.0);
        }
        let length = (next - std::mem::replace(&mut self.sparse_count, next)) as u32;
        self.columns.push(Column {
            row,
            length,
            inverse,
        });
    }

    #[inline(always)]
    pub fn push_pair(&mut self, rows: [u32; 2], inverse: [f64; 3]) {
        self.pairs.push((rows, inverse));
    }

    /// Keeps the eliminated columns of the dense front at work.
    pub fn keep_front(&mut self, rows: &[u32], pivots: &[Pivot]) {
        let (size, count, panel_start) = (rows.len(), pivots.len(), self.stored);
        let is_dense = count > SPARSE_COUNT;
        if is_dense {
            self.dense.push(DenseFront {
                size,
                count,
                first_pivot: self.columns.len(),
                rows_start: self.rows.len(),
                panel_start,
            });
            self.rows.extend_from_slice(rows);
            self.stored += size * count;
        } else {
            self.make_room(size * count);
        }
        let panels = std::mem::take(&mut self.panels);
        for (index, pivot) in pivots.iter().enumerate() {
            let mut inverse = pivot.inverse;
            if pivot.coupling != 0.0 {
                let block = [inverse, pivot.inverse_coupling, pivots[index + 1].inverse];
                self.push_pair([rows[index], rows[index + 1]], block);
            }
            if pivot.coupling != 0.0 || (index > 0 && pivots[index - 1].coupling != 0.0) {
                inverse = 1.0;
            }
            let below = if is_dense { size } else { index + 1 };
            let values = &panels[panel_start + index * size..][below..size];
            self.push_nonzeros(
                rows[index],
                inverse,
                rows[below..].iter().copied().zip(values),
            );
        }
        self.panels = panels;
    }

    /// x ← D⁻¹ L⁻¹ x. The pivots of a dense front have empty sparse columns, which divide.
    fn forward(&self, x: &mut [f64], local: &mut [f64]) {
        let (mut pivot, mut entry) = (0, 0);
        for front in &self.dense {
            self.forward_sparse(pivot..front.first_pivot, &mut entry, x);
            let (rows, panel) = self.parts_of(front);
            forward(panel, front.count, gather(x, rows, local));
            scatter(local, rows, x);
            pivot = front.first_pivot;
        }
        self.forward_sparse(pivot..self.columns.len(), &mut entry, x);
        for &([i, j], [p, q, r]) in &self.pairs {
            let (u, v) = (x[i as usize], x[j as usize]);
            (x[i as usize], x[j as usize]) = (p * u + q * v, q * u + r * v);
        }
    }

    /// x ← L⁻ᵀ x.
    fn backward(&self, x: &mut [f64], local: &mut [f64]) {
        let (mut pivot, mut entry) = (self.columns.len(), self.sparse_count);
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

    fn forward_sparse(&self, pivots: Range<usize>, entry: &mut usize, x: &mut [f64]) {
        let mut rows = &self.sparse_rows[*entry..self.sparse_count];
        let mut values = &self.sparse_values[*entry..self.sparse_count];
        for column in &self.columns[pivots] {
            let (length, known) = (column.length as usize, x[column.row as usize]);
            x[column.row as usize] = known * column.inverse;
            for (&row, value) in rows[..length].iter().zip(&values[..length]) {
                x[row as usize] -= value * known;
            }
            (rows, values) = (&rows[length..], &values[length..]);
        }
        *entry = self.sparse_count - rows.len();
    }

    fn backward_sparse(&self, pivots: Range<usize>, entry: &mut usize, x: &mut [f64]) {
        let (mut rows, mut values) = (&self.sparse_rows[..*entry], &self.sparse_values[..*entry]);
        for column in self.columns[pivots].iter().rev() {
            let start = rows.len() - column.length as usize;
            let mut sum = x[column.row as usize];
            // The nearest row was solved last, so it is needed last.
            for (&row, value) in rows[start..].iter().zip(&values[start..]).rev() {
                sum -= value * x[row as usize];
            }
            x[column.row as usize] = sum;
            (rows, values) = (&rows[..start], &values[..start]);
        }
        *entry = rows.len();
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
