//! Solves and judges a model through an equivalent one with extra variables, where it offers one.
//! Nothing of those variables leaves this module. docs/reformulation.md has the rules.
//!
//! `extended` is the problem that a method sees. `check` takes an answer in the user's variables to
//! it, with `adjoints` and `subgradients`. `series` runs several solves as if they were one.

mod adjoints;
mod check;
mod extended;
mod series;
pub(super) mod setting;
mod subgradients;

use std::cell::Cell;

use adjoints::Weights;
pub(super) use check::verify;
use extended::Extended;
pub(super) use series::Run;
use series::Series;

use super::metered::Metered;
use super::{Answer, Observer, Options, Solution, Status, approximation, verification};
use crate::error::{Error, Result};
use crate::linalg::vector::all_finite;
use crate::method::push_inside;
use crate::problem::derivatives::HessianMode;
use crate::problem::{Problem, Residuals, Structure};

/// The new rows' errors add up in the model as written. If that spoils an answer, the solve goes on
/// with a tolerance this much tighter, at most this often.
const TIGHTENING: f64 = 1e-2;
const MOST_TIGHTENINGS: usize = 2;
/// How far inside its bounds `arc` moves a cold start, unless told otherwise.
const USUAL_PUSH: f64 = 1e-2;

/// `run` solves a problem as it is given.
pub(super) fn solve(
    problem: &mut dyn Problem,
    options: &Options,
    observer: Option<&mut dyn Observer>,
    run: Run<'_>,
) -> Result<Solution> {
    let (is_wanted, options) = setting::take(options)?;
    let sizes = (problem.variable_count(), problem.constraint_count());
    let mut series = Series::new(run, observer, sizes);
    let extended = if is_wanted {
        Extended::of(problem)?
    } else {
        None
    };
    let Some(extended) = extended else {
        plan_as_written(problem, &options)?;
        return series.run_alone(problem, &options);
    };
    let mut first = solve_extended(extended, &options, &mut series)?;
    if matches!(first.status, Status::Acceptable | Status::NumericalFailure) {
        judge_as_written(problem, &mut first, &options)?;
    }
    let has_failed = matches!(
        first.status,
        Status::NumericalFailure | Status::EvaluationError
    );
    if !has_failed || plan_as_written(problem, &options).is_err() {
        return Ok(series.finish(first));
    }
    series.note(&format!(
        "the reformulated model ended in {}: trying it as written",
        first.status
    ));
    let second = match series.run(problem, options.clone().into_owned()) {
        // As written it may be no problem for `qp`.
        Err(Error::Unsupported(_)) => None,
        other => Some(other?),
    };
    let says_more = |it: &Solution| it.status.is_claim() || it.status == Status::Interrupted;
    Ok(series.finish(second.filter(says_more).unwrap_or(first)))
}

/// Calls `visit` with the problem that a solve would see, and with x and y in its terms. The
/// variables and rows of the given problem come first there.
pub(crate) fn with_smooth_form<T>(
    problem: &mut dyn Problem,
    x: &[f64],
    y: &[f64],
    visit: impl FnOnce(&mut dyn Problem, &[f64], &[f64]) -> Result<T>,
) -> Result<T> {
    if let Some(mut extended) = Extended::of(problem)? {
        let point = extended.point(x);
        let y = extended.starting_multipliers(&point, y);
        return visit(&mut extended, &point, &y);
    }
    plan_as_written(problem, &Options::default())?;
    visit(problem, x, y)
}

/// Where a chain or a sum magnifies rounding, only the Hessian as written shows how large a residual
/// that explains. So a point that fell short gets that second look, if that Hessian fits.
fn judge_as_written(
    problem: &mut dyn Problem,
    solution: &mut Solution,
    options: &Options,
) -> Result<()> {
    let is_finite = [&solution.x, &solution.y, &solution.z]
        .iter()
        .all(|part| all_finite(part));
    if !is_finite || !check::fits_as_written(problem) {
        return Ok(());
    }
    let mut answer = Answer::from(&*solution);
    answer.status = Status::Optimal;
    let found = verification::judge(problem, &answer, options)?;
    if let Some(status) = found.proves.filter(|status| status.is_converged()) {
        (solution.status, solution.message) = (status, (!found.holds).then_some(found.message));
    }
    Ok(())
}

/// Refuses a model whose derivatives are too dense. A solve's clock does not count this.
fn plan_as_written(problem: &dyn Problem, options: &Options) -> Result<()> {
    let Some(expressions) = problem.expressions() else {
        return Ok(());
    };
    let is_quasi_newton =
        approximation::demand(problem, options)?.mode == Some(HessianMode::QuasiNewton);
    expressions.plan_derivatives(problem.has_hessian_pattern() && !is_quasi_newton)
}

