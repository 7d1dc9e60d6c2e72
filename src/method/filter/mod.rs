//! `arc` and `line`: the filter interior-point method of Wächter and Biegler (2006), with the
//! adaptive barrier update of Nocedal, Wächter and Waltz (2009), and with steps along an arc.
//!
//! Steps, equations and sections are those of the first paper. `driver` is the place to start.

mod attempt;
mod barrier;
mod conclusion;
mod driver;
mod ending;
mod frontier;
mod iterate;
mod kkt;
mod multipliers;
mod parts;
mod recovery;
mod report;
mod restoration;
mod safeguards;
mod search;
mod settings;
mod start;
mod stopping;
mod strategy;
mod switches;
mod system;
#[cfg(test)]
mod tests;
mod units;
mod warm;

use super::entry::Entry;
use settings::Settings;

pub(crate) const ARC: Entry = Entry::with_memory::<Settings>(
    "arc",
    "a filter interior-point method that steps along arcs",
    |problem, data, options, monitor, memory| {
        strategy::solve(true, problem, data, options, monitor, memory)
    },
);

pub(crate) const LINE: Entry = Entry::with_memory::<Settings>(
    "line",
    "the same method with straight steps only",
    |problem, data, options, monitor, memory| {
        strategy::solve(false, problem, data, options, monitor, memory)
    },
);
