//! The judge's word on an answer in the user's variables.
//!
//! Each new variable gets the value that it stands for, and each new row the multiplier of the chain
//! rule. So the residuals are those of the model as written, without its dense derivatives.

use super::adjoints::Weights;
use super::extended::Extended;
use super::padded;
use super::subgradients::{self, Known};
use crate::error::Result;
use crate::linalg::vector::{all_finite, max_norm};
use crate::problem::{Problem, Structure};
use crate::solve::verification;
use crate::solve::{Answer, Options, Status, Verification};

/// The new variables' part of a ray is their slope out to this distance, where x no longer counts.
const FAR: f64 = 1e20;
/// One search is enough unless several norms at their apex can stand in for each other.
const MOST_SEARCHES: usize = 20;

/// Through the reformulation if the problem has one, and else as it is given.
pub(in crate::solve) fn verify(
    problem: &mut dyn Problem,
    answer: &Answer,
    options: &Options,
) -> Result<Verification> {
    let Some(mut extended) = Extended::of(problem)? else {
        return verification::judge(problem, answer, options);
    };
    let [x_lower, x_upper] = extended.frame.x_bounds.clone();
    answer.check(&Structure {
        n: extended.n,
        m: extended.m,
        x_lower,
        x_upper,
        ..Structure::default()
    })?;
    let mut found = judge(&mut extended, answer, None, options)?;
    if !found.holds && extended.has_kinks() {
        found = judge_with_subgradients(&mut extended, answer, options)?.unwrap_or(found);
    }
    drop(extended);
    // A ray or a certificate may have come from the model as written, and curve in the other. And
    // only the Hessian as written can excuse a residual that a chain has magnified.
    if !found.holds && answer.status.is_claim() && fits_as_written(problem) {
        let written = verification::judge(problem, answer, options)?;
        if written.holds {
            return Ok(written);
        }
    }
    Ok(found)
}

pub(super) fn fits_as_written(problem: &dyn Problem) -> bool {
    (problem.expressions()).is_none_or(|expressions| expressions.plan_derivatives(true).is_ok())
}

/// `None` if the search for them fails, or has nothing to start from.
fn judge_with_subgradients(
    extended: &mut Extended<'_>,
    answer: &Answer,
    options: &Options,
) -> Result<Option<Verification>> {
    let known = match (answer.status, answer.certificate.as_deref()) {
        (Status::Infeasible, y @ Some(_)) => Known {
            objective: 0.0,
            y,
            z: None,
        },
        (Status::Infeasible | Status::Unbounded, _) => return Ok(None),
        _ => Known {
            objective: 1.0,
            y: answer.y.as_deref(),
            z: answer.z.as_deref(),
        },
    };
    let point = extended.point(&answer.x);
    let (mut found, mut planes) = (None, None);
    let searches = if extended.cones.is_empty() {
        1
    } else {
        MOST_SEARCHES
    };
    for _ in 0..searches {
        let search = subgradients::search(extended, &point, known, planes, options);
        let Some(search) = search.filter(|it| all_finite(&it.y) && all_finite(&it.z)) else {
            break;
        };
        let mut completed = answer.clone();
        (completed.y).get_or_insert_with(|| search.y[..extended.m].to_vec());
        (completed.z).get_or_insert_with(|| search.z[..extended.n].to_vec());
        let last = found.insert(judge(extended, &completed, Some(&search.y), options)?);
        last.has_estimates = answer.y.is_none() || answer.z.is_none();
        if last.holds {
            break;
        }
        planes = extended.planes.take();
    }
    Ok(found)
}

/// `guide` has a weight for each row of the extended problem, which chooses the subgradients.
pub(super) fn judge(
    extended: &mut Extended<'_>,
    answer: &Answer,
    guide: Option<&[f64]>,
    options: &Options,
) -> Result<Verification> {
    let mut point = extended.point(&answer.x);
    let ray = (answer.ray.as_deref()).map(|ray| extended_ray(extended, &point, ray));
    // Where an inner expression is undefined its row is too, and the judge names that.
    point
        .iter_mut()
        .filter(|value| !value.is_finite())
        .for_each(|value| *value = 0.0);
    let no_rows = vec![0.0; extended.m];
    let mut of_all_rows = |objective: f64, y: &[f64]| {
        let y = extended.multipliers(
            &point,
            Weights {
                objective,
                y,
                guide,
            },
        );
        all_finite(&y).then_some(y)
    };
    // Each call sets the planes of the cones, so the one that matters comes last.
    let y = of_all_rows(1.0, answer.y.as_deref().unwrap_or(&no_rows));
    let certificate = (answer.certificate.as_deref())
        .filter(|_| answer.status == Status::Infeasible)
        .and_then(|weights| of_all_rows(0.0, weights));
    let mut whole = Answer::new(answer.status, point);
    whole.y = y.filter(|_| answer.y.is_some() || extended.m == 0);
    whole.z = (answer.z.as_deref()).map(|z| padded(z, whole.x.len()));
    (whole.ray, whole.certificate) = (ray.filter(|ray| all_finite(ray)), certificate);
    verification::judge(extended, &whole, options)
}

fn extended_ray(extended: &mut Extended<'_>, point: &[f64], ray: &[f64]) -> Vec<f64> {
    // A ray that is this long already is a chord, whose end is judged.
    let length = (FAR / max_norm(ray)).max(1.0);
    let far: Vec<_> = point.iter().zip(ray).map(|(x, d)| x + length * d).collect();
    let mut whole = extended.point(&far);
    (whole.iter_mut().zip(point)).for_each(|(far, near)| *far = (*far - near) / length);
    whole[..ray.len()].copy_from_slice(ray);
    whole
}
