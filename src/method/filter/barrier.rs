//! The barrier parameter μ: free while the objective, the violation or the optimality error
//! improves, else monotone.

use super::acceptance::Frontier;
use super::quality::Quality;
use super::settings::{BarrierRule, Settings};
use super::state::State;
use super::termination::{LARGEST_USER_PRODUCT, scaled_error};
use crate::linalg::vector::max_norm;

const LEAST_TAU: f64 = 0.99;
const LARGEST_TAU: f64 = 1.0 - 1e-12;

pub(super) struct Barrier {
    is_adaptive: bool,
    is_free: bool,
    least: f64,
    largest: f64,
    /// (violation, objective) of the iterates that kept μ free.
    free_iterates: Frontier,
    least_error: f64,
    quality: Quality,
}

impl Barrier {
    pub fn new(state: &mut State<'_>, settings: &Settings, tolerance: f64, is_warm: bool) -> Self {
        let least = tolerance.min(LARGEST_USER_PRODUCT * state.form.objective_scale) / 11.0;
        let mean = state.point.mean_complementarity();
        let has_bounds = !state.form.bounds.is_empty();
        let first = if is_warm || !has_bounds {
            mean.min(settings.initial_barrier)
        } else {
            settings.initial_barrier
        };
        let mut barrier = Self {
            is_adaptive: settings.barrier == BarrierRule::Adaptive && has_bounds,
            is_free: false,
            least,
            largest: (1e3 * mean).max(first).max(least),
            free_iterates: Frontier::new(),
            least_error: f64::INFINITY,
            quality: Quality::default(),
        };
        barrier.fix(state, first);
        barrier
    }

    /// Chooses the mode, and μ if the mode is monotone. `is_stuck` says that the last steps were
    /// too short to change the point.
    pub fn update(&mut self, state: &mut State<'_>, is_stuck: bool) {
        if self.is_adaptive {
            let (violation, objective, error) = (
                state.point.violation,
                state.point.objective,
                scaled_error(state, 0.0),
            );
            let margin = 1e-5 * error.min(1.0);
            let has_improved = error < 0.5 * self.least_error
                || self
                    .free_iterates
                    .allows(violation + margin, objective + margin);
            self.least_error = self.least_error.min(error);
            if has_improved && !is_stuck {
                self.free_iterates.add(violation, objective);
                self.is_free = true;
                state.tau = (1.0 - error).clamp(LEAST_TAU, LARGEST_TAU);
                return;
            }
            if self.is_free {
                return self.fix(state, 0.8 * state.point.mean_complementarity());
            }
        }
        // Equation (7), for as long as the barrier problem counts as solved.
        let mut is_solved = is_stuck;
        while state.mu > self.least
            && (is_solved || scaled_error(state, state.mu) <= 10.0 * state.mu)
        {
            self.fix(state, (0.2 * state.mu).min(state.mu.powf(1.5)));
            is_solved = false;
        }
    }

    /// Enters the monotone mode.
    pub fn fix(&mut self, state: &mut State<'_>, mu: f64) {
        self.is_free = false;
        state.mu = mu.max(self.least).min(self.largest);
        state.tau = (1.0 - state.mu).clamp(LEAST_TAU, LARGEST_TAU);
    }

    pub fn is_least(&self, state: &State<'_>) -> bool {
        state.mu <= self.least
    }

    /// Solves for the Newton step, choosing μ first if it is free. False if a solve fails.
    pub fn find_step(&mut self, state: &mut State<'_>) -> bool {
        if !self.is_free {
            state.set_barrier_residual(state.mu);
            return state.solve_for_step();
        }
        // The linear model is too hopeful far from feasibility, or where the Hessian is shifted.
        // A μ that fell on its word would pin the iterates to the wrong bounds.
        let mean = state.point.mean_complementarity();
        let for_violation = mean.min(0.01 * max_norm(&state.point.c));
        let for_curvature = if state.newton.shifts.primal > 0.0 {
            0.1 * mean
        } else {
            0.0
        };
        let chosen = self.quality.choose(
            state,
            self.least.max(for_violation).max(for_curvature),
            self.largest,
        );
        state.mu = chosen.unwrap_or(state.mu);
        chosen.is_some()
    }

    pub fn forget(&mut self) {
        self.free_iterates.clear();
        self.least_error = f64::INFINITY;
    }
}
