//! Our runs beside the published ones.

use super::runs::{Cost, NAMES, Runs, our_cost, ours, published, published_cost, series};
use super::{
    ARC, COORDINATE, COORDINATE_SETTING, FAIR_LINE, FAIR_SETTING, LINE, MOST_ITERATIONS, OTHER,
    QCQP, RUNS_PER_PROBLEM, SETTINGS, SIMPLE, TOLERANCE, figures,
};
use crate::method::Status;
use crate::study::layout::{self, cells};
use crate::study::profile::Duel;
use crate::study::reproduce::{Outcome, Report};

/// Relative to max(1, |f|).
const SAME_OBJECTIVE: f64 = 1e-3;
/// The greatest n + m of a small problem.
const SMALL: usize = 150;

fn by_problem(outcomes: &[Outcome]) -> impl Iterator<Item = Runs<'_>> + Clone {
    let all = outcomes.chunk_by(|a, b| a.run.problem == b.run.problem);
    all.filter(|runs| runs.len() == RUNS_PER_PROBLEM && runs[ARC].row.n.is_some())
}

fn comparable(outcomes: &[Outcome]) -> Vec<Runs<'_>> {
    by_problem(outcomes)
        .filter(|runs| runs.iter().all(Outcome::is_comparable))
        .collect()
}

fn settings() -> String {
    let flag = |(key, value): (&str, &str)| format!("--set {key}={value}");
    format!(
        "Settings: --tol {TOLERANCE:e} --max-iter {MOST_ITERATIONS} {}\n\
         The fair line search has {}, and the arc with (27) has {}.\n\
         A dash is a failure.\n",
        SETTINGS.map(flag).join(" "),
        flag(FAIR_SETTING),
        flag(COORDINATE_SETTING)
    )
}

pub(super) fn of_the_tables(outcomes: &[Outcome]) -> Report {
    let compared = comparable(outcomes);
    let (small, large): (Vec<Runs>, Vec<Runs>) = compared.iter().partition(|runs| {
        let row = &runs[ARC].row;
        row.n.zip(row.m).is_some_and(|(n, m)| n + m <= SMALL)
    });
    let text = [
        settings(),
        side_by_side(&by_problem(outcomes).collect::<Vec<_>>()),
        agreement(&format!("n + m <= {SMALL}"), &small),
        agreement(&format!("n + m > {SMALL}"), &large),
        headline(&compared),
        figures::ratios(&compared),
    ];
    Report {
        text: text.join("\n"),
        figures: figures::draw(&compared, figures::OF_2020),
    }
}

pub(super) fn of_all_classes(outcomes: &[Outcome]) -> Report {
    let problems = comparable(outcomes);
    let classes = [None, Some(QCQP), Some(OTHER)].map(|class| figures::of_class(&problems, class));
    let line = |name: &str, holds: &dyn Fn(&Runs) -> bool, published: [&str; 3]| {
        let counts = classes
            .iter()
            .map(|class| class.iter().filter(|runs| holds(runs)).count());
        let cells = counts
            .zip(published)
            .flat_map(|(ours, theirs)| cells![ours, theirs]);
        std::iter::once(name.to_owned()).chain(cells).collect()
    };
    let solves = |runs: &Runs, column: usize| ours(&runs[column]).is_some();
    let mut table = vec![
        cells![
            "solved by",
            "all",
            "report",
            QCQP,
            "report",
            OTHER,
            "report"
        ],
        line("problems", &|_| true, ["341", "85", "256"]),
    ];
    for (column, published) in [
        (COORDINATE, "161"),
        (ARC, "-"),
        (SIMPLE, "-"),
        (LINE, "166"),
        (FAIR_LINE, "-"),
    ] {
        table.push(line(
            NAMES[column],
            &|runs| solves(runs, column),
            [published, "-", "-"],
        ));
    }
    let both = |runs: &Runs| solves(runs, COORDINATE) && solves(runs, LINE);
    table.push(line("arc with (27) and line", &both, ["141", "-", "-"]));
    let cut = NAMES.iter().enumerate().map(|(column, name)| {
        let is_cut = |runs: &&Runs| runs[column].row.status == Status::TimeLimit.name();
        format!("{name}: {}", problems.iter().filter(is_cut).count())
    });
    let cut = format!(
        "Runs that the time limit cut short: {}.\n",
        cut.collect::<Vec<_>>().join("; ")
    );
    Report {
        text: [
            settings(),
            layout::columns(&table, 1) + &cut,
            figures::ratios(&problems),
        ]
        .join("\n"),
        figures: figures::draw(&problems, figures::OF_2019),
    }
}

fn side_by_side(problems: &[Runs]) -> String {
    let mut table = vec![cells!["problem", "n", "m"]];
    for name in &NAMES[..FAIR_LINE] {
        table[0].extend(cells![name, "paper", "iter", "paper"]);
    }
    table[0].push("fair".to_owned());
    let objective = |run: Option<(f64, usize)>| {
        run.map_or("-".to_owned(), |(f, _)| {
            if f.abs() < 1e6 {
                format!("{f:.4}")
            } else {
                layout::scientific(f, 4)
            }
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
    for column in [ARC, COORDINATE, SIMPLE, LINE] {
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
        (LINE, "published", published_cost as Cost),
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
