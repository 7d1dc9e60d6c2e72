//! What the integration tests share.
#![allow(dead_code)] // Each test program uses a part.

pub mod reference_values;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The folder that holds the public collections (`problems/`) and their reference values
/// (`reference/`). Without it, says that the test is skipped.
pub fn test_data() -> Option<PathBuf> {
    let folder = std::env::var_os("ARCNLP_TEST_DATA").map(PathBuf::from);
    if folder.is_none() {
        eprintln!("skipped: set ARCNLP_TEST_DATA to a folder with problems/ and reference/");
    }
    folder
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
