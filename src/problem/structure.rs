//! What a problem says once: sizes, bounds, start and patterns, checked and normalised.

use super::{Problem, ROUNDING, describe_constraint, describe_variable};
use crate::error::{Error, Result};

/// CUTEst and most modelling tools write this for infinity.
const INFINITE_BOUND: f64 = 1e20;

/// The fixed data of a problem. Absent bounds are infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Structure {
    pub n: usize,
    pub m: usize,
    pub x_lower: Vec<f64>,
    pub x_upper: Vec<f64>,
    pub c_lower: Vec<f64>,
    pub c_upper: Vec<f64>,
    pub start: Vec<f64>,
    /// (constraint, variable).
    pub jacobian: Vec<(usize, usize)>,
    /// (row, column) with row ≥ column.
    pub hessian: Vec<(usize, usize)>,
}

impl Structure {
    pub fn of(problem: &dyn Problem) -> Result<Self> {
        if let Some(expressions) = problem.expressions() {
            expressions.plan_derivatives(true)?;
        }
        let mut structure = Self::default();
        structure.update(problem)?;
        structure.set_hessian(problem.hessian_pattern())?;
        Ok(structure)
    }

    /// Reads all but the Hessian's pattern into the same buffers. True if the sizes or the
    /// Jacobian's pattern differ from before.
    pub fn update(&mut self, problem: &dyn Problem) -> Result<bool> {
        if let Some(expressions) = problem.expressions() {
            expressions.plan_derivatives(false)?;
        }
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        let variables = |lower: &mut _, upper: &mut _| problem.variable_bounds(lower, upper);
        read_bounds(n, &mut self.x_lower, &mut self.x_upper, variables);
        let constraints = |lower: &mut _, upper: &mut _| problem.constraint_bounds(lower, upper);
        read_bounds(m, &mut self.c_lower, &mut self.c_upper, constraints);
        self.start.clear();
        self.start.resize(n, 0.0);
        problem.start(&mut self.start);
        let jacobian = problem.jacobian_pattern();
        let is_new = (n, m, &jacobian) != (self.n, self.m, &self.jacobian);
        (self.n, self.m, self.jacobian) = (n, m, jacobian);
        match self.fault(problem) {
            Some(fault) => Err(Error::InvalidProblem(fault)),
            None => Ok(is_new),
        }
    }

    /// Takes entries from either triangle.
    pub fn set_hessian(&mut self, mut pattern: Vec<(usize, usize)>) -> Result<()> {
        let n = self.n;
        for entry in &mut pattern {
            *entry = (entry.0.max(entry.1), entry.0.min(entry.1));
            if entry.0 >= n {
                let fault = format!("Hessian entry {entry:?} is outside {n} by {n}");
                return Err(Error::InvalidProblem(fault));
            }
        }
        self.hessian = pattern;
        Ok(())
    }

    /// The size of a variable while it is near 0: that of its start, but no more than 1 or its range.
    pub fn typical_size(&self, i: usize) -> f64 {
        let (lower, upper) = (self.x_lower[i], self.x_upper[i]);
        let start = self.start[i].max(lower).min(upper).abs();
        (if start > 0.0 { start.min(1.0) } else { 1.0 }).min(upper - lower)
    }

    /// The numbers of the equality constraints.
    pub fn equalities(&self) -> Vec<usize> {
        (0..self.m)
            .filter(|&j| self.c_lower[j] == self.c_upper[j])
            .collect()
    }

    /// The numbers of the variables that are not fixed.
    pub fn free_variables(&self) -> Vec<usize> {
        (0..self.n)
            .filter(|&i| self.x_lower[i] < self.x_upper[i])
            .collect()
    }

    /// Whether there are as many equalities as free variables, and any.
    pub fn is_square(&self) -> bool {
        let equalities = (0..self.m)
            .filter(|&j| self.c_lower[j] == self.c_upper[j])
            .count();
        equalities > 0
            && equalities
                == (0..self.n)
                    .filter(|&i| self.x_lower[i] < self.x_upper[i])
                    .count()
    }

    pub fn is_linear_program(&self) -> bool {
        self.hessian.is_empty()
    }

    /// How far a value of a row lies outside its bounds.
    pub fn violation(&self, row: usize, value: f64) -> f64 {
        (self.c_lower[row] - value)
            .max(value - self.c_upper[row])
            .max(0.0)
    }

