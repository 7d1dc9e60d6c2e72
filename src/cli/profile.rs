//! `arcnlp profile`.

use std::io::Write;
use std::path::PathBuf;

use super::Exit;
use super::output::{Output, remark};
use crate::study::profile::{Comparison, Metric};
use crate::study::{files, results};

/// Compare the methods in result files, and draw their performance profile
#[derive(clap::Args)]
#[command(after_help = "Example:\n  arcnlp profile part*.csv --metric seconds --out profile.svg")]
pub(super) struct Arguments {
    /// Files from `batch`, such as the shards of one run
    #[arg(required = true, value_name = "RESULTS")]
    results: Vec<PathBuf>,
    /// The cost to compare
    #[arg(long, default_value = "iterations")]
    metric: Metric,
    /// The SVG file to draw; without it, only the summary is printed
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let mut rows = Vec::new();
    for path in &arguments.results {
        rows.extend(results::read(path)?);
    }
    let comparison = Comparison::of(&rows)?;
    for warning in &comparison.warnings {
        remark(format_args!("warning: {warning}"));
    }
    let profile = comparison.profile(arguments.metric)?;
    if let Some(path) = &arguments.out {
        // This also keeps a slip of the hand from overwriting a result file.
        if path
            .extension()
            .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
        {
            anyhow::bail!(
                "{}: the profile is drawn as SVG, so end its name in .svg",
                path.display()
            );
        }
        files::write_whole(path, profile.svg()?.as_bytes())?;
    }
    write!(output, "{}", comparison.summary(&profile))?;
    Ok(Exit::Success)
}
