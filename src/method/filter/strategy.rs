//! Runs the method, and after a failure runs it again with other strategies.

use super::attempt::{Attempt, Strategy};
use super::noise::AT_THE_NOISE;
use super::parts::Parts;
use super::settings::{BarrierChoice, Settings, Update};
use super::switches::Safeguard;
use crate::error::Result;
use crate::method::entry::Memory;
use crate::method::lp::find_evidence;
use crate::method::monitor::Monitor;
use crate::method::outcome::{Ending, Stop};
use crate::method::record::Record;
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::problem::{Layout, Problem, StandardForm};

/// What one solve leaves for the next one of the same patterns.
struct Workspace {
    layout: Layout,
    parts: Parts,
}

pub(crate) fn solve(
    follows_arcs: bool,
    problem: &mut dyn Problem,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
    record: &mut Record<'_>,
) -> Result<Ending> {
    let (data, settings) = (record.data(), Settings::from_pairs(request.settings)?);
    let (mut layout, parts) = match memory.take::<Workspace>() {
        Some(Workspace { layout, parts }) => (layout, Some(parts)),
        None => (Layout::default(), None),
    };
    let has_new_patterns = layout.update(problem, data);
    let mut parts = Parts::renew(
        parts.filter(|_| !has_new_patterns),
        &layout,
        request.threads,
    )?;
    parts.kkt.solver.alarm.clone_from(&monitor.alarm);
    parts.divergence.clear(data);
    // The layout leaves out the rows that always hold.
    for (j, value) in record.candidate.constraints.iter_mut().enumerate() {
        *value = 0.0_f64.clamp(data.c_lower[j], data.c_upper[j]);
    }
    let mut form = StandardForm {
        problem,
        data,
        layout,
    };
    parts.kkt.hessian.prepare(&form, &settings)?;
    let first = first_strategy(&form, settings, follows_arcs);
    let stop = run_attempts(&mut form, &mut parts, &first, request, monitor, record);
    if !record.is_settled()
        && !record.has_evidence()
        && let Some(runaway) = parts.divergence.describe(form.problem, data)
    {
        record.remark(&runaway);
    }
    let (iterations, work, layout) = (parts.iterate.number, parts.kkt.solver.work, form.layout);
    memory.keep(Workspace { layout, parts });
    Ok(Ending {
        stop,
        iterations,
        work,
    })
}

/// If all attempts get stuck, the first one's cause is given.
fn run_attempts(
    form: &mut StandardForm<'_>,
    parts: &mut Parts,
    first: &Strategy,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    record: &mut Record<'_>,
) -> Stop {
    let stop = Attempt::new(form, parts, first, request, monitor, record).run();
    let Stop::Stuck(cause) = stop else {
        return stop;
    };
    if !record.is_settled() {
        parts.kkt.solver.work += find_evidence(form.problem, monitor, record);
    }
    let blames_scaling = !record.has_evidence() && form.has_scales();
    let unscaled = blames_scaling.then(|| unscaled_strategy(first));
    let contrary = contrary_strategy(first, record.has_feasible_point());
    for next in unscaled.into_iter().chain([contrary]) {
        if record.is_settled() || stop == AT_THE_NOISE {
            break;
        } else if let Some(status) = monitor.interruption() {
            return Stop::Limit(status);
        }
        let has_steps_left = monitor.limit(parts.iterate.number).is_none();
        if !(first.settings.retry && has_steps_left && Safeguard::Retry.acts()) {
            break;
        }
        monitor.note(&format!("{cause}; trying another strategy"));
        match Attempt::new(form, parts, &next, request, monitor, record).run() {
            Stop::Stuck(_) | Stop::Undefined(_) => {}
            stop => return stop,
        }
    }
    stop
}

fn first_strategy(form: &StandardForm<'_>, settings: Settings, follows_arcs: bool) -> Strategy {
    Strategy {
        follows_arcs,
        // Newton's method on too many nonlinear equations has no meaningful multipliers.
        restores_first: form.rows.len() > form.size()
            && form.has_nonlinear_rows()
            && Safeguard::RestoreFirst.acts(),
        is_last_resort: false,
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
    second.is_last_resort = true;
    second.follows_arcs = false;
    second.settings.update = Update::Bfgs;
    second
}
