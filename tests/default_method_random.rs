//! Seeded random problems for `arc` and `line`, built around a solution that is known in advance.

#[allow(dead_code)]
#[path = "common/posynomial.rs"]
mod posynomial;

use arcnlp::{Method, Options, Solution, Status};
use fastrand::Rng;
use posynomial::{FREE, Function, Powers};

fn term(n: usize, coefficient: f64, factors: &[usize]) -> (f64, Vec<f64>) {
    let mut powers = vec![0.0; n];
    factors.iter().for_each(|&i| powers[i] += 1.0);
    (coefficient, powers)
}

fn value(function: &Function, x: &[f64]) -> f64 {
    let product = |powers: &[f64]| {
        x.iter()
            .zip(powers)
            .map(|(x, p)| x.powf(*p))
            .product::<f64>()
    };
    function
        .iter()
        .map(|(coefficient, powers)| coefficient * product(powers))
        .sum()
}

fn small(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-3..=3))
}

/// A convex problem and its least objective. Small integers make it degenerate in every way:
/// repeated and empty rows, active bounds without multipliers, and no interior.
fn convex_problem(rng: &mut Rng) -> (Powers, f64) {
    let n = rng.usize(1..7);
    let x: Vec<f64> = (0..n).map(|_| small(rng)).collect();
    let start: Vec<f64> = (0..n).map(|_| 3.0 * small(rng)).collect();
    let mut problem = Powers::new(&start, Vec::new());
    // The objective's gradient at x, chosen so that ∇f + Jᵀy − z = 0.
    let mut gradient = vec![0.0; n];
    for i in 0..n {
        let z = small(rng).abs();
        (problem.bounds[i], gradient[i]) = match rng.u8(..6) {
            0 => ((x[i], FREE.1), z),
            1 => ((x[i] - 2.0, x[i]), -z),
            2 => ((x[i], x[i]), z),
            3 => ((x[i] - 1.0, x[i] + 5.0), 0.0),
            _ => (FREE, 0.0),
        };
    }
    for _ in 0..rng.usize(..9) {
        let (scale, kind) = (10f64.powi(rng.i32(-1..4)), rng.u8(..4));
        let mut slopes: Vec<f64> = (0..n).map(|_| scale * small(rng)).collect();
        let mut function: Function = (0..n).map(|i| term(n, slopes[i], &[i])).collect();
        if kind >= 2 {
            let i = rng.usize(..n);
            function.push(term(n, scale, &[i, i]));
            slopes[i] += 2.0 * scale * x[i];
        }
        let at = value(&function, &x);
        let (bounds, y) = match kind {
            0 => ((at, at), small(rng)),
            1 => ((at, at + scale), -small(rng).abs()),
            2 => ((FREE.0, at), small(rng).abs()),
            _ => ((FREE.0, at + scale), 0.0),
        };
        gradient
            .iter_mut()
            .zip(slopes)
            .for_each(|(g, slope)| *g -= y / scale * slope);
        problem.constraints.push((function, bounds));
    }
    for i in 0..n {
        let curvature = small(rng).abs();
        problem.objective.push(term(n, 0.5 * curvature, &[i, i]));
        problem
            .objective
            .push(term(n, gradient[i] - curvature * x[i], &[i]));
    }
    let least = value(&problem.objective, &x);
    (problem, least)
}

fn solve(problem: &mut Powers, method: Method) -> Solution {
    let mut options = Options::default();
    options.method = method;
    let solution = arcnlp::solve(problem, &options).unwrap();
    let is_inside = |x: &Vec<f64>| {
        x.iter()
            .zip(&problem.bounds)
            .all(|(x, (l, u))| l <= x && x <= u)
    };
    assert!(problem.visited.iter().all(is_inside));
    solution
}

#[test]
fn degenerate_convex_problems_reach_their_known_optimum() {
    let mut missed = Vec::new();
    for seed in 0..1000 {
        let (mut problem, least) = convex_problem(&mut Rng::with_seed(seed));
        for method in [Method::Arc, Method::Line] {
            let found = solve(&mut problem, method);
            if !(found.is_solved()
                && (found.objective - least).abs() <= 1e-4 * least.abs().max(1.0))
            {
                missed.push(format!(
                    "{seed} {method} {} {} {} {least} {:?}",
                    found.status, found.iterations, found.objective, found.message
                ));
            }
        }
    }
    assert!(missed.is_empty(), "{} {missed:#?}", missed.len());
}

#[test]
fn a_contradiction_is_found_in_any_convex_problem() {
    let mut missed = Vec::new();
    for seed in 0..300 {
        let (problem, _) = convex_problem(&mut Rng::with_seed(seed));
        let n = problem.start.len();
        let sum: Function = (0..n).map(|i| term(n, 1.0, &[i])).collect();
        let mut problem = problem
            .subject_to(sum.clone(), 1.0, FREE.1)
            .subject_to(sum, FREE.0, 0.5);
        let found = solve(&mut problem, Method::Arc);
        // No datum is above 9 in size, so nothing but the barrier could lead far beyond that.
        if found.status != Status::Infeasible || found.x.iter().any(|x| x.abs() > 1e4) {
            missed.push(format!(
                "{seed} {} {} {:?}",
                found.status, found.iterations, found.message
            ));
        }
    }
    assert!(missed.is_empty(), "{} {missed:#?}", missed.len());
}
