//! One attempt: Wächter and Biegler's Algorithm A.

use std::convert::Infallible;

use super::arc::Arc;
use super::barrier::Barrier;
use super::inertia::InertiaCorrection;
use super::multipliers;
use super::progress::Progress;
use super::restoration::{Goal, Restoration};
use super::saddle::Saddles;
use super::search::Search;
use super::settings::Settings;
use super::start::initialize;
use super::state::{Ending, State, Taken};
use super::termination::Termination;
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::start::undefined_function;
use crate::method::{Options, Status, StepKind};

/// This many recoveries that leave the point where it was end the attempt.
const MOST_STALLS: usize = 3;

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

pub(super) fn attempt(
    state: &mut State<'_>,
    strategy: &Strategy,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Ending {
    let (settings, warm) = (&strategy.settings, options.warm_start.as_ref());
    if let Err(ending) = initialize(state, settings, warm) {
        return ending;
    }
    let arc = strategy
        .follows_arcs
        .then(|| Arc::new(state, settings.corrections));
    let mut driver = Driver {
        strategy,
        tolerance: options.tolerance,
        barrier: Barrier::new(state, settings, options.tolerance, warm.is_some()),
        inertia: InertiaCorrection::new(&state.form),
        search: Search::new(state, arc),
        restoration: Restoration::new(state),
        termination: Termination::new(state, options.tolerance, settings.acceptable_tolerance),
        saddles: Saddles::new(state),
        progress: Progress::new(state, options.max_iterations),
        stalls: 0,
    };
    let Err(ending) = driver.run(state, monitor);
    driver.saddles.settle(state, ending)
}

struct Driver<'a> {
    strategy: &'a Strategy,
    tolerance: f64,
    barrier: Barrier,
    inertia: InertiaCorrection,
    search: Search,
    restoration: Restoration,
    termination: Termination,
    saddles: Saddles,
    progress: Progress,
    stalls: usize,
}

