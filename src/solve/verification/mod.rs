//! What an answer proves of the problem as it is given.

mod answer;
mod multipliers;

pub use answer::Answer;

use std::cell::Cell;

use super::metered::Metered;
use super::{Options, Status, approximation};
use crate::error::Result;
use crate::problem::derivatives::{Completed, Demand};
use crate::problem::{Problem, Residuals, Structure};
use crate::verdict::{
    Conflict, Criterion, Evaluation, Judge, Level, Tolerances, check_ray, conflict,
};

/// What an answer proves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// Whether it proves what it claims. A limit or a failure claims no verdict, and never holds.
    pub holds: bool,
    /// Optimal, acceptable, infeasible or unbounded, whatever was claimed.
    pub proves: Option<Status>,
    /// What was shown, or what was missed.
    pub message: String,
    /// f(x).
    pub objective: f64,
    /// How far x or c(x) lies outside its bounds.
    pub constraint_violation: f64,
    /// Whether multipliers, a certificate or a ray were missing, and ours stood in for them.
    pub has_estimates: bool,
    /// Each test that bears on the claim, with the limits of that claim.
    pub measures: Vec<Measure>,
}

/// One test, which is passed if `value` is at most `limit`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measure {
    /// Such as `relative gap`.
    pub name: &'static str,
    /// Never negative, and infinite where a function is undefined.
    pub value: f64,
    /// Infinite for a measure that is only reported.
    pub limit: f64,
    /// The variable or constraint at which it is largest.
    pub place: Option<String>,
}

/// What one kind of evidence shows.
struct Finding {
    proves: Option<Status>,
    message: String,
    criteria: Vec<Criterion>,
}

impl Finding {
    fn new(proves: Option<Status>, message: &str, criteria: &[Criterion]) -> Self {
        Self {
            proves,
            message: message.to_owned(),
            criteria: criteria.to_vec(),
        }
    }
}

/// Of the problem as it is given.
pub(super) fn judge(
    problem: &mut dyn Problem,
    answer: &Answer,
    options: &Options,
) -> Result<Verification> {
    let (evaluations, mut data) = (Cell::default(), Structure::default());
    let mut metered = Metered::new(problem, &evaluations);
    let sign = metered.sign;
    // Without second derivatives, the curvature comes from differences of the gradient.
    let demand = Demand {
        mode: None,
        can_learn: false,
    };
    let (mut problem, _) = Completed::new(&mut metered, &mut data, demand)?;
    answer.check(&data)?;
    let options = approximation::allow_for_noise(std::borrow::Cow::Borrowed(options), &problem);
    let (problem, tolerances) = (&mut problem as &mut dyn Problem, options.tolerances());
    let (no_y, no_z) = (vec![0.0; data.m], vec![0.0; data.n]);
    let residuals = Residuals::at(problem, &data, &answer.x, &no_y, &no_z);
    let mut at = Evaluation::at(problem, &data, &answer.x);
    let crossed = data.crossed_bounds(problem);
    let (finding, has_estimates) = match (answer.status, &crossed) {
        (_, Some(bounds)) => (Finding::new(Some(Status::Infeasible), bounds, &[]), false),
        (Status::Infeasible, _) => (
            infeasibility(problem, &tolerances, &at, answer),
            answer.certificate.is_none(),
        ),
        (Status::Unbounded, _) => {
            at.complete(problem, &no_y, &no_z);
            (
                unboundedness(problem, &tolerances, &at, answer.ray.as_deref()),
                false,
            )
        }
        _ => {
            let signed =
                |values: &Vec<f64>| values.iter().map(|value| sign * value).collect::<Vec<_>>();
            let y = (answer.y.as_ref())
                .map_or_else(|| multipliers::of_rows(&at, &options), |y| Ok(signed(y)))?;
            let z = (answer.z.as_ref()).map_or_else(|| multipliers::of_bounds(&at, &y), signed);
            at.complete(problem, &y, &z);
            (
                optimality(problem, &tolerances, &at, answer.status),
                answer.y.is_none() || answer.z.is_none(),
            )
        }
    };
    let measure = |criterion: &Criterion| Measure {
        name: criterion.name,
        value: criterion.value,
        limit: criterion.limit,
        place: criterion.place.describe(problem),
    };
    Ok(Verification {
        holds: finding.proves == Some(answer.status)
            || (finding.proves, answer.status) == (Some(Status::Optimal), Status::Acceptable),
        proves: finding.proves,
        message: finding.message,
        objective: sign * residuals.objective,
        constraint_violation: residuals.constraint_violation,
        has_estimates,
        measures: finding.criteria.iter().map(measure).collect(),
    })
}

fn optimality(
    problem: &dyn Problem,
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    claim: Status,
) -> Finding {
    let errors = Judge::new(at.data, *tolerances).errors_of(at);
    let proves = match errors.level(tolerances) {
        Level::Optimal => Some(Status::Optimal),
        Level::Acceptable => Some(Status::Acceptable),
        Level::Feasible | Level::Infeasible => None,
    };
    let limits = if claim == Status::Acceptable {
        &tolerances.acceptable
    } else {
        &tolerances.optimal
    };
    let missed = if proves.is_some() {
        &tolerances.optimal
    } else {
        limits
    };
    let misses = Criterion::describe_misses(&errors.criteria(missed), problem);
    let message = misses
        .as_deref()
        .unwrap_or("the first-order conditions hold");
    Finding::new(proves, message, &errors.criteria(limits))
}

/// Without a certificate, the violations are tried as weights, and then the multipliers.
fn infeasibility(
    problem: &mut dyn Problem,
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    answer: &Answer,
) -> Finding {
    let (data, values) = (at.data, &at.candidate.constraints);
    let excess = |j: usize| values[j] - values[j].clamp(data.c_lower[j], data.c_upper[j]);
    let violations: Vec<f64> = (0..data.m).map(excess).collect();
    let mut found = conflict(
        problem,
        tolerances,
        at,
        answer.certificate.as_ref().unwrap_or(&violations),
    );
    if let (Err(_), None, Some(y)) = (found, &answer.certificate, &answer.y) {
        let weight = |(y, violation): (&f64, &f64)| {
            if *violation == 0.0 {
                0.0
            } else {
                y.copysign(*violation)
            }
        };
        let weights: Vec<f64> = y.iter().zip(&violations).map(weight).collect();
        found = conflict(problem, tolerances, at, &weights).or(found);
    }
    let infeasible =
        |message, criterion| Finding::new(Some(Status::Infeasible), message, &[criterion]);
    match found {
        Ok(Conflict::Everywhere(doubt)) => infeasible(
            "no point within the bounds meets the linear constraints",
            doubt,
        ),
        Ok(Conflict::Nearby(slope)) => infeasible("the violation has a local minimum here", slope),
        Err(refusal) => Finding::new(None, refusal, &[]),
    }
}

fn unboundedness(
    problem: &mut dyn Problem,
    tolerances: &Tolerances,
    at: &Evaluation<'_>,
    ray: Option<&[f64]>,
) -> Finding {
    match ray.map_or(Err("the answer has no ray"), |ray| {
        check_ray(problem, tolerances, at, ray)
    }) {
        Ok(criteria) => Finding::new(
            Some(Status::Unbounded),
            "the objective improves forever along the ray",
            &criteria,
        ),
        Err(refusal) => Finding::new(None, refusal, &[]),
    }
}
