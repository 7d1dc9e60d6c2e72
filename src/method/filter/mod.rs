//! `arc` and `line`: the filter interior-point method of Wächter and Biegler (2006), with the
//! adaptive barrier update of Nocedal, Wächter and Waltz (2009), and with steps along an arc.

mod acceptance;
mod arc;
mod attempts;
mod barrier;
mod curvature;
mod driver;
mod inertia;
mod multipliers;
mod newton;
mod point;
mod progress;
mod quality;
mod restoration;
mod saddle;
mod search;
mod settings;
mod snapshot;
mod start;
mod state;
mod step;
mod termination;
mod watchdog;

use super::entry::Entry;
use settings::Settings;

pub(super) const ARC: Entry = Entry::new::<Settings>(
    "arc",
    "a filter interior-point method that steps along arcs",
    |problem, data, options, monitor| attempts::solve(true, problem, data, options, monitor),
);

pub(super) const LINE: Entry = Entry::new::<Settings>(
    "line",
    "the same method with straight steps only",
    |problem, data, options, monitor| attempts::solve(false, problem, data, options, monitor),
);
