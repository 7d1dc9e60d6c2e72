//! The noise of a function, from its values at a few points on a short line.
//!
//! As in Moré and Wild (2011), what no polynomial of low degree explains is noise. The points are
//! unevenly spaced, since at even ones the rounding of a linear function can be linear too.

use crate::linalg::vector::{add_scaled, dot, two_norm};

/// The points' places on the line, which starts at the centre.
pub(super) const PLACES: [f64; POINTS] = [0.0, 0.0917, 0.2361, 0.3903, 0.5772, 0.7321, 0.8862, 1.0];
pub(super) const POINTS: usize = 8;
/// Terms below the first degree are never noise, and those from the second always are.
const DEGREES: (usize, usize) = (3, 5);
/// A term this many times larger than all that follow is the function's own.
const STANDS_OUT: f64 = 10.0;
/// With fewer distinct values the line is too short for the function's resolution.
const LEAST_DISTINCT: usize = 6;

/// Orthonormal polynomials on [`PLACES`], by degree.
pub(super) struct Polynomials([[f64; POINTS]; POINTS]);

impl Polynomials {
    pub fn new() -> Self {
        let mut basis = [[1.0; POINTS]; POINTS];
        for degree in 0..POINTS {
            let (lower, rest) = basis.split_at_mut(degree);
            let next = &mut rest[0];
            if let Some(last) = lower.last() {
                *next = std::array::from_fn(|k| (PLACES[k] - 0.5) * last[k]);
            }
            for other in &*lower {
                let share = dot(next, other);
                add_scaled(next, -share, other);
            }
            let length = two_norm(next);
            next.iter_mut().for_each(|value| *value /= length);
        }
        Self(basis)
    }

    /// The standard deviation of the noise in these values.
    pub fn deviation(&self, values: &[f64; POINTS]) -> f64 {
        let changes = values.map(|value| value - values[0]);
        let terms = self.0.map(|polynomial| dot(&polynomial, &changes));
        let mean_from =
            |degree: usize| two_norm(&terms[degree..]) / ((POINTS - degree) as f64).sqrt();
        let last_own = (DEGREES.0..DEGREES.1)
            .rfind(|&degree| terms[degree].abs() > STANDS_OUT * mean_from(degree + 1));
        mean_from(last_own.map_or(DEGREES.0, |degree| degree + 1))
    }
}

/// The least distance between two unequal values, which is at least the unit of their rounding.
pub(super) fn least_gap(values: &[f64; POINTS]) -> f64 {
    let gaps = (0..POINTS).flat_map(|k| values[..k].iter().map(move |v| (v - values[k]).abs()));
    gaps.filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min)
}

/// Whether the values are distinct enough to show their noise.
pub(super) fn is_resolved(values: &[f64; POINTS]) -> bool {
    let is_new = |&k: &usize| !values[..k].contains(&values[k]);
    (0..POINTS).filter(is_new).count() >= LEAST_DISTINCT
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_told_from_a_curve_within_a_small_factor() {
        let (polynomials, mut random) = (Polynomials::new(), fastrand::Rng::with_seed(1));
        // Noise that is uniform on a range of 1e-6 has this deviation.
        let expected = 1e-6 / 12f64.sqrt();
        let mut close = 0;
        for _ in 0..1000 {
            let values = PLACES.map(|t| 5.0 + t - 3.0 * t * t * t + 1e-6 * random.f64());
            close +=
                usize::from((0.25..2.0).contains(&(polynomials.deviation(&values) / expected)));
        }
        assert!(close > 900, "{close}");
        assert!(polynomials.deviation(&PLACES.map(|t| 1.0 + t.powi(4))) < 1e-14);
    }
}
