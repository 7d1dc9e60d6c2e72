//! Decides why a run found no optimum, by solving two programs that always have one.
//!
//! Runaway iterates and presolve's findings only raise the suspicion: both depend on tolerances.

use super::attempt::{attempt_twice, cautious};
use super::form::{Answer, Form};
use super::interior::{Context, Ending};
use super::scaling::Scaling;
use super::settings::Settings;
use crate::error::Result;
use crate::linalg::SparseColumns;
use crate::linalg::vector::{dot, max_norm};
use crate::method::Status;

/// A least violation or a slope counts from this size, relative to the terms that it comes from.
const SIGNIFICANT: f64 = 1e-7;
/// The auxiliary programs are solved to this tolerance, whatever the user's.
const TOLERANCE: f64 = 1e-9;

/// Infeasible, unbounded or stopped by a limit; `None` if nothing shows that there is no optimum.
pub(super) fn diagnose(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
) -> Result<Option<Ending>> {
    let (settings, tolerance) = (cautious(settings), context.tolerance);
    let (mut scaled, scaling) = (form.clone(), Scaling::least_squares(&form.matrix));
    scaling.apply(&mut scaled);
    let mut answer = form.origin();
    context.tolerance = TOLERANCE;
    let status = classify(&scaled, &settings, context, &mut answer)?;
    context.tolerance = tolerance;
    scaling.undo(&mut answer);
    let message = match status {
        Some(Status::Infeasible) => {
            Some("no point is feasible: x minimises a weighted sum of violations")
        }
        Some(Status::Unbounded) => {
            Some("x is feasible, and the objective improves forever along a ray")
        }
        _ => None,
    };
    let message = message.map(str::to_owned);
    Ok(status.map(|status| Ending {
        message,
        ..Ending::new(status, answer)
    }))
}

/// Leaves the point of least violation in `answer`.
fn classify(
    form: &Form,
    settings: &Settings,
    context: &mut Context<'_, '_>,
    answer: &mut Answer,
) -> Result<Option<Status>> {
    let limit = |status: Status| Some(status).filter(|&status| status != Status::NumericalFailure);
    let n = form.costs.len();
    context
        .monitor
        .note("no optimum so far: minimising the violation");
    let least = attempt_twice(&elastic(form), settings, context)?;
    answer.x.copy_from_slice(&least.answer.x[..n]);
    if !least.status.is_converged() {
        return Ok(limit(least.status));
    }
    // By Farkas's lemma the multipliers prove the violation. Only the rows that they weigh have
    // a say in whether it is more than an error in the data.
    let violation: f64 = least.answer.x[n..].iter().sum();
    let sides = form.right_side.iter().zip(&least.answer.y);
    let size = sides.fold(0.0_f64, |most, (side, y)| most.max((side * y).abs()));
    let slack = if least.status == Status::Optimal {
        1.0
    } else {
        10.0
    };
    if violation > slack * SIGNIFICANT * (1.0 + 0.01 * size) {
        return Ok(Some(Status::Infeasible));
    }
    if max_norm(&form.costs) == 0.0 {
        return Ok(None);
    }
    context
        .monitor
        .note("the problem is feasible: looking for a ray");
    let cone = recession_cone(form);
    let ray = attempt_twice(&cone, settings, context)?;
    if !ray.status.is_converged() {
        return Ok(limit(ray.status));
    }
    let (x, y) = (&ray.answer.x, &ray.answer.y);
    // What the errors in Ax = 0 could buy is no descent.
    let doubt: f64 = cone
        .residual(x)
        .iter()
        .zip(y)
        .map(|(r, y)| (r * y).abs())
        .sum();
    let descends = -dot(&cone.costs, x) > slack * SIGNIFICANT + 10.0 * doubt;
    Ok(descends.then_some(Status::Unbounded))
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
