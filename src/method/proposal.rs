//! What `arc`, `line` and `qp` ask of a point before they stop, beyond what the judge does.
//!
//! The judge sees one point and no factors, so it must give a vanishing objective and a narrow
//! valley the benefit of the doubt. A method can do better for the price of one solve.

use crate::verdict::{Errors, Limits};

/// g_max of Wächter and Biegler's section 3.8, to which Ipopt scales down each first gradient.
pub(super) const LARGEST_GRADIENT: f64 = 100.0;
/// Ipopt's `compl_inf_tol`.
const USUAL_COMPLEMENTARITY: f64 = 1e-4;
/// The size of a variable that has never left zero, whose value is then the noise of the others.
pub(super) const UNSEEN_SIZE: f64 = 1e-3;
/// A method aims at this share of the judge's floor for a vanishing objective, and at this share
/// again of the curvature's part in it.
const FLOOR_SHARE: f64 = 1e-3;
/// With this share of the curvature's part, a gain that the floor excuses is rounding error.
const NOISE_SHARE: f64 = 1e-9;
/// A step falls short of the truth if the curvature has fallen since the matrix was made, as it does
/// toward a flat minimum. It falls far short if the matrix was regularised or quasi-Newton.
const STALE_CAUTION: f64 = 10.0;
const DAMPED_CAUTION: f64 = 1e5;

/// The largest product of a bound's slack and multiplier to stop at, in the user's units.
pub(super) fn largest_complementarity(limits: &Limits) -> f64 {
    if limits.complementarity.is_finite() {
        limits.complementarity
    } else {
        USUAL_COMPLEMENTARITY
    }
}

/// The size of the objective that a method measures its gap by.
pub(super) fn objective_size(errors: &Errors) -> f64 {
    errors.objective_size.with_floor(FLOOR_SHARE, FLOOR_SHARE)
}

pub(super) fn has_closed_gap(errors: &Errors, limits: &Limits) -> bool {
    errors.gap <= limits.dual_tolerance() * objective_size(errors) || errors.is_enough(limits)
}

/// Newton's step Δ for the dual residual r.
pub(super) struct NewtonStep {
    /// max |Δᵢ| / sizeᵢ.
    pub length: f64,
    /// |rᵀΔ|, in the user's units.
    pub gain: f64,
    /// Whether the matrix may have had more curvature than the problem.
    pub is_damped: bool,
}

impl NewtonStep {
    /// In a narrow valley, small residuals leave a long way to go. This is the lesser of the step's
    /// length beside the variables, and of its gain beside the objective.
    pub fn relative_size(&self, errors: &Errors) -> f64 {
        let size = errors.objective_size.with_floor(FLOOR_SHARE, NOISE_SHARE);
        let caution = if self.is_damped { DAMPED_CAUTION } else { 1.0 };
        caution * (STALE_CAUTION * self.length).min(self.gain / size)
    }
}
