//! Runs the method, and after a failure runs it once more with another strategy.

use super::driver::{Strategy, attempt};

use super::settings::{BarrierRule, Settings};
use super::state::{Ending, State};
use crate::error::Result;
use crate::method::monitor::Monitor;
use crate::method::settings::MethodSettings;
use crate::method::solution::{Outcome, SOLVED_VIOLATION};
use crate::method::{Options, Status};
use crate::problem::{Problem, StandardForm, Structure};

pub(super) fn solve(
    follows_arcs: bool,
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(&options.settings)?;
    let mut state = State::new(StandardForm::new(problem, data), options.threads)?;
    let form = &state.form;
    let has_nonlinear_rows = (0..form.rows.len()).any(|row| !form.row_is_linear(row));
    let first = Strategy {
        follows_arcs,
        // Newton's method on too many nonlinear equations has no meaningful multipliers.
        restores_first: has_nonlinear_rows && form.rows.len() > form.size(),

        is_impatient: settings.retry,
        settings,
    };
    let mut ending = attempt(&mut state, &first, options, monitor);
    let mut outcome = describe(&mut state, &ending);
    let may_differ = match ending.status {
        Status::NumericalFailure => true,
        // Linear constraints have no local minimum of the violation but the global one.
        Status::Infeasible => has_nonlinear_rows,
        _ => false,
    };
    if may_differ && first.settings.retry && state.last.number < options.max_iterations {
        let rank = standing(&state);
        monitor.note(&format!(
            "{}; trying another strategy",
            ending.message.as_deref().unwrap_or_default()
        ));
        ending = attempt(&mut state, &second_strategy(&first), options, monitor);
        let is_limit = matches!(ending.status, Status::IterationLimit | Status::TimeLimit);
        if ending.status.is_converged()
            || matches!(ending.status, Status::Unbounded | Status::Interrupted)
            || standing(&state) < rank
        {
            outcome = describe(&mut state, &ending);
        } else if is_limit && outcome.status == Status::NumericalFailure {
            (outcome.status, outcome.message) = (ending.status, None);
        }
    }
    Ok(Outcome {
        iterations: state.last.number,
        work: state.newton.solver.work,
        ..outcome
    })
}

/// Whether a hard problem is solved depends much on the path, so this one differs in all it can.
fn second_strategy(first: &Strategy) -> Strategy {
    let mut second = first.clone();
    second.settings.barrier = match first.settings.barrier {
        BarrierRule::Adaptive => BarrierRule::Monotone,
        BarrierRule::Monotone => BarrierRule::Adaptive,
    };
    second.restores_first = !first.restores_first;
    second.is_impatient = false;
    second.follows_arcs = false;
    second
}

/// Orders the ends of failed attempts: the least violation, then the least objective.
fn standing(state: &State<'_>) -> (f64, f64) {
    let rows = state.point.c.iter().zip(&state.form.row_scales);
    let violation = rows
        .map(|(c, scale)| (c / scale).powi(2))
        .sum::<f64>()
        .sqrt();
    // Single precision keeps two visits to one local minimum level.
    (
        f64::from(violation.max(SOLVED_VIOLATION) as f32),
        state.point.objective / state.form.objective_scale,
    )
}

fn describe(state: &mut State<'_>, ending: &Ending) -> Outcome {
    let [x, y, z] = state
        .form
        .user_solution(&state.point.w, &state.point.y, &state.point.z);
    Outcome {
        status: ending.status,
        message: ending.message.clone(),
        x,
        y,
        z,
        iterations: state.last.number,
        work: state.newton.solver.work,
        ..Outcome::default()
    }
}
