//! How far a difference moves each variable. No step leaves the bounds.

use crate::problem::Structure;

/// The square root of the rounding unit, which balances truncation and rounding in a formula of the
/// first order.
pub(super) const FIRST_ORDER_STEP: f64 = 1.5e-8;
/// A size below the first that has shown no effect is enlarged by the second.
const ENLARGING: (f64, f64) = (1e-2, 1e3);
/// A start nearer to 0 than this may only mean "not quite 0", and says no more about the units.
const LEAST_TYPICAL_SIZE: f64 = 1e-4;
/// A function may be singular at a bound, as x log x is, so its curvature is measured over at most
/// this share of the distance to it.
const SHARE_OF_GAP: f64 = 1e-2;
/// That may shorten a step by at most this factor, or rounding would swamp the difference.
const MOST_SHORTENING: f64 = 1e-4;

/// Where a formula may put its points.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Both,
    Above,
    Below,
}

pub(super) struct Steps {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The size of each variable while it is near 0.
    typical: Vec<f64>,
}

impl Steps {
    pub fn new(data: &Structure) -> Self {
        Self::with_least_size(data, LEAST_TYPICAL_SIZE)
    }

    /// For a caller that will [`enlarge`](Self::enlarge) a size that proves too small.
    pub fn trusting_the_start(data: &Structure) -> Self {
        Self::with_least_size(data, f64::EPSILON)
    }

    fn with_least_size(data: &Structure, least: f64) -> Self {
        let range = |i: usize| data.x_upper[i] - data.x_lower[i];
        let typical = |i: usize| data.typical_size(i).max(least).min(range(i));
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

    /// False if the variable's size is not small, or its bounds say that it is.
    pub fn enlarge(&mut self, i: usize) -> bool {
        let (size, most) = (self.typical[i], (self.upper[i] - self.lower[i]).min(1.0));
        let is_small = size < ENLARGING.0 * most;
        if is_small {
            self.typical[i] = (ENLARGING.1 * size).min(most);
        }
        is_small
    }

    /// Point k of a formula with `count` points. They lie at ±h and ±2h where there is room, and else
    /// at h, 2h, 3h and 4h on the side with more. They take half of the room at most.
    pub fn of_formula(
        &self,
        i: usize,
        x: f64,
        (step, side): (f64, Side),
        (k, count): (usize, usize),
    ) -> f64 {
        let below = if side == Side::Above {
            0.0
        } else {
            x - self.lower[i]
        };
        let above = if side == Side::Below {
            0.0
        } else {
            self.upper[i] - x
        };
        let count = count as f64;
        if count > 1.0 && below.min(above) >= count * step {
            return x + [1.0, -1.0, 2.0, -2.0][k] * step;
        }
        let step = step.min(0.5 * below.max(above) / count);
        x + (k + 1) as f64 * if above >= below { step } else { -step }
    }

    /// The value `relative` times the variable's size from x, on the side with more room.
    pub fn ahead(&self, i: usize, x: f64, relative: f64) -> f64 {
        self.away(i, x, relative * self.size(i, x))
    }

    /// As [`ahead`](Self::ahead), but shorter near a bound.
    pub fn close_ahead(&self, i: usize, x: f64, relative: f64) -> f64 {
        let step = relative * self.size(i, x);
        let gap = (x - self.lower[i]).min(self.upper[i] - x);
        if gap == 0.0 {
            // A function that is evaluated on its bound is not singular there.
            return self.away(i, x, step);
        }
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
