//! How much the judge allows.

use crate::problem::ROUNDING;

/// Ipopt's `constr_viol_tol`, which is also what a study allows a solved problem.
pub(crate) const USUAL_VIOLATION: f64 = 1e-4;
/// The dual residual and the gap are sums over many terms. With this multiple of the tolerance, a
/// model of order 1 passes where Ipopt would stop. It loosens nothing beyond three digits.
const DUAL_FACTOR: f64 = 100.0;
const THREE_DIGITS: f64 = 1e-3;

/// What a point is. Better ones come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Optimal,
    Acceptable,
    Feasible,
    Infeasible,
}

/// With a loosened tolerance τ, Ipopt's test is enough too: an error within τ as it stands, and within
/// these limits in the user's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enough {
    pub dual_residual: f64,
    pub complementarity: f64,
}

/// The limits of one level.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// τ, for the violation beside its terms.
    pub tolerance: f64,
    /// In the user's units.
    pub violation: f64,
    /// What a converged point must meet besides. These are infinite unless the user asks for more.
    pub converged_violation: f64,
    pub dual_residual: f64,
    pub complementarity: f64,
    pub enough: Option<Enough>,
}

impl Limits {
    pub fn new(tolerance: f64, violation: f64) -> Self {
        Self {
            tolerance,
            violation,
            converged_violation: f64::INFINITY,
            dual_residual: f64::INFINITY,
            complementarity: f64::INFINITY,
            enough: None,
        }
    }

    /// ε = min(100 τ, max(τ, 10⁻³)), for the relative dual residual and gap.
    pub fn dual_tolerance(&self) -> f64 {
        (DUAL_FACTOR * self.tolerance).min(self.tolerance.max(THREE_DIGITS))
    }

    /// The share of the slope, or of the objective, that cancellation may hide. It is 1% at the
    /// default tolerance, and up to 10% at looser ones, where no multipliers may exist.
    pub fn largest_doubt(&self) -> f64 {
        (10.0 * self.dual_tolerance().sqrt()).clamp(0.01, 0.1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerances {
    pub optimal: Limits,
    /// Also what `feasible` means.
    pub acceptable: Limits,
    /// ρ: the share of its terms by which a sum may be off for rounding alone.
    pub rounding: f64,
}

impl Tolerances {
    /// The tolerance of `acceptable`, unless a setting says otherwise.
    pub const ACCEPTABLE: f64 = 1e-6;

    pub fn new(tolerance: f64, acceptable: f64, violation: f64) -> Self {
        Self {
            optimal: Limits::new(tolerance, violation),
            acceptable: Limits::new(acceptable.max(tolerance), violation),
            rounding: 2.0 * ROUNDING,
        }
    }

    /// For a method's own values of the functions. They have been scaled and unscaled, so half of ρ
    /// is held back: what passes with them passes with a fresh evaluation too.
    pub fn for_carried_values(self) -> Self {
        Self {
            rounding: self.rounding / 2.0,
            ..self
        }
    }
}
