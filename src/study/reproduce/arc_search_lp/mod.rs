//! Table 1 and Figure 1 of Yang's arc search for linear programs.

pub(super) mod example;
mod marked;

use serde::Deserialize;

use super::{Figure, Outcome, Report, Run, Table, embedded_rows, or_dash};
use crate::solve::{Method, Options};
use crate::study::layout::{self, cells};
use crate::study::profile::{Profile, Series};
use crate::study::runner::SizeRange;

pub(super) const TABLE: Table = Table {
    name: "arc-search-lp",
    title: "Yang, arc search for linear programming, Table 1 and Figure 1",
    advice: "get Netlib's LP collection, with the Kennington and QAP problems, as MPS files",
    runs: |_| runs(),
    sizes: SizeRange::ANY,
    report,
};

const PUBLISHED: &str = include_str!("../../../../problems/published/arc-search-lp.csv");

const SETTINGS: [(&str, &str); 10] = [
    ("presolve", "1,3,5,7,9"),
    ("careful_substitution", "false"),
    ("scaling", "false"),
    ("remove_dependent_rows", "true"),
    ("start", "lustig"),
    ("step_factor", "paper"),
    ("second_order", "2"),
    ("tilt", "0"),
    ("correctors", "0"),
    ("stopping", "paper"),
];
/// The paper's Mehrotra has twice Mehrotra's second-order term.
const STANDARD_SETTING: (&str, &str) = ("second_order", "1");
/// The table gives five digits, and cuts some of them off.
const SAME_OBJECTIVE: f64 = 1e-4;

/// The runs of each problem, in their order.
const NAMES: [&str; 3] = ["arc", "paper's Mehrotra", "standard Mehrotra"];

#[derive(Deserialize)]
struct PublishedRow {
    problem: String,
    mark: String,
    presolved_rows: usize,
    presolved_columns: usize,
    arc_iterations: usize,
    arc_objective: f64,
    mehrotra_iterations: usize,
    mehrotra_objective: f64,
    arc_infeasibility: f64,
    mehrotra_infeasibility: f64,
}

impl PublishedRow {
    fn sizes(&self) -> (usize, usize) {
        (self.presolved_rows, self.presolved_columns)
    }

    fn infeasibilities(&self) -> [f64; 2] {
        [self.arc_infeasibility, self.mehrotra_infeasibility]
    }
}

/// A row of the table, and our runs of its problem.
type Line<'a> = (PublishedRow, &'a [Outcome]);

fn runs() -> Vec<Run> {
    let runs_of = |row: PublishedRow| {
        let run = |method, published: Option<(f64, usize)>| {
            let mut options = Options {
                method,
                ..Options::default()
            };
            for (key, value) in SETTINGS {
                options.set(key, value);
            }
            Run {
                problem: row.problem.clone(),
                case: "table".to_owned(),
                options,
                published_objective: published.map(|figures| figures.0),
                published_iterations: published.map(|figures| figures.1),
                ..Run::default()
            }
        };
        let mut standard = run(Method::LpMehrotra, None);
        standard.case = "standard".to_owned();
        standard.options.set(STANDARD_SETTING.0, STANDARD_SETTING.1);
        [
            run(Method::LpArc, Some((row.arc_objective, row.arc_iterations))),
            run(
                Method::LpMehrotra,
                Some((row.mehrotra_objective, row.mehrotra_iterations)),
            ),
            standard,
        ]
    };
    let mut runs: Vec<_> = embedded_rows(PUBLISHED)
        .into_iter()
        .flat_map(runs_of)
        .collect();
    runs.extend(marked::runs(&embedded_rows(PUBLISHED), &runs));
    runs
}

/// The iterations of a run that met the paper's test. One that needed other settings has failed.
fn iterations(outcome: &Outcome) -> Option<usize> {
    outcome.row.details.presolved.and(outcome.row.iterations)
}

fn our_sizes(runs: &[Outcome]) -> Option<(usize, usize)> {
    runs.iter().find_map(|run| run.row.details.presolved)
}

fn report(outcomes: &[Outcome]) -> Report {
    let lines = embedded_rows(PUBLISHED)
        .into_iter()
        .zip(outcomes.chunks(NAMES.len()));
    let lines: Vec<Line> = lines
        .filter(|line| line.1.iter().all(Outcome::is_comparable))
        .collect();
    let settings = SETTINGS.map(|(key, value)| format!("--set {key}={value}"));
    let text = [
        format!(
            "Settings: {}\nStandard Mehrotra has --set {}={}. Each pair is ours, then the paper's. \
             A dash is a failure.\n",
            settings.join(" "),
            STANDARD_SETTING.0,
            STANDARD_SETTING.1
        ),
        side_by_side(&lines),
        agreement(&lines),
        infeasibility(&lines),
        headline(&lines),
        marked::report(outcomes),
    ];
    let series = |column: usize| Series {
        name: NAMES[column].to_owned(),
        costs: (lines.iter())
            .map(|line| iterations(&line.1[column]).map(|count| count.max(1) as f64))
            .collect(),
    };
    let profile = Profile {
        measure: "iterations".to_owned(),
        series: (0..NAMES.len()).map(series).collect(),
    };
    Report {
        text: text.join("\n"),
        figures: vec![
            ("iterations".to_owned(), Figure::Profile(profile)),
            ("figure-1".to_owned(), Figure::Example),
        ],
    }
}

