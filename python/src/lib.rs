//! `arcnlp._core`: the solver and the readers, in plain arrays. The conventions of SciPy and
//! cyipopt are the business of the Python files beside it.

mod arrays;
mod callbacks;
mod errors;
mod model;
mod report;
mod solver;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::errors::EvaluationError;
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::solver::{Options, Solver};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
