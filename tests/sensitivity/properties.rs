//! Seeded problems, on which the derivatives must agree with whole solves and with each other.

use arcnlp::{Method, Options, Perturbation, Problem, Sensitivity, Solution, Weights, solve};
use fastrand::Rng;

use crate::assert_near;
use crate::changed::Changed;
use crate::random::Random;
use crate::trial::{AGREEMENT, disagreement};

fn solved(problem: &mut dyn Problem, method: Method, tolerance: f64) -> Solution {
    let mut options = Options::default();
    (options.method, options.tolerance) = (method, tolerance);
    let solution = solve(problem, &options).unwrap();
    assert!(solution.is_solved(), "{solution:?}");
    solution
}

#[test]
fn derivatives_agree_with_differences_of_whole_solves_after_each_method() {
    let (mut random, mut flagged) = (Rng::with_seed(1), 0);
    for number in 0..300 {
        let method = [Method::Arc, Method::Line, Method::Qp][number % 3];
        let mut problem = Random::new(&mut random, method == Method::Qp);
        let solution = solved(&mut problem, method, 1e-8);
        let change = problem.change(&mut random, 1.0);
        let rates = Sensitivity::new(&mut problem, &solution)
            .unwrap()
            .forward(&change)
            .unwrap();
        if rates.flaws.is_empty() {
            let error = disagreement(&mut problem, &solution, (&change, 1.0), &rates);
            assert!(error <= AGREEMENT, "problem {number}: {error:e}");
        } else {
            flagged += 1;
        }
    }
    // Random data are degenerate with a probability of 0.
    assert!(flagged <= 1, "{flagged}");
}

#[test]
fn the_reverse_mode_is_the_transpose_of_the_forward_one() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let mut problem = Random::new(&mut random, false);
        let solution = solved(&mut problem, Method::Arc, 1e-8);
        let mut sensitivity = Sensitivity::new(&mut problem, &solution).unwrap();
        let (n, m) = (solution.x.len(), solution.y.len());
        let (mut change, mut weights) = (problem.change(&mut random, 1.0), Weights::default());
        let mut vector = |count| (0..count).map(|_| random.f64() - 0.5).collect::<Vec<_>>();
        (change.objective, change.gradient, change.constraints) = (0.7, vector(n), vector(m));
        (weights.objective, weights.x, weights.y, weights.z) =
            (-1.3, vector(n), vector(m), vector(n));
        let (rates, by) = (
            sensitivity.forward(&change).unwrap(),
            sensitivity.reverse(&weights).unwrap().by,
        );
        let dot = |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let outputs = [
            (&weights.x, &rates.x),
            (&weights.y, &rates.y),
            (&weights.z, &rates.z),
        ];
        let parts = |it: &Perturbation| {
            let it = it.clone();
            [
                it.prices,
                it.right_sides,
                it.fixed,
                it.xl,
                it.xu,
                it.cl,
                it.cu,
                it.gradient,
                it.constraints,
            ]
        };
        let forward = outputs.map(dot).iter().sum::<f64>() + weights.objective * rates.objective;
        let reverse: f64 = parts(&by).iter().zip(&parts(&change)).map(dot).sum();
        assert_near(&[reverse + by.objective * change.objective], &[forward]);
    }
}

#[test]
fn a_long_step_of_a_quadratic_program_ends_at_its_new_solution() {
    let (mut random, mut changes) = (Rng::with_seed(3), 0);
    for _ in 0..150 {
        let mut problem = Random::new(&mut random, true);
        let solution = solved(&mut problem, Method::Qp, 1e-8);
        let mut sensitivity = Sensitivity::new(&mut problem, &solution).unwrap();
        let change = problem.change(&mut random, 5.0);
        let before = sensitivity.forward(&change).unwrap();
        let estimate = sensitivity.step(&change).unwrap();
        let mut changed = Changed {
            problem: &mut problem,
            by: &change,
            multiple: 1.0,
        };
        let exact = solved(&mut changed, Method::Arc, 1e-13);
        assert_near(&estimate.x, &exact.x);
        assert_near(&estimate.y, &exact.y);
        assert_near(&estimate.z, &exact.z);
        assert_near(&[estimate.objective], &[exact.objective]);
        changes += estimate.changed_variables.len() + estimate.changed_constraints.len();
        // A step leaves the derivatives as they were.
        assert_near(&sensitivity.forward(&change).unwrap().x, &before.x);
    }
    assert!(changes > 500, "{changes}");
}

#[test]
fn a_loose_solve_or_missing_derivatives_change_little() {
    let mut random = Rng::with_seed(4);
    for number in 0..45 {
        let mut problem = Random::new(&mut random, false);
        let change = problem.change(&mut random, 1.0);
        let mut rates = |orders: usize, tolerance: f64| {
            problem.orders = orders;
            let solution = solved(&mut problem, Method::Arc, tolerance);
            Sensitivity::new(&mut problem, &solution)
                .unwrap()
                .forward(&change)
                .unwrap()
        };
        let (orders, tolerance, error) =
            [(2, 1e-6, 1e-5), (1, 1e-8, 1e-5), (0, 1e-8, 1e-3)][number % 3];
        let (exact, rough) = (rates(2, 1e-10), rates(orders, tolerance));
        let size = exact
            .x
            .iter()
            .fold(0.0_f64, |most, rate| most.max(rate.abs()));
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= error * size;
        assert!(
            rough.x.iter().zip(&exact.x).all(is_near),
            "problem {number}: {rough:?} {exact:?}"
        );
    }
}
