//! Copies between slices and NumPy arrays. Python never sees the solver's own memory.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;

static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static CONTIGUOUS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static FLOAT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
static INDEX: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

pub type Array<'py> = Bound<'py, PyAny>;

fn filled<'py, T: Element>(kind: &Bound<'py, PyAny>, values: &[T]) -> PyResult<Array<'py>> {
    let py = kind.py();
    let array = EMPTY
        .import(py, "numpy", "empty")?
        .call1((values.len(), kind))?;
    PyBuffer::<T>::get(&array)?.copy_from_slice(py, values)?;
    Ok(array)
}

fn converted<T: Element>(
    object: &Bound<'_, PyAny>,
    kind: &Bound<'_, PyAny>,
) -> PyResult<PyBuffer<T>> {
    let convert = CONTIGUOUS.import(object.py(), "numpy", "ascontiguousarray")?;
    PyBuffer::get(&convert.call1((object, kind))?)
}

pub fn new<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Array<'py>> {
    filled(FLOAT.import(py, "numpy", "float64")?, values)
}

pub fn new_indices<'py>(py: Python<'py>, values: &[i64]) -> PyResult<Array<'py>> {
    filled(INDEX.import(py, "numpy", "int64")?, values)
}

/// Takes any shape with the right number of entries, row by row. `name` is for the message.
pub fn read_into(object: &Bound<'_, PyAny>, target: &mut [f64], name: &str) -> PyResult<()> {
    let py = object.py();
    // NumPy would make NaN of it, and hide a forgotten `return`.
    if object.is_none() {
        return Err(PyTypeError::new_err(format!("{name} is None, not numbers")));
    }
    let buffer = converted::<f64>(object, FLOAT.import(py, "numpy", "float64")?)
        .inspect_err(|error| _ = error.add_note(py, format!("while reading {name}")))?;
    if buffer.item_count() != target.len() {
        let (shape, count) = (PyTuple::new(py, buffer.shape())?, target.len());
        let message = format!("{name} has shape {shape}, but should have shape ({count},)");
        return Err(PyValueError::new_err(message));
    }
    buffer.copy_to_slice(py, target)
}

pub fn read(object: &Bound<'_, PyAny>, count: usize, name: &str) -> PyResult<Vec<f64>> {
    let mut values = vec![0.0; count];
    read_into(object, &mut values, name)?;
    Ok(values)
}

/// A pattern as its rows and its columns.
pub fn new_pattern<'py>(
    py: Python<'py>,
    pattern: &[(usize, usize)],
) -> PyResult<(Array<'py>, Array<'py>)> {
    let (rows, columns): (Vec<_>, Vec<_>) =
        pattern.iter().map(|&(i, j)| (i as i64, j as i64)).unzip();
    Ok((new_indices(py, &rows)?, new_indices(py, &columns)?))
}

/// The solver refuses an index out of range, which a negative one becomes.
pub fn read_pattern(object: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, usize)>> {
    let (py, kind) = (object.py(), INDEX.import(object.py(), "numpy", "int64")?);
    let part = |index: usize| converted::<i64>(&object.get_item(index)?, kind)?.to_vec(py);
    Ok(part(0)?
        .into_iter()
        .zip(part(1)?)
        .map(|(i, j)| (i as usize, j as usize))
        .collect())
}
