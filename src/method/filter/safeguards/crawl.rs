//! Near a singular Jacobian, the search cuts step after step to almost nothing at an infeasible
//! point, and yet never fails. The restoration phase is better at that.

use super::super::iterate::Iterate;
use super::super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;

/// A step crawls if it takes more trials than this to come to less than this length.
const TRIALS: usize = 3;
const LENGTH: f64 = 0.01;
/// With a smaller violation there is nothing to restore.
const LEAST_VIOLATION: f64 = 1e-4;
/// The watchdog has its chance before this many such steps in a row.
const RUN: usize = 12;

#[derive(Default)]
pub(crate) struct Crawl {
    run: usize,
}

impl Crawl {
    pub fn reset(&mut self) {
        self.run = 0;
    }

    /// Call once for each iterate.
    pub fn is_crawling(&mut self, iterate: &Iterate) -> bool {
        let last = iterate.last.taken;
        let is_short =
            last.kind == StepKind::Line && last.trials > TRIALS && last.lengths.primal < LENGTH;
        if last.kind != StepKind::Watchdog {
            let crawls = is_short && max_norm(&iterate.point.c) > LEAST_VIOLATION;
            self.run = if crawls { self.run + 1 } else { 0 };
        }
        self.run >= RUN && Safeguard::Crawl.acts()
    }
}
