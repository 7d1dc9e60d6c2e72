//! `arcnlp batch`.

use std::io::Write;
use std::path::PathBuf;

use super::Exit;
use super::arguments::{LoadArguments, MethodArguments, RunnerArguments, method_parser};
use super::output::Output;
use super::progress::ProgressDisplay;
use crate::solve::Method;
use crate::study::batch::{self, Batch, ClassPattern, Selection, Shard};
use crate::study::runner::SizeRange;

const EXAMPLES: &str = "\
Examples:
  arcnlp batch \"$MASTSIF\" --method auto,ipopt --time-limit 10 --out results.csv
  arcnlp batch \"$MASTSIF\" --class '?[QO]' --max-size 500 --shard 2/8 --out part2.csv
  arcnlp batch @problems.txt --method auto,ipopt --set ipopt.mu_strategy=adaptive --out mu.csv

The same command resumes a run that was stopped.";

/// Solve many problems, each in its own process, into a CSV file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Names, files, folders, or @FILE for a list with lines such as `ARCCTRL N=400`
    #[arg(required = true, value_name = "PROBLEM|FOLDER|@LIST")]
    problems: Vec<PathBuf>,
    /// The result file
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,
    /// The algorithms, parted by commas
    #[arg(short, long, default_value = "auto", value_delimiter = ',', value_parser = method_parser())]
    method: Vec<Method>,
    #[command(flatten)]
    options: MethodArguments,
    #[command(flatten)]
    loading: LoadArguments,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    runner: RunnerArguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing problems")]
struct Choice {
    /// The start of a CUTEst classification, with ?, * and [...] as in a shell
    #[arg(long, value_name = "PATTERN", value_delimiter = ',')]
    class: Vec<ClassPattern>,
    /// The fewest variables
    #[arg(long, value_name = "N")]
    min_n: Option<usize>,
    /// The most variables
    #[arg(long, value_name = "N")]
    max_n: Option<usize>,
    /// The fewest constraints
    #[arg(long, value_name = "M")]
    min_m: Option<usize>,
    /// The most constraints
    #[arg(long, value_name = "M")]
    max_m: Option<usize>,
    /// The least n + m
    #[arg(long, value_name = "SIZE")]
    min_size: Option<usize>,
    /// The greatest n + m
    #[arg(long, value_name = "SIZE")]
    max_size: Option<usize>,
    /// Run only part I of N, with I from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

pub(super) fn run(arguments: Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let Arguments {
        problems,
        out,
        mut method,
        options,
        loading,
        choice,
        runner,
    } = arguments;
    let mut seen = std::collections::HashSet::new();
    method.retain(|&method| seen.insert(method));
    let batch = Batch {
        selection: Selection {
            inputs: problems,
            parameters: loading.options().parameters,
            classes: choice.class,
            shard: choice.shard,
        },
        sizes: SizeRange {
            n: [choice.min_n, choice.max_n],
            m: [choice.min_m, choice.max_m],
            size: [choice.min_size, choice.max_size],
        },
        backend: loading.backend,
        methods: options.options(&method)?,
        limits: runner.limits(),
        parallel: runner.jobs.get(),
        out,
    };
    let rows = batch.run(&mut ProgressDisplay::new(runner.quiet))?;
    write!(output, "{}", batch::summary(&rows))?;
    Ok(Exit::Success)
}
