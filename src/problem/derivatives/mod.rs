//! Derivatives that a problem lacks, and a check of those that it has.

mod check;
mod colouring;
mod completed;
mod first;
mod mode;
mod report;
mod second;
mod sparsity;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use check::generic_point;
pub use check::{CheckOptions, check_derivatives};
pub(crate) use completed::{Completed, Demand};
pub use mode::HessianMode;
pub use report::{DerivativeEntry, DerivativeReport, DerivativeVerdict};
