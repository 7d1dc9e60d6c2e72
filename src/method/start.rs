//! What methods share about the starting point.

use crate::linalg::vector::all_finite;
use crate::problem::{Problem, Structure, describe_constraint, describe_variable};

/// Moves a value at least `push` · max(1, |bound|) inside each bound, but at most `push` times the
/// width of the box.
pub(crate) fn push_inside(value: f64, lower: f64, upper: f64, push: f64) -> f64 {
    let margin = |bound: f64| {
        if bound.is_finite() {
            push * bound.abs().max(1.0).min(upper - lower)
        } else {
            0.0
        }
    };
    value.max(lower + margin(lower)).min(upper - margin(upper))
}

/// Names the first function or first derivative that is NaN or infinite at the start x.
pub(super) fn undefined_function(problem: &mut dyn Problem, data: &Structure, x: &[f64]) -> String {
    let first_bad = |values: &[f64]| values.iter().position(|value| !value.is_finite());
    let objective = problem.objective(x);
    if !objective.is_finite() {
        return format!("the objective is {objective} at the start");
    }
    let mut values = vec![0.0; data.m];
    problem.constraints(x, &mut values);
    if let Some(j) = first_bad(&values) {
        return format!(
            "{} is {} at the start",
            describe_constraint(problem, j),
            values[j]
        );
    }
    values.resize(data.n, 0.0);
    problem.gradient(x, &mut values);
    if let Some(i) = first_bad(&values) {
        let variable = describe_variable(problem, i);
        return format!(
            "the derivative of the objective by {variable} is {} at the start",
            values[i]
        );
    }
    values.resize(data.jacobian.len(), 0.0);
    problem.jacobian(x, &mut values);
    if let Some(entry) = first_bad(&values) {
        let (j, i) = data.jacobian[entry];
        let (constraint, variable) = (
            describe_constraint(problem, j),
            describe_variable(problem, i),
        );
        return format!(
            "the derivative of {constraint} by {variable} is {} at the start",
            values[entry]
        );
    }
    values.resize(data.hessian.len(), 0.0);
    problem.hessian(x, 1.0, &vec![1.0; data.m], &mut values);
    if all_finite(&values) {
        "the functions overflow at the start".to_owned()
    } else {
        "the Hessian of the Lagrangian is not finite at the start".to_owned()
    }
}
