//! Exact derivatives against central differences.
//!
//! The vector F = (f, c, ∇L) has ∇f, J and ∇²L stacked as its derivative, so one difference along
//! a variable checks a column of all three, entries missing from a pattern included.

use super::report::{DerivativeEntry, DerivativeReport, DerivativeVerdict};
use crate::error::{Error, Result};
use crate::problem::{Problem, Structure, describe_constraint, describe_variable};

/// Relative to max(1, |x|). The later ones are tried only on a column that the first fails.
const STEPS: [f64; 5] = [1e-5, 1e-3, 1e-7, 1e-9, 1e-11];
/// The rounding error that a function's value may carry, relative to its size.
const NOISE: f64 = 20.0 * f64::EPSILON;

/// What [`check_derivatives`] checks. Start from `CheckOptions::default()` and assign fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Where to check. Default: a point near the start, inside the bounds.
    pub x: Option<Vec<f64>>,
    /// The multipliers in the Hessian of the Lagrangian. Default: a different one for each row.
    pub y: Option<Vec<f64>>,
    /// An entry is wrong beyond this, relative to max(1, |given|, |difference|). Default: 1e-4.
    pub tolerance: f64,
    /// Check along at most this many variables, spread over all of them. Default: 1,000.
    pub most_variables: usize,
    /// Whether to check the Hessian too, if the problem has one. Default: true.
    pub second_order: bool,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            x: None,
            y: None,
            tolerance: 1e-4,
            most_variables: 1000,
            second_order: true,
        }
    }
}

/// A point near the start and inside the bounds, where no term vanishes by accident, and
/// multipliers that give every constraint a different weight.
pub(crate) fn generic_point(data: &Structure) -> (Vec<f64>, Vec<f64>) {
    let moved = |i: usize| {
        let (lower, upper) = (data.x_lower[i], data.x_upper[i]);
        let start = data.start[i].max(lower).min(upper);
        let reach = (0.01 * (1.0 + start.abs()))
            .min(0.25 * (upper - lower))
            .max(0.0);
        let shift = reach * (0.75 + 0.25 * (i as f64).sin());
        if start + 2.0 * shift <= upper {
            start + shift
        } else {
            start - shift
        }
    };
    let y = (0..data.m).map(|j| 1.0 + 0.5 * (j as f64).cos());
    ((0..data.n).map(moved).collect(), y.collect())
}

/// Compares the derivatives that a problem has with central differences. Unlike those of a solve,
/// these may step a little past a bound that the point is close to.
///
/// ```
/// let mut model = arcnlp::load("HS100", &arcnlp::LoadOptions::default())?;
/// let report = arcnlp::check_derivatives(&mut model, &arcnlp::CheckOptions::default())?;
/// assert!(report.is_correct(), "{report}");
/// # Ok::<(), arcnlp::Error>(())
/// ```
///
/// # Errors
/// If the problem's description is invalid, or the options do not fit it.
pub fn check_derivatives(
    problem: &mut dyn Problem,
    options: &CheckOptions,
) -> Result<DerivativeReport> {
    let (has_gradient, has_jacobian) = (problem.has_gradient(), problem.has_jacobian());
    let has_hessian = options.second_order && problem.has_hessian() && has_gradient;
    let has_hessian = has_hessian && (has_jacobian || problem.constraint_count() == 0);
    let mut data = Structure::default();
    data.update(problem)?;
    if has_hessian {
        data.set_hessian(problem.hessian_pattern())?;
    }
    let (mut x, y) = chosen_point(&data, options)?;
    let mut stack = Stack {
        problem,
        data: &data,
        y: &y,
        is_checked: [has_gradient, has_jacobian, has_hessian],
        tolerance: options.tolerance,
        jacobian: vec![0.0; data.jacobian.len()],
    };
    let columns = stack.exact_columns(&x);
    let variables = options.most_variables.min(data.n);
    let mut verdicts = <[DerivativeVerdict; 3]>::default();
    for i in sample(data.n, variables) {
        let mut exact = vec![0.0; 1 + data.m + data.n];
        (columns[i].iter()).for_each(|&(row, value)| exact[row] += value);
        let closest = stack.closest_differences(&mut x, i, &exact);
        for (row, best) in closest.into_iter().enumerate() {
            let (part, row_in_part) = stack.locate(row);
            let verdict = &mut verdicts[part];
            let Some((error, difference)) = best else {
                verdict.undefined += 1;
                continue;
            };
            verdict.largest_error = Some(error.max(verdict.largest_error.unwrap_or(0.0)));
            if error > options.tolerance {
                verdict.add_wrong(error, || DerivativeEntry {
                    row: row_in_part,
                    column: i,
                    place: stack.describe(row, i),
                    given: exact[row],
                    difference,
                    error,
                });
            }
        }
    }
    let [gradient, jacobian, hessian] = verdicts;
    Ok(DerivativeReport {
        variables,
        gradient: has_gradient.then_some(gradient),
        jacobian: has_jacobian.then_some(jacobian),
        hessian: has_hessian.then_some(hessian),
    })
}

