//! What Ipopt's stopping options ask for, beyond the two tolerances of [`Options`].

use super::Options;
use crate::method::record::AcceptableRun;
use crate::verdict::{Enough, Limits, Tolerances};

const ACCEPTABLE_KEY: &str = "acceptable_tolerance";

/// The options of one level, in the problem's own units.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demands {
    pub dual_residual: Option<f64>,
    pub complementarity: Option<f64>,
    /// Set if a point that passes Ipopt's test has reached the level.
    pub enough: Option<Enough>,
}

impl Demands {
    fn impose_on(&self, limits: &mut Limits) {
        limits.dual_residual = self.dual_residual.unwrap_or(f64::INFINITY);
        limits.complementarity = self.complementarity.unwrap_or(f64::INFINITY);
        limits.enough = self.enough;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stopping {
    pub optimal: Demands,
    pub acceptable: Demands,
    /// It yields to the setting `acceptable_tolerance`.
    pub acceptable_tolerance: Option<f64>,
    /// Without it, both levels allow the same violation.
    pub acceptable_violation: Option<f64>,
    pub acceptable_run: AcceptableRun,
}

impl Options {
    pub(super) fn tolerances(&self) -> Tolerances {
        let stopping = &self.stopping;
        let setting = self.settings.iter().find(|pair| pair.0 == ACCEPTABLE_KEY);
        let acceptable = (setting.and_then(|pair| pair.1.parse().ok()))
            .or(stopping.acceptable_tolerance)
            .unwrap_or(Tolerances::ACCEPTABLE);
        let mut tolerances = Tolerances::new(self.tolerance, acceptable, self.constraint_tolerance);
        stopping.optimal.impose_on(&mut tolerances.optimal);
        stopping.acceptable.impose_on(&mut tolerances.acceptable);
        if let Some(violation) = stopping.acceptable_violation {
            // An optimal point must count as feasible, however little an acceptable one is allowed.
            tolerances.acceptable.violation = violation.max(self.constraint_tolerance);
            tolerances.acceptable.converged_violation = violation;
        }
        tolerances
    }
}
