//! The restoration phase: minimises ψ = ½ Σ cⱼ² / dⱼ + μ · barrier by Levenberg–Marquardt steps.
//!
//! Its Newton matrix is the main one with δc = d, so it needs no second analysis. It starts in the
//! scaled rows (d = 1), and must also fail in the user's units before it reports infeasibility.

use super::acceptance::Filter;
use super::curvature::{find_direction, follow};
use super::newton::{Accuracy, Shifts};
use super::point::Point;
use super::state::{Ending, State, Taken};
use super::step::Lengths;
use crate::linalg::vector::{add_scaled, all_finite, dot, max_norm};
use crate::method::monitor::Monitor;
use crate::method::{Status, StepKind};

/// A step that promises less than this share of ψ marks a stationary point.
const STATIONARY: f64 = 1e-10;
const ARMIJO: f64 = 1e-4;
/// A step that gains this share of what the slope promises shows a good model.
const GOOD_SHARE: f64 = 0.25;
/// The phase gives up if this many steps gain less than 0.01%.
const REVIEW_STEPS: usize = 100;

/// When the phase may end.
pub(super) struct Goal<'a> {
    /// The violation must fall to this, at a point that the filter allows.
    pub violation: f64,
    pub filter: &'a Filter,
    /// Or each row must hold to this tolerance.
    pub tolerance: f64,
    /// A stationary point within this is no sign of infeasibility.
    pub acceptable_tolerance: f64,
}

pub(super) struct Restoration {
    /// 1/d.
    weights: Vec<f64>,
    is_in_user_units: bool,
    /// The Levenberg–Marquardt parameter.
    damping: f64,
    /// Whether the model includes Σ cⱼ∇²cⱼ, which pays only where the residual stays large.
    is_second_order: bool,
}

impl Restoration {
    pub fn new(state: &State<'_>) -> Self {
        Self {
            weights: Vec::with_capacity(state.point.c.len()),
            is_in_user_units: false,
            damping: 0.0,
            is_second_order: false,
        }
    }

    /// Moves the point until it meets the goal. The multipliers are then the caller's to reset.
    pub fn run(
        &mut self,
        state: &mut State<'_>,
        goal: &Goal<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let (mu, tau) = (state.mu, state.tau);
        self.begin(state);
        let result = self.descend(state, goal, monitor);
        state.newton.metric.clear();
        state.newton.shifts = Shifts::default();
        (state.mu, state.tau) = (mu, tau);
        result
    }

    /// μ and the damping start in proportion to ψ, large enough to move off the bounds.
    fn begin(&mut self, state: &mut State<'_>) {
        let size = max_norm(&state.point.c);
        (state.mu, state.tau) = (1e-3 * size * size.max(state.mu), 0.99);
        state.point.y.fill(0.0);
        for (z, gap) in state.point.z.iter_mut().zip(&state.point.gaps) {
            *z = state.mu / gap;
        }
        self.weights.clear();
        self.weights.resize(state.point.c.len(), 1.0);
        self.is_in_user_units = state.form.row_scales.iter().all(|&scale| scale == 1.0);
        (self.damping, self.is_second_order) = (1e-3 * size * size.sqrt().min(1.0), false);
    }

    fn descend(
        &mut self,
        state: &mut State<'_>,
        goal: &Goal<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let (mut review, mut reviewed) =
            (state.last.number + REVIEW_STEPS, self.squares(&state.point));
        loop {
            let Some(taken) = self
                .step(state)?
                .or_else(|| self.leave_stationary_point(state))
            else {
                if self.is_in_user_units {
                    return verdict(state, goal);
                }
                self.change_to_user_units(state);
                continue;
            };
            state.accept(taken);
            state.point.limit_multipliers(state.mu);
            let has_fallen =
                state.point.violation <= goal.violation && goal.filter.allows(&state.point);
            if has_fallen || state.is_feasible(goal.tolerance) {
                return Ok(());
            }
            if let Some(status) = state.report(monitor) {
                return Err(status.into());
            }
            if state.last.number >= review {
                let before = std::mem::replace(&mut reviewed, self.squares(&state.point));
                if reviewed > 0.9999 * before {
                    return Err(Ending::failure("the constraint violation falls too slowly"));
                }
                review += REVIEW_STEPS;
            }
        }
    }

