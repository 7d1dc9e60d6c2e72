//! One solve, as the runner describes it to a worker, and what the worker answers.

use std::ffi::OsString;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::solve::Options;
use crate::source::LoadOptions;
use crate::source::lookup::{self, Source};
use crate::study::results::{Details, Row};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    name: String,
    /// `None` for an embedded problem.
    path: Option<OsString>,
    backend: String,
    parameters: Vec<(String, String)>,
    method: String,
    tolerance: f64,
    max_iterations: usize,
    threads: usize,
    settings: Vec<(String, String)>,
    pub limits: Limits,
    pub sizes: SizeRange,
    pub checksum: String,
    /// What `backend` means for a SIF file, so that a change of installation shows in the row.
    pub sif_backend: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub load: Duration,
    pub solve: Duration,
    pub megabytes: u64,
}

impl Limits {
    /// When a solve is killed. A method looks at the clock only between iterations, and the
    /// margin lets it finish a slow one and return its point.
    pub(super) fn hard_solve(&self) -> Duration {
        self.solve
            .saturating_add(self.solve.max(Duration::from_secs(2)))
    }
}

/// The sizes that are wanted. `size` is n + m.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SizeRange {
    pub n: [Option<usize>; 2],
    pub m: [Option<usize>; 2],
    pub size: [Option<usize>; 2],
}

impl SizeRange {
    pub const ANY: Self = Self {
        n: [None; 2],
        m: [None; 2],
        size: [None; 2],
    };

    pub fn contains(&self, n: usize, m: usize) -> bool {
        let within = |value: usize, [least, most]: [Option<usize>; 2]| {
            (least.unwrap_or(0)..=most.unwrap_or(usize::MAX)).contains(&value)
        };
        within(n, self.n) && within(m, self.m) && within(n + m, self.size)
    }
}

/// A line from the worker. Rows travel as cells, since JSON has no NaN.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Report {
    /// The problem is loaded, and this much is known should the worker die.
    Solving(Vec<String>),
    /// The row is complete but for the judge's word, which may follow.
    Finished(Vec<String>, Details),
    Verified(bool),
    OtherSize,
    OutOfMemory(f64),
}

impl Job {
    /// The time limit is that of `limits`, not of `options`.
    pub fn new(source: &Source, load: &LoadOptions, options: &Options, limits: Limits) -> Self {
        Self {
            name: source.name.clone(),
            path: source.path().map(Into::into),
            backend: load.backend.name().to_owned(),
            parameters: load.parameters.clone(),
            method: options.method.name().to_owned(),
            tolerance: options.tolerance,
            max_iterations: options.max_iterations,
            threads: options.threads,
            settings: options.settings.clone(),
            limits,
            sizes: SizeRange::default(),
            checksum: String::new(),
            sif_backend: load.backend.name().to_owned(),
        }
    }

    pub(super) fn source(&self) -> Result<Source> {
        match &self.path {
            Some(path) => lookup::find(path.as_ref()),
            None => lookup::pick(&lookup::embedded(), &self.name)
                .cloned()
                .ok_or_else(|| Error::NotFound(format!("{} is not built in", self.name))),
        }
    }

    pub(super) fn load_options(&self) -> Result<LoadOptions> {
        Ok(LoadOptions {
            backend: self.backend.parse()?,
            parameters: self.parameters.clone(),
            ..LoadOptions::default()
        })
    }

    pub(super) fn options(&self) -> Result<Options> {
        Ok(Options {
            method: self.method.parse()?,
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
            time_limit: Some(self.limits.solve),
            threads: self.threads,
            settings: self.settings.clone(),
            ..Options::default()
        })
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    /// All that the job's row says before the job has run.
    pub fn row(&self) -> Row {
        Row {
            problem: self.name.clone(),
            parameters: join_pairs(&self.parameters),
            method: self.method.clone(),
            settings: join_pairs(&self.settings),
            options: format!(
                "backend={} tol={:e} max-iter={} time-limit={} load-limit={} memory-limit={} threads={}",
                self.sif_backend,
                self.tolerance,
                self.max_iterations,
                self.limits.solve.as_secs_f64(),
                self.limits.load.as_secs_f64(),
                self.limits.megabytes,
                self.threads,
            ),
            checksum: self.checksum.clone(),
            ..Row::blank()
        }
    }
}

/// `A=1 B=2`, sorted, so that the order in which they were typed does not matter.
pub(crate) fn join_pairs(pairs: &[(String, String)]) -> String {
    let mut pairs: Vec<_> = pairs
        .iter()
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    pairs.sort();
    pairs.join(" ")
}
