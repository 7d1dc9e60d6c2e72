//! A whole solve: an attempt, a diagnosis if it finds no optimum, and more attempts if there is one.

use std::time::Duration;

use super::attempt::{attempt, attempt_twice, cautious};
use super::diagnosis::{Finding, diagnose};
use super::evidence::Program;
use super::form::{Answer, Form};
use super::interior::{Context, Ending};
use super::path::Path;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::method::Status;
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::method::settings::MethodSettings;
use crate::problem::{LinearData, Problem, Structure};
use crate::solve::Options;

/// A program that is infeasible by a smaller share of its terms may only have data that were
/// printed with few digits. It is solved if a point within the tolerance can be found.
const CLEAR_MARGIN: f64 = 1e-8;
/// For a certificate on behalf of another method, which has iterations of its own to spend.
const CERTIFICATE_ITERATIONS: usize = 200;

pub(super) fn solve(
    path: Path,
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(&options.settings)?;
    if !data.is_linear_program() {
        let message = "the LP methods need a linear objective and linear constraints: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    let Some(linear) = LinearData::of(problem, data) else {
        let message = "a coefficient of the linear program is NaN or infinite".to_owned();
        return Ok(Outcome::at_start(data, Status::EvaluationError, message));
    };
    let (form, mut context) = (
        Form::new(data, &linear),
        Context::new(path, options, monitor),
    );
    let ending = attempt(&form, &settings, &mut context)?;
    let mut outcome = match ending.status {
        Status::NumericalFailure => {
            explain(&Program::new(data, &linear), &form, &settings, &mut context)?
        }
        _ => outcome(ending),
    };
    outcome.x.truncate(data.n);
    outcome.z.truncate(data.n);
    (outcome.iterations, outcome.work) = (context.iterations, context.work);
    Ok(outcome)
}

/// After a failed attempt.
fn explain(
    program: &Program<'_>,
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Outcome> {
    context.may_diverge = false;
    let verdict = |status, answer, message: &str| Outcome {
        message: Some(message.to_owned()),
        ..outcome(Ending::new(status, answer))
    };
    let mut fallback = None;
    match diagnose(program, form, settings, context)? {
        Finding::Stopped(ending) => return Ok(outcome(ending)),
        Finding::Unbounded { ray, answer } => {
            let message = "x is feasible, and the objective improves forever along a ray";
            return Ok(Outcome {
                ray: Some(ray),
                ..verdict(Status::Unbounded, answer, message)
            });
        }
        Finding::Infeasible {
            certificate,
            margin,
            answer,
        } => {
            let message = "no point is feasible: x minimises a weighted sum of violations";
            let infeasible = Outcome {
                certificate: Some(certificate),
                ..verdict(Status::Infeasible, answer, message)
            };
            if margin > CLEAR_MARGIN {
                return Ok(infeasible);
            }
            fallback = Some(infeasible);
        }
        Finding::Nothing => {}
    }
    context.monitor.note("starting again without presolve");
    let ending = attempt_twice(form, &cautious(settings), context)?;
    Ok(fallback
        .filter(|_| !ending.status.is_converged())
        .unwrap_or_else(|| outcome(ending)))
}

/// With the slacks still in it.
fn outcome(ending: Ending) -> Outcome {
    let Answer { x, y, z } = ending.answer;
    Outcome {
        status: ending.status,
        message: ending.message,
        x,
        y: y.iter().map(|y| -y).collect(),
        z,
        presolved: ending.presolved,
        ..Outcome::default()
    }
}

/// Proves, if it can, that no point within the bounds meets the rows that the problem calls
/// linear. Gives a checked [`Solution::certificate`](crate::Solution::certificate), and a point
/// of least violation of those rows.
///
/// The rows are evaluated at `x`, which should be of moderate size, and no observer hears of it.
pub(crate) fn linear_certificate(
    problem: &mut dyn Problem,
    data: &Structure,
    x: &[f64],
    time_limit: Option<Duration>,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let (rows, part, linear) = LinearData::of_linear_rows(problem, data, x)?;
    let options = Options {
        time_limit,
        max_iterations: CERTIFICATE_ITERATIONS,
        ..Options::default()
    };
    let mut monitor = Monitor::new(None, &options, 1.0);
    let mut context = Context::new(Path::Arc, &options, &mut monitor);
    context.may_diverge = false;
    let (program, form) = (Program::new(&part, &linear), Form::new(&part, &linear));
    let finding = diagnose(&program, &form, &Settings::default(), &mut context).ok()?;
    let Finding::Infeasible {
        certificate,
        mut answer,
        ..
    } = finding
    else {
        return None;
    };
    let mut weights = vec![0.0; data.m];
    rows.iter()
        .zip(certificate)
        .for_each(|(&row, weight)| weights[row] = weight);
    answer.x.truncate(data.n);
    Some((weights, answer.x))
}
