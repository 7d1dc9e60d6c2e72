//! `ipopt_sens`, `k_aug` and `dot_sens` without Pyomo, which `tests/clients` uses.

use std::process::Output;

use crate::assert_near;
use crate::file::bounded;
use crate::program::{User, errors};

const MARKS: &str = "S4 1 sens_state_1\n2 1\nS4 1 sens_state_value_1\n2 1.5\n\
    S5 1 sens_init_constr\n1 1\nS5 1 dcdp\n1 1\nS5 1 DeltaP\n1 -0.5\n";

/// min (x − p)² + (y − 2p)² with x + y = p and p = 1 has x = 0 and y = p, unless y meets its bound.
fn model(bound_of_y: &str) -> String {
    let rows = [("o1 o0 v0 v1 v2", "4 0"), ("v2", "4 1")];
    let objective = "o0 o5 o1 v0 v2 n2 o5 o1 v1 o2 n2 v2 n2";
    bounded(&rows, &["3", bound_of_y, "3"], objective).replacen("C0\n", &format!("{MARKS}C0\n"), 1)
}

fn user(text: &str) -> User {
    let user = User::new();
    user.write("m.nl", text);
    for name in ["ipopt_sens", "k_aug", "dot_sens"] {
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_arcnlp"), user.path(name)).unwrap();
    }
    user
}

fn call(user: &User, line: &str) -> Output {
    let mut words = line.split(' ');
    user.program(user.path(words.next().unwrap()))
        .args(words)
        .output()
        .unwrap()
}

/// Returns the warnings.
fn run(user: &User, line: &str) -> String {
    let output = call(user, line);
    assert!(output.status.success(), "{}", errors(&output));
    errors(&output)
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect()
}

fn suffix(user: &User, kind: u32, name: &str) -> Vec<f64> {
    let text = user.read("m.sol");
    let is_it =
        |part: &&str| part.starts_with(&kind.to_string()) && part.lines().nth(1) == Some(name);
    let part = text.split("suffix ").find(is_it).unwrap();
    part.lines().skip(2).map(|line| numbers(line)[1]).collect()
}

#[test]
fn each_says_that_it_is_arcnlp() {
    let user = user("");
    for name in ["ipopt_sens", "k_aug", "dot_sens"] {
        let version = String::from_utf8(call(&user, &format!("{name} -v")).stdout).unwrap();
        assert!(version.contains("(arcnlp "), "{version}");
    }
}

#[test]
fn the_installer_leaves_another_k_aug_in_place_unless_it_is_forced() {
    let user = User::new();
    user.write("k_aug", "the real one");
    assert_eq!(user.run("stand-in .").lines().count(), 1);
    assert_eq!(user.read("k_aug"), "the real one");
    user.run("stand-in . --force");
    let size = |name: &str| user.path(name).metadata().unwrap().len();
    assert_eq!(
        ["ipopt_sens", "k_aug", "dot_sens"].map(size),
        [size("ipopt"); 3]
    );
}

#[test]
fn ipopt_sens_has_the_signs_of_sipopt() {
    let user = user(&model("3"));
    user.write("ipopt.opt", "run_sens yes");
    assert_eq!(run(&user, "ipopt_sens m -AMPL"), "");
    assert_near(&suffix(&user, 4, "sens_sol_state_1"), &[0.0, 1.5, 1.5]);
    assert_near(&suffix(&user, 5, "sens_sol_state_1"), &[3.0, -6.0]);
}

#[test]
fn a_step_past_a_bound_is_flagged_or_followed() {
    let user = user(&model("1 1.25"));
    assert!(run(&user, "ipopt_sens m -AMPL run_sens=yes").contains("changes the active set"));
    assert_near(&suffix(&user, 4, "sens_sol_state_1"), &[0.0, 1.5, 1.5]);
    run(&user, "ipopt_sens m -AMPL run_sens=yes sens_boundcheck=yes");
    assert_near(&suffix(&user, 4, "sens_sol_state_1"), &[0.25, 1.25, 1.5]);
    assert_near(&suffix(&user, 4, "sens_sol_state_1_z_U"), &[1.0]);
}

