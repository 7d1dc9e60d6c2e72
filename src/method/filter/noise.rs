//! What an attempt does differently when its derivatives are differences of values.
//!
//! The search forgives the values' noise, so it rarely fails. Steps that change nothing beyond that
//! noise call for finer differences instead, and when there are none the attempt is at its end.

use super::attempt::{Attempt, Event};
use super::iterate::{Iterate, Lengths};
use super::search::Allowance;
use crate::method::outcome::Stop;
use crate::method::patience::Patience;
use crate::method::proposal::NewtonStep;
use crate::method::record::Standing;
use crate::verdict::{Errors, Level};

/// Two values can differ by this many times the noise of one.
const SPREAD: f64 = 2.0;
/// The first number of steps in a row within the noise calls for finer differences, and the second
/// ends the attempt. Each of them is another chance for the judge.
const IDLE_STEPS: (usize, usize) = (3, 9);
/// A model that has not converged after this many steps for each variable, and this many more,
/// gives way to second differences.
const STRUGGLE: (usize, usize) = (10, 20);
/// A model's claim is tested by second differences if the slopes that are left could gain this
/// share of the objective, when each variable moves by its size.
const DOUBTFUL_GAIN: f64 = 1e-2;
/// But it is believed where the objective is within this multiple of what the model would gain, or
/// this share of its variation: the minimum is then 0.
const VANISHING: (f64, f64) = (100.0, 1e-15);
/// An approximate Hessian can fall short by these factors, in a step's length and in its gain.
const LENGTH_CAUTION: f64 = 1e4;
const GAIN_CAUTION: f64 = 1e3;
/// A regularisation can exceed the curvature of a valley by this factor more.
const REGULARIZED_CAUTION: f64 = 1e4;
/// A gain, with that caution, counts only beyond this multiple of the noise.
const NOISE_MULTIPLE: f64 = 10.0;
/// The objective's size counts this share of its terms, and a share of its variation: the first for
/// a model whose claim can be tested, and else the second.
const TERM_SHARE: f64 = 1e-3;
const FLOORS: (f64, f64) = (1e-6, 1e-12);

/// No other strategy can do better, so none is tried.
pub(super) const AT_THE_NOISE: Stop =
    Stop::Stuck("the noise of the functions hides any further gain");

pub(super) struct Noise {
    /// Whether the problem reports any.
    pub is_known: bool,
    /// The objective and the violation of the last iterate.
    last: (f64, f64),
    error: Patience,
    idle_steps: usize,
}

impl Noise {
    pub const NONE: Self = Self {
        is_known: false,
        last: (f64::NAN, f64::NAN),
        error: Patience::HALVING,
        idle_steps: 0,
    };
}

impl Attempt<'_, '_, '_, '_> {
    /// Tells the judge and the filter of the noise at this iterate.
    pub fn read_noise(&mut self) {
        let (form, point, candidate) =
            (&*self.form, &self.iterate.point, &mut self.record.candidate);
        self.noise.is_known = candidate.take_noise(form.problem);
        let mut allowance = Allowance::default();
        if self.noise.is_known {
            allowance.merit = SPREAD * form.objective_scale * candidate.objective_noise;
            for (row, &j) in form.rows.iter().enumerate() {
                let noise = SPREAD * form.row_scales[row] * candidate.row_noise[j as usize];
                allowance.violation += noise;
                allowance.merit += noise * point.y[row].abs();
            }
        }
        self.search.filter.noise = allowance;
    }

    /// Call once for each step.
    pub fn review_noise(&mut self) -> Result<(), Stop> {
        if !self.noise.is_known {
            return Ok(());
        }
        if self.iterate.number >= STRUGGLE.0 * self.form.variables.len() + STRUGGLE.1 {
            self.turn_to_second_differences();
        }
        let (point, allowance) = (&self.iterate.point, self.search.filter.noise);
        let last = std::mem::replace(&mut self.noise.last, (point.objective, point.violation));
        let is_idle = self.noise.error.idle_steps(self.iterate.error(0.0)) > 0
            && (point.objective - last.0).abs() <= SPREAD * allowance.merit
            && (point.violation - last.1).abs() <= SPREAD * allowance.violation;
        self.noise.idle_steps = if is_idle {
            self.noise.idle_steps + 1
        } else {
            0
        };
        if self.noise.idle_steps < IDLE_STEPS.0
            || self.refine()
            || self.noise.idle_steps < IDLE_STEPS.1
            || !self.search.filter.is_small(self.iterate.point.violation)
        {
            return Ok(());
        }
        Err(self.end_at_the_noise())
    }

