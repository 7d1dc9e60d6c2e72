//! The papers' performance profiles, and the ratios that their claims on time come to.

use super::runs::{Cost, NAMES, Runs, our_cost, published, series};
use super::{ARC, COORDINATE, FAIR_LINE, LINE, OTHER, QCQP, SIMPLE};
use crate::study::layout::{self, cells};
use crate::study::profile::{Duel, Profile};
use crate::study::reproduce::{Figure, Outcome};

/// A figure sets one arc against the line, on one class or on all.
type Subject = (usize, Option<&'static str>);

pub(super) const OF_2020: &[Subject] =
    &[(COORDINATE, None), (COORDINATE, Some(QCQP)), (SIMPLE, None)];
pub(super) const OF_2019: &[Subject] = &[
    (COORDINATE, None),
    (COORDINATE, Some(QCQP)),
    (COORDINATE, Some(OTHER)),
    (SIMPLE, None),
];

/// The clock cannot tell less, nor can the papers' tables.
const LEAST_SECONDS: f64 = 1e-6;
const LEAST_PUBLISHED_SECONDS: f64 = 1e-3;

fn our_seconds(outcome: &Outcome) -> Option<f64> {
    our_cost(outcome)
        .and(outcome.row.seconds)
        .map(|seconds| seconds.max(LEAST_SECONDS))
}

fn published_seconds(outcome: &Outcome) -> Option<f64> {
    let seconds = published(outcome).and(outcome.run.published_seconds);
    seconds.map(|seconds| seconds.max(LEAST_PUBLISHED_SECONDS))
}

pub(super) fn of_class<'a>(problems: &[Runs<'a>], class: Option<&str>) -> Vec<Runs<'a>> {
    let belongs = |runs: &Runs| class.is_none_or(|class| runs[ARC].run.class == class);
    problems.iter().copied().filter(belongs).collect()
}

/// Three profiles of all problems, then both halves of each numbered figure. As in the papers,
/// those show only the problems that both methods solve.
pub(super) fn draw(problems: &[Runs], subjects: &[Subject]) -> Vec<(String, Figure)> {
    let profile = |problems: &[Runs], columns: &[usize], (measure, cost): (&str, Cost)| {
        Figure::Profile(Profile {
            measure: measure.to_owned(),
            series: columns
                .iter()
                .map(|&column| series(problems, column, cost))
                .collect(),
        })
    };
    let measures: [(&str, Cost); 2] = [("iterations", our_cost), ("seconds", our_seconds)];
    let mut figures = Vec::from(measures.map(|measure| {
        (
            measure.0.to_owned(),
            profile(problems, &[ARC, SIMPLE, LINE], measure),
        )
    }));
    figures.push((
        "full-step".to_owned(),
        profile(problems, &[ARC, SIMPLE, FAIR_LINE], measures[0]),
    ));
    for (number, &(column, class)) in (1..).zip(subjects) {
        let mut solved = of_class(problems, class);
        solved.retain(|runs| our_cost(&runs[column]).and(our_cost(&runs[LINE])).is_some());
        figures.extend(measures.map(|measure| {
            (
                format!("figure-{number}-{}", measure.0),
                profile(&solved, &[column, LINE], measure),
            )
        }));
    }
    figures
}

/// Iterations and time over the line's, for each class.
pub(super) fn ratios(problems: &[Runs]) -> String {
    let mut table = vec![cells![
        "method",
        "problems",
        "both solve",
        "iterations",
        "time",
        "published time"
    ]];
    for (column, class) in [COORDINATE, ARC, SIMPLE]
        .into_iter()
        .flat_map(|column| [None, Some(QCQP), Some(OTHER)].map(|class| (column, class)))
    {
        let problems = of_class(problems, class);
        let duel = |cost: Cost| {
            Duel::between(
                &series(&problems, column, cost),
                &series(&problems, LINE, cost),
            )
        };
        table.push(cells![
            NAMES[column],
            class.unwrap_or("all"),
            duel(our_cost).both(),
            duel(our_cost).shown_ratio(),
            duel(our_seconds).shown_ratio(),
            // The authors' arc is that with (27).
            if column == ARC {
                "-".to_owned()
            } else {
                duel(published_seconds).shown_ratio()
            },
        ]);
    }
    format!(
        "Over the line search's, as geometric means:\n{}",
        layout::columns(&table, 2)
    )
}