#[test]
fn k_aug_solves_a_model_that_is_not_solved_and_dot_sens_reads_its_file() {
    let user = user(&model("3"));
    assert!(run(&user, "k_aug m -AMPL dsdp_mode=").contains("solved first"));
    assert_near(
        &numbers(&user.read("dsdp_in_.in")),
        &[0.0, -1.0, -1.0, -2.0, 4.0],
    );
    user.write("m.nl", model("3").replace("\nr\n", "\nx2\n1 1\n2 1\nr\n"));
    assert_eq!(run(&user, "k_aug m -AMPL dsdp_mode= print_kkt="), "");
    assert_near(
        &numbers(&user.read("GJH/gradient_f_print.txt")),
        &[-2.0, -2.0, 6.0],
    );
    assert!(user.read("GJH/A_print.txt").contains("3\t1\t-1e0\n"));
    run(&user, "dot_sens m -AMPL dsdp_mode=");
    let text = user.read("m.sol");
    let values = numbers(
        text.split("Options")
            .nth(1)
            .unwrap()
            .split("objno")
            .next()
            .unwrap(),
    );
    assert_near(&values[values.len() - 3..], &[0.0, 1.5, 1.5]);
}

#[test]
fn both_routes_give_an_estimate_where_a_derivative_is_missing() {
    let rows = [("o1 o0 v0 v1 v2", "4 0"), ("v2", "4 1")];
    // Any x + y = p is optimal, and the nearest to (½, ½) shares the change. With the cost
    // (y − 1)² + x² and x ≥ 0, that bound is weakly active, and a larger p is shared too.
    for (bound, objective, expected) in [
        ("3", "o5 v2 n2", [0.75, 0.75, 1.5]),
        ("2 0", "o0 o5 o1 v1 n1 n2 o5 v0 n2", [0.25, 1.25, 1.5]),
    ] {
        let text = bounded(&rows, &[bound, "3", "3"], objective);
        let start = format!(
            "\nx3\n0 {}\n1 {}\n2 1\nr\n",
            expected[0] - 0.25,
            expected[1] - 0.25
        );
        let user =
            user(&(text.replacen("C0\n", &format!("{MARKS}C0\n"), 1)).replace("\nr\n", &start));
        run(&user, "ipopt_sens m -AMPL run_sens=yes");
        assert_near(&suffix(&user, 4, "sens_sol_state_1"), &expected);
        assert!(run(&user, "k_aug m -AMPL dsdp_mode=").contains("are NaN"));
        run(&user, "dot_sens m -AMPL dsdp_mode=");
        assert_near(&numbers(&user.read("dot_out.out"))[..3], &[0.25, 0.25, 0.5]);
    }
}

#[test]
fn a_parameters_own_bounds_do_not_count_in_a_solve_either() {
    let user = user(&model("3").replace("b\n3\n3\n3\n", "b\n3\n3\n4 10\n"));
    assert!(user.read("m.nl").contains("4 10"));
    run(&user, "k_aug m -AMPL dsdp_mode=");
    assert_near(&numbers(&user.read("dsdp_in_.in"))[..3], &[0.0, -1.0, -1.0]);
}

#[test]
fn what_cannot_be_answered_is_refused() {
    let text = model("3");
    let conflict = text.replace("C0\no1\no0\nv0\nv1\nv2", "C0\no1\nv2\nn1");
    for (text, line, expected) in [
        (
            &text,
            "ipopt_sens m -AMPL compute_red_hessian=yes",
            "has only run_sens",
        ),
        (
            &text,
            "ipopt_sens m -AMPL run_sens=perhaps",
            "expected yes or no",
        ),
        (
            &text,
            "ipopt_sens m -AMPL run_sens=yes n_sens_steps=2",
            "no suffix sens_state_2",
        ),
        (&text, "k_aug m -AMPL", "no mode is given"),
        (
            &text,
            "k_aug m -AMPL compute_inv=",
            "compute_inv is not supported",
        ),
        (&text, "dot_sens m -AMPL print_kkt=", "has only dsdp_mode"),
        (&text, "dot_sens m -AMPL dsdp_mode=", "dsdp_in_.in"),
        (
            &text.replace("dcdp\n1 1", "dcdp\n1 2"),
            "k_aug m -AMPL dsdp_mode=",
            "the numbers 1 to 1",
        ),
        (
            &text.replace("\n4 1\n", "\n2 1\n"),
            "k_aug m -AMPL dsdp_mode=",
            "no equality",
        ),
        (&conflict, "k_aug m -AMPL dsdp_mode=", "are dependent"),
        (
            &conflict,
            "ipopt_sens m -AMPL run_sens=yes",
            "there is no estimate",
        ),
    ] {
        let user = user(text);
        let output = call(&user, line);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(
            errors(&output).contains(expected),
            "{line}: {}",
            errors(&output)
        );
        assert!(!user.path("m.sol").exists());
    }
    for (content, expected) in [("1 2 3", "3 numbers, not 5"), ("1\n2 x", "dsdp_in_.in:2")] {
        let user = user(&text);
        user.write("dsdp_in_.in", content);
        assert!(errors(&call(&user, "dot_sens m -AMPL dsdp_mode=")).contains(expected));
    }
}
