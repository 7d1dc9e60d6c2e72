//! A problem in other units.

use arcnlp::Problem;

/// A bound of this size stands for none, and must not become a finite one in other units.
const INFINITE_BOUND: f64 = 1e19;

/// With x = variable · u, the solver sees objective · f and row · c as functions of u.
pub struct Units {
    pub objective: f64,
    pub row: Vec<f64>,
    pub variable: Vec<f64>,
}

pub struct Restated<'a> {
    problem: &'a mut dyn Problem,
    units: &'a Units,
    jacobian: Vec<(usize, usize)>,
    hessian: Vec<(usize, usize)>,
}

impl<'a> Restated<'a> {
    pub fn new(problem: &'a mut dyn Problem, units: &'a Units) -> Self {
        Self {
            jacobian: problem.jacobian_pattern(),
            hessian: problem.hessian_pattern(),
            problem,
            units,
        }
    }
}

pub fn times(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a * b).collect()
}

fn multiply(values: &mut [f64], factor: impl Fn(usize) -> f64) {
    for (index, value) in values.iter_mut().enumerate() {
        *value *= factor(index);
    }
}

fn restate_bounds(sides: [&mut [f64]; 2], factor: impl Fn(usize) -> f64) {
    for (index, bound) in sides
        .into_iter()
        .flat_map(|side| side.iter_mut().enumerate())
    {
        *bound *= if bound.abs() >= INFINITE_BOUND {
            f64::INFINITY
        } else {
            factor(index)
        };
    }
}

impl Problem for Restated<'_> {
    fn variable_count(&self) -> usize {
        self.units.variable.len()
    }

    fn constraint_count(&self) -> usize {
        self.units.row.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.variable_bounds(lower, upper);
        restate_bounds([lower, upper], |i| 1.0 / self.units.variable[i]);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.constraint_bounds(lower, upper);
        restate_bounds([lower, upper], |j| self.units.row[j]);
    }

    fn start(&self, u: &mut [f64]) {
        self.problem.start(u);
        for (u, unit) in u.iter_mut().zip(&self.units.variable) {
            *u /= unit;
        }
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.jacobian.clone()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.hessian.clone()
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.problem.constraint_is_linear(index)
    }

    fn objective_is_quadratic(&self) -> bool {
        self.problem.objective_is_quadratic()
    }

    fn objective(&mut self, u: &[f64]) -> f64 {
        self.units.objective * self.problem.objective(&times(u, &self.units.variable))
    }

    fn gradient(&mut self, u: &[f64], values: &mut [f64]) {
        let units = self.units;
        self.problem.gradient(&times(u, &units.variable), values);
        multiply(values, |i| units.variable[i] * units.objective);
    }

    fn constraints(&mut self, u: &[f64], values: &mut [f64]) {
        let units = self.units;
        self.problem.constraints(&times(u, &units.variable), values);
        multiply(values, |j| units.row[j]);
    }

    fn jacobian(&mut self, u: &[f64], values: &mut [f64]) {
        let (units, pattern) = (self.units, &self.jacobian);
        self.problem.jacobian(&times(u, &units.variable), values);
        multiply(values, |k| {
            units.row[pattern[k].0] * units.variable[pattern[k].1]
        });
    }

    fn hessian(&mut self, u: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let (units, pattern) = (self.units, &self.hessian);
        let (x, y) = (times(u, &units.variable), times(y, &units.row));
        self.problem
            .hessian(&x, weight * units.objective, &y, values);
        multiply(values, |k| {
            units.variable[pattern[k].0] * units.variable[pattern[k].1]
        });
    }
}
