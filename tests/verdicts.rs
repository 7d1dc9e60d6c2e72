//! Verdicts that must not depend on units, their evidence, and solves in series.

#[path = "../benches/series/changes.rs"]
mod changes;
mod common;
#[path = "../benches/series/models.rs"]
mod models;
#[path = "common/posynomial.rs"]
mod posynomial;
#[path = "../benches/units/restated.rs"]
mod restated;
#[path = "../benches/series/terms.rs"]
mod terms;
#[allow(dead_code)] // The benchmark prints more of a trial.
#[path = "../benches/units/trial.rs"]
mod trial;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arcnlp::{
    Answer, Backend, LoadOptions, Method, Model, Options, Problem, Solution, Solver, Status, solve,
    verify,
};
use posynomial::{FREE, Powers, function};

const INFINITY: f64 = f64::INFINITY;

fn native(name: &str) -> Model {
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    arcnlp::load(name, &options).unwrap()
}

fn case(file: &str) -> Model {
    native(
        common::repository("tests/cases")
            .join(file)
            .to_str()
            .unwrap(),
    )
}

fn by_arc(problem: &mut dyn Problem) -> Solution {
    let mut options = Options::default();
    options.method = Method::Arc;
    solve(problem, &options).unwrap()
}

/// 1 + (x − y)² + 1/x falls for ever along x = y, but never below 1.
#[test]
fn a_valley_that_only_flattens_is_not_unbounded() {
    let terms = [
        (1.0, [0.0, 0.0]),
        (1.0, [2.0, 0.0]),
        (-2.0, [1.0, 1.0]),
        (1.0, [0.0, 2.0]),
        (1.0, [-1.0, 0.0]),
    ];
    let mut valley = Powers::new(&[1.0, 2.0], function(&terms)).within(&[(0.5, INFINITY), FREE]);
    let solution = by_arc(&mut valley);
    assert!(
        solution.status != Status::Unbounded && (solution.objective - 1.0).abs() < 1e-2,
        "{solution:?}"
    );
}

#[test]
fn every_case_gives_its_listed_result() {
    let cases = common::read_table(&common::repository("tests/cases/cases.csv"));
    assert!(cases.len() >= 40);
    for row in cases {
        let (mut model, mut options) = (case(&row["file"]), Options::default());
        match row["options"].split_once(' ') {
            Some(("--tol", tolerance)) => options.tolerance = tolerance.parse().unwrap(),
            Some(("--max-iter", most)) => options.max_iterations = most.parse().unwrap(),
            other => assert_eq!(other, None),
        }
        let solution = solve(&mut model, &options).unwrap();
        let (wanted, status) = (row["status"].as_str(), solution.status.name());
        let is_right = match wanted.strip_prefix("not ") {
            Some(wrong) => status != wrong,
            None => {
                wanted == "any" || wanted == status || (wanted == "solved" && solution.is_solved())
            }
        };
        assert!(is_right, "{row:?} {solution:?}");
        if let Ok(objective) = row["objective"].parse::<f64>() {
            let usual = if wanted == "any" { 1e-3 } else { 1e-6 };
            let allowed = row["tolerance"].parse().unwrap_or(usual) * objective.abs().max(1.0);
            assert!(
                (solution.objective - objective).abs() <= allowed,
                "{row:?} {solution:?}"
            );
        }
        if ["optimal", "acceptable", "infeasible", "unbounded"].contains(&status) {
            let verification = verify(&mut model, &Answer::from(&solution), &options).unwrap();
            assert!(verification.holds, "{row:?} {verification:?}");
        }
    }
}

#[test]
fn other_units_give_the_same_answers() {
    let mut runs = 0;
    for name in ["HS71", "HS100", "HS104", "BT4", "POLAK2", "S394", "ZY2"] {
        for seed in ["a", "b", "c"] {
            for run in trial::run(
                &mut native(name),
                &Options::default(),
                &format!("{name}{seed}"),
            ) {
                assert_eq!(run.verdict, trial::Verdict::Right, "{name} {seed} {run:?}");
                runs += 1;
            }
        }
    }
    assert_eq!(runs, 7 * 3 * 4);
}

#[test]
fn a_fit_of_a_tiny_or_a_huge_quantity_is_not_over_at_its_start() {
    for size in [1e-12, 1e12] {
        // 1e-9 (x / size − 1)², less its constant.
        let objective = function(&[(1e-9 / size / size, [2.0]), (-2e-9 / size, [1.0])]);
        let solution = by_arc(&mut Powers::new(&[3.0 * size], objective).within(&[FREE]));
        assert!(
            solution.is_solved() && (solution.x[0] / size - 1.0).abs() < 1e-6,
            "{solution:?}"
        );
    }
}

#[test]
fn an_unbounded_problem_comes_with_a_feasible_point_and_its_ray() {
    let solution = by_arc(&mut case("flat_valley_ray.qps"));
    assert_eq!(
        (solution.status, solution.constraint_violation),
        (Status::Unbounded, 0.0)
    );
    assert!(
        solution
            .ray
            .unwrap()
            .iter()
            .all(|entry| (entry - 1.0).abs() < 1e-6)
    );
}

#[test]
fn an_infeasible_quadratic_program_comes_with_farkas_proof() {
    // x + y ≥ 3 and 2 x + 2 y ≤ 4 conflict with the weights (−2, 1), and only with those.
    let sum = |factor: f64| function(&[(factor, [1.0, 0.0]), (factor, [0.0, 1.0])]);
    let squares = function(&[(1.0, [2.0, 0.0]), (1.0, [0.0, 2.0])]);
    let problem = Powers::new(&[0.0, 0.0], squares).subject_to(sum(1.0), 3.0, INFINITY);
    let solution = by_arc(&mut problem.subject_to(sum(2.0), -INFINITY, 4.0));
    let weights = solution.certificate.unwrap();
    assert!(solution.status == Status::Infeasible && weights[1] > 0.0);
    assert!((weights[0] / weights[1] + 2.0).abs() < 1e-6, "{weights:?}");
}

