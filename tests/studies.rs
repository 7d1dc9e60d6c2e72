//! `batch`, `profile` and `reproduce`.
#![cfg(feature = "cli")]

mod common;
mod program;

use std::process::Stdio;
use std::time::Duration;

use program::{User, errors, small_problem, utf16};

const BATCH: &str = "batch @many.txt --method paper-arc,paper-line --quiet";

/// Has `many.txt`, which with two methods gives 60 rows.
fn user() -> User {
    let user = User::new();
    user.write("sif files/BOWL.SIF", small_problem("BOWL"));
    let lines = (0..28).map(|shift| format!("sif files/BOWL.SIF SHIFT={shift}\n"));
    user.write(
        "many.txt",
        lines.collect::<String>() + "HS71\nHS100 # the last\n",
    );
    user
}

/// What is the same in every run of a batch, sorted.
fn results(user: &User, files: &[&str]) -> Vec<[String; 6]> {
    let columns = [
        "problem",
        "parameters",
        "method",
        "status",
        "objective",
        "iterations",
    ];
    let rows = files.iter().flat_map(|file| user.table(file));
    let mut rows: Vec<_> = rows
        .map(|row| columns.map(|column| row[column].clone()))
        .collect();
    rows.sort();
    rows
}

#[test]
fn a_batch_killed_at_random_moments_gives_each_row_once() {
    let (user, mut random) = (user(), fastrand::Rng::with_seed(1));
    user.run(&format!("{BATCH} --out whole.csv"));
    let resumed = format!("{BATCH} --jobs 2 --out killed.csv");
    for _ in 0..20 {
        let mut batch = user
            .command(&resumed)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_micros(random.u64(..25_000)));
        batch.kill().unwrap();
        batch.wait().unwrap();
    }
    user.run(&resumed);
    let whole = results(&user, &["whole.csv"]);
    assert_eq!(whole.len(), 60);
    assert_eq!(results(&user, &["killed.csv"]), whole);

    let text = user.read("whole.csv");
    user.write("cut.csv", &text[..text.len() / 2]);
    user.run(&format!("{BATCH} --out cut.csv"));
    assert_eq!(results(&user, &["cut.csv"]), whole);
}

