//! Optimal control by multiple shooting, with one Runge–Kutta step and dense blocks in each stage.
//!
//! The variables are x₀, u₀, x₁, …, u_{N−1}, x_N. The rows are xₖ₊₁ − F(xₖ, uₖ) = 0, and x₀ is fixed.

use std::array::from_fn;
use std::time::{Duration, Instant};

use arcnlp::Problem;

use super::jet::{Jet, lower_triangle};

/// `S` states, and `W` states and controls together. The cost is Σ weight · (value − target)².
pub struct Plant<const S: usize, const W: usize> {
    pub rates: fn(&[Jet<W>; W]) -> [Jet<W>; S],
    pub stages: usize,
    pub step: f64,
    pub first_state: [f64; S],
    pub weights: [f64; W],
    pub targets: [f64; W],
    /// The largest magnitudes.
    pub limits: [f64; W],
}

impl<const S: usize, const W: usize> Plant<S, W> {
    fn advance(&self, stage: &[f64]) -> [Jet<W>; S] {
        let now: [Jet<W>; W] = from_fn(|i| Jet::variable(stage[i], i));
        let after = |rates: &[Jet<W>; S], share: f64| {
            let moved = |i: usize| {
                rates
                    .get(i)
                    .map_or(now[i], |&rate| now[i] + rate * (share * self.step))
            };
            (self.rates)(&from_fn(moved))
        };
        let first = (self.rates)(&now);
        let second = after(&first, 0.5);
        let third = after(&second, 0.5);
        let fourth = after(&third, 1.0);
        from_fn(|i| {
            now[i] + (first[i] + (second[i] + third[i]) * 2.0 + fourth[i]) * (self.step / 6.0)
        })
    }
}

pub struct Horizon<'a, const S: usize, const W: usize> {
    plant: &'a Plant<S, W>,
    /// Its first `S` entries are the fixed x₀.
    pub start: Vec<f64>,
    /// All the time that the functions have taken.
    pub evaluation: Duration,
    point: Vec<f64>,
    /// F of each stage at `point`.
    ends: Vec<[Jet<W>; S]>,
    patterns: [Vec<(usize, usize)>; 2],
}

impl<'a, const S: usize, const W: usize> Horizon<'a, S, W> {
    pub fn new(plant: &'a Plant<S, W>) -> Self {
        let (mut jacobian, mut hessian) = (Vec::new(), Vec::new());
        for first in (0..plant.stages).map(|stage| stage * W) {
            for (i, row) in (first / W * S..).take(S).enumerate() {
                jacobian.extend((first..first + W).chain([first + W + i]).map(|k| (row, k)));
            }
            hessian.extend(lower_triangle(W).map(|(i, k)| (first + i, first + k)));
        }
        hessian.extend((plant.stages * W..).take(S).map(|i| (i, i)));
        Self {
            plant,
            start: vec![0.0; plant.stages * W + S],
            evaluation: Duration::ZERO,
            point: Vec::new(),
            ends: Vec::new(),
            patterns: [jacobian, hessian],
        }
    }

    fn evaluate(&mut self, x: &[f64], write: impl FnOnce(&[[Jet<W>; S]])) {
        let started = Instant::now();
        if self.point != x {
            x.clone_into(&mut self.point);
            self.ends.clear();
            self.ends
                .extend(x.chunks_exact(W).map(|stage| self.plant.advance(stage)));
        }
        write(&self.ends);
        self.evaluation += started.elapsed();
    }
}

impl<const S: usize, const W: usize> Problem for Horizon<'_, S, W> {
    fn variable_count(&self) -> usize {
        self.start.len()
    }

    fn constraint_count(&self) -> usize {
        self.plant.stages * S
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        for (i, limit) in (0..lower.len()).zip(self.plant.limits.iter().cycle()) {
            (lower[i], upper[i]) = (-limit, *limit);
        }
        lower[..S].copy_from_slice(&self.start[..S]);
        upper[..S].copy_from_slice(&self.start[..S]);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(0.0);
        upper.fill(0.0);
    }

    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.patterns[0].clone()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.patterns[1].clone()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let (
            Plant {
                weights, targets, ..
            },
            mut sum,
        ) = (self.plant, 0.0);
        let cost = |(i, x): (usize, &f64)| weights[i % W] * (x - targets[i % W]).powi(2);
        self.evaluate(x, |_| sum = x.iter().enumerate().map(cost).sum());
        sum
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        let Plant {
            weights, targets, ..
        } = self.plant;
        self.evaluate(x, |_| {
            for (i, slope) in gradient.iter_mut().enumerate() {
                *slope = 2.0 * weights[i % W] * (x[i] - targets[i % W]);
            }
        });
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.evaluate(x, |ends| {
            for (row, (value, end)) in values.iter_mut().zip(ends.as_flattened()).enumerate() {
                *value = x[(row / S + 1) * W + row % S] - end.0;
            }
        });
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.evaluate(x, |ends| {
            for (row, end) in values.chunks_exact_mut(W + 1).zip(ends.as_flattened()) {
                row[..W].copy_from_slice(&end.1.map(|slope| -slope));
                row[W] = 1.0;
            }
        });
    }

    fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let bends = self.plant.weights.map(|own| 2.0 * weight * own);
        self.evaluate(x, |ends| {
            let (blocks, last) = values.split_at_mut(values.len() - S);
            let stages = ends.iter().zip(y.chunks_exact(S));
            for (block, (ends, y)) in blocks.chunks_exact_mut(W * (W + 1) / 2).zip(stages) {
                for (value, (i, k)) in block.iter_mut().zip(lower_triangle(W)) {
                    let of_rows: f64 = ends.iter().zip(y).map(|(end, y)| y * end.2[i][k]).sum();
                    *value = if i == k { bends[i] - of_rows } else { -of_rows };
                }
            }
            last.copy_from_slice(&bends[..S]);
        });
    }
}
