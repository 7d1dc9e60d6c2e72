//! One attempt: move to natural units, presolve, scale again, iterate, postsolve, and check the answer.

use super::dependence::redundant_rows;
use super::form::{Answer, Errors, Form};
use super::interior::{Context, Ending, minimize};
use super::presolve::{Postsolver, Presolver, Rules};
use super::progress::ACCEPTABLE;
use super::scaling::Scaling;
use super::settings::{Settings, Start, Stopping, System};
use super::units;
use super::yardstick::Yardstick;
use crate::error::Result;
use crate::method::Status;
use crate::solve::SOLVED_VIOLATION;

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
    let natural = units::natural(form);
    let in_natural_units = natural.applied_to(form);
    let (first, scaled) = if settings.scaling {
        (&natural, &in_natural_units)
    } else {
        (&Scaling::identity(&form.matrix), form)
    };
    let Some((mut reduced, postsolver, (rows, columns))) = presolve(scaled, settings, context)
    else {
        return Ok(Ending::new(Status::NumericalFailure, form.origin()));
    };
    let second = if settings.scaling {
        Scaling::least_squares(&reduced.matrix)
    } else {
        Scaling::identity(&reduced.matrix)
    };
    second.apply(&mut reduced);
    let (both, kept) = (
        postsolver.restrict(first).then(&second),
        postsolver.restrict(&natural),
    );
    let mut ending = minimize(
        &reduced,
        &Yardstick::new(&reduced, &both, &kept),
        settings,
        context,
    )?;
    second.undo(&mut ending.answer);
    ending.answer = postsolver.expand(&ending.answer);
    first.undo(&mut ending.answer);
    if !ending.status.is_converged() {
        return Ok(ending);
    }

    let errors = errors([form, &in_natural_units], &natural, &ending.answer);
    let allowed = allowed_error(context.tolerance);
    let holds = match settings.stopping {
        Stopping::Strict => {
            is_feasible(&errors, context.tolerance)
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

/// The reduced form, the way back, and the sizes before dependent rows went. `None` if presolve
/// finds no optimum.
fn presolve(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Option<(Form, Postsolver, (usize, usize))> {
    let mut presolver = Presolver::new(form, settings.presolve, settings.careful_substitution);
    if presolver.reduce().is_err() {
        context.monitor.note("presolve finds no optimum");
        return None;
    }
    let mut reduced = presolver.reduced_form();
    let ((m, n), (rows, columns)) = (form.sizes(), reduced.sizes());
    if settings.remove_dependent_rows {
        presolver.remove_rows(&redundant_rows(&reduced));
        reduced = presolver.reduced_form();
    }
    let note =
        format!("presolve leaves {rows} of {m} rows and {columns} of {n} columns, slacks included");
    context.monitor.note(&note);
    Some((reduced, presolver.into_postsolver(), (rows, columns)))
}

/// The absolute violation is that in the units as given, and the relative one that in natural
/// units. The others are the worse of the two.
pub(super) fn errors(
    [form, in_natural_units]: [&Form; 2],
    natural: &Scaling,
    answer: &Answer,
) -> Errors {
    let as_given = form.errors(answer);
    let natural = in_natural_units.errors(&natural.applied_to_answer(answer));
    Errors {
        violation: as_given.violation,
        relative_violation: natural.relative_violation,
        dual: as_given.dual.max(natural.dual),
        gap: as_given.gap.max(natural.gap),
    }
}

fn allowed_error(tolerance: f64) -> f64 {
    ACCEPTABLE * tolerance.max(1e-10)
}

pub(super) fn is_feasible(errors: &Errors, tolerance: f64) -> bool {
    let allowed = allowed_error(tolerance);
    errors.violation <= SOLVED_VIOLATION.max(100.0 * allowed)
        && errors.relative_violation <= allowed
}
