//! Ipopt's options and flags, under our own name and under the name `ipopt`.

use std::process::Output;

use crate::file::{HS71, bounded};
use crate::program::{User, errors};

/// Minimise x with the bounds on the last line but two.
const SLOPE: &str = "g3 1 1 0\n 1 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n \
    0 0 0 0 0\nO0 0\nn0\nb\nBOUNDS\nG0 1\n0 1\n";

fn user() -> User {
    let user = User::new();
    user.write("m.nl", HS71);
    // A link gives the name too. To run a fresh copy would race with other threads' forks.
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_arcnlp"), user.path("ipopt")).unwrap();
    user
}

fn call(user: &User, arguments: &str) -> Output {
    let mut command = user.program(user.path("ipopt"));
    command.args(arguments.split_whitespace()).output().unwrap()
}

fn ipopt(user: &User, arguments: &str) -> String {
    let output = call(user, arguments);
    assert!(output.status.success(), "{}", errors(&output));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn one_command_installs_the_stand_in_and_replaces_nothing_unasked() {
    let user = User::new();
    user.run("stand-in new/bin");
    let output = user.program(user.path("new/bin/ipopt")).arg("-v").output();
    let version = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(version.starts_with("Ipopt 3.14.19 (arcnlp "), "{version}");
    user.is_refused("stand-in new/bin", "--force");
    user.run("stand-in new/bin --force");
}

#[test]
fn the_log_has_a_line_for_each_iterate_and_goes_to_the_output_file_too() {
    let user = user();
    let log = ipopt(&user, "m output_file=log.txt");
    assert_eq!(log, user.read("log.txt"));
    assert!(log.starts_with("This is arcnlp") && log.ends_with("EXIT: Optimal Solution Found.\n"));
    let is_iterate = |line: &&str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let rows: Vec<_> = log.lines().filter(is_iterate).collect();
    assert!(rows.iter().all(|row| row.split_whitespace().count() == 10));
    assert!(log.contains(&format!("Number of Iterations....: {}\n", rows.len() - 1)));
    assert_eq!(
        ipopt(&user, "m output_file=log.txt file_append=yes print_level=0"),
        ""
    );
    assert_eq!(user.read("log.txt").matches("EXIT").count(), 2);
}

#[test]
fn flags_and_wantsol_decide_whether_and_where_a_solution_is_written() {
    let user = user();
    assert!(ipopt(&user, "m.nl wantsol=6").contains("_scon[2]         -1.61468"));
    assert!(!user.path("m.sol").exists());
    ipopt(&user, "-oother.sol m.nl");
    assert!(!user.path("m.sol").exists());
    user.run("-o own.sol m.nl");
    assert!(user.read("own.sol").starts_with("arcnlp"));
    for arguments in ["-s m", "m -AMPL", "m wantsol=1"] {
        ipopt(&user, arguments);
        assert_eq!(user.read("m.sol"), user.read("other.sol"));
        std::fs::remove_file(user.path("m.sol")).unwrap();
    }
    assert_eq!(ipopt(&user, "-="), user.run("-="));
    assert!(errors(&call(&user, "-x m")).contains("unknown flag -x"));
}

#[test]
fn a_file_that_asks_for_no_suffixes_gets_an_answer_that_ends_in_x() {
    let user = user();
    let text = SLOPE.replace(" 0 0 0 1\n", " 0 0 0 0\n");
    user.write("m.nl", text.replace("BOUNDS", "2 3"));
    ipopt(&user, "-oa.sol m.nl");
    user.run("-ob.sol m.nl");
    for file in ["a.sol", "b.sol"] {
        let last: f64 = user.read(file).lines().last().unwrap().parse().unwrap();
        assert!((last - 3.0).abs() < 1e-6);
    }
    user.run("m -AMPL");
    assert!(user.read("m.sol").contains("objno 0 0\n"));
}

#[test]
fn the_option_file_has_the_last_word_only_under_ipopts_name() {
    let user = user().with("ipopt_options", "max_iter=3");
    let iterations = |expected: usize| {
        let text = user.read("m.sol");
        assert!(
            text.contains(&format!("after {expected} iterations")),
            "{text}"
        );
    };
    ipopt(&user, "m -AMPL");
    iterations(3);
    user.write("ipopt.opt", "# few\r\nmax_iter 1\r\n");
    user.write("other.opt", "max_iter 0");
    for (arguments, expected) in [
        ("max_iter=2", 1),
        ("option_file_name=other.opt", 0),
        ("option_file_name=''", 3),
    ] {
        ipopt(&user, &format!("m -AMPL {arguments}"));
        iterations(expected);
    }
    user.run("m -AMPL max_iter=2");
    iterations(2);
    user.write("ipopt.opt", "\nmax_iter many");
    user.is_refused("m -AMPL", "ipopt.opt:2: max_iter=many");
}

#[test]
fn a_misspelt_name_stops_only_the_stand_in() {
    let user = user();
    let output = call(&user, "m -AMPL linear_solvre=ma57");
    assert_eq!(output.status.code(), Some(2));
    assert!(errors(&output).contains("did you mean linear_solver?"));
    user.run("m -AMPL linear_solvre=ma57");
    assert!(user.read("m.sol").contains("did you mean linear_solver?"));
}

#[test]
fn a_bound_of_1e19_is_none_only_under_ipopts_name() {
    let user = user();
    user.write("m.nl", SLOPE.replace("BOUNDS", "2 -1e19"));
    assert!(ipopt(&user, "m").contains("might be unbounded"));
    user.run("m -AMPL");
    assert!(
        user.read("m.sol")
            .contains("optimal; objective -1.0000000000e+19")
    );
}

#[test]
fn integers_are_relaxed_only_under_ipopts_name() {
    let user = user();
    let text = SLOPE.replace(" 0 0 0 0 0\n 0 1", " 0 1 0 0 0\n 0 1");
    user.write("m.nl", text.replace("BOUNDS", "2 0.5"));
    assert!(errors(&call(&user, "m -AMPL")).contains("taken as continuous"));
    assert!(user.read("m.sol").contains("objective 0.5000000"));
    user.is_refused("m -AMPL", "integer variables");
}

#[test]
fn a_negative_factor_maximises() {
    let user = user();
    user.write("m.nl", SLOPE.replace("BOUNDS", "0 -1 3"));
    ipopt(&user, "m -AMPL obj_scaling_factor=-2");
    let text = user.read("m.sol");
    let after = |mark: &str| -> f64 {
        let line = text.split_once(mark).unwrap().1.lines().next();
        line.unwrap().parse().unwrap()
    };
    // The optimum rises with the upper bound at a rate of 1.
    assert!((after("\n0\n0\n1\n1\n") - 3.0).abs() < 1e-6, "{text}");
    assert!((after("ipopt_zU_out\n0 ") - 1.0).abs() < 1e-6, "{text}");
}

#[test]
fn options_reach_the_derivatives() {
    let user = user();
    let log = ipopt(
        &user,
        "m derivative_test=second-order hessian_approximation=limited-memory",
    );
    assert!(log.contains("No errors detected") && log.contains("Optimal Solution Found"));
    assert!(
        log.contains("Hessian evaluations             = 0\n"),
        "{log}"
    );
}

#[test]
fn one_argument_may_hold_a_name_with_its_value_or_several_options() {
    let user = user();
    for (arguments, log) in [
        (&["max_iter 2", "output_file a.log"][..], "a.log"),
        (&["max_iter=2 output_file=b.log"], "b.log"),
        (&["output_file 'c d.log' maxit 2"], "c d.log"),
        (&["output_file=e f g.log", "max_iter=2"], "e f g.log"),
        (&["output_file", "h i.log", "max_iter", "2"], "h i.log"),
    ] {
        let mut command = user.program(user.path("ipopt"));
        let output = command.arg("m").args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", errors(&output));
        assert!(user.read(log).contains("Number of Iterations....: 2\n"));
    }
}

#[test]
fn each_limit_of_time_has_the_code_and_the_words_of_ipopt() {
    let user = user();
    for (option, words, code) in [("cpu", "CPU", 401), ("wall", "Wallclock", 402)] {
        let log = ipopt(&user, &format!("m -AMPL max_{option}_time=1e-9"));
        assert!(log.contains(&format!("EXIT: Maximum {words} Time Exceeded.")));
        assert!(user.read("m.sol").contains(&format!("objno 0 {code}\n")));
    }
}

#[test]
fn a_model_that_presolve_settles_takes_one_iteration() {
    let user = user();
    user.write("m.nl", SLOPE.replace("BOUNDS", "2 3"));
    let log = ipopt(&user, "m -AMPL");
    assert!(log.contains("\n   1  3.0") && log.contains("Number of Iterations....: 1\n"));
}

#[test]
fn halting_names_the_first_function_that_fails() {
    let user = user();
    // From 2, Newton's first step on 30 x − 3 log x goes to −36, and on log x = 0 from 9 to −10.8.
    for (rows, objective, start, name) in [
        (vec![], "o0 o2 n30 v0 o2 n-3 o43 v0", 2, "the objective"),
        (vec![("o43 v0", "4 0")], "o77 o0 v0 n20", 9, "constraint"),
    ] {
        let model = bounded(&rows, &["3"], objective);
        user.write("m.nl", format!("{model}x1\n0 {start}\n"));
        ipopt(&user, "m -AMPL halt_on_ampl_error=yes");
        let answer = user.read("m.sol");
        assert!(
            answer.contains(&format!("cannot evaluate {name}")),
            "{answer}"
        );
        assert!(answer.contains("objno 0 550\n"));
        ipopt(&user, "m -AMPL halt_on_ampl_error=no");
        assert!(!user.read("m.sol").contains("cannot evaluate"));
    }
    assert!(ipopt(&user, "-=").contains("halt_on_ampl_error"));
}

#[test]
fn an_option_that_may_change_the_answer_is_warned_about() {
    let log = ipopt(&user(), "m s_max=1 start_with_resto=yes max_soc=0");
    assert!(log.contains("warning: s_max=") && log.contains("warning: start_with_resto="));
    assert!(!log.contains("max_soc"));
}

#[test]
fn column_lengths_may_stand_in_place_of_their_sums() {
    let user = user();
    assert!(HS71.contains("\nk3\n2\n4\n6\n"));
    user.write("m.nl", HS71.replace("\nk3\n2\n4\n6\n", "\nK3\n2\n2\n2\n"));
    assert!(ipopt(&user, "m").contains("Optimal Solution Found"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_under_the_log_costs_a_warning_and_not_the_answer() {
    let user = user();
    assert!(ipopt(&user, "m output_file=/dev/full").contains("output_file is incomplete"));
    for program in [user.path("ipopt"), env!("CARGO_BIN_EXE_arcnlp").into()] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let mut command = user.program(program);
        let output = command.args(["m", "-AMPL"]).stdout(full).output().unwrap();
        assert!(output.status.success() && errors(&output).contains("the log is lost"));
        assert!(user.read("m.sol").contains("objno 0 0\n"));
        std::fs::remove_file(user.path("m.sol")).unwrap();
    }
}
