//! `arcnlp check`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Exit;
use super::arguments::ProblemArguments;
use super::eval::read_point;
use super::output::Output;
use crate::problem::Structure;
use crate::study::derivative_check::{self, Verdict};
use crate::study::layout::{self, cells, scientific, significant};

/// Compare a problem's derivatives with finite differences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  arcnlp check model.SIF")]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// A JSON file {"x": [...], "y": [...]} [default: a point near the start]
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    /// Check along at most this many variables, spread over all of them
    #[arg(long, value_name = "K", default_value = "1000")]
    variables: NonZeroUsize,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let (_, mut model) = arguments.problem.load()?;
    let data = Structure::of(&model)?;
    let (mut x, mut y) = derivative_check::generic_point(&data);
    if let Some(path) = &arguments.at {
        read_point(path, &mut x, &mut y)?;
    }
    let count = arguments.variables.get().min(data.n);
    let variables = derivative_check::sample(data.n, count);
    let verdicts = derivative_check::check(&mut model, &data, (&x, &y), variables);
    writeln!(
        output,
        "{}: central differences along {count} of {} variables",
        model.name(),
        data.n
    )?;
    let names = ["gradient", "Jacobian", "Hessian"];
    let lines: Vec<_> = names
        .iter()
        .zip(&verdicts)
        .map(|(n, v)| cells![n, describe(v)])
        .collect();
    write!(output, "{}", layout::columns(&lines, 2))?;
    Ok(Exit::success_if(
        verdicts
            .iter()
            .all(|verdict| verdict.wrong + verdict.undefined == 0),
    ))
}

fn describe(verdict: &Verdict) -> String {
    let mut parts = Vec::new();
    match &verdict.worst {
        Some(worst) if verdict.wrong > 0 => parts.push(format!(
            "{} wrong, the worst at {}: {} given, {} by differences",
            verdict.wrong,
            worst.place,
            significant(worst.exact, 7),
            significant(worst.difference, 7)
        )),
        Some(worst) => parts.push(format!(
            "agrees, largest error {}",
            scientific(worst.error, 1)
        )),
        None if verdict.undefined == 0 => parts.push("empty".to_owned()),
        None => {}
    }
    if verdict.undefined > 0 {
        parts.push(format!(
            "{} unchecked, as the function is undefined there (try --at)",
            verdict.undefined
        ));
    }
    parts.join("; ")
}
