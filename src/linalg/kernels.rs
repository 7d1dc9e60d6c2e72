//! Dense products on column-major blocks: plain loops when small, faer's vector kernels when not.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::vector::{add_scaled, dot};

/// Multiply-adds from which a call to faer repays its set-up.
const VECTOR_KERNEL_WORK: usize = 600;
/// Multiply-adds from which a product is shared between threads.
const THREADED_WORK: usize = 2_000_000;

/// Columns that lie `stride` apart.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub values: &'a [f64],
    pub rows: usize,
    pub columns: usize,
    pub stride: usize,
}

impl<'a> Block<'a> {
    #[inline]
    pub fn column(&self, index: usize) -> &'a [f64] {
        &self.values[index * self.stride..][..self.rows]
    }

    fn view(&self) -> MatRef<'a, f64> {
        MatRef::from_column_major_slice_with_stride(
            self.values,
            self.rows,
            self.columns,
            self.stride,
        )
    }
}

/// target −= A x.
#[inline]
pub(super) fn subtract_product(target: &mut [f64], a: Block<'_>, x: &[f64]) {
    if a.rows == 0 {
        return;
    }
    if a.rows * a.columns >= VECTOR_KERNEL_WORK {
        return subtract_large_product(target, a.view(), x);
    }
    for (index, &x) in x.iter().enumerate() {
        if x != 0.0 {
            add_scaled(target, -x, a.column(index));
        }
    }
}

/// target −= Aᵀ x.
#[inline]
pub(super) fn subtract_transposed_product(target: &mut [f64], a: Block<'_>, x: &[f64]) {
    if a.rows == 0 {
        return;
    }
    if a.rows * a.columns >= VECTOR_KERNEL_WORK {
        return subtract_large_product(target, a.view().transpose(), x);
    }
    for (index, target) in target.iter_mut().enumerate() {
        *target -= dot(a.column(index), x);
    }
}

#[inline(never)]
fn subtract_large_product(target: &mut [f64], a: MatRef<'_, f64>, x: &[f64]) {
    let target = MatMut::from_column_major_slice_mut(target, a.nrows(), 1);
    let x = MatRef::from_column_major_slice(x, a.ncols(), 1);
    matmul(target, Accum::Add, a, x, -1.0, Par::Seq);
}

/// target −= A Bᵀ on and below the diagonal, where the target has A's rows and as many columns as
/// B has rows.
#[inline]
pub(super) fn subtract_lower_product(
    target: &mut [f64],
    stride: usize,
    a: Block<'_>,
    b: Block<'_>,
    threads: usize,
) {
    if a.rows * b.rows * a.columns >= 2 * VECTOR_KERNEL_WORK {
        return subtract_large_lower_product(target, stride, a, b, threads);
    }
    for inner in 0..a.columns {
        let left = a.column(inner);
        for (column, &factor) in b.column(inner).iter().enumerate() {
            if factor != 0.0 {
                add_scaled(
                    &mut target[column * stride..][column..a.rows],
                    -factor,
                    &left[column..],
                );
            }
        }
    }
}

#[inline(never)]
fn subtract_large_lower_product(
    target: &mut [f64],
    stride: usize,
    a: Block<'_>,
    b: Block<'_>,
    threads: usize,
) {
    let parallelism = match threads > 1 && a.rows * b.rows * a.columns >= THREADED_WORK {
        true => Par::rayon(threads),
        false => Par::Seq,
    };
    let target = MatMut::from_column_major_slice_with_stride_mut(target, a.rows, b.rows, stride);
    let (square, below) = target.split_at_row_mut(b.rows);
    let (a_top, a_below) = a.view().split_at_row(b.rows);
    let b = b.view().transpose();
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(
        square,
        lower,
        Accum::Add,
        a_top,
        full,
        b,
        full,
        -1.0,
        parallelism,
    );
    if a_below.nrows() > 0 {
        matmul(below, Accum::Add, a_below, b, -1.0, parallelism);
    }
}
