//! Decides why a run found no optimum, by solving two programs that always have one.
//!
//! Runaway iterates and presolve's findings only raise the suspicion: both depend on tolerances.
//! A verdict needs a certificate or a ray that passes its check.

use super::attempt::{attempt_twice, cautious, errors, is_feasible};
use super::evidence::Program;
use super::form::{Answer, Form};
use super::interior::{Context, Ending};
use super::scaling::Scaling;
use super::settings::Settings;
use super::units;
use crate::error::Result;
use crate::linalg::SparseColumns;
use crate::linalg::vector::max_norm;
use crate::method::Status;

/// The auxiliary programs are solved to this tolerance, whatever the user's.
const TOLERANCE: f64 = 1e-10;
/// An interior point leaves small numbers where a vertex has zeros. Entries below each of these
/// shares of the largest are dropped in turn, so the sparsest evidence that holds is found first.
const CUTOFFS: [f64; 11] = [
    1e-2, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-13, 0.0,
];

pub(super) enum Finding {
    /// With the margin as a share of its terms, and a point of least violation.
    Infeasible {
        certificate: Vec<f64>,
        margin: f64,
        answer: Answer,
    },
    /// With a feasible point.
    Unbounded { ray: Vec<f64>, answer: Answer },
    /// By a limit.
    Stopped(Ending),
    /// Nothing shows that there is no optimum.
    Nothing,
}

pub(super) fn diagnose(
    program: &Program<'_>,
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Finding> {
    let (settings, natural) = (cautious(settings), units::natural(form));
    let (scaled, mut answer) = (natural.applied_to(form), form.origin());
    context
        .monitor
        .note("no optimum so far: minimising the violation");
    let least = solve_auxiliary(&elastic(&scaled), &settings, context)?;
    answer
        .x
        .copy_from_slice(&least.answer.x[..form.costs.len()]);
    natural.undo(&mut answer);
    if is_stopped(&least) {
        return Ok(Finding::Stopped(Ending::new(least.status, answer)));
    }
    // By Farkas's lemma the multipliers prove the violation.
    let weights: Vec<f64> = least.answer.y.iter().map(|y| -y).collect();
    for mut certificate in candidates(&weights, &natural.rows) {
        if let Some(margin) = program.margin_of_infeasibility(&mut certificate, &answer.x) {
            return Ok(Finding::Infeasible {
                certificate: normalized(certificate),
                margin,
                answer,
            });
        }
    }
    if max_norm(&form.costs) == 0.0 {
        return Ok(Finding::Nothing);
    }

    context
        .monitor
        .note("nothing proves the problem infeasible: looking for a ray");
    let steepest = solve_auxiliary(&recession_cone(&scaled), &settings, context)?;
    if is_stopped(&steepest) {
        return Ok(Finding::Stopped(Ending::new(steepest.status, answer)));
    }
    let mut directions = candidates(&steepest.answer.x[..program.sizes().1], &natural.columns);
    match directions.find_map(|mut ray| program.is_ray(&mut ray).then_some(ray)) {
        Some(ray) => anchor(normalized(ray), answer, form, &natural, context),
        None => Ok(Finding::Nothing),
    }
}

/// Gives a ray a feasible point to start from: `answer`, if that is accurate enough.
fn anchor(
    ray: Vec<f64>,
    mut answer: Answer,
    form: &Form,
    natural: &Scaling,
    context: &mut Context<'_, '_>,
) -> Result<Finding> {
    if !is_feasible(
        &errors([form, &natural.applied_to(form)], natural, &answer),
        context.tolerance,
    ) {
        context.monitor.note("looking for a feasible point");
        let costs = vec![0.0; form.costs.len()];
        let found = attempt_twice(
            &Form {
                costs,
                ..form.clone()
            },
            &Settings::default(),
            context,
        )?;
        match found.status {
            Status::NumericalFailure => return Ok(Finding::Nothing),
            _ if is_stopped(&found) => return Ok(Finding::Stopped(found)),
            _ => answer.x = found.answer.x,
        }
    }
    Ok(Finding::Unbounded { ray, answer })
}

/// Even a run that fails may leave evidence that passes its check.
fn solve_auxiliary(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Ending> {
    let tolerance = std::mem::replace(&mut context.tolerance, TOLERANCE);
    let ending = attempt_twice(form, settings, context);
    context.tolerance = tolerance;
    ending
}

fn is_stopped(ending: &Ending) -> bool {
    !ending.status.is_converged() && ending.status != Status::NumericalFailure
}

/// The vector after each of the cutoffs, in the units as given.
fn candidates<'a>(scaled: &'a [f64], factors: &'a [f64]) -> impl Iterator<Item = Vec<f64>> + 'a {
    let largest = max_norm(scaled);
    CUTOFFS.into_iter().map(move |cutoff| {
        let kept = |(entry, factor): (&f64, &f64)| {
            if entry.abs() > cutoff * largest {
                entry * factor
            } else {
                0.0
            }
        };
        scaled.iter().zip(factors).map(kept).collect()
    })
}

/// With 1 as the largest magnitude.
fn normalized(mut vector: Vec<f64>) -> Vec<f64> {
    let largest = max_norm(&vector);
    vector.iter_mut().for_each(|entry| *entry /= largest);
    vector
}

/// Minimise Σ (p + q) subject to Ax + p − q = b, with p, q ≥ 0.
fn elastic(form: &Form) -> Form {
    let (m, n) = form.sizes();
    let added = (0..m).flat_map(|i| [(i, n + 2 * i, 1.0), (i, n + 2 * i + 1, -1.0)]);
    let extended = |values: &[f64], value: f64| [values, &vec![value; 2 * m]].concat();
    Form {
        matrix: SparseColumns::new(m, n + 2 * m, form.matrix.entries().chain(added)),
        right_side: form.right_side.clone(),
        costs: extended(&vec![0.0; n], 1.0),
        constant: 0.0,
        lower: extended(&form.lower, 0.0),
        upper: extended(&form.upper, f64::INFINITY),
    }
}

/// Minimise the slope over the directions in the unit box that no constraint stops.
fn recession_cone(form: &Form) -> Form {
    let open = |bounds: &[f64]| -> Vec<f64> {
        let direction = |bound: &f64| {
            if bound.is_finite() {
                0.0
            } else {
                bound.signum()
            }
        };
        bounds.iter().map(direction).collect()
    };
    let (lower, upper) = (open(&form.lower), open(&form.upper));
    let movable = |j: usize| {
        if lower[j] < upper[j] {
            form.costs[j]
        } else {
            0.0
        }
    };
    let mut costs: Vec<f64> = (0..lower.len()).map(movable).collect();
    // Large costs are left as they are, up to a point, so that they do not hide a small one.
    let largest = max_norm(&costs).max(f64::MIN_POSITIVE);
    let unit = largest.min(1.0).max(1e-4 * largest);
    costs.iter_mut().for_each(|cost| *cost /= unit);
    Form {
        matrix: form.matrix.clone(),
        right_side: vec![0.0; form.right_side.len()],
        costs,
        constant: 0.0,
        lower,
        upper,
    }
}
