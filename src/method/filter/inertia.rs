//! Shifts the Newton matrix until its inertia makes the step a descent direction (Algorithm IC).

use super::newton::Shifts;
use super::state::State;
use crate::problem::StandardForm;

const FIRST_SHIFT: f64 = 1e-4;
const LEAST_SHIFT: f64 = 1e-20;
const LARGEST_SHIFT: f64 = 1e30;
/// After this many singular matrices in a row, the constraints are taken to be dependent.
const DEPENDENT_AFTER: usize = 3;

pub(super) struct InertiaCorrection {
    last_shift: f64,
    singular_run: usize,
}

impl InertiaCorrection {
    pub fn new(form: &StandardForm<'_>) -> Self {
        let singular_run = if form.rows.len() > form.size() {
            DEPENDENT_AFTER
        } else {
            0
        };
        Self {
            last_shift: 0.0,
            singular_run,
        }
    }

    /// Factorises the loaded matrix with the least shifts that work. False if none does.
    pub fn factor(&mut self, state: &mut State<'_>) -> bool {
        let is_degenerate = self.singular_run >= DEPENDENT_AFTER || lacks_interior(state);
        let dual = if is_degenerate {
            dual_shift(state.mu)
        } else {
            0.0
        };
        let found = self.search(state, Shifts { primal: 0.0, dual });
        self.singular_run = if state.newton.shifts.dual > 0.0 {
            self.singular_run + 1
        } else {
            0
        };
        found
    }

    /// Factorises again after a solve has shown the matrix to be nearly singular.
    pub fn shift_further(&mut self, state: &mut State<'_>) -> bool {
        let shifts = self.larger(state.newton.shifts, !state.form.rows.is_empty(), state.mu);
        self.search(state, shifts)
    }

    /// For when the Hessian has changed beyond recognition.
    pub fn forget_shift(&mut self) {
        self.last_shift = 0.0;
    }

    fn search(&mut self, state: &mut State<'_>, mut shifts: Shifts) -> bool {
        let rows = state.form.rows.len();
        while shifts.primal <= LARGEST_SHIFT {
            let inertia = state.newton.factor(&state.form, shifts);
            if inertia.negative == rows && inertia.zero == 0 {
                if shifts.primal > 0.0 {
                    self.last_shift = shifts.primal;
                }
                return true;
            }
            // Too few negative eigenvalues come only from dependent rows or from rounding.
            let is_rank_deficient = inertia.negative < rows;
            if is_rank_deficient && shifts.dual > 0.0 {
                if inertia.zero == 0 && state.newton.solver.pivot_more_carefully() {
                    continue;
                }
                shifts.dual *= 10.0;
            }
            shifts = self.larger(shifts, is_rank_deficient, state.mu);
        }
        false
    }

    fn larger(&self, Shifts { primal, dual }: Shifts, is_rank_deficient: bool, mu: f64) -> Shifts {
        if is_rank_deficient && dual == 0.0 {
            return Shifts {
                primal,
                dual: dual_shift(mu),
            };
        }
        let primal = match (primal > 0.0, self.last_shift > 0.0) {
            (false, false) => FIRST_SHIFT,
            (false, true) => (self.last_shift / 3.0).max(LEAST_SHIFT),
            (true, _) if primal > 1e5 * self.last_shift => 100.0 * primal,
            (true, _) => 8.0 * primal,
        };
        Shifts { primal, dual }
    }
}

pub(super) fn dual_shift(mu: f64) -> f64 {
    1e-8 * mu.sqrt().sqrt()
}

/// Where the constraints force a variable onto its bound, each step cuts its gap a hundredfold and
/// z = μ / gap explodes. Widening the bounds would avoid that, but functions may be undefined out
/// there. δc has the same effect: it lets the constraints give way to a large multiplier.
fn lacks_interior(state: &State<'_>) -> bool {
    let mut pairs = state.point.gaps.iter().zip(&state.point.z);
    !state.form.rows.is_empty() && pairs.any(|(&gap, &z)| z > 1e8 && gap < 1e-7)
}
