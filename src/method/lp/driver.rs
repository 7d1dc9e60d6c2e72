//! A whole solve: presolve, iterate, postsolve, check, and try again if the check fails.

use super::dependence::redundant_rows;
use super::diagnosis::{Diagnosis, diagnose};
use super::form::{Answer, Form};
use super::interior::{Context, Ending, minimize};
use super::path::Path;
use super::presolve::{Presolver, Rules};
use super::progress::ACCEPTABLE;
use super::scaling::Scaling;
use super::settings::{Settings, Start, Stopping, System};
use crate::error::{Error, Result};
use crate::linalg::Work;
use crate::method::monitor::Monitor;
use crate::method::settings::MethodSettings;
use crate::method::solution::Outcome;
use crate::method::{Options, SOLVED_VIOLATION, Status};
use crate::problem::{LinearData, Problem, Structure};

pub(super) fn solve(
    path: Path,
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(&options.settings)?;
    let Some(form) = form_of(problem, data)? else {
        let message = "a coefficient of the linear program is NaN or infinite".to_owned();
        return Ok(Outcome::at_start(data, Status::EvaluationError, message));
    };
    let mut context = Context {
        path,
        tolerance: options.tolerance,
        threads: options.threads,
        monitor,
        iterations: 0,
        work: Work::default(),
        may_diverge: true,
    };
    let mut ending = attempt(&form, &settings, &mut context)?;
    let mut message = None;
    if ending.status == Status::NumericalFailure {
        context.may_diverge = false;
        ending = match diagnose(&form, &settings, &mut context)? {
            Diagnosis::Ended(ending, cause) => {
                message = cause;
                ending
            }
            Diagnosis::Solvable => {
                context.monitor.note("starting again without presolve");
                attempt_twice(&form, &cautious(&settings), &mut context)?
            }
        };
    }
    let Answer { mut x, y, mut z } = ending.answer;
    x.truncate(data.n);
    z.truncate(data.n);
    Ok(Outcome {
        status: ending.status,
        message,
        x,
        y: y.iter().map(|y| -y).collect(),
        z,
        iterations: context.iterations,
        work: context.work,
    })
}

fn form_of(problem: &mut dyn Problem, data: &Structure) -> Result<Option<Form>> {
    if !data.is_linear_program() {
        let message = "the LP methods need a linear objective and linear constraints: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    Ok(LinearData::of(problem, data).map(|linear| Form::new(data, linear)))
}

/// Our defaults, without the reductions that could be at fault.
pub(super) fn cautious(settings: &Settings) -> Settings {
    Settings {
        presolve: Rules::NONE,
        system: settings.system,
        ..Settings::default()
    }
}

/// If the attempt fails, makes another that shares neither its scaling, nor its start, nor its
/// linear algebra.
pub(super) fn attempt_twice(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Ending> {
    let ending = attempt(form, settings, context)?;
    if ending.status != Status::NumericalFailure {
        return Ok(ending);
    }
    context
        .monitor
        .note("starting again further inside, without scaling");
    let other = Settings {
        scaling: false,
        start: Start::Lustig,
        system: System::Augmented,
        ..settings.clone()
    };
    attempt(form, &other, context)
}

/// Ends as optimal or acceptable only if the answer holds on `form` itself.
fn attempt(form: &Form, settings: &Settings, context: &mut Context<'_, '_>) -> Result<Ending> {
    let mut presolver = Presolver::new(form, settings.presolve, settings.careful_substitution);
    if presolver.reduce().is_err() {
        context.monitor.note("presolve finds no optimum");
        let (status, answer) = (Status::NumericalFailure, form.origin());
        return Ok(Ending { status, answer });
    }
    let mut reduced = presolver.reduced_form();
    if settings.remove_dependent_rows {
        presolver.remove_rows(&redundant_rows(
            &reduced,
            context.threads,
            &mut context.work,
        ));
        reduced = presolver.reduced_form();
    }
    let postsolver = presolver.into_postsolver();
    let ((m, n), (rows, columns)) = (form.sizes(), reduced.sizes());
    let note =
        format!("presolve leaves {rows} of {m} rows and {columns} of {n} columns, slacks included");
    context.monitor.note(&note);
    let scaling = match settings.scaling {
        true => Scaling::least_squares(&reduced.matrix),
        false => Scaling::identity(&reduced.matrix),
    };
    scaling.apply(&mut reduced);
    let Ending { status, mut answer } = minimize(&reduced, &scaling, settings, context)?;
    scaling.undo(&mut answer);
    let answer = postsolver.expand(&answer);

    let (errors, allowed) = (
        form.errors(&answer),
        ACCEPTABLE * context.tolerance.max(1e-10),
    );
    let holds = match settings.stopping {
        Stopping::Strict => {
            errors.violation <= SOLVED_VIOLATION.max(100.0 * allowed)
                && errors.dual <= allowed
                && errors.gap <= allowed
        }
        // The paper's test is relative to the presolved problem, and blind to deleted columns.
        Stopping::Paper => settings.degeneracy == 0.0 || errors.dual <= allowed,
    };
    let status = match status.is_converged() && !holds {
        true => {
            context.monitor.note(&format!("{errors:?}"));
            Status::NumericalFailure
        }
        false => status,
    };
    Ok(Ending { status, answer })
}

/// The rows and columns of the equality form, before and after presolve with these settings.
pub(crate) fn presolved_sizes(
    problem: &mut dyn Problem,
    options: &Options,
) -> Result<Option<[(usize, usize); 2]>> {
    let (settings, data) = (
        Settings::from_pairs(&options.settings)?,
        Structure::of(problem)?,
    );
    Ok(form_of(problem, &data)?.and_then(|form| {
        let mut presolver = Presolver::new(&form, settings.presolve, settings.careful_substitution);
        presolver.reduce().ok()?;
        Some([form.sizes(), presolver.reduced_form().sizes()])
    }))
}
