//! `arcnlp stub -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

mod keywords;
mod sol;

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use keywords::Keywords;

use super::log::{self, Log};
use super::output::{Output, remark};
use super::{Exit, solve};
use crate::error::Error;
use crate::method::solve_observed;
use crate::problem::Structure;
use crate::source::{self, lookup};
use crate::study::files;

const FLAG: &str = "-AMPL";
const VARIABLE: &str = "arcnlp_options";
const VERSION: &str = concat!("arcnlp ", env!("CARGO_PKG_VERSION"));

/// The print levels from which Ipopt shows its summary and its log.
const SUMMARY_LEVEL: usize = 3;
const LOG_LEVEL: usize = 5;

pub(super) fn is_called(arguments: &[OsString]) -> bool {
    arguments.iter().any(|word| word == FLAG)
}

/// Succeeds whenever the .sol file is written, since callers read the result from there alone.
pub(super) fn run(arguments: &[OsString], output: &mut Output) -> anyhow::Result<Exit> {
    // `-s` asks for the .sol file, as `-AMPL` does.
    let mut words = arguments.iter().filter(|&w| w != FLAG && w != "-s");
    let usage = || Error::InvalidOption("usage: arcnlp STUB -AMPL [KEY=VALUE]...".to_owned());
    let (problem_file, solution_file) = files_of(words.next().ok_or_else(usage)?);
    let environment = std::env::var_os(VARIABLE).unwrap_or_default();
    let words = words.map(|word| word.to_string_lossy().into_owned());
    let keywords = Keywords::parse(&environment.to_string_lossy(), words)?;
    files::check_destination(&solution_file)?;

    let started = Instant::now();
    let mut model = source::open(&lookup::find(&problem_file)?, &keywords.loading)?;
    let load_seconds = started.elapsed().as_secs_f64();
    let (mut options, mut warnings) = keywords.options(&Structure::of(&model)?)?;
    if keywords.uses_multipliers {
        solve::start_from_multipliers(&model, &mut options);
    }
    if Path::new("ipopt.opt").is_file() && !keywords.is_for_ipopt() {
        warnings.push("the file ipopt.opt is not read".to_owned());
    }
    for warning in &warnings {
        remark(format_args!("warning: {warning}"));
    }

    if keywords.print_level >= SUMMARY_LEVEL {
        writeln!(output, "{}", solve::title(&model))?;
    }
    log::catch_interrupts();
    let mut log = Log::new((keywords.print_level >= LOG_LEVEL).then_some(&mut *output));
    let solution = solve_observed(&mut model, &options, &mut log)?;
    log.finish()?;
    let text = sol::text(&model, &solution, &warnings);
    files::write_whole(&solution_file, text.as_bytes())?;
    if keywords.print_level >= SUMMARY_LEVEL {
        let summary = solve::summary(&model, &solution, load_seconds);
        write!(output, "\n{summary}")?;
    }
    Ok(Exit::Success)
}

/// The .nl and the .sol file of a stub, which may have dots of its own, and may end in `.nl`.
fn files_of(stub: &OsStr) -> (PathBuf, PathBuf) {
    let ends_in = |path: &Path, ending: &str| {
        (path.extension()).is_some_and(|last| last.eq_ignore_ascii_case(ending))
    };
    let given = PathBuf::from(stub);
    let plain = match ends_in(&given, "gz") {
        true => given.with_extension(""),
        false => given.clone(),
    };
    if ends_in(&plain, "nl") {
        return (given, plain.with_extension("sol"));
    }
    let with = |ending: &str| PathBuf::from([stub, OsStr::new(ending)].join(OsStr::new(".")));
    (with("nl"), with("sol"))
}
