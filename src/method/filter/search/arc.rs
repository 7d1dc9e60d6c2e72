//! The arc v(t) = v + t d₁ + t² d₂.
//!
//! d₁ is the Newton step, K d₁ = −F(v). d₂ cancels what the linear model misses: K d₂ = −N / t²
//! with N = F(v + s) − F(v) − K s for the step s of the last trial. That takes one more solve with
//! the same factors, and no third derivative. The correction can be repeated at the arc's end.

use super::super::iterate::{Lengths, Point, Step, Taken};
use super::super::kkt::{Accuracy, Kkt};
use super::super::switches::Safeguard;
use super::acceptance::Filter;
use super::line::Line;
use crate::linalg::vector::{add_scaled, dot, max_distance, max_norm};
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};

/// The arc's primal and dual lengths must add up to this share of the last trial's.
const LENGTH_SHARE: f64 = 0.9;
const MOST_CORRECTIONS: usize = 3;
/// A correction that changes less than this share of the step is the last.
const SETTLED: f64 = 1e-6;
/// The first correction is made for a miss of this share of μ.
const FIRST_SHARE: f64 = 0.3;
/// On a shorter step than this, N is rounding error.
const LEAST_SECANT: f64 = 1e-4;
/// Merits that differ by this share are level.
const LEVEL: f64 = 1e-14;
/// The arc may end with this multiple of the line's mean complementarity.
const LARGEST_COMPLEMENTARITY_GROWTH: f64 = 10.0;

const MOST_DOUBLINGS: usize = 6;
/// Without a gradient at each end, more can carry a variable onto a plateau.
const MOST_BLIND_DOUBLINGS: usize = 2;
/// Going past t = 1 overshoots the constraints, so they must hold to this already.
const NEARLY_FEASIBLE: f64 = 1e-6;
/// A doubling needs a slope above this share of the merit, of which the step's end keeps this
/// share, and may use this share of each bound slack.
const LEAST_SLOPE: f64 = 1e-12;
const SLOPE_LEFT: f64 = 0.1;
const DOUBLING_TAU: f64 = 0.9;
/// On a parabola, a step that gains this share of what its slope promises is worth doubling.
const GAIN_OF_SHORT_STEP: f64 = 0.6;

/// Corrections may always cost this many operations, and this share of a factorisation's, whose
/// multiply-adds run many times as fast as the others.
const FREE_OPERATIONS: f64 = 5e3;
const FACTORIZATION_SPEED: f64 = 20.0;
/// The operations that an evaluated entry costs, and the entries that a variable or row stands for.
const ENTRY_COST: f64 = 4.0;
const VECTOR_ENTRIES: usize = 4;

pub(super) struct Arc {
    /// d₂, and the primal part of the last trial's.
    second: Step,
    last_second: Vec<f64>,
    /// The N / t² that it cancels.
    cancelled: Step,
    /// The step to the last trial divided by its length: d₁ + t d₂.
    chord: Step,
    candidate: Point,
    /// The most corrections of one step. With none, a count of work decides.
    pub corrections: Option<usize>,
    pub follows_gradients: bool,
}

impl Arc {
    pub fn new(layout: &Layout) -> Self {
        Self {
            second: Step::zeros(layout),
            last_second: vec![0.0; layout.size()],
            cancelled: Step::zeros(layout),
            chord: Step::zeros(layout),
            candidate: Point::zeros(layout),
            corrections: None,
            follows_gradients: true,
        }
    }

    fn saves_gradients(&self, kkt: &Kkt) -> bool {
        !self.follows_gradients || kkt.hessian.is_quasi_newton()
    }

