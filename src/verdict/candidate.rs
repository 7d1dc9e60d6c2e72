//! What the judge is shown: a point with its multipliers, and the functions there.

use crate::problem::{Problem, Structure};

/// The (row, column, value) of a sparse matrix, in the problem's own numbers and units. A method
/// can thus show the matrices that it holds without a copy. Fixed variables may be left out.
pub(crate) trait Entries: Iterator<Item = (usize, usize, f64)> + Clone {}

impl<T: Iterator<Item = (usize, usize, f64)> + Clone> Entries for T {}

#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub objective: f64,
    pub constraints: Vec<f64>,
    pub gradient: Vec<f64>,
    /// E: the error of each entry of ∇f + Jᵀy, if derivatives are approximate. Else empty.
    pub derivative_errors: Vec<f64>,
    /// N: the noise of f and of each constraint, which is 0 unless differences have measured it.
    pub objective_noise: f64,
    pub row_noise: Vec<f64>,
}

impl Candidate {
    pub fn zeros(data: &Structure) -> Self {
        Self {
            x: vec![0.0; data.n],
            y: vec![0.0; data.m],
            z: vec![0.0; data.n],
            objective: 0.0,
            constraints: vec![0.0; data.m],
            gradient: vec![0.0; data.n],
            derivative_errors: Vec::new(),
            objective_noise: 0.0,
            row_noise: vec![0.0; data.m],
        }
    }

    /// Asks the problem for the noise near its latest derivatives. False if it knows of none.
    pub fn take_noise(&mut self, problem: &dyn Problem) -> bool {
        problem.value_errors(&mut self.objective_noise, &mut self.row_noise)
    }

    /// Asks the problem for the errors of its latest derivatives. The buffers have n entries, and
    /// as many as the Jacobian's pattern.
    pub fn take_derivative_errors(
        &mut self,
        problem: &dyn Problem,
        data: &Structure,
        [of_gradient, of_jacobian]: &mut [Vec<f64>; 2],
    ) {
        self.derivative_errors.clear();
        if problem.derivative_errors(of_gradient, of_jacobian) {
            self.derivative_errors.extend_from_slice(of_gradient);
            for (&(j, i), error) in data.jacobian.iter().zip(&*of_jacobian) {
                self.derivative_errors[i] += error * self.y[j].abs();
            }
        }
    }
}

/// A candidate with its matrices, all evaluated afresh.
pub(crate) struct Evaluation<'a> {
    pub data: &'a Structure,
    pub candidate: Candidate,
    jacobian: Vec<f64>,
    hessian: Vec<f64>,
}

impl<'a> Evaluation<'a> {
    /// The values and first derivatives at x, with multipliers of 0 and no Hessian.
    pub fn at(problem: &mut dyn Problem, data: &'a Structure, x: &[f64]) -> Self {
        let (mut candidate, mut jacobian) =
            (Candidate::zeros(data), vec![0.0; data.jacobian.len()]);
        candidate.x.copy_from_slice(x);
        candidate.objective = problem.objective(x);
        problem.gradient(x, &mut candidate.gradient);
        if data.m > 0 {
            problem.constraints(x, &mut candidate.constraints);
            problem.jacobian(x, &mut jacobian);
        }
        candidate.take_noise(problem);
        Self {
            data,
            candidate,
            jacobian,
            hessian: Vec::new(),
        }
    }

    /// Takes multipliers, and evaluates the Hessian of the Lagrangian if the problem has one.
    pub fn complete(&mut self, problem: &mut dyn Problem, y: &[f64], z: &[f64]) {
        let (data, candidate) = (self.data, &mut self.candidate);
        candidate.y.copy_from_slice(y);
        candidate.z.copy_from_slice(z);
        let mut buffers = [vec![0.0; data.n], vec![0.0; data.jacobian.len()]];
        candidate.take_derivative_errors(problem, data, &mut buffers);
        if problem.has_hessian() && !data.hessian.is_empty() {
            self.hessian.resize(data.hessian.len(), 0.0);
            problem.hessian(&candidate.x, 1.0, y, &mut self.hessian);
        }
    }

    pub fn jacobian(&self) -> impl Entries {
        entries(&self.data.jacobian, &self.jacobian)
    }

    /// Curvature only ever excuses a residual, so an entry that is not finite counts as 0.
    pub fn hessian(&self) -> impl Entries {
        entries(&self.data.hessian, &self.hessian).filter(|entry| entry.2.is_finite())
    }
}

fn entries(pattern: &[(usize, usize)], values: &[f64]) -> impl Entries {
    (pattern.iter().zip(values)).map(|(&(row, column), &value)| (row, column, value))
}

/// uᵢ = min(1, the width of its bounds): what a variable is taken to be able to move by, however
/// small its value. It is 0 for a fixed variable.
#[inline]
pub(super) fn unit(data: &Structure, i: usize) -> f64 {
    let width = data.x_upper[i] - data.x_lower[i];
    if width < 1.0 { width } else { 1.0 }
}
