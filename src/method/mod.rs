//! The algorithms, one folder each, and what they share.

mod approximation;
mod catalogue;
mod criteria;
mod csipm;
mod entry;
mod filter;
mod hints;
mod ipopt;
mod lp;
mod metered;
mod monitor;
mod observer;
mod options;
mod paper;
mod qp;
mod settings;
mod solution;
mod solve;
mod sqcqp;
mod start;
mod status;
mod warm_up;

pub use catalogue::Method;
pub use hints::Hint;
pub(crate) use ipopt::describe_ipopt;
pub use observer::{Iteration, Observer, StepKind};
pub use options::Options;
pub(crate) use solution::SOLVED_VIOLATION;
pub use solution::{Solution, TimeSplit};
pub use solve::{Solver, solve, solve_observed};
pub use status::Status;
pub(crate) use warm_up::WarmUp;
