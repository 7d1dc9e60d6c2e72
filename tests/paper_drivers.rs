//! The three drivers of Yamashita, Iida and Yang against their published table.

mod common;

use arcnlp::{Backend, LoadOptions, Method, Options, Solution, Status, load, solve};

const DRIVERS: [(Method, &str); 3] = [
    (Method::PaperArc, "arc"),
    (Method::PaperArcSimple, "simplified"),
    (Method::PaperLine, "line"),
];

/// Short runs, which rounding does not disturb.
const STABLE_ROWS: &str = "BT1 BT4 BT12 MARATOS CUBENE SINVALNE HS7 HS8 HS40 HS79 POWELLBS CB2 \
    HS104 HUBFIT MAKELA2 MIFFLIN2 POLAK2 SYNTHES1 TWOBARS ZY2";

fn run(name: &str, method: Method, options: &mut Options) -> Solution {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    options.method = method;
    solve(&mut load(name, &loading).unwrap(), options).unwrap()
}

fn table_options() -> Options {
    let mut options = Options::default();
    options.tolerance = 1e-4;
    options.set("relaxation", 1e-4).set("centrality", false);
    options
}

#[test]
fn iterations_and_objectives_equal_the_published_ones() {
    let table = common::read_table(&common::repository("problems/published/arc-search-nlp.csv"));
    let mut differences = Vec::new();
    for name in STABLE_ROWS.split_whitespace() {
        let row = table.iter().find(|row| row["problem"] == name).unwrap();
        for (method, column) in DRIVERS {
            let iterations: usize = row[&format!("{column}_iterations")].parse().unwrap();
            let objective: f64 = row[&format!("{column}_objective")].parse().unwrap();
            let ours = run(name, method, &mut table_options());
            let agrees = (ours.objective - objective).abs() <= 1e-3 * objective.abs().max(1.0);
            if ours.status != Status::Optimal || ours.iterations != iterations || !agrees {
                let found = (ours.status, ours.iterations, ours.objective);
                differences.push(format!(
                    "{name} {method}: {found:?}, not {iterations} {objective}"
                ));
            }
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn each_driver_solves_hs100_under_each_setting() {
    let settings = [
        ("centrality", "true"),
        ("stopping", "merit"),
        ("first_trial", "full"),
        ("differences", "coordinate"),
    ];
    for (method, _) in DRIVERS {
        for (key, value) in settings {
            let solution = run("HS100", method, Options::default().set(key, value));
            assert!(solution.is_solved(), "{method} {key}={value}");
            // Hock and Schittkowski's optimum.
            assert!(
                (solution.objective - 680.630_057_3).abs() < 2e-4,
                "{method} {key}={value}"
            );
            assert!(solution.dual_infeasibility <= 1e-4 && solution.complementarity <= 1e-3);
        }
    }
}

#[test]
fn without_inequalities_a_full_step_beats_the_right_angle() {
    // The right angle overshoots each Newton step by 57%, which makes convergence linear.
    let overshooting = run("HS40", Method::PaperLine, &mut table_options());
    let full = run(
        "HS40",
        Method::PaperLine,
        table_options().set("first_trial", "full"),
    );
    assert!(full.is_solved() && 2 * full.iterations < overshooting.iterations);
}
