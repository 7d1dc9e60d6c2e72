//! What releases ae46df1 and c69951e promised. A program written against one keeps working, and
//! what it stored still opens. These tests only ever grow: one that has to change is a broken
//! promise. Those of the C library are in `arcnlp-ipopt/tests/promises`.

#[cfg(feature = "cli")]
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod cutest_library;
mod library;
mod library_c69951e;
#[cfg(feature = "cli")]
#[path = "../program/mod.rs"]
mod program;
#[cfg(feature = "cli")]
mod stored;
