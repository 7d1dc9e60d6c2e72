//! What the integration tests share.
#![allow(dead_code)] // Each test program uses a part.

pub mod outcomes;
pub mod reference_values;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// The folder that holds the public collections (`problems/`) and their reference values
/// (`reference/`). If none is named, the test is skipped. If it lacks the data, the test fails.
pub fn test_data() -> Option<PathBuf> {
    let folder = std::env::var_os("ARCNLP_TEST_DATA").map(PathBuf::from);
    match &folder {
        Some(folder) => assert!(
            folder.join("problems").is_dir() && folder.join("reference").is_dir(),
            "ARCNLP_TEST_DATA is {}, which lacks problems/ or reference/",
            folder.display()
        ),
        None => skip("set ARCNLP_TEST_DATA to a folder with problems/ and reference/"),
    }
    folder
}

/// Says why a test is skipped.
pub fn skip(remedy: &str) {
    let thread = std::thread::current();
    say(&format!(
        "skipped {}: {remedy}",
        thread.name().unwrap_or_default()
    ));
}

/// The test runner would hide what `eprintln!` prints.
fn say(line: &str) {
    std::io::stderr()
        .write_all(format!("{line}\n").as_bytes())
        .unwrap();
}

/// A path inside this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The rows of a CSV file, by column name.
pub fn read_table(path: &Path) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}
