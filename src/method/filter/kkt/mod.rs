//! The Newton system of the barrier problem, equation (13), with the slacks eliminated too.
//!
//! The factorised matrix is [H + Σ + δw, Jᵀ; J, −δc − 1/(Σ + δw)], where Σ = z / bound slack and
//! the last term stands only in the rows that have a slack.

mod curvature;
mod hessian;
mod inertia;
mod quasi_newton;
mod residual;

pub(super) use curvature::NegativeCurvature;
pub(super) use inertia::{InertiaCorrection, dual_regularization};

use super::iterate::{Point, Step};
use crate::error::Result;
use crate::linalg::vector::{irregular, max_norm};
use crate::linalg::{Inertia, Shape, SymmetricSolver};
use crate::problem::{Layout, StandardForm};
use hessian::Hessian;

/// Above this relative residual a solution is of no use.
const POOR_RESIDUAL: f64 = 1e-5;
/// An estimate or a correction is refined to this only.
const ROUGH_RESIDUAL: f64 = 1e-7;
/// Keeps the inverse of a slack's curvature finite.
const LEAST_CURVATURE: f64 = 1e-100;
/// With elastic rows, δw multiplies 1 + this · Σ. The penalty on a product of two small variables has
/// a curvature of ρ. A δw as large as that, for all alike, would freeze the others.
const BARRIER_WEIGHT: f64 = 10.0;
/// Rows of order 1 whose Newton step is no longer than this are far from singular.
const REGULAR_STEP: f64 = 1e8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    /// For the Newton step, which is worth a second factorisation with better pivots.
    Full,
    /// For an estimate or a correction.
    Rough,
}

/// δw and δc.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Regularization {
    pub primal: f64,
    pub dual: f64,
}

/// Which matrix is loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Matrix {
    /// None that fits the point and the scaling.
    Stale,
    /// That of equation (13).
    Newton,
    /// [0, Jᵀ; J, 0], which with δw = 1 gives least-squares solutions.
    Jacobian,
    /// That of a step of the restoration phase.
    Restoration,
}

pub(super) struct Kkt {
    pub solver: SymmetricSolver,
    pub hessian: Hessian,
    /// What the next solve is to cancel.
    pub residual: Step,
    /// Those of the last factorisation.
    pub regularization: Regularization,
    matrix: Matrix,
    /// Whether it has factors, with the right inertia.
    is_factored: bool,
    /// A diagonal that multiplies the regularisations, over w and then the rows. Each load empties
    /// it, which means the identity.
    pub metric: Vec<f64>,
    /// Σ, over all of w.
    barrier_curvature: Vec<f64>,
    /// 1/(Σ + δw) of each slack.
    inverse_curvature: Vec<f64>,
    /// The largest of those in each row, and its slack.
    loosest: Vec<(f64, Option<usize>)>,
    diagonal: Vec<f64>,
    /// The right side without the slacks, which a solve overwrites, and a copy of it.
    reduced: Vec<f64>,
    kept: Vec<f64>,
}

impl Kkt {
    /// Orders the matrix. That depends on the patterns alone, and not on bounds or slacks.
    pub fn analyze(layout: &Layout, threads: usize) -> Result<SymmetricSolver> {
        let (primal, dual) = (layout.variables.len(), layout.rows.len());
        let hessian = (layout.hessian.iter()).map(|&(i, j)| (i as usize, j as usize));
        let jacobian =
            (layout.jacobian.iter()).map(|&(row, i)| (primal + row as usize, i as usize));
        SymmetricSolver::new(Shape { primal, dual }, hessian.chain(jacobian), threads)
    }

    pub fn new(layout: &Layout, solver: SymmetricSolver) -> Self {
        let order = layout.variables.len() + layout.rows.len();
        Self {
            solver,
            hessian: Hessian::new(layout),
            residual: Step::zeros(layout),
            regularization: Regularization::default(),
            matrix: Matrix::Stale,
            is_factored: false,
            metric: Vec::with_capacity(layout.size() + layout.rows.len()),
            barrier_curvature: vec![0.0; layout.size()],
            inverse_curvature: vec![0.0; layout.slack_rows.len()],
            loosest: Vec::with_capacity(layout.rows.len()),
            diagonal: vec![0.0; order],
            reduced: vec![0.0; order],
            kept: vec![0.0; order],
        }
    }

