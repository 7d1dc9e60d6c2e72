//! `arcnlp._core`: the solver and the readers, in plain arrays. The conventions of SciPy and
//! cyipopt are the business of the Python files beside it.

mod arrays;
mod callbacks;
mod errors;
mod fit;
mod model;
mod report;
mod sensitivity;
mod solver;
mod starts;
mod verify;
mod watch;

// The module exports the C library's functions too, on which `arcnlp.casadi` builds.
use arcnlp_ipopt as _;
use pyo3::prelude::*;

/// The colour of each column, or −1 for an empty one.
#[pyfunction]
fn colour_columns<'py>(count: usize, pattern: &Bound<'py, PyAny>) -> PyResult<arrays::Array<'py>> {
    let colours = arcnlp::colour_columns(count, &arrays::read_pattern(pattern)?);
    let number = |colour: Option<usize>| colour.map_or(-1, |colour| colour as i64);
    let numbers: Vec<_> = colours
        .map_err(errors::convert)?
        .into_iter()
        .map(number)
        .collect();
    arrays::new_indices(pattern.py(), &numbers)
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::errors::EvaluationError;
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::sensitivity::Sensitivity;
    #[pymodule_export]
    use super::solver::{Options, Solver};
    #[pymodule_export]
    use super::{colour_columns, fit::least_squares, verify::verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
