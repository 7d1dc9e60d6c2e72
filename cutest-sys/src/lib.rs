//! Bindings to [CUTEst](https://github.com/ralna/CUTEst), loaded at run time.
//!
//! Building this crate needs neither CUTEst nor a compiler other than Rust's. It works with
//! CUTEst from 2.0.18, in double precision and with 32-bit integers.
//!
//! [`Problem`] owns CUTEst's global state, and [`bindings`] has the routines themselves.

#![warn(missing_docs)]

/// The routines as CUTEst exports them.
#[allow(missing_docs, clippy::all)]
#[rustfmt::skip]
pub mod bindings;
mod data_file;
mod error;
mod library;
mod problem;
mod triplets;

pub use data_file::DataHeader;
pub use error::Error;
pub use library::holds_cutest;
pub use problem::{Description, Files, Problem, Report};
