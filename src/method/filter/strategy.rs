//! Runs the method, hands over to the elastic mode where it strains, and after a failure of both runs
//! it again with other strategies.

use super::attempt::{Attempt, Origin, Strategy};
use super::divergence::DIVERGED;
use super::elastic::STAYS_STRETCHED;
use super::noise::AT_THE_NOISE;
use super::parts::Parts;
use super::recovery::STRAINED;
use super::settings::{BarrierChoice, Settings, Update};
use super::switches::Safeguard;
use super::system_phase::is_overdetermined;
use crate::error::Result;
use crate::method::entry::Memory;
use crate::method::lp::find_evidence;
use crate::method::monitor::Monitor;
use crate::method::outcome::{Ending, Stop};
use crate::method::record::Record;
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::problem::{Layout, Problem, StandardForm};

/// To yield is a guess. A larger model, such as a national grid, strains for dozens of steps and then
/// recovers, while its elastic mode takes minutes. So it becomes elastic only after a failure.
const MOST_ROWS_TO_YIELD: usize = 10_000;
/// Few runs of the elastic mode succeed after more steps than this, and other attempts need theirs.
const ELASTIC_STEPS: usize = 600;
/// Once a local conflict is known, the attempt that has yielded gets this many steps to refute it.
/// It would wander for hundreds if the conflict is real.
const SECOND_OPINION: usize = 80;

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
    if record.is_settled() && data.is_square() {
        let point = &parts.iterate.point;
        record.has_regular_jacobian =
            (parts.kkt).shows_regular_jacobian(&form, point, &mut parts.step);
    }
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

/// What may follow a first attempt that is stuck, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequel {
    Elastic,
    /// Where no penalty has helped, the least squares of the rows either vanish or show a conflict.
    Restoration,
    /// The first attempt once more, if it has yielded before it had failed.
    Unyielding,
    /// The modeller's units may have been better than ours.
    Unscaled,
    /// Whether a hard problem is solved depends much on the path, so this one differs in all it can.
    Contrary,
}

/// If all attempts get stuck, the cause is that of the first which has not merely yielded.
fn run_attempts(
    form: &mut StandardForm<'_>,
    parts: &mut Parts,
    first: &Strategy,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    record: &mut Record<'_>,
) -> Stop {
    use Sequel::{Contrary, Elastic, Restoration, Unscaled, Unyielding};
    let first_stop = Attempt::new(form, parts, first, request, monitor, record).run();
    let (mut stop, mut last, mut has_looked) = (first_stop.clone(), first_stop.clone(), false);
    for sequel in [Elastic, Restoration, Unyielding, Unscaled, Contrary] {
        let Stop::Stuck(cause) = last else {
            return last;
        };
        let has_steps_left = monitor.limit(parts.iterate.number).is_none();
        let may_go_on = first.settings.retry && has_steps_left && stop != AT_THE_NOISE;
        // Linear programs can cost more than the elastic mode, so without a sign of a conflict they
        // wait for it to fail.
        let may_wait = sequel == Elastic && may_go_on && !record.has_evidence();
        if !(record.is_settled() || may_wait || std::mem::replace(&mut has_looked, true)) {
            parts.kkt.solver.work += find_evidence(form.problem, monitor, record);
        }
        if record.is_settled() {
            break;
        } else if let Some(status) = monitor.interruption() {
            return Stop::Limit(status);
        } else if !may_go_on {
            break;
        }
        let is_due = match sequel {
            Elastic => !form.rows.is_empty() && Safeguard::Elastic.acts(),
            Restoration => {
                last == STAYS_STRETCHED
                    && (!record.has_evidence() || record.least_squares_point().is_some())
            }
            Unyielding => first_stop == STRAINED,
            Unscaled => !record.has_evidence() && form.has_scales() && Safeguard::Retry.acts(),
            Contrary => Safeguard::Retry.acts(),
        };
        if is_due {
            monitor.note(&format!("{cause}; {}", sequel.announcement()));
            // No progress lies in a far point, a local minimum of the violation, or a point above a
            // feasible one.
            let objective = parts.iterate.point.objective / form.objective_scale;
            let is_lost =
                last == DIVERGED || record.has_evidence() || record.has_lower_point(objective);
            let strategy = sequel.strategy(first, is_lost, record);
            match Attempt::new(form, parts, &strategy, request, monitor, record).run() {
                Stop::Undefined(_) => {}
                ended => last = ended,
            }
            if stop == STRAINED {
                stop = last.clone();
            }
        }
    }
    if let Stop::Stuck(_) = last {
        stop
    } else {
        last
    }
}

fn first_strategy(form: &StandardForm<'_>, settings: Settings, follows_arcs: bool) -> Strategy {
    Strategy {
        follows_arcs,
        origin: Origin::Start,
        is_sequel: false,
        is_elastic: false,
        restores_first: is_overdetermined(form),
        yields: settings.retry && (1..=MOST_ROWS_TO_YIELD).contains(&form.rows.len()),
        most_steps: None,
        is_last_resort: false,
        settings,
    }
}

impl Sequel {
    /// For the log.
    fn announcement(self) -> &'static str {
        match self {
            Self::Elastic => "making the constraints elastic",
            Self::Restoration => "minimising their squares",
            _ => "trying another strategy",
        }
    }

    /// `is_lost` says that the last point is not worth going on from.
    fn strategy(self, first: &Strategy, is_lost: bool, record: &Record<'_>) -> Strategy {
        let mut next = Strategy {
            is_sequel: true,
            yields: false,
            ..first.clone()
        };
        match self {
            Self::Elastic => {
                (next.is_elastic, next.restores_first) = (true, false);
                next.most_steps = Some(ELASTIC_STEPS);
                if !is_lost {
                    next.origin = Origin::LastPoint;
                }
            }
            Self::Restoration => (next.origin, next.restores_first) = (Origin::LastPoint, true),
            Self::Unyielding => next.most_steps = record.has_evidence().then_some(SECOND_OPINION),
            Self::Unscaled => next.settings.scaling = false,
            Self::Contrary => {
                next.settings.barrier = match first.settings.barrier {
                    BarrierChoice::Adaptive => BarrierChoice::Monotone,
                    BarrierChoice::Monotone => BarrierChoice::Adaptive,
                };
                next.settings.update = Update::Bfgs;
                (next.follows_arcs, next.is_last_resort) = (false, true);
                if !record.has_feasible_point() {
                    (next.origin, next.restores_first) = (Origin::OffStart, !first.restores_first);
                }
            }
        }
        next
    }
}
