//! Shows an iterate to the judge, in the user's variables and units.

use super::form::{Form, origin};
use super::newton::{Iterate, Newton};
use super::point::{Bound, Point};
use crate::linalg::vector::{all_finite, dot, larger};
use crate::method::Status;
use crate::method::outcome::Stop;
use crate::method::proposal::{self, LARGEST_GRADIENT, NewtonStep, UNSEEN_SIZE};
use crate::method::record::{Record, Standing};
use crate::verdict::{Candidate, Level};

/// Fills in what the form leaves out. Returns the largest product of a bound's slack and multiplier
/// that Ipopt's test allows, in the form's units.
pub(super) fn begin(form: &Form, record: &mut Record<'_>) -> f64 {
    record.candidate.x = origin(record.data());
    let costs = form.costs.iter().zip(&form.units);
    let steepest = costs.fold(0.0, |most, (cost, unit)| larger(most, cost.abs() / unit));
    let limits = &record.tolerances().optimal;
    let unit = larger(1.0 / form.objective_unit, steepest / LARGEST_GRADIENT);
    (limits.tolerance * unit).min(proposal::largest_complementarity(limits) / form.objective_unit)
}

/// Writes x within its bounds, and y and z times `sign`.
pub(super) fn show_point(
    form: &Form,
    bounds: &[Bound],
    point: &Point,
    sign: f64,
    shown: &mut Candidate,
) {
    let (n, unit) = (form.n(), sign * form.objective_unit);
    for (item, &i) in form.variables.iter().enumerate() {
        let inside = point.xy[item].clamp(form.lower[item], form.upper[item]);
        (shown.x[i as usize], shown.z[i as usize]) = (inside * form.units[item], 0.0);
    }
    for (item, &j) in (n..).zip(&form.rows) {
        shown.y[j as usize] = unit * point.xy[item] / form.units[item];
    }
    for (bound, z) in bounds
        .iter()
        .zip(&point.z)
        .take_while(|(bound, _)| bound.index < n)
    {
        shown.z[form.variables[bound.index] as usize] +=
            unit * bound.sign * z / form.units[bound.index];
    }
}

/// Offers the record a point that is within its bounds, if its rows hold. True if the run may stop.
pub(super) fn propose(at: Iterate<'_>, newton: &mut Newton<'_>, record: &mut Record<'_>) -> bool {
    let (form, n, tolerances) = (at.form, at.form.n(), *record.tolerances());
    let (point, units) = (&mut record.candidate, &form.units);
    show_point(form, at.bounds, at.point, 1.0, point);
    point.objective = at.residuals.objective(form) * form.objective_unit;
    for (item, &i) in form.variables.iter().enumerate() {
        point.gradient[i as usize] =
            at.residuals.gradient[item] * form.objective_unit / units[item];
    }
    for (row, &j) in form.rows.iter().enumerate() {
        point.constraints[j as usize] =
            at.residuals.values[n + row] * units[n + row] + form.offsets[row];
    }
    let variable = |item: usize| form.variables[item] as usize;
    let jacobian = (form.matrix.iter()).map(|(row, i, value)| {
        (
            form.rows[row - n] as usize,
            variable(i),
            value * units[row] / units[i],
        )
    });
    if !record
        .judge
        .violation(point, jacobian.clone())
        .meets(&tolerances.acceptable)
    {
        return false;
    }
    let diagonal = form
        .diagonal
        .iter()
        .enumerate()
        .map(|(i, &value)| (i, i, value));
    let hessian = (diagonal.chain(form.quadratic.iter())).map(|(i, k, value)| {
        (
            variable(i),
            variable(k),
            value * form.objective_unit / (units[i] * units[k]),
        )
    });
    let mut errors = record.judge.errors(point, jacobian, hessian);
    if errors.level(&tolerances) <= Level::Acceptable && !errors.is_stationary_to_rounding {
        errors.newton_step =
            newton_step(at, newton).map_or(f64::INFINITY, |step| step.relative_size(&errors));
    }
    let standing = Standing::judged(point.objective, errors, &tolerances);
    let may_stop =
        standing.level == Level::Optimal && proposal::has_closed_gap(&errors, &tolerances.optimal);
    record.offer(if may_stop {
        standing.preferred()
    } else {
        standing
    });
    may_stop || record.acceptable_run.is_completed_by(&standing)
}

/// From the factors of the last iterate, if there was one.
fn newton_step(at: Iterate<'_>, newton: &mut Newton<'_>) -> Option<NewtonStep> {
    let (form, n) = (at.form, at.form.n());
    if newton.solver.work.factorizations == 0 {
        return None;
    }
    let (residuals, step) = (&at.residuals.items[..n], &mut newton.work);
    step[..n].copy_from_slice(residuals);
    step[n..].fill(0.0);
    newton.solver.solve_to(step, f64::INFINITY);
    let size = |i: usize| {
        larger(
            UNSEEN_SIZE * (1.0 / form.units[i]).min(1.0),
            at.point.xy[i].abs(),
        )
    };
    all_finite(step).then(|| NewtonStep {
        length: (0..n).map(|i| step[i].abs() / size(i)).fold(0.0, larger),
        gain: dot(residuals, &step[..n]).abs() * form.objective_unit,
        is_damped: true,
    })
}

/// Leaves the record the last point, of which nothing is claimed.
pub(super) fn cut_short(at: Iterate<'_>, status: Status, record: &mut Record<'_>) -> Stop {
    show_point(at.form, at.bounds, at.point, 1.0, &mut record.candidate);
    record.offer_last(Standing::NONE, status == Status::Interrupted);
    Stop::Limit(status)
}
