//! Ours: Newton's method on the constraints alone, where they leave nothing to optimise.
//!
//! With as many equalities as unknowns, or without an objective, the barrier and the Hessian cannot
//! improve a step. They can spoil it: their terms square the Jacobian's condition, and their merit
//! accepts steps that lead away. So such a problem gets this phase first.

mod damped;

pub(super) use damped::DampedNewton;

use super::attempt::Attempt;
use super::ending::Ending;
use super::report::report;
use super::switches::Safeguard;
use crate::method::StepKind;

/// The phase gives up after this many steps that bring the violation no lower than this share of
/// its least. Near a solution it waits less, since noise is then the likely cause.
const PATIENCE: (usize, usize) = (10, 4);
const PROGRESS: f64 = 0.5;
/// At a feasible point, the multipliers get this many steps to settle.
const FEASIBLE_STEPS: usize = 2;

/// How the phase ended.
pub(super) enum System {
    Ended(Ending),
    /// The main loop should go on from the present point.
    GoOn,
    /// It should begin again.
    Lost,
}

impl Attempt<'_, '_, '_> {
    pub fn is_system(&mut self) -> bool {
        let (rows, size) = (self.form.rows.len(), self.form.size());
        (1..=size).contains(&rows)
            && (rows == size
                || !self
                    .scaling
                    .has_objective(self.form, self.sizes, self.iterate))
            && Safeguard::SystemPhase.acts()
    }

    /// The point is nearly feasible, so a μ as small as its violation keeps it so.
    pub fn go_on_from_newton(&mut self) {
        self.rule
            .fix(self.iterate.point.violation.min(self.rule.barrier.mu));
        self.search.filter.begin(self.iterate.point.violation);
        self.resume();
    }

    pub fn solve_system(&mut self) -> System {
        let (mut least, mut idle, mut feasible) = (f64::INFINITY, 0, 0);
        self.iterate.point.z.fill(0.0);
        self.iterate.refresh(self.form);
        loop {
            let limit = report(self.form, self.iterate, 0.0, self.monitor);
            if let Some(ending) = self.check().or(limit.map(Ending::from)) {
                return System::Ended(ending);
            }
            let error = self
                .stopping
                .row_error(self.form, self.sizes, &self.iterate.point);
            let violation = self.iterate.point.violation;
            (least, idle) = if violation <= PROGRESS * least {
                (violation, 0)
            } else {
                (least, idle + 1)
            };
            let is_close = error <= self.stopping.tolerances.acceptable;
            feasible += usize::from(self.is_feasible());
            let outcome = if is_close { System::GoOn } else { System::Lost };
            let patience = if is_close { PATIENCE.1 } else { PATIENCE.0 };
            if idle > patience || feasible > FEASIBLE_STEPS {
                return outcome;
            }
            if self.iterate.last.taken.kind != StepKind::Start && self.rescale() {
                least *= self.iterate.point.violation / violation;
            }
            let corrections = self
                .strategy
                .follows_arcs
                .then_some(self.strategy.settings.corrections);
            let moving = (&mut *self.iterate, &mut *self.step);
            if !self
                .newton
                .advance(self.form, self.kkt, self.sizes, moving, corrections)
            {
                return outcome;
            }
        }
    }
}
