//! Finds the next point along the Newton direction: the arc, the line, its second-order
//! corrections, then shorter steps.

use super::acceptance::{Filter, Origin};
use super::arc::Arc;
use super::newton::Accuracy;
use super::point::Point;
use super::state::{State, Taken};
use super::step::Lengths;
use super::watchdog::Watchdog;
use crate::linalg::vector::{max_norm, one_norm};
use crate::method::StepKind;

const MOST_CORRECTIONS: usize = 4;
/// The most steps in a row that only lower the optimality error.
const MOST_RESCUES: usize = 10;

pub(super) struct Search {
    pub filter: Filter,
    arc: Option<Arc>,
    pub watchdog: Watchdog,
    /// Steps in a row that were too short to change w.
    pub tiny_run: usize,
    rescue_run: usize,
}

impl Search {
    pub fn new(state: &State<'_>, arc: Option<Arc>) -> Self {
        Self {
            filter: Filter::new(state.point.violation),
            arc,
            watchdog: Watchdog::new(state),
            tiny_run: 0,
            rescue_run: 0,
        }
    }

    /// Leaves the next point in `state.trial`, with its derivatives.
    pub fn find(&mut self, state: &mut State<'_>) -> Option<Taken> {
        self.filter.set_barrier(state.mu);
        let (origin, longest) = (Origin::of(state), state.longest(&state.step));
        let line = Taken {
            kind: StepKind::Line,
            lengths: longest,
            trials: 1,
        };
        let is_defined = state.try_step(longest);
        if is_tiny(state) && is_defined && state.trial.differentiate(&mut state.form) {
            self.tiny_run += 1;
            self.watchdog.reset();
            return Some(line);
        }
        self.tiny_run = 0;
        if let Some(watch) = self.watchdog.watch(state, origin, longest.primal) {
            if is_defined && state.trial.differentiate(&mut state.form) {
                if self
                    .filter
                    .accepts(&watch.origin, &state.trial, watch.length)
                {
                    self.filter
                        .record(&watch.origin, &state.trial, watch.length);
                    self.watchdog.reset();
                    return Some(line);
                }
                if self.watchdog.trusts() {
                    return Some(Taken {
                        kind: StepKind::Watchdog,
                        ..line
                    });
                }
            }
            self.watchdog.retreat(state);
            return self.backtrack(state, &watch.origin, state.longest(&state.step));
        }
        if is_defined && let Some(taken) = self.full_step(state, &origin, line) {
            self.filter.record(&origin, &state.trial, longest.primal);
            self.watchdog.count(false);
            self.rescue_run = 0;
            return Some(match &mut self.arc {
                Some(arc) => arc.extend(state, &origin, taken),
                None => taken,
            });
        }
        self.backtrack(state, &origin, longest)
    }

    pub fn forget(&mut self) {
        self.watchdog.reset();
        (self.tiny_run, self.rescue_run) = (0, 0);
    }

    fn full_step(&mut self, state: &mut State<'_>, origin: &Origin, line: Taken) -> Option<Taken> {
        let bent = self
            .arc
            .as_mut()
            .and_then(|arc| arc.bend(state, &mut self.filter, origin, line.lengths));
        bent.or_else(|| {
            self.passes(state, origin, line.lengths.primal)
                .then_some(line)
        })
        .or_else(|| self.correct(state, origin, line.lengths.primal))
    }

    fn passes(&mut self, state: &mut State<'_>, origin: &Origin, length: f64) -> bool {
        self.filter.accepts(origin, &state.trial, length)
            && state.trial.differentiate(&mut state.form)
    }

    /// Second-order corrections (section 2.4), for a full step that raised the violation.
    fn correct(&mut self, state: &mut State<'_>, origin: &Origin, length: f64) -> Option<Taken> {
        if state.trial.violation < origin.violation || state.trial.violation == 0.0 {
            return None;
        }
        state.set_barrier_residual(state.mu);
        let mut lengths = Lengths::both(length);
        for correction in 0..MOST_CORRECTIONS {
            let before = state.trial.violation;
            for (sum, c) in state.residual.y.iter_mut().zip(&state.trial.c) {
                *sum = lengths.primal * *sum + c;
            }
            state.solve_for_spare(Accuracy::Full).then_some(())?;
            lengths = state.longest(&state.spare);
            state.try_spare(lengths).then_some(())?;
            if self.passes(state, origin, length) {
                return Some(Taken {
                    kind: StepKind::Corrected,
                    lengths,
                    trials: correction + 2,
                });
            }
            (state.trial.violation <= 0.99 * before).then_some(())?;
        }
        None
    }

    fn backtrack(
        &mut self,
        state: &mut State<'_>,
        origin: &Origin,
        longest: Lengths,
    ) -> Option<Taken> {
        let least = self.filter.least_length(origin);
        let mut taken = Taken {
            kind: StepKind::Line,
            lengths: longest,
            trials: 1,
        };
        let mut may_rescue = true;
        while taken.lengths.primal > 2.0 * least {
            taken.lengths.primal /= 2.0;
            // Steps this short pass by noise alone, and would never let the search fail.
            if self.filter.is_blind(origin, taken.lengths.primal)
                && std::mem::take(&mut may_rescue)
                && let Some(rescued) = self.rescue(state, longest, taken.trials, 0.5)
                && self.filter.is_small(state.trial.violation)
            {
                return Some(rescued);
            }
            taken.trials += 1;
            if state.try_step(taken.lengths) && self.passes(state, origin, taken.lengths.primal) {
                self.filter
                    .record(origin, &state.trial, taken.lengths.primal);
                self.watchdog.count(true);
                self.rescue_run = 0;
                return Some(taken);
            }
        }
        self.rescue(state, longest, taken.trials, 0.9999)
    }

    /// Takes the full step if that lowers the optimality error to a share of what it is. This
    /// carries the method through where rounding hides the change of the merit.
    fn rescue(
        &mut self,
        state: &mut State<'_>,
        longest: Lengths,
        trials: usize,
        share: f64,
    ) -> Option<Taken> {
        let lengths = Lengths::both(longest.primal.min(longest.dual));
        self.rescue_run += 1;
        if self.rescue_run > MOST_RESCUES
            || !(state.try_step(lengths) && state.trial.differentiate(&mut state.form))
        {
            return None;
        }
        state.trial.dual_residual(&state.form, &mut state.spare.w);
        let error = |point: &Point, dual: &[f64]| {
            let products = point
                .gaps
                .iter()
                .zip(&point.z)
                .map(|(gap, z)| (gap * z - state.mu).abs());
            one_norm(dual) + point.violation + products.sum::<f64>()
        };
        let is_better = error(&state.trial, &state.spare.w)
            <= share * error(&state.point, &state.dual_residual);
        is_better.then_some(Taken {
            kind: StepKind::Line,
            lengths,
            trials: trials + 1,
        })
    }
}

fn is_tiny(state: &State<'_>) -> bool {
    let is_lost = |(step, w): (&f64, &f64)| step.abs() <= 10.0 * f64::EPSILON * (1.0 + w.abs());
    state.step.w.iter().zip(&state.point.w).all(is_lost) && max_norm(&state.point.c) <= 1e-4
}
