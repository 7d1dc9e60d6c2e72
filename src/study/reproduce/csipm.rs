//! Tables 1 and 3 of Moguerza and Prieto (2003).

use serde::Deserialize;

use super::median::median;
use super::{Outcome, Report, Run, Table, embedded_rows};
use crate::method::{Method, Options};
use crate::source::lookup::COLLECTION_ADVICE;
use crate::study::layout::{self, cells};
use crate::study::profile::{Duel, Profile, Series};

pub(super) const TABLE: Table = Table {
    name: "csipm",
    title: "Moguerza and Prieto (2003), Tables 1 and 3",
    advice: COLLECTION_ADVICE,
    runs,
    report,
};

const PUBLISHED: &str = include_str!("../../../problems/published/csipm.csv");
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
    iterations: Option<usize>,
}

/// A problem's runs with curvature on and off.
type Pair<'a> = &'a [Outcome; 2];
/// The iterations of a run that solved its problem.
type Count = fn(&Outcome) -> Option<usize>;

const SOURCES: [(&str, Count); 2] = [
    ("ours", ours),
    ("published", |outcome| outcome.run.published_iterations),
];

fn ours(Outcome { row, .. }: &Outcome) -> Option<usize> {
    row.iterations.filter(|_| row.is_solved())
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
            size: None,
            case: case.to_owned(),
            options,
            published_objective: published.and_then(|row| row.objective),
            published_iterations: published.and_then(|row| row.iterations),
        }
    };
    let problems = rows.iter().filter(|row| row.negative_curvature == CASES[0]);
    problems
        .flat_map(|row| CASES.map(|case| run(&row.problem, case)))
        .collect()
}

fn report(outcomes: &[Outcome]) -> Report {
    let pairs = outcomes.as_chunks().0.iter();
    let pairs: Vec<Pair> = pairs.filter(|[on, _]| on.is_comparable()).collect();
    let text = [
        format!(
            "Settings: --tol {TOLERANCE:e} --max-iter {MOST_ITERATIONS}, and \
             --set negative_curvature=off for the control. A dash is a failure.\n"
        ),
        side_by_side(&pairs),
        agreement(&pairs),
        effect_of_curvature(&pairs),
    ];
    let profile = Profile {
        measure: "iterations".to_owned(),
        series: series(&pairs, ours).into(),
    };
    Report {
        text: text.join("\n"),
        profiles: vec![("iterations", profile)],
    }
}

fn series(pairs: &[Pair], count: Count) -> [Series; 2] {
    [0, 1].map(|case| Series {
        name: format!("curvature {}", CASES[case]),
        costs: (pairs.iter())
            .map(|pair| count(&pair[case]).map(|iterations| iterations.max(1) as f64))
            .collect(),
    })
}

fn side_by_side(pairs: &[Pair]) -> String {
    let header = cells![
        "problem",
        "objective",
        "paper",
        "iter",
        "paper",
        "off",
        "paper"
    ];
    let mut table = vec![header];
    let objective = |f: Option<f64>| f.map_or("-".to_owned(), |f| layout::significant(f, 8));
    let count = |k: Option<usize>| k.map_or("-".to_owned(), |k| k.to_string());
    for [on, off] in pairs {
        table.push(cells![
            on.run.problem,
            objective(on.row.objective.filter(|_| on.row.is_solved())),
            objective(on.run.published_objective),
            count(ours(on)),
            count(on.run.published_iterations),
            count(ours(off)),
            (off.run.published_iterations).map_or(String::new(), |k| k.to_string()),
        ]);
    }
    layout::columns(&table, 1)
}

fn agreement(pairs: &[Pair]) -> String {
    let runs = || pairs.iter().map(|[on, _]| on);
    let mut table = vec![cells!["runs", "solved", "median iterations"]];
    for (whose, count) in SOURCES {
        let counts: Vec<_> = runs().filter_map(count).collect();
        table.push(cells![whose, counts.len(), median(counts)]);
    }
    let same = runs().filter(|on| {
        let objectives = on.row.objective.zip(on.run.published_objective);
        let agree =
            |(f, paper): (f64, f64)| (f - paper).abs() <= SAME_OBJECTIVE * paper.abs().max(1.0);
        on.row.is_solved() && objectives.is_some_and(agree)
    });
    let near = same.clone().filter(|on| {
        let counts = ours(on).zip(on.run.published_iterations);
        counts.is_some_and(|(ours, paper)| ours.abs_diff(paper) <= 2)
    });
    format!(
        "Table 1, on {} problems:\n{}{} end at the published objective, {} of them within 2 \
         iterations of the published count.\n",
        pairs.len(),
        layout::columns(&table, 1),
        same.count(),
        near.count(),
    )
}

fn effect_of_curvature(pairs: &[Pair]) -> String {
    let listed = pairs.iter().copied();
    let listed: Vec<Pair> = listed
        .filter(|[_, off]| off.run.published_iterations.is_some())
        .collect();
    let mut table = vec![cells![
        "problems",
        "runs",
        "both solve",
        "average on",
        "average off",
        "fewer",
        "equal",
        "more",
        "ratio"
    ]];
    let lines = [
        ("Table 3's", &listed[..], SOURCES[1]),
        ("Table 3's", &listed[..], SOURCES[0]),
        ("all", pairs, SOURCES[0]),
    ];
    for (set, pairs, (whose, count)) in lines {
        let both = pairs
            .iter()
            .filter_map(|[on, off]| Some([count(on)?, count(off)?]));
        let both: Vec<_> = both.collect();
        let average = |case: usize| match both.iter().map(|pair| pair[case]).sum::<usize>() {
            _ if both.is_empty() => "-".to_owned(),
            total => format!("{:.2}", total as f64 / both.len() as f64),
        };
        let [on, off] = series(pairs, count);
        let duel = Duel::between(&on, &off);
        table.push(cells![
            format!("{set} {}", pairs.len()),
            whose,
            both.len(),
            average(0),
            average(1),
            duel.wins,
            duel.ties,
            duel.losses,
            duel.shown_ratio(),
        ]);
    }
    format!(
        "Iterations with curvature on and off, with the geometric mean of their ratio.\n\
         Table 3 prints the averages 20.94 and 27.38 for its 34 problems.\n{}",
        layout::columns(&table, 2)
    )
}
