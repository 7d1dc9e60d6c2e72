//! The arc v(t) = v + t d₁ + t² d₂.
//!
//! d₁ is the Newton step, K d₁ = −F(v). d₂ cancels what the linear model misses: K d₂ = −N / t²
//! with N = F(v + s) − F(v) − K s for the step s of the last trial. That takes one more solve with
//! the same factors, and no third derivative. The correction can be repeated at the arc's end.

use super::acceptance::{Filter, Origin};
use super::newton::Accuracy;
use super::point::Point;
use super::state::{State, Taken};
use super::step::{Lengths, Step};
use crate::linalg::vector::{add_scaled, dot, larger, max_norm};
use crate::method::StepKind;

/// The arc's primal and dual lengths must add up to this share of the last trial's.
const LENGTH_SHARE: f64 = 0.9;
const MOST_CORRECTIONS: usize = 4;
/// A correction that changes less than this share of the step is the last.
const SETTLED: f64 = 1e-6;
const MOST_DOUBLINGS: usize = 6;
/// Going past t = 1 overshoots the constraints, so they must hold to this already.
const NEARLY_FEASIBLE: f64 = 1e-6;

pub(super) struct Arc {
    corrections: Option<usize>,
    /// The step to the last trial divided by its length: d₁ + t d₂.
    chord: Step,
    /// The primal part of the last trial's d₂.
    second: Vec<f64>,
    candidate: Point,
}

impl Arc {
    pub fn new(state: &State<'_>, corrections: Option<usize>) -> Self {
        Self {
            corrections,
            chord: Step::zeros(&state.form),
            second: vec![0.0; state.form.size()],
            candidate: Point::zeros(&state.form),
        }
    }

    /// Bends the step whose end `state.trial` holds. If the filter accepts an arc, its end replaces
    /// that trial point.
    pub fn bend(
        &mut self,
        state: &mut State<'_>,
        filter: &mut Filter,
        origin: &Origin,
        line: Lengths,
    ) -> Option<Taken> {
        let (mut taken, mut reached, mut last_change) = (None, line, f64::INFINITY);
        let mut has_rival = filter.accepts(origin, &state.trial, line.primal);
        self.chord.assign(&state.step);
        self.second.fill(0.0);
        for correction in 0..self
            .corrections
            .unwrap_or_else(|| affordable_corrections(state))
        {
            let Some((lengths, change)) = self.correct(state, reached, last_change) else {
                break;
            };
            let is_better =
                self.candidate
                    .move_from(&mut state.form, &state.point, lengths, &self.chord)
                    && !(has_rival && self.loses_to_trial(state))
                    && filter.accepts(origin, &self.candidate, line.primal)
                    && self.candidate.differentiate(&mut state.form);
            if !is_better {
                break;
            }
            std::mem::swap(&mut self.candidate, &mut state.trial);
            taken = Some(Taken {
                kind: StepKind::Arc,
                lengths,
                trials: correction + 2,
            });
            (has_rival, reached, last_change) = (true, lengths, change);
            if change <= SETTLED * max_norm(&state.step.w) {
                break;
            }
        }
        taken
    }

    /// Finds a new d₂ and chord, and returns the arc's lengths and the change of d₂, unless the
    /// arc is short, bends sharply, or changes more than the last time.
    fn correct(
        &mut self,
        state: &mut State<'_>,
        reached: Lengths,
        last_change: f64,
    ) -> Option<(Lengths, f64)> {
        state.trial.differentiate(&mut state.form).then_some(())?;
        self.set_remainder(state, reached.primal);
        state.solve_for_spare(Accuracy::Rough).then_some(())?;
        let (first, second, n) = (&state.step, &state.spare, state.form.variables.len());
        let lengths = state
            .point
            .room(&state.form.bounds, state.tau)
            .on_arc(first, second);
        let change = second
            .w
            .iter()
            .zip(&self.second)
            .fold(0.0, |most, (new, old)| larger(most, (new - old).abs()));
        let is_long =
            lengths.primal + lengths.dual >= LENGTH_SHARE * (reached.primal + reached.dual);
        let is_gentle = lengths.primal * max_norm(&second.w[..n]) <= max_norm(&first.w[..n]);
        (is_long && is_gentle && change < last_change).then_some(())?;
        self.second.copy_from_slice(&second.w);
        self.chord.assign(first);
        self.chord.add(lengths, second);
        Some((lengths, change))
    }

