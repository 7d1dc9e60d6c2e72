//! The user's Ipopt as a peer, on the same [`Problem`] and with its own defaults.

mod callbacks;
mod instance;
mod library;
mod settings;

use std::ffi::{CStr, c_int};
use std::sync::Once;
use std::time::Instant;

use callbacks::Exchange;
use instance::{Instance, Point};
use library::Library;

use super::Status;
use super::entry::{Entry, Run};
use super::monitor::Monitor;
use super::outcome::Outcome;
use super::warm_up::WarmUp;
use crate::error::{Error, Result};
use crate::linalg::Alarm;
use crate::linalg::Work;
use crate::method::request::{Request, WarmStart};
use crate::problem::{Problem, Structure};

pub(crate) const IPOPT: Entry = Entry {
    name: "ipopt",
    summary: "your Ipopt, as a peer; --set passes any of its options",
    settings: Vec::new,
    check_settings,
    prepare,
    run: Run::WithOwnTest(run),
};

/// The library that would be used.
pub(crate) fn describe_ipopt() -> Result<String> {
    Library::get().map(Library::describe)
}

/// Loads the library, and pays for its first call.
fn prepare() -> Result<()> {
    static WARM: Once = Once::new();
    Library::get()?;
    let mut result = Ok(());
    WARM.call_once(|| result = try_out(&[]).map(drop));
    result
}

/// Only Ipopt knows its options, and some, such as a linear solver, fail only once a solve starts.
fn check_settings(pairs: &[(String, String)]) -> Result<()> {
    settings::typed(pairs)?;
    // The trial must not leave a log of its own.
    let is_silent = |(key, _): &&(String, String)| key != "print_level" && key != "output_file";
    let silent: Vec<_> = pairs.iter().filter(is_silent).cloned().collect();
    if silent.is_empty() {
        Ok(())
    } else {
        try_out(&silent).map(drop)
    }
}

/// Runs a tiny problem, and returns the object that did.
fn try_out(pairs: &[(String, String)]) -> Result<Instance> {
    let request = Request {
        settings: pairs,
        ..Request::default()
    };
    let mut monitor = Monitor::new(None, WarmUp::ITERATIONS, Alarm::default(), 1.0);
    let data = Structure::of(&WarmUp)?;
    let mut instance = configure(&WarmUp, &data, &request, &monitor)?;
    solve(&mut instance, &mut WarmUp, &data, &request, &mut monitor)?;
    Ok(instance)
}

fn run(
    problem: &mut dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    // A user creates Ipopt's problem once for many solves, so that is no part of a solve's time.
    let began = Instant::now();
    let mut instance = configure(problem, data, request, monitor)?;
    monitor.leave_out(began);
    let outcome = solve(&mut instance, problem, data, request, monitor);
    let ended = Instant::now();
    drop(instance);
    monitor.leave_out(ended);
    outcome
}

/// The options that tell Ipopt what our own methods are told.
fn declarations(
    problem: &dyn Problem,
    data: &Structure,
    request: &Request<'_>,
) -> impl Iterator<Item = &'static CStr> {
    let are_linear = |equalities: bool| {
        let mut rows = (0..data.m).filter(|&j| (data.c_lower[j] == data.c_upper[j]) == equalities);
        data.is_linear_program() || rows.all(|row| problem.constraint_is_linear(row))
    };
    let is_quadratic = data.is_linear_program() || data.is_quadratic_program(problem);
    let is_warm = request.warm_start.is_some_and(WarmStart::has_multipliers);
    let all = [
        (c"jac_c_constant", are_linear(true)),
        (c"jac_d_constant", are_linear(false)),
        (c"hessian_constant", is_quadratic),
        (c"warm_start_init_point", is_warm),
    ];
    all.into_iter()
        .filter_map(|(key, holds)| holds.then_some(key))
}

