//! One damped Newton step on c(w) = 0, projected into the bounds.
//!
//! A step is good if it lowers the violation, or if the next one with the same factors would be
//! shorter. The latter is Deuflhard's natural monotonicity test, which no scaling of rows affects.

use super::iterate::{Iterate, Lengths, Point, Step, Taken};
use super::kkt::{Accuracy, Kkt, Regularization};
use super::scaling::Sizes;
use super::search::affordable_corrections;
use crate::linalg::vector::{add_scaled, max_norm};
use crate::method::StepKind;
use crate::problem::{Layout, StandardForm};

/// The regularisations to try in turn. Each above 0 ignores the directions with a smaller singular
/// value.
const REGULARIZATIONS: [f64; 4] = [0.0, 1e-10, 1e-7, 1e-4];
/// A step of length t must leave at most 1 − t times this of either measure.
const GAIN: f64 = 0.1;
const LEAST_LENGTH: f64 = 1e-4;
/// Near a singular Jacobian, either measure can pass a string of damped steps that leads from beside
/// one root to another. So each of the first steps, if it is damped and raises the rows' squares, is
/// halved up to this many times more. Later, or more often, that slows systems that start far off.
const CAREFUL_STEPS: usize = 5;
const MOST_REFUSALS: usize = 2;
/// A variable keeps at least this share of a bound slack, or less as the violation vanishes.
const KEPT_BOUND_SLACK: (f64, f64) = (0.03, 1e-8);
/// A correction follows a full step that left less than this share of its length.
const CONTRACTION: f64 = 0.5;
/// The factors are one step old, so y takes this many solves. A y beyond this multiple of the
/// gradient shows dependent rows, which leave something to optimise after all.
const MULTIPLIER_SOLVES: usize = 2;
const LARGEST_MULTIPLIER: f64 = 1e8;

pub(crate) struct DampedNewton {
    /// The step that the same factors give at the trial point, and the way to that point.
    next: Step,
    way: Step,
    last_way: Vec<f64>,
    /// What measures the length of a step.
    weights: Vec<f64>,
    /// Σ |J| · size of each row.
    row_sizes: Vec<f64>,
    /// The steps of this phase.
    pub steps: usize,
}

impl DampedNewton {
    pub fn new(layout: &Layout) -> Self {
        Self {
            next: Step::zeros(layout),
            way: Step::zeros(layout),
            last_way: Vec::with_capacity(layout.size()),
            steps: 0,
            row_sizes: vec![0.0; layout.rows.len()],
            weights: Vec::with_capacity(layout.size()),
        }
    }

    /// Takes a step, with corrections unless they are `None`. False if none is good.
    pub fn advance(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        sizes: &Sizes,
        iterate: &mut Iterate,
        step: &mut Step,
        corrections: Option<Option<usize>>,
    ) -> bool {
        iterate.point.z.fill(0.0);
        kkt.load_jacobian_alone(form, &iterate.point);
        let is_square = form.rows.len() == form.size();
        if !is_square {
            weigh_moves(form, sizes, &iterate.point, &mut kkt.metric);
        }
        let taken = REGULARIZATIONS.into_iter().find_map(|regularization| {
            let regularization = if is_square {
                Regularization {
                    primal: regularization,
                    dual: regularization,
                }
            } else {
                Regularization {
                    primal: 1.0,
                    dual: regularization * regularization,
                }
            };
            if !(kkt.has_right_inertia(form, regularization)
                && cancel(form, kkt, &iterate.point, &iterate.point.c, step))
            {
                return None;
            }
            let most = corrections.map_or(0, |most| {
                most.unwrap_or_else(|| affordable_corrections(form, kkt))
            });
            self.weigh(form, sizes, &iterate.point, step);
            self.search(form, kkt, sizes, iterate, step, most)
        });
        if let Some(taken) = taken {
            self.steps += 1;
            iterate.advance(
                form,
                taken,
                step,
                if is_square {
                    kkt.regularization.primal
                } else {
                    0.0
                },
                0.0,
            );
            self.follow_with_multipliers(form, kkt, iterate);
        }
        taken.is_some()
    }

    /// Each entry of a step counts beside its variable's size, or beside the first step if that is
    /// larger, since a size may not have shown itself yet.
    fn weigh(&mut self, layout: &Layout, sizes: &Sizes, point: &Point, step: &Step) {
        self.weights.clear();
        let variables = step.w[..layout.variables.len()].iter().enumerate();
        (self.weights)
            .extend(variables.map(|(k, step)| 1.0 / sizes.of(layout, point, k).max(step.abs())));
    }

    /// Whether the trial point lowers Σ (c / the row's size)².
    fn lowers_squares(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        Iterate { point, trial, .. }: &Iterate,
    ) -> bool {
        self.row_sizes.fill(0.0);
        for (&(row, k), value) in layout.jacobian.iter().zip(&point.jacobian) {
            self.row_sizes[row as usize] += value.abs() * sizes.of(layout, point, k as usize);
        }
        let squares = |point: &Point| -> f64 {
            let rows = point
                .c
                .iter()
                .zip(&self.row_sizes)
                .filter(|row| *row.1 > 0.0);
            rows.map(|(c, size)| (c / size).powi(2)).sum()
        };
        squares(trial) <= squares(point)
    }

