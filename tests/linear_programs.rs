//! `lp-arc` and `lp-mehrotra` on small programs with known answers, and on Netlib.

mod common;

use std::ops::ControlFlow;

use arcnlp::{Error, Iteration, LoadOptions, Method, Model, Options, Solution, Status};
use arcnlp::{Problem, load, solve, solve_observed};

/// Free-format MPS, with semicolons for line ends.
fn program(text: &str) -> Model {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.mps");
    std::fs::write(&path, format!("{text};ENDATA").replace(';', "\n")).unwrap();
    load(path, &LoadOptions::default()).unwrap()
}

fn options(method: Method, settings: &str) -> Options {
    let mut options = Options::default();
    options.method = method;
    for (key, value) in settings.split(' ').filter_map(|pair| pair.split_once('=')) {
        options.set(key, value);
    }
    options
}

const PAPER: &str = "presolve=1,3,5,7,9 careful_substitution=false scaling=false \
    remove_dependent_rows=true start=lustig step_factor=paper second_order=2 tilt=0 correctors=0 \
    stopping=paper";

/// With both methods, and with presolve off so that the iteration has the work to do.
fn solve_each_way(text: &str) -> Vec<Solution> {
    let ways = [
        "",
        "presolve=none",
        "presolve=none system=augmented",
        "presolve=none system=normal scaling=false start=smaller",
        "presolve=none remove_dependent_rows=true",
        "presolve=none degeneracy=1e-9",
        PAPER,
    ];
    let both = |way| [Method::LpArc, Method::LpMehrotra].map(|method| options(method, way));
    let run = |options| solve(&mut program(text), &options).unwrap();
    ways.into_iter().flat_map(both).map(run).collect()
}

fn assert_near(values: &[f64], expected: &[f64]) {
    let is_near = values
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near, "{values:?} is not {expected:?}");
}

/// Maximise 5x + 4y − w + 7 with 2x + y ≤ 8, x + 2y ≤ 7 and w ≥ 1. Both rows bind at (3, 2), where
/// (5, 4) = 2 (2, 1) + (1, 2).
const PRODUCTION: &str = "OBJSENSE MAX;ROWS; N o; L a; L b;COLUMNS; x o 5 a 2; x b 1; y o 4 a 1;\
    y b 2; w o -1;RHS; a 8 b 7; o -7;BOUNDS; LO w 1";

#[test]
fn a_maximisation_has_its_own_sign_and_multipliers() {
    for solution in solve_each_way(PRODUCTION) {
        assert_eq!(solution.status, Status::Optimal);
        assert_near(&[solution.objective], &[29.0]);
        assert_near(&solution.x, &[3.0, 2.0, 1.0]);
        assert_near(&solution.y, &[-2.0, -1.0]);
        assert_near(&solution.z, &[0.0, 0.0, -1.0]);
    }
}

#[test]
fn unusual_shapes_are_solved() {
    for (text, objective) in [
        // The paper's Example 5.1.
        ("ROWS; N o; E r;COLUMNS; x o 1 r 1; y r 1;RHS; r 5", 0.0),
        // No rows.
        (
            "ROWS; N o;COLUMNS; x o -1; y o 2;BOUNDS; UP x 3; LO y -1",
            -5.0,
        ),
        // No objective.
        ("ROWS; G r;COLUMNS; x r 1; y r 1;RHS; r 5", 0.0),
        // No columns.
        ("ROWS; N o; L r;COLUMNS;RHS; r 1 o -2", 2.0),
        // Free variables only, and three equalities in two unknowns: (2, 1).
        (
            "ROWS; N o; E a; E b; E c;COLUMNS; x o 1 a 1; x b 1 c 2; y o 3 a 1; y b -1 c 3;\
          RHS; a 3 b 1; c 7;BOUNDS; FR x; FR y",
            5.0,
        ),
        // No interior: the first row forces x = y = 0.
        (
            "ROWS; N o; L a; G b;COLUMNS; x o -9 a 1; y a 1 b 1; w o 1 b 1;RHS; b 4",
            4.0,
        ),
        // A free variable in two halves, so that the solutions are unbounded.
        (
            "ROWS; N o; G a;COLUMNS; p o 1 a 1; q o -1 a -1;RHS; a -3",
            -3.0,
        ),
        // Bounds that stand for infinity.
        (
            "ROWS; N o; G a; G b;COLUMNS; x o 1 a 1; x b 2; y o 1 a 2; y b 1;RHS; a 3 b 3;\
          BOUNDS; UP x 1e15; UP y 1e30",
            2.0,
        ),
    ] {
        for solution in solve_each_way(text) {
            assert_eq!(solution.status, Status::Optimal, "{text} {solution:?}");
            assert_near(
                &[solution.objective, solution.constraint_violation],
                &[objective, 0.0],
            );
        }
    }
}

