//! The best point so far, which a run that fails returns.

use super::super::iterate::{Iterate, Point, Snapshot};
use crate::problem::{Layout, StandardForm};

/// A point is acceptable no more once a feasible one is lower by this share.
const REFUTING_GAIN: f64 = 1e-4;

/// Better ones come first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Rank {
    /// With the error.
    Optimal(f64),
    Acceptable(f64),
    /// With the objective, in the user's units.
    Feasible(f64),
    /// With the violation, in the user's units.
    Infeasible(f64),
}

impl Rank {
    pub fn is_feasible(self) -> bool {
        !matches!(self, Self::Infeasible(_))
    }
}

pub(crate) struct Best {
    point: Snapshot,
    pub rank: Rank,
    /// Its objective, in the user's units.
    pub objective: f64,
}

impl Best {
    pub fn new(layout: &Layout) -> Self {
        Self {
            point: Snapshot::new(layout),
            rank: Rank::Infeasible(f64::INFINITY),
            objective: f64::INFINITY,
        }
    }

    pub fn reset(&mut self) {
        (self.rank, self.objective) = (Rank::Infeasible(f64::INFINITY), f64::INFINITY);
    }

    pub fn offer(&mut self, layout: &Layout, point: &Point, rank: Rank) {
        let is_refuted = matches!((self.rank, rank), (Rank::Acceptable(_), Rank::Feasible(objective))
            if objective < self.objective - REFUTING_GAIN * self.objective.abs());
        if rank <= self.rank || is_refuted {
            self.point.take(layout, point);
            (self.rank, self.objective) = (rank, point.objective / layout.objective_scale);
        }
    }

    pub fn put_back(&self, form: &mut StandardForm<'_>, iterate: &mut Iterate) {
        if self.objective.is_finite() {
            self.point.put_back(form, iterate);
        }
    }
}
