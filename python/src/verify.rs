//! The judge, for an answer from Python or from a file.

use std::path::PathBuf;

use arcnlp::{Answer, Status};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays;
use crate::errors::convert;
use crate::model::Model;
use crate::report;
use crate::solver::Options;

const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::Acceptable,
    Status::Infeasible,
    Status::Unbounded,
    Status::IterationLimit,
    Status::TimeLimit,
    Status::Interrupted,
    Status::EvaluationError,
    Status::NumericalFailure,
];

/// `answer` is a path, or a dictionary with the fields of an [`Answer`].
#[pyfunction]
pub fn verify<'py>(
    model: &Model,
    answer: &Bound<'py, PyAny>,
    options: &Options,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, mut model, mut limits) = (answer.py(), model.lock()?, arcnlp::Options::default());
    let model = &mut *model;
    options.0.apply(&mut limits).map_err(convert)?;
    let answer = match answer.cast::<PyDict>() {
        Ok(_) => read(answer)?,
        Err(_) => Answer::read(answer.extract::<PathBuf>()?, model).map_err(convert)?,
    };
    let verification = py.detach(|| arcnlp::verify(model, &answer, &limits));
    report::verification(py, &verification.map_err(convert)?)
}

fn read(fields: &Bound<'_, PyAny>) -> PyResult<Answer> {
    let name: String = fields.get_item("status")?.extract()?;
    let status = STATUSES.into_iter().find(|status| status.name() == name);
    let status = status.ok_or_else(|| PyValueError::new_err(format!("{name} is no status")))?;
    let vector = |name: &str| {
        let value = Some(fields.get_item(name)?).filter(|value| !value.is_none());
        (value.map(|value| arrays::read(&value, value.len()?, name))).transpose()
    };
    let mut answer = Answer::new(status, vector("x")?.unwrap_or_default());
    (answer.y, answer.z) = (vector("y")?, vector("z")?);
    (answer.ray, answer.certificate) = (vector("ray")?, vector("certificate")?);
    Ok(answer)
}
