//! After many shortened steps, takes a few full ones on trust, and returns if they do not pay
//! (section 3.2).

use super::super::iterate::{Iterate, Snapshot, Step};
use super::super::switches::Safeguard;
use super::acceptance::Origin;
use super::line::Line;
use crate::problem::{Layout, StandardForm};

/// Ipopt's `watchdog_trial_iter_max`.
const TRUSTED_STEPS: usize = 3;

pub(crate) struct Watchdog {
    watch: Option<Watch>,
    /// Where the watch began, and the direction there.
    point: Snapshot,
    step: Step,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub origin: Origin,
    pub length: f64,
    steps: usize,
}

impl Watchdog {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            watch: None,
            point: Snapshot::new(layout),
            step: Step::zeros(layout),
        }
    }

    pub fn reset(&mut self) {
        self.watch = None;
    }

    /// The watch that this step belongs to, which begins now if it is due.
    pub(super) fn watch(
        &mut self,
        layout: &Layout,
        line: &Line<'_>,
        is_due: bool,
    ) -> Option<Watch> {
        if self.watch.is_none() && is_due && Safeguard::Watchdog.acts() {
            self.point.take(layout, line.from);
            self.step.assign(line.step);
            self.watch = Some(Watch {
                origin: line.origin,
                length: line.longest.primal,
                steps: 0,
            });
        }
        self.watch
    }

    /// While it is, μ must stay, since the watch compares merits.
    pub fn is_watching(&self) -> bool {
        self.watch.is_some()
    }

    /// Counts one more step on trust, if one is left.
    pub(super) fn trusts(&mut self) -> bool {
        self.watch.as_mut().is_some_and(|watch| {
            watch.steps += 1;
            watch.steps <= TRUSTED_STEPS
        })
    }

    /// Ends a watch that failed, back at its first point and direction.
    pub fn retreat(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate, step: &mut Step) {
        self.point.put_back(form, iterate);
        step.assign(&self.step);
        self.reset();
    }
}
