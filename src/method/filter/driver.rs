//! One attempt: Algorithm A of Wächter and Biegler. "Ours" marks what the paper does not have.

use std::convert::Infallible;

use super::attempt::{Attempt, Event};
use super::iterate::Taken;
use super::kkt::Matrix;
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
        // initialize.
        self.initialize(false)?;
        // Ours: give a system of equations to Newton's method first.
        if self.is_solving_system {
            let system = self.solve_system();
            self.is_solving_system = false;
            match system {
                System::Ended(stop) => return Err(self.wind_up(stop)),
                System::GoOn => self.reset(Event::SolvedSystem),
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
        if self.scaling.is_due(self.iterate.number) && !self.search.watchdog.is_watching() {
            self.rescale();
        }
        // Ours: give up after a stall, and restore feasibility first or after a crawl.
        if let Some(share) = self.review_progress()? {
            return self.restore(share);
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
        if !is_finite && self.iterate.last.taken.kind == StepKind::Start {
            return self.initialize(true);
        } else if !is_finite {
            self.remark("the Hessian was not finite at some iterates, and counted as zero there");
        }
        let has_direction = self.find_direction();
        // Ours: a warm start may need more room at its bounds than it was given.
        if has_direction && self.free_if_pinned() {
            return self.advance();
        }
        // search along it, and augment the filter. The arc is ours.
        let Some(taken) = has_direction.then(|| self.find_step()).flatten() else {
            // restore feasibility.
            return self.recover();
        };
        // accept the trial point, and go on.
        self.accept(taken);
        // Ours: mend multipliers that lag behind a steep slope, or have grown without need.
        (self.safeguards.steep).follow(self.form, self.sizes, self.iterate);
        if (self.safeguards.inflation).repair(self.form, self.kkt, self.iterate, self.step) {
            self.inertia.forget_regularization();
        }
        Ok(())
    }

    fn update_barrier(&mut self) {
        let target = self.target_complementarity() * self.safeguards.interior.share_of_tolerance();
        self.rule.aim_at(target);
        let raised = (self.progress).barrier_to_unjam(self.iterate, self.rule.barrier.mu);
        if self.search.watchdog.is_watching() {
            self.rule.fix(self.rule.barrier.mu);
        } else if let Some(mu) = raised {
            self.reset(Event::Unjammed { mu });
        } else {
            self.rule
                .update(self.iterate, self.progress.searches.is_stuck());
            let (point, mu) = (&mut self.iterate.point, self.rule.barrier.mu);
            if self.safeguards.interior.widen(self.form, point, mu) {
                self.search.filter.clear();
            }
        }
    }

    /// False if no regularisation makes the Newton system solvable.
    fn find_direction(&mut self) -> bool {
        let (form, kkt, rule) = (&*self.form, &mut *self.kkt, &mut *self.rule);
        let (hessian, steep) = (kkt.hessian.values(), &mut self.safeguards.steep);
        if self.inertia.has_regularized() && steep.find(form, self.sizes, hessian, self.iterate) {
            steep.follow(form, self.sizes, self.iterate);
            kkt.load(form, &self.iterate.point, Matrix::Newton);
        }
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
