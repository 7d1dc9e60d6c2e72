//! The problem as every method sees it: always a minimisation, with evaluations counted and timed.

use std::cell::Cell;
use std::time::Duration;

use crate::linalg::Stopwatch;
use crate::linalg::vector::all_finite;
use crate::problem::{Problem, forward};

/// A failed evaluation bears on how a run ended if at most this many of f came after it, which is
/// about one search.
const RECENT: usize = 50;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evaluations {
    pub objective: usize,
    pub gradient: usize,
    pub hessian: usize,
    pub time: Duration,
}

#[derive(Clone, Copy)]
enum Function {
    Objective,
    Gradient,
    Constraints,
    Jacobian,
    Hessian,
    Sample,
}

pub(super) struct Metered<'a> {
    inner: &'a mut dyn Problem,
    /// −1 for a maximisation.
    pub sign: f64,
    /// Shared, so that the counts can be read while another view holds this one.
    evaluations: &'a Cell<Evaluations>,
    /// The latest point at which f or c was not finite, and the evaluations of f until then.
    undefined: Option<(Vec<f64>, usize)>,
    /// By function.
    stopwatches: [Stopwatch; 6],
}

impl<'a> Metered<'a> {
    pub fn new(inner: &'a mut dyn Problem, evaluations: &'a Cell<Evaluations>) -> Self {
        Self {
            sign: if inner.is_maximization() { -1.0 } else { 1.0 },
            inner,
            evaluations,
            undefined: None,
            stopwatches: Default::default(),
        }
    }

    pub fn into_recent_failure(self) -> Option<Vec<f64>> {
        let (x, count) = self.undefined?;
        (self.evaluations.get().objective <= count + RECENT).then_some(x)
    }

    fn watch(&mut self, x: &[f64], values: &[f64]) {
        if !all_finite(values) && all_finite(x) {
            let (point, count) = self.undefined.get_or_insert_default();
            x.clone_into(point);
            *count = self.evaluations.get().objective;
        }
    }

    fn count(&self, change: impl FnOnce(&mut Evaluations)) {
        let mut evaluations = self.evaluations.get();
        change(&mut evaluations);
        self.evaluations.set(evaluations);
    }

    fn timed<T>(&mut self, function: Function, evaluate: impl FnOnce(&mut dyn Problem) -> T) -> T {
        let started = self.stopwatches[function as usize].start();
        let result = evaluate(self.inner);
        let time = self.stopwatches[function as usize].stop(started);
        self.count(|total| total.time += time);
        result
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Metered<'_> {
    forward! { inner:
        expressions,
        variable_count, constraint_count, variable_bounds, constraint_bounds, start,
        jacobian_pattern, hessian_pattern, has_hessian, has_hessian_pattern, has_gradient,
        has_jacobian, constraint_is_linear, objective_is_quadratic, objective_scaling,
        variable_scaling, constraint_scaling, variable_name, constraint_name, evaluation_failure,
        derivative_errors, differencing, value_errors, refine_derivatives, has_costly_hessian,
    }

    fn sample(&mut self, points: &[f64], objectives: &mut [f64], constraints: &mut [f64]) {
        self.count(|total| total.objective += objectives.len());
        self.timed(Function::Sample, |problem| {
            problem.sample(points, objectives, constraints)
        });
        objectives.iter_mut().for_each(|value| *value *= self.sign);
    }

    fn hear_gradient(&mut self, x: &[f64], gradient: &[f64]) {
        let own: Vec<_> = gradient.iter().map(|value| self.sign * value).collect();
        self.inner.hear_gradient(x, &own);
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.count(|total| total.objective += 1);
        let value = self.timed(Function::Objective, |problem| problem.objective(x));
        self.watch(x, &[value]);
        self.sign * value
    }

    fn is_maximization(&self) -> bool {
        false
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.count(|total| total.gradient += 1);
        self.timed(Function::Gradient, |problem| problem.gradient(x, gradient));
        if self.sign < 0.0 {
            gradient.iter_mut().for_each(|value| *value = -*value);
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        if !values.is_empty() {
            self.timed(Function::Constraints, |problem| {
                problem.constraints(x, values)
            });
            self.watch(x, values);
        }
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        if !values.is_empty() {
            self.timed(Function::Jacobian, |problem| problem.jacobian(x, values));
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.count(|total| total.hessian += 1);
        let weight = self.sign * objective_weight;
        self.timed(Function::Hessian, |problem| {
            problem.hessian(x, weight, y, values)
        });
    }
}
