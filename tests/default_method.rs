//! `arc` and `line` on the kinds of problem that trip a first-order interior-point method.
//! Each expected value follows by hand from the problem in the test.

mod common;
#[path = "common/posynomial.rs"]
mod posynomial;

use std::ops::ControlFlow;

use arcnlp::{
    Backend, Iteration, LoadOptions, Method, Model, Options, Problem, Solution, Status, StepKind,
};
use posynomial::{FREE, Powers, function};

const INFINITY: f64 = f64::INFINITY;

fn native(name: &str) -> Model {
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    arcnlp::load(name, &options).unwrap()
}

/// The results of both methods under both barrier rules.
fn solve_each_way(problem: &mut dyn Problem) -> Vec<Solution> {
    let ways = [Method::Arc, Method::Line]
        .into_iter()
        .flat_map(|method| [(method, "adaptive"), (method, "monotone")]);
    let solve = |(method, barrier)| {
        let mut options = Options::default();
        options.method = method;
        arcnlp::solve(problem, options.set("barrier", barrier)).unwrap()
    };
    ways.map(solve).collect()
}

#[track_caller]
fn assert_optimum(problem: &mut dyn Problem, objective: f64) {
    for solution in solve_each_way(problem) {
        assert_eq!(solution.status, Status::Optimal, "{solution:?}");
        assert!(
            (solution.objective - objective).abs() <= 1e-6 * objective.abs().max(1.0),
            "{solution:?}"
        );
        assert!(
            solution.constraint_violation <= 1e-7 && solution.dual_infeasibility <= 1e-5,
            "{solution:?}"
        );
    }
}

#[track_caller]
fn assert_infeasible_at(problem: &mut dyn Problem, x: &[f64]) {
    for solution in solve_each_way(problem) {
        assert_eq!(solution.status, Status::Infeasible, "{solution:?}");
        assert!(
            solution
                .x
                .iter()
                .zip(x)
                .all(|(found, x)| (found - x).abs() < 1e-3),
            "{solution:?}"
        );
    }
}

#[test]
fn the_sif_cases_give_their_listed_results() {
    let cases = common::read_table(&common::repository("tests/cases/cases.csv"));
    let cases: Vec<_> = cases
        .iter()
        .filter(|case| case["file"].ends_with(".SIF"))
        .collect();
    assert_eq!(cases.len(), 7);
    for case in cases {
        let path = common::repository("tests/cases").join(&case["file"]);
        for solution in solve_each_way(&mut native(path.to_str().unwrap())) {
            assert_eq!(
                solution.status.name(),
                case["status"],
                "{case:?} {solution:?}"
            );
            assert!(solution.iterations < 100, "{case:?} {solution:?}");
            if let Ok(objective) = case["objective"].parse::<f64>() {
                assert!(
                    (solution.objective - objective).abs() < 1e-4,
                    "{case:?} {solution:?}"
                );
            }
        }
    }
}

#[test]
fn the_default_solves_hs71_along_arcs_with_the_known_multipliers() {
    let mut kinds = Vec::new();
    let mut observer = |iteration: &Iteration<'_>| {
        kinds.push(iteration.kind);
        ControlFlow::Continue(())
    };
    let solution =
        arcnlp::solve_observed(&mut native("HS71"), &Options::default(), &mut observer).unwrap();
    assert_eq!(
        (solution.method, solution.status),
        (Method::Arc, Status::Optimal)
    );
    assert!(kinds.contains(&StepKind::Arc) && kinds.len() == solution.iterations + 1);
    // Ipopt's documentation gives these.
    assert!((solution.objective - 17.014_017).abs() < 1e-6);
    assert!(
        (solution.y[0] + 0.552_293_7).abs() < 1e-6 && (solution.y[1] - 0.161_468_6).abs() < 1e-6
    );
    assert!((solution.z[0] - 1.087_871).abs() < 1e-5);
}

#[test]
fn dependent_equalities_are_solved_when_they_agree() {
    let circle = |scale: f64| function(&[(scale, [2.0, 0.0]), (scale, [0.0, 2.0])]);
    let sum = function(&[(1.0, [1.0, 0.0]), (1.0, [0.0, 1.0])]);
    let twice = Powers::new(&[1.0, -3.0], sum)
        .subject_to(circle(1.0), 2.0, 2.0)
        .subject_to(circle(3.0), 6.0, 6.0);
    assert_optimum(&mut twice.clone(), -2.0);
    assert_optimum(&mut twice.subject_to(circle(-1.0), -2.0, -2.0), -2.0);
}

#[test]
fn contradictory_rows_end_at_the_least_squares_point_in_the_users_units() {
    // (x − 1)² + (1000 x − 3000)² is least at x = 2.999998, and scaling would move that.
    let problem = Powers::new(&[0.0], function(&[(1.0, [2.0])])).subject_to(
        function(&[(1.0, [1.0])]),
        1.0,
        1.0,
    );
    assert_infeasible_at(
        &mut problem
            .clone()
            .subject_to(function(&[(1e3, [1.0])]), 3e3, 3e3),
        &[2.999_998],
    );
    assert_infeasible_at(
        &mut problem
            .clone()
            .subject_to(function(&[(1.0, [1.0])]), 3.0, INFINITY),
        &[2.0],
    );
    assert_infeasible_at(&mut problem.within(&[(4.0, 9.0)]), &[4.0]);
}

