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
use crate::linalg::vector::{larger, max_norm};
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

/// A start below this is a zero with rounding error, and tells no more of the units.
const LEAST_SIZE: f64 = 1e-12;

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
    /// The size of each variable while it is near 0, in the user's units, and its present size in
    /// the layout's.
    floors: Vec<f64>,
    sizes: Vec<f64>,
    /// qᵢ / sᵢ of the last secant but one.
    earlier_ratios: Vec<f64>,
    /// s and q of the secant at hand.
    step: Vec<f64>,
    change: Vec<f64>,
}

impl QuasiNewton {
    pub fn new(form: &StandardForm<'_>, settings: &Settings) -> Result<Self> {
        let (layout, data) = (&form.layout, form.data);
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
            floors: (layout
                .variables
                .iter()
                .map(|&i| data.typical_size(i as usize).max(LEAST_SIZE)))
            .collect(),
            sizes: vec![0.0; n],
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

    /// A long step can end on a plateau, so none moves a variable by more than its size. Rows and
    /// bounds have their own say in a step's length, and that of a problem with any is left alone.
    pub fn limit_step(&self, layout: &Layout, step: &mut Step) {
        if layout.rows.is_empty() && layout.bounds.is_empty() {
            let moves = step.w.iter().zip(&self.sizes);
            let length = moves.fold(1.0, |most, (step, size)| larger(most, step.abs() / size));
            step.w.iter_mut().for_each(|step| *step /= length);
        }
    }

    pub fn secant_count(&self) -> usize {
        self.history.len()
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

    /// D has the curvature of the latest step, with each variable measured in its own size. It has
    /// none for a variable that appears linearly, and
    /// its own for a separable one. In restoration JᵀJ has that part, and D is 0.
    fn set_diagonal(&mut self, layout: &Layout, point: &Point) {
        let count = self.history.len();
        for (i, size) in self.sizes.iter_mut().enumerate() {
            *size = (self.floors[i] * layout.scale_of_entry(i)).max(point.w[i].abs());
        }
        if count == 0 || self.weight == 0.0 {
            // The first step then moves no variable by more than its size.
            let slopes = point.gradient.iter().zip(&self.sizes);
            let steepest = slopes.fold(0.0, |most, (g, size)| larger(most, g.abs() * size));
            for (entry, size) in self.matrix.diagonal.iter_mut().zip(&self.sizes) {
                *entry = self.weight * steepest / (size * size);
            }
            return;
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
        // Among very many variables, a small value is more often chance than a small unit.
        let size = |i: usize| if is_whole(layout) { self.sizes[i] } else { 1.0 };
        let (mut steps, mut changes) = (0.0, 0.0);
        for i in 0..step.len() {
            steps += diagonal[i] * (step[i] / size(i)).powi(2);
            changes += (change[i] * size(i)).powi(2);
        }
        // |q| / |s| lies between the two usual choices, and needs no positive curvature.
        let usual = Some(f64::sqrt(changes / steps)).filter(|usual| usual.is_finite());
        for (i, entry) in diagonal.iter_mut().enumerate() {
            let ratio = change[i] / step[i];
            *entry *= if (ratio - self.earlier_ratios[i]).abs() < SEPARABLE * ratio.abs() {
                ratio.abs()
            } else {
                usual.unwrap_or(0.0) / size(i).powi(2)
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
