//! A whole solve: an attempt, a diagnosis if it finds no optimum, and more attempts if there is one.

use super::attempt::{attempt, attempt_twice, cautious};
use super::diagnosis::diagnose;
use super::form::{Answer, Form};
use super::interior::Context;
use super::path::Path;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::linalg::Work;
use crate::method::monitor::Monitor;
use crate::method::settings::MethodSettings;
use crate::method::solution::Outcome;
use crate::method::{Options, Status};
use crate::problem::{LinearData, Problem, Structure};

pub(super) fn solve(
    path: Path,
    problem: &mut dyn Problem,
    data: &Structure,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Result<Outcome> {
    let settings = Settings::from_pairs(&options.settings)?;
    let Some(form) = form_of(problem, data)? else {
        let message = "a coefficient of the linear program is NaN or infinite".to_owned();
        return Ok(Outcome::at_start(data, Status::EvaluationError, message));
    };
    let mut context = Context {
        path,
        tolerance: options.tolerance,
        threads: options.threads,
        monitor,
        iterations: 0,
        work: Work::default(),
        may_diverge: true,
    };
    let mut ending = attempt(&form, &settings, &mut context)?;
    if ending.status == Status::NumericalFailure {
        context.may_diverge = false;
        ending = match diagnose(&form, &settings, &mut context)? {
            Some(ending) => ending,
            None => {
                context.monitor.note("starting again without presolve");
                attempt_twice(&form, &cautious(&settings), &mut context)?
            }
        };
    }
    let Answer { mut x, y, mut z } = ending.answer;
    x.truncate(data.n);
    z.truncate(data.n);
    Ok(Outcome {
        status: ending.status,
        message: ending.message,
        x,
        y: y.iter().map(|y| -y).collect(),
        z,
        iterations: context.iterations,
        work: context.work,
        presolved: ending.presolved,
        ..Outcome::default()
    })
}

fn form_of(problem: &mut dyn Problem, data: &Structure) -> Result<Option<Form>> {
    if !data.is_linear_program() {
        let message = "the LP methods need a linear objective and linear constraints: use arc";
        return Err(Error::Unsupported(message.to_owned()));
    }
    Ok(LinearData::of(problem, data).map(|linear| Form::new(data, linear)))
}