fn solve_extended(
    mut extended: Extended<'_>,
    options: &Options,
    series: &mut Series<'_, '_>,
) -> Result<Solution> {
    series.note(&extended.summary());
    let mut own = start(&mut extended, options)?;
    let mut best: Option<Solution> = None;
    for _ in 0..=MOST_TIGHTENINGS {
        if best.is_some() {
            series.note("the model as written needs a tighter tolerance");
        }
        extended.planes = None;
        let found = series.run(&mut extended, own.clone())?;
        let was_optimal = found.status == Status::Optimal;
        own.warm_start(&found).tolerance *= TIGHTENING;
        let solution = way_back(&mut extended, found, options)?;
        let is_final =
            !was_optimal || matches!(solution.status, Status::Optimal | Status::Interrupted);
        let is_better = solution.is_solved() || solution.status == Status::Interrupted;
        if best.is_none() || is_better {
            best = Some(solution);
        }
        if is_final {
            break;
        }
    }
    Ok(best.expect("the loop runs at least once"))
}

/// Sets the start at which the new rows hold, and gives the options with a warm start extended.
fn start(extended: &mut Extended<'_>, options: &Options) -> Result<Options> {
    let (mut options, mut x) = (options.clone(), vec![0.0; extended.n]);
    extended.original.start(&mut x);
    let warm = options.warm_start.take();
    if let Some(warm) = &warm {
        warm.check(extended.n, extended.m)?;
        x = warm.x.clone().unwrap_or(x);
    }
    let is_warm = warm.as_ref().is_some_and(|warm| warm.has_multipliers());
    let (push, [lower, upper]) = (
        if is_warm { 0.0 } else { USUAL_PUSH },
        &extended.frame.x_bounds,
    );
    let inside: Vec<_> = (0..x.len())
        .map(|i| push_inside(x[i], lower[i], upper[i], push))
        .collect();
    let mut point = extended.point(&inside);
    // The method names the function that is undefined.
    point
        .iter_mut()
        .filter(|value| !value.is_finite())
        .for_each(|value| *value = 1.0);
    if let Some(warm) = warm.filter(|_| is_warm) {
        let y = warm.y.map(|y| extended.starting_multipliers(&point, &y));
        let z = warm.z.map(|z| padded(&z, point.len()));
        options.warm_start_from(None, y.as_deref(), z.as_deref());
    }
    point[..x.len()].copy_from_slice(&x);
    extended.start = point;
    Ok(options)
}

fn padded(values: &[f64], length: usize) -> Vec<f64> {
    let mut values = values.to_vec();
    values.resize(length, 0.0);
    values
}

/// The solution in the user's variables and rows, with the status and the residuals that it has there.
fn way_back(
    extended: &mut Extended<'_>,
    mut solution: Solution,
    options: &Options,
) -> Result<Solution> {
    let (n, m) = (extended.n, extended.m);
    solution.is_reformulated = true;
    let guide = solution.y.clone();
    let certificate_guide = solution.certificate.clone();
    let points = [
        Some(&mut solution.x),
        Some(&mut solution.z),
        solution.ray.as_mut(),
        solution.undefined_at.as_mut(),
    ];
    points
        .into_iter()
        .flatten()
        .for_each(|values| values.truncate(n));
    let weights = [Some(&mut solution.y), solution.certificate.as_mut()];
    weights
        .into_iter()
        .flatten()
        .for_each(|values| values.truncate(m));

    let point = extended.point(&solution.x);
    let weights = Weights {
        objective: 1.0,
        y: &solution.y,
        guide: Some(&guide),
    };
    let y = extended.multipliers(&point, weights);
    measure(extended, &point, &y, &mut solution)?;
    // Bounds that cross need no evidence, and nothing new has a part in them.
    let has_evidence = solution.status != Status::Infeasible || solution.certificate.is_some();
    if solution.status.is_claim() && has_evidence {
        let mut answer = Answer::from(&solution);
        if answer.status == Status::Acceptable {
            // At a tightened tolerance, that may be all that was asked for.
            answer.status = Status::Optimal;
        }
        let guide = certificate_guide.as_deref().unwrap_or(&guide);
        let found = check::judge(extended, &answer, Some(guide), options)?;
        let status = if found.holds {
            Some(answer.status)
        } else {
            found.proves.filter(|it| it.is_converged())
        };
        if status != Some(solution.status) {
            solution.status = status.unwrap_or(Status::NumericalFailure);
            solution.message =
                (!found.holds).then(|| format!("as the model is written, {}", found.message));
            (solution.ray, solution.certificate) = (None, None);
        }
    }
    Ok(solution)
}

/// Replaces the residuals by those at `point`, where the new variables and rows leave none.
fn measure(
    extended: &mut Extended<'_>,
    point: &[f64],
    y: &[f64],
    solution: &mut Solution,
) -> Result<()> {
    let (mut data, evaluations) = (Structure::default(), Cell::default());
    data.update(extended)?;
    let mut minimisation = Metered::new(extended, &evaluations);
    let sign = minimisation.sign;
    let signed = |values: &[f64]| values.iter().map(|value| sign * value).collect::<Vec<_>>();
    let z = signed(&padded(&solution.z, point.len()));
    let residuals = Residuals::at(&mut minimisation, &data, point, &signed(y), &z);
    solution.objective = sign * residuals.objective;
    solution.constraint_violation = residuals.constraint_violation;
    solution.dual_infeasibility = residuals.dual_infeasibility;
    solution.complementarity = residuals.complementarity;
    Ok(())
}
