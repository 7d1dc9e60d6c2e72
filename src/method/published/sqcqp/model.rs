//! The derivatives at an iterate, which are the data of subproblem (1.3).

use super::convexity::Hessian;
use super::form::{Form, Point};
use super::groups::disjoint_groups;
use super::{Stop, outside_class};
use crate::error::Result;
use crate::linalg::vector::{all_finite, dot};
use crate::method::Status;
use crate::method::monitor::Monitor;

/// A constraint's curvature above the negative of this may be the rounding error of a zero.
const FLAT: f64 = 1e-12;

pub(super) struct Model {
    pub gradient: Vec<f64>,
    pub jacobian: Vec<f64>,
    /// B is this plus `shift` times I.
    pub objective: Hessian,
    pub shift: f64,
    pub objective_is_convex: bool,
    /// ∇²gᵢ for each row.
    pub constraints: Vec<Hessian>,
    /// γ: whether the subproblem keeps each row's Hessian.
    pub curved: Vec<bool>,
    values: Vec<f64>,
    latest: Hessian,
    groups: Vec<Vec<usize>>,
    /// The row of each variable, within the group at hand.
    owners: Vec<usize>,
    /// The Hessians at the iterate before, which are known to be convex.
    earlier: Vec<Hessian>,
}

impl Model {
    pub fn new(form: &Form<'_>) -> Self {
        Self {
            gradient: vec![0.0; form.n],
            jacobian: vec![0.0; form.columns.len()],
            objective: Hessian::default(),
            shift: 0.0,
            objective_is_convex: true,
            constraints: vec![Hessian::default(); form.rows.len()],
            curved: vec![true; form.rows.len()],
            values: Vec::new(),
            latest: Hessian::default(),
            groups: disjoint_groups(form),
            owners: vec![0; form.n],
            earlier: vec![Hessian::default(); form.rows.len()],
        }
    }

    /// False where a first derivative is undefined.
    pub fn differentiate(&mut self, form: &mut Form<'_>, x: &[f64]) -> bool {
        form.derivatives(x, &mut self.gradient, &mut self.jacobian);
        all_finite(&self.gradient) && all_finite(&self.jacobian)
    }

    /// Evaluates each function's Hessian, and refuses a constraint that is not convex at x.
    pub fn update_hessians(
        &mut self,
        form: &mut Form<'_>,
        x: &[f64],
        monitor: &Monitor<'_>,
    ) -> Result<(), Stop> {
        form.hessian(x, 1.0, [], &mut self.values);
        self.load_latest(form)?;
        if self.latest != self.objective {
            self.objective.0.clone_from(&self.latest.0);
            self.objective_is_convex = self.objective.is_semidefinite(0.0)?;
        }
        std::mem::swap(&mut self.constraints, &mut self.earlier);
        self.constraints.iter_mut().for_each(|old| old.0.clear());
        for group in 0..self.groups.len() {
            if monitor.is_out_of_time() {
                return Err(Status::TimeLimit.into());
            }
            self.load_group(form, x, group)?;
            for &row in &self.groups[group] {
                let hessian = &self.constraints[row];
                if *hessian != self.earlier[row] && !hessian.is_semidefinite(FLAT)? {
                    let cause = format!("{} is not convex", form.describe(row));
                    return Err(outside_class(&cause).into());
                }
            }
        }
        Ok(())
    }

    fn load_group(&mut self, form: &mut Form<'_>, x: &[f64], group: usize) -> Result<(), Stop> {
        let units = self.groups[group].iter().map(|&row| (row, 1.0));
        form.hessian(x, 0.0, units, &mut self.values);
        self.load_latest(form)?;
        for &row in &self.groups[group] {
            let variables = &form.columns[form.rows[row].entries.clone()];
            variables.iter().for_each(|&j| self.owners[j] = row);
        }
        for term in &self.latest.0 {
            self.constraints[self.owners[term.row]].0.push(*term);
        }
        Ok(())
    }

    fn load_latest(&mut self, form: &Form<'_>) -> Result<(), Stop> {
        self.latest.load(form.hessian_pattern(), &self.values);
        let undefined = || Stop::because(Status::EvaluationError, "a Hessian is not finite");
        all_finite(&self.values).then_some(()).ok_or_else(undefined)
    }

    /// Sets δ, and raises it until B is positive definite, as (G1) asks.
    pub fn set_shift(&mut self, delta: f64) -> Result<()> {
        self.shift = delta.max(f64::MIN_POSITIVE);
        while !(self.objective_is_convex || self.objective.is_semidefinite(0.99 * self.shift)?) {
            self.shift = (2.0 * self.shift).max(1e-8);
        }
        Ok(())
    }

    /// γᵢ∇²gᵢ, unless γᵢ is 0.
    pub fn kept(&self, row: usize) -> Option<&Hessian> {
        self.curved[row].then_some(&self.constraints[row])
    }

    /// dᵀBd.
    pub fn objective_square(&self, d: &[f64]) -> f64 {
        self.objective.square(d) + self.shift * dot(d, d)
    }

    /// dᵀG(λ)d of (2.11).
    pub fn predicted_decrease(&self, d: &[f64], multipliers: &[f64]) -> f64 {
        let rows = multipliers.iter().enumerate();
        let squares = rows.filter_map(|(row, lambda)| Some(lambda * self.kept(row)?.square(d)));
        self.objective_square(d) + 0.5 * squares.sum::<f64>()
    }

    /// The largest entry of ∇L, and of (2.7) to (2.9) with each on the scale of its own terms.
    pub fn kkt_errors(&self, form: &Form<'_>, point: &Point, multipliers: &[f64]) -> (f64, f64) {
        let mut sums: Vec<_> = self.gradient.iter().map(|&g| (g, 1.0 + g.abs())).collect();
        for ((row, column), value) in form.jacobian_pattern().zip(&self.jacobian) {
            let term = value * multipliers[row];
            sums[column] = (sums[column].0 + term, sums[column].1 + term.abs());
        }
        let products = point.g.iter().zip(multipliers).map(|(g, l)| (g * l).abs());
        let gap = products.sum::<f64>() / (1.0 + point.objective.abs());
        let start = (0.0, gap.max(point.violation()));
        sums.iter().fold(start, |(dual, error), (sum, size)| {
            (sum.abs().max(dual), error.max(sum.abs() / size))
        })
    }

    /// The size of the terms of f, which may cancel.
    pub fn objective_size(&self, point: &Point) -> f64 {
        let terms = self.objective.0.iter();
        let sizes = terms.map(|term| (term.value * point.x[term.row] * point.x[term.column]).abs());
        point.objective.abs() + sizes.sum::<f64>()
    }

    /// The size of the largest terms of any gᵢ near its bound, which sets the rounding error of p.
    pub fn constraint_size(&self, form: &Form<'_>, point: &Point) -> f64 {
        let sizes = form.rows.iter().zip(&point.g).map(|(row, &g)| {
            let term = |entry: usize| (self.jacobian[entry] * point.x[form.columns[entry]]).abs();
            (row.entries.clone().map(term).sum::<f64>(), g)
        });
        let near = sizes.filter(|&(size, g)| g > -1e-6 * size);
        near.map(|(size, _)| size).fold(0.0, f64::max)
    }
}
