//! What release ae46df1 promised. A program written against it keeps working, and what it stored
//! still opens. These tests only ever grow: one that has to change is a broken promise.

#[cfg(feature = "cli")]
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod cutest_library;
mod library;
#[cfg(feature = "cli")]
#[path = "../program/mod.rs"]
mod program;
#[cfg(feature = "cli")]
mod stored;
