//! What an attempt does when Newton's steps get nowhere.

use super::attempt::Attempt;
use super::ending::Ending;
use super::multipliers;
use super::restoration::Goal;
use super::switches::Safeguard;
use crate::method::StepKind;

/// This many recoveries that leave the point where it was end the attempt.
const MOST_STALLS: usize = 3;
/// The share of the violation that the restoration phase may leave: after a failed search (κ_resto
/// of section 3.3), after a crawl, and when it comes first.
const AFTER_FAILURE: f64 = 0.9;
const AFTER_CRAWL: f64 = 0.1;
const AT_FIRST: f64 = 0.0;

impl Attempt<'_, '_, '_> {
    /// The share of the violation to restore to, if that should come before the next step.
    pub fn review_progress(&mut self) -> Result<Option<f64>, Ending> {
        let is_impatient = !self.strategy.is_second;
        // A stall is ended only so that another attempt can begin.
        if is_impatient
            && self.strategy.settings.retry
            && self.safeguards.stall.has_stalled(self.iterate)
        {
            return Err(Ending::failure("progress is too slow"));
        }
        if is_impatient && self.safeguards.crawl.is_crawling(self.iterate) {
            return Ok(Some(AFTER_CRAWL));
        }
        let is_first = self.iterate.last.taken.kind == StepKind::Start;
        Ok((self.strategy.restores_first && is_first && !self.is_feasible()).then_some(AT_FIRST))
    }

    pub fn is_feasible(&mut self) -> bool {
        (self.stopping).is_feasible(self.form, self.sizes, &self.iterate.point)
    }

    /// Goes on after a failed search.
    pub fn recover(&mut self) -> Result<(), Ending> {
        if let Some(status) = self.monitor.interruption() {
            return Err(status.into());
        }
        if self.search.watchdog.is_watching() {
            // A step on trust has led to a matrix that no shift mends.
            (self.search.watchdog).retreat(self.form, self.iterate, self.step);
            return self.count_stall();
        }
        (self.stopping).settle(self.form, self.sizes, self.kkt, (self.iterate, self.step));
        if self.stalls < MOST_STALLS && self.rescale() {
            return self.count_stall();
        }
        if !(self.stopping.is_acceptable() || self.is_feasible()) {
            return self.restore(AFTER_FAILURE);
        }
        if self.stopping.is_acceptable() || !Safeguard::Recovery.acts() {
            return Err(no_step());
        }
        // Ours: the point is feasible, so the fault lies with the multipliers, the filter, a
        // model of the Hessian, or rows that leave no interior.
        self.search.filter.clear();
        self.kkt.hessian.forget();
        self.inertia.take_as_degenerate();
        self.count_stall()?;
        self.resume();
        Ok(())
    }

    /// Lowers the violation to a share of what it is.
    pub fn restore(&mut self, share: f64) -> Result<(), Ending> {
        let (filter, mu) = (&mut self.search.filter, self.rule.barrier.mu);
        let (started, point) = (self.iterate.number, &self.iterate.point);
        filter.set_barrier(mu);
        filter.add(point.violation, point.merit(mu));
        let mut goal = Goal {
            violation: share * point.violation,
            filter,
            stopping: self.stopping,
            sizes: self.sizes,
            mu,
        };
        let moving = (&mut *self.iterate, &mut *self.step);
        (self.restoration).run(self.form, self.kkt, moving, &mut goal, self.monitor)?;
        if !filter.allows(&self.iterate.point) {
            filter.clear();
        }
        self.iterate.last.taken.kind = StepKind::Restoration;
        self.resume();
        if self.iterate.number > started {
            Ok(())
        } else {
            self.count_stall()
        }
    }

    /// Takes up the main phase again, with new multipliers.
    pub fn resume(&mut self) {
        self.search.reset();
        let mu = self.rule.barrier.mu;
        multipliers::reset(self.form, self.kkt, self.iterate, self.step, mu);
    }

    fn count_stall(&mut self) -> Result<(), Ending> {
        self.stalls += 1;
        if self.stalls > MOST_STALLS {
            Err(no_step())
        } else {
            Ok(())
        }
    }
}

fn no_step() -> Ending {
    Ending::failure("no step improves this point")
}