    fn length(&self, step: &Step) -> f64 {
        let entries = step.w.iter().zip(&self.weights);
        entries
            .map(|(step, weight)| (step * weight).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    fn search(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        sizes: &Sizes,
        iterate: &mut Iterate,
        step: &Step,
        corrections: usize,
    ) -> Option<Taken> {
        let (first, mut length, mut trials) = (self.length(step), 1.0, 1);
        let (mut refusals, most_refusals) = (
            0,
            if self.steps < CAREFUL_STEPS {
                MOST_REFUSALS
            } else {
                0
            },
        );
        loop {
            self.way.clear();
            add_scaled(&mut self.way.w, length, &step.w);
            if let Some(left) = self.try_way(form, kkt, iterate) {
                let share = 1.0 - GAIN * length;
                let (before, after) = (iterate.point.violation, iterate.trial.violation);
                let passes = left <= share * first || after <= share * before;
                if passes
                    && length < 1.0
                    && refusals < most_refusals
                    && !self.lowers_squares(form, sizes, iterate)
                {
                    refusals += 1;
                } else if passes {
                    let made = if length == 1.0 && left <= CONTRACTION * first {
                        self.correct(form, kkt, iterate, left, corrections)
                    } else {
                        0
                    };
                    if iterate.trial.differentiate(form) {
                        let kind = if made > 0 {
                            StepKind::Arc
                        } else {
                            StepKind::Line
                        };
                        return Some(Taken {
                            kind,
                            lengths: Lengths::both(length),
                            trials: trials + made,
                        });
                    }
                }
            }
            (length, trials) = (length / 2.0, trials + 1);
            if length < LEAST_LENGTH {
                return None;
            }
        }
    }

    /// The arc of this phase: adds the next steps while they keep shrinking. Returns how many.
    fn correct(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        mut left: f64,
        most: usize,
    ) -> usize {
        for made in 0..most {
            if left <= f64::EPSILON {
                return made;
            }
            self.last_way.clone_from(&self.way.w);
            add_scaled(&mut self.way.w, 1.0, &self.next.w);
            match self.try_way(form, kkt, iterate) {
                Some(now) if now <= CONTRACTION * left => left = now,
                Some(now) if now <= left => return made + 1,
                _ => {
                    self.way.w.copy_from_slice(&self.last_way);
                    iterate
                        .trial
                        .move_from(form, &iterate.point, Lengths::both(1.0), &self.way);
                    return made;
                }
            }
        }
        most
    }

    /// Clips the way at the bounds, moves the trial point along it, and finds the next step there.
    /// Returns that step's length, unless something is undefined.
    fn try_way(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        Iterate { point, trial, .. }: &mut Iterate,
    ) -> Option<f64> {
        let tau = 1.0 - max_norm(&point.c).clamp(KEPT_BOUND_SLACK.1, KEPT_BOUND_SLACK.0);
        for (bound, bound_slack) in form.bounds.iter().zip(&point.bound_slacks) {
            if bound.change(&self.way.w) < -tau * bound_slack {
                self.way.w[bound.index as usize] = -bound.sign * tau * bound_slack;
            }
        }
        (trial.move_from(form, point, Lengths::both(1.0), &self.way)
            && cancel(form, kkt, point, &trial.c, &mut self.next))
        .then(|| self.length(&self.next))
    }

    /// In a square system, y alone can cancel the objective's gradient.
    fn follow_with_multipliers(&mut self, layout: &Layout, kkt: &mut Kkt, iterate: &mut Iterate) {
        let slope = max_norm(&iterate.point.gradient);
        for _ in (0..MULTIPLIER_SOLVES).filter(|_| slope > 0.0) {
            kkt.residual.clear();
            kkt.residual.w.copy_from_slice(&iterate.dual_residual);
            if kkt.has_newton_factors()
                && kkt.solve(layout, &iterate.point, Accuracy::Rough, &mut self.next)
            {
                add_scaled(&mut iterate.point.y, 1.0, &self.next.y);
            }
            if max_norm(&iterate.point.y) > LARGEST_MULTIPLIER * slope {
                iterate.point.y.fill(0.0);
            }
            iterate.refresh(layout);
        }
    }
}

/// Solves for the step that cancels these values of the rows.
fn cancel(layout: &Layout, kkt: &mut Kkt, point: &Point, c: &[f64], step: &mut Step) -> bool {
    kkt.residual.clear();
    kkt.residual.y.copy_from_slice(c);
    kkt.solve(layout, point, Accuracy::Full, step)
}

/// Of the many steps of an underdetermined system, the one is taken that changes the variables
/// least beside their sizes and their bound slacks.
fn weigh_moves(layout: &Layout, sizes: &Sizes, point: &Point, metric: &mut Vec<f64>) {
    let size = |k: usize| {
        if k < layout.variables.len() {
            sizes.of(layout, point, k).max(1.0)
        } else {
            point.w[k].abs().max(1.0)
        }
    };
    metric.extend((0..layout.size()).map(|k| size(k).powi(-2)));
    for (bound, bound_slack) in layout.bounds.iter().zip(&point.bound_slacks) {
        let index = bound.index as usize;
        metric[index] = metric[index].max(1.0 / (bound_slack * size(index)));
    }
}
