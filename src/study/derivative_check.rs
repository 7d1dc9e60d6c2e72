//! Exact derivatives against central differences.
//!
//! The vector F = (f, c, ∇L) has ∇f, J and ∇²L stacked as its derivative, so one difference along
//! a variable checks a column of all three, entries missing from a pattern included.

use crate::problem::{Problem, Structure, describe_constraint, describe_variable};

/// An entry is wrong beyond this, relative to max(1, |exact|, |difference|).
pub(crate) const TOLERANCE: f64 = 1e-4;
/// Relative to max(1, |x|). The later ones are tried only on a column that the first fails.
const STEPS: [f64; 5] = [1e-5, 1e-3, 1e-7, 1e-9, 1e-11];
/// The rounding error that a function's value may carry, relative to its size.
const NOISE: f64 = 20.0 * f64::EPSILON;

/// How one of the gradient, the Jacobian and the Hessian fared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub wrong: usize,
    /// Entries where the function is undefined at every step.
    pub undefined: usize,
    pub worst: Option<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub place: String,
    pub exact: f64,
    pub difference: f64,
    pub error: f64,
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

/// Checks the columns of these variables, and returns the verdicts on ∇f, J and ∇²L.
pub(crate) fn check(
    problem: &mut dyn Problem,
    data: &Structure,
    (x, y): (&[f64], &[f64]),
    variables: impl Iterator<Item = usize>,
) -> [Verdict; 3] {
    let mut stack = Stack {
        problem,
        data,
        y,
        jacobian: vec![0.0; data.jacobian.len()],
    };
    let columns = stack.exact_columns(x);
    let (mut verdicts, mut x) = (<[Verdict; 3]>::default(), x.to_vec());
    for i in variables {
        let mut exact = vec![0.0; 1 + data.m + data.n];
        columns[i]
            .iter()
            .for_each(|&(row, value)| exact[row] += value);
        for (row, best) in stack
            .closest_differences(&mut x, i, &exact)
            .into_iter()
            .enumerate()
        {
            let verdict = &mut verdicts[usize::from(row > 0) + usize::from(row > data.m)];
            let Some((error, difference)) = best else {
                verdict.undefined += 1;
                continue;
            };
            verdict.wrong += usize::from(error > TOLERANCE);
            if verdict
                .worst
                .as_ref()
                .is_none_or(|worst| error > worst.error)
            {
                let place = stack.describe(row, i);
                verdict.worst = Some(Entry {
                    place,
                    exact: exact[row],
                    difference,
                    error,
                });
            }
        }
    }
    verdicts
}

struct Stack<'a> {
    problem: &'a mut dyn Problem,
    data: &'a Structure,
    y: &'a [f64],
    jacobian: Vec<f64>,
}

impl Stack<'_> {
    fn values(&mut self, x: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; 1 + self.data.m + self.data.n];
        values[0] = self.problem.objective(x);
        let (constraints, gradient) = values[1..].split_at_mut(self.data.m);
        self.problem.constraints(x, constraints);
        self.problem.gradient(x, gradient);
        self.problem.jacobian(x, &mut self.jacobian);
        for (&(j, i), value) in self.data.jacobian.iter().zip(&self.jacobian) {
            gradient[i] += self.y[j] * value;
        }
        values
    }

    /// For each variable, the (row of F, value) entries of its column.
    fn exact_columns(&mut self, x: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (mut gradient, mut hessian) = (vec![0.0; x.len()], vec![0.0; self.data.hessian.len()]);
        self.problem.gradient(x, &mut gradient);
        self.problem.jacobian(x, &mut self.jacobian);
        self.problem.hessian(x, 1.0, self.y, &mut hessian);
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
                let error = match exact[row].is_finite() {
                    true => (exact[row] - difference).abs() / (size + noise / TOLERANCE),
                    false => f64::INFINITY,
                };
                if difference.is_finite() && best.is_none_or(|(least, _)| error < least) {
                    *best = Some((error, difference));
                }
            }
            if best
                .iter()
                .all(|best| best.is_some_and(|(error, _)| error <= TOLERANCE))
            {
                break;
            }
        }
        x[i] = centre;
        best
    }

    fn describe(&self, row: usize, column: usize) -> String {
        let variable = describe_variable(self.problem, column);
        match row.checked_sub(1) {
            None => variable,
            Some(j) if j < self.data.m => {
                format!("{}, {variable}", describe_constraint(self.problem, j))
            }
            Some(k) => format!(
                "{}, {variable}",
                describe_variable(self.problem, k - self.data.m)
            ),
        }
    }
}

/// One variable from each of `count` equal blocks. Its place in the block varies, since a fixed
/// stride would meet only one kind of variable where kinds alternate.
pub(crate) fn sample(n: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |block| {
        let (start, end) = (block * n / count, (block + 1) * n / count);
        start + block % (end - start)
    })
}