#[test]
fn a_moved_start_a_kink_and_a_runaway_are_reported() {
    for (file, words) in [
        ("divide_by_unset_speed.nl", "began nearby"),
        ("distance_to_point.nl", "kink"),
        ("growth_like_a_log.nl", "ran off"),
    ] {
        let solution = solve(
            &mut case(file),
            Options::default().set("reformulate", false),
        )
        .unwrap();
        assert!(solution.message.unwrap().contains(words), "{file}");
    }
}

#[test]
fn complementarity_as_a_product_keeps_its_multipliers_moderate() {
    // (x − 1)² + (y − 2)² − 5 with x y ≤ 0 and x, y ≥ 0 has minima of −1 at (1, 0) and −4 at (0, 2).
    let objective = function(&[
        (1.0, [2.0, 0.0]),
        (-2.0, [1.0, 0.0]),
        (1.0, [0.0, 2.0]),
        (-4.0, [0.0, 1.0]),
    ]);
    let problem = Powers::new(&[0.5, 1.5], objective).within(&[(0.0, INFINITY); 2]);
    let solution = by_arc(&mut problem.subject_to(function(&[(1.0, [1.0, 1.0])]), -INFINITY, 0.0));
    assert_eq!(solution.status, Status::Optimal);
    assert!(
        (solution.objective + 4.0).abs() < 1e-6 && solution.y[0] < 1e4,
        "{solution:?}"
    );
}

#[test]
fn a_square_system_keeps_its_trace_amounts_and_takes_newtons_few_steps() {
    // x y = 1e-14 and x − y = 1e-3 give y = 1e-11, to eight digits.
    let product = function(&[(1.0, [1.0, 1.0])]);
    let difference = function(&[(1.0, [1.0, 0.0]), (-1.0, [0.0, 1.0])]);
    let problem = Powers::new(&[2e-3, 3e-11], Vec::new()).within(&[(0.0, INFINITY); 2]);
    let solution = by_arc(
        &mut problem
            .subject_to(product, 1e-14, 1e-14)
            .subject_to(difference, 1e-3, 1e-3),
    );
    assert!(
        solution.is_solved() && solution.iterations <= 4,
        "{solution:?}"
    );
    assert!((solution.x[1] / 1e-11 - 1.0).abs() < 1e-7, "{solution:?}");
}

#[test]
fn the_path_does_not_depend_on_the_iteration_limit() {
    let run = |limit: usize| {
        let mut options = Options::default();
        options.max_iterations = limit;
        solve(&mut case("distance_to_point.nl"), &options).unwrap()
    };
    let [short, long] = [run(1999), run(2000)];
    assert_eq!((short.iterations, short.x), (long.iterations, long.x));
}

#[test]
fn a_set_flag_interrupts_the_run() {
    let mut options = Options::default();
    options.stop = Some(Arc::new(AtomicBool::new(true)));
    let solution = solve(&mut native("HS100"), &options).unwrap();
    assert_eq!(
        (solution.status, solution.iterations),
        (Status::Interrupted, 0)
    );
}

#[test]
fn a_kept_solver_gives_what_a_new_one_does() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut solver, mut last) = (Solver::new(), None::<Solution>);
    for round in 0..60 {
        let mut problem: Box<dyn Problem> = match round / 10 % 3 {
            2 => {
                // The set of fixed variables, the bounds and the kind of row all vary.
                let mut bounds = || [(1.0, 1.0), (0.5, 4.0), (0.1, INFINITY), FREE][rng.usize(..4)];
                let squares = function(&[(1e-6, [2.0, 0.0]), (1.0, [0.0, 2.0])]);
                let problem = Powers::new(&[3.0, 2.0], squares).within(&[bounds(), bounds()]);
                let (lower, upper) = bounds();
                Box::new(problem.subject_to(function(&[(1.0, [1.0, 1.0])]), lower, upper))
            }
            index => {
                let family = &models::FAMILIES[index];
                let parameters: Vec<f64> = (0..family.parameters).map(|_| rng.f64()).collect();
                Box::new((family.build)(&parameters))
            }
        };
        let mut options = Options::default();
        options.max_iterations = [3, 3000, 3000][rng.usize(..3)];
        if let Some(last) = last.filter(|_| round % 10 > 0 && rng.bool()) {
            options.warm_start_from(
                Some(&last.x),
                rng.bool().then_some(&last.y),
                rng.bool().then_some(&last.z),
            );
        }
        let [kept, new] = [&mut solver, &mut Solver::new()]
            .map(|solver| solver.solve(&mut *problem, &options).unwrap());
        let all = |end: &Solution| {
            format!(
                "{:?}",
                (end.status, end.factorizations, &end.x, &end.y, &end.z)
            )
        };
        assert_eq!(all(&kept), all(&new), "round {round}");
        last = Some(kept);
    }
}

#[test]
fn warm_starts_pay_after_small_changes_and_never_cost_double() {
    for family in &models::FAMILIES {
        let [small, large] =
            [1e-3, 2.0].map(|change| changes::ratios(&changes::iterations(family, change, 10, 7)));
        assert!(
            small.0 <= 0.35 && large.1 <= 2.0,
            "{} {small:?} {large:?}",
            family.name
        );
    }
}
