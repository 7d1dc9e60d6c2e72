//! Where the starts lie.

use super::sequence::coordinate;
use crate::problem::Frame;

/// Along an axis without two near bounds, the starts take turns to reach this many sizes from the
/// model's own. A model says nothing of how far its other minima are.
const REACHES: [f64; 4] = [1.0, 10.0, 3.0, 100.0];
/// Bounds that are more sizes apart than this are safeguards, and say nothing of the variable.
const WIDEST_RANGE: f64 = 1e3;

pub(super) struct Region {
    lower: Vec<f64>,
    upper: Vec<f64>,
    centre: Vec<f64>,
    sizes: Vec<f64>,
}

impl Region {
    /// A variable's size is the largest of its start, its value in a solution if one is known, and
    /// its unit, which is 1 unless the model gives a scaling factor.
    pub fn new(frame: Frame, start: &[f64], solution: Option<&[f64]>, units: &[f64]) -> Self {
        let [lower, upper] = frame.x_bounds;
        let within = |i: usize| start[i].max(lower[i]).min(upper[i]);
        let centre: Vec<_> = (0..start.len()).map(within).collect();
        let size = |i: usize| {
            let found = solution.map_or(0.0, |x| x[i].abs());
            centre[i].abs().max(found).max(units[i])
        };
        Self {
            sizes: (0..start.len()).map(size).collect(),
            lower,
            upper,
            centre,
        }
    }

    /// Whether two bounds cross.
    pub fn is_empty(&self) -> bool {
        (0..self.centre.len())
            .any(|i| self.lower[i] > self.upper[i] || self.centre[i].is_infinite())
    }

    pub fn point(&self, number: usize, seed: u64) -> Vec<f64> {
        let entry = |i: usize| {
            let (low, high) = self.interval(i, REACHES[number % REACHES.len()]);
            low + (high - low) * coordinate(number, i, seed)
        };
        (0..self.centre.len()).map(entry).collect()
    }

    fn interval(&self, i: usize, reach: f64) -> (f64, f64) {
        let (lower, upper, size) = (self.lower[i], self.upper[i], self.sizes[i]);
        if upper - lower <= WIDEST_RANGE * size {
            return (lower, upper);
        }
        let (centre, radius) = (self.centre[i], reach * size);
        (lower.max(centre - radius), upper.min(centre + radius))
    }
}
