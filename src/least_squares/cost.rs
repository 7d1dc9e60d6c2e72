//! A fit as a [`Problem`]: the cost ½ Σ ρ(rⱼ²), with Gauss and Newton's Hessian.

use super::normal::Normal;
use super::views::Shared;
use crate::error::Result;
use crate::problem::derivatives::{Completed, FirstOrder};
use crate::problem::{Problem, Structure, forward};

/// An outlier's weight ρ′ + 2zρ″ can be 0 or negative. The Hessian gives it this share of ρ′.
const LEAST_WEIGHT: f64 = 0.1;

/// The residuals at one point.
#[derive(Default)]
pub(super) struct Values {
    pub x: Vec<f64>,
    pub residuals: Vec<f64>,
    /// ρ, ρ′ and ρ″.
    pub loss: Vec<[f64; 3]>,
    pub cost: f64,
}

impl Values {
    /// The cost's second derivative by each residual, but at least a share of ρ′.
    pub fn weights(&self, least_share: f64) -> Vec<f64> {
        let weight = |(r, &[_, first, second]): (&f64, &[f64; 3])| {
            f64::max(first + 2.0 * r * r * second, least_share * first)
        };
        self.residuals.iter().zip(&self.loss).map(weight).collect()
    }
}

/// The Jacobian at one point, and what follows from it.
#[derive(Default)]
pub(super) struct Slopes {
    pub x: Vec<f64>,
    pub jacobian: Vec<f64>,
    pub jacobian_errors: Vec<f64>,
    pub weights: Vec<f64>,
    pub gradient: Vec<f64>,
    gradient_errors: Vec<f64>,
    /// The noise of the cost.
    pub noise: f64,
}

pub(super) struct Cost<'a, 'model> {
    model: &'a Shared<'model>,
    first: FirstOrder<'a>,
    /// Of the residuals, and of the constraints.
    pub data: &'a Structure,
    pub row_data: &'a Structure,
    pub rows: Completed<'a>,
    pub normal: Option<Normal>,
    pub values: Values,
    pub slopes: Slopes,
}

impl<'a, 'model> Cost<'a, 'model> {
    pub fn new(
        model: &'a Shared<'model>,
        (residuals, data): (&'a mut dyn Problem, &'a Structure),
        (rows, row_data): (Completed<'a>, &'a Structure),
    ) -> Result<Self> {
        let mut first = FirstOrder::new(residuals);
        first.complete(data)?;
        Ok(Self {
            normal: Normal::new(&data.jacobian, data.m, data.n),
            values: Values::default(),
            slopes: Slopes::default(),
            model,
            first,
            data,
            row_data,
            rows,
        })
    }

    pub fn evaluate(&mut self, x: &[f64]) -> &Values {
        let values = &mut self.values;
        if values.x != x {
            x.clone_into(&mut values.x);
            values.residuals.resize(self.data.m, 0.0);
            values.loss.resize(self.data.m, [0.0; 3]);
            self.first.constraints(x, &mut values.residuals);
            let squares: Vec<_> = values.residuals.iter().map(|r| r * r).collect();
            self.model.borrow_mut().loss(&squares, &mut values.loss);
            values.cost = 0.5 * values.loss.iter().map(|terms| terms[0]).sum::<f64>();
            if !squares.iter().all(|square| square.is_finite()) {
                values.cost = f64::NAN;
            }
        }
        &self.values
    }

