//! A point that meets the first-order conditions may be a saddle or a maximum. This tests for
//! that, leaves such a point, and returns to it if nothing better turns up.

use super::super::ending::Ending;
use super::super::iterate::{Iterate, Snapshot, Step, Taken};
use super::super::kkt::{Kkt, NegativeCurvature, Shifts, dual_shift};
use super::super::switches::Safeguard;
use crate::linalg::vector::{dot, max_norm};
use crate::method::{Status, StepKind};
use crate::problem::{Layout, StandardForm};

/// Curvature above −(this) · max(1, |H|) may be the error of an approximate solution.
const CURVATURE_TOLERANCE: f64 = 1e-7;
/// A way down must gain this share of max(1, |f|).
const LEAST_GAIN: f64 = 1e-9;
/// The way down may lead to other bounds, so μ rises to this share of the gain, up to this limit.
const BARRIER_SHARE: f64 = 1e-3;
const LARGEST_BARRIER: f64 = 0.1;
/// A lower point counts only up to this violation.
const NEARLY_FEASIBLE: f64 = 1e-6;
/// After a step of this share of the point, the last matrix still tells the curvature.
const SHORT_STEP: f64 = 1e-3;

pub(crate) struct Saddles {
    last: Snapshot,
    /// The objective in the user's units, and the status, of the last point that was left.
    left: Option<(f64, Status)>,
}

impl Saddles {
    pub fn new(layout: &Layout) -> Self {
        Self {
            last: Snapshot::new(layout),
            left: None,
        }
    }

    pub fn reset(&mut self) {
        self.left = None;
    }

    /// If the converged point is a saddle, finds a lower one along the constraints and leaves it in
    /// `iterate.trial`. Returns the step there, and the μ to go on with.
    pub fn find_exit(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &mut Step,
        (status, mu): (Status, f64),
    ) -> Option<(Taken, f64)> {
        let objective = iterate.point.objective;
        let least_gain = LEAST_GAIN * objective.abs().max(1.0);
        // With dependent constraints a minimiser can show negative curvature for some choice of
        // multipliers. Coming back no lower is the sign of that.
        let has_come_back = (self.left)
            .is_some_and(|(before, _)| objective >= before * form.objective_scale - least_gain);
        let is_degenerate = kkt.shifts.dual > 0.0;
        if has_come_back
            || is_known_minimizer(form, iterate, is_degenerate)
            || !kkt.load_at(form, &iterate.point)
        {
            return None;
        }
        let size = kkt.hessian.largest_entry();
        (size > 0.0).then_some(())?;
        let shifts = Shifts {
            primal: CURVATURE_TOLERANCE * size.max(1.0),
            dual: if is_degenerate { dual_shift(mu) } else { 0.0 },
        };
        let curvature = NegativeCurvature::find(form, kkt, &iterate.point, shifts, step)?;
        // To second order, the Lagrangian changes as the objective does on the constraints.
        let taken = curvature.follow(form, iterate, step, least_gain, |point| {
            point.merit(mu) + dot(&point.y, &point.c)
        })?;
        Safeguard::Saddle.acts().then_some(())?;
        self.last.take(form, &iterate.point);
        self.left = Some((objective / form.objective_scale, status));
        let gain = (objective - iterate.trial.objective).abs();
        let raised = BARRIER_SHARE * gain / form.bounds.len().max(1) as f64;
        Some((taken, raised.min(LARGEST_BARRIER).max(mu)))
    }

    /// Returns to the last point that was left if the attempt ended no better.
    pub fn settle(
        &self,
        form: &mut StandardForm<'_>,
        iterate: &mut Iterate,
        ending: Ending,
    ) -> Ending {
        let Some((objective, status)) = self.left else {
            return ending;
        };
        if iterate.point.objective <= objective * form.objective_scale
            && iterate.point.is_feasible(form, NEARLY_FEASIBLE)
        {
            return ending;
        }
        let settled = match ending.status {
            Status::Optimal | Status::Acceptable => status.into(),
            Status::NumericalFailure | Status::Infeasible => Ending::because(
                Status::Acceptable,
                "the Lagrangian has negative curvature here, but it led to no better point",
            ),
            _ => return ending,
        };
        self.last.put_back(form, iterate);
        settled
    }
}

/// Whether the curvature needs no test: there is none, no freedom is left, or the last matrix
/// needed no shift and the point has hardly moved since.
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
        || (was_newton && (is_determined || (last.shift == 0.0 && has_hardly_moved)))
}
