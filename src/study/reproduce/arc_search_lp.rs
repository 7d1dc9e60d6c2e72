//! Table 1 of Yang's arc search for linear programs.

use serde::Deserialize;

use super::{Outcome, Report, Run, Table, embedded_rows};
use crate::method::{Method, Options};
use crate::study::layout::{self, cells};
use crate::study::profile::{Profile, Series};

pub(super) const TABLE: Table = Table {
    name: "arc-search-lp",
    title: "Yang, arc search for linear programming, Table 1",
    advice: "get Netlib's LP collection, with the Kennington and QAP problems, as MPS files",
    runs,
    report,
};

const PUBLISHED: &str = include_str!("../../../problems/published/arc-search-lp.csv");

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
    presolved_rows: usize,
    presolved_columns: usize,
    arc_iterations: usize,
    arc_objective: f64,
    mehrotra_iterations: usize,
    mehrotra_objective: f64,
}

impl PublishedRow {
    fn sizes(&self) -> (usize, usize) {
        (self.presolved_rows, self.presolved_columns)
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
                parameters: Vec::new(),
                size: None,
                case: "table".to_owned(),
                options,
                published_objective: published.map(|figures| figures.0),
                published_iterations: published.map(|figures| figures.1),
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
    embedded_rows(PUBLISHED)
        .into_iter()
        .flat_map(runs_of)
        .collect()
}

/// The iterations of a run that met the paper's test. One that needed other settings has failed.
fn iterations(outcome: &Outcome) -> Option<usize> {
    outcome.row.presolved.and(outcome.row.iterations)
}

fn our_sizes(runs: &[Outcome]) -> Option<(usize, usize)> {
    runs.iter().find_map(|run| run.row.presolved)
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
        headline(&lines),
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
        profiles: vec![("iterations", profile)],
    }
}

fn side_by_side(lines: &[Line<'_>]) -> String {
    let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
    let size = |(rows, columns): (usize, usize)| format!("{rows}x{columns}");
    let mut rows = vec![cells![
        "problem",
        "presolved",
        "",
        "arc",
        "",
        "objective",
        "",
        "Mehrotra",
        "",
        "objective",
        "",
        "standard"
    ]];
    for (published, runs) in lines {
        let mut row = cells![
            published.problem,
            or_dash(our_sizes(runs).map(size)),
            size(published.sizes())
        ];
        for outcome in *runs {
            let count = iterations(outcome);
            row.push(or_dash(count.map(|count| count.to_string())));
            if let Some(theirs) = outcome.run.published_iterations {
                row.push(theirs.to_string());
                let objectives = [
                    count.and(outcome.row.objective),
                    outcome.run.published_objective,
                ];
                row.extend(
                    objectives.map(|value| or_dash(value.map(|v| layout::scientific(v, 4)))),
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
