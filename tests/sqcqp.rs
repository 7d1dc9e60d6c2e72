//! Kato's three methods: the published tables, other convex problems, and what they refuse.

mod common;

use std::ops::ControlFlow;

use arcnlp::{
    Backend, Error, Iteration, LoadOptions, Method, Model, Options, Solution, Status, StepKind,
    load, solve, solve_observed,
};

const METHODS: [Method; 3] = [Method::Isqcqp, Method::Nisqcqp1, Method::Nisqcqp2];
/// x̄₁ to x̄₅ of section 4.
const SLATER_POINTS: [&str; 5] = ["0", "0.09", "-0.09", "0,0,0,0,0,0,1", "8,0,-2,0,0,6,27"];
/// Convex, each with a nonlinear constraint.
const CONVEX: &str = "CB2 CB3 CHACONN1 CHACONN2 DEMYMALO GIGOMEZ1 HS10 HS11 HS12 HS22 HS34 HS43 \
    HS65 HS66 HS113 MAKELA2 MAKELA3 MIFFLIN1 MIFFLIN2 POLAK1 ROSENMMX SVANBERG";

fn model(name: &str) -> Model {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    load(name, &loading).unwrap()
}

fn options(method: Method) -> Options {
    let mut options = Options::default();
    options.method = method;
    options
}

fn case(file: &str) -> Model {
    model(
        common::repository("tests/cases")
            .join(file)
            .to_str()
            .unwrap(),
    )
}