    pub fn differentiate(&mut self, x: &[f64]) -> &Slopes {
        if self.slopes.x == x {
            return &self.slopes;
        }
        self.evaluate(x);
        let (data, values, slopes) = (self.data, &self.values, &mut self.slopes);
        x.clone_into(&mut slopes.x);
        slopes.weights = values.weights(LEAST_WEIGHT);
        slopes.jacobian.resize(data.jacobian.len(), 0.0);
        slopes.jacobian_errors.resize(data.jacobian.len(), 0.0);
        self.first.jacobian(x, &mut slopes.jacobian);
        (self.first).derivative_errors(&mut [], &mut slopes.jacobian_errors);
        let mut noise: Vec<_> = values
            .residuals
            .iter()
            .map(|r| f64::EPSILON * r.abs())
            .collect();
        if !self.first.value_errors(&mut 0.0, &mut noise) {
            for (&(j, i), value) in data.jacobian.iter().zip(&slopes.jacobian) {
                noise[j] += f64::EPSILON * (value * x[i]).abs();
            }
        }
        // The cost's derivative by residual j.
        let pull = |j: usize| values.loss[j][1] * values.residuals[j];
        (slopes.gradient, slopes.gradient_errors) = (vec![0.0; data.n], vec![0.0; data.n]);
        for (k, &(j, i)) in data.jacobian.iter().enumerate() {
            slopes.gradient[i] += slopes.jacobian[k] * pull(j);
            slopes.gradient_errors[i] += slopes.jacobian_errors[k] * pull(j).abs()
                + slopes.jacobian[k].abs() * values.loss[j][1] * noise[j];
        }
        // The residuals' errors are independent, so their squares add up.
        let of_row = |j: usize| (pull(j).abs() + values.loss[j][1] * noise[j]) * noise[j];
        let squares: f64 = (0..data.m).map(|j| of_row(j).powi(2)).sum();
        slopes.noise = 2.0 * squares.sqrt() + f64::EPSILON * values.cost * (data.m as f64).sqrt();
        &self.slopes
    }

    /// Differences leave the multipliers of fixed parameters unknown.
    pub fn mark_unknown(&self, y: &[f64], z: &mut [f64]) {
        self.first
            .mark_unknown(self.data, &self.values.residuals, z);
        self.rows.mark_unknown(self.row_data, y, z);
    }

    /// Writes JᵀWJ at the point of the latest slopes.
    pub fn write_normal(&mut self, target: &mut [f64]) {
        if let Some(normal) = &mut self.normal {
            let jacobian = (&self.data.jacobian[..], &self.slopes.jacobian[..]);
            normal.write(jacobian, &self.slopes.weights, target);
        }
    }

    fn normal_pattern(&self) -> &[(usize, usize)] {
        self.normal.as_ref().map_or(&[], |normal| &normal.pattern)
    }
}

impl Problem for Cost<'_, '_> {
    forward! { rows:
        variable_count, constraint_count, variable_bounds, constraint_bounds, start,
        jacobian_pattern, constraints, jacobian, constraint_is_linear, constraint_name,
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        [self.normal_pattern(), &self.row_data.hessian].concat()
    }

    fn has_hessian(&self) -> bool {
        self.normal.is_some()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.evaluate(x).cost
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.differentiate(x).gradient);
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        let (own, of_rows) = values.split_at_mut(self.normal_pattern().len());
        self.differentiate(x);
        self.write_normal(own);
        own.iter_mut().for_each(|value| *value *= objective_weight);
        self.rows.hessian(x, 0.0, y, of_rows);
        // Differences of the Jacobian have left the errors of another point.
        if self.rows.differences_values() {
            self.rows
                .jacobian(x, &mut vec![0.0; self.row_data.jacobian.len()]);
        }
    }

    /// Even an exact Jacobian leaves the rounding of the residuals, whose terms cancel.
    fn derivative_errors(&self, gradient: &mut [f64], jacobian: &mut [f64]) -> bool {
        if !self.rows.derivative_errors(gradient, jacobian) {
            jacobian.fill(0.0);
        }
        gradient.fill(0.0);
        (gradient.iter_mut().zip(&self.slopes.gradient_errors)).for_each(|(g, error)| *g = *error);
        true
    }

    fn value_errors(&self, objective: &mut f64, constraints: &mut [f64]) -> bool {
        if !self.rows.value_errors(objective, constraints) {
            constraints.fill(0.0);
        }
        *objective = self.slopes.noise;
        true
    }

    fn refine_derivatives(&mut self) -> bool {
        self.slopes.x.clear();
        self.first.refine() | self.rows.refine_derivatives()
    }
}