    /// For a layout that has gained or lost the elastic slacks.
    pub fn resize(&mut self, layout: &Layout) {
        self.residual = Step::zeros(layout);
        self.barrier_curvature.resize(layout.size(), 0.0);
        self.inverse_curvature.resize(layout.slack_rows.len(), 0.0);
        self.forget(layout);
    }

    /// Loads the Newton matrix at a point. False if the Hessian is not finite.
    pub fn load_at(&mut self, form: &mut StandardForm<'_>, point: &Point) -> bool {
        let is_finite = self.hessian.for_newton(form, point);
        self.load(form, point, Matrix::Newton);
        is_finite
    }

    /// Takes `self.hessian`, and the Jacobian and Σ of a point.
    pub fn load(&mut self, layout: &Layout, point: &Point, matrix: Matrix) {
        self.hessian.observe(layout, point);
        (self.matrix, self.is_factored) = (matrix, false);
        self.metric.clear();
        self.solver.load(&[self.hessian.values(), &point.jacobian]);
        self.barrier_curvature.fill(0.0);
        for ((bound, z), bound_slack) in layout.bounds.iter().zip(&point.z).zip(&point.bound_slacks)
        {
            self.barrier_curvature[bound.index as usize] += z / bound_slack;
        }
        if matrix == Matrix::Newton && layout.is_elastic() {
            let barrier = self.barrier_curvature[..layout.first_elastic()].iter();
            (self.metric).extend(barrier.map(|curvature| 1.0 + BARRIER_WEIGHT * curvature));
        }
    }

    pub fn load_jacobian_alone(&mut self, layout: &Layout, point: &Point) {
        self.forget(layout);
        self.matrix = Matrix::Jacobian;
        self.solver.load(&[self.hessian.values(), &point.jacobian]);
        self.barrier_curvature.fill(0.0);
    }

    /// For when the Hessian and the factors no longer fit the point or the scaling.
    pub fn forget(&mut self, layout: &Layout) {
        self.hessian.clear(layout);
        (self.matrix, self.is_factored) = (Matrix::Stale, false);
        self.metric.clear();
    }

    /// Whether a solve gives Newton's step. Without δw, the Jacobian alone can be factorised only
    /// if it is square, and then the Hessian has no part in the step.
    pub fn has_newton_factors(&self) -> bool {
        self.is_factored
            && (self.matrix == Matrix::Newton
                || (self.matrix == Matrix::Jacobian && self.regularization.primal == 0.0))
    }

    /// Whether the last factorisation of the main phase needed δc.
    pub fn has_dependent_rows(&self) -> bool {
        self.matrix != Matrix::Restoration && self.regularization.dual > 0.0
    }

    /// Whether the last factors show that the rows are independent. That overwrites `step`.
    pub fn shows_regular_jacobian(
        &mut self,
        layout: &Layout,
        point: &Point,
        step: &mut Step,
    ) -> bool {
        self.residual.clear();
        (self.residual.y.iter_mut().enumerate()).for_each(|(row, c)| *c = irregular(row));
        self.has_newton_factors()
            && !(self.has_dependent_rows() || layout.is_elastic())
            && self.solve(layout, point, Accuracy::Rough, step)
            && max_norm(&step.w) <= REGULAR_STEP
    }

    /// The inertia is right with one negative eigenvalue per row. With more, the factorisation
    /// stops early.
    pub fn factor(&mut self, layout: &Layout, regularization: Regularization) -> Inertia {
        self.regularization = regularization;
        let metric = |index: usize| self.metric.get(index).copied().unwrap_or(1.0);
        let curvature = |i: usize| self.barrier_curvature[i] + regularization.primal * metric(i);
        let (primal, dual) = self.diagonal.split_at_mut(layout.variables.len());
        for (i, entry) in primal.iter_mut().enumerate() {
            *entry = curvature(i);
        }
        for (row, entry) in dual.iter_mut().enumerate() {
            *entry = -regularization.dual * metric(layout.size() + row);
        }
        for ((row, slack), inverse_curvature) in layout.slacks().zip(&mut self.inverse_curvature) {
            *inverse_curvature = 1.0 / curvature(slack).max(LEAST_CURVATURE);
            dual[row] -= *inverse_curvature;
        }
        let inertia = (self.hessian).factor(&mut self.solver, &self.diagonal, layout.rows.len());
        self.is_factored = inertia.negative == layout.rows.len() && inertia.zero == 0;
        inertia
    }

