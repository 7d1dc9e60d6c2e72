//! Installs the library, and builds and runs the C example against both of its forms.
#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_example_runs_on_the_shared_and_on_the_static_library() {
    let (package, prefix) = (
        Path::new(env!("CARGO_MANIFEST_DIR")),
        tempfile::tempdir().unwrap(),
    );
    let (prefix, test) = (prefix.path(), std::env::current_exe().unwrap());
    let mut install = Command::new(package.join("install"));
    install
        .arg(prefix)
        .args(["--as-ipopt", "--from"])
        .arg(test.parent().unwrap());
    output(&mut install);
    for library in ["lib/libipopt.so.3", "lib/libarcnlp_ipopt.a"] {
        output(
            Command::new("cc")
                .current_dir(prefix)
                .args([
                    "-std=c99",
                    "-Wall",
                    "-Wpedantic",
                    "-Werror",
                    "-Iinclude/coin-or",
                ])
                .arg(package.join("../examples/stand_in.c"))
                .args([library, "-Wl,--gc-sections", "-lm", "-ldl", "-lpthread"]),
        );
        let text =
            output(Command::new(prefix.join("a.out")).env("LD_LIBRARY_PATH", prefix.join("lib")));
        assert!(
            text.starts_with("stopped with code 5") && !text.contains(" 0 refusals"),
            "{text}"
        );
        assert!(
            text.ends_with("code 0 at x = (0.500000, 0.333333) and y = 1.000000\n"),
            "{text}"
        );
    }
    std::fs::remove_file(prefix.join("lib/libipopt.so.3")).unwrap();
    std::fs::write(prefix.join("lib/libipopt.so.3"), "Ipopt itself").unwrap();
    assert_eq!(install.output().unwrap().status.code(), Some(2));
}
