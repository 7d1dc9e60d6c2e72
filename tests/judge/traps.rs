//! Kinds of model that invite a false verdict, each in several shapes.

use std::ops::ControlFlow;

use arcnlp::{Answer, Iteration, Options, Solution, Status, solve, solve_observed, verify};

use super::posynomial::{FREE, Powers, function};

const INFINITY: f64 = f64::INFINITY;

/// Checks that the verdict holds, if there is one.
fn solve_to(problem: &mut Powers, tolerance: f64) -> Solution {
    let mut options = Options::default();
    options.tolerance = tolerance;
    let solution = solve(problem, &options).unwrap();
    if solution.is_solved() || matches!(solution.status, Status::Infeasible | Status::Unbounded) {
        let verification = verify(problem, &Answer::from(&solution), &options).unwrap();
        assert!(verification.holds, "{solution:?} {verification:?}");
    }
    solution
}

/// Σ x = 6, Σ x² = 14 and xy + yz + zx = 11. The last follows from the others, so a circle of
/// radius √2 about (2, 2, 2) is feasible.
pub fn dependent_square_system(costs: [f64; 3], start: [f64; 3]) -> Powers {
    let each = |factors: [f64; 3], p: f64| {
        function(&[
            (factors[0], [p, 0.0, 0.0]),
            (factors[1], [0.0, p, 0.0]),
            (factors[2], [0.0, 0.0, p]),
        ])
    };
    let pairs = function(&[
        (1.0, [1.0, 1.0, 0.0]),
        (1.0, [0.0, 1.0, 1.0]),
        (1.0, [1.0, 0.0, 1.0]),
    ]);
    Powers::new(&start, each(costs, 1.0))
        .subject_to(each([1.0; 3], 1.0), 6.0, 6.0)
        .subject_to(each([1.0; 3], 2.0), 14.0, 14.0)
        .subject_to(pairs, 11.0, 11.0)
}

/// Rosenbrock's function plus price · z, with z ≥ bound.
pub fn valley_beside_a_price(price: f64, bound: f64) -> Powers {
    let terms = [
        (100.0, [4.0, 0.0, 0.0]),
        (-200.0, [2.0, 1.0, 0.0]),
        (100.0, [0.0, 2.0, 0.0]),
        (1.0, [2.0, 0.0, 0.0]),
        (-2.0, [1.0, 0.0, 0.0]),
        (1.0, [0.0, 0.0, 0.0]),
        (price, [0.0, 0.0, 1.0]),
    ];
    Powers::new(&[-1.2, 1.0, bound + 1.0], function(&terms)).within(&[
        FREE,
        FREE,
        (bound, INFINITY),
    ])
}

#[test]
fn a_square_system_with_a_dependent_row_is_optimised() {
    let root = (2.0_f64 / 3.0).sqrt() / 2.0_f64.sqrt();
    let on_the_circle = [2.0 + root, 2.0 + root, 2.0 - 2.0 * root];
    for start in [
        [1.0, 3.0, 2.0],
        [3.0, 1.0, 2.0],
        on_the_circle,
        [1.1, 2.9, 2.3],
        [0.3, 5.0, -1.0],
    ] {
        for costs in [[1.0, 2.0, 4.0], [-0.3, 0.7, 0.1], [3e4, 1e4, 7e4]] {
            let mean = costs.iter().sum::<f64>() / 3.0;
            let across = costs.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>();
            let optimum = 6.0 * mean - (2.0 * across).sqrt();
            let solution = solve_to(&mut dependent_square_system(costs, start), 1e-8);
            assert!(
                solution.is_solved() && (solution.objective / optimum - 1.0).abs() < 1e-6,
                "{start:?} {costs:?} {solution:?}"
            );
        }
    }
}

#[test]
fn a_valley_is_followed_to_its_end_beside_any_price() {
    for (price, bound) in [(1e6, 0.0), (1e13, 0.0), (1e10, 1.0), (1e8, -50.0)] {
        let solution = solve_to(&mut valley_beside_a_price(price, bound), 1e-8);
        assert!(
            solution.is_solved() && (solution.x[0] - 1.0).abs() < 1e-2,
            "{price} {bound} {solution:?}"
        );
    }
}

