//! Shows an iterate to the observer, in the user's units.

use super::iterate::Iterate;
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::{Iteration, Status};
use crate::problem::StandardForm;

/// Returns the status to stop with at a limit.
pub(super) fn report(
    form: &mut StandardForm<'_>,
    iterate: &Iterate,
    mu: f64,
    monitor: &mut Monitor<'_>,
) -> Option<Status> {
    if !monitor.is_observed() {
        return monitor.limit(iterate.number);
    }
    let (point, last) = (&iterate.point, &iterate.last);
    form.show(&point.w, &point.y, &point.z, monitor.objective_sign());
    monitor.report(Iteration {
        number: iterate.number,
        objective: point.objective / form.objective_scale,
        primal_infeasibility: point.user_violation(form),
        dual_infeasibility: max_norm(&iterate.dual_residual),
        barrier: if form.bounds.is_empty() { 0.0 } else { mu },
        step_norm: last.norm,
        regularization: last.regularization,
        primal_step: last.taken.lengths.primal,
        dual_step: last.taken.lengths.dual,
        trials: last.taken.trials,
        kind: last.taken.kind,
        x: &form.x,
        y: &form.by_constraint,
        z: &form.by_variable,
    })
}
