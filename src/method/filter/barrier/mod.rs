//! The barrier rule. μ is free while the objective, the violation or the optimality error improves
//! (Nocedal, Wächter and Waltz), and else monotone (step A-3).

mod quality;

use super::iterate::{Barrier, Iterate, Point, Step};
use super::kkt::{Accuracy, Kkt};
use super::pareto_front::ParetoFront;
use super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::problem::Layout;
use quality::Quality;

/// τ_min of equation (8), and a limit that keeps each bound slack above zero.
const LEAST_TAU: f64 = 0.99;
const LARGEST_TAU: f64 = 1.0 - 1e-12;
/// κ_ε, κ_μ and θ_μ of equation (7).
const SOLVED_ERROR: f64 = 10.0;
const LINEAR_DECREASE: f64 = 0.2;
const SUPERLINEAR_DECREASE: f64 = 1.5;
/// μ never passes this multiple of the first mean complementarity.
const LARGEST_GROWTH: f64 = 1e3;
/// μ stays free if the error falls to this share of its least, or if the violation or the objective
/// beats each earlier free iterate's by this margin times the error.
const FREE_ERROR_SHARE: f64 = 0.5;
const FREE_MARGIN: f64 = 1e-5;
/// The monotone mode begins at this share of the mean complementarity.
const MONOTONE_SHARE: f64 = 0.8;
/// The linear model is too hopeful far from feasibility, or where the Hessian is regularised. A μ
/// that fell on its word would pin the iterates to the wrong bounds. So a free μ keeps these shares
/// of the violation of rigid rows, and of the mean complementarity. The last is for elastic rows,
/// whose penalty adds curvature of either sign.
const VIOLATION_SHARE: f64 = 0.01;
const REGULARIZED_SHARE: (f64, f64) = (0.1, 0.5);
/// The least μ is the complementarity that is aimed at over this, so that κ_ε is met there.
pub(super) const AIM_OVER_LEAST: f64 = SOLVED_ERROR + 1.0;

/// How one attempt treats μ.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Schedule {
    pub is_adaptive: bool,
    pub first: f64,
    /// The largest bound slack · z that the stopping test allows.
    pub tolerance: f64,
}

pub(super) struct BarrierRule {
    pub barrier: Barrier,
    is_adaptive: bool,
    is_free: bool,
    least: f64,
    largest: f64,
    /// (violation, objective) of the iterates that kept μ free.
    free_iterates: ParetoFront,
    least_error: f64,
    quality: Quality,
}

impl BarrierRule {
    pub fn new(layout: &Layout) -> Self {
        Self {
            barrier: Barrier::default(),
            is_adaptive: false,
            is_free: false,
            least: 0.0,
            largest: 0.0,
            free_iterates: ParetoFront::new(),
            least_error: f64::INFINITY,
            quality: Quality::new(layout),
        }
    }

    pub fn begin(&mut self, schedule: Schedule, point: &Point) {
        self.is_adaptive = schedule.is_adaptive && !point.z.is_empty();
        self.aim_at(schedule.tolerance);
        self.restart(schedule.first, point);
    }

    pub fn restart(&mut self, mu: f64, point: &Point) {
        self.largest = (LARGEST_GROWTH * point.mean_complementarity())
            .max(mu)
            .max(self.least);
        self.reset();
        self.fix(mu);
    }

    /// Lets μ fall far enough for each bound slack · z to come below this.
    pub fn aim_at(&mut self, complementarity: f64) {
        self.least = complementarity / AIM_OVER_LEAST;
    }

    /// μ has the units of the objective.
    pub fn rescale(&mut self, objective_factor: f64) {
        self.barrier.mu *= objective_factor;
        self.largest *= objective_factor;
        self.reset();
    }

    pub fn reset(&mut self) {
        self.free_iterates.clear();
        self.least_error = f64::INFINITY;
    }

    /// Chooses the mode, and μ if the mode is monotone. `is_stuck` says that the last steps were
    /// too short to change the point.
    pub fn update(&mut self, iterate: &Iterate, is_stuck: bool) {
        if self.is_adaptive {
            let (point, error) = (&iterate.point, iterate.error(0.0));
            if self.has_improved(point, error) && !is_stuck {
                self.free_iterates.add(point.violation, point.merit(0.0));
                self.is_free = true;
                self.barrier.tau = (1.0 - error).clamp(LEAST_TAU, LARGEST_TAU);
                return;
            }
            if self.is_free {
                return self.fix(MONOTONE_SHARE * point.mean_complementarity());
            }
        }
        // Equation (7), for as long as the barrier problem counts as solved.
        let mut is_solved = is_stuck;
        while let mu = self.barrier.mu
            && mu > self.least
            && (std::mem::take(&mut is_solved) || iterate.error(mu) <= SOLVED_ERROR * mu)
        {
            self.fix((LINEAR_DECREASE * mu).min(mu.powf(SUPERLINEAR_DECREASE)));
        }
    }

    fn has_improved(&mut self, point: &Point, error: f64) -> bool {
        let margin = FREE_MARGIN * error.min(1.0);
        let has_improved = error < FREE_ERROR_SHARE * self.least_error
            || (self.free_iterates).allows(point.violation + margin, point.merit(0.0) + margin);
        self.least_error = self.least_error.min(error);
        has_improved
    }

    /// Enters the monotone mode.
    pub fn fix(&mut self, mu: f64) {
        let mu = mu.max(self.least).min(self.largest);
        let tau = (1.0 - mu).clamp(LEAST_TAU, LARGEST_TAU);
        (self.barrier, self.is_free) = (Barrier { mu, tau }, false);
    }

    pub fn is_least(&self) -> bool {
        self.barrier.mu <= self.least
    }

    /// Solves for the Newton step, choosing μ first if it is free. False if a solve fails.
    pub fn find_step(
        &mut self,
        layout: &Layout,
        kkt: &mut Kkt,
        iterate: &Iterate,
        step: &mut Step,
    ) -> bool {
        let (point, dual) = (&iterate.point, &iterate.dual_residual);
        let mu = if self.is_free { 0.0 } else { self.barrier.mu };
        kkt.residual.set_barrier_residual(layout, point, dual, mu);
        let is_solved = kkt.solve(layout, point, Accuracy::Full, step);
        if !(is_solved && self.is_free) {
            return is_solved;
        }
        if !self.quality.load(layout, kkt, iterate, step) {
            return false;
        }
        let (mean, mut least) = (point.mean_complementarity(), self.least);
        let for_violation = mean.min(VIOLATION_SHARE * max_norm(&point.c));
        if for_violation > least && !layout.is_elastic() && Safeguard::ViolationFloor.acts() {
            least = for_violation;
        }
        if kkt.regularization.primal > 0.0 && Safeguard::CurvatureFloor.acts() {
            let share = if layout.is_elastic() {
                REGULARIZED_SHARE.1
            } else {
                REGULARIZED_SHARE.0
            };
            least = least.max(share * mean);
        }
        self.barrier.mu = (self.quality).choose(mean, [least, self.largest], self.barrier.tau);
        self.quality.add_centring(self.barrier.mu, step);
        true
    }
}
