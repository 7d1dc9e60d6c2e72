//! Finds the function or derivative that is not finite at a point.

use super::point::Point;
use super::words::{constraint, heaviest, number, variable};
use crate::problem::Problem;

/// Names the first such function, with its variables' values and what the problem says of it.
pub(super) fn at(problem: &mut dyn Problem, point: &Point<'_>) -> Option<String> {
    let text = value(problem, point)
        .or_else(|| slope(problem, point))
        .or_else(|| curvature(problem, point))?;
    Some(match problem.evaluation_failure() {
        Some(cause) => format!("{text} ({cause})"),
        None => text,
    })
}

fn assignment(problem: &dyn Problem, point: &Point<'_>, index: usize) -> String {
    format!(
        "{} = {}",
        variable(problem, index),
        number(point.x[index], 6)
    )
}

fn value(problem: &dyn Problem, point: &Point<'_>) -> Option<String> {
    // A variable in which the derivative fails too is the likelier cause.
    let suspicion = |slope: f64| if slope.is_finite() { 1.0 } else { 2.0 };
    let mut weights = vec![0.0; point.data.n];
    let (name, value) = match point
        .constraints
        .iter()
        .position(|value| !value.is_finite())
    {
        Some(row) => {
            for (_, column, slope) in point.entries().filter(|entry| entry.0 == row) {
                weights[column] = suspicion(slope);
            }
            (constraint(problem, row), point.constraints[row])
        }
        None if point.objective.is_finite() => return None,
        None => {
            for (weight, &slope) in weights.iter_mut().zip(&point.gradient) {
                *weight = if slope == 0.0 { 0.0 } else { suspicion(slope) };
            }
            ("the objective".to_owned(), point.objective)
        }
    };
    let place = heaviest(weights.into_iter(), |index| {
        assignment(problem, point, index)
    });
    Some(format!(
        "{name} is {value}{}",
        place.map_or(String::new(), |place| format!(" where {place}"))
    ))
}

fn slope(problem: &dyn Problem, point: &Point<'_>) -> Option<String> {
    let (name, column, value) = match point.entries().find(|entry| !entry.2.is_finite()) {
        Some((row, column, value)) => (constraint(problem, row), column, value),
        None => {
            let column = point.gradient.iter().position(|value| !value.is_finite())?;
            ("the objective".to_owned(), column, point.gradient[column])
        }
    };
    Some(format!(
        "the derivative of {name} is {value} at {}",
        assignment(problem, point, column)
    ))
}

fn curvature(problem: &mut dyn Problem, point: &Point<'_>) -> Option<String> {
    let pattern = &point.data.hessian;
    if pattern.is_empty() {
        return None;
    }
    let mut values = vec![0.0; pattern.len()];
    problem.hessian(point.x, 1.0, &vec![1.0; point.data.m], &mut values);
    let entry = values.iter().position(|value| !value.is_finite())?;
    let [first, second] =
        <[usize; 2]>::from(pattern[entry]).map(|index| assignment(problem, point, index));
    let place = if first == second {
        first
    } else {
        format!("{first}, {second}")
    };
    Some(format!(
        "a second derivative is {} at {place}",
        values[entry]
    ))
}
