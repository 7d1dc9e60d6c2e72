//! `cargo test -p cutest-sys --features regenerate` rewrites `src/bindings.rs` from the header,
//! and fails if that changed it.

use std::fs;
use std::path::Path;

#[test]
fn the_committed_bindings_are_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let generated = bindgen::builder()
        .header(folder.join("include/cutest_double.h").to_string_lossy())
        .allowlist_function("(cutest|fortran)_.*")
        .dynamic_library_name("Routines")
        .wrap_unsafe_ops(true)
        .disable_header_comment()
        .raw_line("// Made by bindgen: cargo test -p cutest-sys --features regenerate")
        // Unlike rustfmt, this is pinned by the lock file.
        .formatter(bindgen::Formatter::Prettyplease)
        .generate()
        .unwrap()
        .to_string();
    let path = folder.join("src/bindings.rs");
    if fs::read_to_string(&path).unwrap().replace("\r\n", "\n") != generated {
        fs::write(&path, generated).unwrap();
        panic!("src/bindings.rs was out of date, and has been rewritten");
    }
}
