//! Second-order corrections of a full step that raised the violation (steps ).

use super::super::iterate::{Lengths, Point, Step, Taken};
use super::super::kkt::{Accuracy, Kkt};
use super::super::switches::Safeguard;
use super::acceptance::Filter;
use super::line::Line;
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};

/// p_max and κ_soc.
const MOST_CORRECTIONS: usize = 4;
const VIOLATION_SHARE: f64 = 0.99;

pub(super) struct Correction {
    step: Step,
}

impl Correction {
    pub fn new(layout: &Layout) -> Self {
        Self {
            step: Step::zeros(layout),
        }
    }

    /// `trial` holds the end of the line's longest step.
    pub fn correct(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        filter: &Filter,
        line: &Line<'_>,
        trial: &mut Point,
    ) -> Option<Taken> {
        let has_risen = trial.violation >= line.origin.violation && trial.violation != 0.0;
        if !(has_risen && Safeguard::SecondOrderCorrection.acts()) {
            return None;
        }
        (kkt.residual).set_barrier_residual(form, line.from, line.dual_residual, line.barrier.mu);
        let mut lengths = Lengths::both(line.longest.primal);
        for correction in 0..MOST_CORRECTIONS {
            let before = trial.violation;
            // Equation (27).
            for (sum, c) in kkt.residual.y.iter_mut().zip(&trial.c) {
                *sum = lengths.primal * *sum + c;
            }
            if !kkt.solve(form, line.from, Accuracy::Full, &mut self.step) {
                break;
            }
            lengths = (line.from.to_boundary(&form.bounds, line.barrier.tau)).on_line(&self.step);
            if !trial.move_from(form, line.from, lengths, &self.step) {
                break;
            }
            if filter.accepts(&line.origin, trial, line.longest.primal) && trial.differentiate(form)
            {
                return Some(Taken {
                    kind: StepKind::Corrected,
                    lengths,
                    trials: correction + 2,
                });
            }
            if trial.violation > VIOLATION_SHARE * before {
                break;
            }
        }
        None
    }
}
