//! Which method runs, and what follows when it cannot finish. `auto` is decided here alone.

use super::{Method, Options, hints, kink};
use crate::error::Result;
use crate::method::Status;
use crate::method::entry::{Memory, Run};
use crate::method::monitor::Monitor;
use crate::method::outcome::{Outcome, Stop};
use crate::method::record::Record;
use crate::method::request::WarmStart;
use crate::problem::{Problem, Structure};

impl Method {
    /// The method whose settings count on this problem.
    pub(crate) fn resolve(self, data: &Structure) -> Self {
        match self {
            Self::Auto if data.is_linear_program() => Self::LpArc,
            Self::Auto => Self::Arc,
            chosen => chosen,
        }
    }
}

/// `auto` gives a quadratic program to `qp` first, unless it is asked for what only `arc` can honour.
fn choose(
    problem: &dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Method {
    let method = options.method.resolve(data);
    if !(options.method == Method::Auto
        && method == Method::Arc
        && data.is_quadratic_program(problem))
    {
        return method;
    }
    if let Some((key, _)) = options.settings.first() {
        monitor.note(&format!(
            "qp has no setting {key}, so arc solves this quadratic program"
        ));
        Method::Arc
    } else if options
        .warm_start
        .as_ref()
        .is_some_and(WarmStart::has_multipliers)
    {
        Method::Arc
    } else {
        Method::Qp
    }
}

/// Also gives the method that ended the run.
pub(super) fn run(
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
    memory: &mut Memory,
) -> Result<(Method, Outcome)> {
    let (mut method, request) = (choose(problem, data, options, monitor), options.request());
    if let Some(message) = data.crossed_bounds(problem) {
        return Ok((method, Outcome::at_start(data, Status::Infeasible, message)));
    }
    let run = match method.entry().run {
        Run::WithOwnTest(run) => return Ok((method, run(problem, data, &request, monitor)?)),
        Run::Judged(run) => run,
    };
    let mut record = Record::new(data, options.tolerances());
    record.acceptable_run = options.stopping.acceptable_run;
    let mut ending = run(problem, &request, monitor, memory, &mut record)?;
    if let (Method::Qp, Stop::Stuck(cause), Run::Judged(arc)) =
        (method, &ending.stop, Method::Arc.entry().run)
        && !record.has_optimum()
    {
        if ending.iterations > 0 || options.method == Method::Qp {
            monitor.note(&format!("{cause}; arc takes over"));
        }
        monitor.earlier_steps = ending.iterations;
        let last = arc(problem, &request, monitor, memory, &mut record)?;
        (method, ending.stop) = (Method::Arc, last.stop);
        ending.iterations += last.iterations;
        ending.work += last.work;
    }
    let may_be_singular = !record.has_regular_jacobian && data.is_square();
    let is_feasible = record.has_feasible_point();
    let mut outcome = record.conclude(problem, ending);
    // A limit of no steps asks only for the start's values.
    let is_out_of_steps = outcome.status == Status::IterationLimit && outcome.iterations > 0;
    let is_unfinished = outcome.status == Status::NumericalFailure || is_out_of_steps;
    if is_unfinished && is_feasible && !data.is_linear_program() {
        kink::explain(problem, data, &mut outcome);
    }
    if outcome.status.is_converged()
        && may_be_singular
        && let Some(text) = hints::singularity(problem, data, &outcome.x)
    {
        outcome.message = Some(
            outcome
                .message
                .map_or(text.clone(), |first| format!("{first}; {text}")),
        );
    }
    Ok((method, outcome))
}
