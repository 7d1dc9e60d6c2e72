//! Yamashita, Iida and Yang, "An infeasible interior-point arc-search algorithm for nonlinear
//! constrained optimization" (2020). Equation numbers are that paper's.
//!
//! The three drivers share all but the path of the step. They seek a KKT point, which need not be
//! a minimiser.

mod angle;
mod driver;
mod form;
mod newton;
mod point;
mod second_derivative;
mod settings;

use crate::method::entry::Entry;
use driver::{Path, solve};
use settings::Settings;

pub(crate) const ARC: Entry = Entry::new::<Settings>(
    "paper-arc",
    "Yamashita, Iida and Yang's arc search (Algorithm 3.1)",
    |problem, data, options, monitor| solve(Path::Arc, problem, data, options, monitor),
);

pub(crate) const SIMPLE_ARC: Entry = Entry::new::<Settings>(
    "paper-arc-simple",
    "their arc search without third derivatives (section 5.2)",
    |problem, data, options, monitor| solve(Path::SimpleArc, problem, data, options, monitor),
);

pub(crate) const LINE: Entry = Entry::new::<Settings>(
    "paper-line",
    "their line search (Algorithm 5.1)",
    |problem, data, options, monitor| solve(Path::Line, problem, data, options, monitor),
);
