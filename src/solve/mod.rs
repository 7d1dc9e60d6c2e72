//! The way in: options, the choice of method, the solver and what it returns.

mod approximation;
mod catalogue;
mod conflict;
mod dispatch;
mod hints;
mod kink;
mod metered;
mod options;
mod reformulation;
mod solution;
mod solver;
mod starts;
mod stopping;
mod verification;
mod verify;

pub use catalogue::Method;
pub use conflict::{Conflict, ConflictMember};
pub use hints::Hint;
pub use options::Options;
pub(crate) use reformulation::with_smooth_form;
pub use solution::{Solution, TimeSplit};
pub use solver::{Solver, solve, solve_observed};
pub use starts::{Minima, Minimum, Starts};
pub(crate) use stopping::Demands;
pub use verification::{Answer, Measure, Verification};
pub use verify::verify;

use crate::method::{Observer, Status};
