//! `arcnlp solve`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::arguments::{MethodArguments, ProblemArguments, method_parser, seconds};
use super::log::{self, Log};
use super::output::Output;
use super::{Exit, starts};
use crate::problem::Problem;
use crate::problem::derivatives::HessianMode;
use crate::solve::{
    Conflict, ConflictMember, Hint, Method, Options, Solution, Starts, solve_observed,
};
use crate::source::Model;
use crate::study::layout::{self, cells, duration, scientific, significant};

const EXAMPLES: &str = "\
Examples:
  arcnlp HS100
  arcnlp solve HS100 --method paper-arc --set centrality=false
  arcnlp solve model.SIF -p N=1000 --tol 1e-6 --time-limit 60 --json
  arcnlp solve model.nl --starts 20 --threads 4";

/// The summary shows a point of at most this many variables.
const SHOWN_VARIABLES: usize = 10;

/// Solve a problem. The word `solve` may be left out
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// The algorithm
    #[arg(short, long, default_value = "auto", value_parser = method_parser())]
    method: Method,
    #[command(flatten)]
    options: MethodArguments,
    /// Start no iteration after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Solve from this many starts, the problem's own among them, and list the distinct solutions
    #[arg(long, value_name = "K")]
    starts: Option<NonZeroUsize>,
    /// Chooses other starts
    #[arg(long, value_name = "S", default_value_t = 0, requires = "starts")]
    seed: u64,
    /// Print the result as one JSON object, and no log
    #[arg(long)]
    json: bool,
    /// Print the summary without the log
    #[arg(short, long)]
    quiet: bool,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let mut options = arguments.options.options(&[arguments.method])?.remove(0);
    options.time_limit = arguments.time_limit;
    options.method.prepare()?;
    let started = Instant::now();
    let (_, mut model) = arguments.problem.load()?;
    let load_seconds = started.elapsed().as_secs_f64();
    start_from_multipliers(&model, &mut options);

    let shows_log = !arguments.json && !arguments.quiet;
    if shows_log {
        writeln!(output, "{}", title(&model))?;
    }
    log::catch_interrupts(&mut options);
    let (solution, minima) = if let Some(count) = arguments.starts.map(NonZeroUsize::get) {
        output.flush()?;
        let (search, load) = (Starts::new(count), || Ok(arguments.problem.load()?.1));
        let mut search = starts::share(
            search.seed(arguments.seed),
            count,
            &model,
            &mut options,
            load,
        )?;
        if !arguments.quiet {
            search = starts::show_progress(search, count);
        }
        let minima = search.solve(&mut model, &options)?;
        (minima.best.clone(), Some(minima))
    } else {
        let mut log = Log::new(shows_log.then_some(&mut *output));
        let solution = solve_observed(&mut model, &options, &mut log)?;
        log.finish()?;
        (solution, None)
    };
    let hints = solution.hints(&mut model);
    if arguments.json {
        let mut result = as_json(&model, &solution, &hints, load_seconds);
        result["conflict"] =
            (solution.conflict(&mut model).as_ref()).map_or(Value::Null, conflict_as_json);
        if let Some(minima) = &minima {
            starts::add_fields(&mut result, minima);
        }
        output.json(&result)?;
    } else {
        let opening = if shows_log {
            String::new()
        } else {
            title(&model)
        };
        write!(
            output,
            "{opening}\n{}{}",
            summary(&model, &solution, &hints, load_seconds),
            minima.as_ref().map(starts::summary).unwrap_or_default()
        )?;
    }
    Ok(Exit::success_if(solution.is_solved()))
}

/// A file that gives multipliers holds an earlier solution, and not just a guess of x.
pub(super) fn start_from_multipliers(model: &Model, options: &mut Options) {
    if let Some((y, z)) = model.starting_multipliers() {
        options.warm_start_from(None, Some(y), Some(z));
    }
}

pub(super) fn title(model: &Model) -> String {
    let (n, m) = (model.variable_count(), model.constraint_count());
    format!(
        "{}: n = {n}, m = {m}, {} back end",
        model.name(),
        model.backend()
    )
}

pub(super) fn status(solution: &Solution) -> String {
    let mut status = solution.status.to_string();
    if let Some(message) = &solution.message {
        status += &format!(" ({message})");
    }
    status
}

