//! `arc` on the small problems of the CUTEst collection, with each `optimal` checked again from the
//! returned x, y and z alone.

mod common;

use arcnlp::{Answer, Backend, Error, LoadOptions, Method, Options, Problem, Solution, Status};
use common::outcomes::Outcomes;

const TOLERANCE: f64 = 1e-8;

/// Bounds and first derivatives, from the problem and not from the solver.
struct Data {
    x_bounds: Vec<(f64, f64)>,
    c_bounds: Vec<(f64, f64)>,
    c: Vec<f64>,
    gradient: Vec<f64>,
    jacobian: Vec<((usize, usize), f64)>,
}

fn bounds(count: usize, fill: impl FnOnce(&mut [f64], &mut [f64])) -> Vec<(f64, f64)> {
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; count], vec![f64::INFINITY; count]);
    fill(&mut lower, &mut upper);
    let widen = |bound: f64| {
        if bound.abs() >= 1e20 {
            bound * f64::INFINITY
        } else {
            bound
        }
    };
    lower
        .into_iter()
        .map(widen)
        .zip(upper.into_iter().map(widen))
        .collect()
}

fn data_at(problem: &mut dyn Problem, x: &[f64]) -> Data {
    let (n, m, pattern) = (
        x.len(),
        problem.constraint_count(),
        problem.jacobian_pattern(),
    );
    let (mut c, mut gradient, mut values) = (vec![0.0; m], vec![0.0; n], vec![0.0; pattern.len()]);
    problem.constraints(x, &mut c);
    problem.gradient(x, &mut gradient);
    problem.jacobian(x, &mut values);
    Data {
        x_bounds: bounds(n, |lower, upper| problem.variable_bounds(lower, upper)),
        c_bounds: bounds(m, |lower, upper| problem.constraint_bounds(lower, upper)),
        c,
        gradient,
        jacobian: pattern.into_iter().zip(values).collect(),
    }
}

/// Wächter and Biegler's factors for f and each cⱼ (section 3.8), at the start pushed inside.
fn scale_factors(problem: &mut dyn Problem) -> (f64, Vec<f64>) {
    let mut x = vec![0.0; problem.variable_count()];
    problem.start(&mut x);
    let limits = bounds(x.len(), |lower, upper| {
        problem.variable_bounds(lower, upper)
    });
    for (x, &(lower, upper)) in x.iter_mut().zip(&limits) {
        let margin = |bound: f64| {
            if bound.is_finite() {
                0.01 * bound.abs().max(1.0).min(upper - lower)
            } else {
                0.0
            }
        };
        *x = x.max(lower + margin(lower)).min(upper - margin(upper));
    }
    let data = data_at(problem, &x);
    let moving = |i: usize, value: f64| {
        if limits[i].0 < limits[i].1 {
            value.abs()
        } else {
            0.0
        }
    };
    let factor = |largest: f64| (100.0 / largest).clamp(1e-8, 1.0);
    let mut rows = vec![0.0_f64; data.c.len()];
    for &((j, i), value) in &data.jacobian {
        rows[j] = rows[j].max(moving(i, value));
    }
    let largest = (0..x.len())
        .map(|i| moving(i, data.gradient[i]))
        .fold(0.0, f64::max);
    (factor(largest), rows.into_iter().map(factor).collect())
}

