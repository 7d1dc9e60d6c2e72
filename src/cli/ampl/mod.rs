//! `arcnlp stub -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver. Under the name
//! `ipopt`, the program speaks nothing else, and its output has the shape of Ipopt's.

mod flags;
mod keywords;
mod program;
mod sensitivity;
mod sol;

use std::ffi::OsString;
use std::io::{self, Write};
use std::time::Instant;

use flags::{Call, Request};
use keywords::Keywords;
pub(super) use program::Program;
use sensitivity::{k_aug, sipopt};
use sol::SolFile;

use super::log::{self, Log};
use super::output::{Output, remark};
use super::{Exit, solve, starts};
use crate::ipopt_options::{self, Codes};
use crate::solve::{Hint, Minima, Options, Solution, Solver, Starts};
use crate::source::lookup::{self, Source};
use crate::source::{self, Model};
use crate::study::files;

const VERSION: &str = concat!("arcnlp ", env!("CARGO_PKG_VERSION"));
const USAGE: &str = "\
usage: PROGRAM [FLAG]... STUB[.nl] [-AMPL] [KEY=VALUE]...
  -s, -AMPL  write STUB.sol
  -oFILE     write the solution to FILE
  -iFILE     import functions from this library
  -=         list the options
  -v         show the version";

/// The print levels from which Ipopt shows its summary and its log.
const SUMMARY_LEVEL: usize = 3;
const LOG_LEVEL: usize = 5;

/// The bits of `wantsol`.
const WANTS_FILE: usize = 1;
const WANTS_VARIABLES: usize = 2;
const WANTS_DUALS: usize = 4;

/// Whose habits the program follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Own,
    Ipopt,
}

impl Name {
    fn version(self) -> String {
        match self {
            Self::Own => VERSION.to_owned(),
            Self::Ipopt => format!("Ipopt {} ({VERSION} standing in)", ipopt_options::version()),
        }
    }
}

/// `arguments` begin with the program's path.
pub(super) fn is_called(arguments: &[OsString]) -> bool {
    Program::of(arguments) != Program::Own
        || arguments.iter().any(|word| word == flags::PROTOCOL)
        || arguments.get(1).is_some_and(|word| flags::opens_call(word))
}

/// Succeeds whenever a solve has ended, since callers read the result from the .sol file alone.
pub(super) fn run(arguments: &[OsString], output: &mut Output) -> anyhow::Result<Exit> {
    let program = Program::of(arguments);
    let solves = !matches!(program, Program::KAug | Program::DotSens);
    match flags::parse(&arguments[1..])? {
        Request::Usage => writeln!(output, "{}\n{USAGE}", program.version())?,
        Request::Version => writeln!(output, "{}", program.version())?,
        Request::Options => {
            if solves {
                write!(output, "{}", ipopt_options::listing())?;
            }
            (program.own_options().iter()).try_for_each(|name| writeln!(output, "{name}"))?;
        }
        Request::Solve(call) if solves => serve(program, call, output)?,
        Request::Solve(call) => k_aug::serve(program, &call, output)?,
    }
    Ok(Exit::Success)
}

