//! Tables 1 to 4 of Moguerza and Prieto (2003).

mod comparisons;

use serde::Deserialize;

use super::median::median;
use super::{Figure, Outcome, Report, Run, Table, embedded_rows, or_dash};
use crate::solve::{Method, Options};
use crate::source::lookup::COLLECTION_ADVICE;
use crate::study::layout::{self, cells};
use crate::study::profile::{Profile, Series};
use crate::study::runner::SizeRange;

pub(super) const TABLE: Table = Table {
    name: "csipm",
    title: "Moguerza and Prieto (2003), Tables 1 to 4",
    advice: COLLECTION_ADVICE,
    runs: |_| runs(),
    sizes: SizeRange::ANY,
    report,
};

const PUBLISHED: &str = include_str!("../../../../problems/published/csipm.csv");
/// From sections 7.2 and 8.2.
const TOLERANCE: f64 = 1e-8;
const MOST_ITERATIONS: usize = 250;
/// Relative to max(1, |f|).
const SAME_OBJECTIVE: f64 = 1e-4;
/// The table's objective is that of the original size, which is no longer the file's default.
const PARAMETERS: [(&str, &str, &str); 2] = [("ALJAZZAF", "N", "3"), ("ALJAZZAF", "N1", "2")];
/// The runs of each problem, in their order.
const CASES: [&str; 2] = ["on", "off"];

#[derive(Deserialize)]
struct PublishedRow {
    problem: String,
    negative_curvature: String,
    objective: Option<f64>,
    constraint_norm: Option<f64>,
    kkt_norm: Option<f64>,
    iterations: Option<usize>,
    evaluations: Option<usize>,
    curvature_iterations: Option<usize>,
}

/// The columns of Table 1 for a run that solved its problem.
#[derive(Clone, Copy)]
struct Entry {
    objective: f64,
    constraints: f64,
    kkt: f64,
    iterations: usize,
    evaluations: usize,
    curvature_steps: usize,
}

impl Entry {
    /// The paper counts the trial points as its evaluations. Our norms are max norms.
    fn ours(Outcome { row, .. }: &Outcome) -> Option<Self> {
        let constraints = row.constraint_violation.filter(|_| row.is_solved())?;
        Some(Self {
            objective: row.objective?,
            constraints,
            kkt: constraints
                .max(row.dual_infeasibility?)
                .max(row.complementarity?),
            iterations: row.iterations?,
            evaluations: row.details.trials,
            curvature_steps: row.details.curvature_steps,
        })
    }

    fn published(row: &PublishedRow) -> Option<Self> {
        Some(Self {
            objective: row.objective?,
            constraints: row.constraint_norm.unwrap_or(0.0),
            kkt: row.kkt_norm?,
            iterations: row.iterations?,
            evaluations: row.evaluations?,
            curvature_steps: row.curvature_iterations.unwrap_or(0),
        })
    }
}

const SIDES: [&str; 2] = ["ours", "published"];
const OURS: usize = 0;
const PAPER: usize = 1;

/// A problem's entries: ours and the paper's, each with curvature on and off.
struct Line<'a> {
    problem: &'a str,
    entries: [[Option<Entry>; 2]; 2],
}

/// The paper turns curvature off only where it met some. We may meet it elsewhere.
fn runs() -> Vec<Run> {
    let rows: Vec<PublishedRow> = embedded_rows(PUBLISHED);
    let run = |problem: &str, case: &str| {
        let mut options = Options {
            method: Method::Csipm,
            tolerance: TOLERANCE,
            max_iterations: MOST_ITERATIONS,
            ..Options::default()
        };
        options.set("negative_curvature", case);
        let mut rows = rows.iter();
        let published = rows.find(|row| row.problem == problem && row.negative_curvature == case);
        Run {
            problem: problem.to_owned(),
            parameters: (PARAMETERS.iter().filter(|given| given.0 == problem))
                .map(|given| (given.1.to_owned(), given.2.to_owned()))
                .collect(),
            case: case.to_owned(),
            options,
            published_objective: published.and_then(|row| row.objective),
            published_iterations: published.and_then(|row| row.iterations),
            ..Run::default()
        }
    };
    let problems = rows.iter().filter(|row| row.negative_curvature == CASES[0]);
    problems
        .flat_map(|row| CASES.map(|case| run(&row.problem, case)))
        .collect()
}

