//! Derivatives that a problem lacks, and a check of those that it has.

mod check;
mod colouring;
mod completed;
mod curvature;
mod differences;
mod differencing;
mod first;
mod memo;
mod mode;
mod report;
mod second;
mod sparsity;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use check::generic_point;
pub use check::{CheckOptions, check_derivatives};
pub use colouring::colour_columns;
pub(crate) use completed::{Completed, Demand};
pub use differencing::Differencing;
pub(crate) use first::FirstOrder;
pub use mode::HessianMode;
pub use report::{DerivativeEntry, DerivativeReport, DerivativeVerdict};
