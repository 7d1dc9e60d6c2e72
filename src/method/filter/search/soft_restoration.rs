//! Soft restoration (section 3.3): where rounding hides the change of the merit, takes the full step
//! if that lowers the optimality error.

use super::super::iterate::{Lengths, Point};
use super::line::Line;
use crate::linalg::vector::one_norm;
use crate::problem::{Layout, StandardForm};

/// The share of the error that the step may leave. Shorter steps could still pass, so it is far below
/// the paper's κ_F.
const SHARE: f64 = 0.5;

pub(super) struct SoftRestoration {
    dual_residual: Vec<f64>,
}

impl SoftRestoration {
    pub fn new(layout: &Layout) -> Self {
        Self {
            dual_residual: vec![0.0; layout.size()],
        }
    }

    /// The step's lengths, if it leaves little enough of the error.
    pub fn attempt(
        &mut self,
        form: &mut StandardForm<'_>,
        line: &Line<'_>,
        trial: &mut Point,
    ) -> Option<Lengths> {
        let lengths = Lengths::both(line.longest.primal.min(line.longest.dual));
        if !(trial.move_from(form, line.from, lengths, line.step) && trial.differentiate(form)) {
            return None;
        }
        trial.dual_residual(form, &mut self.dual_residual);
        let error = |point: &Point, dual: &[f64]| {
            let pairs = point.bound_slacks.iter().zip(&point.z);
            let complementarity =
                pairs.map(|(bound_slack, z)| (bound_slack * z - line.barrier.mu).abs());
            one_norm(dual) + point.violation + complementarity.sum::<f64>()
        };
        let before = error(line.from, line.dual_residual);
        (error(trial, &self.dual_residual) <= SHARE * before).then_some(lengths)
    }
}
