//! Names, numbers and lists as a hint shows them.

use crate::problem::Problem;

/// A list names this many, and counts the rest.
const SHOWN: usize = 4;

pub(in crate::solve) fn variable(problem: &dyn Problem, index: usize) -> String {
    problem
        .variable_name(index)
        .unwrap_or_else(|| format!("x[{index}]"))
}

pub(in crate::solve) fn constraint(problem: &dyn Problem, index: usize) -> String {
    problem
        .constraint_name(index)
        .unwrap_or_else(|| format!("c[{index}]"))
}

pub(super) fn count(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// To this many significant digits, without trailing zeros.
pub(super) fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The items of the largest positive weights, heaviest first. `None` if there are none.
pub(super) fn heaviest(
    weights: impl Iterator<Item = f64>,
    show: impl Fn(usize) -> String,
) -> Option<String> {
    let mut items: Vec<_> = weights.enumerate().filter(|item| item.1 > 0.0).collect();
    items.sort_by(|a, b| b.1.total_cmp(&a.1));
    let shown: Vec<_> = items.iter().take(SHOWN).map(|item| show(item.0)).collect();
    match items.len() {
        0 => None,
        1..=SHOWN => Some(shown.join(", ")),
        count => Some(format!("{} and {} more", shown.join(", "), count - SHOWN)),
    }
}
