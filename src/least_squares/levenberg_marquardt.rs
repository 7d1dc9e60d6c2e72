//! Levenberg and Marquardt's method, along arcs and within bounds.
//!
//! A step solves (JᵀWJ + λD + C) v = −g. C has |gᵢ| / gap for the bound that −g points at, as in
//! Coleman and Li (1996). What the linear model misses at x + v gives a second step, which bends
//! the first along the valley, as in Transtrum and Sethna (2012).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::cost::Cost;
use crate::error::Result;
use crate::linalg::vector::{all_finite, dot, max_norm};
use crate::linalg::{Shape, SymmetricSolver};
use crate::method::{Iteration, Observer, StepKind};
use crate::problem::Problem;
use crate::solve::Options;

/// λ at the start, and when a step is to be Gauss and Newton's but for rounding.
const FIRST_DAMPING: f64 = 1e-3;
const LEAST_DAMPING: f64 = 1e-15;
/// A step that keeps its promise lowers λ by this factor.
const FASTEST_FALL: f64 = 0.2;
/// A step must gain this share of what the model promised. With the second share it needs no bend.
const LEAST_GAIN: f64 = 1e-4;
const GOOD_GAIN: f64 = 0.9;
/// Where the bend is longer than this share of the step, the model does not reach that far.
const LONGEST_BEND: f64 = 0.5;
/// A step goes at most this share of the way to a bound, and the start keeps this relative distance.
const TO_BOUNDARY: f64 = 0.999;
const FROM_BOUND: f64 = 1e-8;
/// A step of the parameters' own size is damped as if it changed the residuals by at least this
/// share. That keeps a parameter with little effect from running off to where it has none.
const LEAST_EFFECT: f64 = 1.0;
/// Nor does its damping fall faster than by this factor in a step.
const SCALE_MEMORY: f64 = 0.5;
/// The gain that ends the run is the tolerance to this power, beside the cost. A parameter is then
/// off by about 1e-6 standard errors at the default tolerance.
const GAIN_POWER: f64 = 1.5;

/// Toward a singular zero every step gains a good share, so the run ends at this share of the first
/// cost, or of 1 if that is less.
const VANISHED: f64 = 1e-28;

struct Descent<'a, 'b, 'c> {
    cost: &'a mut Cost<'b, 'c>,
    solver: SymmetricSolver,
    /// Where each diagonal entry is in `normal`.
    diagonal_places: Vec<usize>,
    normal: Vec<f64>,
    x: Vec<f64>,
    value: f64,
    residuals: Vec<f64>,
    /// D, and λ with the factor of its next rise.
    scales: Vec<f64>,
    damping: f64,
    rise: f64,
}

enum Trial {
    Taken {
        step: Vec<f64>,
        kind: StepKind,
    },
    Refused,
    /// The model promises no gain that matters.
    Futile,
}