    /// Whether the candidate is worse in both of the filter's measures, or in the products, which
    /// the filter does not see.
    fn loses_to_trial(&self, state: &State<'_>) -> bool {
        let (candidate, trial, mu) = (&self.candidate, &state.trial, state.mu);
        let products = trial
            .mean_complementarity()
            .max(state.point.mean_complementarity())
            .max(mu);
        let merit = trial.merit(mu);
        (candidate.violation >= trial.violation
            && candidate.merit(mu) > merit + 1e-14 * merit.abs())
            || candidate.mean_complementarity() > 10.0 * products
    }

    /// Sets `state.residual` to N / t² for the step t · chord, which ends at `state.trial`.
    fn set_remainder(&mut self, state: &mut State<'_>, t: f64) {
        let (form, point, trial, remainder) =
            (&state.form, &state.point, &state.trial, &mut state.residual);
        // ∇f⁺ − ∇f + (J⁺ − J)ᵀ y⁺ − t H chord
        remainder.w.copy_from_slice(&trial.gradient);
        add_scaled(&mut remainder.w, -1.0, &point.gradient);
        for (&(row, column), (new, old)) in form
            .jacobian
            .iter()
            .zip(trial.jacobian.iter().zip(&point.jacobian))
        {
            if new != old {
                remainder.w[column as usize] += (new - old) * trial.y[row as usize];
            }
        }
        form.add_hessian_product(&state.newton.hessian, -t, &self.chord.w, &mut remainder.w);
        // c⁺ − c − t J chord
        remainder.y.copy_from_slice(&trial.c);
        add_scaled(&mut remainder.y, -1.0, &point.c);
        form.add_jacobian_product(&point.jacobian, -t, &self.chord.w, &mut remainder.y);
        // On a very short step these differences are rounding error.
        let weight = if t < 1e-4 { 0.0 } else { 1.0 / (t * t) };
        remainder.w.iter_mut().for_each(|value| *value *= weight);
        remainder.y.iter_mut().for_each(|value| *value *= weight);
        // Mehrotra's term, which is exact.
        for (k, bound) in form.bounds.iter().enumerate() {
            remainder.z[k] = bound.change(&self.chord.w) * self.chord.z[k];
        }
    }

    /// Doubles the primal part of an accepted full step while the merit keeps falling. A shifted
    /// Hessian makes the step too short, and a singular one makes convergence linear.
    pub fn extend(&mut self, state: &mut State<'_>, origin: &Origin, mut taken: Taken) -> Taken {
        let is_feasible = origin.violation.max(state.trial.violation) <= NEARLY_FEASIBLE;
        if taken.lengths.primal < 1.0 || !is_feasible || -origin.slope <= 1e-12 * origin.merit.abs()
        {
            return taken;
        }
        for _ in 0..MOST_DOUBLINGS {
            let (again, trial, bounds) = (&mut state.spare, &state.trial, &state.form.bounds);
            again.clear();
            again.w.copy_from_slice(&trial.w);
            add_scaled(&mut again.w, -1.0, &state.point.w);
            let slope =
                dot(&trial.gradient, &again.w) + state.mu * trial.barrier_slope(bounds, &again.w);
            let is_better = slope <= 0.1 * origin.slope
                && trial.room(bounds, 0.9).on_line(again).primal == 1.0
                && self
                    .candidate
                    .move_from(&mut state.form, trial, Lengths::both(1.0), again)
                && self.candidate.merit(state.mu) < trial.merit(state.mu)
                && self.candidate.violation <= NEARLY_FEASIBLE
                && self.candidate.differentiate(&mut state.form);
            if !is_better {
                break;
            }
            std::mem::swap(&mut self.candidate, &mut state.trial);
            taken.lengths.primal *= 2.0;
            taken.trials += 1;
        }
        taken
    }
}

/// Each correction saves less than the one before, so more are made only while they cost little,
/// in all or beside a factorisation. The work is counted, never timed, to keep runs repeatable.
fn affordable_corrections(state: &State<'_>) -> usize {
    let form = &state.form;
    let (factorization, solve) = state.newton.solver.operations();
    let evaluated = form.jacobian.len() + form.hessian.len() + 4 * (form.size() + form.rows.len());
    // A factorisation's multiply-adds run many times as fast as the others.
    let budget = 2e4 + factorization / 20.0;
    let affordable = budget / (solve + 4.0 * evaluated as f64);
    MOST_CORRECTIONS.min(1 + affordable as usize)
}
