//! One attempt: move to natural units, presolve, scale again, iterate and postsolve.

use super::dependence::redundant_rows;
use super::form::{Answer, Form};
use super::interior::{Accepts, Context, Reached, minimize};
use super::presolve::{Postsolver, Presolver, Rules};
use super::progress::ACCEPTABLE;
use super::residual_units::ResidualUnits;
use super::scaling::Scaling;
use super::settings::{Settings, Start, System};
use super::units;
use crate::error::Result;
use crate::method::outcome::Stop;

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
    accepts: Accepts<'_>,
) -> Result<Reached> {
    let reached = attempt(form, settings, context, accepts)?;
    if !matches!(reached.stop, Stop::Stuck(_)) {
        return Ok(reached);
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
    attempt(form, &other, context, accepts)
}

/// `accepts` sees answers of `form` itself.
pub(super) fn attempt(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
    accepts: Accepts<'_>,
) -> Result<Reached> {
    let natural = units::natural(form);
    let in_natural_units = natural.applied_to(form);
    let (first, scaled) = if settings.scaling {
        (&natural, &in_natural_units)
    } else {
        (&Scaling::identity(&form.matrix), form)
    };
    let Some((mut reduced, postsolver, (rows, columns))) = presolve(scaled, settings, context)
    else {
        return Ok(Reached::stuck("presolve finds no optimum", form));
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
    let restore = |mut answer: Answer| {
        second.undo(&mut answer);
        answer = postsolver.expand(&answer);
        first.undo(&mut answer);
        answer
    };
    let units = ResidualUnits::new(&reduced, &both, &kept);
    let mut accepts = |answer: &Answer| accepts(&restore(answer.clone()));
    let Reached { mut stop, answer } = minimize(&reduced, &units, settings, context, &mut accepts)?;
    let answer = restore(answer);
    if let Stop::PaperTest(..) = stop {
        // The paper's test is blind to the columns that section 4.6 deletes.
        let allowed = ACCEPTABLE * context.tolerance;
        stop = if settings.degeneracy > 0.0 && form.dual_error(&answer) > allowed {
            context
                .monitor
                .note("a deleted column's reduced cost has the wrong sign");
            Stop::Stuck("a column was deleted that the optimum needs")
        } else {
            Stop::PaperTest(rows, columns)
        };
    }
    Ok(Reached { stop, answer })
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