impl Driver<'_> {
    fn run(
        &mut self,
        state: &mut State<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<Infallible, Ending> {
        loop {
            let limit = state.report(monitor);
            let ending = match self.termination.check(state).or(limit.map(Ending::from)) {
                Some(ending) => ending,
                None => match self.iterate(state, monitor) {
                    Ok(()) => continue,
                    Err(ending) => ending,
                },
            };
            let ending = self.make_the_best_of(state, ending);
            self.leave_if_saddle(state, ending, limit)?;
        }
    }

    fn iterate(&mut self, state: &mut State<'_>, monitor: &mut Monitor<'_>) -> Result<(), Ending> {
        if self.strategy.is_impatient && self.progress.has_stalled(state) {
            return Err(Ending::failure("progress is too slow"));
        }
        if self.strategy.is_impatient && self.progress.is_crawling(state) {
            return self.restore(state, 0.1, monitor);
        }
        if self.strategy.restores_first
            && state.last.kind == StepKind::Start
            && !state.is_feasible(self.tolerance)
        {
            return self.restore(state, 0.0, monitor);
        }
        self.update_barrier(state)?;
        match self
            .find_direction(state)?
            .then(|| self.search.find(state))
            .flatten()
        {
            Some(taken) => take(state, taken),
            None => return self.recover(state, monitor),
        }
        if multipliers::repair_if_inflated(state) {
            self.inertia.forget_shift();
        }
        Ok(())
    }

    fn update_barrier(&mut self, state: &mut State<'_>) -> Result<(), Ending> {
        if self.search.tiny_run >= 4 && self.barrier.is_least(state) {
            return Err(Ending::failure(
                "the steps are too small to change the point",
            ));
        }
        let unjamming = self.progress.unjamming_barrier(state);
        if self.search.watchdog.is_watching() {
            self.barrier.fix(state, state.mu);
        } else if let Some(mu) = unjamming {
            self.barrier.fix(state, mu);
            self.search.filter.clear();
            self.search.forget();
        } else {
            self.barrier.update(state, self.search.tiny_run >= 2);
        }
        Ok(())
    }

    /// False if no shift makes the Newton system solvable.
    fn find_direction(&mut self, state: &mut State<'_>) -> Result<bool, Ending> {
        if !state.load_matrix() && state.last.kind == StepKind::Start {
            let message = undefined_function(state.form.problem, state.form.data, &state.form.x);
            return Err(Ending::because(Status::EvaluationError, message));
        }
        let mut is_factored = self.inertia.factor(state);
        while is_factored && !self.barrier.find_step(state) {
            is_factored = self.inertia.shift_further(state);
        }
        Ok(is_factored)
    }

    /// Goes on after a failed search.
    fn recover(&mut self, state: &mut State<'_>, monitor: &mut Monitor<'_>) -> Result<(), Ending> {
        if self.termination.is_acceptable() {
            self.stalls = MOST_STALLS;
        } else if max_norm(&state.point.c) > self.tolerance {
            return self.restore(state, 0.9, monitor);
        }
        // The point is feasible, so the fault lies with the multipliers or the filter.
        self.count_stall()?;
        self.search.filter.clear();
        self.search.forget();
        multipliers::reset(state);
        Ok(())
    }

    /// Lowers the violation to a share of what it is.
    fn restore(
        &mut self,
        state: &mut State<'_>,
        share: f64,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let (filter, started) = (&mut self.search.filter, state.last.number);
        filter.set_barrier(state.mu);
        filter.add(state.point.violation, state.point.merit(state.mu));
        let goal = Goal {
            violation: share * state.point.violation,
            filter,
            tolerance: self.tolerance,
            acceptable_tolerance: self.strategy.settings.acceptable_tolerance,
        };
        self.restoration.run(state, &goal, monitor)?;
        if !filter.allows(&state.point) {
            filter.clear();
        }
        state.last.kind = StepKind::Restoration;
        self.search.forget();
        multipliers::reset(state);
        if state.last.number == started {
            self.count_stall()
        } else {
            Ok(())
        }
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
    fn make_the_best_of(&mut self, state: &mut State<'_>, ending: Ending) -> Ending {
        match ending.status {
            Status::NumericalFailure if self.termination.looks_unbounded(state) => {
                Status::Unbounded.into()
            }
            Status::NumericalFailure | Status::Infeasible => {
                self.termination.fall_back(state).unwrap_or(ending)
            }
            Status::IterationLimit | Status::TimeLimit if self.termination.has_optimum() => {
                self.termination.fall_back(state).unwrap_or(ending)
            }
            Status::IterationLimit | Status::TimeLimit if self.search.watchdog.is_watching() => {
                self.search.watchdog.retreat(state);
                ending
            }
            _ => ending,
        }
    }

    /// Ends the attempt, unless it has converged to a saddle that can be left.
    fn leave_if_saddle(
        &mut self,
        state: &mut State<'_>,
        ending: Ending,
        limit: Option<Status>,
    ) -> Result<(), Ending> {
        let is_tested = ending.status.is_converged() && self.strategy.settings.second_order;
        let Some(taken) = is_tested
            .then(|| self.saddles.find_exit(state, ending.status))
            .flatten()
        else {
            return Err(ending);
        };
        if let Some(status) = limit {
            return Err(Ending::because(status, "this is a saddle point"));
        }
        // The way down may lead to other bounds, so μ rises with the gain.
        let gain = (state.point.objective - state.trial.objective).abs();
        let mu = (1e-3 * gain / state.point.z.len().max(1) as f64).min(0.1);
        self.barrier.fix(state, mu.max(state.mu));
        take(state, taken);
        self.barrier.forget();
        self.search.filter.clear();
        self.search.forget();
        self.termination.forget();
        self.progress.forget(state);
        self.stalls = 0;
        Ok(())
    }
}

fn take(state: &mut State<'_>, taken: Taken) {
    state.accept(taken);
    state.point.limit_multipliers(state.mu);
    state.refresh();
}
