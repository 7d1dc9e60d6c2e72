//! Notices that the iteration gets nowhere, as on a program without an optimum.

use super::newton::Iterate;
use crate::linalg::vector::one_norm;

/// The error must fall to this share of its last record within this many steps.
const RECORD_SHARE: f64 = 0.5;
const PATIENCE: usize = 12;

#[derive(Default)]
pub(super) struct Progress {
    record: Option<f64>,
    steps_since: usize,
}

impl Progress {
    /// Call once for each iterate.
    pub fn has_stalled(
        &mut self,
        Iterate {
            point, residuals, ..
        }: Iterate<'_>,
    ) -> bool {
        let products = point.mu() * point.z.len() as f64;
        let error = one_norm(&residuals.items) + one_norm(&residuals.bounds) + products;
        self.steps_since += 1;
        if self
            .record
            .is_none_or(|record| error < RECORD_SHARE * record)
        {
            (self.record, self.steps_since) = (Some(error), 0);
        }
        !error.is_finite() || self.steps_since >= PATIENCE
    }
}