    pub fn has_right_inertia(&mut self, layout: &Layout, regularization: Regularization) -> bool {
        self.factor(layout, regularization);
        self.is_factored
    }

    /// Finds the step that cancels `self.residual` in the linear model. False if the system is too
    /// close to singular for that.
    pub fn solve(
        &mut self,
        layout: &Layout,
        point: &Point,
        accuracy: Accuracy,
        step: &mut Step,
    ) -> bool {
        let n = layout.variables.len();
        self.reduce(layout, point, &mut step.w);
        let is_accurate = match accuracy {
            Accuracy::Full => self.solve_reduced(layout),
            Accuracy::Rough => {
                self.solver.solve_to(&mut self.reduced, ROUGH_RESIDUAL) <= POOR_RESIDUAL
            }
        };
        self.hessian.correct(&mut self.reduced);
        step.w[..n].copy_from_slice(&self.reduced[..n]);
        step.y.copy_from_slice(&self.reduced[n..]);
        self.recover_slacks(layout, point, step);
        // Equation (12).
        for (k, bound) in layout.bounds.iter().enumerate() {
            step.z[k] =
                -(self.residual.z[k] + point.z[k] * bound.change(&step.w)) / point.bound_slacks[k];
        }
        is_accurate
    }

    /// Eliminates z into `right_side`, which spans w, and then the slacks into `self.reduced`.
    fn reduce(&mut self, layout: &Layout, point: &Point, right_side: &mut [f64]) {
        let (n, residual) = (layout.variables.len(), &self.residual);
        for (right_side, residual) in right_side.iter_mut().zip(&residual.w) {
            *right_side = -residual;
        }
        for ((bound, residual), bound_slack) in layout
            .bounds
            .iter()
            .zip(&residual.z)
            .zip(&point.bound_slacks)
        {
            right_side[bound.index as usize] -= bound.sign * residual / bound_slack;
        }
        self.reduced[..n].copy_from_slice(&right_side[..n]);
        for (reduced, residual) in self.reduced[n..].iter_mut().zip(&residual.y) {
            *reduced = -residual;
        }
        for ((row, slack), inverse_curvature) in layout.slacks().zip(&self.inverse_curvature) {
            self.reduced[n + row] += inverse_curvature * right_side[slack];
        }
    }

    fn solve_reduced(&mut self, layout: &Layout) -> bool {
        self.kept.copy_from_slice(&self.reduced);
        loop {
            let residual = self.solver.solve(&mut self.reduced);
            if self.solver.is_fair(residual) || !self.solver.pivot_more_carefully() {
                return residual <= POOR_RESIDUAL;
            }
            if !self.has_right_inertia(layout, self.regularization) {
                return false;
            }
            self.reduced.copy_from_slice(&self.kept);
        }
    }

    /// A slack's own row gives its step accurately near a bound, and its constraint's row does
    /// far from one. `step.w` holds the slacks' right sides on entry.
    fn recover_slacks(&mut self, layout: &Layout, point: &Point, step: &mut Step) {
        if layout.slack_rows.is_empty() {
            return;
        }
        let linearized = &mut self.kept[..layout.rows.len()];
        linearized.copy_from_slice(&self.residual.y);
        for (&(row, column), value) in layout.jacobian.iter().zip(&point.jacobian) {
            linearized[row as usize] += value * step.w[column as usize];
        }
        // Only the slack that gives way most can take its step from the constraint's row.
        self.loosest.clear();
        self.loosest.resize(layout.rows.len(), (1.0, None));
        for ((row, slack), &inverse_curvature) in layout.slacks().zip(&self.inverse_curvature) {
            step.w[slack] = inverse_curvature * (step.w[slack] + step.y[row]);
            if inverse_curvature >= self.loosest[row].0 {
                self.loosest[row] = (inverse_curvature, Some(slack));
            }
        }
        for (row, slack) in layout.slacks() {
            if self.loosest[row].1 != Some(slack) {
                linearized[row] -= step.w[slack];
            }
        }
        for (row, &(_, loosest)) in self.loosest.iter().enumerate() {
            if let Some(slack) = loosest {
                let metric = self.metric.get(layout.size() + row).copied().unwrap_or(1.0);
                step.w[slack] = linearized[row] - self.regularization.dual * metric * step.y[row];
            }
        }
    }
}
