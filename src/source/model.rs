//! A loaded problem, whatever its format.

use std::fmt;

use super::Backend;
use super::nl::Handover;
use crate::error::Result;
use crate::problem::{Problem, forward};

/// A problem that [`load`](crate::load) has read.
pub struct Model {
    name: String,
    backend: Backend,
    problem: Box<dyn Problem + Send>,
    handover: Handover,
}

impl Model {
    pub(super) fn new(name: &str, backend: Backend, problem: Box<dyn Problem + Send>) -> Self {
        Self {
            name: name.to_owned(),
            backend,
            problem,
            handover: Handover::default(),
        }
    }

    pub(super) fn with_handover(self, handover: Handover) -> Self {
        Self { handover, ..self }
    }

    /// What an .nl file gives besides the problem. Other formats give nothing.
    pub(crate) fn handover(&self) -> &Handover {
        &self.handover
    }

    /// Gives multipliers at `x` in the terms of the file, which lacks the rows that stand for its
    /// complementarity constraints. Returns the multipliers of those rows.
    pub(crate) fn fold_multipliers(
        &mut self,
        x: &[f64],
        y: &mut Vec<f64>,
        z: &mut [f64],
    ) -> Vec<f64> {
        if self.handover.products.len() == 0 {
            return Vec::new();
        }
        let values = self.constraint_values(x);
        self.handover.products.fold(x, &values, y, z)
    }

    /// The reverse of [`fold_multipliers`](Self::fold_multipliers), given what that returned.
    pub(crate) fn unfold_multipliers(
        &mut self,
        x: &[f64],
        weights: &[f64],
        y: &mut Vec<f64>,
        z: &mut [f64],
    ) {
        let values = self.constraint_values(x);
        self.handover.products.unfold(x, &values, weights, y, z);
    }

    fn constraint_values(&mut self, x: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.constraint_count()];
        self.constraints(x, &mut values);
        values
    }

    /// The y and z that an .nl file gives for a [warm start](crate::Options::warm_start_from), if
    /// any of them is not 0.
    pub fn starting_multipliers(&self) -> Option<(&[f64], &[f64])> {
        let (y, z) = self.handover.multipliers.as_ref()?;
        Some((y, z))
    }

    /// Plans the first derivatives of the model as written, and the second too if asked. Their
    /// patterns and values do that themselves, but can report a failure only by NaN.
    ///
    /// # Errors
    /// If they are past a limit, as those of a model that only a solve's reformulation makes sparse.
    pub fn plan_derivatives(&self, with_hessian: bool) -> Result<()> {
        (self.expressions()).map_or(Ok(()), |expressions| {
            expressions.plan_derivatives(with_hessian)
        })
    }

    /// The file's name without its ending.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What evaluates the problem, never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Model")
            .field("name", &self.name)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Model {
    forward!(problem: all);
}
