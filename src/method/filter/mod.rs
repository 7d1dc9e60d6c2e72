//! `arc` and `line`: the filter interior-point method of Wächter and Biegler (2006), with the
//! adaptive barrier update of Nocedal, Wächter and Waltz (2009), and with steps along an arc.
//!
//! Steps, equations and sections are those of the first paper. `driver` is the place to start.

mod attempt;
mod barrier;
mod candidate;
mod damped_newton;
mod divergence;
mod driver;
mod elastic;
mod iterate;
mod kkt;
mod multipliers;
mod noise;
mod pareto_front;
mod parts;
mod progress;
mod propagation;
mod recovery;
mod report;
mod restoration;
mod resumption;
mod saddle;
mod scaling;
mod search;
mod settings;
mod start;
mod stopping;
mod strategy;
mod switches;
mod system_phase;
#[cfg(test)]
mod tests;
mod warm;
mod widening;

use super::entry::Entry;
use settings::Settings;
pub(super) use strategy::solve;

pub(crate) const ARC: Entry = Entry::judged::<Settings>(
    "arc",
    "a filter interior-point method that steps along arcs",
    |problem, request, monitor, memory, record| {
        solve(true, problem, request, monitor, memory, record)
    },
);

pub(crate) const LINE: Entry = Entry::judged::<Settings>(
    "line",
    "the same method with straight steps only",
    |problem, request, monitor, memory, record| {
        solve(false, problem, request, monitor, memory, record)
    },
);
