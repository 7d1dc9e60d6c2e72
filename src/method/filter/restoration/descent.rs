//! One Levenberg–Marquardt step on ψ. Its matrix is the main one with δc = d, so it needs no second
//! analysis.

use super::super::iterate::{Iterate, Lengths, Point, Step, Taken};
use super::super::kkt::{Accuracy, Kkt, Matrix, NegativeCurvature, Regularization};
use crate::linalg::vector::{add_scaled, dot, max_norm};
use crate::method::StepKind;
use crate::method::outcome::Stop;
use crate::problem::{Layout, StandardForm};

/// A step that promises less than this share of ψ marks a stationary point.
const STATIONARY: f64 = 1e-10;
const ARMIJO: f64 = 1e-4;
/// A step that gains this share of what the slope promises shows a good model.
const GOOD_SHARE: f64 = 0.25;
/// Fletcher and Xu's switch: a step that leaves this share of ψ calls for second derivatives.
const SLOW_SHARE: f64 = 0.8;
/// The fraction to the boundary, on the line and on the parabola.
const TAU: f64 = 0.99;
const CORRECTED_TAU: f64 = 0.999;
const MOST_TRIALS: usize = 12;
const MOST_ADJUSTMENTS: usize = 100;
/// μ and the damping start at this share of ψ's size, which moves the point off its bounds. In the
/// user's units they start again at these shares.
const FIRST_SHARE: f64 = 1e-3;
const SECOND_SHARES: (f64, f64) = (1e-4, 1e-6);
/// The barrier term stays within this share of ψ, and of a step's gain. μ falls by this after a
/// step that gains less, and by this where no step is found.
const BARRIER_SHARE: f64 = 0.1;
const BARRIER_DECREASE: f64 = 0.1;
const BARRIER_DROP: f64 = 0.01;
/// The barrier alone would drive a variable with one bound far off. A linear term stops it at this
/// multiple of its first bound slack, or of 1.
const REACH: f64 = 10.0;
/// What multiplies the damping after a good step, for each halving, after a wrong inertia, after a
/// failed search, and to see whether the damping alone keeps the step short.
const AFTER_GOOD_STEP: f64 = 0.2;
const AFTER_HALVING: f64 = 3.0;
const AFTER_WRONG_INERTIA: f64 = 10.0;
const AFTER_FAILED_SEARCH: f64 = 1e3;
const WHEN_FLAT: f64 = 1e-8;
const LEAST_DAMPING: f64 = 1e-20;
/// Negative curvature counts from this share of the Hessian, if it gains this share of ψ.
const LEAST_CURVATURE: f64 = 1e-8;
const LEAST_GAIN: f64 = 1e-8;

pub(super) struct Descent {
    pub mu: f64,
    /// 1/d, and c/d.
    weights: Vec<f64>,
    weighted: Vec<f64>,
    /// ∇(½ Σ cⱼ²/dⱼ).
    gradient: Vec<f64>,
    /// The slope of that linear term, by bound.
    linear_dampings: Vec<f64>,
    corrected: Step,
    is_in_user_units: bool,
    /// The Levenberg–Marquardt parameter.
    damping: f64,
    /// Whether the model includes Σ cⱼ∇²cⱼ, which pays only where the residual stays large.
    is_second_order: bool,
}

impl Descent {
    pub fn new(layout: &Layout) -> Self {
        Self {
            mu: 0.0,
            weights: vec![0.0; layout.rows.len()],
            weighted: vec![0.0; layout.rows.len()],
            gradient: vec![0.0; layout.size()],
            linear_dampings: vec![0.0; layout.bounds.len()],
            corrected: Step::zeros(layout),
            is_in_user_units: false,
            damping: 0.0,
            is_second_order: false,
        }
    }

