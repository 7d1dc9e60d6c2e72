//! Kato, "Inexact sequential quadratically constrained quadratic programming methods with
//! nonmonotone line searches for convex programming" (2012). Equation numbers are that paper's.
//!
//! The three methods differ only in the value that a trial point must improve on.

mod convexity;
mod driver;
mod form;
mod gamma;
mod groups;
mod model;
mod search;
mod settings;
mod slater;
mod subproblem;

use crate::error::Error;
use crate::method::Status;
use crate::method::entry::Entry;
use driver::solve;
use search::Rule;
use settings::Settings;

pub(crate) const MONOTONE: Entry = Entry::new::<Settings>(
    "isqcqp",
    "Kato's inexact SQCQP method, for convex inequality constraints",
    |problem, data, options, monitor| solve(Rule::Monotone, problem, data, options, monitor),
);

pub(crate) const NONMONOTONE_MERIT: Entry = Entry::new::<Settings>(
    "nisqcqp1",
    "the same, against the worst recent merit (3.1)",
    |problem, data, options, monitor| solve(Rule::WorstMerit, problem, data, options, monitor),
);

pub(crate) const NONMONOTONE_OBJECTIVE: Entry = Entry::new::<Settings>(
    "nisqcqp2",
    "the same, against the worst recent objective (3.2)",
    |problem, data, options, monitor| solve(Rule::WorstObjective, problem, data, options, monitor),
);

/// Why a run ends.
enum Stop {
    Ended(Status, Option<String>),
    Refused(Error),
}

impl Stop {
    fn because(status: Status, cause: &str) -> Self {
        Self::Ended(status, Some(cause.to_owned()))
    }
}

impl From<Status> for Stop {
    fn from(status: Status) -> Self {
        Self::Ended(status, None)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

fn outside_class(cause: &str) -> Error {
    Error::Unsupported(format!(
        "{cause}; the SQCQP methods need convex inequalities that some point satisfies \
         strictly: use the method arc"
    ))
}
