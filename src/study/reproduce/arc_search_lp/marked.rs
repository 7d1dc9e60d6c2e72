//! Section 4.6 on the problems that the table marks.

use super::{NAMES, PublishedRow, iterations};
use crate::study::layout::{self, cells};
use crate::study::reproduce::{Outcome, Run, or_dash};

const CASE: &str = "section-4.6";
const SETTING: &str = "degeneracy";

/// εₓ for the arc and for Mehrotra's method, by section 5.2.
fn thresholds(mark: &str) -> [Option<f64>; 2] {
    match mark {
        "+" => [None, Some(1e-6)],
        "*" => [Some(1e-6); 2],
        "**" => [Some(1e-6), Some(1e-4)],
        _ => [None; 2],
    }
}

/// `plain` are the runs of all rows without it.
pub(super) fn runs(rows: &[PublishedRow], plain: &[Run]) -> Vec<Run> {
    let problems = rows.iter().zip(plain.chunks(NAMES.len()));
    let pairs = problems.flat_map(|(row, runs)| runs.iter().zip(thresholds(&row.mark)));
    let marked = pairs.filter_map(|(run, threshold)| {
        let mut run = run.clone();
        run.options.set(SETTING, format!("{:e}", threshold?));
        run.case = CASE.to_owned();
        Some(run)
    });
    marked.collect()
}

pub(super) fn report(outcomes: &[Outcome]) -> String {
    let mut table = vec![cells![
        "problem", "method", SETTING, "with it", "without", "paper"
    ]];
    for with in outcomes
        .iter()
        .filter(|o| o.run.case == CASE && o.is_comparable())
    {
        let run = &with.run;
        let is_twin = |other: &&Outcome| {
            (&other.run.problem, other.run.options.method) == (&run.problem, run.options.method)
        };
        let threshold = run.options.settings.iter().find(|pair| pair.0 == SETTING);
        table.push(cells![
            run.problem,
            run.options.method,
            or_dash(threshold.map(|pair| &pair.1)),
            or_dash(iterations(with)),
            or_dash(outcomes.iter().find(is_twin).and_then(iterations)),
            or_dash(run.published_iterations),
        ]);
    }
    format!(
        "Iterations with section 4.6, on the marked problems:\n{}",
        layout::columns(&table, 2)
    )
}
