//! The covariance Z (ZᵀJᵀWJZ)⁻¹ Zᵀ, where Z spans the moves that the active constraints allow.
//!
//! It comes from a triangular factor of J and one-sided Jacobi rotations, with columns of unit
//! length, so neither the parameters' units nor the squaring in JᵀJ costs digits.

use super::normal::Lines;
use crate::error::{Error, Result};
use crate::linalg::vector::{add_scaled, all_finite, dot, two_norm};

const MOST_PARAMETERS: usize = 2000;
/// A singular value below this is rounding, in a matrix whose columns have unit length.
const ROUNDING: f64 = 1e-13;
/// The same for the constraints' rows, which may be differences.
const DEPENDENT: f64 = 1e-7;
/// A parameter is undetermined if it has this share in a direction that the data do not see.
const SHARE: f64 = 1e-3;
/// Jacobi's method converges quadratically, and needs about 10 sweeps.
const MOST_SWEEPS: usize = 50;

/// How well the data determine the parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Covariance {
    /// The matrix row by row, for residuals of unit variance. A parameter that a bound holds has
    /// zeros, and an undetermined one has infinity.
    pub matrix: Vec<f64>,
    /// The residuals' variance as they show it: twice the cost over the degrees of freedom.
    pub variance: f64,
    /// The number of residuals, less that of the directions that they determine.
    pub degrees_of_freedom: usize,
    /// The parameters that can move, alone or together, with no effect on the residuals.
    pub undetermined: Vec<usize>,
}

