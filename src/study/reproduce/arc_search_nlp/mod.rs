//! Yamashita, Iida and Yang (2020), and their report of 2019, which has the same tables.

mod figures;
mod report;
mod runs;

use serde::Deserialize;

use super::{Run, Table, embedded_rows};
use crate::solve::{Method, Options};
use crate::source::lookup::{COLLECTION_ADVICE, Source};
use crate::study::batch::ClassPattern;
use crate::study::runner::SizeRange;

pub(super) const TABLE: Table = Table {
    name: "arc-search-nlp",
    title: "Yamashita, Iida and Yang (2020), Tables 1 to 3 and Figures 1 to 3",
    advice: COLLECTION_ADVICE,
    runs: |_| listed_runs(),
    sizes: SizeRange::ANY,
    report: report::of_the_tables,
};

pub(super) const REPORT: Table = Table {
    name: "arc-search-nlp-2019",
    title: "Iida, Yang and Yamashita (2019), section 5.1 and Figures 1 to 4",
    advice: COLLECTION_ADVICE,
    runs: runs_of_all_classes,
    // Section 5 gives these as the largest of its problems.
    sizes: SizeRange {
        n: [None, Some(2002)],
        m: [None, Some(1722)],
        ..SizeRange::ANY
    },
    report: report::of_all_classes,
};

const QCQP: &str = "qcqp";
const OTHER: &str = "other";
/// The papers' classes by CUTEst's letters, as the problems of their tables have them. None of
/// those lacks constraints, and none is a sum of squares under linear ones.
const CLASSES: [(&str, &str); 3] = [("[NCLQS]Q", QCQP), ("?O", OTHER), ("O[QLN]", OTHER)];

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
/// Equation (27), on which the papers' claims on time rest.
const COORDINATE_SETTING: (&str, &str) = ("differences", "coordinate");

/// The runs of each problem, in their order: the table's three columns, the fair baseline, and the
/// arc with (27).
const ARC: usize = 0;
const SIMPLE: usize = 1;
const LINE: usize = 2;
const FAIR_LINE: usize = 3;
const COORDINATE: usize = 4;
const RUNS_PER_PROBLEM: usize = 5;

#[derive(Default, Deserialize)]
struct PublishedRow {
    problem: String,
    table: String,
    arc_objective: Option<f64>,
    arc_iterations: Option<usize>,
    arc_seconds: Option<f64>,
    simplified_objective: Option<f64>,
    simplified_iterations: Option<usize>,
    simplified_seconds: Option<f64>,
    line_objective: Option<f64>,
    line_iterations: Option<usize>,
    line_seconds: Option<f64>,
}

fn listed_runs() -> Vec<Run> {
    let mut rows: Vec<PublishedRow> = embedded_rows(PUBLISHED);
    // The paper lists ACOPR30 twice. The first row behaves as its polar twin does.
    if let Some(row) = rows.iter_mut().find(|row| row.problem == "ACOPR30") {
        row.problem = "ACOPP30".to_owned();
    }
    let sizes: Vec<(String, usize, usize)> = embedded_rows(SIZES);
    let size = |row: &PublishedRow| {
        let found = sizes.iter().find(|size| size.0 == row.problem);
        found.map(|size| (size.1, size.2))
    };
    rows.iter()
        .flat_map(|row| runs_of(row, size(row)))
        .collect()
}

fn runs_of_all_classes(sources: &[&Source]) -> Vec<Run> {
    let row_of = |source: &&Source| {
        let letters = source.header().ok()?.classification?;
        let fits = |pattern: &str| {
            pattern
                .parse()
                .is_ok_and(|pattern: ClassPattern| pattern.matches(&letters))
        };
        Some(PublishedRow {
            problem: source.name.clone(),
            table: CLASSES.iter().find(|class| fits(class.0))?.1.to_owned(),
            ..PublishedRow::default()
        })
    };
    sources
        .iter()
        .filter_map(row_of)
        .flat_map(|row| runs_of(&row, None))
        .collect()
}

fn runs_of(row: &PublishedRow, size: Option<(usize, usize)>) -> [Run; RUNS_PER_PROBLEM] {
    let run = |method, published_objective, published_iterations, published_seconds| Run {
        problem: row.problem.clone(),
        size,
        case: "table".to_owned(),
        class: if row.table == QCQP { QCQP } else { OTHER },
        options: options(method),
        published_objective,
        published_iterations,
        published_seconds,
        ..Run::default()
    };
    let varied = |mut run: Run, case: &str, (key, value): (&str, &str)| {
        run.case = case.to_owned();
        run.options.set(key, value);
        run
    };
    let arc = run(
        Method::PaperArc,
        row.arc_objective,
        row.arc_iterations,
        row.arc_seconds,
    );
    [
        arc.clone(),
        run(
            Method::PaperArcSimple,
            row.simplified_objective,
            row.simplified_iterations,
            row.simplified_seconds,
        ),
        run(
            Method::PaperLine,
            row.line_objective,
            row.line_iterations,
            row.line_seconds,
        ),
        varied(
            run(Method::PaperLine, None, None, None),
            "full-step",
            FAIR_SETTING,
        ),
        varied(arc, "coordinate", COORDINATE_SETTING),
    ]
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
