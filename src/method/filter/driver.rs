//! One attempt: Algorithm A of Wächter and Biegler. "Ours" marks what the paper does not have.

use std::convert::Infallible;

use super::attempt::{Attempt, Event, Origin};
use super::divergence::DIVERGED;
use super::iterate::Taken;
use super::recovery::AFTER_CRAWL;
use super::report::report;
use super::system_phase::System;
use crate::method::StepKind;
use crate::method::outcome::Stop;

impl Attempt<'_, '_, '_, '_> {
    pub fn run(mut self) -> Stop {
        let Err(stop) = self.begin().and_then(|()| self.iterate());
        stop
    }

    fn begin(&mut self) -> Result<(), Stop> {
        self.make_rigid();
        // initialize.
        if self.strategy.origin != Origin::LastPoint {
            self.initialize(false)?;
        }
        if self.strategy.origin == Origin::LastPoint || self.strategy.is_elastic {
            return self.resume();
        }
        // Ours: give a system of equations to Newton's method first.
        if self.is_solving_system {
            let first_violation = self.iterate.point.user_violation(self.form);
            let system = self.solve_system();
            let has_risen = self.iterate.point.user_violation(self.form) > first_violation;
            self.is_solving_system = false;
            match system {
                System::Ended(stop) => return Err(self.wind_up(stop)),
                System::GoOn => self.reset(Event::SolvedSystem),
                // The barrier's steps would go the same way.
                System::Lost if has_risen && self.strategy.yields => {
                    return Err(self.wind_up(DIVERGED));
                }
                System::Lost => {
                    self.monitor
                        .note("Newton's method alone does not solve the equations; starting again");
                    self.initialize(false)?;
                }
            }
        }
        Ok(())
    }

    fn iterate(&mut self) -> Result<Infallible, Stop> {
        loop {
            let limit = report(self.form, self.iterate, self.rule.barrier.mu, self.monitor);
            // check convergence.
            let stop = self.check().or(limit.map(Stop::Limit));
            if let Err(stop) = stop.map_or_else(|| self.advance(), Err) {
                // Ours: go on if the point is a saddle.
                self.leave_if_saddle(stop, limit)?;
            }
        }
    }

    fn advance(&mut self) -> Result<(), Stop> {
        // Ours: let the scaling follow the point.
        if self.scaling.is_due(self.iterate.number) {
            self.rescale();
        }
        // Ours: raise the penalty of elastic rows if they stay stretched.
        if self.form.is_elastic() {
            self.steer()?;
        }
        // Ours: stop if linear rows conflict, or another attempt would do better.
        self.review_progress()?;
        let is_first = self.iterate.last.taken.kind == StepKind::Start;
        if self.strategy.restores_first && is_first && !self.is_feasible() {
            return self.restore_first();
        } else if self.needs_restoration() {
            return self.restore(AFTER_CRAWL);
        }
        if self.progress.searches.is_hopeless() && self.rule.is_least() {
            return self.recover();
        }
        // Ours: refine differences whose steps gain nothing beyond the noise.
        self.review_noise()?;
        // update the barrier parameter.
        self.update_barrier();
        // compute the search direction, with Algorithm IC.
        let is_finite = self.kkt.load_at(self.form, &self.iterate.point);
        if !is_finite
            && is_first
            && self.strategy.origin != Origin::LastPoint
            && !self.form.is_elastic()
        {
            return self.initialize(true);
        } else if !is_finite {
            self.remark("the Hessian was not finite at some iterates, and counted as zero there");
        }
        let has_direction = self.find_direction();
        // Ours: a warm start may need more room at its bounds than it was given.
        if has_direction && self.free_if_pinned()? {
            return self.advance();
        }
        // search along it, and augment the filter. The arc is ours.
        let Some(taken) = has_direction.then(|| self.find_step()).flatten() else {
            // restore feasibility.
            return self.recover();
        };
        // accept the trial point, and go on.
        self.accept(taken);
        Ok(())
    }

    fn update_barrier(&mut self) {
        let target = self.target_complementarity();
        self.rule.aim_at(if self.form.is_elastic() {
            self.elastic_target(target)
        } else {
            target * self.widening.share_of_tolerance()
        });
        (self.rule).update(self.iterate, self.progress.searches.is_stuck());
        let (point, mu) = (&mut self.iterate.point, self.rule.barrier.mu);
        if !self.form.is_elastic() && self.widening.widen(self.form, point, mu) {
            self.search.filter.clear();
        }
    }

    /// False if no regularisation makes the Newton system solvable.
    fn find_direction(&mut self) -> bool {
        let (form, kkt, rule) = (&*self.form, &mut *self.kkt, &mut *self.rule);
        let point = &self.iterate.point;
        let mut is_factored = self.inertia.factor(form, kkt, point, rule.barrier.mu);
        while is_factored && !rule.find_step(form, kkt, self.iterate, self.step) {
            is_factored = self
                .inertia
                .regularize_further(form, kkt, point, rule.barrier.mu);
        }
        is_factored
    }

    fn find_step(&mut self) -> Option<Taken> {
        // Ours: a quasi-Newton model knows the function only near its points.
        (self.kkt.hessian).limit_step(self.form, self.step);
        let (barrier, searches) = (self.rule.barrier, &mut self.progress.searches);
        (self.search).find(
            self.form,
            self.kkt,
            self.iterate,
            self.step,
            barrier,
            searches,
        )
    }

    pub fn accept(&mut self, taken: Taken) {
        let (regularization, mu) = (self.kkt.regularization.primal, self.rule.barrier.mu);
        self.iterate
            .advance(self.form, taken, self.step, regularization, mu);
    }
}
