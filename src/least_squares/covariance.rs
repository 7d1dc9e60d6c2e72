//! The covariance Z (ZᵀJᵀWJZ)⁻¹ Zᵀ, where Z spans the moves that the active constraints allow.
//!
//! That is the inverse reduced Hessian of the linearised fit, which `sensitivity` gives. With R the
//! triangular factor of √W J and A the active rows, the system is
//!
//! ```text
//! [0   Rᵀ  Aᵀ]
//! [R  −αI  0 ]
//! [A   0   0 ]
//! ```
//!
//! and the first block of its inverse is α times the covariance. The columns have unit length and
//! JᵀJ is never formed, so neither the parameters' units nor the squaring costs digits.

use super::normal::Lines;
use crate::error::{Error, Result};
use crate::linalg::Shape;
use crate::linalg::vector::{all_finite, max_norm, scattered};
use crate::sensitivity::system::{Condition, Precision, System};

const MOST_PARAMETERS: usize = 2000;
/// A smaller α keeps more weakly determined directions beside one that is unseen, and lets more of
/// the Jacobian's error E along that one leak into the others. It is this times E², within a range.
const WEIGHT_PER_SQUARED_ERROR: f64 = 1e14;
const WEIGHTS: (f64, f64) = (1e-6, 1e-2);
/// The system is best conditioned with α near the least singular value (Björck, 1967). This one is
/// tried before any direction is given up.
const LEAST_WEIGHT: f64 = 1e-10;
/// The least error of a column of unit length.
const ROUNDING: f64 = 1e-13;
/// The relative error of the constraints' rows, which may be differences.
const ROW_ERROR: f64 = 1e-8;
/// A direction is unseen if the Jacobian's errors could change its singular value by a tenth. A
/// parameter is undetermined if it has a thousandth's share in one.
const PRECISION: Precision = Precision {
    error: 0.1,
    share: 1e-3,
};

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
        let scale = |i: usize| {
            let scale = 1.0 / self.lengths[i].max(self.errors[i]);
            if scale.is_normal() { scale } else { 1.0 }
        };
        let scales: Vec<_> = (0..n).map(scale).collect();
        // A column that is lost in its own error counts as 0.
        let is_seen = |i: usize| f64::from(self.lengths[i] > self.errors[i]);
        let seen_scales: Vec<_> = (0..n).map(|i| is_seen(i) * scales[i]).collect();
        let factor = self.triangular_factor(jacobian, weights, &seen_scales);
        let errors: Vec<_> = (0..n)
            .map(|i| is_seen(i) * (self.errors[i] * scales[i]).max(ROUNDING))
            .collect();
        let (mut system, rows) = self.system(&factor, &errors, held, &scales)?;
        let usual =
            (WEIGHT_PER_SQUARED_ERROR * max_norm(&errors).powi(2)).clamp(WEIGHTS.0, WEIGHTS.1);
        let weight = [usual, LEAST_WEIGHT].into_iter().find(|&weight| {
            matches!(
                factorize(&mut system, held, weight),
                Condition::Regular | Condition::Delicate
            )
        });
        if weight.is_none() && factorize(&mut system, held, usual) == Condition::Indefinite {
            let fault = "the Jacobians cannot be factorised, so there is no covariance";
            return Err(Error::InvalidProblem(fault.to_owned()));
        }
        let null_space = system.null_space();
        let mut matrix = system.inverse_block(&(0..n).collect::<Vec<_>>());
        matrix
            .iter_mut()
            .for_each(|entry| *entry /= weight.unwrap_or(usual));
        let free = held.iter().filter(|&&side| side == 0).count();
        let independent_rows = rows - system.nullity(2 * n..2 * n + rows);
        let rank = free.saturating_sub(independent_rows + system.nullity(0..n));
        for (position, entry) in matrix.iter_mut().enumerate() {
            *entry *= scales[position / n] * scales[position % n];
        }
        let is_undetermined = |&i: &usize| held[i] == 0 && null_space.leaves_open(i);
        let undetermined: Vec<_> = (0..n).filter(is_undetermined).collect();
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

    /// In the scaled parameters, with the number of its active rows. Its first n entries are −α.
    fn system(
        &self,
        factor: &[Vec<f64>],
        errors: &[f64],
        held: &[i8],
        scales: &[f64],
    ) -> Result<(System, usize)> {
        let n = held.len();
        // Each entry's position, value and error.
        let mut entries: Vec<_> = (n..2 * n).map(|k| ((k, k), 0.0, 0.0)).collect();
        for (j, row) in factor.iter().enumerate() {
            for (i, &value) in row.iter().enumerate().skip(j) {
                let error = errors[i] * scattered(j * n + i, 0).signum();
                entries.push(((n + j, i), value, error));
            }
        }
        let mut active = self.active_entries.clone();
        active.retain(|&((_, i), value)| held[i] == 0 && value != 0.0);
        active.sort_by_key(|((row, _), _)| *row);
        let mut order = 2 * n;
        for row in active.chunk_by(|a, b| a.0.0 == b.0.0) {
            let scaled = || row.iter().map(|&((_, i), value)| (i, value * scales[i]));
            let largest = scaled().map(|entry| entry.1.abs()).fold(0.0, f64::max);
            for (i, value) in scaled() {
                let error = ROW_ERROR * value / largest * scattered(entries.len(), 0);
                entries.push(((order, i), value / largest, error));
            }
            order += 1;
        }
        let shape = Shape {
            primal: n,
            dual: order - n,
        };
        let mut system = System::new(shape, entries.iter().map(|it| it.0).collect(), PRECISION)?;
        (system.values, system.errors) = entries.iter().map(|it| (it.1, it.2)).unzip();
        Ok((system, order - 2 * n))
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

fn factorize(system: &mut System, held: &[i8], weight: f64) -> Condition {
    let order = system.order();
    system.values[..held.len()].fill(-weight);
    let is_inside = (0..order).map(|k| held.get(k).is_none_or(|&side| side == 0));
    system.factor(is_inside.collect(), vec![1.0; order]);
    system.condition
}

fn rotate(a: &mut [f64], b: &mut [f64], (cosine, sine): (f64, f64)) {
    for (a, b) in a.iter_mut().zip(b) {
        (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
    }
}
