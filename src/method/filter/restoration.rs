//! The restoration phase: minimises ψ = ½ Σ cⱼ² / dⱼ + μ · barrier by Levenberg–Marquardt steps.
//!
//! Its Newton matrix is the main one with δc = d, so it needs no second analysis. It starts in the
//! scaled rows (d = 1), and must also fail in the user's units before it reports infeasibility.

use super::acceptance::Filter;
use super::curvature::{find_direction, follow};
use super::knob;
use super::newton::{Metric, Shifts};
use super::point::Point;
use super::state::{Ending, State, Taken};
use super::step::Lengths;
use crate::linalg::vector::{add_scaled, all_finite, dot, max_norm};
use crate::method::monitor::Monitor;
use crate::method::solution::SOLVED_VIOLATION;
use crate::method::{Status, StepKind};

/// A step that promises less than this share of ψ marks a stationary point.
const STATIONARY: f64 = 1e-10;

/// When the phase may end.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The violation must fall to this, at a point that the filter allows.
    pub violation: f64,
    /// Or each row must hold to this tolerance.
    pub tolerance: f64,
    /// A stationary point within this is no sign of infeasibility.
    pub acceptable_tolerance: f64,
}

/// Moves the point until it meets the goal. The multipliers are then the caller's to reset.
pub(super) fn restore(
    state: &mut State<'_>,
    filter: &Filter,
    goal: Goal,
    monitor: &mut Monitor<'_>,
) -> Result<(), Ending> {
    let (mu, tau) = (state.mu, state.tau);
    let mut phase = Restoration::new(state);
    let result = phase.run(state, filter, goal, monitor);
    state.newton.metric = None;
    state.newton.shifts = Shifts::default();
    (state.mu, state.tau) = (mu, tau);
    result
}

struct Restoration {
    /// 1/d.
    weights: Vec<f64>,
    is_in_user_units: bool,
    /// The Levenberg–Marquardt parameter.
    damping: f64,
    /// Whether the model includes Σ cⱼ∇²cⱼ, which pays only where the residual stays large.
    is_second_order: bool,
}

enum Progress {
    Step(Taken),
    Stationary,
}

impl Restoration {
    fn new(state: &mut State<'_>) -> Self {
        let size = max_norm(&state.point.c);
        state.mu = knob!("RMU", 1e-3) * size * size.max(state.mu).min(knob!("RCAP", 1e20));
        state.tau = 0.99;
        state.point.y.fill(0.0);
        for (z, gap) in state.point.z.iter_mut().zip(&state.point.gaps) {
            *z = state.mu / gap;
        }
        Self {
            weights: vec![1.0; state.point.c.len()],
            is_in_user_units: state.form.row_scales.iter().all(|&scale| scale == 1.0),
            damping: knob!("RDAMP", 1e-3) * size * size.sqrt().min(1.0),
            is_second_order: false,
        }
    }