#[test]
fn an_equation_without_a_real_root_is_infeasible() {
    let squares = function(&[(1.0, [2.0, 0.0]), (1.0, [0.0, 2.0])]);
    let problem = &mut Powers::new(&[2.0, 1.0], function(&[(1.0, [1.0, 0.0])]))
        .subject_to(squares, -1.0, -1.0);
    assert_infeasible_at(problem, &[0.0, 0.0]);
}

#[test]
fn a_start_at_a_saddle_or_a_maximum_is_left() {
    let well = |sign: f64| {
        function(&[
            (1.0, [4.0, 0.0]),
            (-2.0, [2.0, 0.0]),
            (1.0, [0.0, 4.0]),
            (2.0 * sign, [0.0, 2.0]),
        ])
    };
    assert_optimum(&mut Powers::new(&[0.0, 0.0], well(1.0)), -1.0);
    assert_optimum(&mut Powers::new(&[0.0, 0.0], well(-1.0)), -2.0);
    // The top of a circle, where the height is greatest.
    let circle = function(&[(1.0, [2.0, 0.0]), (1.0, [0.0, 2.0])]);
    assert_optimum(
        &mut Powers::new(&[0.0, 1.0], function(&[(1.0, [0.0, 1.0])])).subject_to(circle, 1.0, 1.0),
        -1.0,
    );
    assert_optimum(
        &mut Powers::new(&[0.0], function(&[(-1.0, [2.0])])).within(&[(-1.0, 1.0)]),
        -1.0,
    );
}

#[test]
fn functions_are_evaluated_only_inside_the_bounds() {
    let next_after_one = 1.0 + f64::EPSILON;
    for (lower, upper) in [
        (0.0, 1.0),
        (1e-12, 2e-12),
        (1e9, 1e9 + 1e-3),
        (1.0, next_after_one),
        (0.5, 0.5),
    ] {
        for sign in [1.0, -1.0] {
            let objective = function(&[(sign, [1.0, 0.0]), (1.0, [0.0, 2.0])]);
            let mut problem = Powers::new(&[-7.0, 1.0], objective).within(&[(lower, upper), FREE]);
            assert_optimum(&mut problem, if sign > 0.0 { lower } else { -upper });
            assert!(
                problem
                    .visited
                    .iter()
                    .all(|x| (lower..=upper).contains(&x[0]))
            );
        }
    }
}

#[test]
fn an_undefined_trial_point_shortens_the_step() {
    // Newton's step on x − 2√x from 25 lands at −175.
    let mut problem = Powers::new(&[25.0], function(&[(1.0, [1.0]), (-2.0, [0.5])]));
    assert_optimum(&mut problem, -1.0);
    assert!(problem.visited.iter().any(|x| x[0] < 0.0));
}

#[test]
fn a_start_with_nothing_defined_nearby_names_the_function() {
    let (square, root) = (function(&[(1.0, [2.0])]), function(&[(1.0, [0.5])]));
    let negative = [(-INFINITY, -1.0)];
    let cases = [
        (
            Powers::new(&[-2.0], root.clone()).within(&negative),
            "the objective is NaN",
        ),
        (
            Powers::new(&[-2.0], square.clone())
                .within(&negative)
                .subject_to(root.clone(), 1.0, 2.0),
            "constraint 0 is NaN",
        ),
    ];
    // At 0 only the root's slope is undefined.
    let mut movable = Powers::new(&[0.0], square).subject_to(root, 1.0, 2.0);
    assert_optimum(&mut movable, 1.0);
    let message = solve_each_way(&mut movable).remove(0).message.unwrap();
    assert!(message.contains("derivative of constraint 0 by variable 0"));
    for (mut problem, words) in cases {
        for solution in solve_each_way(&mut problem) {
            assert_eq!(solution.status, Status::EvaluationError);
            assert!(solution.message.unwrap().contains(words));
        }
    }
}

#[test]
fn unbounded_problems_end_quickly() {
    let falling = Powers::new(
        &[1.0, 1.0],
        function(&[(-1.0, [1.0, 0.0]), (1.0, [0.0, 2.0])]),
    );
    let ray = Powers::new(&[1.0, 1.0], function(&[(-1.0, [1.0, 1.0])])).subject_to(
        function(&[(1.0, [1.0, 0.0]), (-1.0, [0.0, 1.0])]),
        0.5,
        0.5,
    );
    for mut problem in [
        falling.clone(),
        falling.within(&[(0.0, INFINITY), FREE]),
        ray,
    ] {
        for solution in solve_each_way(&mut problem) {
            assert!(
                solution.status == Status::Unbounded && solution.iterations < 100,
                "{solution:?}"
            );
        }
    }
}

