//! The barrier parameter μ: free while the optimality error keeps falling, else monotone.

use super::knob;
use super::quality::choose_barrier;
use super::settings::{BarrierRule, Settings};
use super::state::State;
use super::termination::scaled_error;
use crate::linalg::vector::dot;

/// A free iterate must beat the worst of this many before it.
const REFERENCES: usize = 4;
const LEAST_TAU: f64 = 0.99;

pub(super) struct Barrier {
    is_adaptive: bool,
    is_free: bool,
    least: f64,
    largest: f64,
    references: [f64; REFERENCES],
    seen: Vec<(f64, f64)>,
}

impl Barrier {
    pub fn new(state: &mut State<'_>, settings: &Settings, tolerance: f64, is_warm: bool) -> Self {
        // The products must reach the tolerance, and 1e-4 in the user's units.
        let least = tolerance.min(1e-4 * state.form.objective_scale) / knob!("MUMIN", 11.0);
        let mean = state.point.mean_complementarity();
        let is_adaptive =
            settings.barrier == BarrierRule::Adaptive && !state.form.bounds.is_empty();
        state.mu = if is_warm {
            mean.min(settings.initial_barrier)
        } else {
            settings.initial_barrier
        }
        .max(least);
        if state.form.bounds.is_empty() {
            state.mu = least.max(knob!("MU0", 0.0));
        }
        state.tau = LEAST_TAU.max(1.0 - state.mu);
        Self {
            is_adaptive,
            is_free: is_adaptive,
            least,
            largest: (knob!("MUMAX", 1e3) * mean).max(state.mu),
            references: [f64::INFINITY; REFERENCES],
            seen: Vec::new(),
        }
    }

    /// Chooses the mode, and μ if the mode is monotone. `is_stuck` says that the last steps were
    /// too short to change the point.
    pub fn update(&mut self, state: &mut State<'_>, is_stuck: bool) {
        if self.is_adaptive {
            let error = squared_error(state);
            let (f, theta) = (state.point.objective, state.point.violation);
            let good = if knob!("GLOB", 0.0) > 0.0 {
                let margin = 1e-5 * scaled_error(state, 0.0).min(1.0);
                self.seen
                    .iter()
                    .all(|&(a, b)| f + margin < a || theta + margin < b)
            } else {
                self.references
                    .iter()
                    .any(|reference| error <= knob!("RED", 0.9999) * reference)
            };
            if !is_stuck && good {
                self.seen.push((f, theta));
                self.references.rotate_left(1);
                self.references[REFERENCES - 1] = error;
                if self.references[0].is_infinite() && knob!("FILL", 0.0) > 0.0 {
                    self.references.fill(error);
                }
                self.is_free = true;
                state.tau = LEAST_TAU
                    .max(1.0 - scaled_error(state, 0.0))
                    .min(1.0 - 1e-12);
                return;
            }
            if self.is_free {
                return self.fix(
                    state,
                    knob!("FIX", 0.8) * state.point.mean_complementarity(),
                );
            }
        }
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
        state.mu = mu.clamp(self.least, self.largest);
        state.tau = LEAST_TAU.max(1.0 - state.mu).min(1.0 - 1e-12);
    }

    pub fn is_free(&self) -> bool {
        self.is_free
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
        let floor = knob!("FLOOR", 0.0)
            * crate::linalg::vector::max_norm(&state.point.c)
                .max(knob!("FLOORD", 0.0) * crate::linalg::vector::max_norm(&state.dual_residual));
        let floor = floor.min(state.point.mean_complementarity());
        let floor = if state.newton.shifts.primal > 0.0 {
            floor.max(knob!("SHFL", 0.0) * state.point.mean_complementarity())
        } else {
            floor
        };
        let chosen = choose_barrier(state, self.least.max(floor), self.largest);
        state.mu = chosen.unwrap_or(state.mu);
        chosen.is_some()
    }

    pub fn forget(&mut self) {
        self.references = [f64::INFINITY; REFERENCES];
        self.seen.clear();
    }
}

fn squared_error(state: &State<'_>) -> f64 {
    let point = &state.point;
    let mean_square = |values: &[f64]| dot(values, values) / values.len().max(1) as f64;
    let products: f64 = point
        .gaps
        .iter()
        .zip(&point.z)
        .map(|(gap, z)| (gap * z).powi(2))
        .sum();
    mean_square(&state.dual_residual) + mean_square(&point.c) + products / point.z.len() as f64
}