fn configure(
    problem: &dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &Monitor<'_>,
) -> Result<Instance> {
    let (library, settings) = (Library::get()?, settings::typed(request.settings)?);
    let mut instance = Instance::new(library, data)?;
    instance.set_text(c"sb", c"yes")?;
    instance.set_integer(c"print_level", 0)?;
    // An `ipopt.opt` in the current folder would change a study's results unseen.
    instance.set_text(c"option_file_name", c"")?;
    instance.set_number(c"tol", request.tolerance)?;
    instance.set_integer(
        c"max_iter",
        monitor.max_iterations.try_into().unwrap_or(c_int::MAX),
    )?;
    if let Some(end) = monitor.alarm.deadline.filter(|_| library.has_wall_time) {
        let left = end.saturating_duration_since(Instant::now());
        instance.set_number(c"max_wall_time", left.as_secs_f64().max(1e-9))?;
    }
    declarations(problem, data, request).try_for_each(|key| instance.set_text(key, c"yes"))?;
    if !problem.has_hessian() {
        instance.set_text(c"hessian_approximation", c"limited-memory")?;
    }
    settings
        .iter()
        .try_for_each(|(key, value)| instance.set(key, value))?;
    Ok(instance)
}

fn solve(
    instance: &mut Instance,
    problem: &mut dyn Problem,
    data: &Structure,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let library = Library::get()?;
    library.set_threads(request.threads);
    let warm = request.warm_start;
    let y = warm.and_then(|warm| warm.y.clone());
    let z_on_side = |sign: f64| match warm.and_then(|warm| warm.z.as_ref()) {
        Some(z) => z.iter().map(|z| (sign * z).max(0.0)).collect(),
        None => vec![0.0; data.n],
    };
    let mut point = Point {
        x: data.start.clone(),
        y: y.unwrap_or_else(|| vec![0.0; data.m]),
        z_lower: z_on_side(1.0),
        z_upper: z_on_side(-1.0),
    };
    let mut exchange = Exchange {
        problem,
        data,
        monitor,
        keeps_time: library.has_wall_time,
        x: data.start.clone(),
        iterations: 0,
        stopped: None,
        panic: None,
    };
    let code = instance.solve(&mut exchange, &mut point);
    if let Some(panic) = exchange.panic {
        std::panic::resume_unwind(panic);
    }
    let (status, message) = match exchange.stopped {
        Some(status) => (status, None),
        None => interpret(code, request)?,
    };
    Ok(Outcome {
        status,
        message: message.map(|message| format!("Ipopt: {message} (code {code})")),
        z: point
            .z_lower
            .iter()
            .zip(&point.z_upper)
            .map(|(lower, upper)| lower - upper)
            .collect(),
        x: point.x,
        y: point.y,
        iterations: exchange.iterations,
        work: Work::default(),
        ..Outcome::default()
    })
}

/// Ipopt's `ApplicationReturnStatus`.
fn interpret(code: c_int, request: &Request<'_>) -> Result<(Status, Option<&'static str>)> {
    let failure = |message| (Status::NumericalFailure, Some(message));
    Ok(match code {
        0 => (Status::Optimal, None),
        1 => (Status::Acceptable, None),
        2 => (Status::Infeasible, None),
        3 => failure("the search direction became too small"),
        4 => (Status::Unbounded, Some("the iterates diverge")),
        5 => (Status::Interrupted, None),
        6 => (
            Status::Acceptable,
            Some("a feasible point of a square problem was found"),
        ),
        -1 => (Status::IterationLimit, None),
        -2 => failure("restoration failed"),
        -3 => failure("the step could not be computed"),
        -4 | -5 => (Status::TimeLimit, None),
        -10 => {
            let message = "Ipopt refuses a problem with more equalities than free variables";
            return Err(Error::Unsupported(message.to_owned()));
        }
        -11 => {
            return Err(Error::Unsupported(
                "Ipopt calls the problem invalid".to_owned(),
            ));
        }
        -12 => {
            let pairs: Vec<_> = request
                .settings
                .iter()
                .map(|(k, v)| format!("{k}={v}"))
                .collect();
            let message = format!("Ipopt refuses an option among: {}", pairs.join(", "));
            return Err(Error::InvalidOption(message));
        }
        -13 => (Status::EvaluationError, None),
        -102 => failure("out of memory"),
        _ => failure("internal error"),
    })
}