fn report(outcomes: &[Outcome]) -> Report {
    let rows: Vec<PublishedRow> = embedded_rows(PUBLISHED);
    let published = |Outcome { run, .. }: &Outcome| {
        let mut rows = rows.iter();
        rows.find(|row| row.problem == run.problem && row.negative_curvature == run.case)
            .and_then(Entry::published)
    };
    let pairs = outcomes.as_chunks::<2>().0.iter();
    let lines: Vec<_> = (pairs.filter(|[on, _]| on.is_comparable()))
        .map(|pair| Line {
            problem: &pair[0].run.problem,
            entries: [
                pair.each_ref().map(Entry::ours),
                pair.each_ref().map(published),
            ],
        })
        .collect();
    let text = [
        format!(
            "Settings: --tol {TOLERANCE:e} --max-iter {MOST_ITERATIONS}, and \
             --set negative_curvature=off for the control.\n\
             Each pair is ours, then the paper's. A dash is a failure.\n"
        ),
        side_by_side(&lines),
        agreement(&lines),
        comparisons::other_codes(&lines),
        comparisons::effect_of_curvature(&lines),
    ];
    let series = [0, 1].map(|case| Series {
        name: format!("curvature {}", CASES[case]),
        costs: lines
            .iter()
            .map(|line| Some(line.entries[OURS][case]?.iterations.max(1) as f64))
            .collect(),
    });
    let profile = Profile {
        measure: "iterations".to_owned(),
        series: series.into(),
    };
    Report {
        text: text.join("\n"),
        figures: vec![("iterations".to_owned(), Figure::Profile(profile))],
    }
}

fn side_by_side(lines: &[Line]) -> String {
    type Column = (&'static str, fn(Entry) -> String);
    let columns: [Column; 6] = [
        ("objective", |entry| layout::significant(entry.objective, 8)),
        ("const", |entry| layout::scientific(entry.constraints, 1)),
        ("KKT", |entry| layout::scientific(entry.kkt, 1)),
        ("iter", |entry| entry.iterations.to_string()),
        ("eval", |entry| entry.evaluations.to_string()),
        ("NC", |entry| entry.curvature_steps.to_string()),
    ];
    let mut table = vec![cells!["problem", "curvature"]];
    table[0].extend(columns.iter().flat_map(|column| cells![column.0, ""]));
    for line in lines {
        // As in the paper, a second line stands where the first run met curvature.
        let has_met = line
            .entries
            .iter()
            .any(|[on, _]| on.is_some_and(|on| on.curvature_steps > 0));
        for (case, name) in CASES.iter().enumerate().take(1 + usize::from(has_met)) {
            let mut row = cells![line.problem, name];
            let sides = line.entries.map(|side| side[case]);
            row.extend(
                columns
                    .iter()
                    .flat_map(|column| sides.map(|entry| or_dash(entry.map(column.1)))),
            );
            table.push(row);
        }
    }
    layout::columns(&table, 2)
}

fn agreement(lines: &[Line]) -> String {
    let mut table = vec![cells![
        "runs",
        "solved",
        "median iterations",
        "median evaluations",
        "using curvature",
        "const <= 1e-6",
        "KKT <= 1e-4"
    ]];
    for (side, whose) in SIDES.iter().enumerate() {
        let entries = || lines.iter().filter_map(|line| line.entries[side][0]);
        table.push(cells![
            whose,
            entries().count(),
            median(entries().map(|entry| entry.iterations).collect()),
            median(entries().map(|entry| entry.evaluations).collect()),
            entries().filter(|entry| entry.curvature_steps > 0).count(),
            entries().filter(|entry| entry.constraints <= 1e-6).count(),
            entries().filter(|entry| entry.kkt <= 1e-4).count(),
        ]);
    }
    let both = lines
        .iter()
        .filter_map(|line| line.entries[OURS][0].zip(line.entries[PAPER][0]));
    let same = both.filter(|(ours, paper)| {
        (ours.objective - paper.objective).abs() <= SAME_OBJECTIVE * paper.objective.abs().max(1.0)
    });
    let count = |holds: fn(&(Entry, Entry)) -> bool| same.clone().filter(holds).count();
    let agreeing = [
        cells![
            "same objective",
            "and iterations within 2",
            "evaluations within 2",
            "curvature in both or neither"
        ],
        cells![
            count(|_| true),
            count(|(ours, paper)| ours.iterations.abs_diff(paper.iterations) <= 2),
            count(|(ours, paper)| ours.evaluations.abs_diff(paper.evaluations) <= 2),
            count(|(ours, paper)| (ours.curvature_steps > 0) == (paper.curvature_steps > 0)),
        ],
    ];
    format!(
        "Table 1, on {} problems:\n{}{}",
        lines.len(),
        layout::columns(&table, 1),
        layout::columns(&agreeing, 0)
    )
}