    fn run(
        &mut self,
        state: &mut State<'_>,
        filter: &Filter,
        goal: Goal,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        loop {
            let taken = match self.step(state) {
                Progress::Step(taken) => taken,
                Progress::Stationary => match self.leave_stationary_point(state) {
                    Some(taken) => taken,
                    None if !self.is_in_user_units => {
                        self.change_to_user_units(state);
                        continue;
                    }
                    None => return verdict(state, goal),
                },
            };
            state.accept(taken);
            state.point.limit_multipliers(state.mu);
            let point = &state.point;
            let is_feasible = max_norm(&point.c) <= goal.tolerance
                && state.user_violation(point) <= SOLVED_VIOLATION;
            if is_feasible || (point.violation <= goal.violation && filter.allows(point)) {
                return Ok(());
            }
            if let Some(status) = state.report(monitor) {
                return Err(status.into());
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

    fn step(&mut self, state: &mut State<'_>) -> Progress {
        let squares = self.squares(&state.point);
        let bounds = state.form.bounds.len() as f64;
        let least_mu = STATIONARY * squares / bounds.max(1.0);
        state.mu = state
            .mu
            .min(knob!("RMU2", 0.1) * squares / bounds.max(1.0).powf(knob!("RPOW", 0.5)))
            .max(least_mu);
        self.load(state);
        let mut has_lowered_damping = false;
        for _ in 0..100 {
            let Some(slope) = self.find_direction(state) else {
                self.damping = (10.0 * self.damping).max(1e-20);
                continue;
            };
            let is_centred = -slope <= 0.1 * state.mu * bounds;
            let is_flat = -slope <= STATIONARY * squares;
            if !is_flat && let Some(taken) = self.search(state, slope) {
                if is_centred {
                    state.mu *= 0.1;
                }
                return Progress::Step(taken);
            }
            if state.mu > least_mu && bounds > 0.0 {
                state.mu = (0.01 * state.mu).max(least_mu);
            } else if is_flat && !has_lowered_damping {
                // The damping alone may be what keeps the step short.
                (self.damping, has_lowered_damping) = (1e-8 * self.damping, true);
            } else if !is_flat {
                (self.damping, has_lowered_damping) = ((1e3 * self.damping).max(1e-20), true);
            } else {
                break;
            }
        }
        Progress::Stationary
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
        let metric = newton.metric.get_or_insert_with(|| Metric {
            primal: vec![1.0; point.w.len()],
            dual: vec![1.0; point.c.len()],
        });
        for (metric, w) in metric.primal.iter_mut().zip(&point.w) {
            *metric = w.abs().max(1.0).powi(-2);
        }
        for (metric, weight) in metric.dual.iter_mut().zip(&self.weights) {
            *metric = 1.0 / weight;
        }
    }

    /// Returns the derivative of ψ along the new `state.step`, unless more damping is needed.
    fn find_direction(&mut self, state: &mut State<'_>) -> Option<f64> {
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

    /// Backtracks along the parabola that follows the constraints' curvature, or along the line.
    fn search(&mut self, state: &mut State<'_>, slope: f64) -> Option<Taken> {
        let mu = state.mu;
        let squares = self.squares(&state.point);
        let before = squares + mu * state.point.barrier;
        let mut lengths = state.longest(&state.step);
        for trials in 1..=12 {
            let gain = |phase: &Self, trial: &Point| {
                (phase.squares(trial) + mu * trial.barrier - before) / (lengths.primal * slope)
            };
            let mut share = if state.try_step(lengths) {
                gain(self, &state.trial)
            } else {
                f64::NAN
            };
            if share < 0.25 && knob!("RBEND", 1.0) > 0.0 {
                let bent = if bend(state, lengths) {
                    gain(self, &state.trial)
                } else {
                    f64::NAN
                };
                if bent > share {
                    share = bent;
                } else if share >= 1e-4 {
                    state.try_step(lengths);
                }
            }
            if share >= 1e-4 && state.trial.differentiate(&mut state.form) {
                self.damping *= match trials {
                    1 if share >= 0.25 => knob!("RDEC", 0.2),
                    1 => 1.0,
                    _ => knob!("RINC", 3.0).powi(trials as i32 - 1),
                };
                self.is_second_order = self.squares(&state.trial) > knob!("RSECOND", 0.8) * squares;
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
        state.newton.metric.as_mut()?.primal.fill(1.0);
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

    fn change_to_user_units(&mut self, state: &mut State<'_>) {
        let before = self.squares(&state.point);
        for (weight, scale) in self.weights.iter_mut().zip(&state.form.row_scales) {
            *weight = scale.powi(-2);
        }
        let factor = before / self.squares(&state.point);
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
        state.mu = 1e-4 * before;
        self.damping = 1e-6 * before;
        self.is_in_user_units = true;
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
    if !state.solve_for_spare()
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

fn verdict(state: &State<'_>, goal: Goal) -> Result<(), Ending> {
    let violation = state.user_violation(&state.point);
    if max_norm(&state.point.c) <= goal.acceptable_tolerance && violation <= SOLVED_VIOLATION {
        return Ok(());
    }
    let message = format!("the constraint violation has a local minimum of {violation:.3e} here");
    Err(Ending::because(Status::Infeasible, message))
}
