//! Checks a certificate of infeasibility or a ray on the program as the user gave it.
//!
//! Every test compares a sum with its own terms, so it has the same outcome in any units.

use crate::linalg::SparseColumns;
use crate::problem::{LinearData, Structure};

/// A sum that should vanish may keep this share of its terms. The evidence is then exact for a
/// matrix whose entries differ by no more than this share.
const CANCELLED: f64 = 1e-8;
/// A margin below this share of its terms may be the rounding of the data.
const ROUNDING: f64 = 1e-14;
/// A slope counts from this share of its terms, well above what `CANCELLED` could buy.
const SLOPE: f64 = 1e-7;
/// A bound this many times further out than all else stands for none, as 1e15 does.
const FAR: f64 = 1e6;

pub(super) struct Program<'a> {
    data: &'a Structure,
    linear: &'a LinearData,
    /// With repeated entries added up.
    matrix: SparseColumns,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    terms: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.terms += term.abs();
    }

    fn has_cancelled(self) -> bool {
        self.value.abs() <= CANCELLED * self.terms
    }
}

/// The bound that a move of this sign runs into.
fn ahead(sign: f64, lower: f64, upper: f64) -> f64 {
    if sign > 0.0 { upper } else { lower }
}

impl<'a> Program<'a> {
    pub fn new(data: &'a Structure, linear: &'a LinearData) -> Self {
        let entries = data.jacobian.iter().zip(&linear.jacobian);
        let matrix = SparseColumns::new(data.m, data.n, entries.map(|(&(i, j), &a)| (i, j, a)));
        Self {
            data,
            linear,
            matrix,
        }
    }

    /// Rows, then columns.
    pub fn sizes(&self) -> (usize, usize) {
        (self.data.m, self.data.n)
    }

    /// The least of Σ wᵢ (cᵢ(x) − bᵢ) within the variables' bounds, as a share of its terms, if
    /// that is positive beyond doubt. Weights that point at an absent bound are first set to 0.
    /// `x` is a point of least violation.
    pub fn margin_of_infeasibility(&self, weights: &mut [f64], x: &[f64]) -> Option<f64> {
        let (data, mut margin, mut doubt) = (self.data, Sum::default(), 0.0);
        for (i, weight) in weights.iter_mut().enumerate() {
            match ahead(*weight, data.c_lower[i], data.c_upper[i]) {
                bound if bound.is_finite() => {
                    margin.add(-*weight * bound);
                    margin.add(*weight * self.linear.offsets[i]);
                    margin.terms += weight.abs() * self.linear.offset_terms[i];
                }
                _ => *weight = 0.0,
            }
        }
        let sides = margin.terms;
        for (j, x) in x.iter().enumerate().take(data.n) {
            let mut slope = Sum::default();
            self.matrix
                .column(j)
                .for_each(|(i, a)| slope.add(a * weights[i]));
            let bound = ahead(-slope.value, data.x_lower[j], data.x_upper[j]);
            let is_absent = bound.is_infinite()
                || slope.terms * bound.abs() > FAR * (sides + slope.terms * x.abs());
            if slope.has_cancelled() && is_absent {
                doubt += (slope.value * x).abs();
            } else if bound.is_finite() {
                margin.value += slope.value * bound;
                margin.terms += slope.terms * bound.abs();
            } else {
                return None;
            }
        }
        (margin.value > ROUNDING * margin.terms + 10.0 * doubt).then(|| margin.value / margin.terms)
    }

    /// Whether the objective falls along the direction, and no row stops it. Entries that would
    /// run into a variable's bound are first set to 0.
    pub fn is_ray(&self, direction: &mut [f64]) -> bool {
        let (data, mut slope) = (self.data, Sum::default());
        let mut rows = vec![Sum::default(); data.m];
        for (j, entry) in direction.iter_mut().enumerate() {
            if ahead(*entry, data.x_lower[j], data.x_upper[j]).is_finite() {
                *entry = 0.0;
            }
            slope.add(self.linear.costs[j] * *entry);
            self.matrix
                .column(j)
                .for_each(|(i, a)| rows[i].add(a * *entry));
        }
        let is_open = |(i, row): (usize, &Sum)| {
            row.has_cancelled() || ahead(row.value, data.c_lower[i], data.c_upper[i]).is_infinite()
        };
        slope.value < -SLOPE * slope.terms && rows.iter().enumerate().all(is_open)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimise −x₀ subject to x₀ − x₁ ≥ `gap` and x₀ − x₁ ≤ 0, with x ≥ 0.
    fn strip(gap: f64) -> (Structure, LinearData) {
        let mut data = Structure::default();
        (data.n, data.m, data.jacobian) = (2, 2, vec![(0, 0), (0, 1), (1, 0), (1, 1)]);
        (data.x_lower, data.x_upper) = (vec![0.0; 2], vec![f64::INFINITY; 2]);
        (data.c_lower, data.c_upper) = (vec![gap, f64::NEG_INFINITY], vec![f64::INFINITY, 0.0]);
        let linear = LinearData {
            costs: vec![-1.0, 0.0],
            constant: 0.0,
            jacobian: vec![1.0, -1.0, 1.0, -1.0],
            offsets: vec![0.0; 2],
            offset_terms: vec![0.0; 2],
        };
        (data, linear)
    }

    #[test]
    fn only_a_true_certificate_passes() {
        for (gap, mut weights, is_proof) in [
            (1e-9, [-1.0, 1.0], true),
            (0.0, [-1.0, 1.0], false),
            (1.0, [1.0, -1.0], false),
            (1.0, [-1.0, 0.999], false),
        ] {
            let (data, linear) = strip(gap);
            let margin =
                Program::new(&data, &linear).margin_of_infeasibility(&mut weights, &[1.0, 1.0]);
            assert_eq!(margin.is_some(), is_proof, "{gap} {weights:?}");
        }
    }

    #[test]
    fn only_a_true_ray_passes() {
        let (data, linear) = strip(0.0);
        let program = Program::new(&data, &linear);
        let directions = [[1.0, 1.0], [1.0, 0.999], [-1.0, -1.0], [0.0, 0.0]];
        assert_eq!(
            directions.map(|mut d| program.is_ray(&mut d)),
            [true, false, false, false]
        );
    }
}
