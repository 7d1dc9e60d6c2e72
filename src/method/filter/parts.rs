//! The parts of the method, which between them own all of its memory.

use super::barrier::BarrierRule;
use super::damped_newton::DampedNewton;
use super::divergence::Divergence;
use super::iterate::{Iterate, Step};
use super::kkt::{InertiaCorrection, Kkt, Regularization};
use super::restoration::Restoration;
use super::scaling::{Scaling, Sizes};
use super::search::Search;
use crate::error::Result;
use crate::linalg::SymmetricSolver;
use crate::problem::Layout;

pub(super) struct Parts {
    pub iterate: Iterate,
    /// The direction that the next step follows.
    pub step: Step,
    pub sizes: Sizes,
    pub scaling: Scaling,
    pub kkt: Kkt,
    pub inertia: InertiaCorrection,
    pub rule: BarrierRule,
    pub search: Search,
    pub newton: DampedNewton,
    pub restoration: Restoration,
    pub divergence: Divergence,
    /// For the errors of approximate derivatives. Exact ones never touch it.
    pub error_buffers: [Vec<f64>; 2],
}

impl Parts {
    /// Parts for a new solve. `old` are those of a layout with the same patterns, if there was one.
    pub fn renew(old: Option<Self>, layout: &Layout, threads: usize) -> Result<Self> {
        let Some(mut parts) = old else {
            return Ok(Self::new(layout, Kkt::analyze(layout, threads)?));
        };
        parts.kkt.solver.reset(threads);
        if (parts.step.w.len(), parts.step.z.len()) != (layout.size(), layout.bounds.len()) {
            return Ok(Self::new(layout, parts.kkt.solver));
        }
        parts.iterate.number = 0;
        parts.kkt.regularization = Regularization::default();
        Ok(parts)
    }

    fn new(layout: &Layout, solver: SymmetricSolver) -> Self {
        Self {
            iterate: Iterate::new(layout),
            step: Step::zeros(layout),
            sizes: Sizes::new(layout),
            scaling: Scaling::new(layout),
            kkt: Kkt::new(layout, solver),
            inertia: InertiaCorrection::default(),
            rule: BarrierRule::new(layout),
            search: Search::new(layout),
            newton: DampedNewton::new(layout),
            restoration: Restoration::new(layout),
            divergence: Divergence::default(),
            error_buffers: [layout.x.len(), layout.jacobian_capacity()].map(|size| vec![0.0; size]),
        }
    }
}
