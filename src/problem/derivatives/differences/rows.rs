//! The size and the noise of each function.

use super::Differences;
use super::noise::{PLACES, POINTS, Polynomials, is_resolved, least_gap};
use super::stencil::Interpolant;
use crate::problem::Problem;

/// The lines on which noise is measured, as shares of the variables' sizes. A longer one is tried
/// while a function's values repeat.
const LINES: [f64; 3] = [1e-5, 1e-3, 1e-1];
/// The bound on a value's error, in standard deviations. Rounding reaches √3.
const DEVIATIONS: f64 = 2.0;
/// Noise follows a function's magnitude, so it is measured again when that has changed by the first
/// factor. Forward differences are checked again when it has grown by the second.
const DRIFT: (f64, f64) = (8.0, 1e3);
/// The share of its terms that counts toward the magnitude of a function that vanishes.
const VANISHED: f64 = 1e-2;
/// With more noise beside its variation, a forward difference has fewer than four digits.
const ROUGH: f64 = 1e-12;
/// Forward differences must foretell the change over these shares of the variables' sizes.
const CHECKS: [f64; 2] = [1e-6, 2.3e-6];
/// They may miss by the first share of the linear terms, and by the second of the quadratic one.
const MISS: (f64, f64) = (1e-4, 0.1);
/// A function that does not change over this share of the variables' sizes is constant.
const FAR_LOOK: f64 = 0.3;

#[derive(Clone, Default)]
pub(super) struct Row {
    /// Whether it has entries.
    pub is_used: bool,
    pub value: f64,
    /// The bound on the error of a value.
    pub noise: f64,
    /// Σ |slope| size, and the same with Σ |curvature| size² added.
    terms: f64,
    variation: f64,
    /// The noise that was measured, and the magnitude at the time.
    measured: Option<(f64, f64)>,
    /// The magnitude at which forward differences were last checked.
    checked: Option<f64>,
    /// The value that it had at every point so far.
    constant: Option<f64>,
}

impl Row {
    fn magnitude(&self) -> f64 {
        self.value.abs() + VANISHED * self.terms
    }

    pub fn is_constant(&self) -> bool {
        self.constant == Some(self.value) && self.terms == 0.0
    }

    fn varies(&self) -> bool {
        self.is_used && !self.is_constant()
    }

    pub fn forget(&mut self) {
        (self.measured, self.checked) = (None, None);
    }

    /// The measured noise, unless the function's magnitude has drifted since.
    fn valid_measure(&self) -> Option<f64> {
        let ((noise, then), now) = (self.measured?, self.magnitude());
        (now <= DRIFT.0 * then && then <= DRIFT.0 * now).then_some(noise)
    }

    pub fn begin_again(&mut self) {
        self.forget();
        self.constant = None;
    }

    pub fn drop_stale_measure(&mut self) {
        self.measured = self.measured.filter(|_| self.valid_measure().is_some());
    }

    /// Takes the present magnitude as that of the measure, once the slopes are known.
    pub fn date_measure(&mut self) {
        self.measured = self.measured.map(|(noise, _)| (noise, self.magnitude()));
        self.checked = Some(self.magnitude());
    }

    pub fn needs_measuring(&self) -> bool {
        self.varies() && self.valid_measure().is_none()
    }

    fn needs_checking(&self) -> bool {
        let is_due = |then: f64| self.magnitude() > DRIFT.1 * then || self.terms == 0.0;
        self.varies() && self.checked.is_none_or(is_due)
    }

    pub fn is_rough(&self) -> bool {
        self.relative_noise() > ROUGH
    }

    /// Whether its noise may hide how it varies.
    pub fn is_blurred(&self) -> bool {
        self.varies() && self.noise > ROUGH * self.variation
    }

    /// What makes the errors of different functions comparable.
    pub fn weight(&self) -> f64 {
        let size = self.value.abs() + self.variation + self.noise;
        if self.varies() && size.is_normal() {
            1.0 / size
        } else {
            0.0
        }
    }

    pub fn relative_noise(&self) -> f64 {
        self.noise * self.weight()
    }
}

impl Differences {
    /// Sizes each row by the latest slopes. Its noise is at least the rounding of its terms.
    pub(super) fn size_rows(&mut self) {
        for row in &mut self.rows {
            (row.terms, row.variation, row.noise) = (0.0, 0.0, row.value.abs());
        }
        for (i, &x) in self.x.iter().enumerate() {
            let (size, rows) = (self.steps.size(i, x), self.columns.rows(i as u32));
            for (&row, entry) in rows.iter().zip(&self.entries[self.columns.range(i as u32)]) {
                let row = &mut self.rows[row as usize];
                if entry.slope.is_finite() {
                    row.terms += entry.slope.abs() * size;
                    row.variation += (entry.slope.abs() + entry.second.abs() * size) * size;
                    row.noise += (entry.slope * x).abs();
                }
            }
        }
        let unit = self.given.noise.unwrap_or(0.0).max(f64::EPSILON);
        for row in &mut self.rows {
            row.noise = (unit * row.noise).max(row.measured.map_or(0.0, |(noise, _)| noise));
        }
    }

