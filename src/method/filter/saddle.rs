//! A point that meets the first-order conditions may be a saddle or a maximum. This tests for
//! that, and finds the way down. The record keeps the point in case nothing better turns up.

use super::iterate::{Iterate, Step, Taken};
use super::kkt::{Kkt, NegativeCurvature, Regularization, dual_regularization};
use super::switches::Safeguard;
use crate::linalg::vector::{dot, max_norm};
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};

/// Curvature above −(this) · max(1, |H|) may be the error of an approximate solution.
const CURVATURE_TOLERANCE: f64 = 1e-7;
/// A way down must gain this share of max(1, |f|).
const LEAST_GAIN: f64 = 1e-9;
/// The way down may lead to other bounds, so μ rises to this share of the gain, up to this limit.
const BARRIER_SHARE: f64 = 1e-3;
const LARGEST_BARRIER: f64 = 0.1;
/// After a step of this share of the point, the last matrix still tells the curvature.
const SHORT_STEP: f64 = 1e-3;

/// To explore costs a gradient for each variable. That is spent on a point that the run has reached
/// with at most this many moves, and on any in a problem with at most this many variables.
const FEW_SECANTS: usize = 3;
const FEW_VARIABLES: usize = 8;
/// Two values are the same if they agree to this share, which allows for the error of differences.
const SAME_VALUE: f64 = 1e-5;

#[derive(Default)]
pub(crate) struct Saddles {
    /// The objective of the last point that was left, in the user's units.
    left: Option<f64>,
}

impl Saddles {
    /// If the converged point is a saddle, finds a lower one along the constraints and leaves it in
    /// `iterate.trial`. Returns the step there, and the μ to go on with.
    pub fn find_exit(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &mut Step,
        mu: f64,
    ) -> Option<(Taken, f64)> {
        let objective = iterate.point.objective;
        let least_gain = LEAST_GAIN * objective.abs().max(1.0);
        // With dependent constraints a minimiser can show negative curvature for some choice of
        // multipliers. Coming back no lower is the sign of that.
        let has_come_back = (self.left)
            .is_some_and(|before| objective >= before * form.objective_scale - least_gain);
        let is_degenerate = kkt.has_dependent_rows();
        let is_cheap = |secants| secants <= FEW_SECANTS || form.variables.len() <= FEW_VARIABLES;
        let is_blind = !has_come_back
            && kkt.hessian.secant_count().is_some_and(is_cheap)
            && has_kept_symmetry(form, iterate);
        if is_blind && !kkt.hessian.stop_learning(form) {
            kkt.hessian.explore(form, iterate, step);
        }
        if has_come_back
            || (!is_blind && is_known_minimizer(form, iterate, is_degenerate))
            || !kkt.load_at(form, &iterate.point)
        {
            return None;
        }
        let size = kkt.hessian.largest_entry();
        if size == 0.0 {
            return None;
        }
        let regularization = Regularization {
            primal: CURVATURE_TOLERANCE * size.max(1.0),
            dual: if is_degenerate {
                dual_regularization(mu)
            } else {
                0.0
            },
        };
        let curvature = NegativeCurvature::find(form, kkt, &iterate.point, regularization, step)?;
        // To second order, the Lagrangian changes as the objective does on the constraints.
        let taken = curvature.follow(form, iterate, step, least_gain, |point| {
            point.merit(mu) + dot(&point.y, &point.c)
        })?;
        if !Safeguard::Saddle.acts() {
            return None;
        }
        self.left = Some(objective / form.objective_scale);
        let gain = (objective - iterate.trial.objective).abs();
        let raised = BARRIER_SHARE * gain / form.bounds.len().max(1) as f64;
        Some((taken, raised.min(LARGEST_BARRIER).max(mu)))
    }
}

/// Whether a variable off its bounds is still at its start, or two that began equal still are. No
/// step has then gone in some direction, and a quasi-Newton model knows nothing of it.
fn has_kept_symmetry(form: &StandardForm<'_>, iterate: &Iterate) -> bool {
    let (point, n) = (&iterate.point, form.variables.len());
    let mut is_held = vec![false; form.size()];
    for ((bound, slack), z) in form.bounds.iter().zip(&point.bound_slacks).zip(&point.z) {
        is_held[bound.index as usize] |= slack < z;
    }
    let equalities = form.rows.len() - form.inequality_slacks().count();
    if max_norm(&point.gradient) == 0.0 && equalities > 0 {
        // Any solution of a system of equations will do.
        return false;
    }
    let start_and_end = |k: usize| {
        (
            form.data.start[form.variables[k] as usize],
            point.w[k] * form.variable_scales[k],
        )
    };
    let mut paths: Vec<_> = (0..n).filter(|&k| !is_held[k]).map(start_and_end).collect();
    paths.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let is_same =
        |a: f64, b: f64| (a - b).abs() <= SAME_VALUE * if a == 0.0 { 1.0 } else { a.abs() };
    paths.len() > equalities
        && (paths.iter().any(|path| is_same(path.0, path.1))
            || paths
                .windows(2)
                .any(|two| two[0].0 == two[1].0 && is_same(two[0].1, two[1].1)))
}

/// Whether the curvature needs no test: there is none, no freedom is left, or the last matrix
/// needed no regularisation and the point has hardly moved since.
fn is_known_minimizer(layout: &Layout, iterate: &Iterate, is_degenerate: bool) -> bool {
    let last = &iterate.last;
    let was_newton = matches!(
        last.taken.kind,
        StepKind::Line | StepKind::Arc | StepKind::Corrected
    );
    let is_determined = layout.rows.len() == layout.size() && !is_degenerate;
    let has_hardly_moved =
        last.norm * last.taken.lengths.primal <= SHORT_STEP * max_norm(&iterate.point.w).max(1.0);
    layout.hessian.is_empty()
        || (was_newton && (is_determined || (last.regularization == 0.0 && has_hardly_moved)))
}
