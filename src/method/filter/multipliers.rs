//! Estimates of the multipliers, for a start and for when Newton's own have gone astray.

use super::iterate::{Iterate, Step};
use super::kkt::{Accuracy, Kkt, Regularization};
use crate::linalg::vector::max_norm;
use crate::problem::Layout;

/// λ_max of section 3.6: a larger estimate is discarded or cut.
const LARGEST_ESTIMATE: f64 = 1e3;
/// With dependent rows, this δc picks the solution of least norm.
const LEAST_NORM_REGULARIZATION: f64 = 1e-8;

/// Sets y to the least-squares solution of ∇f + Jᵀy − z = 0, equation (36), or to 0 if that is
/// large. The solve overwrites `step`.
pub(super) fn estimate(layout: &Layout, kkt: &mut Kkt, iterate: &mut Iterate, step: &mut Step) {
    iterate.point.y.fill(0.0);
    iterate.refresh(layout);
    let rows = layout.rows.len();
    if rows == 0 || rows >= layout.size() || max_norm(&iterate.dual_residual) == 0.0 {
        return;
    }
    kkt.load_jacobian_alone(layout, &iterate.point);
    kkt.residual.clear();
    kkt.residual.w.copy_from_slice(&iterate.dual_residual);
    let mut factor =
        |dual: f64| kkt.has_right_inertia(layout, Regularization { primal: 1.0, dual });
    if (factor(0.0) || factor(LEAST_NORM_REGULARIZATION))
        && kkt.solve(layout, &iterate.point, Accuracy::Rough, step)
        && max_norm(&step.y) <= LARGEST_ESTIMATE
    {
        iterate.point.y.copy_from_slice(&step.y);
        iterate.refresh(layout);
    }
}

/// Puts z on the central path, and estimates y.
pub(super) fn reset(
    layout: &Layout,
    kkt: &mut Kkt,
    iterate: &mut Iterate,
    step: &mut Step,
    mu: f64,
) {
    for (z, bound_slack) in iterate.point.z.iter_mut().zip(&iterate.point.bound_slacks) {
        *z = (mu / bound_slack).min(LARGEST_ESTIMATE);
    }
    estimate(layout, kkt, iterate, step);
}
