//! Ours: Newton's method on the constraints alone, where they leave nothing to optimise.
//!
//! With as many equalities as unknowns, or without an objective, the barrier and the Hessian cannot
//! improve a step. They can spoil it: their terms square the Jacobian's condition, and their merit
//! accepts steps that lead away. So such a problem gets this phase first. With more equalities than
//! unknowns, the restoration phase takes its place.

use super::attempt::Attempt;
use super::candidate::judge_rows;
use super::report::report;
use super::switches::Safeguard;
use crate::method::StepKind;
use crate::method::outcome::Stop;
use crate::method::patience::Patience;
use crate::problem::StandardForm;

/// The phase gives up after this many steps that fail to halve the violation.
/// Near a solution it waits less, since noise is then the likely cause.
const PATIENCE: (usize, usize) = (10, 4);
/// At a feasible point, the multipliers get this many steps to settle.
const FEASIBLE_STEPS: usize = 2;

/// How the phase ended.
pub(super) enum System {
    Ended(Stop),
    /// The main loop should go on from the present point.
    GoOn,
    /// It should begin again.
    Lost,
}

pub(super) fn is_overdetermined(form: &StandardForm<'_>) -> bool {
    form.rows.len() > form.size() && form.has_nonlinear_rows() && Safeguard::SystemPhase.acts()
}

impl Attempt<'_, '_, '_, '_> {
    pub fn is_system(&mut self) -> bool {
        let (rows, size) = (self.form.rows.len(), self.form.size());
        (1..=size).contains(&rows)
            && (rows == size
                || !self
                    .scaling
                    .has_objective(self.form, self.sizes, self.iterate))
            && Safeguard::SystemPhase.acts()
    }

    pub fn solve_system(&mut self) -> System {
        let (mut patience, mut feasible_steps) = (Patience::HALVING, 0);
        self.newton.steps = 0;
        self.iterate.point.z.fill(0.0);
        self.iterate.refresh(self.form);
        loop {
            let limit = report(self.form, self.iterate, 0.0, self.monitor);
            if let Some(stop) = self.check().or(limit.map(Stop::Limit)) {
                return System::Ended(stop);
            }
            let violation = self.iterate.point.violation;
            let relative = judge_rows(self.form, &self.iterate.point, self.record)
                .relative
                .value;
            let (outcome, most_idle_steps) =
                if relative <= self.record.tolerances().acceptable.tolerance {
                    (System::GoOn, PATIENCE.1)
                } else {
                    (System::Lost, PATIENCE.0)
                };
            feasible_steps += usize::from(matches!(outcome, System::GoOn) && self.is_feasible());
            if patience.idle_steps(violation) > most_idle_steps || feasible_steps > FEASIBLE_STEPS {
                return outcome;
            }
            if self.iterate.last.taken.kind != StepKind::Start && self.rescale() {
                patience.rescale(self.iterate.point.violation / violation);
            }
            let corrections =
                (self.strategy.follows_arcs).then_some(self.strategy.settings.corrections);
            if !(self.newton).advance(
                self.form,
                self.kkt,
                self.sizes,
                self.iterate,
                self.step,
                corrections,
            ) {
                return outcome;
            }
        }
    }
}
