//! What the release stored: a result file that it wrote, and the layout of its cache.

use crate::program::User;

/// From `batch HS7 HS71 HS100 CROSSBND.SIF --method arc,line,lp-arc --set line.barrier=monotone`.
const RESULTS: &str = include_str!("results.csv");

#[test]
fn its_result_file_is_profiled() {
    let user = User::new();
    user.write("results.csv", RESULTS);
    for metric in ["seconds", "evaluations"] {
        user.run(&format!(
            "profile results.csv --metric {metric} --out profile.svg"
        ));
        assert!(user.read("profile.svg").contains("lp-arc"));
    }
    // The file's iterations give (8/11 · 4/25 · 7/8)^⅓ = 0.467.
    let summary = user.run("profile results.csv");
    assert!(
        summary.contains("4 problems") && summary.contains("0.467"),
        "{summary}"
    );
}

#[test]
fn its_result_file_is_resumed_with_every_cell_kept() {
    let user = User::new();
    // A batch refuses to mix the rows of two versions.
    let version = concat!(",", env!("CARGO_PKG_VERSION"), ",");
    user.write("results.csv", RESULTS.replace(",0.1.0,", version));
    let before = user.table("results.csv");
    user.run("batch HS71 HS8 --method arc --backend native -q --out results.csv");
    let after = user.table("results.csv");
    assert_eq!(after.len(), before.len() + 1);
    for (before, after) in before.iter().zip(&after) {
        assert!(before.iter().all(|(column, cell)| after[column] == *cell));
    }
    let header = RESULTS.lines().next().unwrap();
    assert!(user.read("results.csv").starts_with(header));
}

/// An entry is the folder `NAME-KEY`, with the data file and the compiled problem.
#[cfg(unix)]
#[test]
fn an_entry_of_its_cache_is_found_and_not_built_again() {
    use std::env::consts::{ARCH, DLL_EXTENSION, OS};
    use std::{fs, time::UNIX_EPOCH};

    use sha2::{Digest, Sha256};

    use crate::program::installation::{Layout, mock};
    use crate::program::{assert_near, mock_folder};

    let user = mock(Layout::Shared);
    let identity = |name: &str| {
        let (path, file) = (user.path(name), fs::metadata(user.path(name)).unwrap());
        let modified = file.modified().unwrap().duration_since(UNIX_EPOCH).unwrap();
        format!(
            "{path:?} Some(({}, Some({})))",
            file.len(),
            modified.as_nanos()
        )
    };
    let compiler = mock_folder().join("gfortran");
    let flags = "-O2 -fPIC -std=legacy -w -fimplicit-none";
    let keyed = [
        format!("{OS} {ARCH} {} {flags}", compiler.display()),
        identity(&format!("cutest/lib/libcutest_double.{DLL_EXTENSION}")),
        identity("cutest/bin/sifdecoder"),
        user.read("PAIR.SIF"),
    ];
    let sum = Sha256::digest(keyed.concat());
    let key: String = sum[..12].iter().map(|byte| format!("{byte:02x}")).collect();
    let entry = user.path(&format!("cache/PAIR-{key}"));

    let built = std::path::PathBuf::from(user.run("decode PAIR").trim_end());
    fs::rename(built, user.path("built")).unwrap();
    fs::create_dir(&entry).unwrap();
    for file in ["OUTSDIF.d", &format!("libproblem.{DLL_EXTENSION}")] {
        fs::copy(user.path("built").join(file), entry.join(file)).unwrap();
    }
    let result = user
        .with("MOCK_CC", "false")
        .json("PAIR --backend cutest --json");
    assert_near(&result["objective"], 8.0, 1e-6);
}
