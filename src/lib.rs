//! Nonlinear optimisation by interior-point methods that step along arcs.
//!
//! Implement [`Problem`], or [`load`] a SIF, MPS or `.nl` file, and call [`solve`]:
//!
//! ```
//! use arcnlp::{LoadOptions, Options};
//!
//! let mut model = arcnlp::load("HS100", &LoadOptions::default())?;
//! let solution = arcnlp::solve(&mut model, &Options::default())?;
//! assert!(solution.is_solved());
//! assert!((solution.objective - 680.630).abs() < 1e-3);
//! # Ok::<(), arcnlp::Error>(())
//! ```
//!
//! The `examples` folder has a dense problem, a sparse one with a warm start, and an [`Observer`].

#![warn(missing_docs)]
// Some of the crate serves the command line alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod answer;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod ipopt_options;
mod least_squares;
mod linalg;
mod method;
mod numbers;
mod problem;
mod sensitivity;
mod solve;
mod source;
#[cfg(feature = "cli")]
mod study;
mod verdict;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use error::Error;
pub use ipopt_options::{IpoptOptions, IpoptType};
pub use least_squares::{Covariance, Fit, LeastSquares, Loss, least_squares};
pub use method::{Iteration, Observer, Status, StepKind};
pub use problem::Problem;
pub use problem::derivatives::{
    CheckOptions, DerivativeEntry, DerivativeReport, DerivativeVerdict, Differencing, HessianMode,
    check_derivatives, colour_columns,
};
pub use sensitivity::{
    Cause, Derivative, Estimate, Flaw, Gradient, Perturbation, ReducedHessian, Sensitivity, Side,
    Weights,
};
pub use solve::{
    Answer, Conflict, ConflictMember, Hint, Measure, Method, Minima, Minimum, Options, Solution,
    Solver, Starts, TimeSplit, Verification, solve, solve_observed, verify,
};
pub use source::{Backend, LoadOptions, Model, load};
