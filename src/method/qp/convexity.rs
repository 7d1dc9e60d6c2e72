//! Whether Q is positive semidefinite. Each test is on Q with a unit diagonal, so units play no part.

use super::form::Form;
use crate::linalg::SymmetricSolver;

/// An eigenvalue this far below zero is the rounding of a singular matrix.
const SLACK: f64 = 1e-10;
/// A row with this on its diagonal takes no part in the variables' pivots.
const DETACHED: f64 = -1e60;

#[derive(PartialEq)]
pub(super) enum Convexity {
    Certain,
    Refuted,
    /// It takes a factorisation to tell.
    Open,
}

/// One pass over Q: a dominant diagonal proves it, and a minor of order 1 or 2 may refute it.
pub(super) fn at_a_glance(form: &Form) -> Convexity {
    let diagonal = &form.diagonal;
    if !diagonal.iter().all(|&curvature| curvature >= 0.0) {
        return Convexity::Refuted;
    }
    let mut sums = vec![0.0; diagonal.len()];
    for (i, k, value) in form.quadratic.iter() {
        if value * value > (1.0 + SLACK) * diagonal[i] * diagonal[k] {
            return Convexity::Refuted;
        }
        sums[i] += value.abs();
        sums[k] += value.abs();
    }
    if (sums.iter().zip(diagonal)).all(|(sum, curvature)| *sum <= (1.0 + SLACK) * curvature) {
        Convexity::Certain
    } else {
        Convexity::Open
    }
}

/// Factorises Q within the loaded Newton matrix, which saves an analysis of its own.
pub(super) fn by_factorization(form: &Form, solver: &mut SymmetricSolver) -> bool {
    let raised = |&curvature: &f64| {
        if curvature > 0.0 {
            (1.0 + SLACK) * curvature
        } else {
            1.0
        }
    };
    let mut diagonal: Vec<f64> = form.diagonal.iter().map(raised).collect();
    diagonal.resize(form.items(), DETACHED);
    let inertia = solver.factor_within(&diagonal, form.rows.len());
    (inertia.negative, inertia.zero) == (form.rows.len(), 0)
}
