//! `reproduce csipm` and `reproduce sqcqp`, with nothing but the built-in problems.
#![cfg(feature = "cli")]

mod common;
mod program;

use program::User;

fn has_line(text: &str, words: &str) -> bool {
    let squeezed = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    text.lines().any(|line| squeezed(line).starts_with(words))
}

#[test]
fn sqcqp_needs_no_collection_and_counts_as_the_paper_does() {
    let user = User::new();
    let text = user.run("reproduce sqcqp --jobs 2 --out table.csv");
    // The first row of Table 6 has 11 iterations and 15 trial points.
    assert!(
        has_line(&text, "S394 isqcqp 6 0.1 2 0.15 0 -4.7990 11 11 15 15 "),
        "{text}"
    );
    assert!(has_line(&text, "HS100 nisqcqp1 published 139 "), "{text}");
    assert!(has_line(&text, "HS100 nisqcqp1 ours "), "{text}");
    let rows = user.table("table.csv");
    let s394 = rows.iter().filter(|row| row["problem"] == "S394");
    let equal = s394.filter(|row| row["iterations"] == row["published_iterations"]);
    assert!(rows.len() == 495 && equal.count() >= 275);
}

#[test]
fn csipm_runs_each_problem_with_curvature_on_and_off() {
    let user = User::new();
    let text = user.run("reproduce csipm --out table.csv");
    assert!(
        text.contains("20.94 and 27.38") && text.contains("not found"),
        "{text}"
    );
    let rows = user.table("table.csv");
    let hs100 = rows.iter().filter(|row| row["problem"] == "HS100");
    let found: Vec<_> = hs100
        .map(|row| ["case", "status", "published_iterations"].map(|column| &*row[column]))
        .collect();
    assert_eq!(found, [["on", "optimal", "9"], ["off", "optimal", "10"]]);
    assert_eq!(rows.len(), 2 * 146);
}
