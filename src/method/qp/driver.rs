//! Sets a program up, runs the iteration, and hands what that cannot finish to `arc`.

use super::answer::Answer;
use super::convexity::{self, Convexity};
use super::form::Form;
use super::interior::Interior;
use super::scaling;
use super::stopping::Stopping;
use crate::error::{Error, Result};
use crate::linalg::{Shape, SymmetricSolver, Work};
use crate::method::entry::Memory;
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::problem::{Problem, Structure};
use crate::solve::{Method, Options};

/// The analysed matrix, and the variables and rows that it is for.
struct Workspace {
    variables: Vec<u32>,
    rows: Vec<u32>,
    solver: SymmetricSolver,
}

/// Why `arc` must take over, and what has been spent.
struct Surrender {
    cause: &'static str,
    iterations: usize,
    work: Work,
}

impl Surrender {
    fn at_once(cause: &'static str, work: Work) -> Self {
        Self {
            cause,
            iterations: 0,
            work,
        }
    }
}

const NOT_CONVEX: &str = "the objective is not convex";

pub(super) fn solve(
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
) -> Result<Outcome> {
    if !(data.is_linear_program() || data.is_quadratic_program(problem)) {
        let message = "qp needs a problem that declares linear constraints and a quadratic objective: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    let surrender = match attempt(problem, data, options, monitor, memory)? {
        Ok(outcome) => return Ok(outcome),
        Err(surrender) => surrender,
    };
    if surrender.iterations > 0 || options.method == Method::Qp {
        monitor.note(&format!("{}; arc takes over", surrender.cause));
    }
    monitor.earlier_steps = surrender.iterations;
    let mut outcome = Method::Arc.run(problem, data, options, monitor, memory)?;
    outcome.iterations += surrender.iterations;
    outcome.work += surrender.work;
    outcome.successor = Some(Method::Arc);
    Ok(outcome)
}

fn attempt(
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
) -> Result<Result<Outcome, Surrender>> {
    let refusal = |cause| Ok(Err(Surrender::at_once(cause, Work::default())));
    let form = Form::of_curvature(problem, data);
    let convexity = convexity::at_a_glance(&form);
    if convexity == Convexity::Refuted {
        return refusal(NOT_CONVEX);
    }
    let Some(mut form) = form.complete(problem, data) else {
        return refusal("a coefficient is not finite");
    };
    if form.n() == 0 {
        return refusal("no variable is free");
    }
    scaling::scale(&mut form);
    let mut solver = prepare_solver(&form, options.threads, memory)?;
    solver.alarm.clone_from(&monitor.alarm);
    let result =
        if convexity == Convexity::Certain || convexity::by_factorization(&form, &mut solver) {
            run(problem, data, &form, &mut solver, options, monitor)
        } else {
            Err(Surrender::at_once(NOT_CONVEX, solver.work))
        };
    if result.is_ok() {
        memory.keep(Workspace {
            variables: form.variables,
            rows: form.rows,
            solver,
        });
    }
    Ok(result)
}

fn run(
    problem: &mut dyn Problem,
    data: &Structure,
    form: &Form,
    solver: &mut SymmetricSolver,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome, Surrender> {
    let (mut interior, mut answer) = (Interior::new(form, solver), Answer::new(data));
    let status = interior.run(
        &mut Stopping::new(form, data, options),
        &mut answer,
        monitor,
    );
    let (iterations, work) = (interior.iterations, solver.work);
    let cause = "the predictor-corrector steps get nowhere";
    let status = status.ok_or(Surrender {
        cause,
        iterations,
        work,
    })?;
    let Answer { x, y, mut z } = answer;
    data.set_fixed_multipliers(problem, [&x, &y], &mut z, &mut Vec::new());
    Ok(Outcome {
        status,
        x,
        y,
        z,
        iterations,
        work,
        ..Outcome::default()
    })
}

fn prepare_solver(form: &Form, threads: usize, memory: &mut Memory) -> Result<SymmetricSolver> {
    let fits = |kept: &Workspace| kept.variables == form.variables && kept.rows == form.rows;
    let mut solver = match memory.take().filter(fits) {
        Some(Workspace { mut solver, .. }) => {
            solver.reset(threads);
            solver
        }
        None => {
            let shape = Shape {
                primal: form.n(),
                dual: form.rows.len(),
            };
            let entries = form.quadratic.iter().chain(form.matrix.iter());
            SymmetricSolver::quasi_definite(shape, entries.map(|(i, k, _)| (i, k)), threads)?
        }
    };
    solver.load(&[&form.quadratic.values, &form.matrix.values]);
    Ok(solver)
}
