//! Runs the method, and after a failure runs it again with other strategies.

use std::time::Instant;

use super::attempt::{Attempt, Strategy};
use super::ending::Ending;
use super::iterate::{Iterate, Point};
use super::parts::Parts;
use super::settings::{BarrierChoice, Settings, Update};
use super::switches::Safeguard;
use crate::error::Result;
use crate::method::Status;
use crate::method::entry::Memory;
use crate::method::lp::linear_certificate;
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::method::settings::MethodSettings;
use crate::problem::{Layout, Problem, StandardForm, Structure};
use crate::solve::Options;
use crate::solve::SOLVED_VIOLATION;

/// What one solve leaves for the next one of the same patterns.
struct Workspace {
    layout: Layout,
    parts: Parts,
}

pub(super) fn solve(
    follows_arcs: bool,
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(&options.settings)?;
    let (mut layout, parts) = match memory.take::<Workspace>() {
        Some(Workspace { layout, parts }) => (layout, Some(parts)),
        None => (Layout::default(), None),
    };
    let has_new_patterns = layout.update(problem, data);
    let mut parts = Parts::renew(
        parts.filter(|_| !has_new_patterns),
        &layout,
        options.threads,
    )?;
    parts.kkt.solver.alarm.clone_from(&monitor.alarm);
    let mut form = StandardForm {
        problem,
        data,
        layout,
    };
    parts.kkt.hessian.prepare(&form, &settings)?;
    let first = first_strategy(&form, settings, follows_arcs);
    let outcome = run_attempts(&mut form, &mut parts, &first, options, monitor);
    let layout = form.layout;
    memory.keep(Workspace { layout, parts });
    Ok(outcome)
}

fn run_attempts(
    form: &mut StandardForm<'_>,
    parts: &mut Parts,
    first: &Strategy,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Outcome {
    let ending = Attempt::new(form, parts, first, options, monitor).run();
    let mut outcome = describe(form, &mut parts.iterate, ending);
    let was_feasible = parts.stopping.best.rank.is_feasible();
    let is_proven =
        has_failed(&outcome) && !was_feasible && prove_infeasible(form, &mut outcome, monitor);
    if outcome.status == Status::Infeasible && !is_proven && !has_nonlinear_rows(form) {
        // For linear constraints, nothing less than a proof will do.
        (outcome.status, outcome.certificate) = (Status::NumericalFailure, None);
        outcome.message =
            Some("the constraints could neither be met nor shown to conflict".to_owned());
    }
    let mut rank = standing(form, &parts.iterate.point);
    let blames_scaling = outcome.status == Status::NumericalFailure && form.has_scales();
    let unscaled = blames_scaling.then(|| unscaled_strategy(first));
    let contrary = Some(contrary_strategy(first, was_feasible));
    for next in [unscaled, contrary]
        .into_iter()
        .flatten()
        .filter(|_| first.settings.retry && !is_proven)
    {
        let has_time = parts.iterate.number < options.max_iterations;
        if !(has_failed(&outcome) && has_time && Safeguard::Retry.acts()) {
            break;
        }
        let cause = outcome.message.as_deref().unwrap_or_default();
        monitor.note(&format!("{cause}; trying another strategy"));
        let ending = Attempt::new(form, parts, &next, options, monitor).run();
        let is_limit = matches!(ending.status, Status::IterationLimit | Status::TimeLimit);
        let reached = standing(form, &parts.iterate.point);
        if ending.status.is_converged()
            || matches!(ending.status, Status::Unbounded | Status::Interrupted)
            || reached < rank
        {
            (outcome, rank) = (describe(form, &mut parts.iterate, ending), reached);
        } else if is_limit && outcome.status == Status::NumericalFailure {
            (outcome.status, outcome.message) = (ending.status, None);
        }
    }
    (outcome.iterations, outcome.work) = (parts.iterate.number, parts.kkt.solver.work);
    outcome
}

/// Whether another path might end better.
fn has_failed(outcome: &Outcome) -> bool {
    matches!(
        outcome.status,
        Status::NumericalFailure | Status::Infeasible
    )
}

/// Looks for Farkas's proof that the linear rows conflict, which makes the outcome infeasible.
fn prove_infeasible(
    form: &mut StandardForm<'_>,
    outcome: &mut Outcome,
    monitor: &Monitor<'_>,
) -> bool {
    let data = form.data;
    let inside = |i: usize| data.start[i].clamp(data.x_lower[i], data.x_upper[i]);
    let start: Vec<f64> = (0..data.n).map(inside).collect();
    let time_left =
        (monitor.alarm.deadline).map(|end| end.saturating_duration_since(Instant::now()));
    let Some((certificate, x)) = linear_certificate(form.problem, data, &start, time_left) else {
        return false;
    };
    if outcome.status != Status::Infeasible {
        (outcome.status, outcome.x) = (Status::Infeasible, x);
        (outcome.y, outcome.z) = (vec![0.0; data.m], vec![0.0; data.n]);
    }
    outcome.message = Some("no point within the bounds meets the linear constraints".to_owned());
    outcome.certificate = Some(certificate);
    true
}

fn has_nonlinear_rows(form: &StandardForm<'_>) -> bool {
    (0..form.rows.len()).any(|row| !form.row_is_linear(row))
}

fn first_strategy(form: &StandardForm<'_>, settings: Settings, follows_arcs: bool) -> Strategy {
    Strategy {
        follows_arcs,
        // Newton's method on too many nonlinear equations has no meaningful multipliers.
        restores_first: form.rows.len() > form.size()
            && has_nonlinear_rows(form)
            && Safeguard::RestoreFirst.acts(),
        is_second: false,
        settings,
    }
}

/// The modeller's units may have been better than ours.
fn unscaled_strategy(first: &Strategy) -> Strategy {
    let mut unscaled = first.clone();
    unscaled.settings.scaling = false;
    unscaled
}

/// Whether a hard problem is solved depends much on the path, so this one differs in all it can.
fn contrary_strategy(first: &Strategy, was_feasible: bool) -> Strategy {
    let mut second = first.clone();
    second.settings.barrier = match first.settings.barrier {
        BarrierChoice::Adaptive => BarrierChoice::Monotone,
        BarrierChoice::Monotone => BarrierChoice::Adaptive,
    };
    second.restores_first = !(first.restores_first || was_feasible);
    second.is_second = true;
    second.follows_arcs = false;
    second.settings.update = Update::Bfgs;
    second
}

/// Orders the ends of failed attempts: the least violation, then the least objective.
fn standing(layout: &Layout, point: &Point) -> (f64, f64) {
    let rows = point.c.iter().zip(&layout.row_scales);
    let squares: f64 = rows.map(|(c, scale)| (c / scale).powi(2)).sum();
    // Single precision keeps two visits to one local minimum level.
    (
        f64::from(squares.sqrt().max(SOLVED_VIOLATION) as f32),
        point.objective / layout.objective_scale,
    )
}

fn describe(
    form: &mut StandardForm<'_>,
    Iterate { point, trial, .. }: &mut Iterate,
    ending: Ending,
) -> Outcome {
    let [x, y, z] = form.user_solution([&point.w, &point.y, &point.z], &mut trial.jacobian);
    let (ray, certificate) = match ending.status {
        Status::Unbounded => (ending.evidence, None),
        _ => (None, ending.evidence),
    };
    Outcome {
        ray,
        certificate,
        status: ending.status,
        message: ending.message,
        x,
        y,
        z,
        ..Outcome::default()
    }
}
