//! `solve`, `info`, `eval`, `check` and the look-up of problems, as a user meets them.
#![cfg(feature = "cli")]

mod common;
mod program;

use std::io::Write;

use program::{User, assert_near, errors, small_problem, utf16};
use serde_json::{Value, json};

#[test]
fn a_bare_name_solves_with_an_aligned_log() {
    let output = User::new().run("hs100");
    assert!(
        output.contains("optimal") && output.contains("680.63005"),
        "{output}"
    );
    let log: Vec<_> = output.split("\n\n").nth(1).unwrap().lines().collect();
    let steps = log
        .iter()
        .filter(|line| line.trim_start().starts_with(char::is_numeric));
    assert!(steps.clone().count() > 5);
    assert!(
        steps
            .into_iter()
            .all(|line| line.rfind(' ') == log[0].rfind(' ')),
        "{output}"
    );
}

#[test]
fn each_paper_driver_solves_hs100_at_its_defaults() {
    for method in ["paper-arc", "paper-arc-simple", "paper-line"] {
        let result = User::new().json(&format!("HS100 --method {method} --json"));
        assert_near(&result["objective"], 680.630_057_3, 1e-5);
    }
}

#[test]
fn json_has_the_promised_fields_and_the_exit_code_tells_the_ending() {
    let user = User::new();
    let result = user.json("solve HS71 --json --threads 2");
    let fields = "problem n m method backend status message objective iterations factorizations \
        objective_evaluations gradient_evaluations hessian_evaluations constraint_violation \
        dual_infeasibility complementarity load_seconds seconds x y z";
    for field in fields.split(' ') {
        assert!(result.get(field).is_some(), "{field}");
    }
    assert_near(&result["objective"], 17.014_017_3, 1e-6);
    assert!(
        user.ends(1, "HS71 --max-iter 1 --json")
            .contains("iteration_limit")
    );
    assert!(
        user.ends(1, "HS71 --time-limit 0 --quiet")
            .contains("time_limit")
    );
}

#[test]
fn a_name_is_a_path_then_in_the_collection_then_built_in() {
    let user = User::new().with("MASTSIF", "collection");
    assert_eq!(user.json("info HS71 --json")["n"], 4);
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(small_problem("PAIR").as_bytes()).unwrap();
    user.write("collection/hs71.Sif.GZ", zipped.finish().unwrap());
    assert_eq!(user.json("info HS71 --json")["n"], 2);
    user.write("HS71.SIF", small_problem("BOWL"));
    let info = user.json("info HS71 --json");
    assert_eq!(
        (&info["n"], &info["classification"]),
        (&json!(1), &json!("OUR2-AN-1-0"))
    );
    assert_eq!(info["parameters"][1]["listed"], json!(["1.0", "2.0"]));
}

#[test]
fn bad_input_gets_one_message() {
    let user = User::new();
    user.write("notes.txt", "text");
    user.write("CUT.SIF", &small_problem("PAIR")[..400]);
    user.write("short.json", r#"{"x": [1]}"#);
    for (arguments, expected) in [
        ("HS1000", "near names: HS100"),
        ("HS1000", "set MASTSIF"),
        ("folder/HS100.SIF", "no such file"),
        ("notes.txt", "no known format"),
        ("CUT.SIF", "CUT.SIF"),
        ("HS100 -p N=3", "no parameter N"),
        ("HS100 --method newton", "paper-arc"),
        (
            "HS100 --method paper-arc --set colour=red",
            "unknown setting colour",
        ),
        ("HS100 --tol -1", "must be positive"),
        ("HS100 --time-limit nan", "seconds"),
        ("eval HS100 --at short.json", "x has 1 entries"),
    ] {
        user.is_refused(arguments, expected);
    }
    user.with("IPOPT_LIBRARY", "nowhere")
        .is_refused("HS100 --method ipopt", "IPOPT_LIBRARY=nowhere");
}

#[test]
fn eval_gives_the_derivatives_at_a_point() {
    let user = User::new();
    user.write("PAIR.SIF", small_problem("PAIR"));
    user.write("at.json", utf16(r#"{"x": [2, 7], "y": [3, 1]}"#));
    let values = user.json("eval PAIR --at at.json");
    assert_eq!(values["x0"], json!([3.0, 5.0]));
    assert_eq!(values["cu"], json!([null, 0.0]));
    assert_eq!(values["constraints"], json!([10.0, -5.0]));
    assert_eq!(values["gradient"], json!([4.0, 14.0]));
    let dense = |matrix: &Value| {
        let mut dense = [[0.0; 2]; 2];
        for (k, value) in matrix["values"].as_array().unwrap().iter().enumerate() {
            let [row, column] =
                ["rows", "columns"].map(|key| matrix[key][k].as_u64().unwrap() as usize);
            dense[row][column] += value.as_f64().unwrap();
        }
        dense
    };
    assert_eq!(dense(&values["jacobian"]), [[7.0, 2.0], [1.0, -1.0]]);
    assert_eq!(dense(&values["hessian"]), [[2.0, 0.0], [3.0, 2.0]]);
}

#[test]
fn check_names_a_wrong_derivative() {
    let user = User::new();
    user.run("check HS100");
    user.write(
        "BOWL.SIF",
        small_problem("BOWL").replace("12.0 *", "12.01 *"),
    );
    let report = user.ends(1, "check BOWL");
    assert!(
        report.contains("gradient  agrees") && report.contains("Hessian   1 wrong"),
        "{report}"
    );
    user.write(
        "PAIR.SIF",
        small_problem("PAIR").replace(" G  B                   A", " G  B                   B"),
    );
    assert!(
        user.ends(1, "check PAIR")
            .contains("constraint PRODUCT, variable Y")
    );
}

#[test]
fn the_helpers_describe_the_program() {
    let user = User::new();
    assert!(user.run("methods").contains("first_trial=right-angle"));
    assert!(user.run("doctor").contains("HS100"));
    assert!(user.run("completions bash").contains("--time-limit"));
    assert!(user.run("batch --help").contains("Examples:"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_or_a_full_disk_is_no_panic() {
    let user = User::new();
    for arguments in ["HS100", "eval HS100", "methods", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = user.command(arguments).stdout(writer).output().unwrap();
        assert_eq!(
            (closed.status.code(), errors(&closed)),
            (Some(141), String::new())
        );
        let full = std::fs::File::options()
            .write(true)
            .open("/dev/full")
            .unwrap();
        let full = user.command(arguments).stdout(full).output().unwrap();
        assert!(
            full.status.code() == Some(2) && errors(&full).starts_with("error: standard output")
        );
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_the_current_point() {
    use std::io::{BufRead, BufReader};
    let user = User::new();
    // These steps shrink a residual by half a percent each, and the log soon fills the pipe.
    let arguments =
        "HS71 --method paper-line --set sigma=0.995 --set first_trial=full --tol 1e-300";
    let mut solve = user
        .command(arguments)
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(solve.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(lines.any(|line| line.ends_with("start")));
    let signal = format!("kill -INT {} && sleep 0.2", solve.id());
    assert!(
        user.program("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    let rest: Vec<_> = lines.collect();
    assert_eq!(solve.wait().unwrap().code(), Some(1));
    assert!(
        rest.iter().any(|line| line.ends_with(" interrupted")),
        "{:?}",
        &rest[rest.len() - 14..]
    );
    assert!(rest.last().unwrap().starts_with("x "));
}
