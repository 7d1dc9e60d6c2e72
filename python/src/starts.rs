//! Several starts.

use std::path::PathBuf;
use std::sync::Mutex;

use arcnlp::{Iteration, LoadOptions, Method, Minima, Observer, Problem, Solution, Starts};
use pyo3::prelude::*;

use crate::errors::{Pending, convert};
use crate::solver::Plan;
use crate::watch::Watch;

/// From a `Search` of `_functions.py`.
#[derive(FromPyObject)]
pub struct Search {
    count: usize,
    seed: u64,
    /// The file and the parameters from which each further thread reads its own model.
    source: Option<(PathBuf, Vec<(String, String)>)>,
    /// Takes the number of a start, its status and its objective.
    progress: Option<Py<PyAny>>,
}

impl Search {
    pub fn run(
        &self,
        plan: &Plan,
        problem: &mut dyn Problem,
        pending: &Pending,
    ) -> PyResult<Minima> {
        let (mut options, starts) = (
            plan.options.clone(),
            Starts::new(self.count).seed(self.seed),
        );
        // Only the main thread hears of Ctrl-C, so it looks at its own intervals.
        let (caller, watch) = (
            std::thread::current().id(),
            Mutex::new(Watch::new(plan.callback.as_ref(), pending)),
        );
        let observe = |iteration: &Iteration<'_>| match (std::thread::current().id() == caller)
            .then(|| watch.lock())
        {
            Some(Ok(mut watch)) => watch.iteration(iteration),
            _ => Watch::new(plan.callback.as_ref(), pending).iteration(iteration),
        };
        let report = |start: usize, solution: &Solution| {
            let arguments = (start, solution.status.name(), solution.objective);
            if let Some(progress) = &self.progress {
                pending.guard(|| Python::attach(|py| progress.call1(py, arguments).map(drop)));
            }
        };
        let starts = starts.on_iteration(observe).on_progress(report);
        let mut starts = (plan.ipopt.starts(starts, problem, &mut options)).map_err(convert)?;
        if let Some((path, parameters)) = self
            .source
            .as_ref()
            .filter(|_| options.method != Method::Ipopt)
        {
            let mut loading = LoadOptions::default();
            (loading.backend, loading.parameters) = (arcnlp::Backend::Native, parameters.clone());
            let threads = options.threads.min(self.count.saturating_sub(1));
            for _ in 1..threads {
                starts = starts.share_with(arcnlp::load(path, &loading).map_err(convert)?);
                options.threads = 1;
            }
        }
        starts.solve(problem, &options).map_err(convert)
    }
}
