//! One attempt: Wächter and Biegler's Algorithm A.

use super::arc::Arc;
use super::barrier::Barrier;
use super::curvature::leave_saddle;
use super::inertia::InertiaCorrection;
use super::knob;
use super::point::Point;
use super::restoration::{Goal, restore};
use super::search::Search;
use super::settings::Settings;
use super::start::{estimate_multipliers, initialize};
use super::state::{Ending, State};
use super::termination::Termination;
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::start::undefined_function;
use crate::method::{Options, Status, StepKind};

const MOST_SADDLES: usize = 10;
/// This many failed searches in a row at a feasible point end the attempt.
const MOST_STALLS: usize = 3;

/// What one attempt does differently from another.
#[derive(Clone)]
pub(super) struct Strategy {
    pub settings: Settings,
    pub follows_arcs: bool,
    /// Find a feasible point before looking at the objective.
    pub restores_first: bool,
    /// How far each inequality is widened.
    pub relaxation: f64,
    /// The iteration at which the attempt gives way to another.
    pub patience: usize,
}

pub(super) fn attempt(
    state: &mut State<'_>,
    strategy: &Strategy,
    options: &Options,
    monitor: &mut Monitor<'_>,
) -> Ending {
    let (settings, warm) = (&strategy.settings, options.warm_start.as_ref());
    if let Err(ending) = initialize(state, settings, warm, strategy.relaxation) {
        return ending;
    }
    let arc = strategy
        .follows_arcs
        .then(|| Arc::new(state, settings.corrections));
    let mut driver = Driver {
        barrier: Barrier::new(state, settings, options.tolerance, warm.is_some()),
        inertia: InertiaCorrection::new(&state.form),
        search: Search::new(state, arc),
        termination: Termination::new(options.tolerance, settings.acceptable_tolerance),
        tolerance: options.tolerance,
        saddle: None,
        saddles: 0,
        stalls: 0,
        strategy,
    };
    let Err(ending) = driver.run(state, monitor);
    driver.conclude(state, ending)
}

struct Driver<'a> {
    strategy: &'a Strategy,
    tolerance: f64,
    barrier: Barrier,
    inertia: InertiaCorrection,
    search: Search,
    termination: Termination,
    /// The last point that was left along negative curvature, and its status.
    saddle: Option<(Point, Status)>,
    saddles: usize,
    stalls: usize,
}

