//! What a fit returns.

use super::cost::Cost;
use super::covariance::{Covariance, Linearization};
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::Solution;

/// A bound can be active only within this distance, beside the size of its terms.
const NEAR: f64 = 1e-4;

/// The end of [`least_squares`](super::least_squares).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// Its objective is the cost ½ Σ ρ(rⱼ²), and its `objective_evaluations` are those of r.
    pub solution: Solution,
    /// r(x).
    pub residuals: Vec<f64>,
    /// The Jacobian of r, in the order of its pattern.
    pub jacobian: Vec<f64>,
    /// The gradient of the cost.
    pub gradient: Vec<f64>,
    /// The cost's second derivative by each residual, or 0 where that is negative. These are 1 for
    /// ordinary least squares.
    pub weights: Vec<f64>,
    /// For each parameter, −1 if its lower bound holds it, 1 if its upper one does, and else 0.
    pub active_bounds: Vec<i8>,
    /// The same for each constraint. An equality has −1.
    pub active_constraints: Vec<i8>,
    linearization: Linearization,
}

impl Fit {
    pub(super) fn new(cost: &mut Cost<'_, '_>, solution: Solution) -> Self {
        let (x, data, rows) = (&solution.x, cost.data, cost.row_data);
        cost.differentiate(x);
        let weights = cost.evaluate(x).weights(0.0);
        let (mut values, mut jacobian) = (vec![0.0; rows.m], vec![0.0; rows.jacobian.len()]);
        if rows.m > 0 {
            cost.constraints(x, &mut values);
            cost.jacobian(x, &mut jacobian);
        }
        let (mut squares, mut errors) = (vec![0.0; data.n], vec![0.0; data.n]);
        for (k, &(j, i)) in data.jacobian.iter().enumerate() {
            squares[i] += weights[j] * cost.slopes.jacobian[k].powi(2);
            errors[i] += weights[j] * cost.slopes.jacobian_errors[k].powi(2);
        }
        // How far each constraint's value moves for a unit of its multiplier, and its terms.
        let (mut yields, mut terms) = (vec![0.0; rows.m], vec![0.0; rows.m]);
        for (&(j, i), value) in rows
            .jacobian
            .iter()
            .zip(&jacobian)
            .filter(|(_, v)| **v != 0.0)
        {
            yields[j] += value * value / squares[i];
            terms[j] += value.abs() * x[i].abs().max(1.0);
        }
        let of_bound = |i: usize| {
            let reach = (solution.z[i].abs() / squares[i]).min(NEAR * x[i].abs().max(1.0));
            side(x[i], (data.x_lower[i], data.x_upper[i]), reach)
        };
        let of_row = |j: usize| {
            let reach = (solution.y[j].abs() * yields[j]).min(NEAR * terms[j]);
            side(values[j], (rows.c_lower[j], rows.c_upper[j]), reach)
        };
        let active_constraints: Vec<_> = (0..rows.m).map(of_row).collect();
        let entries = rows.jacobian.iter().copied().zip(jacobian);
        Self {
            linearization: Linearization {
                pattern: data.jacobian.clone(),
                lengths: squares.iter().map(|square| square.sqrt()).collect(),
                errors: errors.iter().map(|square| square.sqrt()).collect(),
                active_entries: entries
                    .filter(|((j, _), _)| active_constraints[*j] != 0)
                    .collect(),
            },
            active_bounds: (0..data.n).map(of_bound).collect(),
            active_constraints,
            residuals: cost.values.residuals.clone(),
            jacobian: cost.slopes.jacobian.clone(),
            gradient: cost.slopes.gradient.clone(),
            weights,
            solution,
        }
    }

    /// The covariance of the parameters, with the active bounds and constraints held.
    ///
    /// # Errors
    /// If there are more than 2,000 parameters, since the matrix is dense, or if the Jacobian is not
    /// finite.
    pub fn covariance(&self) -> Result<Covariance> {
        let (jacobian, held) = ((&self.jacobian[..], &self.weights[..]), &self.active_bounds);
        (self.linearization).covariance(jacobian, held, self.solution.objective)
    }
}

/// A bound is active if the value would move past it without its multiplier, which is by `reach`.
fn side(value: f64, (lower, upper): (f64, f64), reach: f64) -> i8 {
    let (below, above) = (value - lower, upper - value);
    if lower == upper || below <= reach.min(above) {
        -1
    } else {
        i8::from(above <= reach)
    }
}
