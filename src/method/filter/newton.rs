//! The Newton system of the barrier problem, with slacks and bound multipliers eliminated.
//!
//! The factorised matrix is [H + Σ + δw, Jᵀ; J, −δc − 1/(Σ + δw)], where Σ = z / gap and the last
//! term stands only in the rows that have a slack.

use super::point::Point;
use super::step::Step;
use crate::error::Result;
use crate::linalg::{Inertia, Shape, SymmetricSolver};
use crate::problem::StandardForm;

/// Above this relative residual a solution is of no use.
const POOR_RESIDUAL: f64 = 1e-5;

const ROUGH_RESIDUAL: f64 = 1e-7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    /// For the Newton step, which is worth a second factorisation with better pivots.
    Full,
    /// For an estimate or a correction.
    Rough,
}

/// δw and δc.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Shifts {
    pub primal: f64,
    pub dual: f64,
}

pub(super) struct Newton {
    pub solver: SymmetricSolver,
    pub hessian: Vec<f64>,
    pub shifts: Shifts,

    /// A diagonal that multiplies the shifts, over w and then the rows. Empty means the identity.
    pub metric: Vec<f64>,
    /// Σ, over all of w.
    pub barrier_curvature: Vec<f64>,
    /// 1/(Σ + δw) of each slack.
    compliance: Vec<f64>,
    diagonal: Vec<f64>,
    reduced: Vec<f64>,
    kept: Vec<f64>,
}

impl Newton {
    pub fn new(form: &StandardForm<'_>, threads: usize) -> Result<Self> {
        let (primal, dual) = (form.variables.len(), form.rows.len());
        let hessian = form.hessian.iter().map(|&(i, j)| (i as usize, j as usize));
        let jacobian = form
            .jacobian
            .iter()
            .map(|&(row, i)| (primal + row as usize, i as usize));
        Ok(Self {
            solver: SymmetricSolver::new(Shape { primal, dual }, hessian.chain(jacobian), threads)?,
            hessian: Vec::with_capacity(form.data.hessian.len()),
            shifts: Shifts::default(),
            metric: Vec::with_capacity(form.size() + dual),

            barrier_curvature: vec![0.0; form.size()],
            compliance: vec![0.0; form.slack_rows.len()],
            diagonal: vec![0.0; primal + dual],
            reduced: vec![0.0; primal + dual],
            kept: vec![0.0; primal + dual],
        })
    }

    pub fn clear_hessian(&mut self, form: &StandardForm<'_>) {
        self.hessian.clear();
        self.hessian.resize(form.hessian.len(), 0.0);
    }

    /// Takes `self.hessian`, and the Jacobian and Σ of a point.
    pub fn load(&mut self, form: &StandardForm<'_>, point: &Point) {
        self.solver.load(&[&self.hessian, &point.jacobian]);
        self.barrier_curvature.fill(0.0);
        for ((bound, z), gap) in form.bounds.iter().zip(&point.z).zip(&point.gaps) {
            self.barrier_curvature[bound.index as usize] += z / gap;
        }
    }

    /// The inertia is right with one negative eigenvalue per row. With more, the factorisation
    /// stops early.
    pub fn factor(&mut self, form: &StandardForm<'_>, shifts: Shifts) -> Inertia {
        self.shifts = shifts;
        let metric = |index: usize| self.metric.get(index).copied().unwrap_or(1.0);
        let curvature = |i: usize| self.barrier_curvature[i] + shifts.primal * metric(i);
        let (primal, dual) = self.diagonal.split_at_mut(form.variables.len());
        for (i, entry) in primal.iter_mut().enumerate() {
            *entry = curvature(i);
        }
        for (row, entry) in dual.iter_mut().enumerate() {
            *entry = -shifts.dual * metric(form.size() + row);
        }
        for ((row, slack), compliance) in form.slacks().zip(&mut self.compliance) {
            *compliance = 1.0 / curvature(slack).max(1e-100);
            dual[row] -= *compliance;
        }
        self.solver.factor_within(&self.diagonal, form.rows.len())
    }

    pub fn has_right_inertia(&mut self, form: &StandardForm<'_>, shifts: Shifts) -> bool {
        self.factor(form, shifts)
            == Inertia {
                negative: form.rows.len(),
                zero: 0,
            }
    }

    /// Finds the step that cancels a residual in the linear model. False if the system is too
    /// close to singular for that.
    pub fn solve(
        &mut self,
        form: &StandardForm<'_>,
        point: &Point,
        residual: &Step,
        accuracy: Accuracy,
        step: &mut Step,
    ) -> bool {
        let n = form.variables.len();
        for (step, residual) in step.w.iter_mut().zip(&residual.w) {
            *step = -residual;
        }
        for ((bound, residual), gap) in form.bounds.iter().zip(&residual.z).zip(&point.gaps) {
            step.w[bound.index as usize] -= bound.sign * residual / gap;
        }
        self.reduced[..n].copy_from_slice(&step.w[..n]);
        for (reduced, residual) in self.reduced[n..].iter_mut().zip(&residual.y) {
            *reduced = -residual;
        }
        for ((row, slack), compliance) in form.slacks().zip(&self.compliance) {
            self.reduced[n + row] += compliance * step.w[slack];
        }
        let is_accurate = match accuracy {
            Accuracy::Full => self.solve_reduced(form),
            Accuracy::Rough => {
                self.solver.solve_to(&mut self.reduced, ROUGH_RESIDUAL) <= POOR_RESIDUAL
            }
        };
        step.w[..n].copy_from_slice(&self.reduced[..n]);
        step.y.copy_from_slice(&self.reduced[n..]);
        self.recover_slacks(form, point, residual, step);
        for (k, bound) in form.bounds.iter().enumerate() {
            step.z[k] = -(residual.z[k] + point.z[k] * bound.change(&step.w)) / point.gaps[k];
        }
        is_accurate
    }

    fn solve_reduced(&mut self, form: &StandardForm<'_>) -> bool {
        self.kept.copy_from_slice(&self.reduced);
        loop {
            let residual = self.solver.solve(&mut self.reduced);
            if self.solver.is_fair(residual) || !self.solver.pivot_more_carefully() {
                return residual <= POOR_RESIDUAL;
            }
            if !self.has_right_inertia(form, self.shifts) {
                return false;
            }
            self.reduced.copy_from_slice(&self.kept);
        }
    }

    /// A slack's own row gives its step accurately near a bound, and its constraint's row does
    /// far from one. `step.w` holds the slacks' right sides on entry.
    fn recover_slacks(
        &mut self,
        form: &StandardForm<'_>,
        point: &Point,
        residual: &Step,
        step: &mut Step,
    ) {
        if form.slack_rows.is_empty() {
            return;
        }
        let linearized = &mut self.kept[..residual.y.len()];
        linearized.copy_from_slice(&residual.y);
        for (&(row, column), value) in form.jacobian.iter().zip(&point.jacobian) {
            linearized[row as usize] += value * step.w[column as usize];
        }
        for ((row, slack), &compliance) in form.slacks().zip(&self.compliance) {
            let shift =
                self.shifts.dual * self.metric.get(form.size() + row).copied().unwrap_or(1.0);
            step.w[slack] = match compliance < 1.0 {
                true => compliance * (step.w[slack] + step.y[row]),
                false => linearized[row] - shift * step.y[row],
            };
        }
    }
}
