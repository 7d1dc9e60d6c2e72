//! Dense products on column-major blocks: plain loops when small, faer's vector kernels when not.

use std::sync::{Mutex, PoisonError};

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::traits::pulp::Arch;
use faer::{Accum, MatMut, MatRef, Par};

use crate::linalg::vector::{add_scaled, dot};

/// Multiply-adds from which a call to faer repays its set-up.
const VECTOR_KERNEL_WORK: usize = 600;
/// Multiply-adds from which a product is cut into strips of columns, which threads can share. One
/// thread takes the same strips, so that it rounds alike.
const THREADED_WORK: usize = 2_000_000;
const STRIPS: usize = 12;
/// A strip is as wide as a whole number of any processor's kernels, and repays packing its rows.
const STRIP_UNIT: usize = 48;

/// Runs code with the widest vectors that the processor has. Only what is inlined into the closure
/// gains. The compiler fuses and reorders nothing, so results are the same on every processor.
#[inline(always)]
pub(super) fn vectorized<R>(code: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(code)
}

/// Does each job once. This thread and up to `threads` − 1 others take them in their order.
pub(super) fn share<J>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) + Sync,
) {
    let workers = threads.min(jobs.len());
    if workers <= 1 {
        return jobs.for_each(work);
    }
    let queue = Mutex::new(jobs);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    rayon::in_place_scope(|scope| {
        (1..workers).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
}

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
    let width = if a.rows * b.rows * a.columns >= THREADED_WORK {
        b.rows.div_ceil(STRIPS).next_multiple_of(STRIP_UNIT)
    } else {
        b.rows
    };
    let end = (b.rows - 1) * stride + a.rows;
    let strips = target[..end].chunks_mut(width * stride).enumerate();
    share(threads, strips, |(strip, target)| {
        let first = strip * width;
        let (rows, columns) = (a.rows - first, width.min(b.rows - first));
        let target = MatMut::from_column_major_slice_with_stride_mut(
            &mut target[first..],
            rows,
            columns,
            stride,
        );
        let (square, below) = target.split_at_row_mut(columns);
        let (a_top, a_below) = a.view().subrows(first, rows).split_at_row(columns);
        let b = b.view().subrows(first, columns).transpose();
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
            Par::Seq,
        );
        if a_below.nrows() > 0 {
            matmul(below, Accum::Add, a_below, b, -1.0, Par::Seq);
        }
    });
}
