//! `qp`, on seeded programs that are built around a known solution, and on Maros and Mészáros's.

mod common;

use std::ops::ControlFlow;

use arcnlp::{Iteration, LoadOptions, Method, Options, Problem, Solution, Solver, Status, solve};
use fastrand::Rng;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// sign · (½ xᵀQx + cᵀx), with bounds on x and on Ax. A sign of −1 is maximised.
#[derive(Clone, Debug)]
struct Program {
    q: Vec<Vec<f64>>,
    c: Vec<f64>,
    a: Vec<Vec<f64>>,
    bounds: Vec<(f64, f64)>,
    sides: Vec<(f64, f64)>,
    sign: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn write_bounds(pairs: &[(f64, f64)], lower: &mut [f64], upper: &mut [f64]) {
    for (k, &pair) in pairs.iter().enumerate() {
        (lower[k], upper[k]) = pair;
    }
}

impl Problem for Program {
    fn variable_count(&self) -> usize {
        self.c.len()
    }
    fn constraint_count(&self) -> usize {
        self.a.len()
    }
    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.bounds, lower, upper);
    }
    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.sides, lower, upper);
    }
    fn start(&self, _: &mut [f64]) {}
    fn is_maximization(&self) -> bool {
        self.sign < 0.0
    }
    fn constraint_is_linear(&self, _: usize) -> bool {
        true
    }
    fn objective_is_quadratic(&self) -> bool {
        true
    }
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let row = |j| (0..self.c.len()).map(move |i| (j, i));
        (0..self.a.len()).flat_map(row).collect()
    }
    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        let row = |i| (0..=i).map(move |k| (i, k));
        (0..self.c.len()).flat_map(row).collect()
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        let product: Vec<f64> = self.q.iter().map(|row| dot(row, x)).collect();
        self.sign * (0.5 * dot(&product, x) + dot(&self.c, x))
    }
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = self.sign * (dot(&self.q[i], x) + self.c[i]);
        }
    }
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        for (value, row) in values.iter_mut().zip(&self.a) {
            *value = dot(row, x);
        }
    }
    fn jacobian(&mut self, _: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.a.concat());
    }
    fn hessian(&mut self, _: &[f64], weight: f64, _: &[f64], values: &mut [f64]) {
        for (value, (i, k)) in values.iter_mut().zip(self.hessian_pattern()) {
            *value = weight * self.sign * self.q[i][k];
        }
    }
}

/// Bounds around a value, and a multiplier that pushes against them, or zero.
fn around(rng: &mut Rng, value: f64) -> ((f64, f64), f64) {
    let push = f64::from(rng.u8(..3));
    match rng.u8(..6) {
        0 => ((value, FREE.1), push),
        1 => ((value - 2.0, value), -push),
        2 => ((value, value), push - 1.0),
        3 => ((value - 1.0, value + 1e9), 0.0),
        _ => (FREE, 0.0),
    }
}

/// A program and its optimum. Q = BᵀB is often singular, and small integers make rows dependent.
fn random_program(rng: &mut Rng) -> (Program, f64) {
    let n = rng.usize(1..9);
    let rows = |rng: &mut Rng, count: usize| -> Vec<Vec<f64>> {
        let row = |_| (0..n).map(|_| f64::from(rng.i32(-2..=2))).collect();
        (0..count).map(row).collect()
    };
    let (rank, m) = (rng.usize(1..=n), rng.usize(..9));
    let (x, b, a) = (rows(rng, 1).concat(), rows(rng, rank), rows(rng, m));
    let entry = |i: usize, k: usize| b.iter().map(|row| row[i] * row[k]).sum();
    let q: Vec<Vec<f64>> = (0..n)
        .map(|i| (0..n).map(|k| entry(i, k)).collect())
        .collect();
    let (bounds, z): (Vec<_>, Vec<_>) = x.iter().map(|&x| around(rng, x)).unzip();
    let (sides, pushes): (Vec<_>, Vec<_>) = a.iter().map(|row| around(rng, dot(row, &x))).unzip();
    // Qx + c = z + Aᵀ pushes.
    let pushed = |i: usize| {
        a.iter()
            .zip(&pushes)
            .map(|(row, push)| row[i] * push)
            .sum::<f64>()
    };
    let c = (0..n).map(|i| z[i] + pushed(i) - dot(&q[i], &x)).collect();
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let mut program = Program {
        q,
        c,
        a,
        bounds,
        sides,
        sign,
    };
    let optimum = program.objective(&x);
    (program, optimum)
}

