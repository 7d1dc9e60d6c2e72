//! Tables 3 to 17 of Kato (2012).

use serde::Deserialize;

use super::median::median;
use super::{Outcome, Report, Run, Table, embedded_rows, or_dash};
use crate::solve::{Method, Options};
use crate::study::layout::{self, cells};
use crate::study::runner::SizeRange;

pub(super) const TABLE: Table = Table {
    name: "sqcqp",
    title: "Kato (2012), Tables 3 to 17",
    advice: "S394 and HS100 are built in",
    runs: |_| runs(),
    sizes: SizeRange::ANY,
    report,
};

const PUBLISHED: &str = include_str!("../../../problems/published/sqcqp.csv");
const TOLERANCE: f64 = 1e-5;
/// NISQCQP2 can cycle. The longest published run has 1,215 iterations.
const MOST_ITERATIONS: usize = 3000;
const SETTINGS: [(&str, &str); 3] = [
    ("start", "5"),
    ("lagged_gamma", "true"),
    ("subproblem", "accurate"),
];
/// x̄₁ to x̄₅ of section 4.
const SLATER_POINTS: [&str; 5] = ["0", "0.09", "-0.09", "0,0,0,0,0,0,1", "8,0,-2,0,0,6,27"];
/// Each with its least value as section 4 prints it, and half a unit of the last digit.
const PROBLEMS: [(&str, f64, f64); 2] = [("S394", -4.7990, 5e-5), ("HS100", 680.63, 5e-3)];
const METHODS: [Method; 3] = [Method::Isqcqp, Method::Nisqcqp1, Method::Nisqcqp2];
/// f is evaluated at the start and at the Slater point, and otherwise only by the search.
const OTHER_EVALUATIONS: usize = 2;
/// Two lengths of the last direction agree within this share.
const SAME_LENGTH: f64 = 0.05;

#[derive(Deserialize)]
struct PublishedRow {
    table: usize,
    problem: String,
    t: f64,
    slater_point: usize,
    algorithm: String,
    nu: f64,
    memory: usize,
    iterations: Option<usize>,
    merit_evaluations: Option<usize>,
    unit_steps: Option<usize>,
    final_step_norm: Option<f64>,
}

impl PublishedRow {
    fn method(&self) -> Method {
        let name = self.algorithm.to_lowercase();
        name.parse().expect("a test reads every built-in table")
    }
}

fn runs() -> Vec<Run> {
    let run = |row: PublishedRow| {
        let mut options = Options {
            method: row.method(),
            tolerance: TOLERANCE,
            max_iterations: MOST_ITERATIONS,
            ..Options::default()
        };
        for (key, value) in SETTINGS {
            options.set(key, value);
        }
        options.set("slater_point", SLATER_POINTS[row.slater_point - 1]);
        options.set("t", row.t).set("nu", row.nu);
        options.set("memory", row.memory);
        let problem = PROBLEMS.iter().find(|problem| problem.0 == row.problem);
        Run {
            case: format!("table={} nu={} memory={}", row.table, row.nu, row.memory),
            published_objective: row.iterations.and(problem).map(|problem| problem.1),
            published_iterations: row.iterations,
            problem: row.problem,
            options,
            ..Run::default()
        }
    };
    embedded_rows(PUBLISHED).into_iter().map(run).collect()
}

/// One row of a table. Each count is ours, then the paper's, and `None` after a failure.
struct Line<'a> {
    row: &'a PublishedRow,
    objective: Option<f64>,
    iterations: [Option<usize>; 2],
    searches: [Option<usize>; 2],
    unit_steps: [Option<usize>; 2],
    /// |d| of the last subproblem.
    lengths: [Option<f64>; 2],
}

fn report(outcomes: &[Outcome]) -> Report {
    let rows: Vec<PublishedRow> = embedded_rows(PUBLISHED);
    let pairs = rows.iter().zip(outcomes);
    let lines: Vec<_> = pairs
        .filter(|(_, outcome)| outcome.is_comparable())
        .map(|(row, outcome)| {
            let ours = Some(&outcome.row).filter(|ours| ours.is_converged());
            let searches =
                ours.and_then(|ours| ours.objective_evaluations?.checked_sub(OTHER_EVALUATIONS));
            Line {
                row,
                objective: ours.and_then(|ours| ours.objective),
                iterations: [ours.and_then(|ours| ours.iterations), row.iterations],
                searches: [searches, row.merit_evaluations],
                unit_steps: [ours.map(|ours| ours.details.unit_steps), row.unit_steps],
                lengths: [
                    ours.and_then(|ours| ours.details.last_direction),
                    row.final_step_norm,
                ],
            }
        })
        .collect();
    let settings = SETTINGS.map(|(key, value)| format!("--set {key}={value}"));
    let text = [
        format!(
            "Settings: --tol {TOLERANCE:e} --max-iter {MOST_ITERATIONS} {}\n\
             Each row sets t, nu, memory and slater_point, which is one of {}.\n\
             \"search\" counts trial points. A dash is a failure.\n",
            settings.join(" "),
            SLATER_POINTS.join(" | "),
        ),
        side_by_side(&lines),
        agreement(&lines),
        effect_of_the_search(&lines),
    ];
    Report {
        text: text.join("\n"),
        figures: Vec::new(),
    }
}

