//! What Python hears of a running solve: the log, a callback, and the chance to press Ctrl-C.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use arcnlp::{Iteration, Observer};
use pyo3::prelude::*;

use crate::errors::Pending;
use crate::report;

/// To look for a signal takes the interpreter's lock, which another thread may hold for 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

pub struct Watch<'a> {
    /// Takes the fields of an `Iteration`, and returns whether to stop.
    callback: Option<&'a Py<PyAny>>,
    pending: &'a Pending,
    last_look: Instant,
}

impl<'a> Watch<'a> {
    pub fn new(callback: Option<&'a Py<PyAny>>, pending: &'a Pending) -> Self {
        Self {
            callback,
            pending,
            last_look: Instant::now(),
        }
    }

    fn look_for_signals(&mut self) {
        if self.last_look.elapsed() >= SIGNAL_INTERVAL {
            self.pending
                .guard(|| Python::attach(|py| py.check_signals()));
            self.last_look = Instant::now();
        }
    }
}

impl Observer for Watch<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        self.look_for_signals();
        let ask = |callback: &Py<PyAny>| {
            Python::attach(|py| {
                callback
                    .bind(py)
                    .call1((report::iteration(py, iteration)?,))?
                    .is_truthy()
            })
        };
        let stops = self
            .callback
            .and_then(|callback| self.pending.guard(|| ask(callback)));
        if stops == Some(true) || self.pending.is_set() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// Whatever `sys.stdout` is at the moment, which in a notebook is not the process's.
pub struct Console<'a>(pub &'a Pending);

impl Write for Console<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.guard(|| {
            Python::attach(|py| {
                let stream = py.import("sys")?.getattr("stdout")?;
                if !stream.is_none() {
                    stream.call_method1("write", (String::from_utf8_lossy(bytes),))?;
                    stream.call_method0("flush")?;
                }
                Ok(())
            })
        });
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
