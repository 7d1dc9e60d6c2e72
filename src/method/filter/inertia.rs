//! Shifts the Newton matrix until its inertia makes the step a descent direction (Algorithm IC).

use super::knob;
use super::newton::{Newton, Shifts};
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
    pub fn factor(&mut self, newton: &mut Newton, form: &StandardForm<'_>, mu: f64) -> bool {
        let dual = if self.singular_run >= DEPENDENT_AFTER {
            dual_shift(mu)
        } else {
            0.0
        };
        let found = self.search(newton, form, mu, Shifts { primal: 0.0, dual });
        self.singular_run = if newton.shifts.dual > 0.0 {
            self.singular_run + 1
        } else {
            0
        };
        found
    }

    /// Factorises again after a solve has shown the matrix to be nearly singular.
    pub fn shift_further(&mut self, newton: &mut Newton, form: &StandardForm<'_>, mu: f64) -> bool {
        let shifts = self.larger(newton.shifts, !form.rows.is_empty(), mu);
        self.search(newton, form, mu, shifts)
    }

    fn search(
        &mut self,
        newton: &mut Newton,
        form: &StandardForm<'_>,
        mu: f64,
        mut shifts: Shifts,
    ) -> bool {
        let rows = form.rows.len();
        while shifts.primal <= LARGEST_SHIFT {
            let inertia = newton.factor(form, shifts);
            if inertia.negative == rows && inertia.zero == 0 {
                if shifts.primal > 0.0 {
                    self.last_shift = shifts.primal;
                }
                return true;
            }
            // Too few negative eigenvalues come only from dependent rows or from rounding.
            let is_rank_deficient = inertia.negative < rows;
            if is_rank_deficient && shifts.dual > 0.0 {
                if inertia.zero == 0 && newton.solver.pivot_more_carefully() {
                    continue;
                }
                shifts.dual *= 10.0;
            }
            shifts = self.larger(shifts, is_rank_deficient, mu);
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
            (false, true) => (self.last_shift / knob!("DEC", 3.0)).max(LEAST_SHIFT),
            (true, _) if primal > 1e5 * self.last_shift => 100.0 * primal,
            (true, _) => knob!("INC", 8.0) * primal,
        };
        Shifts { primal, dual }
    }
}

pub(super) fn dual_shift(mu: f64) -> f64 {
    knob!("DC", 1e-8) * mu.sqrt().sqrt()
}
