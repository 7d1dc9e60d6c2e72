//! A change of a problem's data.

use super::path::Change;
use super::{Sensitivity, Side};
use crate::error::{Error, Result};
use crate::linalg::vector::{add_scaled, all_finite, dot};

/// How a problem's data change: per unit of a parameter p for a derivative, or in all for a step.
///
/// Start from `Perturbation::default()`. An empty vector is all zeros, and the parts add up. Any
/// parameter inside the functions is given by the last three fields, taken at the solution.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Perturbation {
    /// For each variable, the change of its coefficient in the objective.
    pub prices: Vec<f64>,
    /// For each constraint, the change of both its bounds.
    pub right_sides: Vec<f64>,
    /// For each variable, the change of the value at which equal bounds fix it. Others must have 0.
    pub fixed: Vec<f64>,
    /// The change of the variables' lower bounds. A fixed variable needs the same in `xu`.
    pub xl: Vec<f64>,
    /// That of their upper bounds.
    pub xu: Vec<f64>,
    /// The change of the constraints' lower bounds. An equality needs the same in `cu`.
    pub cl: Vec<f64>,
    /// That of their upper bounds.
    pub cu: Vec<f64>,
    /// ∂f/∂p. Only the objective's derivative depends on it.
    pub objective: f64,
    /// ∂(∇f + Jᵀy)/∂p, with x and y held.
    pub gradient: Vec<f64>,
    /// ∂c/∂p.
    pub constraints: Vec<f64>,
}

pub(super) fn check(name: &str, values: &[f64], count: usize) -> Result<()> {
    let fault = if !values.is_empty() && values.len() != count {
        format!("{name} has {} entries, not {count}", values.len())
    } else if !all_finite(values) {
        format!("{name} holds NaN or infinity")
    } else {
        return Ok(());
    };
    Err(Error::InvalidOption(fault))
}

/// Adds a part that may be empty, or shorter than the target.
pub(super) fn add_part(target: &mut [f64], factor: f64, part: &[f64]) {
    add_scaled(&mut target[..part.len()], factor, part);
}

impl Sensitivity {
    /// Writes the perturbation as a change of the minimisation, and returns its direct effect on
    /// that objective.
    pub(super) fn translate(&self, given: &Perturbation, change: &mut Change) -> Result<f64> {
        self.validate(given)?;
        let rows = self.names.rows;
        change.w.fill(0.0);
        add_part(&mut change.w, self.sign, &given.prices);
        add_part(&mut change.w, self.sign, &given.gradient);
        add_part(&mut change.w[rows..], 1.0, &given.constraints);
        for (bounds, of_variables, of_rows) in [
            (&mut change.lower, &given.xl, &given.cl),
            (&mut change.upper, &given.xu, &given.cu),
        ] {
            bounds.fill(0.0);
            add_part(bounds, 1.0, of_variables);
            add_part(bounds, 1.0, &given.fixed);
            add_part(&mut bounds[rows..], 1.0, of_rows);
            add_part(&mut bounds[rows..], 1.0, &given.right_sides);
        }
        let cost = dot(&given.prices, &self.state.u[..given.prices.len()]);
        Ok(self.sign * (given.objective + cost))
    }

    fn validate(&self, given: &Perturbation) -> Result<()> {
        let (n, m) = (self.names.n, self.names.m);
        for (name, values, count) in [
            ("prices", &given.prices[..], n),
            ("right_sides", &given.right_sides, m),
            ("fixed", &given.fixed, n),
            ("xl", &given.xl, n),
            ("xu", &given.xu, n),
            ("cl", &given.cl, m),
            ("cu", &given.cu, m),
            ("objective", &[given.objective], 1),
            ("gradient", &given.gradient, n),
            ("constraints", &given.constraints, m),
        ] {
            check(name, values, count)?;
        }
        let (variables, rows) = (self.variable_sides(), self.constraint_sides());
        let is_loose = |&i: &usize| given.fixed[i] != 0.0 && variables[i] != Side::Both;
        let fault = if let Some(i) = (0..given.fixed.len()).find(is_loose) {
            format!("{} is not fixed: change xl or xu", self.names.variable(i))
        } else if let Some(i) = split_equality(variables, &given.xl, &given.xu) {
            let name = self.names.variable(i);
            format!("{name} is fixed, so xl and xu must change alike: use fixed")
        } else if let Some(j) = split_equality(rows, &given.cl, &given.cu) {
            let name = self.names.constraint(j);
            format!("{name} is an equality, so cl and cu must change alike: use right_sides")
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(fault))
    }
}

/// The first of those with equal bounds whose bounds change differently.
fn split_equality(sides: &[Side], lower: &[f64], upper: &[f64]) -> Option<usize> {
    let entry = |part: &[f64], k: usize| part.get(k).copied().unwrap_or(0.0);
    (0..lower.len().max(upper.len()))
        .find(|&k| sides[k] == Side::Both && entry(lower, k) != entry(upper, k))
}