    /// Bends the line, whose longest step ends at `trial`. If the filter accepts an arc, its end
    /// replaces that trial point.
    pub fn search(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        filter: &Filter,
        line: &Line<'_>,
        trial: &mut Point,
    ) -> Option<Taken> {
        let (mut taken, mut reached, mut last_change) = (None, line.longest, f64::INFINITY);
        let mut has_rival = filter.accepts(&line.origin, trial, line.longest.primal);
        // Without rows to follow, a merit that rises by more than it should have fallen is beyond
        // any correction.
        let rise = trial.merit(line.barrier.mu) - line.origin.merit;
        if form.rows.is_empty() && !has_rival && rise > line.origin.slope.abs() {
            return None;
        }
        self.chord.assign(line.step);
        let error = max_norm(line.dual_residual).max(max_norm(&line.from.c));
        let corrections = (self.corrections).unwrap_or_else(|| affordable_corrections(form, kkt));
        // Where gradients are dear, the arc follows only the constraints and the complementarity.
        let saves_gradients = self.saves_gradients(kkt);

        if saves_gradients && form.rows.is_empty() && form.bounds.is_empty() {
            return None;
        }
        for correction in 0..corrections {
            if !(saves_gradients || trial.differentiate(form)) {
                break;
            }
            self.set_remainder(form, kkt, line.from, trial, reached.primal);
            let is_first = correction == 0;
            let miss = reached.primal.powi(2)
                * kkt
                    .residual
                    .distance((!is_first).then_some(&self.cancelled));
            if has_rival && miss <= negligible_miss(line, reached, correction, error) {
                break;
            }
            let Some((lengths, change)) = self.correct(form, kkt, line, reached, last_change)
            else {
                break;
            };
            // A large problem makes one correction, and then never touches this memory.
            if correction + 1 < corrections {
                self.cancelled.assign(&kkt.residual);
                self.last_second.copy_from_slice(&self.second.w);
            }
            let is_better = (self.candidate).move_from(form, line.from, lengths, &self.chord)
                && !(has_rival && loses_to(&self.candidate, trial, line))
                && filter.accepts(&line.origin, &self.candidate, line.longest.primal)
                && (saves_gradients || self.candidate.differentiate(form));
            if !is_better {
                break;
            }
            std::mem::swap(&mut self.candidate, trial);
            taken = Some(Taken {
                kind: StepKind::Arc,
                lengths,
                trials: correction + 2,
            });
            (has_rival, reached, last_change) = (true, lengths, change);
            if change <= SETTLED * max_norm(&line.step.w) {
                break;
            }
        }
        taken
    }

    /// Finds a new d₂ and chord, and returns the arc's lengths and the change of d₂, unless the
    /// arc is short, bends sharply, or changes more than the last time.
    fn correct(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        line: &Line<'_>,
        reached: Lengths,
        last_change: f64,
    ) -> Option<(Lengths, f64)> {
        if !kkt.solve(layout, line.from, Accuracy::Rough, &mut self.second) {
            return None;
        }
        let (first, second, n) = (line.step, &self.second, layout.variables.len());
        let lengths =
            (line.from.to_boundary(&layout.bounds, line.barrier.tau)).on_arc(first, second);
        let change = if last_change.is_finite() {
            max_distance(&second.w, &self.last_second)
        } else {
            max_norm(&second.w)
        };
        let is_long =
            lengths.primal + lengths.dual >= LENGTH_SHARE * (reached.primal + reached.dual);
        let is_gentle = lengths.primal * max_norm(&second.w[..n]) <= max_norm(&first.w[..n]);
        if !(is_long && is_gentle && change < last_change) {
            return None;
        }
        self.chord.assign(first);
        self.chord.add(lengths, second);
        Some((lengths, change))
    }

    /// Sets the system's residual to N / t² for the step t · chord, which ends at `trial`.
    fn set_remainder(&self, layout: &Layout, kkt: &mut Kkt, from: &Point, trial: &Point, t: f64) {
        let (saves_gradients, remainder) = (self.saves_gradients(kkt), &mut kkt.residual);
        remainder.w.fill(0.0);
        if !saves_gradients {
            // ∇f⁺ − ∇f + (J⁺ − J)ᵀ y⁺ − t H chord
            remainder.w.copy_from_slice(&trial.gradient);
            add_scaled(&mut remainder.w, -1.0, &from.gradient);
            let entries = trial.jacobian.iter().zip(&from.jacobian);
            for (&(row, column), (new, old)) in layout.jacobian.iter().zip(entries) {
                if new != old {
                    remainder.w[column as usize] += (new - old) * trial.y[row as usize];
                }
            }
            (kkt.hessian).add_product(layout, -t, &self.chord.w, &mut remainder.w);
        }
        // c⁺ − c − t J chord
        remainder.y.copy_from_slice(&trial.c);
        add_scaled(&mut remainder.y, -1.0, &from.c);
        layout.add_jacobian_product(&from.jacobian, -t, &self.chord.w, &mut remainder.y);
        let weight = if t < LEAST_SECANT { 0.0 } else { 1.0 / (t * t) };
        remainder.w.iter_mut().for_each(|value| *value *= weight);
        remainder.y.iter_mut().for_each(|value| *value *= weight);
        // Mehrotra's term, which is exact.
        for (k, bound) in layout.bounds.iter().enumerate() {
            remainder.z[k] = bound.change(&self.chord.w) * self.chord.z[k];
        }
    }

