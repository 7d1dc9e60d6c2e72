//! The Newton direction at a point, which every kind of trial step starts from.

use super::super::iterate::{Barrier, Iterate, Lengths, Point, Step};
use super::acceptance::Origin;
use crate::problem::Layout;

pub(super) struct Line<'a> {
    pub from: &'a Point,
    /// ∇f + Jᵀy − z there.
    pub dual_residual: &'a [f64],
    pub step: &'a Step,
    pub barrier: Barrier,
    /// α_max and α_z of equation (15).
    pub longest: Lengths,
    pub origin: Origin,
}

impl<'a> Line<'a> {
    /// The line from the current point, and the trial point that a search moves.
    pub fn of(
        layout: &Layout,
        iterate: &'a mut Iterate,
        step: &'a Step,
        barrier: Barrier,
    ) -> (Self, &'a mut Point) {
        let from = &iterate.point;
        let line = Self {
            from,
            dual_residual: &iterate.dual_residual,
            step,
            barrier,
            longest: from.to_boundary(&layout.bounds, barrier.tau).on_line(step),
            origin: Origin::of(layout, from, &step.w, barrier.mu),
        };
        (line, &mut iterate.trial)
    }
}
