//! The one order of points.

use crate::method::proposal;
use crate::verdict::{Errors, Level, Tolerances};

/// A point that has converged gives way to any feasible one that is lower by this share of the
/// objective's size, beyond what their gaps explain. It was only a pause on the floor of a valley.
const REFUTING_GAIN: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub level: Level,
    pub objective: f64,
    /// Orders the points of one level: the error beside its limit if they have converged, the
    /// objective if they are feasible, and else the Euclidean norm of the violation.
    pub(super) rank: f64,
    /// Those of a point that has been judged in full.
    pub errors: Option<Errors>,
}

impl Standing {
    /// Worse than any other.
    pub const NONE: Self = Self::infeasible(f64::INFINITY, f64::INFINITY);

    pub const fn infeasible(objective: f64, violation: f64) -> Self {
        Self {
            level: Level::Infeasible,
            objective,
            rank: violation,
            errors: None,
        }
    }

    pub fn feasible(objective: f64) -> Self {
        Self {
            level: Level::Feasible,
            ..Self::infeasible(objective, objective)
        }
    }

    /// For a point whose rows hold.
    pub fn judged(objective: f64, errors: Errors, tolerances: &Tolerances) -> Self {
        let level = errors.level(tolerances);
        Self {
            level,
            objective,
            rank: if level <= Level::Acceptable {
                errors.excess(&tolerances.optimal)
            } else {
                objective
            },
            errors: Some(errors),
        }
    }

    /// First among its level, for a point that also passes a method's own tests.
    pub fn preferred(self) -> Self {
        Self { rank: 0.0, ..self }
    }

    pub fn is_converged(&self) -> bool {
        self.level <= Level::Acceptable
    }

    fn undercuts(&self, best: &Self) -> bool {
        let own_gap = self.errors.map_or(0.0, |errors| errors.gap);
        self.level <= Level::Feasible
            && best.is_converged()
            && best.errors.is_some_and(|errors| {
                let gain = best.objective - self.objective - 2.0 * (errors.gap + own_gap);
                gain > REFUTING_GAIN * proposal::objective_size(&errors)
            })
    }

    pub(super) fn beats(&self, best: &Self, is_saddle: bool) -> bool {
        let refutes = self.undercuts(best);
        if is_saddle {
            return refutes || (self.is_converged() && self.objective <= best.objective);
        }
        refutes || (self.level, self.rank) <= (best.level, best.rank)
    }
}
