//! Estimates of the multipliers, for a start and for when Newton's own have gone astray.

use super::newton::{Accuracy, Shifts};
use super::state::State;
use crate::linalg::vector::max_norm;

/// A larger estimate is discarded or cut.
const LARGEST_ESTIMATE: f64 = 1e3;

/// Sets y to the least-squares solution of ∇f + Jᵀy − z = 0, or to 0 if that is large.
pub(super) fn estimate(state: &mut State<'_>) {
    state.point.y.fill(0.0);
    state.refresh();
    let rows = state.form.rows.len();
    if rows == 0 || rows >= state.form.size() || max_norm(&state.dual_residual) == 0.0 {
        return;
    }
    state.newton.clear_hessian(&state.form);
    state.newton.load(&state.form, &state.point);
    state.newton.barrier_curvature.fill(0.0);
    state.residual.clear();
    state.residual.w.copy_from_slice(&state.dual_residual);
    // With dependent rows, the shift picks the solution of least norm.
    let mut factor = |dual: f64| {
        state
            .newton
            .has_right_inertia(&state.form, Shifts { primal: 1.0, dual })
    };
    if !(factor(0.0) || factor(1e-8)) {
        return;
    }

    if state.solve_for_spare(Accuracy::Rough) && max_norm(&state.spare.y) <= LARGEST_ESTIMATE {
        state.point.y.copy_from_slice(&state.spare.y);
        state.refresh();
    }
}

/// Puts z on the central path, and estimates y.
pub(super) fn reset(state: &mut State<'_>) {
    for (z, gap) in state.point.z.iter_mut().zip(&state.point.gaps) {
        *z = (state.mu / gap).min(LARGEST_ESTIMATE);
    }
    estimate(state);
}

/// Nearly dependent rows can give y a huge part that Jᵀ all but cancels. It still enters the
/// Hessian, whose shift then stalls the steps. A new estimate is kept if it fits as well.
pub(super) fn repair_if_inflated(state: &mut State<'_>) -> bool {
    if state.last.regularization <= 100.0
        || max_norm(&state.point.y) <= 1e4
        || !state.last.number.is_multiple_of(3)
    {
        return false;
    }
    // The step has been taken, so its buffer is free.
    state.step.y.copy_from_slice(&state.point.y);
    let before = max_norm(&state.dual_residual);
    estimate(state);
    let is_kept = max_norm(&state.dual_residual) <= before;
    if !is_kept {
        state.point.y.copy_from_slice(&state.step.y);
        state.refresh();
    }
    is_kept
}
