//! List files and result files as people save them, and result files on a full disk.
#![cfg(feature = "cli")]

mod common;
mod program;

use program::{User, errors, small_problem, utf16};

/// `text` saved in each way, with the stem of a file name for each.
fn ways_of_saving(text: &str) -> [(&'static str, Vec<u8>); 9] {
    let marked = format!("\u{feff}{text}");
    let big_endian = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    [
        ("clean", text.into()),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("cr", text.replace('\n', "\r").into()),
        ("mark", marked.into()),
        ("utf16le", utf16(text)),
        ("utf16be", big_endian),
        ("latin1", text.chars().map(|c| c as u8).collect()),
        ("trailing", text.replace('\n', " \t \n").into()),
        ("unended", text.trim_end().into()),
    ]
}

/// As `User::run`, with a last argument that may hold blanks.
fn run_on(user: &User, arguments: &str, last: &str) -> String {
    let output = user.command(arguments).arg(last).output().unwrap();
    assert!(output.status.success(), "{last}: {}", errors(&output));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_way_of_saving_a_list_gives_the_same_problems() {
    let user = User::new();
    user.write("my sif/BOWL.SIF", small_problem("BOWL"));
    let text = "HS71 # caf\u{e9}\nmy sif/BOWL.SIF SHIFT=3\n";
    let spreadsheet = "sep=;\r\n\"HS71\";\r\n\"my sif/BOWL.SIF\";\"SHIFT=3\"\r\n;\r\n";
    let forms = ways_of_saving(text).into_iter();
    for (way, bytes) in forms.chain([("spreadsheet", spreadsheet.into())]) {
        let list = format!("my {way}.TxT");
        user.write(&list, bytes);
        run_on(
            &user,
            &format!("batch --out {way}.csv"),
            &format!("@{list}"),
        );
        let rows = user.table(&format!("{way}.csv"));
        let cells = rows
            .iter()
            .map(|row| ["problem", "parameters", "status"].map(|column| row[column].as_str()));
        assert_eq!(
            cells.collect::<Vec<_>>(),
            [["BOWL", "SHIFT=3", "optimal"], ["HS71", "", "optimal"]],
            "{way}"
        );
    }
}

#[test]
fn each_way_of_saving_results_gives_the_same_profile_and_resumes() {
    let user = User::new();
    let batch = "batch HS71 HS7 --method paper-arc,paper-line --out";
    run_on(&user, batch, "r.csv");
    let expected = user.run("profile r.csv");
    assert!(expected.contains("2 problems"), "{expected}");
    let rows = user.table("r.csv");
    for (way, bytes) in ways_of_saving(&format!("R\u{e9}sultats\n{}", user.read("r.csv"))) {
        let name = format!("my {way}.CsV");
        user.write(&name, bytes);
        assert_eq!(run_on(&user, "profile", &name), expected, "{way}");
        run_on(&user, &batch.replace("HS7 ", "HS7 HS8 "), &name);
        let resumed = user.table(&name);
        assert_eq!((&resumed[..4], resumed.len()), (&rows[..], 6), "{way}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_leaves_no_half_written_file() {
    let user = User::new();
    // Past a limit on file size, here 1,024 bytes, a write fails part-way as on a full disk.
    let fails_when_full = |arguments: &str, file: &str| {
        let mut shell = user.program("bash");
        let script = r#"trap "" XFSZ; ulimit -f 1; exec "$0" "$@""#;
        shell.args(["-c", script, env!("CARGO_BIN_EXE_arcnlp")]);
        let output = shell.args(arguments.split(' ')).output().unwrap();
        let message = errors(&output);
        assert_eq!(output.status.code(), Some(2), "{message}");
        assert!(message.contains(&format!("error: {file}")), "{message}");
    };
    let batch = "batch HS7 HS8 HS40 HS71 HS79 --method paper-arc --out r.csv";
    fails_when_full(batch, "r.csv");
    assert!(user.read("r.csv").ends_with('\n'));
    assert!((1..5).contains(&user.table("r.csv").len()));
    user.run(batch);
    assert_eq!(user.table("r.csv").len(), 5);

    user.write("p.svg", "the old plot");
    fails_when_full("profile r.csv --out p.svg", "p.svg");
    assert_eq!(user.read("p.svg"), "the old plot");

    user.is_refused("batch HS7 --out /dev/full", "a regular file");
}

#[test]
fn without_netlib_the_table_of_linear_programs_says_how_to_get_it() {
    let user = User::new();
    let report = user.run("reproduce arc-search-lp --out table.csv");
    assert!(
        report.contains("get Netlib's LP collection") && report.contains("--problems"),
        "{report}"
    );
    let published = common::read_table(&common::repository("problems/published/arc-search-lp.csv"));
    let rows = user.table("table.csv");
    // Section 4.6 adds two runs for each of the 8 problems with stars, and one for the 4 with a plus.
    assert_eq!(rows.len(), 3 * published.len() + 20);
    assert!(user.read("table-figure-1.svg").contains("ellipse"));
    assert!(rows.iter().all(|row| row["status"] == "missing"));
}
