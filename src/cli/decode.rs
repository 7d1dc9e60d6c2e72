//! `arcnlp decode`.

use std::io::Write;
use std::path::PathBuf;

use super::Exit;
use super::arguments::ParameterArguments;
use super::output::{Output, remark};
use crate::error::{Error, Result};
use crate::source::cutest::{self, Installation};
use crate::source::lookup::{self, Format, Source};

/// Decode and compile SIF files into the CUTEst cache, and print each one's folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  arcnlp decode HS100 HS71")]
pub(super) struct Arguments {
    /// Names, SIF files or folders of them
    #[arg(required = true, value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    #[command(flatten)]
    parameters: ParameterArguments,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let installation = Installation::find()?;
    let parameters = arguments.parameters.options().parameters;
    let decode = |source: &Source| match source.format {
        Format::Sif => cutest::decode(source, &parameters, &installation),
        _ => Err(Error::input(
            &source.label(),
            None,
            "only a SIF file can be decoded",
        )),
    };
    let found: Result<Vec<_>> = arguments
        .problems
        .iter()
        .map(|input| lookup::find_all(input))
        .collect();
    let (sources, mut failures) = (found?.concat(), 0);
    for source in &sources {
        match decode(source) {
            Ok(folder) => writeln!(output, "{}", folder.display())?,
            // One bad file is no reason to leave a collection undecoded.
            Err(error) if sources.len() > 1 && !matches!(error, Error::Setup(_)) => {
                remark(format_args!("error: {error}"));
                failures += 1;
            }
            Err(error) => return Err(error.into()),
        }
        output.flush()?;
    }
    anyhow::ensure!(
        failures == 0,
        "{failures} of {} problems were not decoded",
        sources.len()
    );
    Ok(Exit::Success)
}
