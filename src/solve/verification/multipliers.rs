//! Estimates of multipliers that an answer lacks. They are only guesses: the judge checks them.

use crate::error::Result;
use crate::linalg::vector::{all_finite, dot};
use crate::problem::Problem;
use crate::solve::{Method, Options, solve};
use crate::verdict::Evaluation;

/// Far below any tolerance of a verdict.
const TOLERANCE: f64 = 1e-12;
const MOST_ITERATIONS: usize = 300;
/// A variable this share of its size from a bound may owe its slope to that bound.
const NEAR: f64 = 0.1;

/// The y that makes the judge's gap least. It is the multiplier of the linear program
/// min gᵀΔ, over the steps Δ of at most one size that keep to the bounds and to the linearised rows.
pub(super) fn of_rows(at: &Evaluation<'_>, options: &Options) -> Result<Vec<f64>> {
    let is_finite = all_finite(&at.candidate.gradient)
        && all_finite(&at.candidate.constraints)
        && at.jacobian().all(|entry| entry.2.is_finite());
    if at.data.m == 0 || !is_finite {
        return Ok(vec![0.0; at.data.m]);
    }
    let options = Options {
        method: Method::LpArc,
        tolerance: TOLERANCE,
        max_iterations: MOST_ITERATIONS,
        time_limit: options.time_limit,
        stop: options.stop.clone(),
        ..Options::default()
    };
    Ok(solve(&mut Linearization(at), &options)?.y)
}

/// The z that balances ∇f + Jᵀy wherever that points at a bound nearby.
pub(super) fn of_bounds(at: &Evaluation<'_>, y: &[f64]) -> Vec<f64> {
    let (data, mut z) = (at.data, at.candidate.gradient.clone());
    at.jacobian().for_each(|(j, i, value)| z[i] += value * y[j]);
    for (i, (z, x)) in z.iter_mut().zip(&at.candidate.x).enumerate() {
        let bound = if *z > 0.0 {
            data.x_lower[i]
        } else {
            data.x_upper[i]
        };
        if (x - bound).abs() > NEAR * x.abs().max(1.0) || !z.is_finite() {
            *z = 0.0;
        }
    }
    z
}

/// Δ = 0 is always feasible, since a violated bound is moved to the point.
struct Linearization<'a>(&'a Evaluation<'a>);

impl Problem for Linearization<'_> {
    fn variable_count(&self) -> usize {
        self.0.data.n
    }

    fn constraint_count(&self) -> usize {
        self.0.data.m
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        let data = self.0.data;
        for (i, x) in self.0.candidate.x.iter().enumerate() {
            let size = x.abs().max(1.0);
            lower[i] = (data.x_lower[i] - x).clamp(-size, 0.0);
            upper[i] = (data.x_upper[i] - x).clamp(0.0, size);
        }
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        let data = self.0.data;
        for (j, value) in self.0.candidate.constraints.iter().enumerate() {
            let value = value.clamp(data.c_lower[j], data.c_upper[j]);
            (lower[j], upper[j]) = (data.c_lower[j] - value, data.c_upper[j] - value);
        }
    }

    fn start(&self, _: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.0.data.jacobian.clone()
    }

    fn objective(&mut self, step: &[f64]) -> f64 {
        dot(&self.0.candidate.gradient, step)
    }

    fn gradient(&mut self, _: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.0.candidate.gradient);
    }

    fn constraints(&mut self, step: &[f64], values: &mut [f64]) {
        values.fill(0.0);
        self.0
            .jacobian()
            .for_each(|(j, i, value)| values[j] += value * step[i]);
    }

    fn jacobian(&mut self, _: &[f64], values: &mut [f64]) {
        (values.iter_mut().zip(self.0.jacobian())).for_each(|(value, entry)| *value = entry.2);
    }
}