    /// Doubles the primal part of an accepted full step while the merit keeps falling. A regularised
    /// Hessian makes the step too short, and a singular one makes convergence linear.
    pub fn extend(
        &mut self,
        form: &mut StandardForm<'_>,
        line: &Line<'_>,
        trial: &mut Point,
        mut taken: Taken,
        saves_gradients: bool,
    ) -> Taken {
        let (origin, mu) = (&line.origin, line.barrier.mu);
        let is_feasible = origin.violation.max(trial.violation) <= NEARLY_FEASIBLE;
        let is_flat = -origin.slope <= LEAST_SLOPE * origin.merit.abs();
        if taken.lengths.primal < 1.0 || !is_feasible || is_flat {
            return taken;
        }
        let most = if saves_gradients {
            MOST_BLIND_DOUBLINGS
        } else {
            MOST_DOUBLINGS
        };
        for _ in 0..most {
            let (again, bounds) = (&mut self.chord, &form.bounds);
            again.clear();
            again.w.copy_from_slice(&trial.w);
            add_scaled(&mut again.w, -1.0, &line.from.w);
            // Without a gradient, the merits themselves must tell whether the step was short.
            let is_steep = if saves_gradients {
                trial.merit(mu) - origin.merit
                    <= GAIN_OF_SHORT_STEP * taken.lengths.primal * origin.slope
            } else {
                dot(&trial.gradient, &again.w) + mu * trial.barrier_slope(bounds, &again.w)
                    <= SLOPE_LEFT * origin.slope
            };
            let is_better = is_steep
                && trial
                    .to_boundary(bounds, DOUBLING_TAU)
                    .on_line(again)
                    .primal
                    == 1.0
                && (self.candidate).move_from(form, trial, Lengths::both(1.0), again)
                && self.candidate.merit(mu) < trial.merit(mu)
                && self.candidate.violation <= NEARLY_FEASIBLE
                && (saves_gradients || self.candidate.differentiate(form))
                && Safeguard::Doubling.acts();
            if !is_better {
                break;
            }
            std::mem::swap(&mut self.candidate, trial);
            taken.lengths.primal *= 2.0;
            taken.trials += 1;
        }
        taken
    }
}

/// A correction removes what the model missed. That gains nothing below what the step leaves
/// anyway: μ, and the share of the `error` that a short step keeps. The first one is tried all the
/// same, since it may also lengthen the step.
fn negligible_miss(line: &Line<'_>, reached: Lengths, correction: usize, error: f64) -> f64 {
    match correction {
        0 => FIRST_SHARE * line.barrier.mu,
        _ => line.barrier.mu + (1.0 - reached.primal) * error,
    }
}

/// Whether a candidate is worse than the trial point in both of the filter's measures, or in the
/// products, which the filter does not see.
fn loses_to(candidate: &Point, trial: &Point, line: &Line<'_>) -> bool {
    let mu = line.barrier.mu;
    let complementarity = (trial.mean_complementarity())
        .max(line.from.mean_complementarity())
        .max(mu);
    let merit = trial.merit(mu);
    (candidate.violation >= trial.violation && candidate.merit(mu) > merit + LEVEL * merit.abs())
        || candidate.mean_complementarity() > LARGEST_COMPLEMENTARITY_GROWTH * complementarity
}

/// Each correction saves less than the one before, so more are made only while they cost little,
/// in all or beside a factorisation. The work is counted, never timed, to keep runs repeatable.
pub(crate) fn affordable_corrections(layout: &Layout, kkt: &Kkt) -> usize {
    let (factorization, solve) = kkt.solver.operations();
    let vectors = VECTOR_ENTRIES * (layout.size() + layout.rows.len());
    let evaluated = layout.jacobian.len() + layout.hessian.len() + vectors;
    let budget = FREE_OPERATIONS + factorization / FACTORIZATION_SPEED;
    let affordable = budget / (solve + ENTRY_COST * evaluated as f64);
    MOST_CORRECTIONS.min(1 + affordable as usize)
}
