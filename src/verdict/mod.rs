//! The judge: what a point with multipliers, a certificate or a ray proves of a problem.
//!
//! It knows no method, no start and no earlier point, and it changes nothing that it is shown. All
//! is in the user's units, for a minimisation. `docs/verdicts.md` has the formulas, with the same
//! symbols.

mod candidate;
mod certificate;
mod feasibility;
mod judge;
mod measure;
mod optimality;
mod ray;
mod tolerances;

pub(crate) use candidate::{Candidate, Entries, Evaluation};
pub(crate) use certificate::{CANCELLED, Conflict, conflict};
pub(crate) use feasibility::Violation;
pub(crate) use judge::Judge;
pub(crate) use measure::Criterion;
pub(crate) use optimality::Errors;
pub(crate) use ray::{INFINITE, check_ray};
pub(crate) use tolerances::{Enough, Level, Limits, Tolerances, USUAL_VIOLATION};

/// Why a certificate or a ray proves nothing.
pub(crate) type Refusal = &'static str;

/// The bound that a move of this sign runs into.
fn bound_ahead(sign: f64, lower: f64, upper: f64) -> f64 {
    if sign > 0.0 { upper } else { lower }
}
