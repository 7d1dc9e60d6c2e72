//! The one way in which the methods notice that a measure has stopped falling.

/// Counts the steps since a measure last fell to a share of its record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patience {
    share: f64,
    record: f64,
    idle_steps: usize,
}

impl Patience {
    /// Waits for the measure to halve.
    pub const HALVING: Self = Self::new(0.5);

    pub const fn new(share: f64) -> Self {
        Self {
            share,
            record: f64::INFINITY,
            idle_steps: 0,
        }
    }

    /// Call once for each step. Returns the steps since the last record, which NaN never sets.
    pub fn idle_steps(&mut self, measure: f64) -> usize {
        if measure < self.share * self.record {
            (self.record, self.idle_steps) = (measure, 0);
        } else {
            self.idle_steps += 1;
        }
        self.idle_steps
    }

    /// For when the measure's unit has changed by a factor.
    pub fn rescale(&mut self, factor: f64) {
        self.record *= factor;
    }
}