impl Driver<'_> {
    fn run(
        &mut self,
        state: &mut State<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<std::convert::Infallible, Ending> {
        loop {
            let limit = state.report(monitor);
            if let Some(ending) = self.termination.check(state) {
                self.leave_if_saddle(state, ending, limit)?;
                continue;
            }
            if let Some(status) = limit {
                return Err(status.into());
            }
            if state.last.number >= self.strategy.patience {
                return Err(Ending::failure("progress is too slow"));
            }
            if self.strategy.restores_first
                && state.last.kind == StepKind::Start
                && max_norm(&state.point.c) > self.tolerance
            {
                self.restore(state, 0.0, monitor)?;
                continue;
            }
            self.update_barrier(state)?;
            match self
                .find_direction(state)?
                .then(|| self.search.find(state))
                .flatten()
            {
                Some(taken) => {
                    state.accept(taken);
                    state.point.limit_multipliers(state.mu);
                    state.refresh();
                }
                None => self.recover(state, monitor)?,
            }
        }
    }

    fn update_barrier(&mut self, state: &mut State<'_>) -> Result<(), Ending> {
        let is_stuck = self.search.tiny_run >= 2;
        if self.search.tiny_run >= 4 && self.barrier.is_least(state) {
            return Err(Ending::failure(
                "the steps are too small to change the point",
            ));
        }
        if state.last.kind != StepKind::Watchdog {
            self.barrier.update(state, is_stuck);
        }
        Ok(())
    }

    /// False if no shift makes the Newton system solvable.
    fn find_direction(&mut self, state: &mut State<'_>) -> Result<bool, Ending> {
        if !state.load_matrix() && state.last.kind == StepKind::Start {
            let message = undefined_function(state.form.problem, state.form.data, &state.form.x);
            return Err(Ending::because(Status::EvaluationError, message));
        }
        let mut is_factored = self
            .inertia
            .factor(&mut state.newton, &state.form, state.mu);
        while is_factored && !self.barrier.find_step(state) {
            is_factored = self
                .inertia
                .shift_further(&mut state.newton, &state.form, state.mu);
        }
        Ok(is_factored)
    }

    /// Goes on after a failed search.
    fn recover(&mut self, state: &mut State<'_>, monitor: &mut Monitor<'_>) -> Result<(), Ending> {
        let failure = || Ending::failure("no step improves this point");
        if self.termination.is_acceptable() {
            return Err(failure());
        }
        if max_norm(&state.point.c) > self.tolerance {
            self.search
                .filter
                .add(state.point.violation, state.point.merit(state.mu));
            return self.restore(state, knob!("RGOAL", 0.9) * state.point.violation, monitor);
        }
        // The point is feasible, so the fault lies with the multipliers, the filter or μ.
        self.stalls += 1;
        if self.stalls > MOST_STALLS {
            return Err(failure());
        }
        self.search.filter.clear();
        self.search.forget();
        for (z, gap) in state.point.z.iter_mut().zip(&state.point.gaps) {
            *z = state.mu / gap;
        }
        estimate_multipliers(state);
        state.refresh();
        Ok(())
    }

    fn restore(
        &mut self,
        state: &mut State<'_>,
        violation: f64,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let acceptable_tolerance = self.strategy.settings.acceptable_tolerance;
        let goal = Goal {
            violation,
            tolerance: self.tolerance,
            acceptable_tolerance,
        };
        let started = state.last.number;
        let old = state.point.z.clone();
        restore(state, &self.search.filter, goal, monitor)?;
        if state.last.number == started {
            self.stalls += 1;
            state.last.kind = StepKind::Restoration;
            if self.stalls > MOST_STALLS {
                return Err(Ending::failure("no step improves this point"));
            }
        }
        if !self.search.filter.allows(&state.point) {
            self.search.filter.clear();
        }
        if knob!("RMUUP", 0.0) > 0.0 && !state.point.z.is_empty() {
            let mu = state
                .mu
                .max((knob!("RMUUP", 0.0) * max_norm(&state.point.c)).min(0.1));
            self.barrier.fix(state, mu);
        }
        for ((z, gap), old) in state.point.z.iter_mut().zip(&state.point.gaps).zip(old) {
            *z = if knob!("RZ", 0.0) > 0.0 {
                old.min(1e3)
            } else {
                (state.mu / gap).min(knob!("RZCAP", 1e3))
            };
        }
        if knob!("RY", 1.0) > 0.0 {
            estimate_multipliers(state);
        }
        state.refresh();
        self.search.forget();
        if knob!("RFORGET", 0.0) > 0.0 {
            self.barrier.forget();
        }
        Ok(())
    }

    /// Ends the attempt, unless the point has converged to a saddle that can be left.
    fn leave_if_saddle(
        &mut self,
        state: &mut State<'_>,
        ending: Ending,
        limit: Option<Status>,
    ) -> Result<(), Ending> {
        let objective = state.point.objective;
        let has_gained = |(saddle, _): &(Point, Status)| {
            objective < saddle.objective - 1e-8 * objective.abs().max(1.0)
        };
        let is_worth_testing = ending.status.is_converged()
            && self.strategy.settings.second_order
            && self.saddles < MOST_SADDLES
            && self.saddle.as_ref().is_none_or(has_gained)
            && !is_known_minimizer(state);
        let Some(taken) = is_worth_testing.then(|| leave_saddle(state)).flatten() else {
            return Err(ending);
        };
        if let Some(status) = limit {
            self.termination.forget();
            return Err(Ending::because(status, "this is a saddle point"));
        }
        self.saddles += 1;
        self.saddle = Some((state.point.clone(), ending.status));
        state.accept(taken);
        let gain = (objective - state.point.objective).abs() / state.point.z.len().max(1) as f64;
        if !state.point.z.is_empty() {
            self.barrier
                .fix(state, state.mu.max((knob!("SADMU", 1e-3) * gain).min(0.1)));
        }
        state.refresh();
        self.barrier.forget();
        self.search.filter.clear();
        self.search.forget();
        self.termination.forget();
        Ok(())
    }

    /// Picks the point to return.
    fn conclude(&mut self, state: &mut State<'_>, mut ending: Ending) -> Ending {
        if matches!(
            ending.status,
            Status::NumericalFailure
                | Status::Infeasible
                | Status::IterationLimit
                | Status::TimeLimit
        ) {
            ending = self.termination.fall_back(state, ending);
        }
        let Some((saddle, status)) = self.saddle.take() else {
            return ending;
        };
        let is_lower =
            state.point.objective <= saddle.objective && max_norm(&state.point.c) <= 1e-6;
        if is_lower || matches!(ending.status, Status::Interrupted | Status::Unbounded) {
            return ending;
        }
        // With dependent constraints, a minimiser may show negative curvature for some multipliers.
        state.point = saddle;
        match ending.status.is_converged() {
            true => status.into(),
            false => Ending::because(
                Status::Acceptable,
                "the Lagrangian has negative curvature here, but it led to no better point",
            ),
        }
    }
}

/// Whether the curvature needs no test: there is none, no freedom is left, or the last matrix
/// needed no shift and the point has hardly moved since.
fn is_known_minimizer(state: &State<'_>) -> bool {
    let (form, last) = (&state.form, &state.last);
    let was_newton = matches!(
        last.kind,
        StepKind::Line | StepKind::Arc | StepKind::Corrected
    );
    form.hessian.is_empty()
        || (form.rows.len() == form.size() && was_newton && state.newton.shifts.dual == 0.0)
        || (was_newton
            && last.regularization == 0.0
            && last.step_norm <= 1e-3 * max_norm(&state.point.w).max(1.0))
}
