//! The entry point: checks the input, runs a method, and measures the point that it returns.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::metered::Metered;
use super::monitor::Monitor;
use super::solution::{Outcome, TimeSplit};
use super::{Iteration, Observer, Options, Solution, Status};
use crate::error::{Error, Result};
use crate::problem::{Problem, Residuals, Structure};

/// Solves a problem.
///
/// # Errors
/// If the options or the problem's description are invalid, or the method does not handle this
/// class of problem. A solve that fails is no error: see [`Solution::status`].
pub fn solve(problem: &mut dyn Problem, options: &Options) -> Result<Solution> {
    solve_observed(problem, options, &mut |_: &Iteration<'_>| {
        ControlFlow::Continue(())
    })
}

/// Solves a problem, and reports each iteration to an observer that may stop the run.
///
/// # Errors
/// As for [`solve`].
pub fn solve_observed(
    problem: &mut dyn Problem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Solution> {
    options.validate()?;
    options.method.prepare()?;
    let mut problem = Metered::new(problem);
    let sign = problem.sign;
    let mut monitor = Monitor::new(observer, options, sign);
    let mut data = Structure::of(&problem)?;
    let options = apply_warm_start(options, &mut data, sign)?;
    let method = options.method.resolve(&data);
    let outcome = match data.crossed_bounds(&problem) {
        Some(message) => Outcome::at_start(&data, Status::Infeasible, message),
        None => method.run(&mut problem, &data, &options, &mut monitor)?,
    };
    let (seconds, evaluations) = (monitor.elapsed().as_secs_f64(), problem.evaluations);

    let residuals = Residuals::at(&mut problem, &data, &outcome.x, &outcome.y, &outcome.z);
    Ok(Solution {
        status: outcome.status,
        message: outcome.message,
        method,
        objective: sign * residuals.objective,
        x: outcome.x,
        y: signed(outcome.y, sign),
        z: signed(outcome.z, sign),
        constraint_violation: residuals.constraint_violation,
        dual_infeasibility: residuals.dual_infeasibility,
        complementarity: residuals.complementarity,
        iterations: outcome.iterations,
        factorizations: outcome.work.factorizations,
        objective_evaluations: evaluations.objective,
        gradient_evaluations: evaluations.gradient,
        hessian_evaluations: evaluations.hessian,
        seconds,
        ray: outcome.ray,
        certificate: outcome.certificate,
        presolved: outcome.presolved,
        split: TimeSplit {
            evaluation: evaluations.time.as_secs_f64(),
            analysis: outcome.work.analysis.as_secs_f64(),
            factorization: outcome.work.factorization.as_secs_f64(),
            solves: outcome.work.solves.as_secs_f64(),
        },
    })
}

/// Moves the start to the warm point, and gives its multipliers the signs of a minimisation.
fn apply_warm_start<'a>(
    options: &'a Options,
    data: &mut Structure,
    sign: f64,
) -> Result<Cow<'a, Options>> {
    let Some(mut warm) = options.warm_start.clone() else {
        return Ok(Cow::Borrowed(options));
    };
    let (n, m) = (data.n, data.m);
    if (warm.x.len(), warm.y.len(), warm.z.len()) != (n, m, n) {
        let (x, y, z) = (warm.x.len(), warm.y.len(), warm.z.len());
        return Err(Error::InvalidOption(format!(
            "the warm start has {x}, {y} and {z} entries in x, y and z, but n = {n} and m = {m}"
        )));
    }
    if ![&warm.x, &warm.y, &warm.z]
        .into_iter()
        .flatten()
        .all(|value| value.is_finite())
    {
        return Err(Error::InvalidOption(
            "the warm start holds NaN or infinity".to_owned(),
        ));
    }
    data.start.copy_from_slice(&warm.x);
    (warm.y, warm.z) = (signed(warm.y, sign), signed(warm.z, sign));
    let mut options = options.clone();
    options.warm_start = Some(warm);
    Ok(Cow::Owned(options))
}

fn signed(mut values: Vec<f64>, sign: f64) -> Vec<f64> {
    // Adding 0 turns −0 into 0.
    values
        .iter_mut()
        .for_each(|value| *value = sign * *value + 0.0);
    values
}
