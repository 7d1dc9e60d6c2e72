//! Tables 1 to 3 of Yamashita, Iida and Yang (2020).

mod report;

use serde::Deserialize;

use super::{Run, Table, embedded_rows};
use crate::method::{Method, Options};
use crate::source::lookup::COLLECTION_ADVICE;

pub(super) const TABLE: Table = Table {
    name: "arc-search-nlp",
    title: "Yamashita, Iida and Yang (2020), Tables 1 to 3",
    advice: COLLECTION_ADVICE,
    runs,
    report: report::report,
};

const PUBLISHED: &str = include_str!("../../../../problems/published/arc-search-nlp.csv");
/// The paper gives no sizes. These are the ones at which its figures were compared.
const SIZES: &str = include_str!("sizes.csv");

const TOLERANCE: f64 = 1e-4;
/// A published run of this length is a failure.
const MOST_ITERATIONS: usize = 1000;
const SETTINGS: [(&str, &str); 4] = [
    ("relaxation", "1e-4"),
    ("stopping", "scaled"),
    ("centrality", "false"),
    ("first_trial", "right-angle"),
];
const FAIR_SETTING: (&str, &str) = ("first_trial", "full");

/// The runs of each problem, in their order: the table's three columns, then the fair baseline.
const ARC: usize = 0;
const SIMPLE: usize = 1;
const LINE: usize = 2;
const FAIR_LINE: usize = 3;
const RUNS_PER_PROBLEM: usize = 4;

#[derive(Deserialize)]
struct PublishedRow {
    problem: String,
    arc_objective: Option<f64>,
    arc_iterations: Option<usize>,
    simplified_objective: Option<f64>,
    simplified_iterations: Option<usize>,
    line_objective: Option<f64>,
    line_iterations: Option<usize>,
}

fn runs() -> Vec<Run> {
    let mut rows: Vec<PublishedRow> = embedded_rows(PUBLISHED);
    // The paper lists ACOPR30 twice. The first row behaves as its polar twin does.
    if let Some(row) = rows.iter_mut().find(|row| row.problem == "ACOPR30") {
        row.problem = "ACOPP30".to_owned();
    }
    let sizes: Vec<(String, usize, usize)> = embedded_rows(SIZES);
    let runs_of = |row: &PublishedRow| -> [Run; RUNS_PER_PROBLEM] {
        let run = |method, published_objective, published_iterations| Run {
            problem: row.problem.clone(),
            parameters: Vec::new(),
            size: sizes
                .iter()
                .find(|size| size.0 == row.problem)
                .map(|size| (size.1, size.2)),
            case: "table".to_owned(),
            options: options(method),
            published_objective,
            published_iterations,
        };
        let mut fair = Run {
            case: "full-step".to_owned(),
            ..run(Method::PaperLine, None, None)
        };
        fair.options.set(FAIR_SETTING.0, FAIR_SETTING.1);
        [
            run(Method::PaperArc, row.arc_objective, row.arc_iterations),
            run(
                Method::PaperArcSimple,
                row.simplified_objective,
                row.simplified_iterations,
            ),
            run(Method::PaperLine, row.line_objective, row.line_iterations),
            fair,
        ]
    };
    rows.iter().flat_map(runs_of).collect()
}

fn options(method: Method) -> Options {
    let mut options = Options {
        method,
        tolerance: TOLERANCE,
        max_iterations: MOST_ITERATIONS,
        ..Options::default()
    };
    for (key, value) in SETTINGS {
        options.set(key, value);
    }
    options
}
