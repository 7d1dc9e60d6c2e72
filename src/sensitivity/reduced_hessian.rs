//! The reduced Hessian in chosen variables, from that block of the system's inverse.

use super::{Cause, Flaw, Sensitivity, Side};
use crate::error::{Error, Result};
use crate::linalg::vector::{add_scaled, max_norm, scattered};

/// The matrices are dense.
const MOST_VARIABLES: usize = 2000;
/// A variable is tied to those before it if they leave it this share of its diagonal entry.
const TIED: f64 = 1e-11;
/// A direction is new if this share of it is left beside those before.
const NEW: f64 = 1e-9;

/// The curvature of the optimal objective as a function of some variables, while the others follow
/// and the active constraints and bounds hold.
///
/// If the variables are as many as the degrees of freedom, this is ZᵀHZ for the basis Z in which they
/// are the coordinates. For a negative log-likelihood, the inverse is their covariance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReducedHessian {
    /// The variables, in the order of the rows and columns.
    pub variables: Vec<usize>,
    /// The matrix, row by row. It is all NaN unless the variables can move independently.
    pub matrix: Vec<f64>,
    /// Its inverse, which is minus the derivative of these variables by their prices. It exists for
    /// tied variables too, and has zeros for one that is held.
    pub inverse: Vec<f64>,
    /// Why entries are NaN. Empty if none is.
    pub flaws: Vec<Flaw>,
}

impl Sensitivity {
    /// The reduced Hessian in these variables, at one solve for each. Without any, it chooses one
    /// for each degree of freedom.
    ///
    /// # Errors
    /// If a variable does not exist, or there are more than 2,000.
    pub fn reduced_hessian(&mut self, variables: Option<&[usize]>) -> Result<ReducedHessian> {
        let n = self.names.n;
        if let Some(i) = variables.into_iter().flatten().find(|&&i| i >= n) {
            let fault = format!("there is no variable {i}: the problem has {n}");
            return Err(Error::InvalidOption(fault));
        }
        let ready = self.restore();
        let variables = match variables {
            Some(given) => given.to_vec(),
            None if ready.is_ok() => self.independent_variables()?,
            None => Vec::new(),
        };
        let count = check_count(variables.len())?;
        let mut result = ReducedHessian {
            matrix: vec![f64::NAN; count * count],
            inverse: vec![f64::NAN; count * count],
            flaws: ready.err().unwrap_or_default(),
            variables,
        };
        if result.flaws.is_empty() {
            self.fill(&mut result);
        }
        Ok(result)
    }

    fn fill(&mut self, result: &mut ReducedHessian) {
        let (variables, count) = (&result.variables, result.variables.len());
        result.inverse = self.system.inverse_block(variables);
        let is_free = |i: usize| self.state.sides[i] == Side::Free;
        let mut is_open: Vec<_> = (variables.iter())
            .map(|&i| is_free(i) && self.null_space.leaves_open(i))
            .collect();
        if is_open.contains(&true) {
            result.flaws.clone_from(&self.singularities);
        }
        if !self.weak.is_empty() {
            let reach = self.reach_of_weak_bounds();
            let is_reached = |i: usize| reach[i] && self.state.sides[i] == Side::Free;
            if variables.iter().any(|&i| is_reached(i)) {
                (is_open.iter_mut().zip(variables)).for_each(|(open, &i)| *open |= is_reached(i));
                let weak = self.weak.iter().map(|weak| weak.0);
                result
                    .flaws
                    .push(self.names.flaw(Cause::WeaklyActive, weak));
            }
        }
        for (position, entry) in result.inverse.iter_mut().enumerate() {
            if is_open[position / count] || is_open[position % count] {
                *entry = f64::NAN;
            }
        }
        if result.flaws.is_empty() {
            match invert(&result.inverse, count) {
                Ok(matrix) => result.matrix = matrix,
                Err(tied) => {
                    let tied = tied.into_iter().map(|position| variables[position]);
                    result
                        .flaws
                        .push(self.names.flaw(Cause::TiedVariables, tied));
                }
            }
        }
        // The optimum of a maximisation curves downward.
        result.matrix = self.signed(&result.matrix);
        result.inverse = self.signed(&result.inverse);
    }

    /// Generic prices move x in all directions that are allowed. Gaussian elimination on those
    /// moves picks a variable for each, until one brings nothing new.
    fn independent_variables(&mut self) -> Result<Vec<usize>> {
        let (n, order) = (self.names.n, self.system.order());
        let inside = |range: std::ops::Range<usize>| range.filter(|&k| self.state.is_inside(k));
        let (free, active) = (inside(0..self.state.n), inside(self.state.n..order));
        check_count(free.count().saturating_sub(active.count()))?;
        let mut basis: Vec<(usize, Vec<f64>)> = Vec::new();
        loop {
            let (mut u, mut w) = (vec![0.0; order], vec![0.0; order]);
            (0..n).for_each(|i| w[i] = scattered(i, basis.len() as u64) / self.system.scale[i]);
            self.system.solve(&mut u, &mut w);
            (u.iter_mut().zip(&self.system.scale)).for_each(|(u, scale)| *u /= scale);
            let floor = NEW * max_norm(&u);
            u.truncate(n);
            for (pivot, known) in &basis {
                let factor = -u[*pivot] / known[*pivot];
                add_scaled(&mut u, factor, known);
            }
            let largest = (0..n).max_by(|&a, &b| u[a].abs().total_cmp(&u[b].abs()));
            match largest.filter(|&i| u[i].abs() > floor) {
                Some(pivot) => basis.push((pivot, u)),
                None => break,
            }
            check_count(basis.len())?;
        }
        let mut variables: Vec<_> = basis.into_iter().map(|(pivot, _)| pivot).collect();
        // The solves leave out the flat directions, which are degrees of freedom too.
        let is_flat = |&i: &usize| self.state.is_inside(i) && self.null_space.leaves_open(i);
        variables.extend((0..n).filter(is_flat));
        variables.sort_unstable();
        variables.dedup();
        Ok(variables)
    }
}

fn check_count(count: usize) -> Result<usize> {
    if count > MOST_VARIABLES {
        let fault = format!("a reduced Hessian has at most {MOST_VARIABLES} variables: name fewer");
        return Err(Error::Unsupported(fault));
    }
    Ok(count)
}

/// Inverts a positive definite matrix by Gauss and Jordan's method, or gives the rows that depend on
/// those before them.
fn invert(matrix: &[f64], count: usize) -> Result<Vec<f64>, Vec<usize>> {
    let (mut result, mut tied) = (matrix.to_vec(), Vec::new());
    for k in 0..count {
        let pivot = result[k * count + k];
        if pivot <= TIED * matrix[k * count + k] {
            tied.push(k);
            continue;
        }
        result[k * count + k] = 1.0;
        let pivot_row: Vec<_> = (result[k * count..][..count].iter())
            .map(|entry| entry / pivot)
            .collect();
        for (i, row) in result.chunks_exact_mut(count).enumerate() {
            if i == k {
                row.copy_from_slice(&pivot_row);
            } else {
                let factor = -std::mem::take(&mut row[k]);
                add_scaled(row, factor, &pivot_row);
            }
        }
    }
    if tied.is_empty() {
        Ok(result)
    } else {
        Err(tied)
    }
}
