//! Each limit ends in a message, within 2 GB of memory and 10 s of processor time.

use std::process::Output;

use crate::file::{HS71, sum, text};
use crate::program::{User, errors};

fn capped(user: &User) -> Output {
    let script = "ulimit -v 2000000; ulimit -t 10; exec \"$0\" info big.nl";
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_arcnlp")];
    user.program("sh").args(arguments).output().unwrap()
}

fn assert_refused(user: &User, limit: &str) {
    let output = capped(user);
    let message = errors(&output);
    assert_eq!(output.status.code(), Some(2), "{limit}: {message}");
    assert!(
        message.contains(&format!("past the limit of {limit}")),
        "{message}"
    );
}

fn is_past(content: String, limit: &str) {
    let user = User::new();
    user.write("big.nl", content);
    assert_refused(&user, limit);
}

#[test]
fn file_size() {
    let user = User::new();
    let file = std::fs::File::create(user.path("big.nl")).unwrap();
    file.set_len(500_000_001).unwrap();
    assert_refused(&user, "500 MB");
}

#[test]
fn dimensions() {
    for (old, new, limit) in [
        (" 4 2 1", " 5000001 2 1", "5000000 variables"),
        (" 4 2 1", " 4 5000001 1", "5000000 constraints"),
        (" 4 2 1", " 4 2 1000001", "1000000 objectives"),
        (" 1 0 0 0 0", " 1 0 5000000 0 0", "5000000 defined"),
    ] {
        is_past(HS71.replacen(old, new, 1), limit);
    }
}

#[test]
fn depth() {
    let nested = |depth: usize| text(1, &[], &[], &("o41 o1 v0 ".repeat(depth / 2) + "v0"));
    let user = User::new();
    user.write("big.nl", nested(1_000_000));
    assert!(capped(&user).status.success());
    is_past(nested(1_000_002), "1000000 levels");
}

#[test]
fn operations() {
    let long = format!("o11 11000000{}", " n1 v0".repeat(5_500_000));
    is_past(
        text(1, &[], std::slice::from_ref(&long), &long),
        "30000000 operations",
    );
}

#[test]
fn derivatives() {
    // v10000 is the sum of all variables.
    let nested = "o2 v0 o77 ".repeat(2500) + "v10000";
    for (count, constraint, limit) in [
        (4001, "v10000", "40000000 terms of first"),
        (1, &nested, "40000000 rows of Hessian"),
        (40, "o2 v10000 o41 v10000", "3000000000 terms of Hessian"),
        (1, "o77 v10000", "50000000 entries"),
    ] {
        let constraints = vec![constraint.to_owned(); count];
        is_past(text(10_000, &[sum(0..10_000)], &constraints, "n0"), limit);
    }
}
