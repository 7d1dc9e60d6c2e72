//! The command line: arguments and printing.

mod ampl;
mod arguments;
mod batch;
mod check;
mod decode;
mod doctor;
mod eval;
mod exit_guard;
mod heap;
mod info;
mod log;
mod methods;
mod output;
mod profile;
mod progress;
mod reproduce;
mod solve;
mod stand_in;
mod starts;
mod verify;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use output::{Output, remark};

const EXAMPLES: &str = "\
Examples:
  arcnlp HS100                                    solve a built-in problem
  arcnlp model.SIF -p N=1000 --json               solve a file, at a size of your choice
  arcnlp model -AMPL tol=1e-6                     solve model.nl into model.sol, as Pyomo does
  arcnlp verify model.nl model.sol                judge the answer of any solver
  arcnlp batch \"$MASTSIF\" --method auto,ipopt --time-limit 10 --out results.csv
  arcnlp profile results.csv --metric seconds --out profile.svg

Exit code: 0 solved or finished, 1 ended without a solution, 2 bad input or set-up.";

/// Nonlinear optimisation by interior-point methods that step along arcs
#[derive(Parser)]
#[command(name = "arcnlp", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(
    override_usage = "arcnlp <PROBLEM> [OPTIONS]\n       arcnlp <COMMAND> ...\n       arcnlp <STUB> -AMPL [KEY=VALUE]..."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Verify(verify::Arguments),
    Info(info::Arguments),
    Eval(eval::Arguments),
    Check(check::Arguments),
    Decode(decode::Arguments),
    Batch(Box<batch::Arguments>),
    Profile(profile::Arguments),
    Reproduce(reproduce::Arguments),
    StandIn(stand_in::Arguments),
    /// List the methods, with their settings and defaults
    Methods,
    /// Show which CUTEst, compiler, Ipopt and problems were found, and how to get the rest
    Doctor,
    /// Print a script that completes commands and options in a shell
    #[command(after_help = "Example:\n  source <(arcnlp completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Run one job of a batch. This is no stable interface
    #[command(hide = true)]
    Worker,
    /// The words of a call with `-AMPL` or under the name `ipopt`, which follow rules of their own.
    #[command(skip)]
    Ampl(Vec<OsString>),
}

/// How a command ended, if not with an error.
#[derive(Clone, Copy)]
enum Exit {
    Success = 0,
    Failure = 1,
}

impl Exit {
    fn success_if(holds: bool) -> Self {
        if holds { Self::Success } else { Self::Failure }
    }
}

const BAD_INPUT: u8 = 2;
/// What a shell reports for a program that SIGPIPE ended.
const CLOSED_PIPE: u8 = 141;

/// Runs the `arcnlp` program on the process's arguments.
pub fn run_command_line() -> ExitCode {
    heap::prefer_huge_pages();
    let arguments: Vec<_> = std::env::args_os().collect();
    let command = if ampl::is_called(&arguments) {
        Command::Ampl(arguments)
    } else {
        CommandLine::parse_from(with_command(arguments)).command
    };
    let _guard = exit_guard::ExitGuard::new();
    let mut output = Output::new();
    let result = run(command, &mut output).and_then(|exit| Ok(output.flush().map(|()| exit)?));
    ExitCode::from(match result {
        Ok(exit) => exit as u8,
        Err(error) if is_closed_pipe(&error) => CLOSED_PIPE,
        Err(error) => {
            remark(format_args!("error: {error:#}"));
            BAD_INPUT
        }
    })
}

fn run(command: Command, output: &mut Output) -> anyhow::Result<Exit> {
    // These run no foreign code themselves, and may be told to write a file to /dev/stdout.
    if !matches!(command, Command::Profile(_) | Command::Reproduce(_)) {
        output.divert_foreign_output()?;
    }
    match command {
        Command::Solve(arguments) => solve::run(&arguments, output),
        Command::Ampl(words) => ampl::run(&words, output),
        Command::Verify(arguments) => verify::run(&arguments, output),
        Command::Info(arguments) => info::run(&arguments, output),
        Command::Eval(arguments) => eval::run(&arguments, output),
        Command::Check(arguments) => check::run(&arguments, output),
        Command::Decode(arguments) => decode::run(&arguments, output),
        Command::Batch(arguments) => batch::run(*arguments, output),
        Command::Profile(arguments) => profile::run(&arguments, output),
        Command::Reproduce(arguments) => reproduce::run(arguments, output),
        Command::StandIn(arguments) => stand_in::run(&arguments, output),
        Command::Methods => methods::run(output),
        Command::Doctor => doctor::run(output),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "arcnlp", &mut script);
            output.write_all(&script)?;
            Ok(Exit::Success)
        }
        Command::Worker => {
            crate::study::runner::worker::serve(std::mem::replace(output, Output::new()))?;
            Ok(Exit::Success)
        }
    }
}

/// `arcnlp HS100` means `arcnlp solve HS100`.
fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    // Modelling tools ask for the version with -v.
    if let Some(first) = arguments.get_mut(1).filter(|first| *first == "-v") {
        *first = "-V".into();
    }
    let is_command = |word: &str| {
        Command::has_subcommand(word) || ["help", "-h", "--help", "-V", "--version"].contains(&word)
    };
    if arguments
        .get(1)
        .is_some_and(|first| !first.to_str().is_some_and(is_command))
    {
        arguments.insert(1, "solve".into());
    }
    arguments
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        CommandLine::command().debug_assert();
    }
}
