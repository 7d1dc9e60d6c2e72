//! The arc v(t) = v + t d₁ + t² d₂.
//!
//! d₁ is the Newton step, K d₁ = −F(v). d₂ cancels what the linear model misses: K d₂ = −N / t²
//! with N = F(v + s) − F(v) − K s for the step s of the last trial. That takes one more solve with
//! the same factors, and no third derivative. The correction can be repeated at the arc's end.

use super::acceptance::{Filter, Origin};
use super::knob;
use super::point::Point;
use super::state::{State, Taken};
use super::step::{Lengths, Step};
use crate::linalg::vector::{add_scaled, max_norm};
use crate::method::StepKind;

/// The arc's primal and dual lengths must add up to this share of the line's.
const LENGTH_SHARE: f64 = 0.9;

pub(super) struct Arc {
    corrections: Option<usize>,
    /// The step to the last trial divided by its length: d₁ + t d₂.
    chord: Step,
    /// d₂ of the last trial.
    second: Step,
    best: Point,
}

impl Arc {
    pub fn new(state: &State<'_>, corrections: Option<usize>) -> Self {
        Self {
            corrections,
            chord: Step::zeros(&state.form),
            second: Step::zeros(&state.form),
            best: Point::zeros(&state.form),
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
        let is_shifted = state.newton.shifts.primal > 0.0;
        if is_shifted && knob!("SHIFTOFF", 0.0) > 0.0 {
            return None;
        }
        let n = state.form.variables.len();
        let (mut taken, mut reached, mut last_change) = (None, line, f64::INFINITY);
        let mut best_ok = filter.accepts(origin, &state.trial, line.primal);
        self.chord.assign(&state.step);
        self.second.clear();
        for correction in 0..self.corrections.unwrap_or(knob!("CORR", 4.0) as usize) {
            if !state.trial.differentiate(&mut state.form) {
                break;
            }
            self.set_remainder(state, reached.primal);
            if !state.solve_for_spare() {
                break;
            }
            let lengths = state
                .point
                .room(&state.form.bounds, state.tau)
                .on_arc(&state.step, &state.spare);
            let change = state
                .spare
                .w
                .iter()
                .zip(&self.second.w)
                .fold(0.0, |most: f64, (new, old)| most.max((new - old).abs()));
            let share = if correction == 0 {
                knob!("SHARE", LENGTH_SHARE)
            } else {
                knob!("SHARE2", 0.999)
            };
            let is_long = lengths.primal + lengths.dual >= share * (reached.primal + reached.dual);
            let is_gentle = lengths.primal * max_norm(&state.spare.w[..n])
                <= knob!("GENTLE", 1.0) * max_norm(&state.step.w[..n]);
            if !(is_long && is_gentle && change < knob!("SHRINK", 1.0) * last_change) {
                break;
            }
            std::mem::swap(&mut self.second, &mut state.spare);
            self.chord.assign(&state.step);
            self.chord.add(lengths, &self.second);
            std::mem::swap(&mut self.best, &mut state.trial);
            let defined =
                state
                    .trial
                    .move_from(&mut state.form, &state.point, lengths, &self.chord);
            let dominated = best_ok
                && knob!("DOM", 0.0) > 0.0
                && state.trial.violation >= self.best.violation
                && state.trial.merit(state.mu)
                    > self.best.merit(state.mu) + 1e-14 * origin.merit.abs()
                && (knob!("DOM", 0.0) < 2.0 || state.form.bounds.is_empty());
            if !(defined
                && !dominated
                && filter.accepts(origin, &state.trial, line.primal)
                && state.trial.differentiate(&mut state.form))
            {
                std::mem::swap(&mut self.best, &mut state.trial);
                break;
            }
            best_ok = true;
            taken = Some(Taken {
                kind: StepKind::Arc,
                lengths,
                trials: correction + 2,
            });
            (reached, last_change) = (lengths, change);
            if change <= knob!("ENOUGH", 1e-6) * max_norm(&state.step.w) {
                break;
            }
        }
        taken
    }

    /// Sets `state.residual` to N / t² for the step t · chord, which ends at `state.trial`.
    fn set_remainder(&mut self, state: &mut State<'_>, t: f64) {
        let (form, point, trial, remainder) =
            (&state.form, &state.point, &state.trial, &mut state.residual);
        // ∇f⁺ − ∇f + (J⁺ − J)ᵀ y⁺ − t H chord
        for (remainder, (new, old)) in remainder
            .w
            .iter_mut()
            .zip(trial.gradient.iter().zip(&point.gradient))
        {
            *remainder = new - old;
        }
        // c⁺ − c − t J chord
        remainder.y.copy_from_slice(&trial.c);
        add_scaled(&mut remainder.y, -1.0, &point.c);
        form.add_jacobian_product(&point.jacobian, -t, &self.chord.w, &mut remainder.y);
        for (&(row, column), (new, old)) in form
            .jacobian
            .iter()
            .zip(trial.jacobian.iter().zip(&point.jacobian))
        {
            remainder.w[column as usize] += (new - old) * trial.y[row as usize];
        }
        form.add_hessian_product(&state.newton.hessian, -t, &self.chord.w, &mut remainder.w);
        if state.newton.shifts.primal > 0.0 && knob!("SHIFTDUAL", 0.0) > 0.0 {
            remainder.w.fill(0.0);
        }
        // On a very short step the differences are rounding error.
        let weight = if t < 1e-4 { 0.0 } else { 1.0 / (t * t) };
        remainder
            .w
            .iter_mut()
            .chain(&mut remainder.y)
            .for_each(|value| *value *= weight);
        for (k, bound) in form.bounds.iter().enumerate() {
            remainder.z[k] = bound.change(&self.chord.w) * self.chord.z[k];
        }
    }
}
