//! What an attempt does when Newton's steps get nowhere.

use super::attempt::{Attempt, Event};
use super::restoration::Goal;
use super::switches::Safeguard;
use crate::method::StepKind;
use crate::method::outcome::Stop;
use crate::verdict::Level;

/// The share of the violation that the restoration phase may leave: after a failed search (κ_resto
/// of section 3.3), after a crawl, and when it comes first.
const AFTER_FAILURE: f64 = 0.9;
const AFTER_CRAWL: f64 = 0.1;
const AT_FIRST: f64 = 0.0;
const NO_STEP: Stop = Stop::Stuck("no step improves this point");

impl Attempt<'_, '_, '_, '_> {
    /// The share of the violation to restore to, if that should come before the next step.
    pub fn review_progress(&mut self) -> Result<Option<f64>, Stop> {
        let is_impatient = !self.strategy.is_last_resort;
        // A stall is ended only so that another attempt can begin.
        if is_impatient && self.strategy.settings.retry && self.progress.has_stalled(self.iterate) {
            return Err(Stop::Stuck("progress is too slow"));
        }
        if is_impatient && self.progress.is_crawling(self.iterate) {
            return Ok(Some(AFTER_CRAWL));
        }
        let is_first = self.iterate.last.taken.kind == StepKind::Start;
        Ok((self.strategy.restores_first && is_first && !self.is_feasible()).then_some(AT_FIRST))
    }

    /// Goes on after a failed search, or after steps too small to change the point.
    pub fn recover(&mut self) -> Result<(), Stop> {
        if let Some(status) = self.monitor.interruption() {
            return Err(Stop::Limit(status));
        }
        if self.progress.is_last_step {
            return Err(Stop::Done);
        }
        if self.search.watchdog.is_watching() {
            // A step on trust has led to a matrix that no regularisation mends.
            (self.search.watchdog).retreat(self.form, self.iterate, self.step);
            return self.count_idle_recovery();
        }
        if self.search.filter.is_small(self.iterate.point.violation) && self.refine() {
            return Ok(());
        }
        let was_converged = self.progress.is_converged();
        // Rounding can keep E₀ large for good, and the factors are now those of this very point.
        let level = self.propose(true).level;
        if level <= Level::Acceptable {
            self.progress.take_as_converged();
        }
        if level == Level::Optimal {
            return Err(Stop::Done);
        }
        if self.progress.has_recoveries_left() && self.rescale() {
            return self.count_idle_recovery();
        }
        if !(was_converged || self.is_feasible()) {
            return self.restore(AFTER_FAILURE);
        }
        if was_converged || !Safeguard::Recovery.acts() {
            return Err(NO_STEP);
        }
        self.count_idle_recovery()?;
        self.reset(Event::StuckWhileFeasible);
        Ok(())
    }

    /// Lowers the violation to a share of what it is.
    pub fn restore(&mut self, share: f64) -> Result<(), Stop> {
        let (filter, mu) = (&mut self.search.filter, self.rule.barrier.mu);
        let (started, point) = (self.iterate.number, &self.iterate.point);
        filter.set_barrier(mu);
        filter.add(point.violation, point.merit(mu));
        let mut goal = Goal {
            violation: share * point.violation,
            filter,
            record: self.record,
            is_feasible: false,
            mu,
        };
        self.progress.leave_point();
        (self.restoration).run(
            self.form,
            self.kkt,
            self.iterate,
            self.step,
            &mut goal,
            self.monitor,
        )?;
        self.iterate.last.taken.kind = StepKind::Restoration;
        self.reset(Event::Restored);
        if self.iterate.number > started {
            Ok(())
        } else {
            self.count_idle_recovery()
        }
    }

    fn count_idle_recovery(&mut self) -> Result<(), Stop> {
        if self.progress.count_idle_recovery() {
            Ok(())
        } else {
            Err(NO_STEP)
        }
    }
}
