//! The diagonal scaling under which pivots and residuals are compared.

use super::kernels::vectorized;
use super::matrix::Matrix;
use crate::linalg::vector::{larger, max_norm};

/// Independent partial results let a reduction use vector instructions.
const LANES: usize = 4;

/// Scales each primal row by the root of its largest entry, then each dual row to a largest entry
/// of 1, so that pivots can be compared across 20 orders of magnitude. `noise` gets the magnitude
/// up to which each scaled pivot is rounding error.
pub(super) fn equilibrate(
    matrix: &Matrix,
    is_dual: &[bool],
    scaling: &mut [f64],
    noise: &mut [f64],
) {
    let diagonal = &matrix.diagonal[..];
    matrix.row_maxima(|_| 1.0, scaling);
    vectorized(
        #[inline(always)]
        || {
            for (scale, diagonal) in scaling.iter_mut().zip(diagonal) {
                *scale = inverse(larger(*scale, diagonal.abs()).sqrt());
            }
        },
    );
    if is_dual.contains(&true) {
        matrix.row_maxima(|row| scaling[row], noise);
    }
    vectorized(
        #[inline(always)]
        || {
            let rows = scaling
                .iter_mut()
                .zip(noise)
                .zip(diagonal.iter().zip(is_dual));
            for ((scale, noise), (diagonal, &is_dual)) in rows {
                // A dependent constraint cancels to the rounding error of entries near 1. A primal
                // pivot may be far smaller and still exact, as it is in a linear program.
                let dual_scale = inverse(larger(*noise, diagonal.abs().sqrt()));
                let primal_noise = own_noise(*diagonal, *scale);
                *noise = if is_dual {
                    8.0 * f64::EPSILON
                } else {
                    primal_noise
                };
                *scale = if is_dual { dual_scale } else { *scale };
            }
        },
    );
}

/// Without a search for pivots, the scaling only keeps huge diagonal entries from hiding the
/// residuals of other rows.
pub(super) fn scale_by_diagonal(matrix: &Matrix, scaling: &mut [f64], noise: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for ((scale, noise), diagonal) in scaling.iter_mut().zip(noise).zip(&matrix.diagonal) {
                *scale = 1.0 / larger(1.0, diagonal.abs()).sqrt();
                *noise = own_noise(*diagonal, *scale);
            }
        },
    );
}

#[inline(always)]
fn own_noise(diagonal: f64, scale: f64) -> f64 {
    larger(1e-40, f64::EPSILON * diagonal.abs() * scale * scale)
}

#[inline(always)]
fn inverse(size: f64) -> f64 {
    1.0 / if size > 0.0 {
        size.clamp(1e-100, 1e100)
    } else {
        1.0
    }
}

/// target = S source. Returns its largest magnitude.
pub(super) fn multiply(target: &mut [f64], source: &[f64], scaling: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            for ((target, source), scale) in target.iter_mut().zip(source).zip(scaling) {
                *target = source * scale;
            }
            max_norm(target)
        },
    )
}

/// The largest magnitudes in S residual and in S⁻¹ solution.
pub(super) fn scaled_norms(residual: &[f64], solution: &[f64], scaling: &[f64]) -> (f64, f64) {
    vectorized(
        #[inline(always)]
        || {
            let residual = largest_of(residual, scaling, |value, scale| value * scale);
            (
                residual,
                largest_of(solution, scaling, |value, scale| value / scale),
            )
        },
    )
}

#[inline(always)]
fn largest_of(values: &[f64], scaling: &[f64], scaled: impl Fn(f64, f64) -> f64) -> f64 {
    let ((values, values_rest), (scales, scales_rest)) =
        (values.as_chunks::<LANES>(), scaling.as_chunks::<LANES>());
    let mut most = [0.0; LANES];
    for (values, scales) in values.iter().zip(scales) {
        for lane in 0..LANES {
            most[lane] = larger(most[lane], scaled(values[lane], scales[lane]).abs());
        }
    }
    let rest = values_rest.iter().zip(scales_rest);
    rest.fold(max_norm(&most), |most, (&value, &scale)| {
        larger(most, scaled(value, scale).abs())
    })
}