/// The same program with each variable and row in another unit, and the objective times `unit`.
fn restate(mut program: Program, rng: &mut Rng, unit: f64) -> Program {
    let scales: Vec<f64> = program
        .c
        .iter()
        .map(|_| 10f64.powi(rng.i32(-3..=3)))
        .collect();
    for (i, scale) in scales.iter().enumerate() {
        program.c[i] *= unit * scale;
        program.bounds[i] = (program.bounds[i].0 / scale, program.bounds[i].1 / scale);
        (program.q[i].iter_mut().zip(&scales)).for_each(|(q, other)| *q *= unit * scale * other);
    }
    for (row, side) in program.a.iter_mut().zip(&mut program.sides) {
        let factor = 10f64.powi(rng.i32(-3..=3));
        row.iter_mut()
            .zip(&scales)
            .for_each(|(a, scale)| *a *= factor * scale);
        *side = (side.0 * factor, side.1 * factor);
    }
    program
}

fn by_default(problem: &mut dyn Problem) -> Solution {
    solve(problem, &Options::default()).unwrap()
}

fn agrees(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-5 * expected.abs().max(1.0)
}

/// (x − 2)² + (y − 1)² − 5 with x + y ≤ 1 and x, y ≥ 0.25: least at (0.75, 0.25).
fn example() -> Program {
    Program {
        q: vec![vec![2.0, 0.0], vec![0.0, 2.0]],
        c: vec![-4.0, -2.0],
        a: vec![vec![1.0, 1.0]],
        bounds: vec![(0.25, FREE.1); 2],
        sides: vec![(FREE.0, 1.0)],
        sign: 1.0,
    }
}

#[test]
fn auto_finds_a_convex_program_and_evaluates_its_derivatives_once() {
    let found = by_default(&mut example());
    assert_eq!((found.method, found.status), (Method::Qp, Status::Optimal));
    assert_eq!(
        (found.hessian_evaluations, found.gradient_evaluations),
        (1, 1)
    );
    let all = [found.x, found.y, found.z].concat();
    let expected = [0.75, 0.25, 2.5, 0.0, 1.0];
    assert!(
        all.iter().zip(expected).all(|(&a, b)| agrees(a, b)),
        "{all:?}"
    );
}

#[test]
fn degenerate_programs_reach_their_known_optimum_with_multipliers_that_fit() {
    let (mut solver, mut by_qp) = (Solver::new(), 0);
    for seed in 0..1000 {
        let (mut program, optimum) = random_program(&mut Rng::with_seed(seed));
        let found = by_default(&mut program);
        assert!(
            found.is_solved() && agrees(found.objective, optimum),
            "{seed} {optimum} {found:?}"
        );
        if found.method == Method::Qp {
            assert!(
                found.dual_infeasibility.max(found.complementarity) < 1e-4,
                "{seed} {found:?}"
            );
            by_qp += 1;
        }
        for _ in 0..2 {
            let again = solver.solve(&mut program, &Options::default()).unwrap();
            assert_eq!((&again.x, &again.y), (&found.x, &found.y), "{seed}");
        }
    }
    assert!(by_qp >= 900, "{by_qp}");
}

