//! Systems with the matrix F′(v) of (7) and (8), reduced to the augmented form.
//!
//! Eliminating the slacks, and the multipliers of the bounds, leaves
//! [H + Z/S, ∇h, ∇g; ∇hᵀ, 0, 0; ∇gᵀ, 0, −S/Z] in the unknowns (x, y, −z).

use super::form::{Form, Source};
use super::point::{Blocks, Point};
use crate::error::Result;
use crate::linalg::{Shape, SymmetricSolver};
use crate::problem::Problem;

/// Solves are refined for as long as that helps, so that the iterates owe as little as they can to
/// the order of the pivots.
const EXACT: f64 = 0.0;
/// Added to a singular matrix: plus on the variables' diagonal, minus on the constraints'.
const REGULARIZATION: f64 = 1e-8;

/// One entry of ∇h or ∇g.
struct Entry {
    row: usize,
    sign: f64,
    /// Its place in the user's Jacobian, or none for a fixed variable.
    source: Option<usize>,
}

pub(super) struct Newton {
    pub solver: SymmetricSolver,
    pub hessian: Vec<f64>,
    pub regularization: f64,
    entries: Vec<Entry>,
    gradients: Vec<f64>,
    diagonal: Vec<f64>,
    vector: Vec<f64>,
}

impl Newton {
    pub fn new(form: &Form<'_>, threads: usize) -> Result<Self> {
        let data = form.data;
        let (mut pattern, mut entries) = (data.hessian.clone(), Vec::new());
        let mut rows_of_constraint = vec![[None; 2]; data.m];
        for (row, described) in form.h.iter().chain(&form.g[..form.general]).enumerate() {
            let sign = described.sign;
            match described.source {
                Source::Constraint(j) => {
                    rows_of_constraint[j][usize::from(sign < 0.0)] = Some((row, sign))
                }
                Source::Variable(i) => {
                    pattern.push((data.n + row, i));
                    entries.push(Entry {
                        row,
                        sign,
                        source: None,
                    });
                }
            }
        }
        for (place, &(j, i)) in data.jacobian.iter().enumerate() {
            for (row, sign) in rows_of_constraint[j].into_iter().flatten() {
                pattern.push((data.n + row, i));
                entries.push(Entry {
                    row,
                    sign,
                    source: Some(place),
                });
            }
        }
        let shape = Shape {
            primal: data.n,
            dual: form.h.len() + form.general,
        };
        Ok(Self {
            solver: SymmetricSolver::new(shape, pattern, threads)?,
            hessian: vec![0.0; data.hessian.len()],
            regularization: 0.0,
            gradients: vec![0.0; entries.len()],
            entries,
            diagonal: vec![0.0; shape.primal + shape.dual],
            vector: vec![0.0; shape.primal + shape.dual],
        })
    }

    /// Factorises F′(v). There is no inertia correction.
    pub fn factor(&mut self, problem: &mut dyn Problem, form: &Form<'_>, point: &Point) {
        let (n, v) = (form.data.n, &point.v);
        problem.hessian(&v.x, 1.0, &point.constraint_multipliers, &mut self.hessian);
        self.load(point, usize::MAX);
        self.diagonal.fill(0.0);
        for (k, row) in form.g.iter().enumerate() {
            match row.source {
                Source::Variable(i) => self.diagonal[i] += v.z[k] / v.s[k],
                Source::Constraint(_) => self.diagonal[n + form.h.len() + k] = -v.s[k] / v.z[k],
            }
        }
        self.factor_regularized(form);
    }

    /// Solves F′(v) step = right side. False if the step is not finite.
    pub fn solve(
        &mut self,
        form: &Form<'_>,
        point: &Point,
        right: &Blocks,
        step: &mut Blocks,
    ) -> bool {
        let (n, first_general, v) = (form.data.n, form.data.n + form.h.len(), &point.v);
        self.vector[..n].copy_from_slice(&right.x);
        self.vector[n..first_general].copy_from_slice(&right.y);
        for (k, row) in form.g.iter().enumerate() {
            let combined = right.z[k] + v.z[k] * right.s[k];
            match row.source {
                Source::Variable(i) => self.vector[i] += row.sign * combined / v.s[k],
                Source::Constraint(_) => self.vector[first_general + k] = combined / v.z[k],
            }
        }
        let residual = self.solver.solve_to(&mut self.vector, EXACT);
        step.x.copy_from_slice(&self.vector[..n]);
        step.y.copy_from_slice(&self.vector[n..first_general]);
        for (k, row) in form.g.iter().enumerate() {
            match row.source {
                Source::Variable(i) => {
                    step.s[k] = row.sign * step.x[i] - right.s[k];
                    step.z[k] = (right.z[k] - v.z[k] * step.s[k]) / v.s[k];
                }
                Source::Constraint(_) => {
                    step.z[k] = -self.vector[first_general + k];
                    step.s[k] = (right.z[k] - v.s[k] * step.z[k]) / v.z[k];
                }
            }
        }
        residual.is_finite()
    }

    /// Sets y, which must be 0, to the least-squares solution of ∇ₓL = 0.
    pub fn estimate_multipliers(&mut self, form: &Form<'_>, point: &mut Point) {
        let (n, first_general) = (form.data.n, form.data.n + form.h.len());
        self.hessian.fill(0.0);
        self.load(point, form.h.len());
        self.diagonal[..n].fill(1.0);
        self.diagonal[n..first_general].fill(0.0);
        self.diagonal[first_general..].fill(-1.0);
        self.factor_regularized(form);
        self.vector.fill(0.0);
        self.vector[..n].copy_from_slice(&point.residual.x);
        if self.solver.solve_to(&mut self.vector, EXACT).is_finite() {
            for (y, solved) in point.v.y.iter_mut().zip(&self.vector[n..]) {
                *y = -solved;
            }
        }
        self.regularization = 0.0;
    }

    /// Loads the Hessian and the gradients of the first `rows` rows.
    fn load(&mut self, point: &Point, rows: usize) {
        for (gradient, entry) in self.gradients.iter_mut().zip(&self.entries) {
            let value = entry.source.map_or(1.0, |place| point.jacobian[place]);
            *gradient = if entry.row < rows {
                entry.sign * value
            } else {
                0.0
            };
        }
        self.solver.load(&[&self.hessian, &self.gradients]);
    }

    fn factor_regularized(&mut self, form: &Form<'_>) {
        let n = form.data.n;
        self.regularization = 0.0;
        if form.h.len() > n || self.solver.factor(&self.diagonal).zero > 0 {
            self.regularization = REGULARIZATION;
            self.diagonal[..n]
                .iter_mut()
                .for_each(|entry| *entry += REGULARIZATION);
            self.diagonal[n..][..form.h.len()].fill(-REGULARIZATION);
            self.solver.factor(&self.diagonal);
        }
    }
}