    fn squares(&self, point: &Point) -> f64 {
        0.5 * point
            .c
            .iter()
            .zip(&self.weights)
            .map(|(c, weight)| weight * c * c)
            .sum::<f64>()
    }

    /// Adjusts the model, μ and the damping until a step works. None at a stationary point.
    fn step(&mut self, state: &mut State<'_>) -> Result<Option<Taken>, Ending> {
        let (squares, bounds) = (self.squares(&state.point), state.form.bounds.len() as f64);
        let least_mu = STATIONARY * squares / bounds.max(1.0);
        state.mu = state
            .mu
            .min(0.1 * squares / bounds.max(1.0).sqrt())
            .max(least_mu);
        self.load(state);
        let mut may_lower_damping = true;
        for _ in 0..if squares.is_finite() { 100 } else { 0 } {
            let Some(slope) = self.solve(state) else {
                if std::mem::take(&mut self.is_second_order) {
                    self.load(state);
                } else {
                    self.damping = (10.0 * self.damping).max(1e-20);
                }
                continue;
            };
            let is_flat = -slope <= STATIONARY * squares;
            if !is_flat && let Some(taken) = self.search(state, slope) {
                // The barrier problem is solved well enough once a step gains less than its μ costs.
                state.mu *= if -slope <= 0.1 * state.mu * bounds {
                    0.1
                } else {
                    1.0
                };
                return Ok(Some(taken));
            }
            if state.mu > least_mu && bounds > 0.0 {
                state.mu = (0.01 * state.mu).max(least_mu);
            } else if !is_flat {
                (self.damping, may_lower_damping) = ((1e3 * self.damping).max(1e-20), false);
            } else if std::mem::take(&mut may_lower_damping) {
                // The damping alone may be what keeps the step short.
                self.damping *= 1e-8;
            } else {
                return Ok(None);
            }
        }
        Err(Ending::failure(
            "the constraint violation cannot be lowered in this precision",
        ))
    }

    /// Loads the matrix, and leaves ∇(½ Σ cⱼ²/dⱼ) in `state.dual_residual`.
    fn load(&mut self, state: &mut State<'_>) {
        let (form, point, newton) = (&mut state.form, &state.point, &mut state.newton);
        let multipliers = &mut state.spare.y;
        for ((y, c), weight) in multipliers.iter_mut().zip(&point.c).zip(&self.weights) {
            *y = weight * c;
        }
        state.dual_residual.fill(0.0);
        form.add_transposed_product(&point.jacobian, multipliers, &mut state.dual_residual);
        if self.is_second_order {
            form.hessian(&point.w, 0.0, multipliers, &mut newton.hessian);
        }
        if !(self.is_second_order && all_finite(&newton.hessian)) {
            newton.clear_hessian(form);
        }
        newton.load(form, point);
        // The damping resists relative changes.
        newton.metric.clear();
        newton
            .metric
            .extend(point.w.iter().map(|w| w.abs().max(1.0).powi(-2)));
        newton
            .metric
            .extend(self.weights.iter().map(|weight| 1.0 / weight));
    }

    /// Returns the derivative of ψ along the new `state.step`, unless the model is not convex.
    fn solve(&mut self, state: &mut State<'_>) -> Option<f64> {
        state
            .newton
            .has_right_inertia(
                &state.form,
                Shifts {
                    primal: self.damping,
                    dual: 1.0,
                },
            )
            .then_some(())?;
        state.residual.w.fill(0.0);
        for (bound, z) in state.form.bounds.iter().zip(&state.point.z) {
            state.residual.w[bound.index as usize] -= bound.sign * z;
        }
        state.residual.y.copy_from_slice(&state.point.c);
        state.set_complementarity(state.mu);
        state.solve_for_step().then_some(())?;
        state.step.y.fill(0.0);
        let barrier_slope = state.point.barrier_slope(&state.form.bounds, &state.step.w);
        Some(dot(&state.dual_residual, &state.step.w) + state.mu * barrier_slope)
    }

