//! `arcnlp reproduce`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::Exit;
use super::arguments::{RunnerArguments, backend_parser};
use super::output::{Output, remark};
use super::progress::ProgressDisplay;
use crate::source::Backend;
use crate::study::files;
use crate::study::reproduce::{self, Setup, TABLES, Table};

/// Run a paper's experiments, and print our results beside the published ones
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  arcnlp reproduce arc-search-nlp --problems sif --out table.csv"
)]
pub(super) struct Arguments {
    /// Which paper's table
    #[arg(value_parser = table_parser())]
    table: &'static Table,
    /// Where the problems are; may be repeated [default: $MASTSIF]
    #[arg(long, value_name = "FOLDER")]
    problems: Vec<PathBuf>,
    /// A CSV file for the runs; the figures are drawn beside it
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// What evaluates a SIF file; auto is cutest if that is installed
    #[arg(long, default_value = "auto", value_parser = backend_parser())]
    backend: Backend,
    #[command(flatten)]
    runner: RunnerArguments,
}

pub(super) fn run(arguments: Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let Arguments {
        table,
        problems,
        out,
        backend,
        runner,
    } = arguments;
    out.as_deref().map_or(Ok(()), files::check_destination)?;
    let setup = Setup {
        folders: problems,
        backend,
        limits: runner.limits(),
        parallel: runner.jobs.get(),
    };
    let reproduction = table.reproduce(&setup, &mut ProgressDisplay::new(runner.quiet))?;
    // Neither result is lost because the other cannot be written.
    let written = out.map(|path| reproduce::write_files(&reproduction, &path));
    write!(output, "{}", reproduction.text)?;
    output.flush()?;
    match written.transpose()? {
        _ if runner.quiet => {}
        Some(paths) => paths
            .iter()
            .for_each(|path| remark(format_args!("wrote {}", path.display()))),
        None => remark("--out FILE writes the runs as CSV, and draws the figures"),
    }
    Ok(Exit::Success)
}

fn table_parser() -> impl TypedValueParser<Value = &'static Table> {
    let names = TABLES
        .iter()
        .map(|table| PossibleValue::new(table.name).help(table.title));
    let find = |name: String| {
        TABLES
            .iter()
            .find(|table| table.name == name)
            .ok_or("no such table")
    };
    PossibleValuesParser::new(names).try_map(find)
}
