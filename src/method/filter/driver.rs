//! One attempt: Algorithm A of Wächter and Biegler. "Ours" marks what the paper does not have.

use std::convert::Infallible;

use super::barrier::Schedule;
use super::ending::Ending;
use super::iterate::{LastStep, Taken};
use super::parts::Parts;
use super::report::report;
use super::restoration::Goal;
use super::settings::{BarrierChoice, Settings};
use super::stopping::Tolerances;
use super::switches::Safeguard;
use super::{multipliers, start};
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::{Options, Status, StepKind};
use crate::problem::StandardForm;

/// This many recoveries that leave the point where it was end the attempt.
const MOST_STALLS: usize = 3;
/// The share of the violation that the restoration phase may leave: after a failed search (κ_resto
/// of section 3.3), after a crawl, and when it comes first.
const AFTER_FAILURE: f64 = 0.9;
const AFTER_CRAWL: f64 = 0.1;
const AT_FIRST: f64 = 0.0;

/// What one attempt does differently from another.
#[derive(Clone)]
pub(super) struct Strategy {
    pub settings: Settings,
    pub follows_arcs: bool,
    /// Find a feasible point before looking at the objective.
    pub restores_first: bool,
    /// Whether slow progress ends the attempt, to leave iterations for another.
    pub is_impatient: bool,
}

pub(super) struct Attempt<'a, 'form, 'monitor> {
    form: &'a mut StandardForm<'form>,
    parts: &'a mut Parts,
    strategy: &'a Strategy,
    monitor: &'a mut Monitor<'monitor>,
    stalls: usize,
    last_iteration: usize,
}

