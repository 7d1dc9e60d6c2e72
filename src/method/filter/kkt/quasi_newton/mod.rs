//! A model of the Hessian, built anew at each iterate from the latest secants.
//!
//! SR1 comes first, since it can be indefinite, as the Hessian of a Lagrangian mostly is. Where its
//! Newton matrix has the wrong inertia, BFGS takes its place. A small model goes into the matrix
//! whole. Of a large one only the diagonal does, and the solves are corrected for the rest.

mod correction;
mod history;
mod matrix;
#[cfg(test)]
mod tests;

use super::super::iterate::{Iterate, Lengths, Point, Step};
use super::super::settings::{Settings, Update};
use crate::error::Result;
use crate::linalg::vector::{dot, max_norm};
use crate::linalg::{Inertia, SymmetricSolver};
use crate::problem::{Layout, StandardForm};
use correction::Correction;
use history::History;
use matrix::LowRank;

/// Exploring moves a variable by this share of its size, or of its room.
const EXPLORING_STEP: f64 = 1e-4;
/// Its multiples, modulo 1, are repeatable and share no symmetry with the problem.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A model costs the square of its memory times the problem's size. This much is spent on it.
const WORK: f64 = 1.5e5;
const MEMORY: (usize, usize) = (5, 100);
/// Secants beyond these, and two for each variable, teach nothing more.
const SPARE_SECANTS: usize = 10;
/// A variable is separable if two steps show the same curvature in it, to this share.
const SEPARABLE: f64 = 0.01;

pub(super) struct QuasiNewton {
    history: History,
    matrix: LowRank,
    /// `None` if the matrix holds the whole model.
    correction: Option<Correction>,
    update: Update,
    is_convex: bool,
    /// The weight of the objective, and of each row.
    weight: f64,
    y: Vec<f64>,
    /// qᵢ / sᵢ of the last secant but one.
    earlier_ratios: Vec<f64>,
    /// s and q of the secant at hand.
    step: Vec<f64>,
    change: Vec<f64>,
}

impl QuasiNewton {
    pub fn new(layout: &Layout, settings: &Settings) -> Result<Self> {
        let n = layout.variables.len();
        let memory = (settings.memory)
            .map_or_else(|| affordable_memory(layout), |given| given.min(MEMORY.1));
        Ok(Self {
            history: History::new(layout, memory),
            matrix: LowRank::new(n),
            correction: (!is_whole(layout) && memory > 0)
                .then(|| Correction::new(2 * memory))
                .transpose()?,
            update: settings.update,
            is_convex: true,
            weight: 0.0,
            y: Vec::new(),
            earlier_ratios: vec![0.0; n],
            step: vec![0.0; n],
            change: vec![0.0; n],
        })
    }

    pub fn begin(&mut self, settings: &Settings) {
        self.history.clear();
        self.update = settings.update;
    }

    /// Step k moves every variable a little, since SR1 learns nothing from a step without curvature
    /// of its own, and it moves each k-th one more.
    pub fn explore(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate, step: &mut Step) {
        let Iterate { point, trial, .. } = iterate;
        let n = self.step.len();
        let count = n.min(self.history.capacity());
        self.history.clear();
        self.history.observe(form, point);
        for k in 0..count {
            step.clear();
            for (i, (step, &w)) in step.w[..n].iter_mut().zip(&point.w).enumerate() {
                let (below, above) = (w - form.lower[i], form.upper[i] - w);
                let side = if above >= below { 1.0 } else { -1.0 };
                let size = side * w.abs().max(1.0).min(below.max(above));
                let scatter = (((i + 1) * (k + 1)) as f64 * GOLDEN_RATIO).fract();
                *step = EXPLORING_STEP * size * (scatter + f64::from(i % count == k));
            }
            if trial.move_from(form, point, Lengths::both(1.0), step) && trial.differentiate(form) {
                self.history.observe(form, trial);
            }
        }
    }

    pub fn observe(&mut self, layout: &Layout, point: &Point) {
        self.history.observe(layout, point);
    }

    pub fn forget(&mut self) {
        self.history.keep_latest(1);
    }

    /// Becomes the model of `weight` f + yᵀc, and writes the entries of the sparse matrix.
    pub fn build(
        &mut self,
        layout: &Layout,
        point: &Point,
        (weight, y): (f64, &[f64]),
        values: &mut Vec<f64>,
    ) {
        self.observe(layout, point);
        self.weight = weight;
        y.clone_into(&mut self.y);
        self.is_convex = self.update == Update::Bfgs && weight != 0.0;
        self.set_diagonal(layout, point);
        self.assemble(layout, values);
    }

