//! What an attempt does when Newton's steps get nowhere.

use super::attempt::{Attempt, Event, Origin};
use super::propagation::proves_conflict;
use super::restoration::Goal;
use super::switches::Safeguard;
use crate::method::StepKind;
use crate::method::outcome::Stop;
use crate::verdict::Level;

/// κ_resto of section 3.3: the share of the violation that the restoration phase may leave.
const AFTER_FAILURE: f64 = 0.9;
/// The same after a crawl.
pub(super) const AFTER_CRAWL: f64 = 0.1;
/// After the elastic mode, a fall to this share shows that the rows were not in conflict there.
const AFTER_ELASTIC: f64 = 0.01;
const NO_STEP: Stop = Stop::Stuck("no step improves this point");
/// The attempt could go on, but the elastic mode is likely to do better.
pub(super) const STRAINED: Stop = Stop::Stuck("Newton's steps strain against the constraints");

impl Attempt<'_, '_, '_, '_> {
    /// Call before each step.
    pub fn review_progress(&mut self) -> Result<(), Stop> {
        // Linear rows that conflict soon cut the steps short, and other problems pay nothing.
        if !self.form.is_elastic()
            && self.progress.is_first_blocked(self.iterate)
            && !self.record.has_feasible_point()
            && proves_conflict(self.form, &self.iterate.point, self.record)
        {
            return Err(Stop::Done);
        }
        // A stall is ended only so that another attempt can begin.
        let is_impatient = !self.strategy.is_last_resort && self.strategy.settings.retry;
        let is_over = self.iterate.number >= self.last_step && !self.record.is_settled();
        if is_over || (is_impatient && self.progress.has_stalled(self.iterate)) {
            return Err(Stop::Stuck("progress is too slow"));
        }
        if self.strategy.yields
            && self.progress.is_strained(self.iterate)
            && !self.record.is_settled()
            && Safeguard::Elastic.acts()
        {
            return Err(STRAINED);
        }
        Ok(())
    }

    /// Goes on after a failed search, or after steps too small to change the point.
    pub fn recover(&mut self) -> Result<(), Stop> {
        if let Some(status) = self.monitor.interruption() {
            return Err(Stop::Limit(status));
        }
        if self.progress.is_last_step {
            return Err(Stop::Done);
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
        if was_converged {
            return Err(NO_STEP);
        }
        if self.form.is_elastic() {
            return self.recover_elastically()?.then_some(()).ok_or(NO_STEP);
        }
        if self.is_feasible() {
            return Err(NO_STEP);
        }
        self.progress.count_restoration();
        self.restore(AFTER_FAILURE)
    }

    /// Whether a first attempt that does not yield is crawling.
    pub fn needs_restoration(&mut self) -> bool {
        !(self.strategy.is_sequel || self.strategy.yields)
            && self.progress.is_crawling(self.iterate)
            && Safeguard::Crawl.acts()
    }

    /// Before the objective is looked at.
    pub fn restore_first(&mut self) -> Result<(), Stop> {
        let is_resumed = self.strategy.origin == Origin::LastPoint;
        self.restore(if is_resumed { AFTER_ELASTIC } else { 0.0 })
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