pub(super) fn summary(
    model: &Model,
    solution: &Solution,
    hints: &[Hint],
    load_seconds: f64,
) -> String {
    let sense = if model.is_maximization() {
        " (maximised)"
    } else {
        ""
    };
    let mut iterations = solution.iterations.to_string();
    if solution.factorizations > 0 {
        iterations += &format!(" ({} factorisations)", solution.factorizations);
    }
    let mut evaluations = format!(
        "{} objective, {} gradient, {} Hessian",
        solution.objective_evaluations, solution.gradient_evaluations, solution.hessian_evaluations
    );
    if solution.hessian != HessianMode::Exact {
        evaluations += &format!(" (hessian={})", solution.hessian);
    }
    let time = format!(
        "{}, after {} to load",
        duration(solution.seconds),
        duration(load_seconds)
    );
    let mut lines = vec![
        cells!["status", status(solution)],
        cells!["method", solution.method],
        cells!["objective", significant(solution.objective, 11) + sense],
        cells![
            "constraint violation",
            scientific(solution.constraint_violation, 1)
        ],
        cells![
            "dual infeasibility",
            scientific(solution.dual_infeasibility, 1)
        ],
        cells!["complementarity", scientific(solution.complementarity, 1)],
        cells!["iterations", iterations],
        cells!["evaluations", evaluations],
        cells!["time", time],
        cells!["", time_split(solution)],
    ];
    if solution.x.len() <= SHOWN_VARIABLES {
        let values: Vec<_> = solution
            .x
            .iter()
            .map(|&value| significant(value, 6))
            .collect();
        lines.push(cells!["x", values.join(" ")]);
    }
    lines.extend(hints.iter().map(|hint| cells![hint.subject, hint.text]));
    layout::columns(&lines, 2)
}

/// Parts that took no time, or that a peer does not tell, are left out.
fn time_split(solution: &Solution) -> String {
    let split = solution.split;
    let known = split.evaluation + split.analysis + split.factorization + split.solves;
    let parts = [
        ("evaluation", split.evaluation),
        ("analysis", split.analysis),
        ("factorisation", split.factorization),
        ("solves", split.solves),
        ("rest", solution.seconds - known),
    ];
    let shares = parts.iter().filter(|(_, seconds)| *seconds > 0.0);
    let show = |(name, seconds): &(&str, f64)| {
        format!("{name} {:.0}%", 100.0 * seconds / solution.seconds)
    };
    shares.map(show).collect::<Vec<_>>().join(", ")
}

fn as_json(model: &Model, solution: &Solution, hints: &[Hint], load_seconds: f64) -> Value {
    json!({
        "problem": model.name(),
        "n": model.variable_count(),
        "m": model.constraint_count(),
        "method": solution.method.name(),
        "backend": model.backend().name(),
        "status": solution.status.name(),
        "message": solution.message,
        "objective": solution.objective,
        "iterations": solution.iterations,
        "factorizations": solution.factorizations,
        "objective_evaluations": solution.objective_evaluations,
        "gradient_evaluations": solution.gradient_evaluations,
        "hessian_evaluations": solution.hessian_evaluations,
        "constraint_violation": solution.constraint_violation,
        "dual_infeasibility": solution.dual_infeasibility,
        "complementarity": solution.complementarity,
        "load_seconds": load_seconds,
        "seconds": solution.seconds,
        "evaluation_seconds": solution.split.evaluation,
        "analysis_seconds": solution.split.analysis,
        "factorization_seconds": solution.split.factorization,
        "linear_solve_seconds": solution.split.solves,
        "x": solution.x,
        "y": solution.y,
        "z": solution.z,
        "ray": solution.ray,
        "certificate": solution.certificate,
        "hessian": solution.hessian.name(),
        "hints": hints.iter().map(Hint::to_string).collect::<Vec<_>>(),
    })
}

fn conflict_as_json(conflict: &Conflict) -> Value {
    let member = |member: &ConflictMember| {
        json!({
            "index": member.index,
            "name": member.name,
            "relation": member.relation,
            "value": member.value,
            "weight": member.weight,
        })
    };
    json!({
        "constraints": conflict.constraints.iter().map(member).collect::<Vec<_>>(),
        "bounds": conflict.bounds.iter().map(member).collect::<Vec<_>>(),
        "irreducible": conflict.is_irreducible,
    })
}
