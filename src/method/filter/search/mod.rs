//! Step A-5: finds the next point along the Newton direction. It tries the arc, the line, its
//! second-order corrections, then shorter steps.

mod acceptance;
mod arc;
mod correction;
mod line;
mod soft_restoration;

pub(super) use acceptance::{Allowance, Filter};
pub(super) use arc::affordable_corrections;

use super::iterate::{Barrier, Iterate, Lengths, Point, Step, Taken};
use super::kkt::Kkt;
use super::pareto_front::at_most;
use super::progress::{SLIGHT_VIOLATION, Searches};
use super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};
use arc::Arc;
use correction::Correction;
use line::Line;
use soft_restoration::SoftRestoration;

pub(super) struct Search {
    pub filter: Filter,
    follows_arcs: bool,
    arc: Arc,
    correction: Correction,
    soft_restoration: SoftRestoration,
}

impl Search {
    pub fn new(layout: &Layout) -> Self {
        Self {
            filter: Filter::new(),
            follows_arcs: false,
            arc: Arc::new(layout),
            correction: Correction::new(layout),
            soft_restoration: SoftRestoration::new(layout),
        }
    }

    pub fn begin(&mut self, violation: f64, follows_arcs: bool, corrections: Option<usize>) {
        (self.follows_arcs, self.arc.corrections) = (follows_arcs, corrections);
        self.filter.begin(violation);
    }

    pub fn follow_gradients(&mut self, follows: bool) {
        self.arc.follows_gradients = follows;
    }

    /// Leaves the next point in `iterate.trial`, with its derivatives.
    pub fn find(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &Step,
        barrier: Barrier,
        searches: &mut Searches,
    ) -> Option<Taken> {
        self.filter.set_barrier(barrier.mu);
        let (line, trial) = Line::of(form, iterate, step, barrier);
        let is_defined = trial.move_from(form, line.from, line.longest, line.step);
        if is_tiny(&line, 1.0)
            && is_defined
            && trial.differentiate(form)
            && Safeguard::Rounding.acts()
        {
            searches.count_tiny();
            return Some(straight(line.longest, 1));
        }
        let full = is_defined.then(|| self.full_step(form, kkt, &line, trial, searches));
        full.flatten()
            .or_else(|| self.backtrack(form, &line, trial, searches))
    }

    /// `trial` holds the end of the line's longest step.
    fn full_step(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        line: &Line<'_>,
        trial: &mut Point,
        searches: &mut Searches,
    ) -> Option<Taken> {
        let (filter, length) = (&self.filter, line.longest.primal);
        let on_arc = (self.follows_arcs).then(|| self.arc.search(form, kkt, filter, line, trial));
        // Where gradients are dear, only the step's very end gets one.
        let saves_gradients = kkt.hessian.is_quasi_newton();
        let taken = match on_arc.flatten() {
            Some(taken) => taken,
            None if filter.accepts(&line.origin, trial, length)
                && (saves_gradients || trial.differentiate(form)) =>
            {
                straight(line.longest, 1)
            }
            None => self.correction.correct(form, kkt, filter, line, trial)?,
        };
        self.filter.record(&line.origin, trial, length);
        searches.count_accepted();
        let taken = if self.follows_arcs {
            self.arc.extend(form, line, trial, taken, saves_gradients)
        } else {
            taken
        };
        trial.differentiate(form).then_some(taken)
    }

    /// Step.
    fn backtrack(
        &mut self,
        form: &mut StandardForm<'_>,
        line: &Line<'_>,
        trial: &mut Point,
        searches: &mut Searches,
    ) -> Option<Taken> {
        let least = self.filter.least_length(&line.origin);
        let (mut lengths, mut trials, mut may_restore) = (line.longest, 1, true);
        while lengths.primal > 2.0 * least {
            (lengths.primal, trials) = (lengths.primal / 2.0, trials + 1);
            // Steps this short pass by noise alone, and would never let the search fail.
            let is_blind = (self.filter.is_blind(&line.origin, lengths.primal)
                || is_tiny(line, lengths.primal))
                && Safeguard::Rounding.acts();
            if is_blind
                && std::mem::take(&mut may_restore)
                && searches.may_restore_softly()
                && let Some(full) = self.soft_restoration.attempt(form, line, trial)
                && self.filter.is_small(trial.violation)
            {
                return Some(straight(full, trials));
            }
            if trial.move_from(form, line.from, lengths, line.step)
                && self.filter.accepts(&line.origin, trial, lengths.primal)
                && trial.differentiate(form)
            {
                self.filter.record(&line.origin, trial, lengths.primal);
                if is_blind {
                    searches.count_tiny();
                } else {
                    searches.count_accepted();
                }
                return Some(straight(lengths, trials));
            }
        }
        None
    }
}

/// Whether a step of this length is within ten roundings of each variable. No test can judge such a step, so it is
/// taken (section 3.9), unless the violation makes it a case for the restoration phase.
fn is_tiny(line: &Line<'_>, length: f64) -> bool {
    let is_lost = |(step, w): (&f64, &f64)| at_most(length * step.abs(), 0.0, 1.0 + w.abs());
    line.step.w.iter().zip(&line.from.w).all(is_lost) && max_norm(&line.from.c) <= SLIGHT_VIOLATION
}

fn straight(lengths: Lengths, trials: usize) -> Taken {
    Taken {
        kind: StepKind::Line,
        lengths,
        trials,
    }
}
