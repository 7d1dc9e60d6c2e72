//! The groups of one type.

use super::kernel::Kernel;

/// Instance i applies φ to the argument of row `rows[i]`, and multiplies by `scales[i]`.
pub(super) struct GroupKernel {
    pub kernel: Kernel,
    /// In rising order, so the constraints come first.
    pub rows: Vec<u32>,
    pub scales: Vec<f64>,
    /// How many of the instances are constraints.
    pub constraints: usize,
}

impl GroupKernel {
    /// The (instance, row) of each constraint.
    pub fn in_constraints(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..).zip(
            self.rows[..self.constraints]
                .iter()
                .map(|&row| row as usize),
        )
    }

    /// The (instance, row) of each term of the objective.
    pub fn in_objective(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.rows[self.constraints..].iter();
        (self.constraints..).zip(rows.map(|&row| row as usize))
    }

    #[inline]
    pub fn value(&self, index: usize, work: &[f64]) -> f64 {
        self.scales[index] * self.kernel.read(&self.kernel.value, index, work)
    }

    #[inline]
    pub fn slope(&self, index: usize, work: &[f64]) -> f64 {
        match self.kernel.gradient.first() {
            Some((_, output)) => self.scales[index] * self.kernel.read(output, index, work),
            None => 0.0,
        }
    }

    #[inline]
    pub fn curvature(&self, index: usize, work: &[f64]) -> f64 {
        match self.kernel.hessian.first() {
            Some((_, output)) => self.scales[index] * self.kernel.read(output, index, work),
            None => 0.0,
        }
    }
}
