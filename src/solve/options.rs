//! What the caller chooses about a solve.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::stopping::Stopping;
use super::{Method, Solution, approximation};
use crate::error::{Error, Result};
use crate::linalg::Alarm;
use crate::method::request::{Request, WarmStart};
use crate::verdict::USUAL_VIOLATION;

/// What the caller chooses about a solve. Start from `Options::default()` and assign fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm. Default: [`Method::Auto`].
    pub method: Method,
    /// The tolerance τ of the verdict, or of a paper's or a peer's own test. Default: 1e-8.
    pub tolerance: f64,
    /// The most steps to take. Default: 3,000.
    pub max_iterations: usize,
    /// Wall-clock time after which no new iteration starts. Default: none.
    pub time_limit: Option<Duration>,
    /// Set this flag from another thread or a signal handler to end the run as interrupted. `arc`
    /// and `line` see it even inside a factorisation. Default: none.
    pub stop: Option<Arc<AtomicBool>>,
    /// Threads for large factorisations. Default: 1.
    pub threads: usize,
    /// The largest violation, in the problem's own units, of a point that counts as feasible. A row
    /// is also allowed the rounding of its own terms. Default: 1e-4.
    pub constraint_tolerance: f64,
    /// Whether `arc` and `line` use the factors that [`Problem`](crate::Problem)'s `*_scaling`
    /// methods give. Default: true.
    pub user_scaling: bool,
    pub(crate) settings: Vec<(String, String)>,
    /// Settings that count only if the method that is chosen has them.
    pub(crate) preferences: Vec<(String, String)>,
    pub(crate) warm_start: Option<WarmStart>,
    pub(crate) stopping: Stopping,
    /// Whether the problem's factors count even with the setting `scaling` off.
    pub(crate) keeps_user_scaling: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: Request::TOLERANCE,
            max_iterations: 3000,
            time_limit: None,
            stop: None,
            threads: 1,
            constraint_tolerance: USUAL_VIOLATION,
            user_scaling: true,
            settings: Vec::new(),
            preferences: Vec::new(),
            warm_start: None,
            stopping: Stopping::default(),
            keeps_user_scaling: false,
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

    /// Starts from the solution of a problem of the same size. `arc`, `line` and `ipopt` use x, y
    /// and z, the LP methods and `qp` choose their own start, and the other methods use x.
    pub fn warm_start(&mut self, solution: &Solution) -> &mut Self {
        self.warm_start_from(Some(&solution.x), Some(&solution.y), Some(&solution.z))
    }

    /// The same from plain vectors, with the sizes and signs of a [`Solution`]'s. Without `x` the
    /// problem's own start is used, and missing multipliers are estimated. With `x` alone the run
    /// is a cold one from that point.
    pub fn warm_start_from(
        &mut self,
        x: Option<&[f64]>,
        y: Option<&[f64]>,
        z: Option<&[f64]>,
    ) -> &mut Self {
        let [x, y, z] = [x, y, z].map(|part| part.map(<[f64]>::to_vec));
        self.warm_start = Some(WarmStart { x, y, z });
        self
    }

    /// Forgets a warm start.
    pub fn cold_start(&mut self) -> &mut Self {
        self.warm_start = None;
        self
    }

    /// As [`set`](Self::set), but it yields to that, and a method without the setting ignores it.
    pub(crate) fn prefer(&mut self, key: &str, value: impl ToString) {
        self.preferences.retain(|(known, _)| known != key);
        self.preferences.push((key.to_owned(), value.to_string()));
    }

    /// These options as the chosen method takes them.
    pub(super) fn for_method(options: Cow<'_, Self>, method: Method) -> Cow<'_, Self> {
        let is_own = |(key, _): &(String, String)| key != approximation::KEY;
        if options.preferences.is_empty() && options.settings.iter().all(is_own) {
            return options;
        }
        let (mut options, known) = (options.into_owned(), method.settings());
        let mut settings = std::mem::take(&mut options.preferences);
        settings.retain(|(key, _)| known.iter().any(|setting| setting.key == key));
        // Of two values for one key, the later counts.
        settings.append(&mut options.settings);
        settings.retain(is_own);
        options.settings = settings;
        Cow::Owned(options)
    }

    pub(super) fn request(&self) -> Request<'_> {
        Request {
            tolerance: self.tolerance,
            threads: self.threads,
            user_scaling: self.user_scaling,
            keeps_user_scaling: self.keeps_user_scaling,
            settings: &self.settings,
            warm_start: self.warm_start.as_ref(),
        }
    }

    /// Its time runs from now.
    pub(super) fn alarm(&self) -> Alarm {
        Alarm {
            deadline: self
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            stop: self.stop.clone(),
        }
    }

    /// Checks all that can be checked without a problem.
    pub(crate) fn validate(&self) -> Result<()> {
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            let message = format!("the tolerance must be positive, not {}", self.tolerance);
            return Err(Error::InvalidOption(message));
        }
        if self.constraint_tolerance.is_nan() || self.constraint_tolerance <= 0.0 {
            let given = self.constraint_tolerance;
            let message = format!("the constraint tolerance must be positive, not {given}");
            return Err(Error::InvalidOption(message));
        }
        if self.threads == 0 {
            let message = "the number of threads must be at least 1";
            return Err(Error::InvalidOption(message.to_owned()));
        }
        self.method.check_settings(&self.settings)
    }
}