/// Leaves the end as the warm start of `options`, and returns the number of steps. An observer's
/// `Break` sets the flag `options.stop`.
pub(super) fn descend(
    cost: &mut Cost<'_, '_>,
    options: &mut Options,
    mut observer: Option<&mut dyn Observer>,
) -> Result<usize> {
    let started = Instant::now();
    let Some(mut run) = Descent::begin(cost, options.threads)? else {
        return Ok(0);
    };
    let (mut steps, mut trials, mut is_undamped) = (0, 0, false);
    let mut is_stopped = run.report(&mut observer, (0, 0), &[], StepKind::Start);
    let vanished = VANISHED * run.value.min(1.0);
    while !is_stopped && steps < options.max_iterations && run.value > vanished {
        let is_told = (options.stop.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_told
            || options
                .time_limit
                .is_some_and(|limit| started.elapsed() >= limit)
        {
            break;
        }
        trials += 1;
        match run.try_step(options.tolerance.powf(GAIN_POWER)) {
            Trial::Taken { step, kind } => {
                steps += 1;
                is_stopped = run.report(&mut observer, (steps, trials), &step, kind);
                (trials, is_undamped) = (0, false);
            }
            Trial::Refused => (run.damping, run.rise) = (run.damping * run.rise, 2.0 * run.rise),
            // The damping may be all that holds the step back.
            Trial::Futile if !is_undamped => {
                run.undamp();
                (trials, is_undamped) = (0, true);
            }
            // The undamped step promised a gain, and none came: the Jacobian may be to blame.
            Trial::Futile if trials > 1 && run.cost.refine_derivatives() && run.linearize() => {
                run.undamp();
                trials = 0;
            }
            Trial::Futile => break,
        }
    }
    if is_stopped {
        options.stop = Some(Arc::new(AtomicBool::new(true)));
    }
    if run.value <= vanished {
        // Scaling would blow the cost up again.
        options.prefer("scaling", false);
    }
    let z = run.multipliers();
    options.warm_start_from(Some(&run.x), Some(&[]), Some(&z));
    Ok(steps)
}

impl<'a, 'b, 'c> Descent<'a, 'b, 'c> {
    /// `None` if the matrix is too large, or the start is undefined.
    fn begin(cost: &'a mut Cost<'b, 'c>, threads: usize) -> Result<Option<Self>> {
        let (Some(normal), data) = (&cost.normal, cost.data) else {
            return Ok(None);
        };
        let inside = |i: usize| {
            let (lower, upper) = (data.x_lower[i], data.x_upper[i]);
            let x = data.start[i].clamp(lower, upper);
            let margin = FROM_BOUND * (upper - lower).min(x.abs().max(1.0));
            if x == lower {
                x + margin
            } else if x == upper {
                x - margin
            } else {
                x
            }
        };
        let shape = Shape {
            primal: data.n,
            dual: 0,
        };
        let places = 0..normal.pattern.len();
        let mut run = Self {
            solver: SymmetricSolver::new(shape, normal.pattern.iter().copied(), threads)?,
            diagonal_places: places
                .filter(|&k| normal.pattern[k].0 == normal.pattern[k].1)
                .collect(),
            normal: vec![0.0; normal.pattern.len()],
            x: (0..data.n).map(inside).collect(),
            value: 0.0,
            residuals: Vec::new(),
            scales: vec![0.0; data.n],
            damping: FIRST_DAMPING,
            rise: 2.0,
            cost,
        };
        Ok(run.linearize().then_some(run))
    }

    /// False if something is undefined at x.
    fn linearize(&mut self) -> bool {
        let values = self.cost.evaluate(&self.x);
        self.value = values.cost;
        self.residuals.clone_from(&values.residuals);
        if !(self.value.is_finite() && all_finite(&self.cost.differentiate(&self.x).gradient)) {
            return false;
        }
        self.cost.write_normal(&mut self.normal);
        self.solver.load(&[&self.normal]);
        for i in 0..self.x.len() {
            self.scales[i] = self.scale(i).max(SCALE_MEMORY * self.scales[i]);
        }
        all_finite(&self.normal)
    }

    fn curvature(&self, i: usize) -> f64 {
        self.normal[self.diagonal_places[i]]
    }

    fn scale(&self, i: usize) -> f64 {
        let start = self.cost.data.start[i].abs();
        let size = self.x[i].abs().max(if start > 0.0 { start } else { 1.0 });
        self.curvature(i)
            .max(2.0 * LEAST_EFFECT * self.value / (size * size))
    }

    fn undamp(&mut self) {
        (self.damping, self.rise) = (LEAST_DAMPING, 2.0);
    }

    /// The distance to the bound that the gradient pushes a parameter toward.
    fn gap(&self, i: usize) -> f64 {
        if self.cost.slopes.gradient[i] > 0.0 {
            self.x[i] - self.cost.data.x_lower[i]
        } else {
            self.cost.data.x_upper[i] - self.x[i]
        }
    }

    /// A bound bears the gradient if it is nearer than the parameter would otherwise move.
    fn multipliers(&self) -> Vec<f64> {
        let gradient = self.cost.slopes.gradient.iter().enumerate();
        let borne = |(i, &g): (usize, &f64)| {
            if g.is_finite() && self.gap(i) * self.curvature(i) < g.abs() {
                g
            } else {
                0.0
            }
        };
        gradient.map(borne).collect()
    }

    fn factor(&mut self) -> bool {
        let data = self.cost.data;
        let added = |i: usize| {
            let scale = self.scales[i].max(f64::MIN_POSITIVE.sqrt());
            // A parameter on its bound, or fixed, is held by a term that rounds all others away.
            let held = scale / f64::EPSILON.powi(2);
            let barrier = (self.cost.slopes.gradient[i].abs() / self.gap(i)).min(held);
            self.damping * scale
                + if data.x_lower[i] == data.x_upper[i] {
                    held
                } else {
                    barrier
                }
        };
        let diagonal: Vec<_> = (0..data.n).map(added).collect();
        self.solver.factor(&diagonal).negative == 0
    }

    /// The solution for −`gradient`, added to `base` and kept within the bounds.
    fn step(&mut self, gradient: &[f64], base: &[f64]) -> Vec<f64> {
        let (data, mut step) = (self.cost.data, gradient.to_vec());
        self.solver.solve(&mut step);
        for (i, step) in step.iter_mut().enumerate() {
            let [down, up] =
                [data.x_lower[i], data.x_upper[i]].map(|b| TO_BOUNDARY * (b - self.x[i]));
            *step = (base[i] - *step).clamp(down, up);
        }
        step
    }

    fn moved(&self, step: &[f64]) -> Vec<f64> {
        let data = self.cost.data;
        let moved = |i: usize| (self.x[i] + step[i]).clamp(data.x_lower[i], data.x_upper[i]);
        (0..data.n).map(moved).collect()
    }

    fn length(&self, step: impl Iterator<Item = f64>) -> f64 {
        step.zip(&self.scales)
            .map(|(v, scale)| scale * v * v)
            .sum::<f64>()
            .sqrt()
    }

    fn try_step(&mut self, least_share: f64) -> Trial {
        if !self.damping.is_finite() {
            return Trial::Futile;
        }
        if !self.factor() {
            return Trial::Refused;
        }
        let (data, gradient) = (self.cost.data, self.cost.slopes.gradient.clone());
        let mut step = self.step(&gradient, &vec![0.0; data.n]);
        let (slopes, mut change) = (&self.cost.slopes, vec![0.0; data.m]);
        for (&(j, i), value) in data.jacobian.iter().zip(&slopes.jacobian) {
            change[j] += value * step[i];
        }
        let bend: f64 = change
            .iter()
            .zip(&slopes.weights)
            .map(|(c, w)| w * c * c)
            .sum();
        let (descent, floor) = (
            -dot(&gradient, &step),
            slopes.noise.max(least_share * self.value),
        );
        let promised = descent - 0.5 * bend;
        if descent.abs().max(bend) <= floor {
            return Trial::Futile;
        }
        if promised.is_nan() || promised <= 0.0 {
            return Trial::Refused;
        }
        let (mut trial, mut kind) = (self.moved(&step), StepKind::Line);
        let mut gain = (self.value - self.cost.evaluate(&trial).cost) / promised;
        if gain < GOOD_GAIN {
            let bent = self.bent(&step, &change);
            let bend = self.length(bent.iter().zip(&step).map(|(a, b)| a - b));
            if bend.is_nan() || bend > LONGEST_BEND * self.length(step.iter().copied()) {
                return Trial::Refused;
            }
            let other = self.moved(&bent);
            let other_gain = (self.value - self.cost.evaluate(&other).cost) / promised;
            if other_gain > gain {
                (trial, step, gain, kind) = (other, bent, other_gain, StepKind::Arc);
            }
        }
        if gain.is_nan() || gain < LEAST_GAIN {
            return Trial::Refused;
        }
        let last = std::mem::replace(&mut self.x, trial);
        if !self.linearize() {
            self.x = last;
            return if self.linearize() {
                Trial::Refused
            } else {
                Trial::Futile
            };
        }
        // Nielsen's rule (1999).
        let factor = (1.0 - (2.0 * gain - 1.0).powi(3)).max(FASTEST_FALL);
        (self.damping, self.rise) = ((self.damping * factor).max(LEAST_DAMPING), 2.0);
        Trial::Taken { step, kind }
    }

    /// Call with the cost evaluated at x + step, where the model foresaw this `change`.
    fn bent(&mut self, step: &[f64], change: &[f64]) -> Vec<f64> {
        let (cost, mut gradient) = (&*self.cost, vec![0.0; step.len()]);
        for (&(j, i), value) in cost.data.jacobian.iter().zip(&cost.slopes.jacobian) {
            let missed = cost.values.residuals[j] - self.residuals[j] - change[j];
            gradient[i] += value * cost.slopes.weights[j] * missed;
        }
        self.step(&gradient, step)
    }

    /// Whether the observer asks to stop.
    fn report(
        &self,
        observer: &mut Option<&mut dyn Observer>,
        (number, trials): (usize, usize),
        step: &[f64],
        kind: StepKind,
    ) -> bool {
        let Some(observer) = observer else {
            return false;
        };
        let z = self.multipliers();
        let unborne = self
            .cost
            .slopes
            .gradient
            .iter()
            .zip(&z)
            .map(|(g, z)| (g - z).abs());
        let iteration = Iteration {
            number,
            objective: self.value,
            primal_infeasibility: 0.0,
            dual_infeasibility: unborne.fold(0.0, f64::max),
            barrier: 0.0,
            step_norm: max_norm(step),
            regularization: self.damping,
            primal_step: 1.0,
            dual_step: 1.0,
            trials,
            kind,
            x: &self.x,
            y: &[],
            z: &z,
        };
        observer.iteration(&iteration).is_break()
    }
}
