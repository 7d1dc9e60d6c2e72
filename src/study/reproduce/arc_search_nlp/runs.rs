//! What the report and the figures read off the runs.

use super::{MOST_ITERATIONS, RUNS_PER_PROBLEM};
use crate::study::profile::Series;
use crate::study::reproduce::Outcome;

pub(super) const NAMES: [&str; RUNS_PER_PROBLEM] = [
    "arc",
    "simplified",
    "line",
    "line, full step",
    "arc with (27)",
];

/// The runs of one problem.
pub(super) type Runs<'a> = &'a [Outcome];
/// `None` for a failure.
pub(super) type Cost = fn(&Outcome) -> Option<f64>;

/// The objective and iterations of a run that met the paper's own test.
pub(super) fn ours(outcome: &Outcome) -> Option<(f64, usize)> {
    outcome
        .row
        .objective
        .zip(outcome.row.iterations)
        .filter(|_| outcome.row.is_converged())
}

pub(super) fn published(outcome: &Outcome) -> Option<(f64, usize)> {
    let figures = outcome
        .run
        .published_objective
        .zip(outcome.run.published_iterations);
    figures.filter(|&(_, iterations)| iterations < MOST_ITERATIONS)
}

pub(super) fn our_cost(outcome: &Outcome) -> Option<f64> {
    ours(outcome).map(|(_, iterations)| iterations.max(1) as f64)
}

pub(super) fn published_cost(outcome: &Outcome) -> Option<f64> {
    published(outcome).map(|(_, iterations)| iterations.max(1) as f64)
}

pub(super) fn series(problems: &[Runs], column: usize, cost: Cost) -> Series {
    Series {
        name: NAMES[column].to_owned(),
        costs: problems.iter().map(|runs| cost(&runs[column])).collect(),
    }
}
