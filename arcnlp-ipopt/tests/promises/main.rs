//! What release c69951e promised to C. This test only ever grows.
#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;

#[test]
fn a_client_of_the_release_builds_and_runs() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (prefix, test) = (
        tempfile::tempdir().unwrap(),
        std::env::current_exe().unwrap(),
    );
    let run = |command: &mut Command| {
        let output = command.current_dir(&prefix).output().unwrap();
        assert!(output.status.success(), "{command:?}: {output:?}");
    };
    run(Command::new(package.join("install"))
        .arg(prefix.path())
        .args(["--as-ipopt", "--from"])
        .arg(test.parent().unwrap()));
    run(Command::new("cc")
        .args(["-std=c11", "-Wall", "-Werror", "-Iinclude/coin-or"])
        .arg(package.join("tests/promises/client.c"))
        .args(["-Llib", "-lipopt", "-lm"]));
    run(Command::new(prefix.path().join("a.out")).env("LD_LIBRARY_PATH", "lib"));
    let log = std::fs::read_to_string(prefix.path().join("run.log")).unwrap();
    assert!(log.contains("EXIT: Optimal Solution Found."), "{log}");
}
