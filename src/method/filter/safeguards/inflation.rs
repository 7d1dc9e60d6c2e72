//! Nearly dependent rows can give y a huge part that Jᵀ all but cancels. It still enters the
//! Hessian, whose regularisation then stalls the steps.

use super::super::iterate::{Iterate, Step};
use super::super::kkt::Kkt;
use super::super::multipliers;
use super::super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::problem::Layout;

/// A regularisation and a multiplier above these raise the suspicion.
const LARGE_REGULARIZATION: f64 = 100.0;
const LARGE_MULTIPLIER: f64 = 1e4;
/// An estimate costs a factorisation, so it is made only once in this many iterations.
const PERIOD: usize = 3;

pub(crate) struct Inflation {
    old: Vec<f64>,
}

impl Inflation {
    pub fn new(layout: &Layout) -> Self {
        Self {
            old: Vec::with_capacity(layout.rows.len()),
        }
    }

    /// Replaces y by a new estimate, if that fits as well. The solve overwrites `step`.
    pub fn repair(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &mut Step,
    ) -> bool {
        let is_suspect = iterate.last.regularization > LARGE_REGULARIZATION
            && max_norm(&iterate.point.y) > LARGE_MULTIPLIER
            && iterate.number.is_multiple_of(PERIOD);
        if !(is_suspect && Safeguard::InflatedMultipliers.acts()) {
            return false;
        }
        self.old.clone_from(&iterate.point.y);
        let before = max_norm(&iterate.dual_residual);
        multipliers::estimate(layout, kkt, iterate, step);
        let is_kept = max_norm(&iterate.dual_residual) <= before;
        if !is_kept {
            iterate.point.y.copy_from_slice(&self.old);
            iterate.refresh(layout);
        }
        is_kept
    }
}