    /// Replaces SR1 by BFGS. False if there is no such change to make.
    pub fn make_convex(&mut self, layout: &Layout, values: &mut Vec<f64>) -> bool {
        let changes = !self.is_convex && self.update == Update::Auto;
        if changes {
            self.is_convex = true;
            self.assemble(layout, values);
        }
        changes
    }

    fn load_pair(&mut self, layout: &Layout, index: usize) {
        let weights = (self.weight, &self.y[..]);
        (self.history).pair(index, layout, weights, &mut self.step, &mut self.change);
    }

    /// D has the curvature of the latest step, but none for a variable that appears linearly, and
    /// its own for a separable one. In restoration JᵀJ has that part, and D is 0.
    fn set_diagonal(&mut self, layout: &Layout, point: &Point) {
        let count = self.history.len();
        if count == 0 || self.weight == 0.0 {
            // The first step is then about as long as the variables are large.
            let size = max_norm(&point.w[..self.step.len()]).max(1.0);
            return (self.matrix.diagonal).fill(self.weight * max_norm(&point.gradient) / size);
        }
        self.matrix.diagonal.fill(0.0);
        self.earlier_ratios.fill(f64::NAN);
        for index in 0..count {
            self.load_pair(layout, index);
            for (i, (&step, &change)) in self.step.iter().zip(&self.change).enumerate() {
                if change != 0.0 {
                    self.matrix.diagonal[i] = 1.0;
                }
                if index + 2 == count {
                    self.earlier_ratios[i] = change / step;
                }
            }
        }
        let (step, change, diagonal) = (&self.step, &self.change, &mut self.matrix.diagonal);
        let squares: f64 = step
            .iter()
            .zip(&*diagonal)
            .map(|(s, is_curved)| is_curved * s * s)
            .sum();
        // |q| / |s| lies between the two usual choices, and needs no positive curvature.
        let usual = Some((dot(change, change) / squares).sqrt()).filter(|size| size.is_finite());
        for (i, entry) in diagonal.iter_mut().enumerate() {
            let ratio = change[i] / step[i];
            *entry *= if (ratio - self.earlier_ratios[i]).abs() < SEPARABLE * ratio.abs() {
                ratio.abs()
            } else {
                usual.unwrap_or(0.0)
            };
        }
    }

    fn assemble(&mut self, layout: &Layout, values: &mut Vec<f64>) {
        self.matrix.clear_terms();
        for index in 0..self.history.len() {
            self.load_pair(layout, index);
            if self.is_convex {
                self.matrix.update_bfgs(&self.step, &mut self.change)
            } else {
                self.matrix.update_sr1(&self.step, &mut self.change)
            }
        }
        self.matrix.write_diagonal(&layout.hessian, values);
        if is_whole(layout) {
            self.matrix.add_terms_to_triangle(values);
            self.matrix.clear_terms();
        }
    }

    pub fn clear(&mut self) {
        self.matrix.clear_terms();
        self.is_convex = true;
    }

    /// A bound on the entries that the sparse matrix lacks.
    pub fn largest_term(&self) -> f64 {
        let sizes = self
            .matrix
            .terms()
            .map(|(_, vector)| max_norm(vector).powi(2));
        sizes.fold(0.0, f64::max)
    }

    pub fn add_product(&self, factor: f64, step: &[f64], target: &mut [f64]) {
        self.matrix.add_terms_product(factor, step, target);
    }

    /// Follows a factorisation with this inertia, and returns that of the whole Newton matrix.
    pub fn factor(
        &mut self,
        solver: &mut SymmetricSolver,
        order: usize,
        inertia: Inertia,
    ) -> Inertia {
        match &mut self.correction {
            Some(correction) if self.matrix.terms().len() > 0 => {
                correction.factor(&self.matrix, solver, order, inertia)
            }
            _ => inertia,
        }
    }

    /// Follows each solve with those factors.
    pub fn correct(&mut self, solution: &mut [f64]) {
        if let Some(correction) = self
            .correction
            .as_mut()
            .filter(|_| self.matrix.terms().len() > 0)
        {
            correction.apply(&self.matrix, solution);
        }
    }
}

/// Whether the pattern is the lower triangle, by rows. If not, it is the diagonal.
fn is_whole(layout: &Layout) -> bool {
    let n = layout.variables.len();
    layout.hessian.len() == n * (n + 1) / 2
}

fn affordable_memory(layout: &Layout) -> usize {
    let n = layout.variables.len();
    let size = n + layout.rows.len() + layout.jacobian.len() / 4;
    let affordable = (WORK / size as f64).sqrt() as usize;
    affordable
        .min(SPARE_SECANTS + 2 * n)
        .clamp(MEMORY.0, MEMORY.1)
}
