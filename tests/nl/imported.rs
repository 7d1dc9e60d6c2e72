//! Imported functions, from the library in functions.c.

use crate::common::repository;
use crate::file::text;
use crate::program::installation::c_build;
use crate::program::{User, assert_near};

fn user() -> User {
    let user = User::new();
    let mut command = c_build().get_compiler().to_command();
    command
        .arg("-shared")
        .arg(repository("tests/nl/functions.c"));
    command.arg("-lm").arg("-o").arg(user.path("functions.so"));
    assert!(command.status().unwrap().success());
    user
}

/// Two variables that start at (2, 3), and the library's two functions.
fn model(constraints: &[&str], objective: &str) -> String {
    let constraints: Vec<_> = constraints.iter().map(|&text| text.to_owned()).collect();
    let declarations = "0 0 0 0 0\nF0 0 3 cube_times\nF1 1 -1 entropy\nx2\n0 2\n1 3\n";
    let text = text(2, &[], &constraints, objective).replacen("\n0 0 0 1\n", "\n0 2 0 1\n", 1);
    let (header, body) = text.rsplit_once("0 0 0 0 0\n").unwrap();
    format!("{header}{declarations}{}", body.replace('~', " "))
}

#[test]
fn a_call_has_the_values_and_derivatives_of_its_formula() {
    let user = user();
    let called = ["f0~3 v0 n5 o2 v0 v1", "f1~2 h5:a~#~b f0~3 v1 v0 n1"];
    let written = [
        "o0 o2 n5 o5 v0 n3 o77 o2 v0 v1",
        "o2 n5 o43 o0 o2 o5 v1 n3 v0 n1",
    ];
    user.write("at.json", r#"{"x": [2, 3], "y": [0.5, -7]}"#);
    let [called, written] = [called, written].map(|rows| {
        user.write("m.nl", model(&rows, "f0~3 n1 n2 n3"));
        user.json("eval m.nl -p functions=functions.so --at at.json")
    });
    assert_eq!(called["objective"], 11.0);
    for row in 0..2 {
        let expected = written["constraints"][row].as_f64().unwrap();
        assert_near(&called["constraints"][row], expected, 1e-10);
    }
    for field in ["jacobian", "hessian"] {
        let (found, expected) = (dense(&called[field]), dense(&written[field]));
        let is_near = found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-10);
        assert!(
            is_near && expected != [0.0; 4],
            "{field}: {found:?} is not {expected:?}"
        );
    }
}

/// A matrix of order 2, whose entries may come in any order.
fn dense(matrix: &serde_json::Value) -> [f64; 4] {
    let mut entries = [0.0; 4];
    for (k, value) in matrix["values"].as_array().unwrap().iter().enumerate() {
        let index = |name: &str| matrix[name][k].as_u64().unwrap() as usize;
        entries[2 * index("rows") + index("columns")] += value.as_f64().unwrap();
    }
    entries
}

#[test]
fn a_step_to_where_a_function_fails_is_shortened() {
    // 30t − 3 log t is least at 0.1, and Newton's first step from 2 goes to −36.
    let user = user();
    let library = user.path("functions.so");
    let user = user.with("AMPLFUNC", library);
    user.write(
        "m.nl",
        model(&[], "o54 3 o2 n30 v0 o16 f1~2 h3:co2 v0 o77 v1"),
    );
    assert_near(&user.json("m.nl --json")["x"][0], 0.1, 1e-6);
}

#[test]
fn a_function_that_fails_for_good_is_quoted() {
    let user = user();
    user.write("m.nl", model(&["f1~2 h3:co2 o1 n-1 o77 v0"], "v1"));
    let summary = user.ends(1, "m.nl -p functions=functions.so");
    assert!(
        summary.contains("entropy(\"co2\", -") && summary.contains("is below absolute zero"),
        "{summary}"
    );
}

#[test]
fn the_list_of_libraries_may_name_a_folder_and_ones_that_are_missing() {
    let user = user();
    std::fs::create_dir(user.path("folder")).unwrap();
    std::fs::copy(user.path("functions.so"), user.path("folder/amplfunc.dll")).unwrap();
    user.write("m.nl", model(&[], "f0~3 n1 n2 n3"));
    let mut user = user;
    for list in ["folder", "absent.so\nfunctions.so", ".\nm.nl\nfolder"] {
        user = user.with("AMPLFUNC", list);
        assert_eq!(user.json("eval m.nl")["objective"], 11.0);
    }
}

#[test]
fn what_is_missing_or_misused_is_named() {
    let user = user().with("AMPLFUNC", "").with("ampl_funclibs", "");
    let with_library = "m.nl -p functions=functions.so";
    user.write("m.nl", model(&[], "v0"));
    user.is_refused(
        "m.nl",
        "m.nl:11: imported function \"cube_times\" needs its library",
    );
    user.is_refused(
        "m.nl -p functions=absent.so",
        "the library absent.so cannot be loaded",
    );
    user.write("m.nl", model(&[], "v0").replace("entropy", "enthalpy"));
    user.is_refused(with_library, "\"enthalpy\" is not in functions.so");
    user.write("m.nl", model(&[], "v0").replace("cube_times", "dice"));
    user.is_refused(with_library, "\"dice\" is random");
    for (objective, expected) in [
        ("f0~2 v0 v1", "takes 3 arguments, not 2"),
        ("f1~1 v0", "takes at least 2 arguments"),
        ("f0~3 h1:a v0 v1", "takes no strings"),
        ("o0 h1:a v0", "a string stands outside"),
    ] {
        user.write("m.nl", model(&[], objective));
        user.is_refused(with_library, expected);
    }
}
