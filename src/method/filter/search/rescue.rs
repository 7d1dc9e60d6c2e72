//! Takes the full step if that lowers the optimality error. This carries the method through where
//! rounding hides the change of the merit.

use super::super::iterate::{Lengths, Point};
use super::line::Line;
use crate::linalg::vector::one_norm;
use crate::problem::{Layout, StandardForm};

/// The most steps in a row that only lower the optimality error.
const MOST_RESCUES: usize = 10;

pub(super) struct Rescue {
    run: usize,
    dual_residual: Vec<f64>,
}

impl Rescue {
    pub fn new(layout: &Layout) -> Self {
        Self {
            run: 0,
            dual_residual: vec![0.0; layout.size()],
        }
    }

    pub fn reset(&mut self) {
        self.run = 0;
    }

    /// The step's lengths, if it leaves at most this share of the error.
    pub fn attempt(
        &mut self,
        form: &mut StandardForm<'_>,
        line: &Line<'_>,
        trial: &mut Point,
        share: f64,
    ) -> Option<Lengths> {
        let lengths = Lengths::both(line.longest.primal.min(line.longest.dual));
        self.run += 1;
        let is_defined = self.run <= MOST_RESCUES
            && trial.move_from(form, line.from, lengths, line.step)
            && trial.differentiate(form);
        is_defined.then_some(())?;
        trial.dual_residual(form, &mut self.dual_residual);
        let error = |point: &Point, dual: &[f64]| {
            let pairs = point.gaps.iter().zip(&point.z);
            let products = pairs.map(|(gap, z)| (gap * z - line.barrier.mu).abs());
            one_norm(dual) + point.violation + products.sum::<f64>()
        };
        let before = error(line.from, line.dual_residual);
        (error(trial, &self.dual_residual) <= share * before).then_some(lengths)
    }
}
