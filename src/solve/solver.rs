//! The entry point: checks the input, runs a method, and measures the point that it returns.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use super::metered::{Evaluations, Metered};
use super::solution::TimeSplit;
use super::{Method, Observer, Options, Solution, approximation, dispatch, reformulation};
use crate::error::Result;
use crate::method::entry::Memory;
use crate::method::monitor::Monitor;
use crate::method::outcome::Outcome;
use crate::problem::derivatives::Completed;
use crate::problem::{Problem, Residuals, Structure};

/// Solves a problem once. For a series of solves, keep a [`Solver`].
///
/// # Errors
/// If the options or the problem's description are invalid, or the method does not handle this
/// class of problem. A solve that fails is no error: see [`Solution::status`].
pub fn solve(problem: &mut dyn Problem, options: &Options) -> Result<Solution> {
    Solver::for_one_use().solve(problem, options)
}

/// Solves a problem, and reports each iteration to an observer that may stop the run.
///
/// # Errors
/// As for [`solve`].
pub fn solve_observed(
    problem: &mut dyn Problem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Solution> {
    Solver::for_one_use().solve_observed(problem, options, observer)
}

/// Solves one problem after another, and sets up only when it must.
///
/// The first solve by `arc`, `line` or `qp` analyses the matrix and allocates the work space. Later
/// ones reuse both, whatever the bounds, data, start and options, until the sizes, the patterns or
/// the set of fixed variables or of unbounded constraints change. The result is always the one that
/// a new `Solver` gives: to start from an earlier solution, use [`Options::warm_start`].
///
/// ```
/// use arcnlp::{LoadOptions, Options, Solver};
///
/// let mut model = arcnlp::load("HS100", &LoadOptions::default())?;
/// let (mut solver, mut options) = (Solver::new(), Options::default());
/// let first = solver.solve(&mut model, &options)?;
/// let second = solver.solve(&mut model, options.warm_start(&first))?;
/// assert!(second.iterations < first.iterations);
/// # Ok::<(), arcnlp::Error>(())
/// ```
#[derive(Default)]
pub struct Solver {
    data: Structure,
    memory: Memory,
    /// Frees the work space before the result is measured, which lowers the peak.
    is_for_one_use: bool,
}

impl Solver {
    /// A solver that is set up by its first solve.
    pub fn new() -> Self {
        Self::default()
    }

    fn for_one_use() -> Self {
        Self {
            is_for_one_use: true,
            ..Self::default()
        }
    }

    /// Solves a problem.
    ///
    /// # Errors
    /// As for [`solve`].
    pub fn solve(&mut self, problem: &mut dyn Problem, options: &Options) -> Result<Solution> {
        self.run(problem, options, None)
    }

    /// Solves a problem, and reports each iteration to an observer that may stop the run.
    ///
    /// # Errors
    /// As for [`solve`].
    pub fn solve_observed(
        &mut self,
        problem: &mut dyn Problem,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Solution> {
        self.run(problem, options, Some(observer))
    }

    fn run(
        &mut self,
        problem: &mut dyn Problem,
        options: &Options,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Solution> {
        options.validate()?;
        reformulation::solve(
            problem,
            options,
            observer,
            &mut |problem, options, observer| {
                self.run_as_given(problem, options, observer.map(|observer| observer as _))
            },
        )
    }

    fn run_as_given<'a>(
        &mut self,
        problem: &mut dyn Problem,
        options: &Options,
        observer: Option<&'a mut (dyn Observer + 'a)>,
    ) -> Result<Solution> {
        options.method.prepare()?;
        let evaluations = Cell::default();
        let mut metered = Metered::new(problem, &evaluations);
        let sign = metered.sign;
        let mut monitor = Monitor::new(observer, options.max_iterations, options.alarm(), sign);
        // What was kept goes if the patterns change, and also if a callback panics or errs.
        let (data, mut memory) = (&mut self.data, std::mem::take(&mut self.memory));
        let demand = approximation::demand(&metered, options)?;
        let (mut problem, has_new_patterns) = Completed::new(&mut metered, data, demand)?;
        if has_new_patterns {
            memory = Memory::default();
        }
        if let Some(warning) = &problem.warning {
            monitor.note(&format!("warning: {warning}"));
        }
        let options = apply_warm_start(options, data, sign)?;
        let method = options.method.resolve(data);
        let options = approximation::allow_for_noise(options, &problem);
        let options = Options::for_method(options, method);
        let (method, outcome) =
            dispatch::run(&mut problem, data, &options, &mut monitor, &mut memory)?;
        let cost = (evaluations.get(), monitor.elapsed().as_secs_f64());
        self.memory = Some(memory)
            .filter(|_| !self.is_for_one_use)
            .unwrap_or_default();
        let mut solution = measure(&mut problem, data, method, outcome, sign, cost);
        solution.undefined_at = metered.into_recent_failure();
        Ok(solution)
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").finish_non_exhaustive()
    }
}

/// The residuals come from the returned point alone, so that no method marks its own work.
fn measure(
    problem: &mut Completed<'_>,
    data: &Structure,
    method: Method,
    mut outcome: Outcome,
    sign: f64,
    (evaluations, seconds): (Evaluations, f64),
) -> Solution {
    let residuals = Residuals::at(problem, data, &outcome.x, &outcome.y, &outcome.z);
    problem.mark_unknown(data, &outcome.y, &mut outcome.z);
    Solution {
        status: outcome.status,
        message: approximation::explain(outcome.message, problem, data),
        method,
        objective: sign * residuals.objective,
        x: outcome.x,
        y: signed(outcome.y, sign),
        z: signed(outcome.z, sign),
        constraint_violation: residuals.constraint_violation,
        dual_infeasibility: residuals.dual_infeasibility,
        complementarity: residuals.complementarity,
        iterations: outcome.iterations,
        factorizations: outcome.work.factorizations,
        objective_evaluations: evaluations.objective,
        gradient_evaluations: evaluations.gradient,
        hessian_evaluations: evaluations.hessian,
        hessian: problem.mode(),
        seconds,
        ray: outcome.ray,
        certificate: outcome.certificate,
        presolved: outcome.presolved,
        last_direction: outcome.last_direction,
        undefined_at: None,
        is_reformulated: false,
        split: TimeSplit {
            evaluation: evaluations.time.as_secs_f64(),
            analysis: outcome.work.analysis.as_secs_f64(),
            factorization: outcome.work.factorization.as_secs_f64(),
            solves: outcome.work.solves.as_secs_f64(),
        },
    }
}

/// Moves the start to the warm point, and gives its multipliers the signs of a minimisation.
fn apply_warm_start<'a>(
    options: &'a Options,
    data: &mut Structure,
    sign: f64,
) -> Result<Cow<'a, Options>> {
    let mut options = Cow::Borrowed(options);
    let is_unknown = |i: usize, z: f64| z.is_nan() && data.x_lower.get(i) == data.x_upper.get(i);
    let given = options.warm_start.iter().flat_map(|warm| &warm.z).flatten();
    if given.clone().any(|z| z.is_nan())
        && let Some(z) = (options.to_mut().warm_start.as_mut()).and_then(|warm| warm.z.as_mut())
    {
        // Differences leave the multiplier of a fixed variable unknown, and no method reads it.
        (0..z.len()).for_each(|i| z[i] = if is_unknown(i, z[i]) { 0.0 } else { z[i] });
    }
    let Some(warm) = &options.warm_start else {
        return Ok(options);
    };
    warm.check(data.n, data.m)?;
    if let Some(x) = &warm.x {
        data.start.copy_from_slice(x);
    }
    if sign < 0.0
        && let Some(warm) = &mut options.to_mut().warm_start
    {
        let multipliers = [&mut warm.y, &mut warm.z].into_iter().flatten().flatten();
        multipliers.for_each(|value| *value = -*value);
    }
    Ok(options)
}

fn signed(mut values: Vec<f64>, sign: f64) -> Vec<f64> {
    // Adding 0 turns −0 into 0.
    values
        .iter_mut()
        .for_each(|value| *value = sign * *value + 0.0);
    values
}