fn chosen_point(data: &Structure, options: &CheckOptions) -> Result<(Vec<f64>, Vec<f64>)> {
    let (x, y) = generic_point(data);
    let (x, y) = (
        options.x.clone().unwrap_or(x),
        options.y.clone().unwrap_or(y),
    );
    let fault = if (x.len(), y.len()) != (data.n, data.m) {
        let (x, y, n, m) = (x.len(), y.len(), data.n, data.m);
        format!("the point to check has {x} and {y} entries in x and y, but n = {n} and m = {m}")
    } else if !x.iter().chain(&y).all(|value| value.is_finite()) {
        "the point to check holds NaN or infinity".to_owned()
    } else if !(options.tolerance > 0.0 && options.most_variables > 0) {
        "a check needs a positive tolerance and at least one variable".to_owned()
    } else {
        return Ok((x, y));
    };
    Err(Error::InvalidOption(fault))
}

struct Stack<'a> {
    problem: &'a mut dyn Problem,
    data: &'a Structure,
    y: &'a [f64],
    /// For f, c and ∇L. A part that is not checked stays 0, as does its derivative.
    is_checked: [bool; 3],
    tolerance: f64,
    jacobian: Vec<f64>,
}

impl Stack<'_> {
    /// The part of F that a row is in, and its place there.
    fn locate(&self, row: usize) -> (usize, usize) {
        match row.checked_sub(1) {
            None => (0, 0),
            Some(j) if j < self.data.m => (1, j),
            Some(k) => (2, k - self.data.m),
        }
    }

    fn values(&mut self, x: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; 1 + self.data.m + self.data.n];
        if self.is_checked[0] {
            values[0] = self.problem.objective(x);
        }
        let (constraints, gradient) = values[1..].split_at_mut(self.data.m);
        if self.is_checked[1] && !constraints.is_empty() {
            self.problem.constraints(x, constraints);
        }
        if self.is_checked[2] {
            self.problem.gradient(x, gradient);
            self.evaluate_jacobian(x);
            for (&(j, i), value) in self.data.jacobian.iter().zip(&self.jacobian) {
                gradient[i] += self.y[j] * value;
            }
        }
        values
    }

    fn evaluate_jacobian(&mut self, x: &[f64]) {
        if self.is_checked[1] && !self.jacobian.is_empty() {
            self.problem.jacobian(x, &mut self.jacobian);
        }
    }

    /// For each variable, the (row of F, value) entries of its column.
    fn exact_columns(&mut self, x: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (mut gradient, mut hessian) = (vec![0.0; x.len()], vec![0.0; self.data.hessian.len()]);
        if self.is_checked[0] {
            self.problem.gradient(x, &mut gradient);
        }
        self.evaluate_jacobian(x);
        if !hessian.is_empty() {
            self.problem.hessian(x, 1.0, self.y, &mut hessian);
        }
        let mut columns: Vec<_> = gradient.into_iter().map(|value| vec![(0, value)]).collect();
        for (&(j, i), &value) in self.data.jacobian.iter().zip(&self.jacobian) {
            columns[i].push((1 + j, value));
        }
        for (&(row, column), value) in self.data.hessian.iter().zip(hessian) {
            columns[column].push((1 + self.data.m + row, value));
            if row != column {
                columns[row].push((1 + self.data.m + column, value));
            }
        }
        columns
    }

    /// For each row, the least error over the steps and the difference that gave it.
    fn closest_differences(
        &mut self,
        x: &mut [f64],
        i: usize,
        exact: &[f64],
    ) -> Vec<Option<(f64, f64)>> {
        let (centre, mut best) = (x[i], vec![None::<(f64, f64)>; exact.len()]);
        let scale = centre.abs().max(1.0);
        for step in STEPS {
            let ends = [centre + step * scale, centre - step * scale];
            let [ahead, behind] = ends.map(|end| {
                x[i] = end;
                self.values(x)
            });
            for (row, best) in best.iter_mut().enumerate() {
                let difference = (ahead[row] - behind[row]) / (ends[0] - ends[1]);
                // A short step is allowed no more noise than the first, or it would pass anything.
                let noise = NOISE * ahead[row].abs() / (step.max(STEPS[0]) * scale);
                let size = exact[row].abs().max(difference.abs()).max(1.0);
                let error = if exact[row].is_finite() {
                    (exact[row] - difference).abs() / (size + noise / self.tolerance)
                } else {
                    f64::INFINITY
                };
                if difference.is_finite() && best.is_none_or(|(least, _)| error < least) {
                    *best = Some((error, difference));
                }
            }
            if best
                .iter()
                .all(|best| best.is_some_and(|(error, _)| error <= self.tolerance))
            {
                break;
            }
        }
        x[i] = centre;
        best
    }

    fn describe(&self, row: usize, column: usize) -> String {
        let variable = describe_variable(self.problem, column);
        match self.locate(row) {
            (0, _) => variable,
            (1, j) => format!("{}, {variable}", describe_constraint(self.problem, j)),
            (_, k) => format!("{}, {variable}", describe_variable(self.problem, k)),
        }
    }
}

/// One variable from each of `count` equal blocks. Its place in the block varies, since a fixed
/// stride would meet only one kind of variable where kinds alternate.
fn sample(n: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |block| {
        let (start, end) = (block * n / count, (block + 1) * n / count);
        start + block % (end - start)
    })
}
