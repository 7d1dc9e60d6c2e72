//! The iteration.

use super::form::Form;
use super::newton::{Iterate, Newton};
use super::point::{Bound, Point, Residuals, bounds_of};
use super::start::starting_point;
use super::step::{Lengths, Stepper};
use super::stopping::{self, show_point};
use crate::linalg::SymmetricSolver;
use crate::linalg::vector::{max_norm, one_norm};
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::patience::Patience;
use crate::method::record::Record;
use crate::method::{Iteration, Status, StepKind};
use crate::verdict::Candidate;

/// The run gives up after this many steps that fail to halve the error, as on a program without an
/// optimum.
const MOST_IDLE_STEPS: usize = 12;
pub(super) const STALLED: Stop = Stop::Stuck("the predictor-corrector steps get nowhere");

pub(super) struct Interior<'a> {
    form: &'a Form,
    bounds: Vec<Bound>,
    newton: Newton<'a>,
    point: Point,
    residuals: Residuals,
    stepper: Stepper,
    /// Those of the last step.
    lengths: Lengths,
    pub iterations: usize,
}

impl<'a> Interior<'a> {
    pub fn new(form: &'a Form, solver: &'a mut SymmetricSolver) -> Self {
        let bounds = bounds_of(form);
        let mut newton = Newton::new(solver, form, &bounds);
        Self {
            point: starting_point(form, &bounds, &mut newton),
            residuals: Residuals::new(form, &bounds),
            stepper: Stepper::new(form, &bounds),
            lengths: [0.0; 2],
            iterations: 0,
            form,
            bounds,
            newton,
        }
    }

    pub fn run(&mut self, monitor: &mut Monitor<'_>, record: &mut Record<'_>) -> Stop {
        let (form, mut patience) = (self.form, Patience::HALVING);
        let target = stopping::begin(form, record);
        loop {
            let mut pairs = self.point.bound_slacks.iter().zip(&self.point.z);
            let is_near = pairs.all(|(slack, z)| slack * z <= target);
            if is_near {
                self.point.clamp(form);
            }
            self.residuals.update(form, &self.bounds, &mut self.point);
            let limit = self.report(&mut record.candidate, monitor);
            let at = Iterate {
                form,
                bounds: &self.bounds,
                point: &self.point,
                residuals: &self.residuals,
            };
            if is_near && stopping::propose(at, &mut self.newton, record) {
                return Stop::Done;
            }
            if let Some(status) = limit {
                return stopping::cut_short(at, status, record);
            }
            let complementarity = self.point.mu() * self.bounds.len() as f64;
            let error = one_norm(&self.residuals.items)
                + one_norm(&self.residuals.bounds)
                + complementarity;
            if !error.is_finite() {
                return Stop::Stuck("the predictor-corrector steps break down");
            } else if patience.idle_steps(error) >= MOST_IDLE_STEPS {
                return STALLED;
            }
            self.newton.factor_at(form, &self.bounds, &self.point);
            if let Some(status) = monitor.interruption() {
                return stopping::cut_short(at, status, record);
            }
            self.lengths = self.stepper.find(&mut self.newton, at);
            self.stepper.take(self.lengths, form.n(), &mut self.point);
            self.iterations += 1;
        }
    }

    /// Returns the status to stop with at a limit.
    fn report(&self, shown: &mut Candidate, monitor: &mut Monitor<'_>) -> Option<Status> {
        if !monitor.is_observed() {
            return monitor.limit(self.iterations);
        }
        let (form, n, has_stepped) = (self.form, self.form.n(), self.iterations > 0);
        let (dual, primal) = self.residuals.items.split_at(n);
        show_point(
            form,
            &self.bounds,
            &self.point,
            monitor.objective_sign(),
            shown,
        );
        monitor.report(Iteration {
            number: self.iterations,
            objective: self.residuals.objective(form) * form.objective_unit,
            primal_infeasibility: max_norm(primal).max(max_norm(&self.residuals.bounds)),
            dual_infeasibility: max_norm(dual),
            barrier: self.point.mu(),
            step_norm: max_norm(&self.stepper.direction.xy[..n]),
            regularization: 0.0,
            primal_step: self.lengths[0],
            dual_step: self.lengths[1],
            trials: usize::from(has_stepped),
            kind: if has_stepped {
                StepKind::Line
            } else {
                StepKind::Start
            },
            x: &shown.x,
            y: &shown.y,
            z: &shown.z,
        })
    }
}