#[test]
fn a_maximum_is_left_at_any_tolerance() {
    for tolerance in [1e-2, 1e-3, 1e-5, 1e-8, 1e-11] {
        for radius in [0.1, 3.0, 200.0] {
            let circle = function(&[(1.0, [2.0, 0.0]), (1.0, [0.0, 2.0])]);
            let problem = Powers::new(&[radius, 0.0], function(&[(1.0, [1.0, 0.0])]));
            let solution = solve_to(
                &mut problem.subject_to(circle, radius * radius, radius * radius),
                tolerance,
            );
            assert!(
                solution.is_solved() && solution.objective < -0.9 * radius,
                "{tolerance} {radius} {solution:?}"
            );
        }
    }
}

#[test]
fn a_ray_is_found_when_only_some_variables_run_off() {
    let disc = || function(&[(1.0, [0.0, 2.0, 0.0]), (1.0, [0.0, 0.0, 2.0])]);
    for (power, start, bounds) in [
        (1.0, [0.0, 0.0, 0.0], (-INFINITY, 1.0)),
        (1.0, [1.0, 30.0, -4.0], (1.0, 1.0)),
        (0.5, [2.0, 3.0, 3.0], (-INFINITY, 1.0)),
        (2.0, [1.0, 5.0, 0.5], (0.5, 1.0)),
    ] {
        let objective = function(&[
            (-1.0, [power, 0.0, 0.0]),
            (1.0, [0.0, 1.0, 0.0]),
            (1.0, [0.0, 0.0, 1.0]),
        ]);
        let problem = Powers::new(&start, objective).within(&[(0.0, INFINITY), FREE, FREE]);
        let solution = solve_to(&mut problem.subject_to(disc(), bounds.0, bounds.1), 1e-8);
        assert_eq!(
            solution.ray,
            Some(vec![1.0, 0.0, 0.0]),
            "{power} {start:?} {solution:?}"
        );
    }
}

#[test]
fn an_objective_that_falls_along_a_curve_is_unbounded() {
    let parabola = function(&[(1.0, [2.0, 0.0]), (-1.0, [0.0, 1.0])]);
    let problem = Powers::new(&[1.0, 1.0], function(&[(-1.0, [0.0, 1.0])]));
    let solution = solve_to(&mut problem.subject_to(parabola, 0.0, 0.0), 1e-8);
    assert_eq!(solution.status, Status::Unbounded, "{solution:?}");
}

#[test]
fn acceptable_says_what_was_missed() {
    let mut options = Options::default();
    let mut limits = arcnlp::IpoptOptions::default();
    limits.set("dual_inf_tol", "1e-300").unwrap();
    limits.apply(&mut options).unwrap();
    options.tolerance = 1e-8;
    // No floating-point number has x² = 2.
    let solution = solve(
        &mut Powers::new(&[1.0], function(&[(1.0, [3.0]), (-6.0, [1.0])])),
        &options,
    )
    .unwrap();
    let names_it = solution
        .message
        .as_ref()
        .is_some_and(|text| text.contains("dual residual is"));
    assert!(
        solution.status == Status::Acceptable && solution.is_solved() && names_it,
        "{solution:?}"
    );
}

#[test]
fn an_observer_hears_each_number_once_and_its_break_returns_the_point_that_it_saw() {
    let problem = || dependent_square_system([1.0, 2.0, 4.0], [0.3, 5.0, -1.0]);
    for last in 0..solve_to(&mut problem(), 1e-8).iterations {
        let (mut numbers, mut seen) = (Vec::new(), Vec::new());
        let mut observer = |iteration: &Iteration<'_>| {
            numbers.push(iteration.number);
            seen = iteration.x.to_vec();
            if iteration.number == last {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let solution = solve_observed(&mut problem(), &Options::default(), &mut observer).unwrap();
        assert!(numbers.into_iter().eq(0..=last));
        assert_eq!((solution.status, solution.x), (Status::Interrupted, seen));
    }
}