#[test]
fn shards_give_the_rows_of_one_run_also_under_gnu_parallel() {
    let user = user();
    user.run(&format!("{BATCH} --out whole.csv"));
    user.run(&format!("{BATCH} --shard 1/2 --out a.csv"));
    user.run(&format!("{BATCH} --shard 2/2 --out b.csv"));
    assert_eq!(user.table("a.csv").len(), 30);
    assert_eq!(
        results(&user, &["a.csv", "b.csv"]),
        results(&user, &["whole.csv"])
    );
    assert_eq!(
        user.run("profile a.csv b.csv"),
        user.run("profile whole.csv")
    );

    let version = user.program("parallel").arg("--version").output();
    if !version.is_ok_and(|version| version.stdout.starts_with(b"GNU parallel")) {
        return common::skip("GNU parallel is not installed");
    }
    let mut parallel = user.program("parallel");
    parallel
        .args(["--quote", env!("CARGO_BIN_EXE_arcnlp")])
        .args(BATCH.split(' '));
    let output = parallel
        .args("--shard {}/3 --out part{}.csv ::: 1 2 3".split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", errors(&output));
    assert_eq!(
        results(&user, &["part1.csv", "part2.csv", "part3.csv"]),
        results(&user, &["whole.csv"])
    );
}

#[test]
fn a_file_takes_no_rows_made_otherwise() {
    let user = user();
    user.write("P.SIF", small_problem("PAIR"));
    user.run("batch P --method paper-arc --out r.csv");
    let before = user.read("r.csv");
    user.is_refused(
        "batch HS71 --method paper-line --tol 1e-6 --out r.csv",
        "\"tol=1e-8\", not \"tol=1e-6\"",
    );
    user.is_refused(
        "batch P --method paper-arc --set beta=0.1 --out r.csv",
        "beta=0.1",
    );
    user.is_refused(
        "batch P --method paper-arc --set paper-line.beta=0.1 --out r.csv",
        "not given to --method",
    );
    user.is_refused("batch P --out many.txt", "not a result file");
    user.write("P.SIF", small_problem("BOWL"));
    user.is_refused("batch P --method paper-arc --out r.csv", "a different file");
    let holder = std::fs::File::open(user.path("r.csv")).unwrap();
    holder.lock().unwrap();
    user.is_refused("batch HS71 --method paper-arc --out r.csv", "another batch");
    drop(holder);
    assert_eq!(user.read("r.csv"), before);

    user.run("batch HS71 --method paper-arc,paper-line --set paper-line.beta=0.1 --out s.csv");
    let rows = user.table("s.csv");
    assert_eq!(
        [&rows[0]["settings"], &rows[1]["settings"]],
        ["", "beta=0.1"]
    );
}

#[test]
fn problems_are_chosen_by_class_and_size_and_a_bad_one_gets_a_row() {
    let user = User::new();
    user.write("set/=PAIR.sif", small_problem("PAIR"));
    user.write("set/BOWL.SIF", small_problem("BOWL"));
    user.write("set/README", "not a problem");
    let chosen = |choice: &str| {
        let _ = std::fs::remove_file(user.path("r.csv"));
        user.run(&format!("batch set set/BOWL.SIF {choice} --out r.csv"));
        user.table("r.csv")
            .iter()
            .map(|row| format!("{} {}", row["problem"], row["status"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(chosen("--class [LQ]Q"), ["'=PAIR optimal"]);
    assert_eq!(chosen("--min-size 4"), ["'=PAIR optimal"]);
    assert_eq!(chosen("--class .U --max-m 0"), ["BOWL optimal"]);
    user.write("set/CUT.SIF", "NAME          CUT\n");
    assert_eq!(
        chosen(""),
        ["'=PAIR optimal", "BOWL optimal", "CUT input_error"]
    );
    user.write("set/list.txt", utf16("bowl\n\nNOWHERE\n"));
    user.is_refused(
        "batch @set/list.txt --out r.csv",
        "list.txt:3: no problem named NOWHERE",
    );
}

#[test]
fn results_survive_a_spreadsheet() {
    let user = user();
    user.run(&format!("{BATCH} --shard 1/6 --out clean.csv"));
    let expected = user.run("profile clean.csv --metric seconds");
    let mut saved = String::from("sep=;\n");
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_path(user.path("clean.csv"))
        .unwrap();
    for record in reader.records().map(Result::unwrap) {
        let local = |cell: &str| match cell.parse::<f64>() {
            Ok(_) => cell.replace('.', ",").to_uppercase(),
            Err(_) => cell.to_owned(),
        };
        saved += &format!(
            "note;{}\n",
            record.iter().rev().map(local).collect::<Vec<_>>().join(";")
        );
    }
    user.write("saved.csv", utf16(&(saved + ";;;")));
    assert_eq!(user.run("profile saved.csv --metric seconds"), expected);
    user.run(&format!("{BATCH} --out saved.csv"));
    let rows = user.table("saved.csv");
    assert_eq!(
        (rows.len(), &*rows[0]["note"], &*rows[59]["note"]),
        (60, "note", "")
    );
}

#[test]
fn a_profile_counts_what_a_hand_count_does() {
    let user = User::new();
    let rows = "problem,method,status,constraint_violation,objective,iterations
        A,<a&b>,optimal,0,1,2\nA,c,optimal,0,1,32
        B,<a&b>,acceptable,0,1,8\nB,c,optimal,0,2,4
        C,<a&b>,optimal,0,1,0\nC,c,optimal,0,1,0
        D,<a&b>,optimal,0.1,1,1\nD,c,optimal,0,1,9
        E,c,optimal,0,1,9\n";
    user.write("r.csv", rows);
    let summary = user.run("profile r.csv --out p.svg");
    let lines: Vec<_> = summary
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    for expected in [
        "4 problems, by iterations",
        "<a&b> 3 2",
        "c 4 3",
        "<a&b> c 3 1 1 1 0.500 1 1",
    ] {
        assert!(lines.iter().any(|line| line == expected), "{summary}");
    }
    assert!(user.read("p.svg").contains("&lt;a&amp;b&gt; (3 solved)"));
    user.write(
        "later.csv",
        "problem,status,constraint_violation,version,format\nA,optimal,0,9.0.0,2\n",
    );
    user.is_refused("profile later.csv", "later.csv:2: this row has format 2");
}

#[test]
fn without_a_collection_the_table_runs_what_is_built_in_and_lists_the_rest() {
    let user = User::new();
    user.write("sif/HS12.SIF", small_problem("PAIR"));
    let report = user.run("reproduce arc-search-nlp --problems sif --out table.csv");
    assert!(
        report.contains("HS12: of another size") && report.contains("set MASTSIF"),
        "{report}"
    );
    let rows = user.table("table.csv");
    assert_eq!(rows.len(), 5 * 161);
    let bt12: Vec<_> = rows.iter().filter(|row| row["problem"] == "BT12").collect();
    assert_eq!(
        bt12.iter()
            .map(|row| &*row["published_iterations"])
            .collect::<Vec<_>>(),
        ["4", "3", "20", "", "4"]
    );
    assert!(
        bt12[..3]
            .iter()
            .all(|row| row["iterations"] == row["published_iterations"])
    );
    assert!(
        rows.iter()
            .any(|row| row["problem"] == "ACOPR57" && row["status"] == "missing")
    );
    assert!(user.read("table-iterations.svg").contains("simplified"));
}
