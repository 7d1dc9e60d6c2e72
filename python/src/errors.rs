//! The library's errors as Python's, and an exception that waits for a solve to end.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, OnceLock, TryLockError};

use arcnlp::Error;
use pyo3::exceptions::{
    PyArithmeticError, PyFileNotFoundError, PyRecursionError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

pyo3::create_exception!(
    arcnlp,
    EvaluationError,
    PyArithmeticError,
    "Raise this in a function where it is undefined: the solver then tries a shorter step."
);

pub fn convert(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::NotFound(_) => PyFileNotFoundError::new_err(message),
        Error::Io { cause, .. } => std::io::Error::new(cause.kind(), message).into(),
        Error::Setup(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// The first exception of a solve. From then on no Python code is called, and the solve stops.
#[derive(Default)]
pub struct Pending(OnceLock<PyErr>);

impl Pending {
    pub fn is_set(&self) -> bool {
        self.0.get().is_some()
    }

    /// Runs `action` unless an exception is pending, and keeps any that it raises.
    pub fn guard<T>(&self, action: impl FnOnce() -> PyResult<T>) -> Option<T> {
        if self.is_set() {
            return None;
        }
        action().map_err(|error| self.0.set(error)).ok()
    }

    pub fn raise(self) -> PyResult<()> {
        self.0.into_inner().map_or(Ok(()), Err)
    }
}

/// A solve takes about 50 kB of the stack, which Python's own limit does not know of.
const DEEPEST_NESTING: usize = 32;

thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

/// Counts the solves that run inside each other's callbacks, for as long as it lives.
pub struct Nesting(());

impl Nesting {
    pub fn enter() -> PyResult<Self> {
        if DEPTH.get() >= DEEPEST_NESTING {
            let message = format!("more than {DEEPEST_NESTING} solves run inside each other");
            return Err(PyRecursionError::new_err(message));
        }
        DEPTH.set(DEPTH.get() + 1);
        Ok(Self(()))
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}

/// Waiting for the lock could deadlock, since a callback may be the one that asks.
pub fn exclusive<'a, T>(value: &'a Mutex<T>, what: &str) -> PyResult<MutexGuard<'a, T>> {
    match value.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(format!(
            "this {what} is being solved: a callback or another thread needs one of its own"
        ))),
    }
}
