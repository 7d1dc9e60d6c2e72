//! The barrier and penalty parameters of section 5, and the limit on the violation.

use super::point::Point;
use super::settings::Settings;
use crate::linalg::vector::{max_norm, two_norm};

/// K in section 7.4.
const VIOLATION_GROWTH: f64 = 7.5;

pub(super) struct Parameters {
    /// μ, one for each bound.
    pub barriers: Vec<f64>,
    /// ρ, one for each constraint.
    pub penalties: Vec<f64>,
    /// β_c in (38).
    pub violation_limit: f64,
    /// δ̄ in (51). It doubles whenever a ρ falls, so that ρ cannot fall for ever.
    reluctance: f64,
}

impl Parameters {
    pub fn new(point: &Point, settings: &Settings) -> Self {
        let mut parameters = Self {
            barriers: vec![f64::INFINITY; point.z.len()],
            penalties: vec![0.0; point.y.len()],
            // The printed root of this value can be below ‖c‖, and then no short step passes.
            violation_limit: (VIOLATION_GROWTH * two_norm(&point.constraints)).max(1.0),
            reluctance: 1.0,
        };
        parameters.advance(point, settings);
        parameters
    }

    /// Equations (53) to (58), and the recursion of section 7.4, at a new iterate.
    pub fn advance(&mut self, point: &Point, settings: &Settings) {
        let violation = VIOLATION_GROWTH * two_norm(&point.constraints);
        self.violation_limit = (violation * self.violation_limit).sqrt().max(1.0);

        let norm = point.kkt_norm();
        let theta = if norm >= 1.0 { norm } else { norm * norm };
        let share = (-theta.recip()).exp().min(0.25);
        let squares: f64 = point.products().map(|product| product * product).sum();
        let mean = point.products().sum::<f64>() / point.z.len() as f64;
        for (mu, product) in self.barriers.iter_mut().zip(point.products()) {
            let target = share * (theta * product / squares).max(mean);
            *mu = mu.min(target).max(settings.barrier_floor);
        }
    }

    /// Equations (50) and (51): makes θ − cᵀRc, the slope along the Newton step, negative.
    pub fn update_penalties(&mut self, theta: f64, constraints: &[f64], settings: &Settings) {
        let largest = max_norm(constraints);
        let square = |c: f64| (c / largest).powi(2);
        let norm: f64 = constraints.iter().map(|&c| square(c).powi(2)).sum();
        let needed = theta / (norm * largest * largest);
        let needed = if needed.is_finite() { needed } else { 0.0 };
        let mut fell = false;
        for (rho, &c) in self.penalties.iter_mut().zip(constraints) {
            let least = (needed * square(c)).max(0.0);
            let lowered = (*rho * (self.reluctance + least)).sqrt();
            if settings.penalty_margin * least > *rho {
                *rho = settings.penalty_margin * least;
            } else if lowered <= 0.5 * *rho && *rho > 0.0 {
                (*rho, fell) = (lowered, true);
            }
        }
        if fell {
            self.reluctance *= 2.0;
        }
    }

    /// δ of (37), kept below 1.
    pub fn boundary_fraction(&self) -> f64 {
        (1.0 - two_norm(&self.barriers)).clamp(0.995, 1.0 - 1e-10)
    }
}
