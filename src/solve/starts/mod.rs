//! Solves from several starts. docs/starts.md is the manual.

mod minima;
mod region;
mod search;
mod sequence;

use std::fmt;
use std::ops::ControlFlow;
use std::time::Instant;

use minima::Tally;
pub use minima::{Minima, Minimum};
use region::Region;
use search::{Observe, Progress, Runner, Search, Solve, ends_search};

use super::{Options, Solution, Solver};
use crate::error::{Error, Result};
use crate::method::{Iteration, Observer};
use crate::problem::{Frame, Problem};

const MOST_STARTS: usize = 1 << sequence::DIGITS;
/// As much as a main thread has, so that a problem that one can solve, all can.
const STACK_BYTES: usize = 8 << 20;

/// Solves a problem from its own start and from others, and keeps each local solution.
///
/// The result depends on the count and the seed, and not on the threads. More starts repeat those of
/// a shorter run, so they never end worse. No number of them proves a minimum to be global.
///
/// ```
/// use arcnlp::{LoadOptions, Options, Starts};
///
/// let load = || arcnlp::load("HS71", &LoadOptions::default());
/// let minima = Starts::new(8).share_with(load()?).solve(&mut load()?, &Options::default())?;
/// assert!(minima.best.is_solved() && minima.best.objective < 17.0141);
/// # Ok::<(), arcnlp::Error>(())
/// ```
pub struct Starts<'a> {
    count: usize,
    seed: u64,
    copies: Vec<Box<dyn Problem + Send + 'a>>,
    progress: Box<Progress<'a>>,
    observe: Option<Box<Observe<'a>>>,
    solve: Box<Solve<'a>>,
}

impl<'a> Starts<'a> {
    /// This many starts, of which the first is the problem's own or the options' warm start.
    pub fn new(count: usize) -> Self {
        Self {
            count,
            seed: 0,
            copies: Vec::new(),
            progress: Box::new(|_, _| {}),
            observe: None,
            solve: Box::new(|solver, problem, options, observer| match observer {
                Some(observer) => solver.solve_observed(problem, options, observer),
                None => solver.solve(problem, options),
            }),
        }
    }

    /// Chooses other starts. Default: 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Adds a thread, which works on this copy of the problem.
    #[must_use]
    pub fn share_with(mut self, copy: impl Problem + Send + 'a) -> Self {
        self.copies.push(Box::new(copy));
        self
    }

    /// Is told the number of each start and its result, by the thread that ran it.
    #[must_use]
    pub fn on_progress(mut self, progress: impl Fn(usize, &Solution) + Sync + 'a) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Is told each iteration of each start, by the thread that runs it. A break ends the search.
    #[must_use]
    pub fn on_iteration(
        mut self,
        observe: impl Fn(&Iteration<'_>) -> ControlFlow<()> + Sync + 'a,
    ) -> Self {
        self.observe = Some(Box::new(observe));
        self
    }

    /// Runs each start by this in place of [`Solver::solve`].
    pub(crate) fn solve_by(
        mut self,
        solve: impl Fn(
            &mut Solver,
            &mut dyn Problem,
            &Options,
            Option<&mut dyn Observer>,
        ) -> Result<Solution>
        + Sync
        + 'a,
    ) -> Self {
        self.solve = Box::new(solve);
        self
    }

    /// Runs the starts. The options' time limit is for them all, and the rest holds for each. An
    /// interrupted solve ends the search with what has been found.
    ///
    /// # Errors
    /// As for [`solve`](crate::solve), and if the count is 0 or above 1,048,576, or a copy has
    /// other sizes than the problem.
    pub fn solve(mut self, problem: &mut dyn Problem, options: &Options) -> Result<Minima> {
        self.validate(problem)?;
        let (started, mut solver) = (Instant::now(), Solver::new());
        let runner = Runner {
            solve: &self.solve,
            observe: self.observe.as_deref(),
            progress: &self.progress,
        };
        let first = runner.run(0, &mut solver, problem, options)?;
        let (region, mut tally) = survey(problem, options, &first);
        let is_over = ends_search(&first) || region.is_empty();
        tally.add(0, first);
        let search = Search::new(
            runner,
            options,
            (region, self.seed),
            self.count,
            started,
            tally,
        );
        if !is_over {
            std::thread::scope(|scope| {
                for copy in &mut self.copies {
                    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                    // If the system has no thread to give, the others do its share.
                    _ = thread.spawn_scoped(scope, || search.work(&mut Solver::new(), &mut **copy));
                }
                search.work(&mut solver, problem);
            });
        }
        search.conclude()
    }

    fn validate(&self, problem: &dyn Problem) -> Result<()> {
        if !(1..=MOST_STARTS).contains(&self.count) {
            let count = self.count;
            let fault =
                format!("the number of starts must be from 1 to {MOST_STARTS}, not {count}");
            return Err(Error::InvalidOption(fault));
        }
        let sizes = |it: &dyn Problem| (it.variable_count(), it.constraint_count());
        if (self.copies.iter()).any(|copy| sizes(&**copy) != sizes(problem)) {
            let fault = "a thread's copy has other sizes than the problem";
            return Err(Error::InvalidProblem(fault.to_owned()));
        }
        Ok(())
    }
}

impl fmt::Debug for Starts<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Starts"))
            .field("count", &self.count)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

/// Where to put the other starts, and how to compare their ends.
fn survey(problem: &dyn Problem, options: &Options, first: &Solution) -> (Region, Tally) {
    let (frame, mut start) = (Frame::of(problem), vec![0.0; first.x.len()]);
    match options.warm_start.as_ref().and_then(|warm| warm.x.as_ref()) {
        Some(x) => start.clone_from(x),
        None => problem.start(&mut start),
    }
    let unit = |i: usize| {
        let factor = problem.variable_scaling(i).filter(|_| options.user_scaling);
        let unit = factor
            .filter(|it| it.is_normal() && *it > 0.0)
            .map_or(1.0, f64::recip);
        unit.min(frame.x_bounds[1][i] - frame.x_bounds[0][i])
    };
    let units: Vec<_> = (0..start.len()).map(unit).collect();
    let (is_maximization, found) = (
        frame.is_maximization,
        first.is_solved().then_some(&first.x[..]),
    );
    let region = Region::new(frame, &start, found, &units);
    let tally = Tally::new(is_maximization, options.constraint_tolerance, units);
    (region, tally)
}
