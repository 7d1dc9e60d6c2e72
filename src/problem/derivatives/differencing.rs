//! What a problem can tell about differences of its values.

use crate::error::{Error, Result};

/// What [`Problem::differencing`](crate::Problem::differencing) returns. By default the solver
/// measures the noise and chooses each step.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Differencing {
    /// The steps: none, one for all variables, or one for each.
    pub steps: Vec<f64>,
    /// The same as shares of the variables' sizes, if there are no `steps`. A size is |xᵢ|, but at
    /// least that of the start, up to 1. A start of 0 counts as 1.
    pub relative_steps: Vec<f64>,
    /// The relative error of the values, such as 1e-7 in single precision. The solver assumes this
    /// much at least.
    pub noise: Option<f64>,
    /// Constraints whose entries of the Jacobian come from differences, though the others do not.
    pub rows: Vec<usize>,
}

impl Differencing {
    pub(super) fn check(&self, n: usize, m: usize) -> Result<()> {
        let refuse = |fault: String| Err(Error::InvalidOption(fault));
        for steps in [&self.steps, &self.relative_steps] {
            if steps.len() > 1 && steps.len() != n {
                let count = steps.len();
                return refuse(format!("{count} steps of differences for {n} variables"));
            }
            if let Some(step) = steps
                .iter()
                .find(|step| !(step.is_finite() && **step > 0.0))
            {
                return refuse(format!(
                    "a step of differences must be positive, not {step}"
                ));
            }
        }
        if let Some(noise) = self.noise.filter(|noise| !(0.0..1.0).contains(noise)) {
            return refuse(format!("the noise must be from 0 to below 1, not {noise}"));
        }
        match self.rows.iter().find(|&&row| row >= m) {
            Some(row) => refuse(format!("differences of constraint {row}, but m = {m}")),
            None => Ok(()),
        }
    }

    /// The step that is prescribed for a variable of this size.
    pub(super) fn step(&self, index: usize, size: f64) -> Option<f64> {
        let of = |steps: &[f64]| steps.get(index).or(steps.first()).copied();
        of(&self.steps).or_else(|| Some(of(&self.relative_steps)? * size))
    }
}
