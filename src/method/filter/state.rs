//! What every ingredient of the method works on.

use super::newton::{Accuracy, Newton};
use super::point::{Point, damping};
use super::step::{Lengths, Step};
use crate::error::Result;
use crate::linalg::vector::{all_finite, larger, max_norm};
use crate::method::monitor::Monitor;
use crate::method::solution::SOLVED_VIOLATION;
use crate::method::{Iteration, Status, StepKind};
use crate::problem::StandardForm;

/// Why an attempt ended.
#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub status: Status,
    pub message: Option<String>,
}

impl Ending {
    pub fn because(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: Some(message.into()),
        }
    }

    pub fn failure(message: &str) -> Self {
        Self::because(Status::NumericalFailure, message)
    }
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self {
            status,
            message: None,
        }
    }
}

/// How the trial point was reached.
#[derive(Clone, Copy)]
pub(super) struct Taken {
    pub kind: StepKind,
    pub lengths: Lengths,
    pub trials: usize,
}

pub(super) struct State<'a> {
    pub form: StandardForm<'a>,
    pub newton: Newton,
    pub point: Point,
    pub trial: Point,
    /// ∇f + Jᵀy − z at the point.
    pub dual_residual: Vec<f64>,
    /// The Newton direction.
    pub step: Step,
    /// Room for a right side, and for its solution.
    pub residual: Step,
    pub spare: Step,
    /// The barrier parameter μ, and the fraction τ of the way to the boundary that a step may go.
    pub mu: f64,
    pub tau: f64,
    /// The last step, as the log shows it.
    pub last: Iteration<'static>,
}

impl<'a> State<'a> {
    pub fn new(form: StandardForm<'a>, threads: usize) -> Result<Self> {
        Ok(Self {
            newton: Newton::new(&form, threads)?,
            point: Point::zeros(&form),
            trial: Point::zeros(&form),
            dual_residual: vec![0.0; form.size()],
            step: Step::zeros(&form),
            residual: Step::zeros(&form),
            spare: Step::zeros(&form),
            mu: 0.0,
            tau: 0.0,
            last: Iteration::default(),
            form,
        })
    }

    /// Call after any change of the point.
    pub fn refresh(&mut self) {
        self.point
            .dual_residual(&self.form, &mut self.dual_residual);
    }

    /// Loads the Newton matrix at the point. False if the Hessian is not finite, which then
    /// counts as zero.
    pub fn load_matrix(&mut self) -> bool {
        self.form
            .hessian(&self.point.w, 1.0, &self.point.y, &mut self.newton.hessian);
        let is_finite = all_finite(&self.newton.hessian);
        if !is_finite {
            self.newton.clear_hessian(&self.form);
        }
        self.newton.load(&self.form, &self.point);
        is_finite
    }

    /// Sets `residual` to that of the barrier problem's optimality conditions.
    pub fn set_barrier_residual(&mut self, mu: f64) {
        self.residual.w.copy_from_slice(&self.dual_residual);
        self.residual.y.copy_from_slice(&self.point.c);
        self.set_complementarity(mu);
    }

    /// Sets the last block of `residual` to gap · z − μ, and adds the damping to the first.
    pub fn set_complementarity(&mut self, mu: f64) {
        for (k, bound) in self.form.bounds.iter().enumerate() {
            self.residual.z[k] = self.point.gaps[k] * self.point.z[k] - mu;
            self.residual.w[bound.index as usize] += mu * bound.sign * damping(bound);
        }
    }

    /// Solves for `step` with `residual`.
    pub fn solve_for_step(&mut self) -> bool {
        self.newton.solve(
            &self.form,
            &self.point,
            &self.residual,
            Accuracy::Full,
            &mut self.step,
        )
    }

    /// Solves for `spare` with `residual`.
    pub fn solve_for_spare(&mut self, accuracy: Accuracy) -> bool {
        self.newton.solve(
            &self.form,
            &self.point,
            &self.residual,
            accuracy,
            &mut self.spare,
        )
    }

    pub fn longest(&self, step: &Step) -> Lengths {
        self.point.room(&self.form.bounds, self.tau).on_line(step)
    }

    /// Moves the trial point along `step`. False if a function is undefined there.
    pub fn try_step(&mut self, lengths: Lengths) -> bool {
        self.trial
            .move_from(&mut self.form, &self.point, lengths, &self.step)
    }

    /// Moves the trial point along `spare`.
    pub fn try_spare(&mut self, lengths: Lengths) -> bool {
        self.trial
            .move_from(&mut self.form, &self.point, lengths, &self.spare)
    }

    /// Makes the trial point, which has its derivatives, the current one.
    pub fn accept(&mut self, taken: Taken) {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.last = Iteration {
            number: self.last.number + 1,
            step_norm: max_norm(&self.step.w),
            regularization: self.newton.shifts.primal,
            primal_step: taken.lengths.primal,
            dual_step: taken.lengths.dual,
            trials: taken.trials,
            kind: taken.kind,
            ..self.last
        };
    }

    /// The largest constraint residual in the user's units.
    pub fn user_violation(&self) -> f64 {
        self.point
            .c
            .iter()
            .zip(&self.form.row_scales)
            .fold(0.0, |most, (c, scale)| larger(most, (c / scale).abs()))
    }

    /// Whether each scaled row holds to a tolerance, and well enough in the user's units.
    pub fn is_feasible(&self, tolerance: f64) -> bool {
        max_norm(&self.point.c) <= tolerance && self.user_violation() <= SOLVED_VIOLATION
    }

    /// Shows the point to the observer, and returns the status to stop with at a limit.
    pub fn report(&mut self, monitor: &mut Monitor<'_>) -> Option<Status> {
        self.form.set_point(&self.point.w);
        monitor.report(Iteration {
            objective: self.point.objective / self.form.objective_scale,
            primal_infeasibility: self.user_violation(),
            dual_infeasibility: max_norm(&self.dual_residual),
            barrier: if self.form.bounds.is_empty() {
                0.0
            } else {
                self.mu
            },
            x: &self.form.x,
            ..self.last
        })
    }
}
