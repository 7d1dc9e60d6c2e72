//! One attempt: Algorithm A of Wächter and Biegler. "Ours" marks what the paper does not have.

use std::convert::Infallible;

use super::attempt::Attempt;
use super::ending::Ending;
use super::iterate::Taken;
use super::report::report;
use super::system::System;
use crate::method::StepKind;

impl Attempt<'_, '_, '_> {
    pub fn run(mut self) -> Ending {
        let Err(ending) = self.begin().and_then(|()| self.iterate());
        self.conclude(ending)
    }

    fn begin(&mut self) -> Result<(), Ending> {
        // initialize.
        self.initialize(false)?;
        // Ours: give a system of equations to Newton's method first.
        if std::mem::take(&mut self.tries_newton) {
            match self.solve_system() {
                System::Ended(ending) => return Err(self.make_the_best_of(ending)),
                System::GoOn => self.go_on_from_newton(),
                System::Lost => {
                    self.monitor
                        .note("Newton's method alone does not solve the equations; starting again");
                    self.initialize(false)?;
                }
            }
        }
        Ok(())
    }

    fn iterate(&mut self) -> Result<Infallible, Ending> {
        loop {
            let limit = report(self.form, self.iterate, self.rule.barrier.mu, self.monitor);
            // check convergence.
            let verdict = self.check().or(limit.map(Ending::from));
            if let Err(ending) = verdict.map_or_else(|| self.advance(), Err) {
                // Ours: fall back on the best point, and go on if it is a saddle.
                let ending = self.make_the_best_of(ending);
                self.leave_if_saddle(ending, limit)?;
            }
        }
    }

    fn advance(&mut self) -> Result<(), Ending> {
        // Ours: let the scaling follow the point.
        if self.scaling.is_due(self.iterate.number) && !self.search.watchdog.is_watching() {
            self.rescale();
        }
        // Ours: give up after a stall, and restore feasibility first or after a crawl.
        if let Some(share) = self.review_progress()? {
            return self.restore(share);
        }
        // update the barrier parameter.
        self.update_barrier()?;
        // compute the search direction, with Algorithm IC.
        let is_finite = self.kkt.load_at(self.form, &self.iterate.point);
        if !is_finite && self.iterate.last.taken.kind == StepKind::Start {
            return self.initialize(true);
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
            self.inertia.forget_shift();
        }
        Ok(())
    }

    pub fn check(&mut self) -> Option<Ending> {
        self.sizes.observe(self.form, &self.iterate.point);
        (self.stopping).check(self.form, self.sizes, self.kkt, (self.iterate, self.step))
    }

    fn update_barrier(&mut self) -> Result<(), Ending> {
        let (rule, search) = (&mut *self.rule, &mut *self.search);
        let interior = &mut self.safeguards.interior;
        rule.aim_at(self.stopping.largest_product(self.form) * interior.share_of_tolerance());
        if search.tiny_steps.is_hopeless() && rule.is_least() {
            (self.stopping).settle(self.form, self.sizes, self.kkt, (self.iterate, self.step));
            return Err(Ending::failure(
                "the steps are too small to change the point",
            ));
        }
        let larger = (self.safeguards.jam).larger_barrier(self.iterate, rule.barrier.mu);
        if search.watchdog.is_watching() {
            rule.fix(rule.barrier.mu);
        } else if let Some(mu) = larger {
            rule.fix(mu);
            search.filter.clear();
            search.reset();
        } else {
            rule.update(self.iterate, search.tiny_steps.is_stuck());
            if interior.widen(self.form, &mut self.iterate.point, rule.barrier.mu) {
                search.filter.clear();
            }
        }
        Ok(())
    }

    /// False if no shift makes the Newton system solvable.
    fn find_direction(&mut self) -> bool {
        let (form, kkt, rule) = (&*self.form, &mut *self.kkt, &mut *self.rule);
        let (hessian, steep) = (kkt.hessian.values(), &mut self.safeguards.steep);
        if self.inertia.has_shifted() && steep.find(form, self.sizes, hessian, self.iterate) {
            steep.follow(form, self.sizes, self.iterate);
            kkt.load(form, &self.iterate.point);
        }
        let point = &self.iterate.point;
        let mut is_factored = self.inertia.factor(form, kkt, point, rule.barrier.mu);
        while is_factored && !rule.find_step(form, kkt, self.iterate, self.step) {
            is_factored = self
                .inertia
                .shift_further(form, kkt, point, rule.barrier.mu);
        }
        kkt.is_newton = is_factored;
        is_factored
    }

    fn find_step(&mut self) -> Option<Taken> {
        let barrier = self.rule.barrier;
        (self.search).find(self.form, self.kkt, self.iterate, self.step, barrier)
    }

    pub fn accept(&mut self, taken: Taken) {
        let (shift, mu) = (self.kkt.shifts.primal, self.rule.barrier.mu);
        self.iterate.advance(self.form, taken, self.step, shift, mu);
    }
}