#[test]
fn wachter_and_bieglers_counterexample_is_solved() {
    // Line searches that keep to the linearised constraints stall at an infeasible point here.
    let problem = &mut Powers::new(&[-2.0, 3.0, 1.0], function(&[(1.0, [1.0, 0.0, 0.0])]))
        .subject_to(
            function(&[(1.0, [2.0, 0.0, 0.0]), (-1.0, [0.0, 1.0, 0.0])]),
            -1.0,
            -1.0,
        )
        .subject_to(
            function(&[(1.0, [1.0, 0.0, 0.0]), (-1.0, [0.0, 0.0, 1.0])]),
            1.0,
            1.0,
        )
        .within(&[FREE, (0.0, INFINITY), (0.0, INFINITY)]);
    assert_optimum(problem, 1.0);
}

#[test]
fn a_maximisation_keeps_its_sign() {
    // 2 + y · 1 = 0 at the maximum (2, 2) of x₁x₂ on x₁ + x₂ ≤ 4.
    let mut problem = Powers::new(&[1.0, 0.5], function(&[(1.0, [1.0, 1.0])]))
        .subject_to(
            function(&[(1.0, [1.0, 0.0]), (1.0, [0.0, 1.0])]),
            -INFINITY,
            4.0,
        )
        .within(&[(0.0, INFINITY); 2]);
    problem.maximize = true;
    assert_optimum(&mut problem, 4.0);
    assert!((solve_each_way(&mut problem)[0].y[0] + 2.0).abs() < 1e-6);
}

#[test]
fn two_runs_visit_identical_points() {
    let iterates = || {
        let mut points = Vec::new();
        let mut observer = |iteration: &Iteration<'_>| {
            points.push(iteration.x.to_vec());
            ControlFlow::Continue(())
        };
        for name in ["HS100", "ARCCTRL"] {
            assert!(
                arcnlp::solve_observed(&mut native(name), &Options::default(), &mut observer)
                    .unwrap()
                    .is_solved()
            );
        }
        points
    };
    assert_eq!(iterates(), iterates());
}

#[test]
fn a_warm_start_needs_fewer_iterations() {
    for name in ["HS71", "HS100", "HS104", "ARCCTRL"] {
        let cold = arcnlp::solve(&mut native(name), &Options::default()).unwrap();
        let warm = arcnlp::solve(&mut native(name), Options::default().warm_start(&cold)).unwrap();
        assert!(
            warm.is_solved() && warm.iterations < cold.iterations,
            "{name}"
        );
        assert!((warm.objective - cold.objective).abs() < 1e-5);
    }
}

#[test]
fn limits_and_the_observer_stop_the_run() {
    let mut options = Options::default();
    options.max_iterations = 2;
    let limited = arcnlp::solve(&mut native("HS100"), &options).unwrap();
    assert_eq!(
        (limited.status, limited.iterations),
        (Status::IterationLimit, 2)
    );
    options.time_limit = Some(std::time::Duration::ZERO);
    assert_eq!(
        arcnlp::solve(&mut native("HS100"), &options)
            .unwrap()
            .status,
        Status::TimeLimit
    );
    let mut stop = |iteration: &Iteration<'_>| {
        if iteration.number == 2 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let stopped =
        arcnlp::solve_observed(&mut native("HS100"), &Options::default(), &mut stop).unwrap();
    assert_eq!(
        (stopped.status, stopped.x),
        (Status::Interrupted, limited.x)
    );
}

/// A function of one free variable, started at 1: its value and two derivatives.
struct Scalar(fn(f64) -> [f64; 3]);

impl Problem for Scalar {
    fn variable_count(&self) -> usize {
        1
    }

    fn constraint_count(&self) -> usize {
        0
    }

    fn variable_bounds(&self, _: &mut [f64], _: &mut [f64]) {}

    fn constraint_bounds(&self, _: &mut [f64], _: &mut [f64]) {}

    fn start(&self, x: &mut [f64]) {
        x[0] = 1.0;
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }

    fn constraints(&mut self, _: &[f64], _: &mut [f64]) {}

    fn jacobian(&mut self, _: &[f64], _: &mut [f64]) {}

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0)]
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.0(x[0])[0]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient[0] = self.0(x[0])[1];
    }

    fn hessian(&mut self, x: &[f64], weight: f64, _: &[f64], values: &mut [f64]) {
        values[0] = weight * self.0(x[0])[2];
    }
}

#[test]
fn noise_in_the_objective_does_not_stop_the_run() {
    // eˣ − x is least at 0. Its values carry an error of up to 1, as after a sum that cancels,
    // and no other point's error is as low as the start's.
    let mut noisy = Scalar(|x| {
        let noise = (1e15 * (x - 1.0)).sin().abs().mul_add(0.1, 0.9);
        let error = if x == 1.0 { 0.0 } else { noise };
        [x.exp() - x + error, x.exp() - 1.0, x.exp()]
    });
    for solution in solve_each_way(&mut noisy) {
        assert_eq!(solution.status, Status::Optimal, "{solution:?}");
        assert!(solution.x[0].abs() <= 1e-8, "{solution:?}");
    }
}