    /// Evaluates at these shares of a line that moves every variable by up to `length` times its size.
    fn sample_line(&mut self, problem: &mut dyn Problem, length: f64, shares: &[f64]) {
        let end = self.steps.scattered(&self.x, length);
        self.sampler.clear();
        for share in shares {
            let point = self.sampler.push(&self.x);
            (point.iter_mut().zip(&end)).for_each(|(x, end)| *x += share * (end - *x));
        }
        self.sampler.evaluate(problem);
    }

    pub(super) fn measure_noise(&mut self, problem: &mut dyn Problem) {
        let polynomials = Polynomials::new();
        let mut open: Vec<_> = (0..self.rows.len())
            .filter(|&j| self.rows[j].varies())
            .collect();
        open.iter().for_each(|&j| self.rows[j].measured = None);
        for length in LINES {
            self.sample_line(problem, length, &PLACES[1..]);
            open.retain(|&j| {
                let row = &mut self.rows[j];
                let mut values = [row.value; POINTS];
                (1..POINTS).for_each(|k| values[k] = self.sampler.value(k - 1, j));
                let mut noise = DEVIATIONS * polynomials.deviation(&values);
                // Only rounding repeats values, and on a long line a bend can pass for more than that.
                if length > LINES[0] && noise > least_gap(&values) {
                    noise = least_gap(&values);
                }
                if noise.is_finite() || row.measured.is_none() {
                    // `max` turns the NaN of an undefined value into no noise.
                    row.measured = Some((noise.max(0.0), row.magnitude()));
                }
                row.constant = values.iter().all(|&v| v == row.value).then_some(row.value);
                noise.is_finite() && !is_resolved(&values)
            });
            if open.is_empty() {
                break;
            }
        }
        self.size_rows();
    }

    /// Tests forward differences at a point or two. Noise fails the test, and so does a function
    /// that seems constant only because its values are rounded.
    pub(super) fn are_slopes_credible(&mut self, problem: &mut dyn Problem) -> bool {
        let rows = 0..self.rows.len();
        let mut open: Vec<_> = rows.filter(|&j| self.rows[j].needs_checking()).collect();
        if open.is_empty() {
            return true;
        }
        for row in &mut self.rows {
            row.checked = Some(row.magnitude());
        }
        // For each row: the change that its slopes foretell, and by how much that may miss.
        let mut foretold: Vec<_> = self.rows.iter().map(|row| (0.0, 4.0 * row.noise)).collect();
        let mut seen = vec![[f64::NAN; 2]; self.rows.len()];
        let shares = CHECKS.map(|length| length / CHECKS[0]);
        for (k, share) in shares.into_iter().enumerate() {
            self.sample_line(problem, CHECKS[0], &[share]);
            if k == 0 {
                self.foretell(&mut foretold);
            }
            open.retain(|&j| {
                seen[j][k] = self.sampler.value(0, j) - self.rows[j].value;
                let curve = Interpolant::through(shares.into_iter().zip(seen[j]));
                let (change, allowed) = foretold[j];
                let bend = if curve.offsets().len() > 1 {
                    curve.term(1).abs()
                } else {
                    0.0
                };
                (curve.slope() - change).abs() > allowed + MISS.1 * bend
            });
            if open.is_empty() {
                break;
            }
        }
        let is_flat = |j: &usize| seen[*j][0] == 0.0 && self.rows[*j].terms == 0.0;
        let flat: Vec<_> = (0..self.rows.len()).filter(is_flat).collect();
        open.is_empty() && (flat.is_empty() || self.are_constant(problem, &flat))
    }

    fn foretell(&self, foretold: &mut [(f64, f64)]) {
        for (i, (moved, x)) in self.sampler.point(0).iter().zip(&self.x).enumerate() {
            for (row, entry) in self.column(i) {
                foretold[row].0 += entry.slope * (moved - x);
                foretold[row].1 += (MISS.0 * entry.slope.abs() + entry.error) * (moved - x).abs();
            }
        }
    }

    fn are_constant(&mut self, problem: &mut dyn Problem, rows: &[usize]) -> bool {
        self.sample_line(problem, FAR_LOOK, &[1.0]);
        for &j in rows {
            let row = &mut self.rows[j];
            row.constant = Some(row.value).filter(|&value| value == self.sampler.value(0, j));
        }
        rows.iter().all(|&j| self.rows[j].is_constant())
    }
}
