//! `arcnlp check`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Exit;
use super::arguments::ProblemArguments;
use super::eval::read_point;
use super::output::Output;
use crate::problem::Structure;
use crate::problem::derivatives::{CheckOptions, check_derivatives, generic_point};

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
    let (mut x, mut y) = generic_point(&data);
    if let Some(path) = &arguments.at {
        read_point(path, &mut x, &mut y)?;
    }
    let options = CheckOptions {
        x: Some(x),
        y: Some(y),
        most_variables: arguments.variables.get(),
        ..CheckOptions::default()
    };
    let report = check_derivatives(&mut model, &options)?;
    let (name, count, n) = (model.name(), report.variables, data.n);
    write!(
        output,
        "{name}: central differences along {count} of {n} variables\n{report}"
    )?;
    Ok(Exit::success_if(report.is_correct()))
}
