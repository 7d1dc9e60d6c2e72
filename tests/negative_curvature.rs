//! Moguerza and Prieto's method: saddle points, limits and their table.

mod common;

use std::ops::ControlFlow;

use arcnlp::{
    Backend, Error, Iteration, LoadOptions, Method, Model, Options, Problem, Solution, Status,
    load, solve, solve_observed,
};

fn model(name: &str, parameters: &[(&str, &str)]) -> Result<Model, Error> {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    let owned = |&(key, value): &(&str, &str)| (key.to_owned(), value.to_owned());
    loading.parameters = parameters.iter().map(owned).collect();
    load(name, &loading)
}

fn options(curvature: bool) -> Options {
    let mut options = Options::default();
    options.method = Method::Csipm;
    options.set("negative_curvature", curvature);
    options
}

fn run(problem: &mut dyn Problem, curvature: bool) -> Solution {
    solve(problem, &options(curvature)).unwrap()
}

/// x₀² + depth (x₁² − 1)², or depth (x₁⁴ − 2x₀ + 1) on the parabola x₀ = x₁², where only the
/// constraint bends downwards. The start (0, 0) is a saddle, and the least value is 0 at x₁ = ±1.
struct Well {
    depth: f64,
    on_parabola: bool,
}

impl Problem for Well {
    fn variable_count(&self) -> usize {
        2
    }

    fn constraint_count(&self) -> usize {
        self.on_parabola.into()
    }

    fn variable_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(0.0);
        upper.fill(0.0);
    }

    fn start(&self, _x: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        [(0, 0), (0, 1)].repeat(self.constraint_count())
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (1, 1)]
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        if self.on_parabola {
            self.depth * (x[1].powi(4) - 2.0 * x[0] + 1.0)
        } else {
            x[0] * x[0] + self.depth * (x[1] * x[1] - 1.0).powi(2)
        }
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&if self.on_parabola {
            [-2.0 * self.depth, 4.0 * self.depth * x[1].powi(3)]
        } else {
            [2.0 * x[0], 4.0 * self.depth * (x[1].powi(3) - x[1])]
        });
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.fill(x[0] - x[1] * x[1]);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&[1.0, -2.0 * x[1]]);
    }

    fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let quartic = 12.0 * weight * self.depth * x[1] * x[1];
        values.copy_from_slice(&if self.on_parabola {
            [0.0, quartic - 2.0 * y[0]]
        } else {
            [2.0 * weight, quartic - 4.0 * weight * self.depth]
        });
    }
}

#[test]
fn a_start_at_a_saddle_is_left_only_with_curvature() {
    for on_parabola in [false, true] {
        for depth in [1e-4, 1.0, 1e4] {
            let mut well = Well { depth, on_parabola };
            let on = run(&mut well, true);
            assert_eq!(on.status, Status::Optimal, "{on:?}");
            assert!((on.x[1].abs() - 1.0).abs() < 1e-3, "{on:?}");
            assert!(on.objective.abs() < 1e-7 * depth.max(1.0), "{on:?}");

            let off = run(&mut well, false);
            assert_eq!((&off.x[..], off.objective), (&[0.0, 0.0][..], depth));
            assert!(off.status != Status::Optimal && off.message.unwrap().contains("saddle"));
        }
    }
}

#[test]
fn awkward_cases_end_as_they_should() {
    let cases = common::read_table(&common::repository("tests/cases/cases.csv"));
    // The others test the default methods' scaling and verdicts, which are no part of this paper.
    let plain = ["maxconstant.mps", "nosetname.mps", "negativeup.mps"];
    let is_for_any_method = |file: &str| file.ends_with(".SIF") || plain.contains(&file);
    for case in cases.iter().filter(|case| is_for_any_method(&case["file"])) {
        let path = common::repository("tests/cases").join(&case["file"]);
        let solution = run(&mut model(path.to_str().unwrap(), &[]).unwrap(), true);
        // Where the Jacobian vanishes the method has no step towards feasibility.
        if case["file"] == "ZEROGRAD.SIF" {
            assert!(!solution.is_solved());
            continue;
        }
        assert_eq!(solution.status.name(), case["status"], "{case:?}");
        if let Ok(objective) = case["objective"].parse::<f64>() {
            assert!((solution.objective - objective).abs() < 1e-5, "{case:?}");
        }
    }
}

#[test]
fn the_multipliers_satisfy_the_optimality_conditions() {
    for (name, least) in [("HS71", 17.014_017_3), ("HS100", 680.630_057_3)] {
        let solution = run(&mut model(name, &[]).unwrap(), true);
        assert!(solution.is_solved() && (solution.objective - least).abs() < 1e-5);
        assert!(solution.dual_infeasibility < 1e-5 && solution.complementarity < 1e-5);
    }
}

#[test]
fn a_problem_too_large_for_a_dense_matrix_is_refused() {
    let mut problem = model("ARCCTRL", &[("N", "401")]).unwrap();
    let error = solve(&mut problem, &options(true)).unwrap_err();
    assert!(matches!(&error, Error::Unsupported(text) if text.contains("at most 2000")));
}

#[test]
fn the_observer_and_the_limits_stop_a_run() {
    let (mut problem, mut options) = (model("HS100", &[]).unwrap(), options(true));
    let mut observer = |iteration: &Iteration<'_>| match iteration.number {
        2 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let stopped = solve_observed(&mut problem, &options, &mut observer).unwrap();
    assert_eq!(
        (stopped.status, stopped.iterations),
        (Status::Interrupted, 2)
    );
    options.time_limit = Some(std::time::Duration::ZERO);
    let late = solve(&mut problem, &options).unwrap();
    assert_eq!((late.status, late.iterations), (Status::TimeLimit, 0));
}

#[test]
fn the_published_table_is_solved_in_about_as_many_iterations() {
    let Some(data) = common::test_data() else {
        return;
    };
    let table = common::read_table(&common::repository("problems/published/csipm.csv"));
    let mut options = options(true);
    options.max_iterations = 250;
    let mut iterations = Vec::new();
    let [mut solved, mut same] = <[common::outcomes::Outcomes; 2]>::default();
    for row in table.iter().filter(|row| row["negative_curvature"] == "on") {
        let path = data.join(format!("problems/cutest/{}.SIF", row["problem"]));
        // A few need external Fortran.
        let Ok(mut problem) = model(path.to_str().unwrap(), &[]) else {
            continue;
        };
        let solution = solve(&mut problem, &options).unwrap();
        let agrees = |f: f64| (solution.objective - f).abs() <= 1e-4 * f.abs().max(1.0);
        let is_same = solution.is_solved() && row["objective"].parse().is_ok_and(agrees);
        solved.record(&row["problem"], solution.is_solved(), solution.status);
        same.record(&row["problem"], is_same, solution.status);
        iterations.extend(solution.is_solved().then_some(solution.iterations));
    }
    solved.assert_none_lost("csipm-solved");
    same.assert_none_lost("csipm-published-objective");
    iterations.sort_unstable();
    let median = iterations[iterations.len() / 2];
    assert!(median <= 15, "{median}");
}
