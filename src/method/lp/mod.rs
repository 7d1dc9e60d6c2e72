//! Linear programs: Yang, "Arc-search infeasible interior-point algorithm for linear programming",
//! and Mehrotra's method on the same code. Equation and section numbers are Yang's.
//!
//! An [`attempt`] presolves, scales and postsolves around the iteration in [`interior`]. [`driver`]
//! turns to [`diagnosis`] when that finds no optimum.

mod attempt;
mod dependence;
mod diagnosis;
mod driver;
mod form;
mod interior;
mod newton;
mod path;
mod point;
mod presolve;
mod progress;
mod residual_units;
mod scaling;
mod settings;
mod start;
mod step;
mod units;

use super::entry::Entry;
pub(super) use diagnosis::find_evidence;
use driver::solve;
use path::Path;
use settings::Settings;

pub(crate) const ARC: Entry = Entry::judged::<Settings>(
    "lp-arc",
    "Yang's arc search for linear programs",
    |problem, request, monitor, _, record| solve(Path::Arc, problem, request, monitor, record),
);

pub(crate) const MEHROTRA: Entry = Entry::judged::<Settings>(
    "lp-mehrotra",
    "Mehrotra's predictor-corrector method for linear programs, on the same code",
    |problem, request, monitor, _, record| solve(Path::Line, problem, request, monitor, record),
);
