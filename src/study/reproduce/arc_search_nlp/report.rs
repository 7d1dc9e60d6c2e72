//! Our runs beside the published ones.

use super::{
    ARC, FAIR_LINE, FAIR_SETTING, LINE, MOST_ITERATIONS, RUNS_PER_PROBLEM, SETTINGS, SIMPLE,
    TOLERANCE,
};
use crate::study::layout::{self, cells};
use crate::study::profile::{Duel, Profile, Series};
use crate::study::reproduce::{Outcome, Report};

const NAMES: [&str; RUNS_PER_PROBLEM] = ["arc", "simplified", "line", "line, full step"];
/// Relative to max(1, |f|).
const SAME_OBJECTIVE: f64 = 1e-3;
/// The greatest n + m of a small problem.
const SMALL: usize = 150;

/// The runs of one problem.
type Runs<'a> = &'a [Outcome];

pub(super) fn report(outcomes: &[Outcome]) -> Report {
    let all = outcomes.chunks(RUNS_PER_PROBLEM);
    let loaded: Vec<Runs> = all.filter(|runs| runs[ARC].row.n.is_some()).collect();
    let compared: Vec<Runs> = loaded
        .iter()
        .copied()
        .filter(|runs| runs.iter().all(Outcome::is_comparable))
        .collect();
    let (small, large): (Vec<Runs>, Vec<Runs>) = compared.iter().partition(|runs| {
        runs[ARC]
            .row
            .n
            .zip(runs[ARC].row.m)
            .is_some_and(|(n, m)| n + m <= SMALL)
    });
    let settings = SETTINGS
        .map(|(key, value)| format!("--set {key}={value}"))
        .join(" ");
    let text = [
        format!(
            "Settings: --tol {TOLERANCE:e} --max-iter {MOST_ITERATIONS} {settings}\n\
             The fair line search has --set {}={}. A dash is a failure.\n",
            FAIR_SETTING.0, FAIR_SETTING.1
        ),
        side_by_side(&loaded),
        agreement(&format!("n + m <= {SMALL}"), &small),
        agreement(&format!("n + m > {SMALL}"), &large),
        headline(&compared),
    ];
    let seconds = |outcome: &Outcome| {
        Some(outcome.row.seconds?.max(1e-6)).filter(|_| outcome.row.is_converged())
    };
    let profile = |measure: &str, columns: [usize; 3], cost: fn(&Outcome) -> Option<f64>| Profile {
        measure: measure.to_owned(),
        series: columns.map(|column| series(&compared, column, cost)).into(),
    };
    let profiles = vec![
        (
            "iterations",
            profile("iterations", [ARC, SIMPLE, LINE], our_cost),
        ),
        ("seconds", profile("seconds", [ARC, SIMPLE, LINE], seconds)),
        (
            "full-step",
            profile("iterations", [ARC, SIMPLE, FAIR_LINE], our_cost),
        ),
    ];
    Report {
        text: text.join("\n"),
        profiles,
    }
}

/// The objective and iterations of a run that met the paper's own test.
fn ours(outcome: &Outcome) -> Option<(f64, usize)> {
    outcome
        .row
        .objective
        .zip(outcome.row.iterations)
        .filter(|_| outcome.row.is_converged())
}

fn published(outcome: &Outcome) -> Option<(f64, usize)> {
    let figures = outcome
        .run
        .published_objective
        .zip(outcome.run.published_iterations);
    figures.filter(|&(_, iterations)| iterations < MOST_ITERATIONS)
}

fn our_cost(outcome: &Outcome) -> Option<f64> {
    ours(outcome).map(|(_, iterations)| iterations.max(1) as f64)
}

fn published_cost(outcome: &Outcome) -> Option<f64> {
    published(outcome).map(|(_, iterations)| iterations.max(1) as f64)
}

fn series(problems: &[Runs], column: usize, cost: fn(&Outcome) -> Option<f64>) -> Series {
    Series {
        name: NAMES[column].to_owned(),
        costs: problems.iter().map(|runs| cost(&runs[column])).collect(),
    }
}

fn side_by_side(problems: &[Runs]) -> String {
    let mut table = vec![cells!["problem", "n", "m"]];
    for name in &NAMES[..FAIR_LINE] {
        table[0].extend(cells![name, "paper", "iter", "paper"]);
    }
    table[0].push("fair".to_owned());
    let objective = |run: Option<(f64, usize)>| {
        run.map_or("-".to_owned(), |(f, _)| match f.abs() < 1e6 {
            true => format!("{f:.4}"),
            false => layout::scientific(f, 4),
        })
    };
    let iterations = |run: Option<(f64, usize)>| run.map_or("-".to_owned(), |(_, k)| k.to_string());
    for runs in problems {
        let row = &runs[ARC].row;
        let mut line = cells![
            runs[ARC].run.problem,
            row.n.unwrap_or(0),
            row.m.unwrap_or(0)
        ];
        for outcome in &runs[..FAIR_LINE] {
            let pair = [ours(outcome), published(outcome)];
            line.extend(pair.map(objective).into_iter().chain(pair.map(iterations)));
        }
        line.push(iterations(ours(&runs[FAIR_LINE])));
        table.push(line);
    }
    layout::columns(&table, 1)
}

fn agreement(class: &str, problems: &[Runs]) -> String {
    let mut table = vec![cells![
        "method",
        "paper solves",
        "we do too",
        "same objective",
        "and equal iterations",
        "within 2",
        "within 25%",
    ]];
    for column in [ARC, SIMPLE, LINE] {
        let outcomes = || problems.iter().map(|runs| &runs[column]);
        let both: Vec<_> = outcomes()
            .filter_map(|outcome| ours(outcome).zip(published(outcome)))
            .collect();
        let same = both.iter().filter(|(ours, paper)| {
            (ours.0 - paper.0).abs() <= SAME_OBJECTIVE * paper.0.abs().max(1.0)
        });
        let within = |slack: fn(usize) -> usize| {
            same.clone()
                .filter(|(ours, paper)| ours.1.abs_diff(paper.1) <= slack(paper.1))
                .count()
        };
        table.push(cells![
            NAMES[column],
            outcomes().filter_map(published).count(),
            both.len(),
            same.clone().count(),
            within(|_| 0),
            within(|_| 2),
            within(|iterations| iterations / 4),
        ]);
    }
    format!(
        "Agreement on the {} problems with {class}:\n{}",
        problems.len(),
        layout::columns(&table, 1)
    )
}

/// The paper's claim, and what is left of it against a line search that starts from a full step.
fn headline(problems: &[Runs]) -> String {
    let mut table = vec![cells![
        "method", "against", "runs", "fewer", "equal", "more", "ratio"
    ]];
    let contests = [
        (
            LINE,
            "published",
            published_cost as fn(&Outcome) -> Option<f64>,
        ),
        (LINE, "ours", our_cost),
        (FAIR_LINE, "ours", our_cost),
    ];
    for column in [ARC, SIMPLE] {
        for (baseline, whose, cost) in contests {
            let duel = Duel::between(
                &series(problems, column, cost),
                &series(problems, baseline, cost),
            );
            table.push(cells![
                NAMES[column],
                NAMES[baseline],
                whose,
                duel.wins,
                duel.ties,
                duel.losses,
                duel.shown_ratio()
            ]);
        }
    }
    format!(
        "Iterations where both solve, with the geometric mean of their ratio:\n{}",
        layout::columns(&table, 3)
    )
}