pub(super) fn attempt(
    form: &mut StandardForm<'_>,
    parts: &mut Parts,
    strategy: &Strategy,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Ending {
    let mut attempt = Attempt {
        form,
        parts,
        strategy,
        monitor,
        stalls: 0,
        last_iteration: if options.max_iterations >= 2000 {
            options.max_iterations - 300
        } else {
            usize::MAX
        },
    };
    if let Err(ending) = attempt.initialize(options) {
        return ending;
    }
    let Err(ending) = attempt.run();
    (parts.safeguards.saddles).settle(form, &mut parts.iterate, ending)
}

impl Attempt<'_, '_, '_> {
    fn run(&mut self) -> Result<Infallible, Ending> {
        loop {
            let Parts {
                iterate,
                rule,
                stopping,
                ..
            } = self.parts;
            let limit = report(self.form, iterate, rule.barrier.mu, self.monitor);
            // check convergence.
            let verdict = stopping
                .check(self.form, iterate)
                .or(limit.map(Ending::from));
            if let Err(ending) = verdict.map_or_else(|| self.iterate(), Err) {
                // Ours: fall back on the best point, and go on if it is a saddle.
                let ending = self.make_the_best_of(ending);
                self.leave_if_saddle(ending, limit)?;
            }
        }
    }

    fn iterate(&mut self) -> Result<(), Ending> {
        // Ours: give up after a stall, and restore feasibility first or after a crawl.
        if let Some(share) = self.review_progress()? {
            return self.restore(share);
        }
        // update the barrier parameter.
        self.update_barrier()?;
        // compute the search direction, with Algorithm IC.
        let has_direction = self.find_direction()?;
        // search along it and augment the filter. The arc is ours.
        let Parts {
            iterate,
            step,
            kkt,
            rule,
            search,
            ..
        } = self.parts;
        let found = has_direction.then(|| search.find(self.form, kkt, iterate, step, rule.barrier));
        let Some(taken) = found.flatten() else {
            // restore feasibility.
            return self.recover();
        };
        // accept the trial point, and go on.
        self.accept(taken);
        // Ours: replace multipliers that have grown without need.
        let Parts {
            iterate,
            step,
            kkt,
            inertia,
            safeguards,
            ..
        } = self.parts;
        if safeguards.inflation.repair(self.form, kkt, iterate, step) {
            inertia.forget_shift();
        }
        Ok(())
    }

    ///
    fn initialize(&mut self, options: &Options) -> Result<(), Ending> {
        let (form, parts, settings) = (&mut *self.form, &mut *self.parts, &self.strategy.settings);
        let iterate = &mut parts.iterate;
        let warm = (options.warm_start.as_ref()).filter(|warm| warm.has_multipliers());
        iterate.last = LastStep::default();
        start::place(form, &mut iterate.point, settings, warm.is_some())?;
        if let Some(warm) = warm {
            start::take_multipliers(
                form,
                &mut iterate.point,
                warm,
                settings.warm_multiplier_push,
            );
        }
        if warm.is_none_or(|warm| warm.y.is_none()) {
            multipliers::estimate(form, &mut parts.kkt, iterate, &mut parts.step);
        }
        iterate.refresh(form);
        let tolerances = Tolerances {
            optimal: options.tolerance,
            acceptable: settings.acceptable_tolerance,
        };
        parts.stopping.begin(form, iterate, tolerances);
        let point = &iterate.point;
        let schedule = Schedule {
            is_adaptive: settings.barrier == BarrierChoice::Adaptive,
            first: match warm.is_some() || form.bounds.is_empty() {
                true => point.mean_complementarity().min(settings.initial_barrier),
                false => settings.initial_barrier,
            },
            tolerance: parts.stopping.largest_product(form),
        };
        parts.rule.begin(schedule, point);
        parts.inertia.reset(form);
        parts.kkt.hessian.begin(settings);
        (parts.search).begin(point, self.strategy.follows_arcs, settings.corrections);
        parts.safeguards.reset(iterate.number);
        parts.safeguards.saddles.reset();
        Ok(())
    }

    /// The share of the violation to restore to, if that should come before the next step.
    fn review_progress(&mut self) -> Result<Option<f64>, Ending> {
        let Parts {
            iterate,
            stopping,
            safeguards,
            ..
        } = self.parts;
        if self.strategy.is_impatient && safeguards.stall.has_stalled(iterate, self.last_iteration)
        {
            return Err(Ending::failure("progress is too slow"));
        }
        if self.strategy.is_impatient && safeguards.crawl.is_crawling(iterate) {
            return Ok(Some(AFTER_CRAWL));
        }
        let restores_now = self.strategy.restores_first
            && iterate.last.taken.kind == StepKind::Start
            && !(iterate.point).is_feasible(self.form, stopping.tolerances.optimal);
        Ok(restores_now.then_some(AT_FIRST))
    }

    fn update_barrier(&mut self) -> Result<(), Ending> {
        let Parts {
            iterate,
            rule,
            search,
            safeguards,
            ..
        } = self.parts;
        if search.tiny_steps.is_hopeless() && rule.is_least() {
            return Err(Ending::failure(
                "the steps are too small to change the point",
            ));
        }
        let larger = safeguards.jam.larger_barrier(iterate, rule.barrier.mu);
        if search.watchdog.is_watching() {
            rule.fix(rule.barrier.mu);
        } else if let Some(mu) = larger {
            rule.fix(mu);
            search.filter.clear();
            search.reset();
        } else {
            rule.update(iterate, search.tiny_steps.is_stuck());
        }
        Ok(())
    }

    /// False if no shift makes the Newton system solvable.
    fn find_direction(&mut self) -> Result<bool, Ending> {
        let (
            form,
            Parts {
                iterate,
                step,
                kkt,
                inertia,
                rule,
                ..
            },
        ) = (&mut *self.form, &mut *self.parts);
        if !kkt.load_at(form, &iterate.point) && iterate.last.taken.kind == StepKind::Start {
            return Err(start::undefined(form));
        }
        let mut is_factored = inertia.factor(form, kkt, &iterate.point, rule.barrier.mu);
        while is_factored && !rule.find_step(form, kkt, iterate, step) {
            is_factored = inertia.shift_further(form, kkt, &iterate.point, rule.barrier.mu);
        }
        Ok(is_factored)
    }

    fn accept(&mut self, taken: Taken) {
        let Parts {
            iterate,
            step,
            kkt,
            rule,
            ..
        } = self.parts;
        iterate.advance(self.form, taken, step, kkt.shifts.primal, rule.barrier.mu);
    }

    /// Goes on after a failed search.
    fn recover(&mut self) -> Result<(), Ending> {
        let Parts {
            iterate,
            stopping,
            search,
            ..
        } = self.parts;
        if !stopping.is_acceptable() && max_norm(&iterate.point.c) > stopping.tolerances.optimal {
            return self.restore(AFTER_FAILURE);
        }
        // Ours: the point is feasible, so the fault lies with the multipliers or the filter.
        if stopping.is_acceptable() || !Safeguard::Recovery.acts() {
            self.stalls = MOST_STALLS;
        }
        search.filter.clear();
        self.parts.kkt.hessian.forget();
        self.count_stall()?;
        self.resume();
        Ok(())
    }

    /// Lowers the violation to a share of what it is.
    fn restore(&mut self, share: f64) -> Result<(), Ending> {
        let Parts {
            iterate,
            step,
            kkt,
            rule,
            search,
            restoration,
            stopping,
            ..
        } = self.parts;
        let (filter, started, mu) = (&mut search.filter, iterate.number, rule.barrier.mu);
        filter.set_barrier(mu);
        filter.add(iterate.point.violation, iterate.point.merit(mu));
        let goal = Goal {
            violation: share * iterate.point.violation,
            filter,
            tolerance: stopping.tolerances.optimal,
            acceptable_tolerance: stopping.tolerances.acceptable,
            mu,
        };
        restoration.run(self.form, kkt, (iterate, step), &goal, self.monitor)?;
        if !filter.allows(&iterate.point) {
            filter.clear();
        }
        iterate.last.taken.kind = StepKind::Restoration;
        let has_moved = iterate.number > started;
        self.resume();
        if has_moved {
            Ok(())
        } else {
            self.count_stall()
        }
    }

    /// Takes up the main phase again, with new multipliers.
    fn resume(&mut self) {
        let Parts {
            iterate,
            step,
            kkt,
            rule,
            search,
            ..
        } = self.parts;
        search.reset();
        multipliers::reset(self.form, kkt, iterate, step, rule.barrier.mu);
    }

    fn count_stall(&mut self) -> Result<(), Ending> {
        self.stalls += 1;
        match self.stalls > MOST_STALLS {
            true => Err(Ending::failure("no step improves this point")),
            false => Ok(()),
        }
    }

    /// A failure may come after a point that met a stopping test, or far down an unbounded ray. A
    /// limit may come amid steps on trust, at a far worse point than they left.
    fn make_the_best_of(&mut self, ending: Ending) -> Ending {
        let (
            form,
            Parts {
                iterate,
                step,
                search,
                stopping,
                ..
            },
        ) = (&mut *self.form, &mut *self.parts);
        match ending.status {
            Status::NumericalFailure
                if stopping.divergence.looks_unbounded(form, &iterate.point) =>
            {
                Status::Unbounded.into()
            }
            Status::NumericalFailure | Status::Infeasible => {
                stopping.fall_back(form, iterate).unwrap_or(ending)
            }
            Status::IterationLimit | Status::TimeLimit if stopping.has_optimum() => {
                stopping.fall_back(form, iterate).unwrap_or(ending)
            }
            Status::IterationLimit | Status::TimeLimit if search.watchdog.is_watching() => {
                search.watchdog.retreat(form, iterate, step);
                ending
            }
            _ => ending,
        }
    }

    /// Ends the attempt, unless it has converged to a saddle that can be left.
    fn leave_if_saddle(&mut self, ending: Ending, limit: Option<Status>) -> Result<(), Ending> {
        let Parts {
            iterate,
            step,
            kkt,
            rule,
            safeguards,
            ..
        } = self.parts;
        let is_tested = ending.status.is_converged() && self.strategy.settings.second_order;
        let at = (ending.status, rule.barrier.mu);
        let exit = is_tested.then(|| {
            safeguards
                .saddles
                .find_exit(self.form, kkt, iterate, step, at)
        });
        let Some((taken, mu)) = exit.flatten() else {
            return Err(ending);
        };
        if let Some(status) = limit {
            return Err(Ending::because(status, "this is a saddle point"));
        }
        rule.fix(mu);
        self.accept(taken);
        self.forget_the_path();
        Ok(())
    }

    /// Nothing that the earlier iterates taught holds any more.
    fn forget_the_path(&mut self) {
        let parts = &mut *self.parts;
        parts.rule.reset();
        parts.search.filter.clear();
        parts.search.reset();
        parts.stopping.reset();
        parts.safeguards.reset(parts.iterate.number);
        self.stalls = 0;
    }
}