/// Checks a certificate or a ray by its definition.
fn assert_evidence(model: &mut Model, solution: &Solution) {
    let (n, m) = (solution.x.len(), solution.y.len());
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n + m], vec![f64::INFINITY; n + m]);
    model.variable_bounds(&mut lower[..n], &mut upper[..n]);
    model.constraint_bounds(&mut lower[n..], &mut upper[n..]);
    let ahead = |k: usize, sign: f64| if sign > 0.0 { upper[k] } else { lower[k] };
    let pattern = model.jacobian_pattern();
    let (mut matrix, mut costs) = (vec![0.0; pattern.len()], vec![0.0; n]);
    model.jacobian(&solution.x, &mut matrix);
    model.gradient(&solution.x, &mut costs);
    // Each sum with the size of its terms.
    let mut sums = vec![(0.0, 0.0); n + m];
    let mut add = |k: usize, term: f64| sums[k] = (sums[k].0 + term, sums[k].1 + term.abs());
    let counts = |&(_, (sum, terms)): &(usize, (f64, f64))| sum.abs() > 1e-8 * terms;
    if solution.status == Status::Infeasible {
        let weights = solution.certificate.as_ref().unwrap();
        (pattern.iter().zip(&matrix)).for_each(|(&(row, column), a)| add(column, a * weights[row]));
        (0..m).for_each(|row| add(n + row, -weights[row]));
        let least = |(k, (slope, _)): (usize, (f64, f64))| slope * ahead(k, -slope);
        let margin: f64 = sums.into_iter().enumerate().filter(counts).map(least).sum();
        assert!(margin > 0.0, "{margin}");
    } else {
        let ray = solution.ray.as_ref().unwrap();
        (pattern.iter().zip(&matrix)).for_each(|(&(row, column), a)| add(n + row, a * ray[column]));
        (0..n).for_each(|column| add(column, ray[column]));
        let mut moves = sums.into_iter().enumerate().filter(counts);
        assert!(moves.all(|(k, (rate, _))| ahead(k, rate).is_infinite()));
        let slope: f64 = costs.iter().zip(ray).map(|(cost, step)| cost * step).sum();
        assert!(slope != 0.0 && (slope > 0.0) == model.is_maximization());
        assert!(solution.constraint_violation <= 1e-4);
    }
}

/// A transport problem whose rows, columns and objective have random units. Three depots of 10
/// serve four shops. `resale` lets the first shop buy elsewhere and sell on at a profit.
fn transport(random: &mut fastrand::Rng, demand: f64, resale: bool) -> (String, f64) {
    let mut unit = |most: i32| 10_f64.powi(random.i32(-most..=most));
    let (money, rows) = (unit(9), [0; 7].map(|_| unit(9)));
    let mut text = "ROWS; N o; L r0; L r1; L r2; G r3; G r4; G r5; G r6;COLUMNS".to_owned();
    let mut column = |name: String, cost: f64, entries: &[(usize, f64)]| {
        let size = unit(6);
        text += &format!("; {name} o {:e}", cost * money * size);
        for &(row, value) in entries {
            text += &format!("; {name} r{row} {:e}", value * rows[row] * size);
        }
    };
    for (depot, shop) in (0..3).flat_map(|depot| (3..7).map(move |shop| (depot, shop))) {
        column(
            format!("x{depot}{shop}"),
            (depot + shop) as f64,
            &[(depot, 1.0), (shop, 1.0)],
        );
    }
    if resale {
        column("buy".to_owned(), 20.0, &[(3, 1.0)]);
        column("sell".to_owned(), -20.01, &[(3, -1.0)]);
    }
    text += ";RHS";
    for (row, unit) in rows.iter().enumerate() {
        text += &format!(
            "; r{row} {:e}",
            unit * if row < 3 { 10.0 } else { demand / 4.0 }
        );
    }
    (text, money)
}

