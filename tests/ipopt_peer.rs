//! `--method ipopt`, on the library in `$IPOPT_LIBRARY`.
#![cfg(feature = "cli")]

mod common;
mod program;

use program::{User, assert_near};

fn user() -> Option<User> {
    let is_there = std::env::var_os("IPOPT_LIBRARY").is_some();
    if !is_there {
        common::skip("set IPOPT_LIBRARY to Ipopt's shared library");
    }
    is_there.then(User::new)
}

#[test]
fn it_solves_with_our_signs_and_its_own_defaults() {
    let Some(user) = user() else { return };
    user.write("ipopt.opt", "max_iter 1\n");
    let result = user.json("HS71 --method ipopt --json");
    assert_near(&result["objective"], 17.014_017_3, 1e-6);
    // We compute this from its multipliers, of which one of each kind is active.
    assert_near(&result["dual_infeasibility"], 0.0, 1e-7);
    assert!(result["z"][0].as_f64().unwrap() > 1.0);
}

#[test]
fn options_of_each_type_and_limits_pass_through() {
    let Some(user) = user() else { return };
    let output = user
        .command(
            "HS71 -m ipopt --json --set bound_push=1 --set hessian_approximation=limited-memory",
        )
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    assert!(String::from_utf8_lossy(&output.stdout).contains("\"hessian_evaluations\":0"));
    assert!(
        user.ends(1, "HS71 -m ipopt --json --set max_iter=2")
            .contains("\"iterations\":2")
    );
    assert!(
        user.ends(1, "HS71 -m ipopt --json --time-limit 0")
            .contains("time_limit")
    );
    assert_eq!(
        user.json("HS71 -m ipopt --json --set print_level=5")["status"],
        "optimal"
    );
    user.is_refused("HS71 -m ipopt --set colour=red", "no option colour");
    user.is_refused(
        "batch HS71 -m ipopt --set max_iter=many --out a.csv",
        "no option max_iter",
    );
}

#[test]
fn it_evaluates_a_constant_hessian_once() {
    let Some(user) = user() else { return };
    user.write(
        "bowl.qps",
        "NAME\nROWS\n N o\n G r\nCOLUMNS\n x o -2 r 1\nRHS\n b r 3\nQUADOBJ\n x x 1\nENDATA\n",
    );
    let result = user.json("bowl.qps --method ipopt --json");
    assert_near(&result["objective"], -1.5, 1e-6);
    assert!(result["iterations"].as_u64() > Some(2));
    assert_eq!(result["hessian_evaluations"], 1);
}

#[test]
fn it_takes_the_multipliers_of_a_warm_start() {
    let Some(_) = user() else { return };
    let mut loading = arcnlp::LoadOptions::default();
    loading.backend = arcnlp::Backend::Native;
    let mut model = arcnlp::load("HS71", &loading).unwrap();
    let mut options = arcnlp::Options::default();
    options.method = arcnlp::Method::Ipopt;
    let cold = arcnlp::solve(&mut model, &options).unwrap();
    options.warm_start(&cold).max_iterations = 0;
    let start = arcnlp::solve(&mut model, &options).unwrap();
    let (given, taken) = ([cold.y, cold.z].concat(), [start.y, start.z].concat());
    for (given, taken) in given.iter().zip(&taken) {
        // Ipopt keeps each bound's multiplier at least 1e-3.
        assert!((given - taken).abs() <= 2e-3, "{given} {taken}");
    }
}

#[test]
fn a_batch_agrees_with_the_reference_run() {
    let (Some(user), Some(data)) = (user(), common::test_data()) else {
        return;
    };
    let mut reference = common::read_table(&data.join("reference/cutest-ipopt.csv"));
    reference.retain(|row| {
        row["seconds"]
            .parse()
            .is_ok_and(|seconds: f64| seconds < 0.02)
    });
    let reference: Vec<_> = reference.iter().step_by(12).collect();
    let names: Vec<_> = reference
        .iter()
        .map(|row| row["problem"].as_str())
        .collect();
    let user = user.with("MASTSIF", data.join("problems/cutest"));
    user.run(&format!(
        "batch {} --method ipopt --out ours.csv",
        names.join(" ")
    ));
    let mut ours = user.table("ours.csv");
    ours.retain(|row| !row["message"].contains("external Fortran"));
    let (mut solved, mut equal) = (0, 0);
    for row in &ours {
        let theirs = reference
            .iter()
            .find(|theirs| theirs["problem"] == row["problem"])
            .unwrap();
        assert_eq!(row["solved"], theirs["solved"], "{row:?}");
        solved += usize::from(row["solved"] == "1");
        equal += usize::from(row["solved"] == "1" && row["iterations"] == theirs["iterations"]);
    }
    assert!(
        solved >= 20 && 5 * equal >= 4 * solved,
        "{equal} of {solved}"
    );
}
