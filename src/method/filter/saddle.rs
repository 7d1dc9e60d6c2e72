//! A point that meets the first-order conditions may be a saddle or a maximum. This tests for
//! that, leaves such a point, and returns to it if nothing better turns up.

use super::curvature::{find_direction, follow};
use super::inertia::dual_shift;
use super::newton::Shifts;
use super::snapshot::Snapshot;
use super::state::{Ending, State, Taken};
use crate::linalg::vector::{dot, max_norm};
use crate::method::{Status, StepKind};

/// Curvature above −(this) · max(1, |H|) may be the error of an approximate solution.
const CURVATURE_TOLERANCE: f64 = 1e-7;

pub(super) struct Saddles {
    last: Snapshot,
    /// The objective and status of the last point that was left.
    left: Option<(f64, Status)>,
}

impl Saddles {
    pub fn new(state: &State<'_>) -> Self {
        Self {
            last: Snapshot::new(state),
            left: None,
        }
    }

    /// If the converged point is a saddle, finds a lower one along the constraints and leaves it in
    /// `state.trial`.
    pub fn find_exit(&mut self, state: &mut State<'_>, status: Status) -> Option<Taken> {
        let objective = state.point.objective;
        let least_gain = 1e-9 * objective.abs().max(1.0);
        // With dependent constraints a minimiser can show negative curvature for some choice of
        // multipliers. Coming back no lower is the sign of that.
        let has_come_back = self
            .left
            .is_some_and(|(before, _)| objective >= before - least_gain);
        if has_come_back || is_known_minimizer(state) || !state.load_matrix() {
            return None;
        }
        let size = max_norm(&state.newton.hessian);
        (size > 0.0).then_some(())?;
        let shifts = Shifts {
            primal: CURVATURE_TOLERANCE * size.max(1.0),
            dual: if state.newton.shifts.dual > 0.0 {
                dual_shift(state.mu)
            } else {
                0.0
            },
        };
        let curvature = find_direction(state, shifts)?;
        // To second order, the Lagrangian changes as the objective does on the constraints.
        let mu = state.mu;
        let taken = follow(state, curvature, least_gain, |point| {
            point.merit(mu) + dot(&point.y, &point.c)
        })?;
        self.last.take(state);
        self.left = Some((objective, status));
        Some(taken)
    }

    /// Returns to the last point that was left if the attempt ended no better.
    pub fn settle(&self, state: &mut State<'_>, ending: Ending) -> Ending {
        let Some((objective, status)) = self.left else {
            return ending;
        };
        let is_lower = state.point.objective <= objective && state.is_feasible(1e-6);
        match ending.status {
            Status::Optimal | Status::Acceptable if !is_lower => {
                self.last.put_back(state);
                status.into()
            }
            Status::NumericalFailure | Status::Infeasible if !is_lower => {
                self.last.put_back(state);
                let message =
                    "the Lagrangian has negative curvature here, but it led to no better point";
                Ending::because(Status::Acceptable, message)
            }
            _ => ending,
        }
    }
}

/// Whether the curvature needs no test: there is none, no freedom is left, or the last matrix
/// needed no shift and the point has hardly moved since.
fn is_known_minimizer(state: &State<'_>) -> bool {
    let (form, last) = (&state.form, &state.last);
    let was_newton = matches!(
        last.kind,
        StepKind::Line | StepKind::Arc | StepKind::Corrected
    );
    let is_determined = form.rows.len() == form.size() && state.newton.shifts.dual == 0.0;
    let has_hardly_moved =
        last.step_norm * last.primal_step <= 1e-3 * max_norm(&state.point.w).max(1.0);
    form.hessian.is_empty()
        || (was_newton && (is_determined || (last.regularization == 0.0 && has_hardly_moved)))
}
