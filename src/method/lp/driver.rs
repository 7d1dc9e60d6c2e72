//! A whole solve: an attempt, a diagnosis if it finds no optimum, and more attempts if there is one.

use super::attempt::{attempt, attempt_twice, cautious};
use super::diagnosis::{Subject, diagnose};
use super::form::{Answer, Form};
use super::interior::{Context, Reached};
use super::path::Path;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::linalg::vector::{dot, max_norm, two_norm};
use crate::method::Status;
use crate::method::monitor::Monitor;
use crate::method::outcome::{Ending, Stop};
use crate::method::record::{Record, Standing};
use crate::method::request::Request;
use crate::method::settings::MethodSettings;
use crate::problem::{LinearData, Problem};
use crate::verdict::Level;

pub(super) fn solve(
    path: Path,
    problem: &mut dyn Problem,
    request: &Request<'_>,
    monitor: &mut Monitor<'_>,
    record: &mut Record<'_>,
) -> Result<Ending> {
    let (data, settings) = (record.data(), Settings::from_pairs(request.settings)?);
    if !data.is_linear_program() {
        let message = "the LP methods need a linear objective and linear constraints: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    let Some(linear) = LinearData::of(problem, data) else {
        let message = "a coefficient of the linear program is NaN or infinite".to_owned();
        return Ok(Ending::at_once(Stop::Undefined(message)));
    };
    let (form, mut context) = (
        Form::new(data, &linear),
        Context::new(path, request, monitor),
    );
    let first = attempt(&form, &settings, &mut context, &mut |answer| {
        propose(&linear, answer, record)
    })?;
    let mut stop = wind_up(&linear, first, record);
    if matches!(stop, Stop::Stuck(_)) && !record.is_settled() {
        stop = try_harder(
            problem,
            &linear,
            &form,
            &cautious(&settings),
            &mut context,
            record,
        )?;
    }
    Ok(Ending {
        stop,
        iterations: context.iterations,
        work: context.work,
    })
}

/// After a failed attempt.
fn try_harder(
    problem: &mut dyn Problem,
    linear: &LinearData,
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
    record: &mut Record<'_>,
) -> Result<Stop> {
    context.may_diverge = false;
    let rows: Vec<usize> = (0..record.data().m).collect();
    let mut subject = Subject {
        problem,
        record,
        rows: &rows,
    };
    let least = diagnose(&mut subject, form, Some(form), settings, context)?;
    if !matches!(least.stop, Stop::Stuck(_)) {
        return Ok(wind_up(linear, least, record));
    }
    context.monitor.note("starting again without presolve");
    // Data that were printed with few digits may conflict, and yet by less than the tolerance. The
    // right sides then move to where the point of least violation meets them.
    let mut mended = form.clone();
    if standing(linear, &least.answer, false, record).level <= Level::Feasible {
        let residual = form.residual(&least.answer.x);
        (mended.right_side.iter_mut().zip(residual)).for_each(|(side, residual)| *side -= residual);
    }
    let last = attempt_twice(&mended, settings, context, &mut |answer| {
        propose(linear, answer, record)
    })?;
    Ok(wind_up(linear, last, record))
}

/// True if the judge calls the answer optimal.
fn propose(linear: &LinearData, answer: &Answer, record: &mut Record<'_>) -> bool {
    let standing = standing(linear, answer, true, record);
    record.offer(standing);
    standing.level == Level::Optimal
}

/// Gives the record the last point of a run that the judge did not stop.
fn wind_up(linear: &LinearData, reached: Reached, record: &mut Record<'_>) -> Stop {
    if reached.stop != Stop::Done {
        let standing = standing(linear, &reached.answer, false, record);
        match reached.stop {
            Stop::Limit(status) => record.offer_last(standing, status == Status::Interrupted),
            Stop::PaperTest(..) => record.offer_last(standing, true),
            _ => record.offer(standing),
        }
    }
    reached.stop
}

/// Shows an answer, without its slacks, and has it judged in full or by its rows alone.
fn standing(
    linear: &LinearData,
    answer: &Answer,
    in_full: bool,
    record: &mut Record<'_>,
) -> Standing {
    let (data, tolerances) = (record.data(), *record.tolerances());
    let (point, entries) = (
        &mut record.candidate,
        data.jacobian.iter().zip(&linear.jacobian),
    );
    let jacobian = entries.map(|(&(j, i), &value)| (j, i, value));
    point.x.copy_from_slice(&answer.x[..data.n]);
    point.z.copy_from_slice(&answer.z[..data.n]);
    (point.y.iter_mut().zip(&answer.y)).for_each(|(ours, y)| *ours = -y);
    if max_norm(&linear.costs) == 0.0 {
        point.y.fill(0.0);
        point.z.fill(0.0);
    }
    point.objective = linear.constant + dot(&linear.costs, &point.x);
    point.gradient.copy_from_slice(&linear.costs);
    point.constraints.copy_from_slice(&linear.offsets);
    jacobian
        .clone()
        .for_each(|(j, i, value)| point.constraints[j] += value * point.x[i]);
    if !record
        .judge
        .violation(point, jacobian.clone())
        .meets(&tolerances.acceptable)
    {
        let violations: Vec<f64> = (0..data.m)
            .map(|j| data.violation(j, point.constraints[j]))
            .collect();
        Standing::infeasible(point.objective, two_norm(&violations))
    } else if in_full {
        let errors = record.judge.errors(point, jacobian, std::iter::empty());
        Standing::judged(point.objective, errors, &tolerances)
    } else {
        Standing::feasible(point.objective)
    }
}
