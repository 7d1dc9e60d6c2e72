//! Imported functions: those of a shared library that was written for AMPL's `funcadd.h`.

mod call;
mod exports;
mod library;

pub(super) use call::{Argument, Call};
pub(super) use exports::Function;
pub(super) use library::find;