/// Names the first condition of Ipopt's stopping test that fails.
fn failed_condition(
    problem: &mut dyn Problem,
    Solution { x, y, z, .. }: &Solution,
) -> Option<String> {
    let (f_scale, c_scales) = scale_factors(problem);
    let data = data_at(problem, x);
    // Ipopt eases the dual tests by the mean multiplier, which is at most the largest.
    let scaled_y = y.iter().zip(&c_scales).map(|(y, scale)| y / scale);
    let largest = scaled_y
        .chain(z.iter().copied())
        .map(f64::abs)
        .fold(0.0, f64::max);
    let dual_tolerance = TOLERANCE * (f_scale * largest / 100.0).max(1.0) / f_scale;

    let mut residual: Vec<_> = data
        .gradient
        .iter()
        .zip(z)
        .map(|(g, z)| (g - z, g.abs() + z.abs()))
        .collect();
    for &((j, i), value) in &data.jacobian {
        residual[i] = (
            residual[i].0 + value * y[j],
            residual[i].1 + (value * y[j]).abs(),
        );
    }
    for (i, (&(lower, upper), (sum, size))) in data.x_bounds.iter().zip(residual).enumerate() {
        let gap = if z[i] > 0.0 {
            x[i] - lower
        } else {
            upper - x[i]
        } - f64::EPSILON * x[i].abs();
        if !(lower..=upper).contains(&x[i]) {
            return Some(format!("x[{i}] is outside its bounds"));
        } else if sum.is_nan() || sum.abs() > dual_tolerance.min(1.0) + 8.0 * f64::EPSILON * size {
            return Some(format!("row {i} of the Lagrangian's gradient is {sum:e}"));
        } else if z[i] != 0.0 && z[i].abs() * gap > dual_tolerance.min(1e-4) {
            return Some(format!("z[{i}] = {:e} has the gap {gap:e}", z[i]));
        }
    }
    for (j, (&(lower, upper), &c)) in data.c_bounds.iter().zip(&data.c).enumerate() {
        let slack = (TOLERANCE / c_scales[j]).min(1e-4) + 4.0 * f64::EPSILON * c.abs();
        let gap = if y[j] < 0.0 { c - lower } else { upper - c } - slack;
        // A slack's own dual residual parts y from its bound's multiplier.
        let multiplier = y[j].abs() - dual_tolerance * c_scales[j];
        if !(lower - slack..=upper + slack).contains(&c) {
            return Some(format!("c[{j}] = {c:e} is outside its bounds"));
        } else if multiplier > 0.0 && multiplier * gap > dual_tolerance.min(1e-4) {
            return Some(format!("y[{j}] = {:e} has the gap {gap:e}", y[j]));
        }
    }
    None
}

#[test]
fn the_small_problems_are_solved_and_each_optimum_is_confirmed() {
    let Some(folder) = common::test_data() else {
        return;
    };
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    let mut options = Options::default();
    options.method = Method::Arc;
    options.time_limit = Some(std::time::Duration::from_secs(10));
    let (mut outcomes, mut wrong) = (Outcomes::default(), Vec::new());
    let mut by_ipopt = Outcomes::default();
    for row in common::read_table(&folder.join("reference/cutest-values.csv")) {
        let [n, m] = ["n", "m"].map(|size| row[size].parse::<usize>().unwrap());
        if n + m > 200 {
            continue;
        }
        let path = folder.join(format!("problems/cutest/{}.SIF", row["problem"]));
        let mut model = match arcnlp::load(path.to_str().unwrap(), &loading) {
            Err(Error::Unsupported(_)) if row["external_fortran"] == "1" => continue,
            loaded => loaded.unwrap(),
        };
        let solution = arcnlp::solve(&mut model, &options).unwrap();
        outcomes.record(&row["problem"], solution.is_solved(), solution.status);
        let is_optimal = solution.status == Status::Optimal;
        let failed = failed_condition(&mut model, &solution).filter(|_| is_optimal);
        by_ipopt.record(
            &row["problem"],
            failed.is_none(),
            failed.unwrap_or_default(),
        );
        if solution.is_solved() || matches!(solution.status, Status::Infeasible | Status::Unbounded)
        {
            let verification =
                arcnlp::verify(&mut model, &Answer::from(&solution), &options).unwrap();
            if !verification.holds {
                wrong.push(format!("{}: {}", row["problem"], verification.message));
            }
        }
    }
    outcomes.assert_none_lost("arc-cutest");
    assert!(wrong.is_empty(), "{wrong:#?}");
    // Ipopt's test, computed here, is a second opinion. A run that can get no nearer to it is still
    // optimal if the judge says so, and those few are listed.
    by_ipopt.assert_none_lost("arc-cutest-ipopt-test");
}