fn serve(program: Program, call: Call, output: &mut Output) -> anyhow::Result<()> {
    let name = program.manner();
    let values = program.variables().iter().filter_map(std::env::var_os);
    let environment: Vec<_> = values
        .map(|text| text.to_string_lossy().into_owned())
        .collect();
    let mut keywords = Keywords::parse(program, &environment, call.keywords)?;
    let writes_solution = call.writes_solution || keywords.wanted & WANTS_FILE != 0;
    if writes_solution {
        files::check_destination(&call.solution_file)?;
        output.make_dispensable();
    }
    keywords.loading.relaxes_integers = name == Name::Ipopt;
    if let Some(functions) = &call.functions {
        keywords.loading.parameter("functions", functions);
    }

    let started = Instant::now();
    let source = lookup::find(&call.problem_file)?;
    let mut model = source::open(&source, &keywords.loading)?;
    let load_seconds = started.elapsed().as_secs_f64();
    let (mut options, mut warnings) = keywords.options(&model)?;
    if let count @ 1.. = model.handover().integers {
        warnings.push(format!(
            "integer variables are taken as continuous: there are {count}"
        ));
    }
    solve::start_from_multipliers(&model, &mut options);
    let ipopt = &keywords.ipopt;
    let plan = match program {
        Program::IpoptSens => sipopt::Plan::new(ipopt, &model)?,
        _ => sipopt::Plan::default(),
    };
    // Ipopt's log has the table's warnings already.
    let shown = warnings.len();
    warnings.extend(ipopt.warnings());
    let shown = if name == Name::Own {
        warnings.len()
    } else {
        shown
    };
    for warning in &warnings[..shown] {
        remark(format_args!("warning: {warning}"));
    }

    let own_level = if name == Name::Own {
        ipopt.print_level()
    } else {
        0
    };
    if own_level >= SUMMARY_LEVEL {
        writeln!(output, "{}", solve::title(&model))?;
    }
    log::catch_interrupts(&mut options);
    let mut solution = if let Some(count) = keywords.starts {
        let minima = search(&keywords, count, &source, &mut model, options)?;
        if ipopt.print_level() >= SUMMARY_LEVEL {
            write!(output, "{}", starts::summary(&minima))?;
        }
        warnings.push(starts::headline(&minima));
        minima.best
    } else {
        let (console, own_log): (Option<&mut dyn Write>, _) = match name {
            Name::Ipopt => (Some(&mut *output), None),
            Name::Own => (None, (own_level >= LOG_LEVEL).then_some(&mut *output)),
        };
        let (mut log, solver) = (Log::new(own_log), &mut Solver::new());
        let solution = ipopt.solve(solver, &mut model, options, console, Some(&mut log))?;
        log.finish()?;
        solution
    };
    let is_maximization = ipopt.maximizes(&model);
    let estimates = plan.estimate(&mut model, &solution, is_maximization)?;
    for warning in &estimates.warnings {
        remark(format_args!("warning: {warning}"));
    }
    let hints = solution.hints(&mut model);
    let hint_lines: Vec<_> = hints.iter().map(Hint::to_string).collect();
    let product_multipliers = model.fold_multipliers(&solution.x, &mut solution.y, &mut solution.z);
    let file = SolFile {
        name,
        model: &model,
        solution: &solution,
        codes: match name {
            Name::Own => Codes::of(solution.status),
            Name::Ipopt => ipopt.codes(solution.status),
        },
        product_multipliers: &product_multipliers,
        is_maximization,
        has_suffixes: model.handover().wants_suffixes
            || (name == Name::Own && call.has_protocol_flag),
        remarks: &[&hint_lines[..], &warnings, &estimates.warnings].concat(),
    };
    if writes_solution {
        let mut text = file.to_string();
        if file.has_suffixes {
            text += &estimates.to_string();
        }
        files::write_whole(&call.solution_file, text.as_bytes())?;
    }
    if own_level >= SUMMARY_LEVEL {
        let summary = solve::summary(&model, &solution, &hints, load_seconds);
        write!(output, "\n{summary}")?;
    } else if name == Name::Ipopt && ipopt.print_level() >= SUMMARY_LEVEL {
        hint_lines
            .iter()
            .try_for_each(|line| writeln!(output, "{line}"))?;
    }
    Ok(show_values(&solution, keywords.wanted, output)?)
}

fn search(
    keywords: &Keywords,
    count: usize,
    source: &Source,
    model: &mut Model,
    mut options: Options,
) -> crate::error::Result<Minima> {
    let search =
        (keywords.ipopt).starts(Starts::new(count).seed(keywords.seed), model, &mut options)?;
    let load = || source::open(source, &keywords.loading);
    starts::share(search, count, model, &mut options, load)?.solve(model, &options)
}

fn show_values(solution: &Solution, wanted: usize, output: &mut Output) -> io::Result<()> {
    for (bit, title, name, values, sign) in [
        (WANTS_VARIABLES, "variable", "_svar", &solution.x, 1.0),
        (WANTS_DUALS, "constraint", "_scon", &solution.y, -1.0),
    ] {
        if wanted & bit != 0 {
            writeln!(output, "\n{title:<16} value")?;
            for (number, value) in (1..).zip(values) {
                writeln!(
                    output,
                    "{:<16} {:e}",
                    format!("{name}[{number}]"),
                    sign * value + 0.0
                )?;
            }
        }
    }
    Ok(())
}
