//! What the caller chooses about a solve.

use std::time::Duration;

use super::{Method, Solution};
use crate::error::{Error, Result};

/// What the caller chooses about a solve. Start from `Options::default()` and assign fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm. Default: [`Method::Auto`].
    pub method: Method,
    /// The tolerance of the method's stopping test. Default: 1e-8.
    pub tolerance: f64,
    /// The most steps to take. Default: 3,000.
    pub max_iterations: usize,
    /// Wall-clock time after which no new iteration starts. Default: none.
    pub time_limit: Option<Duration>,
    /// Threads for large factorisations. Default: 1.
    pub threads: usize,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) warm_start: Option<WarmStart>,
}

/// A primal-dual point to start from, with the signs of a [`Solution`].
#[derive(Clone, Debug)]
pub(crate) struct WarmStart {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: 1e-8,
            max_iterations: 3000,
            time_limit: None,
            threads: 1,
            settings: Vec::new(),
            warm_start: None,
        }
    }
}

impl Options {
    /// Changes one of the method's own settings, which `arcnlp methods` lists. An unknown key
    /// or a bad value is an error when the solve starts.
    pub fn set(&mut self, key: &str, value: impl ToString) -> &mut Self {
        self.settings.retain(|(known, _)| known != key);
        self.settings.push((key.to_owned(), value.to_string()));
        self
    }

    /// Starts from the solution of a problem of the same size. `arc` and `line` use x, y and z,
    /// the LP methods choose their own start, and the other methods use x.
    pub fn warm_start(&mut self, solution: &Solution) -> &mut Self {
        self.warm_start = Some(WarmStart {
            x: solution.x.clone(),
            y: solution.y.clone(),
            z: solution.z.clone(),
        });
        self
    }

    /// Checks all that can be checked without a problem.
    pub(crate) fn validate(&self) -> Result<()> {
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            let message = format!("the tolerance must be positive, not {}", self.tolerance);
            return Err(Error::InvalidOption(message));
        }
        if self.threads == 0 {
            let message = "the number of threads must be at least 1";
            return Err(Error::InvalidOption(message.to_owned()));
        }
        self.method.check_settings(&self.settings)
    }
}
