//! If the steps stay short while μ is far below the optimality error, the iterates have reached
//! bounds too early, and only the barrier can push them off.

use super::super::iterate::Iterate;
use super::super::switches::Safeguard;
use crate::method::StepKind;

/// This many steps in a row below this length make a jam.
const RUN: usize = 5;
const LENGTH: f64 = 0.1;
/// μ is to blame below the first share of the error, and is raised to the second.
const GUILTY_SHARE: f64 = 1e-4;
const NEW_SHARE: f64 = 1e-2;

#[derive(Default)]
pub(crate) struct Jam {
    run: usize,
}

impl Jam {
    pub fn reset(&mut self) {
        self.run = 0;
    }

    /// A larger μ, if one is needed. Call once for each iterate.
    pub fn larger_barrier(&mut self, iterate: &Iterate, mu: f64) -> Option<f64> {
        let last = iterate.last.taken;
        if last.kind != StepKind::Watchdog {
            let is_short = last.lengths.primal < LENGTH;
            self.run = if is_short { self.run + 1 } else { 0 };
        }
        (self.run >= RUN && !iterate.point.z.is_empty()).then_some(())?;
        let error = iterate.error(0.0).min(1.0);
        (mu < GUILTY_SHARE * error && Safeguard::Jam.acts()).then_some(())?;
        self.reset();
        Some(NEW_SHARE * error)
    }
}