impl Covariance {
    /// The standard error of each parameter, for residuals of the variance that they show.
    pub fn standard_errors(&self) -> Vec<f64> {
        let diagonal = self.matrix.iter().step_by(self.matrix.len().isqrt() + 1);
        let error = |&unit: &f64| {
            if unit.is_normal() {
                (self.variance * unit).sqrt()
            } else {
                unit
            }
        };
        diagonal.map(error).collect()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Linearization {
    pub pattern: Vec<(usize, usize)>,
    /// The length of each column of √W J, and of its error.
    pub lengths: Vec<f64>,
    pub errors: Vec<f64>,
    /// The Jacobian's entries of the active constraints.
    pub active_entries: Vec<((usize, usize), f64)>,
}

impl Linearization {
    pub fn covariance(
        &self,
        (jacobian, weights): (&[f64], &[f64]),
        held: &[i8],
        cost: f64,
    ) -> Result<Covariance> {
        let n = held.len();
        if n > MOST_PARAMETERS {
            let fault = format!("a covariance has at most {MOST_PARAMETERS} parameters, not {n}");
            return Err(Error::Unsupported(fault));
        }
        if !(all_finite(&self.lengths) && cost.is_finite()) {
            let fault = "the residuals or their Jacobian are not finite, so there is no covariance";
            return Err(Error::InvalidProblem(fault.to_owned()));
        }
        let length = |i: usize| self.lengths[i].max(self.errors[i]);
        let scale = |i: usize| Some(1.0 / length(i)).filter(|scale| scale.is_normal());
        let scales: Vec<_> = (0..n).map(|i| scale(i).unwrap_or(1.0)).collect();
        let mut directions = self.free_directions(held, &scales);
        let factor = self.triangular_factor(jacobian, weights, &scales);
        let singular_values = diagonalize(&factor, &mut directions);
        let (mut matrix, mut unseen, mut rank) = (vec![0.0; n * n], vec![0.0; n], 0);
        for (direction, value) in directions.iter().zip(singular_values) {
            let error: f64 = (0..n)
                .map(|i| direction[i].abs() * scales[i] * self.errors[i])
                .sum();
            if value <= error + ROUNDING {
                (0..n).for_each(|i| unseen[i] += direction[i].powi(2));
                continue;
            }
            rank += 1;
            let moved: Vec<_> = (0..n).map(|i| direction[i] * scales[i] / value).collect();
            for (row, &entry) in matrix.chunks_exact_mut(n).zip(&moved) {
                add_scaled(row, entry, &moved);
            }
        }
        let undetermined: Vec<_> = (0..n).filter(|&i| unseen[i].sqrt() > SHARE).collect();
        for &i in &undetermined {
            (0..n).for_each(|k| {
                (matrix[i * n + k], matrix[k * n + i]) = (f64::INFINITY, f64::INFINITY)
            });
        }
        let degrees_of_freedom = weights.len().saturating_sub(rank);
        Ok(Covariance {
            matrix,
            variance: if degrees_of_freedom > 0 {
                2.0 * cost / degrees_of_freedom as f64
            } else {
                f64::INFINITY
            },
            degrees_of_freedom,
            undetermined,
        })
    }

    /// An orthonormal Z, in the scaled parameters.
    fn free_directions(&self, held: &[i8], scales: &[f64]) -> Vec<Vec<f64>> {
        let n = held.len();
        let unit = |i: usize| (0..n).map(|k| f64::from(k == i)).collect();
        let mut directions: Vec<_> = (0..n).filter(|&i| held[i] == 0).map(unit).collect();
        let mut entries = self.active_entries.clone();
        entries.sort_by_key(|((row, _), _)| *row);
        let dense = |entries: &[((usize, usize), f64)]| {
            let mut row = vec![0.0; n];
            let free = entries.iter().filter(|((_, i), _)| held[*i] == 0);
            free.for_each(|&((_, i), value)| row[i] += value * scales[i]);
            let length = two_norm(&row).max(f64::MIN_POSITIVE);
            row.iter().map(|value| value / length).collect()
        };
        let rows: Vec<_> = entries.chunk_by(|a, b| a.0.0 == b.0.0).map(dense).collect();
        let mut values = diagonalize(&rows, &mut directions).into_iter();
        directions.retain(|_| values.next() <= Some(DEPENDENT));
        directions
    }

    /// The rows of R in √W J S = Q R, by Givens's rotations of one residual after another.
    fn triangular_factor(
        &self,
        jacobian: &[f64],
        weights: &[f64],
        scales: &[f64],
    ) -> Vec<Vec<f64>> {
        let (n, rows) = (scales.len(), self.pattern.iter().map(|entry| entry.0));
        let (rows, mut factor) = (Lines::new(weights.len(), rows), vec![vec![0.0; n]; n]);
        let mut row = vec![0.0; n];
        for (j, weight) in weights.iter().enumerate() {
            row.fill(0.0);
            for &k in rows.of(j) {
                let i = self.pattern[k].1;
                row[i] += weight.sqrt() * jacobian[k] * scales[i];
            }
            for (i, upper) in factor.iter_mut().enumerate() {
                if row[i] != 0.0 {
                    let length = f64::hypot(upper[i], row[i]);
                    let turn = (upper[i] / length, row[i] / length);
                    rotate(&mut upper[i..], &mut row[i..], turn);
                }
            }
        }
        factor
    }
}

fn rotate(a: &mut [f64], b: &mut [f64], (cosine, sine): (f64, f64)) {
    for (a, b) in a.iter_mut().zip(b) {
        (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
    }
}

/// Rotates orthonormal directions until their images under a matrix are orthogonal too (Hestenes,
/// 1958), and returns the images' lengths, which are singular values.
fn diagonalize(rows: &[Vec<f64>], directions: &mut [Vec<f64>]) -> Vec<f64> {
    let image = |direction: &Vec<f64>| rows.iter().map(|row| dot(row, direction)).collect();
    let mut images: Vec<Vec<f64>> = directions.iter().map(image).collect();
    let count = images.len();
    for _ in 0..MOST_SWEEPS {
        let mut has_turned = false;
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [first, second, both] =
                [(a, a), (b, b), (a, b)].map(|(a, b)| dot(&images[a], &images[b]));
            let is_null = first.min(second) <= f64::EPSILON.powi(2);
            if is_null || both.abs() <= ROUNDING * (first * second).sqrt() {
                continue;
            }
            let (sine, cosine) = (0.5 * (2.0 * both / (first - second)).atan()).sin_cos();
            for vectors in [&mut images[..], &mut *directions] {
                let (before, after) = vectors.split_at_mut(b);
                rotate(&mut before[a], &mut after[0], (cosine, sine));
            }
            has_turned = true;
        }
        if !has_turned {
            break;
        }
    }
    images.iter().map(|image| two_norm(image)).collect()
}