#[test]
fn verdicts_and_their_evidence_hold_in_any_units() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        for (demand, resale, status) in [
            (24.0, false, Status::Optimal),
            (30.003, false, Status::Infeasible),
            (24.0, true, Status::Unbounded),
        ] {
            let (text, money) = transport(&mut random, demand, resale);
            let mut model = program(&text);
            let solution = solve(&mut model, &Options::default()).unwrap();
            if status == Status::Optimal {
                // The shops cost 6 (3 + 4 + 5 + 6), and the depots 10 · 0 + 10 · 1 + 4 · 2.
                assert!(
                    solution.is_solved() && (solution.objective / money / 126.0 - 1.0).abs() < 1e-6,
                    "{text} {solution:?}"
                );
            } else {
                assert_eq!(solution.status, status, "{text}");
                assert_evidence(&mut model, &solution);
            }
        }
    }
}

#[test]
fn infeasible_programs_are_told_from_unbounded_ones() {
    let crossed = "ROWS; N o; G a; L b;COLUMNS; x a 1 b 1; y a 1 b 1";
    for (text, status) in [
        (format!("{crossed};RHS; a 2 b 1"), Status::Infeasible),
        (format!("{crossed};RHS; a 1.0001 b 1"), Status::Infeasible),
        // A ray exists, but no point to start it from.
        (
            format!("{crossed}; w o -1;RHS; a 2 b 1"),
            Status::Infeasible,
        ),
        (format!("{crossed}; w o -1;RHS; a 1 b 2"), Status::Unbounded),
        (
            "ROWS; N o; E a; E b;COLUMNS; x a 1 b 2; y a 1 b 2;RHS; a 1 b 3;BOUNDS; FR x; FR y"
                .to_owned(),
            Status::Infeasible,
        ),
        (
            "ROWS; N o; L a;COLUMNS; x o -1 a 1; y o 0.999 a -1;RHS; a 1".to_owned(),
            Status::Unbounded,
        ),
        (
            "ROWS; N o; E a;COLUMNS; x o 1 a 1; y a 1;BOUNDS; FR x; FR y".to_owned(),
            Status::Unbounded,
        ),
    ] {
        for solution in solve_each_way(&text) {
            assert_eq!(solution.status, status, "{text}");
            assert_eq!(
                solution.constraint_violation < 1e-6,
                status == Status::Unbounded
            );
            assert_evidence(&mut program(&text), &solution);
        }
    }
}

#[test]
fn tiny_costs_and_distant_solutions_are_not_mistaken() {
    for (text, objective) in [
        (
            "ROWS; N o; L a; L b;COLUMNS; x o -5e-10 a 2; x b 1; y o -4e-10 a 1; y b 2;RHS; a 8 b 7",
            -23e-10,
        ),
        // x − y ≤ 1 and y ≤ 0.999999 x meet at x = 1e6.
        (
            "ROWS; N o; L a; L b;COLUMNS; x o -1 a 1; x b -0.999999; y a -1 b 1;RHS; a 1",
            -1e6,
        ),
    ] {
        for settings in ["", "presolve=none"] {
            let solution = solve(&mut program(text), &options(Method::LpArc, settings)).unwrap();
            assert!(solution.is_solved(), "{solution:?}");
            assert!(
                (solution.objective / objective - 1.0).abs() < 1e-6,
                "{solution:?}"
            );
        }
    }
}

