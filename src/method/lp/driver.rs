//! A whole solve: presolve, iterate, postsolve, check, and try again if the check fails.

use super::dependence::redundant_rows;
use super::diagnosis::diagnose;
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
    if ending.status == Status::NumericalFailure {
        context.may_diverge = false;
        ending = match diagnose(&form, &settings, &mut context)? {
            Some(ending) => ending,
            None => {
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
        message: ending.message,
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
        return Ok(Ending::new(Status::NumericalFailure, form.origin()));
    }
    let mut reduced = presolver.reduced_form();
    let ((m, n), (rows, columns)) = (form.sizes(), reduced.sizes());
    if settings.remove_dependent_rows {
        presolver.remove_rows(&redundant_rows(
            &reduced,
            context.threads,
            &mut context.work,
        ));
        reduced = presolver.reduced_form();
    }
    let postsolver = presolver.into_postsolver();
    let note =
        format!("presolve leaves {rows} of {m} rows and {columns} of {n} columns, slacks included");
    context.monitor.note(&note);
    let scaling = match settings.scaling {
        true => Scaling::least_squares(&reduced.matrix),
        false => Scaling::identity(&reduced.matrix),
    };
    scaling.apply(&mut reduced);
    let mut ending = minimize(&reduced, &scaling, settings, context)?;
    scaling.undo(&mut ending.answer);
    ending.answer = postsolver.expand(&ending.answer);
    if !ending.status.is_converged() {
        return Ok(ending);
    }

    let errors = form.errors(&ending.answer);
    let allowed = ACCEPTABLE * context.tolerance.max(1e-10);
    let holds = match settings.stopping {
        Stopping::Strict => {
            errors.violation <= SOLVED_VIOLATION.max(100.0 * allowed)
                && errors.dual <= allowed
                && errors.gap <= allowed
        }
        // The paper's test is blind to the columns that section 4.6 deletes.
        Stopping::Paper => settings.degeneracy == 0.0 || errors.dual <= allowed,
    };
    if !holds {
        context.monitor.note(&format!("postsolve leaves {errors}"));
        ending.status = Status::NumericalFailure;
    } else if settings.stopping == Stopping::Paper && ending.status == Status::Optimal {
        ending.message = Some(format!("{PAPER_TEST}{rows} by {columns}"));
    }
    Ok(ending)
}

/// The paper's stopping test says nothing of the problem as given, so a message names its subject.
const PAPER_TEST: &str = "the paper's test holds for the presolved rows and columns: ";

/// The sizes in the message of a run that met the paper's stopping test.
pub(crate) fn presolved_sizes(message: &str) -> Option<(usize, usize)> {
    let (rows, columns) = message.strip_prefix(PAPER_TEST)?.split_once(" by ")?;
    rows.parse().ok().zip(columns.parse().ok())
}