    /// Newton's step is noise too by now. A point that the judge passes without it is acceptable.
    fn end_at_the_noise(&mut self) -> Stop {
        let (mut standing, tolerances) = (self.propose(true), *self.record.tolerances());
        let Some(mut errors) = standing.errors else {
            return AT_THE_NOISE;
        };
        errors.newton_step = 0.0;
        if errors.level(&tolerances) > Level::Acceptable {
            return AT_THE_NOISE;
        }
        standing.level = standing.level.min(Level::Acceptable);
        self.remark("the noise of the functions hides any further gain");
        self.record.offer(standing);
        Stop::Done
    }

    /// A model's claim is void once a later point, which has not converged, is lower beyond the noise.
    pub fn retract_if_undercut(&mut self, standing: &Standing) {
        let noise = NOISE_MULTIPLE * self.search.filter.noise.merit / self.form.objective_scale;
        if self.noise.is_known
            && standing.level == Level::Feasible
            && self.iterate.last.taken.lengths.primal >= 1.0
            && self.kkt.hessian.is_quasi_newton()
        {
            self.record.retract_above(standing.objective + noise);
        }
    }

    /// They need the noise measured, which comes with the next finer formula.
    fn turn_to_second_differences(&mut self) -> bool {
        let is_new = self.kkt.hessian.stop_learning(self.form);
        if is_new {
            self.form.problem.refine_derivatives();
        }
        is_new
    }

    /// Gets better derivatives at this point. False if there are none.
    pub fn refine(&mut self) -> bool {
        if !self.noise.is_known {
            return false;
        }
        let is_finer = self.form.problem.refine_derivatives();
        if is_finer {
            let Iterate { point, trial, .. } = &mut *self.iterate;
            self.step.clear();
            let is_defined = trial.move_from(self.form, point, Lengths::both(0.0), self.step);
            if is_defined && trial.differentiate(self.form) {
                std::mem::swap(point, trial);
                self.iterate.refresh(self.form);
            }
        } else if !self.kkt.hessian.stop_learning(self.form) {
            return false;
        }
        self.noise.idle_steps = 0;
        self.read_noise();
        self.reset(Event::Refined);
        true
    }

    /// As [`NewtonStep::relative_size`], but a gain within the noise is none. A slope that no
    /// constraint bears does not add to the objective's size, since in a valley it can far exceed it.
    pub fn size_beyond_noise(&self, step: &NewtonStep, errors: &Errors) -> f64 {
        let (form, point) = (&*self.form, &self.iterate.point);
        let borne = |k: usize| (point.gradient[k] - self.iterate.dual_residual[k]) * point.w[k];
        let terms: f64 = (0..form.variables.len()).map(|k| borne(k).abs()).sum();
        let is_checked = self.kkt.hessian.is_quasi_newton() && form.problem.has_costly_hessian();
        let floor = if is_checked { FLOORS.0 } else { FLOORS.1 } * variation(errors);
        let size = (point.objective.abs() + TERM_SHARE * terms) / form.objective_scale + floor;
        let noise = NOISE_MULTIPLE * self.search.filter.noise.merit / form.objective_scale;
        let is_regularized =
            self.kkt.regularization.primal > 0.0 && !self.kkt.hessian.is_quasi_newton();
        let more = if is_regularized {
            REGULARIZED_CAUTION
        } else {
            1.0
        };
        let gain = (more * GAIN_CAUTION * step.gain - noise).max(0.0);
        (more * LENGTH_CAUTION * step.length).min(gain / size)
    }

    /// In a narrow valley a model has too much curvature, and its steps seem to gain nothing. If
    /// that may be so here, the model is given up, and a later point must pass instead.
    pub fn distrusts_model(&mut self, errors: &Errors, model_gain: f64) -> bool {
        let (form, point) = (&*self.form, &self.iterate.point);
        if !(self.kkt.hessian.is_quasi_newton() && form.problem.has_costly_hessian()) {
            return false;
        }
        let gain_of = |(k, &i): (usize, &u32)| {
            let error =
                self.record.candidate.derivative_errors[i as usize] * form.variable_scales[k];
            let slope = self.iterate.dual_residual[k].abs() / form.objective_scale;
            (slope + error) * self.sizes.of(form, point, k)
        };
        let gain: f64 = form.variables.iter().enumerate().map(gain_of).sum();
        let size = point.objective.abs() / form.objective_scale;
        let vanishes = size <= VANISHING.0 * model_gain + VANISHING.1 * variation(errors);
        !vanishes && gain > DOUBTFUL_GAIN * size && self.turn_to_second_differences()
    }
}

/// How much the objective changes when each variable moves by its size, up to 1.
fn variation(errors: &Errors) -> f64 {
    errors.objective_size.with_floor(1.0, 1.0) - errors.objective_size.with_floor(0.0, 0.0)
}
