//! A problem's values and first derivatives at one point. Derivatives that it lacks are 0.

use crate::problem::{Problem, Structure};

/// A row is violated beyond this share of its terms.
const VIOLATED: f64 = 1e-8;

pub(in crate::solve) struct Point<'a> {
    pub data: &'a Structure,
    pub x: &'a [f64],
    pub objective: f64,
    pub gradient: Vec<f64>,
    pub constraints: Vec<f64>,
    jacobian: Vec<f64>,
    /// The size of each row: its value and its terms |∂c/∂x · x| together.
    pub row_sizes: Vec<f64>,
}

impl<'a> Point<'a> {
    pub fn at(problem: &mut dyn Problem, data: &'a Structure, x: &'a [f64]) -> Self {
        let mut point = Self {
            data,
            x,
            objective: problem.objective(x),
            gradient: vec![0.0; data.n],
            constraints: vec![0.0; data.m],
            jacobian: vec![0.0; data.jacobian.len()],
            row_sizes: Vec::new(),
        };
        if data.m > 0 {
            problem.constraints(x, &mut point.constraints);
        }
        if !point.jacobian.is_empty() && problem.has_jacobian() {
            problem.jacobian(x, &mut point.jacobian);
        }
        if problem.has_gradient() {
            problem.gradient(x, &mut point.gradient);
        }
        let mut sizes: Vec<f64> = point.constraints.iter().map(|value| value.abs()).collect();
        for (row, column, value) in point.entries().filter(|entry| entry.2.is_finite()) {
            sizes[row] += (value * x[column]).abs();
        }
        point.row_sizes = sizes;
        point
    }

    /// The Jacobian as (row, column, value).
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        let entries = self.data.jacobian.iter().zip(&self.jacobian);
        entries.map(|(&(row, column), &value)| (row, column, value))
    }

    /// Positive above the row's upper bound, negative below its lower one, and else 0.
    pub fn violation(&self, row: usize) -> f64 {
        let value = self.constraints[row];
        let excess = value
            - value
                .max(self.data.c_lower[row])
                .min(self.data.c_upper[row]);
        if excess.abs() > VIOLATED * self.row_sizes[row] {
            excess
        } else {
            0.0
        }
    }

    /// The bound of a row that a positive or a negative weight points at.
    pub fn row_bound(&self, row: usize, weight: f64) -> f64 {
        if weight > 0.0 {
            self.data.c_upper[row]
        } else {
            self.data.c_lower[row]
        }
    }
}
