//! One attempt: presolve, scale, iterate, postsolve, and check the answer.

use super::dependence::redundant_rows;
use super::form::Form;
use super::interior::{Context, Ending, minimize};
use super::presolve::{Presolver, Rules};
use super::progress::ACCEPTABLE;
use super::scaling::Scaling;
use super::settings::{Settings, Start, Stopping, System};
use crate::error::Result;
use crate::method::{SOLVED_VIOLATION, Status};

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
pub(super) fn attempt(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Ending> {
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
        // The paper's test says nothing of the problem as given, so a message names its subject.
        ending.message = Some(format!(
            "the paper's test holds for the presolved rows and columns: {rows} by {columns}"
        ));
        ending.presolved = Some((rows, columns));
    }
    Ok(ending)
}
