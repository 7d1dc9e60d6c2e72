//! `arcnlp stub -AMPL`. tests/pyomo has a real caller.

use crate::file::HS71;
use crate::program::{User, errors};

fn user() -> User {
    let user = User::new();
    user.write("my.model.nl", HS71);
    user
}

#[test]
fn the_sol_file_holds_duals_point_and_code_for_either_spelling_of_the_stub() {
    for stub in ["my.model", "my.model.nl"] {
        let user = user();
        assert_eq!(user.run(&format!("{stub} -AMPL print_level=0")), "");
        let text = user.read("my.model.sol");
        let (_, rest) = text
            .split_once("\n\nOptions\n3\n1\n1\n0\n2\n2\n4\n4\n")
            .unwrap();
        let (values, suffixes) = rest.split_once("objno 0 0\n").unwrap();
        // Ipopt's duals, and Hock and Schittkowski's point.
        let expected = [0.5522937, -0.1614686, 1.0, 4.7429996, 3.8211500, 1.3794083];
        assert_eq!(values.lines().count(), expected.len());
        for (line, expected) in values.lines().zip(expected) {
            assert!((line.parse::<f64>().unwrap() - expected).abs() < 1e-6);
        }
        assert!(suffixes.starts_with("suffix 4 4 13 0 0\nipopt_zL_out\n0 1.08787"));
    }
}

#[test]
fn the_command_line_beats_the_environment() {
    let user = user().with("arcnlp_options", "MAX_ITER = 1 tol 1d-7 max_itre='a b'");
    let output = user.command("my.model -AMPL").output().unwrap();
    assert!(output.status.success() && errors(&output).contains("did you mean max_iter?"));
    assert!(user.read("my.model.sol").contains("objno 0 400\n"));
    user.run("my.model -AMPL max_iter=100 max_cpu_time=1e20 mu_strategy=monotone");
    assert!(user.read("my.model.sol").contains("objno 0 0\n"));
}

#[test]
fn bad_options_are_refused() {
    let user = user();
    for (option, expected) in [
        ("tol=small", "expected a number"),
        ("max_iter=-1", "expected a whole number"),
        ("tol max_iter=3", "tol needs a value"),
        ("objno=2", "the number of objectives is 1"),
        ("barrier=typo", "expected"),
    ] {
        user.is_refused(&format!("my.model -AMPL {option}"), expected);
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_no_part_of_a_sol_file() {
    let user = user();
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" my.model -AMPL";
    let program = env!("CARGO_BIN_EXE_arcnlp");
    let output = user
        .program("sh")
        .args(["-c", script, program])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(errors(&output).contains("my.model.sol"));
    assert_eq!(std::fs::read_dir(user.path("")).unwrap().count(), 1);
}

#[test]
fn the_version_answers_to_the_flag_of_modelling_tools() {
    let expected = format!("arcnlp {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(User::new().run("-v"), expected);
}

#[test]
fn auto_refuses_a_setting_that_none_of_its_methods_knows() {
    let user = user();
    user.is_refused(
        "batch my.model.nl --set typo=1 --out r.csv",
        "unknown setting typo",
    );
    assert!(!user.path("r.csv").exists());
    user.run("batch my.model.nl --set barrier=monotone --out r.csv");
    assert_eq!(user.table("r.csv")[0]["status"], "optimal");
}
