//! The iteration.

use super::answer::Answer;
use super::form::Form;
use super::newton::{Iterate, Newton};
use super::point::{Bound, Point, Residuals, bounds_of};
use super::progress::Progress;
use super::start::starting_point;
use super::step::{Lengths, Stepper};
use super::stopping::Stopping;
use crate::linalg::SymmetricSolver;
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::{Iteration, Status, StepKind};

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

    /// Leaves the last point in `answer`. `None` if the iteration gets nowhere.
    pub fn run(
        &mut self,
        stopping: &mut Stopping,
        answer: &mut Answer,
        monitor: &mut Monitor<'_>,
    ) -> Option<Status> {
        let (form, mut progress) = (self.form, Progress::default());
        let status = loop {
            let is_near = stopping.is_near(form, &self.point);
            if is_near {
                self.point.clamp(form);
            }
            self.residuals.update(form, &self.bounds, &mut self.point);
            let limit = self.report(answer, monitor);
            let at = Iterate {
                form,
                bounds: &self.bounds,
                point: &self.point,
                residuals: &self.residuals,
            };
            if is_near && stopping.is_optimal(at, &mut self.newton) {
                break Status::Optimal;
            }
            if let Some(status) = limit {
                break status;
            }
            if progress.has_stalled(at) {
                return None;
            }
            self.newton.factor_at(form, &self.bounds, &self.point);
            if let Some(status) = monitor.interruption() {
                break status;
            }
            self.lengths = self.stepper.find(&mut self.newton, at);
            self.stepper.take(self.lengths, form.n(), &mut self.point);
            self.iterations += 1;
        };
        answer.write(form, &self.bounds, &self.point, 1.0);
        Some(status)
    }

    /// Returns the status to stop with at a limit.
    fn report(&self, answer: &mut Answer, monitor: &mut Monitor<'_>) -> Option<Status> {
        if !monitor.is_observed() {
            return monitor.limit(self.iterations);
        }
        let (form, n, has_stepped) = (self.form, self.form.n(), self.iterations > 0);
        let (dual, primal) = self.residuals.items.split_at(n);
        answer.write(form, &self.bounds, &self.point, monitor.objective_sign());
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
            x: &answer.x,
            y: &answer.y,
            z: &answer.z,
        })
    }
}
