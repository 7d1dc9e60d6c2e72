//! What a failed run says stands in its way.

mod common;
#[path = "nl/file.rs"]
#[allow(dead_code)]
mod file;
mod program;

use program::User;

/// Two plants of 10 cannot meet a demand of 25. The other row and variable have no part in that.
const SHORTAGE: &str = "ROWS\n N cost\n G demand\n L west_line\n L storage\nCOLUMNS\n \
    east cost 1 demand 1\n west cost 2 demand 1\n west west_line 1\n spare cost 1 storage 1\n\
    RHS\n demand 25 west_line 10\n storage 3\nBOUNDS\n UP east 10\nENDATA\n";

fn hints(user: &User, arguments: &str) -> Vec<String> {
    let text = user.ends(1, &format!("{arguments} --json"));
    let result: serde_json::Value = serde_json::from_str(&text).unwrap();
    serde_json::from_value(result["hints"].clone()).unwrap()
}

/// Equalities with the right side 0, in the variables flow and head, which start at (2, 3).
fn write_model(user: &User, rows: &[(&str, &str)], objective: &str) {
    let (names, rows): (Vec<_>, Vec<_>) = rows
        .iter()
        .map(|&(name, row)| (format!("{name}\n"), row.to_owned()))
        .unzip();
    let free = format!("\nr\n{}", "3\n".repeat(rows.len()));
    let equal = format!("\nx2\n0 2\n1 3\nr\n{}", "4 0\n".repeat(rows.len()));
    user.write(
        "m.nl",
        file::text(2, &[], &rows, objective).replace(&free, &equal),
    );
    user.write("m.row", names.concat());
    user.write("m.col", "flow\nhead\n");
}

#[test]
fn a_solved_problem_has_none() {
    assert_eq!(
        User::new().json("HS71 --json")["hints"],
        serde_json::json!([])
    );
}

#[test]
fn a_conflict_names_its_rows_and_bounds_and_no_others() {
    let user = User::new();
    user.write("m.mps", SHORTAGE);
    let hints = hints(&user, "m.mps");
    assert_eq!(hints[0], "in conflict: demand >= 25, west_line <= 10");
    assert!(
        hints.contains(&"bounds in the way: east <= 10".to_owned()),
        "{hints:?}"
    );
    assert!(hints.last().unwrap().starts_with("try: widen those bounds"));
    assert!(
        user.ends(1, "m.mps")
            .contains("\nin conflict           demand >= 25")
    );
}

#[test]
fn a_ray_names_its_variables() {
    let user = User::new();
    user.write(
        "m.mps",
        SHORTAGE
            .replace("west cost 2", "west cost -2")
            .replace(" L west_line", " G west_line"),
    );
    assert_eq!(hints(&user, "m.mps")[0], "along the ray: west rises");
}

#[test]
fn an_undefined_function_is_named_with_its_variables_in_the_sol_file_too() {
    let user = User::new();
    write_model(
        &user,
        &[("balance", "o1 v0 v1"), ("friction", "o39 o1 n-1 o77 v1")],
        "v0",
    );
    assert!(hints(&user, "m.nl")[0].starts_with("undefined: friction is NaN where head = "));
    user.run("m -AMPL");
    let text = user.read("m.sol");
    let message = text.split_once("\n\n").unwrap().0;
    assert!(
        message.contains("\nundefined: friction") && message.contains("\ntry: start where"),
        "{message}"
    );
}

#[test]
fn a_repeated_equation_and_the_violated_rows_are_named() {
    let user = User::new();
    let rows = [
        ("area", "o2 v0 v1"),
        ("total", "o0 v0 v1"),
        ("same_area", "o2 n1e6 o2 v0 v1"),
    ];
    write_model(&user, &rows, "n0");
    let hints = hints(&user, "m.nl --max-iter 0");
    assert_eq!(
        hints[0],
        "most violated: same_area by 6e6, area by 6, total by 5"
    );
    assert_eq!(
        hints[1],
        "overdetermined: 3 equalities in 2 unknowns: same_area, area, total"
    );
    let either = ["area follows from same_area", "same_area follows from area"];
    assert!(
        either
            .iter()
            .any(|text| hints[2] == format!("dependent rows: the gradient of {text}")),
        "{hints:?}"
    );
}

#[test]
fn a_variable_that_runs_off_is_named() {
    // Newton's step doubles the flow on −log flow.
    let user = User::new();
    write_model(&user, &[], "o1 o77 v1 o43 v0");
    let hints = hints(&user, "m.nl --method paper-line --tol 1e-30 --max-iter 60");
    assert!(
        hints[0].starts_with("running off: flow = ") && !hints[0].contains("head"),
        "{hints:?}"
    );
}
