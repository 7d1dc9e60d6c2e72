//! The manual's figures of agreement with the papers are those that `reproduce` prints.
//!
//! Long runs depend on rounding, so a change of the arithmetic can move a count. The manual then
//! takes the new one, as long as the floors here hold.
#![cfg(all(unix, feature = "cli"))]

mod common;
mod program;

use program::User;

fn words(line: &str) -> Vec<&str> {
    let words = line.split(|c: char| c == '|' || c.is_whitespace());
    words.filter(|word| !word.is_empty()).collect()
}

/// The lines that follow the first one with this beginning, up to a blank one.
fn lines_after<'a>(text: &'a str, beginning: &str) -> Vec<&'a str> {
    let lines = text.lines().skip_while(|line| !line.starts_with(beginning));
    let lines: Vec<_> = lines.skip(1).take_while(|line| !line.is_empty()).collect();
    assert!(!lines.is_empty(), "{beginning} is not in\n{text}");
    lines
}

#[track_caller]
fn assert_in_the_manual(lines: &[&str]) {
    let manual = std::fs::read_to_string(common::repository("docs/reproduction.md")).unwrap();
    let rows: Vec<_> = manual
        .lines()
        .filter(|row| row.starts_with('|'))
        .map(words)
        .collect();
    let missing: Vec<_> = lines
        .iter()
        .filter(|line| !rows.contains(&words(line)))
        .collect();
    assert!(missing.is_empty(), "the manual lacks the rows {missing:#?}");
}

#[test]
fn those_of_the_arc_search_table() {
    let (Some(data), user) = (common::test_data(), User::new()) else {
        return;
    };
    // The larger problems take minutes.
    let sizes = common::read_table(&common::repository(
        "src/study/reproduce/arc_search_nlp/sizes.csv",
    ));
    std::fs::create_dir(user.path("sif")).unwrap();
    for row in sizes {
        let name = format!("{}.SIF", row["problem"]);
        let file = data.join("problems/cutest").join(&name);
        let size: usize = ["n", "m"]
            .iter()
            .map(|key| row[*key].parse::<usize>().unwrap())
            .sum();
        if size <= 150 && file.exists() {
            std::os::unix::fs::symlink(file, user.path("sif").join(name)).unwrap();
        }
    }
    let text = user.run("reproduce arc-search-nlp --problems sif --backend native --jobs 2");
    let lines = lines_after(&text, "Agreement on the 145 problems");
    assert_in_the_manual(&lines);
    for (line, floor) in lines[1..].iter().zip([77, 77, 85, 78]) {
        let within_two: usize = words(line)
            .into_iter()
            .nth_back(1)
            .unwrap()
            .parse()
            .unwrap();
        assert!(within_two >= floor, "{line}");
    }
}

#[test]
fn those_of_the_curvature_paper() {
    let Some(data) = common::test_data() else {
        return;
    };
    let user = User::new().with("MASTSIF", data.join("problems/cutest"));
    let text = user.run("reproduce csipm --backend native --jobs 2");
    assert_in_the_manual(&lines_after(&text, "Table 1, on 140 problems"));
    assert_in_the_manual(&lines_after(&text, "averages of"));
    let codes = lines_after(&text, "Table 2");
    assert_in_the_manual(&[codes[0], codes[codes.len() - 1]]);
}

#[test]
fn those_of_katos_tables() {
    let text = User::new().run("reproduce sqcqp --jobs 2");
    assert_in_the_manual(&lines_after(&text, "Agreement"));
}

#[test]
fn the_report_of_2019_runs_its_classes_and_draws_its_four_figures() {
    let user = User::new();
    let text = user.run("reproduce arc-search-nlp-2019 --jobs 2 --time-limit 1 --out r.csv");
    let rows = user.table("r.csv");
    let has = |name: &str| rows.iter().any(|row| row["problem"] == name);
    // HUBFIT has a linear constraint, but no quadratic objective.
    assert!(has("HS100") && has("BT12") && has("HUBFIT"));
    let problems = words(lines_after(&text, "solved by")[0]);
    assert_eq!(problems[1..3], [&(rows.len() / 5).to_string(), "341"]);
    for number in 1..=4 {
        let svg = user.read(&format!("r-figure-{number}-seconds.svg"));
        assert_eq!(svg.contains("simplified"), number == 4);
    }
}