fn side_by_side(lines: &[Line]) -> String {
    let mut table = vec![cells![
        "problem",
        "method",
        "table",
        "t",
        "Slater",
        "nu",
        "memory",
        "objective",
        "iter",
        "paper",
        "search",
        "paper",
        "unit",
        "paper",
        "last |d|",
        "paper"
    ]];
    for line in lines {
        let row = line.row;
        let objective = or_dash(line.objective.map(|f| format!("{f:.4}")));
        let mut cells = cells![
            row.problem,
            row.method(),
            row.table,
            row.t,
            row.slater_point
        ];
        cells.extend(cells![row.nu, row.memory, objective]);
        cells.extend(
            [line.iterations, line.searches, line.unit_steps]
                .concat()
                .into_iter()
                .map(or_dash),
        );
        cells.extend(
            line.lengths
                .map(|length| or_dash(length.map(|d| layout::scientific(d, 2)))),
        );
        table.push(cells);
    }
    layout::columns(&table, 2)
}

fn agreement(lines: &[Line]) -> String {
    let mut table = vec![cells![
        "table",
        "rows",
        "paper solves",
        "we solve",
        "same objective",
        "equal iterations",
        "within 2",
        "equal search",
        "equal unit",
        "last step within 5%"
    ]];
    let within = |slack: usize, [ours, paper]: [Option<usize>; 2]| {
        ours.zip(paper).is_some_and(|(a, b)| a.abs_diff(b) <= slack)
    };
    for (problem, least, precision) in PROBLEMS {
        let all: Vec<_> = lines
            .iter()
            .filter(|line| line.row.problem == problem)
            .collect();
        let tables = all.chunk_by(|a, b| a.row.table == b.row.table);
        let tables = tables.map(|lines| (lines[0].row.table.to_string(), lines));
        for (name, lines) in tables.chain([(problem.to_owned(), &all[..])]) {
            let count =
                |test: &dyn Fn(&Line) -> bool| lines.iter().filter(|line| test(line)).count();
            table.push(cells![
                name,
                lines.len(),
                count(&|line| line.iterations[1].is_some()),
                count(&|line| line.iterations[0].is_some()),
                count(&|line| line
                    .objective
                    .is_some_and(|f| (f - least).abs() <= precision)),
                count(&|line| within(0, line.iterations)),
                count(&|line| within(2, line.iterations)),
                count(&|line| within(0, line.searches)),
                count(&|line| within(0, line.unit_steps)),
                count(&|line| line.lengths[0]
                    .zip(line.lengths[1])
                    .is_some_and(|(ours, paper)| (ours - paper).abs() <= SAME_LENGTH * paper)),
            ]);
        }
    }
    format!("Agreement:\n{}", layout::columns(&table, 1))
}

/// The paper's claim: that a nonmonotone search may need fewer trial points.
fn effect_of_the_search(lines: &[Line]) -> String {
    let mut table = vec![cells![
        "problem",
        "method",
        "runs",
        "median iterations",
        "median search",
        "fewer",
        "equal",
        "more"
    ]];
    let monotone = |line: &Line| {
        let key = (METHODS[0], line.row.table, line.row.nu);
        let mut others = lines.iter();
        others.find(|other| (other.row.method(), other.row.table, other.row.nu) == key)
    };
    for (problem, method) in PROBLEMS.iter().flat_map(|p| METHODS.map(|m| (p.0, m))) {
        let is_ours = |line: &&Line| line.row.problem == problem && line.row.method() == method;
        let lines = || lines.iter().filter(is_ours);
        for (side, whose) in ["ours", "published"].into_iter().enumerate() {
            let iterations = lines().filter_map(|line| line.iterations[side]).collect();
            let searches = lines().filter_map(|line| line.searches[side]).collect();
            let mut cells = cells![problem, method, whose, median(iterations), median(searches)];
            if method != METHODS[0] {
                let orders = lines().filter_map(|line| {
                    Some(line.searches[side]?.cmp(&monotone(line)?.searches[side]?) as i8)
                });
                let count = |sign| orders.clone().filter(|&order| order == sign).count();
                cells.extend(cells![count(-1), count(0), count(1)]);
            }
            table.push(cells);
        }
    }
    format!(
        "Medians, and trial points against isqcqp with the same table and nu:\n{}",
        layout::columns(&table, 3)
    )
}
