//! The factors L and D, and solves with them.

use super::kernels::{Block, subtract_product, subtract_transposed_product};
use super::vector::{add_scaled, dot};

/// Columns of a triangular solve that are applied to the rows below in one product.
const SOLVE_BLOCK: usize = 16;

/// The signs of a matrix's eigenvalues. The others are positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inertia {
    pub negative: usize,
    /// Pivots that are zero to working precision: the matrix is singular if there is one.
    pub zero: usize,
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

#[derive(Clone, Copy)]
pub(super) struct FrontSize {
    pub rows: u32,
    pub pivots: u32,
}

/// The fronts one after another, in the order of elimination.
#[derive(Default)]
pub(super) struct Factors {
    pub fronts: Vec<FrontSize>,
    /// The matrix rows of each front, pivots first.
    pub rows: Vec<u32>,
    /// Each front's columns of L, as a full block whose diagonal and upper part are not used.
    /// Only the first `stored` values count, so that the buffer is not cleared between uses.
    pub panels: Vec<f64>,
    pub stored: usize,
    pub pivots: Vec<Pivot>,
    pub inertia: Inertia,
    /// Multiply-adds that the factorisation took.
    pub operations: f64,
}

impl Factors {
    pub fn clear(&mut self) {
        self.fronts.clear();
        self.rows.clear();
        self.pivots.clear();
        (self.stored, self.inertia, self.operations) = (0, Inertia::default(), 0.0);
    }

    /// x ← L⁻ᵀ D⁻¹ L⁻¹ x. `local` holds at least the rows of the largest front.
    pub fn solve(&self, x: &mut [f64], local: &mut [f64]) {
        let (mut rows, mut panels, mut pivots) =
            (&self.rows[..], &self.panels[..], &self.pivots[..]);
        for front in &self.fronts {
            let (size, count) = (front.rows as usize, front.pivots as usize);
            let local = gather(x, &rows[..size], local);
            forward(&panels[..size * count], count, local);
            divide(&pivots[..count], local);
            scatter(local, &rows[..size], x);
            (rows, panels, pivots) = (&rows[size..], &panels[size * count..], &pivots[count..]);
        }
        let (mut rows_end, mut panels_end) = (self.rows.len(), self.stored);
        for front in self.fronts.iter().rev() {
            let (size, count) = (front.rows as usize, front.pivots as usize);
            (rows_end, panels_end) = (rows_end - size, panels_end - size * count);
            let rows = &self.rows[rows_end..][..size];
            let local = gather(x, rows, local);
            backward(&self.panels[panels_end..][..size * count], count, local);
            scatter(&local[..count], rows, x);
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

#[inline]
fn forward(panel: &[f64], count: usize, x: &mut [f64]) {
    let size = x.len();
    let substitute = |x: &mut [f64], columns: std::ops::Range<usize>| {
        for column in columns {
            let (value, rest) = (x[column], &mut x[column + 1..]);
            let length = rest.len();
            add_scaled(rest, -value, &panel[column * size + column + 1..][..length]);
        }
    };
    if size <= 2 * SOLVE_BLOCK {
        return substitute(x, 0..count);
    }
    for first in (0..count).step_by(SOLVE_BLOCK) {
        let end = count.min(first + SOLVE_BLOCK);
        let (head, tail) = x.split_at_mut(end);
        substitute(head, first..end);
        subtract_product(tail, below(panel, size, first, end), &head[first..]);
    }
}

#[inline]
fn backward(panel: &[f64], count: usize, x: &mut [f64]) {
    let size = x.len();
    let substitute = |x: &mut [f64], columns: std::ops::Range<usize>| {
        for column in columns.rev() {
            let rest = &x[column + 1..];
            x[column] -= dot(&panel[column * size + column + 1..][..rest.len()], rest);
        }
    };
    if size <= 2 * SOLVE_BLOCK {
        return substitute(x, 0..count);
    }
    for first in (0..count).step_by(SOLVE_BLOCK).rev() {
        let end = count.min(first + SOLVE_BLOCK);
        let (head, tail) = x.split_at_mut(end);
        subtract_transposed_product(&mut head[first..], below(panel, size, first, end), tail);
        substitute(head, first..end);
    }
}

/// x ← D⁻¹ x on the pivot rows. D⁻¹ is tridiagonal, with zeros between its blocks.
#[inline]
fn divide(pivots: &[Pivot], x: &mut [f64]) {
    let mut from_above = 0.0;
    for (index, pivot) in pivots.iter().enumerate() {
        let value = x[index];
        x[index] = pivot.inverse * value + from_above;
        from_above = 0.0;
        if pivot.inverse_coupling != 0.0 {
            x[index] += pivot.inverse_coupling * x[index + 1];
            from_above = pivot.inverse_coupling * value;
        }
    }
}