#[test]
fn auto_chooses_by_the_hessian_and_the_lp_methods_refuse_a_quadratic() {
    let quadratic = "ROWS; N o;COLUMNS; x o -2;QUADOBJ; x x 1";
    let method = |text| {
        solve(&mut program(text), &Options::default())
            .unwrap()
            .method
    };
    assert_eq!(
        (method(PRODUCTION), method(quadratic)),
        (Method::LpArc, Method::Qp)
    );
    let refused = solve(&mut program(quadratic), &options(Method::LpArc, ""));
    assert!(matches!(refused, Err(Error::Unsupported(_))));
}

#[test]
fn a_limit_or_the_observer_ends_the_run() {
    let mut options = options(Method::LpArc, "presolve=none");
    let mut stop = |iteration: &Iteration<'_>| match iteration.number {
        2 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let stopped = solve_observed(&mut program(PRODUCTION), &options, &mut stop).unwrap();
    assert_eq!(
        (stopped.status, stopped.iterations),
        (Status::Interrupted, 2)
    );
    options.max_iterations = 1;
    let limited = solve(&mut program(PRODUCTION), &options).unwrap();
    assert_eq!(
        (limited.status, limited.iterations),
        (Status::IterationLimit, 1)
    );
}

/// These take seconds each. `benches/highs.py` solves them too.
const SLOW: [&str; 3] = ["dfl001", "qap12", "qap15"];

#[test]
fn netlib_is_solved_in_no_more_iterations_than_highs_takes() {
    let Some(folder) = common::test_data() else {
        return;
    };
    let (mut ours, mut theirs) = (0, 0);
    for row in common::read_table(&folder.join("reference/lp.csv")) {
        let name = &*row["problem"];
        if SLOW.contains(&name) {
            continue;
        }
        let path = folder.join(format!("problems/lp/{name}.mps.gz"));
        let mut model = load(path, &LoadOptions::default()).unwrap();
        let solution = solve(&mut model, &Options::default()).unwrap();
        let sizes = [solution.x.len(), solution.y.len()].map(|size| size.to_string());
        assert_eq!(sizes, [&*row["n"], &*row["m"]], "{name}");
        let expected: f64 = row["objective"].parse().unwrap();
        assert!(solution.is_solved(), "{name}: {}", solution.status);
        assert!(
            (solution.objective / expected - 1.0).abs() <= 1e-6,
            "{name}"
        );
        ours += solution.iterations;
        theirs += row["highs_ipm_iterations"].parse::<usize>().unwrap();
    }
    assert!(ours > 0 && ours <= theirs, "{ours} against {theirs}");
}

#[test]
fn the_papers_settings_give_its_iteration_totals_on_the_smaller_problems() {
    let Some(folder) = common::test_data() else {
        return;
    };
    let table = common::read_table(&common::repository("problems/published/arc-search-lp.csv"));
    for (method, column) in [(Method::LpArc, "arc"), (Method::LpMehrotra, "mehrotra")] {
        let (mut ours, mut published) = (0.0, 0.0);
        for row in table
            .iter()
            .filter(|row| row["rows"].parse::<usize>().unwrap() <= 800)
        {
            let path = folder.join(format!("problems/lp/{}.mps.gz", row["problem"]));
            let mut model = load(path, &LoadOptions::default()).unwrap();
            let solution = solve(&mut model, &options(method, PAPER)).unwrap();
            let figure = |name: &str| row[&format!("{column}_{name}")].parse::<f64>().unwrap();
            assert!(
                (solution.objective / figure("objective") - 1.0).abs() <= 1e-4,
                "{row:?}"
            );
            ours += solution.iterations as f64;
            published += figure("iterations");
        }
        assert!(
            (ours / published - 1.0).abs() <= 0.05,
            "{ours} against {published}"
        );
    }
}
