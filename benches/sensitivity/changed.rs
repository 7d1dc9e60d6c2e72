//! A problem after a multiple of a perturbation of its prices, right sides and bounds.

use arcnlp::{Perturbation, Problem};

pub struct Changed<'a> {
    pub problem: &'a mut dyn Problem,
    pub by: &'a Perturbation,
    pub multiple: f64,
}

impl Changed<'_> {
    fn add(&self, target: &mut [f64], parts: &[&[f64]]) {
        for part in parts {
            (target.iter_mut().zip(*part)).for_each(|(value, rate)| *value += self.multiple * rate);
        }
    }
}

impl Problem for Changed<'_> {
    fn variable_count(&self) -> usize {
        self.problem.variable_count()
    }

    fn constraint_count(&self) -> usize {
        self.problem.constraint_count()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.variable_bounds(lower, upper);
        self.add(lower, &[&self.by.xl, &self.by.fixed]);
        self.add(upper, &[&self.by.xu, &self.by.fixed]);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.problem.constraint_bounds(lower, upper);
        self.add(lower, &[&self.by.cl, &self.by.right_sides]);
        self.add(upper, &[&self.by.cu, &self.by.right_sides]);
    }

    fn start(&self, x: &mut [f64]) {
        self.problem.start(x);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.problem.jacobian_pattern()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        self.problem.hessian_pattern()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let cost: f64 = self
            .by
            .prices
            .iter()
            .zip(x)
            .map(|(price, x)| price * x)
            .sum();
        self.problem.objective(x) + self.multiple * cost
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.problem.gradient(x, gradient);
        self.add(gradient, &[&self.by.prices]);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.problem.constraints(x, values);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.problem.jacobian(x, values);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        self.problem.hessian(x, objective_weight, y, values);
    }

    fn is_maximization(&self) -> bool {
        self.problem.is_maximization()
    }

    fn constraint_is_linear(&self, index: usize) -> bool {
        self.problem.constraint_is_linear(index)
    }
}