    /// Backtracks along the line, or along the parabola that follows the constraints' curvature.
    fn search(&mut self, state: &mut State<'_>, slope: f64) -> Option<Taken> {
        let (mu, squares) = (state.mu, self.squares(&state.point));
        let before = squares + mu * state.point.barrier;
        let mut lengths = state.longest(&state.step);
        for trials in 1..=12 {
            let gain = |trial: &Point| {
                (self.squares(trial) + mu * trial.barrier - before) / (lengths.primal * slope)
            };
            let mut share = if state.try_step(lengths) {
                gain(&state.trial)
            } else {
                f64::NAN
            };
            if share < GOOD_SHARE {
                if bend(state, lengths) && gain(&state.trial) > share {
                    share = gain(&state.trial);
                } else if share >= ARMIJO {
                    state.try_step(lengths);
                }
            }
            if share >= ARMIJO && state.trial.differentiate(&mut state.form) {
                self.damping *= if trials == 1 && share >= GOOD_SHARE {
                    0.2
                } else {
                    3f64.powi(trials as i32 - 1)
                };
                // Fletcher and Xu's switch between Gauss–Newton and Newton.
                self.is_second_order = self.squares(&state.trial) > 0.8 * squares;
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

    /// A stationary point of the violation may be a saddle or a maximum of it.
    fn leave_stationary_point(&mut self, state: &mut State<'_>) -> Option<Taken> {
        self.is_second_order = true;
        self.load(state);
        state.newton.metric[..state.point.w.len()].fill(1.0);
        let primal = 1e-8 * max_norm(&state.newton.hessian);
        (primal > 0.0).then_some(())?;
        let curvature = find_direction(state, Shifts { primal, dual: 1.0 })?;
        let (mu, least_gain) = (state.mu, 1e-8 * self.squares(&state.point));
        let taken = follow(state, curvature, least_gain, |point| {
            self.squares(point) + mu * point.barrier
        })?;
        self.damping = self.damping.max(1e-3 * state.newton.shifts.primal);
        Some(taken)
    }

    /// The new weights keep the value of ψ.
    fn change_to_user_units(&mut self, state: &mut State<'_>) {
        let before = self.squares(&state.point);
        for (weight, scale) in self.weights.iter_mut().zip(&state.form.row_scales) {
            *weight = scale.powi(-2);
        }
        let factor = before / self.squares(&state.point);
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
        (state.mu, self.damping, self.is_in_user_units) = (1e-4 * before, 1e-6 * before, true);
    }
}

/// Moves the trial point by the correction that cancels c⁺ − c − J s. False if that correction is
/// too large to trust or leaves the interior; the trial point may then have changed.
fn bend(state: &mut State<'_>, lengths: Lengths) -> bool {
    state.residual.clear();
    state.residual.y.copy_from_slice(&state.trial.c);
    add_scaled(&mut state.residual.y, -1.0, &state.point.c);
    state.form.add_jacobian_product(
        &state.point.jacobian,
        -lengths.primal,
        &state.step.w,
        &mut state.residual.y,
    );
    if !state.solve_for_spare(Accuracy::Rough)
        || max_norm(&state.spare.w) > lengths.primal * max_norm(&state.step.w)
    {
        return false;
    }
    state.spare.y.fill(0.0);
    state.spare.z.fill(0.0);
    state.spare.add(lengths, &state.step);
    let room = state
        .point
        .room(&state.form.bounds, 0.999)
        .on_line(&state.spare);
    room.primal == 1.0 && state.try_spare(Lengths::both(1.0))
}

fn verdict(state: &State<'_>, goal: &Goal<'_>) -> Result<(), Ending> {
    if state.is_feasible(goal.acceptable_tolerance) {
        return Ok(());
    }
    let message = format!(
        "the violation has a local minimum here, with a largest residual of {:.3e}",
        state.user_violation()
    );
    Err(Ending::because(Status::Infeasible, message))
}