    /// The start, moved onto any bound that it violates.
    pub fn start_within_bounds(&self) -> Vec<f64> {
        let inside = |i: usize| self.start[i].max(self.x_lower[i]).min(self.x_upper[i]);
        (0..self.n).map(inside).collect()
    }

    /// Whether the problem declares linear constraints and a constant Hessian.
    pub fn is_quadratic_program(&self, problem: &dyn Problem) -> bool {
        (0..self.m).all(|row| problem.constraint_is_linear(row)) && problem.objective_is_quadratic()
    }

    /// Sets z of each fixed variable to what balances its entry of ∇f + Jᵀy. `buffer` is overwritten.
    pub fn set_fixed_multipliers(
        &self,
        problem: &mut dyn Problem,
        [x, y]: [&[f64]; 2],
        z: &mut [f64],
        buffer: &mut Vec<f64>,
    ) {
        let is_fixed = |i: usize| self.x_lower[i] == self.x_upper[i];
        if !(0..self.n).any(is_fixed) {
            return;
        }
        buffer.resize(self.n, 0.0);
        problem.gradient(x, buffer);
        (0..self.n)
            .filter(|&i| is_fixed(i))
            .for_each(|i| z[i] = buffer[i]);
        buffer.resize(self.jacobian.len(), 0.0);
        problem.jacobian(x, buffer);
        for (&(j, i), value) in self.jacobian.iter().zip(&*buffer) {
            z[i] += if is_fixed(i) { value * y[j] } else { 0.0 };
        }
    }

    /// Says which pair of bounds no value can satisfy, if any.
    pub fn crossed_bounds(&self, problem: &dyn Problem) -> Option<String> {
        let crossed = |lower: &[f64], upper: &[f64]| {
            let empty = |(&l, &u): (&f64, &f64)| l > u || l == f64::INFINITY || u == -f64::INFINITY;
            let index = lower.iter().zip(upper).position(empty)?;
            let (l, u) = (lower[index], upper[index]);
            Some((index, format!("lower bound {l} and upper bound {u}")))
        };
        if let Some((i, bounds)) = crossed(&self.x_lower, &self.x_upper) {
            return Some(format!("{} has {bounds}", describe_variable(problem, i)));
        }
        let (j, bounds) = crossed(&self.c_lower, &self.c_upper)?;
        Some(format!("{} has {bounds}", describe_constraint(problem, j)))
    }

    fn fault(&self, problem: &dyn Problem) -> Option<String> {
        let (n, m) = (self.n, self.m);
        if let Some(entry) = self.jacobian.iter().find(|&&(j, i)| j >= m || i >= n) {
            return Some(format!("Jacobian entry {entry:?} is outside {m} by {n}"));
        }
        if let Some(i) = (0..n).find(|&i| self.x_lower[i].is_nan() || self.x_upper[i].is_nan()) {
            let variable = describe_variable(problem, i);
            return Some(format!("a bound of {variable} is NaN"));
        }
        if let Some(j) = (0..m).find(|&j| self.c_lower[j].is_nan() || self.c_upper[j].is_nan()) {
            let constraint = describe_constraint(problem, j);
            return Some(format!("a bound of {constraint} is NaN"));
        }
        let i = self.start.iter().position(|value| !value.is_finite())?;
        let variable = describe_variable(problem, i);
        Some(format!("the start of {variable} is {}", self.start[i]))
    }
}

pub(super) fn read_bounds(
    count: usize,
    lower: &mut Vec<f64>,
    upper: &mut Vec<f64>,
    fill: impl FnOnce(&mut [f64], &mut [f64]),
) {
    for (side, absent) in [
        (&mut *lower, f64::NEG_INFINITY),
        (&mut *upper, f64::INFINITY),
    ] {
        side.clear();
        side.resize(count, absent);
    }
    fill(lower, upper);
    for (lower, upper) in lower.iter_mut().zip(upper) {
        if *lower <= -INFINITE_BOUND {
            *lower = f64::NEG_INFINITY;
        }
        if *upper >= INFINITE_BOUND {
            *upper = f64::INFINITY;
        }
        // A zero has no size of its own to be rounded against.
        let size = if *lower * *upper > 0.0 {
            lower.abs().min(upper.abs())
        } else {
            1.0
        };
        if *lower > *upper && *lower - *upper <= ROUNDING * size {
            // Bounds that were computed, and cross by a rounding, mean one value.
            *upper = *lower;
        }
    }
}
