//! The stand-ins for `ipopt_sens`, `k_aug` and `dot_sens`, which Pyomo's sensitivity tools call.
//!
//! All three get a model in which each parameter is a variable, held by a row p = value.

pub(super) mod k_aug;
pub(super) mod sipopt;

use crate::error::{Error, Result};
use crate::problem::{Problem, forward};
use crate::sensitivity::{Flaw, Perturbation, Sensitivity};
use crate::source::Model;

/// A row that holds a parameter.
#[derive(Clone, Copy)]
struct Holder {
    row: usize,
    /// Its only variable, if it has but one.
    variable: Option<usize>,
}

/// Checks that the rows are equalities, and finds their variables.
fn holders(model: &Model, rows: &[usize], suffix: &str) -> Result<Vec<Holder>> {
    model.plan_derivatives(false)?;
    let m = model.constraint_count();
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; m], vec![f64::INFINITY; m]);
    model.constraint_bounds(&mut lower, &mut upper);
    let mut variables = vec![(0, 0); m];
    for (row, variable) in model.jacobian_pattern() {
        variables[row] = (variables[row].0 + 1, variable);
    }
    let holder = |&row: &usize| {
        if lower[row] != upper[row] {
            let name = crate::problem::describe_constraint(model, row);
            return Err(fault(format!("{name} has {suffix}, but is no equality")));
        }
        let (count, variable) = variables[row];
        let variable = (count == 1).then_some(variable);
        Ok(Holder { row, variable })
    };
    rows.iter().map(holder).collect()
}

/// The items that a suffix numbers from 1, in that order.
fn numbered(entries: &[(usize, f64)], suffix: &str) -> Result<Vec<usize>> {
    let mut entries: Vec<_> = entries.iter().filter(|entry| entry.1 != 0.0).collect();
    entries.sort_by(|a, b| a.1.total_cmp(&b.1));
    if entries.is_empty() {
        return Err(fault(format!(
            "the model has no suffix {suffix}, so it has no parameter"
        )));
    }
    if !(1..)
        .zip(&entries)
        .all(|(number, entry)| entry.1 == f64::from(number))
    {
        let count = entries.len();
        return Err(fault(format!(
            "the suffix {suffix} must hold the numbers 1 to {count}, once each"
        )));
    }
    Ok(entries.iter().map(|entry| entry.0).collect())
}

fn factorize(
    model: &mut Model,
    holders: &[Holder],
    is_maximization: bool,
    [x, y]: [&[f64]; 2],
) -> Result<Sensitivity> {
    let mut view = Parametric {
        model,
        holders,
        is_maximization,
    };
    Sensitivity::at(&mut view, x, y)
}

fn move_rows(m: usize, moves: impl IntoIterator<Item = (usize, f64)>) -> Perturbation {
    let mut right_sides = vec![0.0; m];
    (moves.into_iter()).for_each(|(row, amount)| right_sides[row] += amount);
    Perturbation {
        right_sides,
        ..Perturbation::default()
    }
}

fn causes(flaws: &[Flaw]) -> String {
    let sentences: Vec<_> = flaws.iter().map(Flaw::to_string).collect();
    sentences.join(", and ")
}

fn fault(cause: String) -> Error {
    Error::InvalidOption(cause)
}

/// The model without bounds on its parameters. A fixed variable that Pyomo makes a parameter keeps
/// its bounds, which are often equal and would forbid any change.
struct Parametric<'a> {
    model: &'a mut Model,
    holders: &'a [Holder],
    is_maximization: bool,
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Parametric<'_> {
    forward! { model:
        expressions,
        variable_count, constraint_count, constraint_bounds, start, jacobian_pattern,
        hessian_pattern, objective, gradient, constraints, jacobian, hessian, has_hessian,
        has_hessian_pattern, has_gradient, has_jacobian, derivative_errors, constraint_is_linear,
        objective_is_quadratic, objective_scaling, variable_scaling, constraint_scaling,
        variable_name, constraint_name, evaluation_failure, differencing, sample, hear_gradient,
        value_errors, refine_derivatives, has_costly_hessian,
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.model.variable_bounds(lower, upper);
        for i in self.holders.iter().filter_map(|holder| holder.variable) {
            (lower[i], upper[i]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
    }

    fn is_maximization(&self) -> bool {
        self.is_maximization
    }
}
