//! The way in: options, the choice of method, the solver and what it returns.

mod approximation;
mod catalogue;
mod hints;
mod metered;
pub(crate) mod options;
mod solution;
mod solver;

pub use catalogue::Method;
pub use hints::Hint;
pub use options::Options;
pub(crate) use solution::SOLVED_VIOLATION;
pub use solution::{Solution, TimeSplit};
pub use solver::{Solver, solve, solve_observed};

use crate::method::{Observer, Status};