fn side_by_side(lines: &[Line<'_>]) -> String {
    let size = |(rows, columns): (usize, usize)| format!("{rows}x{columns}");
    let mut rows = vec![cells![
        "problem",
        "presolved",
        "",
        "arc",
        "",
        "objective",
        "",
        "infeas",
        "",
        "Mehrotra",
        "",
        "objective",
        "",
        "infeas",
        "",
        "standard"
    ]];
    for (published, runs) in lines {
        let mut row = cells![
            published.problem,
            or_dash(our_sizes(runs).map(size)),
            size(published.sizes())
        ];
        for (column, outcome) in runs.iter().enumerate() {
            let count = iterations(outcome);
            row.push(or_dash(count));
            if let Some(theirs) = outcome.run.published_iterations {
                row.push(theirs.to_string());
                let objectives = [
                    count.and(outcome.row.objective),
                    outcome.run.published_objective,
                ];
                row.extend(
                    objectives.map(|value| or_dash(value.map(|v| layout::scientific(v, 4)))),
                );
                let violations = [
                    count.and(outcome.row.constraint_violation),
                    Some(published.infeasibilities()[column]),
                ];
                row.extend(
                    violations.map(|value| or_dash(value.map(|v| layout::scientific(v, 1)))),
                );
            }
        }
        rows.push(row);
    }
    layout::columns(&rows, 1)
}

fn agreement(lines: &[Line<'_>]) -> String {
    let mut rows = vec![cells![
        "method",
        "solved",
        "same objective",
        "same iterations",
        "within 2",
        "total",
        "published"
    ]];
    for (column, name) in NAMES.iter().enumerate() {
        let outcomes = lines.iter().map(|line| &line.1[column]);
        let solved: Vec<_> = outcomes.filter_map(|o| Some((o, iterations(o)?))).collect();
        let total: usize = solved.iter().map(|run| run.1).sum();
        let pairs = solved
            .iter()
            .filter_map(|(o, ours)| Some((*ours, o.run.published_iterations?)));
        let within = |most: usize| {
            pairs
                .clone()
                .filter(|(a, b)| a.abs_diff(*b) <= most)
                .count()
        };
        let objectives = solved
            .iter()
            .filter_map(|(o, _)| o.row.objective.zip(o.run.published_objective));
        let same = objectives
            .filter(|(a, b)| (a - b).abs() <= SAME_OBJECTIVE * b.abs())
            .count();
        rows.push(match pairs.clone().map(|pair| pair.1).sum::<usize>() {
            0 => cells![name, solved.len(), "", "", "", total],
            published => cells![
                name,
                solved.len(),
                same,
                within(0),
                within(2),
                total,
                published
            ],
        });
    }
    let same_sizes = lines
        .iter()
        .filter(|line| our_sizes(line.1) == Some(line.0.sizes()));
    format!(
        "{}The presolved size is the published one on {} of {} problems.\n",
        layout::columns(&rows, 1),
        same_sizes.count(),
        lines.len()
    )
}

/// The paper does not define its column. Ours is the largest violation of the problem as given.
fn infeasibility(lines: &[Line<'_>]) -> String {
    /// Violations below this are rounding, and alike.
    const LEAST: f64 = 1e-12;
    let mut rows = vec![cells![
        "infeasibility of",
        "within a factor of 10",
        "smaller",
        "larger"
    ]];
    for (column, name) in NAMES[..2].iter().enumerate() {
        let ratios = lines.iter().filter_map(|(published, runs)| {
            let ours = iterations(&runs[column]).and(runs[column].row.constraint_violation)?;
            Some(ours.max(LEAST) / published.infeasibilities()[column].max(LEAST))
        });
        let count = |holds: fn(&f64) -> bool| ratios.clone().filter(holds).count();
        rows.push(cells![
            name,
            count(|r| (0.1..=10.0).contains(r)),
            count(|&r| r < 0.1),
            count(|&r| r > 10.0)
        ]);
    }
    layout::columns(&rows, 1)
}

fn headline(lines: &[Line<'_>]) -> String {
    let tally = |name: &str, pair: &dyn Fn(&Line<'_>) -> Option<(usize, usize)>| {
        let count = |test: fn(&usize, &usize) -> bool| {
            lines
                .iter()
                .filter_map(pair)
                .filter(|(a, b)| test(a, b))
                .count()
        };
        cells![name, count(usize::lt), count(usize::eq), count(usize::gt)]
    };
    let ours = |column: usize| {
        move |line: &Line<'_>| iterations(&line.1[0]).zip(iterations(&line.1[column]))
    };
    let rows = [
        cells!["arc's iterations against", "fewer", "equal", "more"],
        tally("the paper's Mehrotra, as published", &|(row, _)| {
            Some((row.arc_iterations, row.mehrotra_iterations))
        }),
        tally("the paper's Mehrotra, here", &ours(1)),
        tally("standard Mehrotra, here", &ours(2)),
    ];
    layout::columns(&rows, 1)
}
