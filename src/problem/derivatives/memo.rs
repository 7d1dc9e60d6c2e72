//! What was computed at the latest points, so that nothing is computed twice.

use std::collections::VecDeque;

/// A memo holds about this many numbers, in a count of points within the range.
const MOST_NUMBERS: usize = 1_000_000;
const POINTS: (usize, usize) = (2, 64);

#[derive(Default)]
pub(crate) struct Memo {
    /// Points and their values, the newest first.
    entries: VecDeque<(Vec<f64>, Vec<f64>)>,
}

impl Memo {
    pub fn get(&self, x: &[f64]) -> Option<&[f64]> {
        let found = self.entries.iter().find(|(point, _)| point == x);
        found.map(|(_, values)| &values[..])
    }

    pub fn keep(&mut self, x: &[f64], values: &[f64]) {
        let capacity = (MOST_NUMBERS / (1 + x.len() + values.len())).clamp(POINTS.0, POINTS.1);
        let oldest = (self.entries.len() >= capacity).then(|| self.entries.pop_back());
        let mut entry = oldest.flatten().unwrap_or_default();
        x.clone_into(&mut entry.0);
        values.clone_into(&mut entry.1);
        self.entries.push_front(entry);
    }

    /// Writes the values at x, and evaluates only if they are not kept.
    pub fn write(&mut self, x: &[f64], values: &mut [f64], evaluate: impl FnOnce(&mut [f64])) {
        if let Some(kept) = self.get(x) {
            values.copy_from_slice(kept);
        } else {
            evaluate(values);
            self.keep(x, values);
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