#[test]
fn no_choice_of_units_gets_a_false_optimum_from_qp() {
    let mut by_qp = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let ((program, optimum), unit) = (random_program(&mut rng), 10f64.powi(rng.i32(-6..=6)));
        let found = by_default(&mut restate(program, &mut rng, unit));
        if found.method == Method::Qp {
            assert!(
                found.is_solved() && agrees(found.objective / unit, optimum),
                "{seed} {optimum} {found:?}"
            );
            by_qp += 1;
        }
    }
    assert!(by_qp >= 700, "{by_qp}");
}

#[test]
fn qp_proves_that_there_is_no_optimum_and_arc_takes_over_what_is_not_convex() {
    let ending = |change: fn(&mut Program)| {
        let mut program = example();
        change(&mut program);
        by_default(&mut program)
    };
    let infeasible = ending(|program| program.sides[0].1 = 0.4);
    assert!(infeasible.status == Status::Infeasible && infeasible.certificate.is_some());
    let unbounded = ending(|program| (program.q[1][1], program.a[0][1]) = (0.0, -1.0));
    assert!(unbounded.status == Status::Unbounded && unbounded.ray.is_some());
    // Each minor of order 2 is positive, and yet (1, 1, 1) has the curvature −2.4. The least value
    // in the box is at that corner, or the opposite one.
    let saddle = ending(|program| {
        let row = |i| (0..3).map(|k| if i == k { 1.0 } else { -0.9 }).collect();
        (program.q, program.c) = ((0..3).map(row).collect(), vec![0.0; 3]);
        (program.bounds, program.a, program.sides) = (vec![(-1.0, 1.0); 3], vec![], vec![]);
    });
    assert!(agrees(saddle.objective, -1.2), "{saddle:?}");
    assert_eq!(
        [infeasible, unbounded, saddle].map(|end| end.method),
        [Method::Qp, Method::Qp, Method::Arc]
    );
}

#[test]
fn a_limit_or_an_observer_stops_the_run_and_steps_count_across_a_handover() {
    let mut options = Options::default();
    options.max_iterations = 2;
    let limited = solve(&mut example(), &options).unwrap();
    assert_eq!(
        (limited.status, limited.iterations),
        (Status::IterationLimit, 2)
    );

    let mut infeasible = example();
    infeasible.sides[0].1 = 0.4;
    let last = by_default(&mut infeasible).iterations;
    for stop in [1, last - 1] {
        let mut observer = |at: &Iteration<'_>| {
            if at.number == stop {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let found =
            arcnlp::solve_observed(&mut infeasible, &Options::default(), &mut observer).unwrap();
        assert_eq!(
            (found.status, found.iterations),
            (Status::Interrupted, stop)
        );
    }
}

#[test]
fn settings_of_arc_and_warm_starts_go_to_arc() {
    let (mut set, mut warm) = (Options::default(), Options::default());
    set.set("barrier", "monotone");
    warm.warm_start(&by_default(&mut example()));
    for options in [set, warm] {
        assert_eq!(solve(&mut example(), &options).unwrap().method, Method::Arc);
    }
}

/// QSCFXM3 has free variables split in two, which a barrier drives off together.
#[test]
fn the_smaller_programs_of_the_collection_reach_their_published_optima() {
    let Some(data) = common::test_data() else {
        return;
    };
    let (mut count, mut by_arc) = (0, Options::default());
    by_arc.method = Method::Arc;
    for row in common::read_table(&data.join("reference/qp.csv")) {
        let [n, m, optimum] = ["n", "m", "objective"].map(|key| row[key].parse::<f64>().unwrap());
        if n + m <= 3000.0 {
            let path = data.join(format!("problems/qp/{}.qps.gz", row["problem"]));
            let mut model = arcnlp::load(path.to_str().unwrap(), &LoadOptions::default()).unwrap();
            for found in [by_default(&mut model), solve(&mut model, &by_arc).unwrap()] {
                let is_right =
                    agrees(found.objective, optimum) && found.constraint_violation <= 1e-4;
                assert!(
                    found.is_solved() && is_right,
                    "{row:?} {} {}",
                    found.method,
                    found.objective
                );
            }
            count += 1;
        }
    }
    assert!(count >= 60, "{count}");
}
