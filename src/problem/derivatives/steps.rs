//! How far a difference moves each variable. No step leaves the bounds.

use crate::problem::Structure;

/// A start nearer to 0 than this may only mean "not quite 0", and says no more about the units.
const LEAST_TYPICAL_SIZE: f64 = 1e-4;
/// A function may be singular at a bound, as x log x is, so its curvature is measured over at most
/// this share of the distance to it.
const SHARE_OF_GAP: f64 = 1e-2;
/// That may shorten a step by at most this factor, or rounding would swamp the difference.
const MOST_SHORTENING: f64 = 1e-4;

pub(super) struct Steps {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The size of each variable while it is near 0.
    typical: Vec<f64>,
}

impl Steps {
    pub fn new(data: &Structure) -> Self {
        let typical = |i: usize| {
            let (lower, upper) = (data.x_lower[i], data.x_upper[i]);
            let size = match data.start[i].max(lower).min(upper).abs() {
                0.0 => 1.0,
                start => start.clamp(LEAST_TYPICAL_SIZE, 1.0),
            };
            size.min(upper - lower)
        };
        Self {
            lower: data.x_lower.clone(),
            upper: data.x_upper.clone(),
            typical: (0..data.n).map(typical).collect(),
        }
    }

    pub fn is_free(&self, i: usize) -> bool {
        self.lower[i] < self.upper[i]
    }

    pub fn size(&self, i: usize, x: f64) -> f64 {
        x.abs().max(self.typical[i])
    }

    /// The value `relative` times the variable's size from x, on the side with more room.
    pub fn ahead(&self, i: usize, x: f64, relative: f64) -> f64 {
        self.away(i, x, relative * self.size(i, x))
    }

    /// As [`ahead`](Self::ahead), but shorter near a bound.
    pub fn close_ahead(&self, i: usize, x: f64, relative: f64) -> f64 {
        let step = relative * self.size(i, x);
        let gap = (x - self.lower[i]).min(self.upper[i] - x);
        self.away(
            i,
            x,
            (SHARE_OF_GAP * gap).clamp(MOST_SHORTENING * step, step),
        )
    }

    /// The mirror image of `ahead` in x, if it is within the bounds.
    pub fn behind(&self, i: usize, x: f64, ahead: f64) -> Option<f64> {
        Some(x - (ahead - x)).filter(|value| (self.lower[i]..=self.upper[i]).contains(value))
    }

    /// Half of the room at most, since a function may be undefined on the bound itself.
    fn away(&self, i: usize, x: f64, step: f64) -> f64 {
        let (below, above) = (x - self.lower[i], self.upper[i] - x);
        if above >= below {
            x + step.min(0.5 * above)
        } else {
            x - step.min(0.5 * below)
        }
    }

    /// A point inside the bounds where no term vanishes by accident: each variable is moved from x
    /// by its own share, of about `relative`.
    pub fn scattered(&self, x: &[f64], relative: f64) -> Vec<f64> {
        let moved = |(i, &x): (usize, &f64)| {
            let share = 0.75 + 0.25 * (i as f64 + relative).sin();
            let x = x.max(self.lower[i]).min(self.upper[i]);
            x + share * (self.ahead(i, x, relative) - x)
        };
        x.iter().enumerate().map(moved).collect()
    }
}
