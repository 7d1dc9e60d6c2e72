//! The numbers that say what `optimal` means, for `arc`, `line` and `qp` alike.
//!
//! A point must pass Ipopt's test, and ours, which judges each residual beside its own terms.

/// g_max of Wächter and Biegler's section 3.8: Ipopt's test scales each function down to this
/// gradient at the start, but by no more than the least scale.
pub(super) const LARGEST_GRADIENT: f64 = 100.0;
pub(super) const LEAST_SCALE: f64 = 1e-8;
/// s_max of their equation (5): multipliers with a larger mean ease the error.
pub(super) const USUAL_MULTIPLIER: f64 = 100.0;
/// Ipopt's largest dual residual and gap · z in the user's units.
pub(super) const USER_DUAL: f64 = 1.0;
pub(super) const USER_PRODUCT: f64 = 1e-4;

/// The relative dual residual and gap may be this multiple of the tolerance. They are sums over
/// many terms, and a model of order 1 then stops where Ipopt's test alone would stop it.
pub(super) const RELATIVE_ALLOWANCE: f64 = 100.0;
/// The size of a variable that has never left zero, whose value is then the noise of the others.
pub(super) const UNSEEN: f64 = 1e-3;
/// A row whose terms all vanish at the solution is judged beside this share of the terms that it
/// has when each variable is of its size.
pub(super) const VANISHED_SHARE: f64 = 1e-4;
/// An objective that vanishes at the solution is judged beside these shares of the changes that its
/// slope and its curvature make when each variable moves by its size.
pub(super) const SLOPE_SHARE: f64 = 1e-3;
pub(super) const CURVATURE_SHARE: f64 = 1e-6;
/// A gain below this share of the latter is rounding error.
pub(super) const NOISE_SHARE: f64 = 1e-12;
/// Dependent rows allow multipliers of any size, whose terms cancel and would hide the objective's
/// slope. So terms count only up to this multiple of that slope.
pub(super) const LARGEST_TERMS: f64 = 1e4;
/// A step falls short of the truth if the curvature has fallen since the matrix was made, as it does
/// toward a flat minimum, and far short if the matrix was shifted or learned, or its own step was
/// worth doubling.
pub(super) const STALE_CAUTION: f64 = 10.0;
pub(super) const SHIFTED_CAUTION: f64 = 1e5;