/// Minimise (x − 2)² subject to x² ≤ `limit`, from x = 3.
fn interval(limit: &str) -> Model {
    let text = format!(
        "NAME          INTERVAL
VARIABLES
    X
GROUPS
 N  COST      X         1.0
 L  BALL      X         1.0
CONSTANTS
    RHS       COST      2.0
BOUNDS
 FR BOX       X
START POINT
 V  START     X         3.0
GROUP TYPE
 GV SQUARE    T
 GP SQUARE    P
GROUP USES
 T  COST      SQUARE
 P  COST      P         0.0
 T  BALL      SQUARE
 P  BALL      P         {limit}
ENDATA
GROUPS        INTERVAL
INDIVIDUALS
 T  SQUARE
 F                      T * T - P
 G                      T + T
 H                      2.0
ENDATA
"
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("INTERVAL.SIF");
    std::fs::write(&path, text).unwrap();
    model(path.to_str().unwrap())
}

/// Each row of a problem's tables as (table, published iterations, our run).
fn tables(name: &str) -> Vec<(usize, Option<usize>, Solution)> {
    let mut problem = model(name);
    let rows = common::read_table(&common::repository("problems/published/sqcqp.csv"));
    let rows = rows.iter().filter(|row| row["problem"] == name);
    rows.map(|row| {
        let mut options = options(row["algorithm"].to_lowercase().parse().unwrap());
        options.tolerance = 1e-5;
        let slater = SLATER_POINTS[row["slater_point"].parse::<usize>().unwrap() - 1];
        options.set("slater_point", slater).set("start", 5);
        options
            .set("lagged_gamma", true)
            .set("subproblem", "accurate");
        for key in ["t", "nu", "memory"] {
            options.set(key, &row[key]);
        }
        let (table, published) = (
            row["table"].parse().unwrap(),
            row["iterations"].parse().ok(),
        );
        (table, published, solve(&mut problem, &options).unwrap())
    })
    .collect()
}

#[test]
fn iterations_on_s394_equal_the_published_ones() {
    let runs = tables("S394");
    assert!(
        runs.iter()
            .all(|run| run.2.is_solved() && (run.2.objective + 4.7990).abs() < 1e-4)
    );
    let equal = runs.iter().filter(|run| run.1 == Some(run.2.iterations));
    assert!(runs.len() == 297 && equal.count() >= 275);
}

#[test]
fn hs100_has_the_published_objective_and_table_14() {
    for (table, published, ours) in tables("HS100") {
        if matches!(ours.status, Status::Optimal | Status::Acceptable) {
            assert!((ours.objective - 680.63).abs() < 5e-3, "{ours:?}");
        }
        if table == 14 {
            assert!(ours.is_solved() && ours.iterations.abs_diff(published.unwrap()) <= 2);
        }
    }
}

#[test]
fn each_way_to_solve_the_subproblem_gives_the_solution_and_its_multipliers() {
    let ways = [
        ("subproblem", "inexact"),
        ("subproblem", "accurate"),
        ("subproblem_floor", "1e-12"),
    ];
    for (method, (key, value)) in METHODS.into_iter().flat_map(|m| ways.map(|way| (m, way))) {
        // Hock and Schittkowski's value, Kato's, and the one in Moguerza and Prieto's table.
        for (name, least) in [
            ("HS100", 680.63006),
            ("S394", -4.7990),
            ("HUBFIT", 0.016893),
        ] {
            let ours = solve(&mut model(name), options(method).set(key, value)).unwrap();
            assert!(
                ours.is_solved() && (ours.objective - least).abs() < 5e-5,
                "{ours:?}"
            );
            assert!(
                ours.dual_infeasibility < 1e-5 && ours.complementarity < 1e-5,
                "{ours:?}"
            );
        }
    }
}

#[test]
fn convex_problems_reach_the_objective_of_ipopt_without_a_slater_point() {
    let Some(data) = common::test_data() else {
        return;
    };
    let reference = common::read_table(&data.join("reference/cutest-ipopt.csv"));
    for name in CONVEX.split_whitespace() {
        let row = reference.iter().find(|row| row["problem"] == name).unwrap();
        let least: f64 = row["objective"].parse().unwrap();
        let path = data.join(format!("problems/cutest/{name}.SIF"));
        for method in METHODS {
            let ours = solve(&mut model(path.to_str().unwrap()), &options(method)).unwrap();
            let agrees = (ours.objective - least).abs() <= 1e-5 * least.abs().max(1.0);
            assert!(ours.is_solved() && agrees, "{name}: {ours:?}");
        }
    }
}

#[test]
fn constraints_without_a_common_variable_share_a_hessian_evaluation() {
    let Some(data) = common::test_data() else {
        return;
    };
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    loading.parameters = vec![("N".to_owned(), "500".to_owned())];
    let path = data.join("problems/cutest/SVANBERG.SIF");
    let mut problem = load(path.to_str().unwrap(), &loading).unwrap();
    let ours = solve(&mut problem, &options(Method::Isqcqp)).unwrap();
    assert!(ours.is_solved() && ours.dual_infeasibility < 1e-6);
    // Each of the 500 constraints has 9 adjacent variables, so it meets 16 others.
    assert!(ours.hessian_evaluations <= 18 * (ours.iterations + 1));
}

#[test]
fn phase_one_tells_a_thin_set_from_an_empty_one() {
    let run = |limit| solve(&mut interval(limit), &options(Method::Isqcqp));
    // At x = 0.1 the condition 2(x − 2) + 2xy = 0 gives y = 19.
    let thin = run("0.01").unwrap();
    assert!(thin.is_solved() && (thin.x[0] - 0.1).abs() < 1e-7 && (thin.y[0] - 19.0).abs() < 1e-5);
    assert_eq!(run("-1.0").unwrap().status, Status::Infeasible);
    assert!(matches!(run("0.0"), Err(Error::Unsupported(text)) if text.contains("no interior")));
}

#[test]
fn badly_scaled_unbounded_and_fixed_problems_end_as_they_should() {
    let run = |file| solve(&mut case(file), &options(Method::Isqcqp)).unwrap();
    for (file, least) in [
        ("TINYBOX.SIF", 3.0),
        ("ALLFIXED.SIF", -2.0),
        ("maxconstant.mps", 30.0),
    ] {
        let ours = run(file);
        assert!(
            ours.is_solved() && (ours.objective - least).abs() < 1e-5,
            "{ours:?}"
        );
    }
    assert_eq!(run("UNBOUNDED.SIF").status, Status::Unbounded);
}

#[test]
fn a_problem_outside_the_class_is_refused_with_the_reason() {
    let problems = [
        (model("HS71"), "is an equality"),
        (model("HS104"), "is not convex"),
        (case("SYMSADDLE.SIF"), "saddle point"),
    ];
    for (mut problem, reason) in problems {
        let error = solve(&mut problem, &options(Method::Nisqcqp1)).unwrap_err();
        assert!(
            matches!(&error, Error::Unsupported(text) if text.contains(reason)),
            "{error}"
        );
    }
}

#[test]
fn a_bad_setting_is_refused_with_the_reason() {
    let settings = [
        (
            "slater_point",
            "5",
            "does not satisfy the lower bound of constraint C1",
        ),
        ("slater_point", "0,1", "2 numbers, but the problem has 7"),
        ("start", "1,,2", "numbers with commas"),
        ("phi", "0.8", "above phi"),
    ];
    for (key, value, reason) in settings {
        let error = solve(&mut model("HS100"), options(Method::Isqcqp).set(key, value));
        assert!(
            matches!(&error, Err(Error::InvalidOption(text)) if text.contains(reason)),
            "{error:?}"
        );
    }
}

#[test]
fn the_observer_and_the_limits_stop_either_phase() {
    let mut options = options(Method::Isqcqp);
    for kind in [StepKind::Restoration, StepKind::Line] {
        let mut seen = 0;
        let mut observer = |iteration: &Iteration<'_>| {
            if iteration.kind == kind {
                seen += 1;
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let stopped = solve_observed(&mut model("S394"), &options, &mut observer).unwrap();
        assert_eq!((stopped.status, seen), (Status::Interrupted, 1));
    }
    options.time_limit = Some(std::time::Duration::ZERO);
    let late = solve(&mut model("S394"), &options).unwrap();
    assert_eq!(late.status, Status::TimeLimit);
}
