//! Shares the starts among threads.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use super::minima::{Minima, Tally};
use super::region::Region;
use crate::error::{Error, Result};
use crate::method::{Iteration, Observer, Status};
use crate::problem::Problem;
use crate::solve::{Options, Solution, Solver};

pub(super) type Solve<'a> = dyn Fn(&mut Solver, &mut dyn Problem, &Options, Option<&mut dyn Observer>) -> Result<Solution>
    + Sync
    + 'a;
pub(super) type Observe<'a> = dyn Fn(&Iteration<'_>) -> ControlFlow<()> + Sync + 'a;
pub(super) type Progress<'a> = dyn Fn(usize, &Solution) + Sync + 'a;

/// How one start is solved, and who hears of it.
pub(super) struct Runner<'a> {
    pub solve: &'a Solve<'a>,
    pub observe: Option<&'a Observe<'a>>,
    pub progress: &'a Progress<'a>,
}

impl Runner<'_> {
    pub fn run(
        &self,
        number: usize,
        solver: &mut Solver,
        problem: &mut dyn Problem,
        options: &Options,
    ) -> Result<Solution> {
        let mut observe = self.observe;
        let observer = observe.as_mut().map(|observe| observe as &mut dyn Observer);
        let solution = (self.solve)(solver, problem, options, observer)?;
        (self.progress)(number, &solution);
        Ok(solution)
    }
}

pub(super) fn ends_search(solution: &Solution) -> bool {
    matches!(solution.status, Status::Interrupted | Status::TimeLimit)
}

/// What the threads share.
pub(super) struct Search<'a> {
    count: usize,
    seed: u64,
    runner: Runner<'a>,
    options: &'a Options,
    region: Region,
    started: Instant,
    next: AtomicUsize,
    is_over: AtomicBool,
    results: Mutex<Results>,
}

struct Results {
    tally: Tally,
    /// The start that the tally takes next, and the later ones that have ended before it.
    due: usize,
    early: BTreeMap<usize, Solution>,
    error: Option<Error>,
}

impl<'a> Search<'a> {
    /// The tally holds the first start.
    pub fn new(
        runner: Runner<'a>,
        options: &'a Options,
        (region, seed): (Region, u64),
        count: usize,
        started: Instant,
        tally: Tally,
    ) -> Self {
        Self {
            count,
            seed,
            runner,
            options,
            region,
            started,
            next: AtomicUsize::new(1),
            is_over: AtomicBool::new(false),
            results: Mutex::new(Results {
                tally,
                due: 1,
                early: BTreeMap::new(),
                error: None,
            }),
        }
    }

    pub fn conclude(self) -> Result<Minima> {
        let results = (self.results.into_inner()).expect("a thread's panic has been passed on");
        match results.error {
            Some(error) => Err(error),
            None => Ok(results.tally.conclude(self.started.elapsed().as_secs_f64())),
        }
    }

    /// Takes one start after another, until none is left.
    pub fn work(&self, solver: &mut Solver, problem: &mut dyn Problem) {
        let mut options = self.options.clone();
        while !self.is_over.load(Ordering::Relaxed) {
            let number = self.next.fetch_add(1, Ordering::Relaxed);
            if number >= self.count {
                break;
            }
            options.warm_start_from(Some(&self.region.point(number - 1, self.seed)), None, None);
            options.time_limit =
                (self.options.time_limit).map(|limit| limit.saturating_sub(self.started.elapsed()));
            let result = self.runner.run(number, solver, problem, &options);
            if result.as_ref().map_or(true, ends_search) || options.alarm().rings() {
                self.is_over.store(true, Ordering::Relaxed);
            }
            let Ok(mut results) = self.results.lock() else {
                break;
            };
            results.add(number, result);
        }
    }
}

impl Results {
    fn add(&mut self, number: usize, result: Result<Solution>) {
        match result {
            Ok(solution) => _ = self.early.insert(number, solution),
            Err(error) => _ = self.error.get_or_insert(error),
        }
        while let Some(solution) = self.early.remove(&self.due) {
            self.tally.add(self.due, solution);
            self.due += 1;
        }
    }
}
