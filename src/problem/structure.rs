//! What a problem says once: sizes, bounds, start and patterns, checked and normalised.

use super::{Problem, describe_constraint, describe_variable};
use crate::error::{Error, Result};

/// CUTEst and most modelling tools write this for infinity.
const INFINITE_BOUND: f64 = 1e20;

/// The fixed data of a problem. Absent bounds are infinite.
#[derive(Clone, Debug)]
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
        let (n, m) = (problem.variable_count(), problem.constraint_count());
        let (x_lower, x_upper) = bounds(n, |lower, upper| problem.variable_bounds(lower, upper));
        let (c_lower, c_upper) = bounds(m, |lower, upper| problem.constraint_bounds(lower, upper));
        let mut start = vec![0.0; n];
        problem.start(&mut start);
        let mut hessian = problem.hessian_pattern();
        for (row, column) in &mut hessian {
            if row < column {
                std::mem::swap(row, column);
            }
        }
        let jacobian = problem.jacobian_pattern();
        let structure = Self {
            n,
            m,
            x_lower,
            x_upper,
            c_lower,
            c_upper,
            start,
            jacobian,
            hessian,
        };
        match structure.fault(problem) {
            Some(fault) => Err(Error::InvalidProblem(fault)),
            None => Ok(structure),
        }
    }

    pub fn is_linear_program(&self) -> bool {
        self.hessian.is_empty()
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
        if let Some(entry) = self.hessian.iter().find(|&&(row, _)| row >= n) {
            return Some(format!("Hessian entry {entry:?} is outside {n} by {n}"));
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

fn bounds(count: usize, fill: impl FnOnce(&mut [f64], &mut [f64])) -> (Vec<f64>, Vec<f64>) {
    let mut lower = vec![f64::NEG_INFINITY; count];
    let mut upper = vec![f64::INFINITY; count];
    fill(&mut lower, &mut upper);
    for (lower, upper) in lower.iter_mut().zip(&mut upper) {
        if *lower <= -INFINITE_BOUND {
            *lower = f64::NEG_INFINITY;
        }
        if *upper >= INFINITE_BOUND {
            *upper = f64::INFINITY;
        }
    }
    (lower, upper)
}
