//! The curvilinear search of section 4, along x + α²dₓ + αdₙ.

use super::directions::Directions;
use super::parameters::Parameters;
use super::point::Point;
use super::settings::Settings;
use crate::linalg::vector::two_norm;
use crate::problem::StandardForm;

/// The search gives up at this share of its first trial.
const LEAST_STEP: f64 = 1e-15;
/// A gap below this share of its bound is lost in the rounding of w.
const RESOLUTION: f64 = 1e-10;

pub(super) struct Step {
    pub primal: f64,
    pub dual: f64,
    pub trials: usize,
}

pub(super) struct Search<'a> {
    pub point: &'a Point,
    pub directions: &'a Directions,
    pub parameters: &'a Parameters,
    pub settings: &'a Settings,
}

impl Search<'_> {
    /// Backtracks until (33) and (38) hold, and leaves the new iterate in `trial`.
    pub fn run(&self, form: &mut StandardForm<'_>, trial: &mut Point) -> Option<Step> {
        let (point, parameters) = (self.point, self.parameters);
        let merit = |point: &Point| point.merit(&parameters.barriers, &parameters.penalties);
        let slope = self.directions.theta - point.penalty_term(&parameters.penalties);
        // φ″(0) / 2, from (44).
        let predicted = (0.5 * self.directions.curvature + slope).min(0.0);
        let before = merit(point);
        let rounding = 10.0 * f64::EPSILON * before.abs().max(1.0);
        let longest = self.longest_step(form);
        let (mut alpha, mut trials) = (longest, 1);
        while alpha > LEAST_STEP * longest {
            self.move_to(alpha, form, trial);
            let wanted = before + self.settings.gamma * alpha * alpha * predicted;
            if trial.evaluate(form)
                && merit(trial) <= wanted + rounding
                && two_norm(&trial.constraints) <= parameters.violation_limit
                && trial.differentiate(form)
            {
                // Equation (42).
                let dual = (alpha / longest).powi(2) * self.longest_dual_step();
                for (k, z) in trial.z.iter_mut().enumerate() {
                    *z = point.z[k] + dual * self.directions.z[k];
                }
                trial.update_dual_residual(form);
                return Some(Step {
                    primal: alpha,
                    dual,
                    trials,
                });
            }
            alpha *= self.settings.backtracking;
            trials += 1;
        }
        None
    }

    /// Equation (36).
    fn longest_step(&self, form: &StandardForm<'_>) -> f64 {
        let Directions { newton, bend, .. } = self.directions;
        let bounds = form.bounds.iter().zip(&self.point.gaps);
        let roots = bounds.map(|(at, &gap)| first_root(at.change(newton), at.change(bend), gap));
        (self.parameters.boundary_fraction() * roots.fold(f64::INFINITY, f64::min)).min(1.0)
    }

    /// Equation (41).
    fn longest_dual_step(&self) -> f64 {
        let pairs = self.point.z.iter().zip(&self.directions.z);
        let roots = pairs.map(|(&z, &change)| first_root(0.0, change, z));
        (self.parameters.boundary_fraction() * roots.fold(f64::INFINITY, f64::min)).min(1.0)
    }

    /// Equations (30) and (31).
    fn move_to(&self, alpha: f64, form: &StandardForm<'_>, trial: &mut Point) {
        let (point, along) = (self.point, self.directions);
        let change = |i: usize| alpha * (alpha * along.newton[i] + along.bend[i]);
        for (i, w) in trial.w.iter_mut().enumerate() {
            *w = (point.w[i] + change(i)).clamp(form.lower[i], form.upper[i]);
        }
        for (k, bound) in form.bounds.iter().enumerate() {
            let i = bound.index as usize;
            // A gap that is only ever updated would drift from w after a long excursion.
            let measured = bound.sign * (trial.w[i] - bound.value);
            trial.gaps[k] = if measured > RESOLUTION * bound.value.abs() {
                measured
            } else {
                point.gaps[k] + bound.sign * change(i)
            };
        }
        for (row, y) in trial.y.iter_mut().enumerate() {
            *y = point.y[row] + alpha * alpha * along.y[row];
        }
    }
}

/// The least positive root of aα² + bα + c, where c > 0, or infinity.
fn first_root(a: f64, b: f64, c: f64) -> f64 {
    let root = (b * b - 4.0 * a * c).sqrt();
    if b <= 0.0 && root - b > 0.0 {
        2.0 * c / (root - b)
    } else if a < 0.0 {
        (b + root) / (-2.0 * a)
    } else {
        f64::INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::first_root;

    #[test]
    fn the_curve_stays_inside_its_bound_up_to_the_first_root() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|()| f64::from(rng.i8(-3..=3)) * rng.f64());
            let c = 0.01 + rng.f64();
            let (root, gap) = (first_root(a, b, c), |t: f64| (a * t + b) * t + c);
            assert!((0..100).all(|k| gap(root.min(50.0) * f64::from(k) / 100.0) > 0.0));
            assert!(root.is_infinite() || gap(root).abs() < 1e-12 * (1.0 + root * root));
        }
    }
}
