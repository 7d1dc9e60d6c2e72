//! The current point, the trial point that may replace it, and the step that led there.

mod point;
mod snapshot;
mod step;

pub(super) use point::{Point, damping};
pub(super) use snapshot::Snapshot;
pub(super) use step::{Lengths, Step};

use crate::linalg::vector::{max_norm, one_norm};
use crate::method::StepKind;
use crate::problem::{Factors, Layout, StandardForm};

/// s_max of equation (5).
const USUAL_MULTIPLIER: f64 = 100.0;

/// The barrier parameter μ, and the fraction τ of the way to the boundary that a step may go.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Barrier {
    pub mu: f64,
    pub tau: f64,
}

/// How a trial point was reached.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Taken {
    pub kind: StepKind,
    pub lengths: Lengths,
    pub trials: usize,
}

/// The step to the current point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LastStep {
    pub taken: Taken,
    /// The largest entry of the direction.
    pub norm: f64,
    /// δw of the matrix that gave it.
    pub regularization: f64,
}

pub(super) struct Iterate {
    pub point: Point,
    pub trial: Point,
    /// ∇f + Jᵀy − z at the point.
    pub dual_residual: Vec<f64>,
    /// Steps taken, in all attempts.
    pub number: usize,
    pub last: LastStep,
}

impl Iterate {
    pub fn new(layout: &Layout) -> Self {
        Self {
            point: Point::zeros(layout),
            trial: Point::zeros(layout),
            dual_residual: vec![0.0; layout.size()],
            number: 0,
            last: LastStep::default(),
        }
    }

    /// For a layout that has gained or lost the elastic slacks. The point must then be evaluated.
    pub fn resize(&mut self, layout: &Layout) {
        self.point.resize(layout);
        self.trial.resize(layout);
        self.dual_residual.resize(layout.size(), 0.0);
    }

    /// Call after any change of the point.
    pub fn refresh(&mut self, layout: &Layout) {
        self.point.dual_residual(layout, &mut self.dual_residual);
    }

    /// Changes the scaling of the layout, and of the point with it.
    pub fn rescale(&mut self, form: &mut StandardForm<'_>, factors: &Factors) {
        if !factors.are_ones() {
            form.layout.rescale(form.data, factors);
            self.point.rescale(form, factors);
            self.refresh(form);
        }
    }

    /// Makes the trial point, which has its derivatives, the current one (step A-6).
    pub fn advance(
        &mut self,
        layout: &Layout,
        taken: Taken,
        step: &Step,
        regularization: f64,
        mu: f64,
    ) {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.number += 1;
        let norm = max_norm(&step.w);
        self.last = LastStep {
            taken,
            norm,
            regularization,
        };
        self.point.limit_multipliers(mu);
        self.refresh(layout);
    }

    /// E_μ, the error in the optimality conditions of the barrier problem, equation (5).
    pub fn error(&self, mu: f64) -> f64 {
        let point = &self.point;
        // s_d and s_c.
        let scale =
            |sum: f64, count: usize| (sum / count.max(1) as f64 / USUAL_MULTIPLIER).max(1.0);
        let (y_sum, z_sum) = (one_norm(&point.y), one_norm(&point.z));
        let dual =
            max_norm(&self.dual_residual) / scale(y_sum + z_sum, point.y.len() + point.z.len());
        let error = dual
            .max(max_norm(&point.c))
            .max(point.complementarity(mu) / scale(z_sum, point.z.len()));
        // The norms pass over a NaN, and an overflow must not ease the test to nothing.
        if (z_sum + y_sum).is_finite() {
            error
        } else {
            f64::INFINITY
        }
    }
}