    pub fn begin(&mut self, layout: &Layout, point: &mut Point, mu: f64) {
        let size = max_norm(&point.c);
        self.mu = FIRST_SHARE * size * size.max(mu);
        self.damping = FIRST_SHARE * size * size.sqrt().min(1.0);
        point.y.fill(0.0);
        for (z, bound_slack) in point.z.iter_mut().zip(&point.bound_slacks) {
            *z = self.mu / bound_slack;
        }
        for ((linear_damping, bound_slack), bound) in self
            .linear_dampings
            .iter_mut()
            .zip(&point.bound_slacks)
            .zip(&layout.bounds)
        {
            *linear_damping = f64::from(bound.is_alone()) / (REACH * bound_slack.max(1.0));
        }
        self.weights.fill(1.0);
        self.is_in_user_units = layout.row_scales.iter().all(|&scale| scale == 1.0);
        self.is_second_order = false;
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// ψ without the barrier.
    pub fn squares(&self, point: &Point) -> f64 {
        let rows = point.c.iter().zip(&self.weights);
        0.5 * rows.map(|(c, weight)| weight * c * c).sum::<f64>()
    }

    /// ψ.
    fn merit(&self, point: &Point) -> f64 {
        self.squares(point)
            + self.mu * (point.barrier + dot(&self.linear_dampings, &point.bound_slacks))
    }

    /// Adjusts the model, μ and the damping until a step works. None at a stationary point.
    pub fn step(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &mut Step,
    ) -> Result<Option<Taken>, Stop> {
        let (squares, bounds) = (self.squares(&iterate.point), form.bounds.len() as f64);
        let least_mu = STATIONARY * squares / bounds.max(1.0);
        let largest_mu = BARRIER_SHARE * squares / bounds.max(1.0).sqrt();
        self.mu = self.mu.min(largest_mu).max(least_mu);
        self.load(form, kkt, &iterate.point);
        let mut may_lower_damping = true;
        for _ in (0..MOST_ADJUSTMENTS).take_while(|_| squares.is_finite()) {
            let Some(slope) = self.solve(form, kkt, &iterate.point, step) else {
                if std::mem::take(&mut self.is_second_order) {
                    self.load(form, kkt, &iterate.point);
                } else {
                    self.damping = (AFTER_WRONG_INERTIA * self.damping).max(LEAST_DAMPING);
                }
                continue;
            };
            let is_flat = -slope <= STATIONARY * squares;
            if !is_flat && let Some(taken) = self.search(form, kkt, iterate, step, slope) {
                if -slope <= BARRIER_SHARE * self.mu * bounds {
                    self.mu *= BARRIER_DECREASE;
                }
                return Ok(Some(taken));
            }
            if self.mu > least_mu && bounds > 0.0 {
                self.mu = (BARRIER_DROP * self.mu).max(least_mu);
            } else if !is_flat {
                self.damping = (AFTER_FAILED_SEARCH * self.damping).max(LEAST_DAMPING);
                may_lower_damping = false;
            } else if std::mem::take(&mut may_lower_damping) {
                self.damping *= WHEN_FLAT;
            } else {
                return Ok(None);
            }
        }
        Err(Stop::Stuck(
            "the constraint violation cannot be lowered in this precision",
        ))
    }

    fn load(&mut self, form: &mut StandardForm<'_>, kkt: &mut Kkt, point: &Point) {
        for ((weighted, c), weight) in self.weighted.iter_mut().zip(&point.c).zip(&self.weights) {
            *weighted = weight * c;
        }
        self.gradient.fill(0.0);
        form.add_transposed_product(&point.jacobian, &self.weighted, &mut self.gradient);
        if self.is_second_order {
            kkt.hessian.evaluate(form, point, 0.0, &self.weighted);
        } else {
            kkt.hessian.clear(form);
        }
        kkt.load(form, point, Matrix::Restoration);
        // The damping resists relative changes.
        (kkt.metric).extend(point.w.iter().map(|w| w.abs().max(1.0).powi(-2)));
        (kkt.metric).extend(self.weights.iter().map(|weight| 1.0 / weight));
    }

    /// Returns the derivative of ψ along the new step, unless the model is not convex.
    fn solve(&self, layout: &Layout, kkt: &mut Kkt, point: &Point, step: &mut Step) -> Option<f64> {
        let regularization = Regularization {
            primal: self.damping,
            dual: 1.0,
        };
        if !kkt.has_right_inertia(layout, regularization) {
            return None;
        }
        kkt.residual.w.fill(0.0);
        for ((bound, z), linear_damping) in layout
            .bounds
            .iter()
            .zip(&point.z)
            .zip(&self.linear_dampings)
        {
            kkt.residual.w[bound.index as usize] += bound.sign * (self.mu * linear_damping - z);
        }
        kkt.residual.y.copy_from_slice(&point.c);
        kkt.residual.set_complementarity(layout, point, self.mu);
        if !kkt.solve(layout, point, Accuracy::Full, step) {
            return None;
        }
        step.y.fill(0.0);
        let damped = layout.bounds.iter().zip(&self.linear_dampings);
        let damping_slope: f64 = damped
            .map(|(bound, linear_damping)| linear_damping * bound.change(&step.w))
            .sum();
        let barrier = point.barrier_slope(&layout.bounds, &step.w) + damping_slope;
        Some(dot(&self.gradient, &step.w) + self.mu * barrier)
    }

    /// Backtracks along the line, or along the parabola that follows the constraints' curvature.
    fn search(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &Step,
        slope: f64,
    ) -> Option<Taken> {
        let squares = self.squares(&iterate.point);
        let before = self.merit(&iterate.point);
        let mut lengths = iterate.point.to_boundary(&form.bounds, TAU).on_line(step);
        for trials in 1..=MOST_TRIALS {
            let gain = |this: &Self, trial: &Point| {
                (this.merit(trial) - before) / (lengths.primal * slope)
            };
            let mut share = if iterate.trial.move_from(form, &iterate.point, lengths, step) {
                gain(self, &iterate.trial)
            } else {
                f64::NAN
            };
            if share < GOOD_SHARE {
                if self.correct_for_curvature(form, kkt, iterate, step, lengths)
                    && gain(self, &iterate.trial) > share
                {
                    share = gain(self, &iterate.trial);
                } else if share >= ARMIJO {
                    iterate.trial.move_from(form, &iterate.point, lengths, step);
                }
            }
            if share >= ARMIJO && iterate.trial.differentiate(form) {
                self.damping *= if trials == 1 && share >= GOOD_SHARE {
                    AFTER_GOOD_STEP
                } else {
                    AFTER_HALVING.powi(trials as i32 - 1)
                };
                self.is_second_order = self.squares(&iterate.trial) > SLOW_SHARE * squares;
                return Some(Taken {
                    kind: StepKind::Restoration,
                    lengths,
                    trials,
                });
            }
            lengths.primal /= 2.0;
        }
        None
    }

    /// Moves the trial point by the correction that cancels c⁺ − c − J s. False if that correction
    /// is too large to trust or leaves the interior; the trial point may then have changed.
    fn correct_for_curvature(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        Iterate { point, trial, .. }: &mut Iterate,
        step: &Step,
        lengths: Lengths,
    ) -> bool {
        let corrected = &mut self.corrected;
        kkt.residual.clear();
        kkt.residual.y.copy_from_slice(&trial.c);
        add_scaled(&mut kkt.residual.y, -1.0, &point.c);
        form.add_jacobian_product(
            &point.jacobian,
            -lengths.primal,
            &step.w,
            &mut kkt.residual.y,
        );
        if !kkt.solve(form, point, Accuracy::Rough, corrected)
            || max_norm(&corrected.w) > lengths.primal * max_norm(&step.w)
        {
            return false;
        }
        corrected.y.fill(0.0);
        corrected.z.fill(0.0);
        corrected.add(lengths, step);
        point
            .to_boundary(&form.bounds, CORRECTED_TAU)
            .on_line(corrected)
            .primal
            == 1.0
            && trial.move_from(form, point, Lengths::both(1.0), corrected)
    }

    /// A stationary point of the violation may be a saddle or a maximum of it.
    pub fn leave_stationary_point(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        iterate: &mut Iterate,
        step: &mut Step,
    ) -> Option<Taken> {
        self.is_second_order = true;
        kkt.hessian.explore(form, iterate, step);
        self.load(form, kkt, &iterate.point);
        kkt.metric[..form.size()].fill(1.0);
        let primal = LEAST_CURVATURE * kkt.hessian.largest_entry();
        if primal == 0.0 {
            return None;
        }
        let regularization = Regularization { primal, dual: 1.0 };
        let curvature = NegativeCurvature::find(form, kkt, &iterate.point, regularization, step)?;
        let least_gain = LEAST_GAIN * self.squares(&iterate.point);
        let taken = curvature.follow(form, iterate, step, least_gain, |point| self.merit(point))?;
        self.damping = self.damping.max(FIRST_SHARE * kkt.regularization.primal);
        Some(taken)
    }

    /// The new weights keep the value of ψ. False if the rows are in those units already.
    pub fn change_to_user_units(&mut self, layout: &Layout, point: &Point) -> bool {
        if std::mem::replace(&mut self.is_in_user_units, true) {
            return false;
        }
        let before = self.squares(point);
        for (weight, scale) in self.weights.iter_mut().zip(&layout.row_scales) {
            *weight = scale.powi(-2);
        }
        let factor = before / self.squares(point);
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
        (self.mu, self.damping) = (SECOND_SHARES.0 * before, SECOND_SHARES.1 * before);
        true
    }
}
