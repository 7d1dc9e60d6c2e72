//! Several solves that look like one: they share the limits, the count of iterations and the costs,
//! and the observer sees the user's variables and rows alone.

use std::ops::ControlFlow;
use std::time::Instant;

use crate::error::Result;
use crate::method::{Iteration, Observer};
use crate::problem::Problem;
use crate::solve::{Options, Solution, TimeSplit};

/// Solves a problem as it is given.
pub(in crate::solve) type Run<'a> =
    &'a mut dyn FnMut(&mut dyn Problem, &Options, Option<&mut dyn Observer>) -> Result<Solution>;

pub(super) struct Series<'a, 'b> {
    run: Run<'a>,
    relay: Option<Relay<'b>>,
    started: Instant,
    /// Iterations, factorisations, and evaluations of the objective, the gradient and the Hessian.
    counts: [usize; 5],
    split: TimeSplit,
}

struct Relay<'a> {
    observer: &'a mut dyn Observer,
    /// n and m of the user's problem.
    sizes: (usize, usize),
    /// The iterations of the solves before this one, if there were any solves.
    earlier: Option<usize>,
}

impl Observer for Relay<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        if iteration.number == 0 && self.earlier.is_some() {
            return ControlFlow::Continue(());
        }
        let (n, m) = self.sizes;
        self.observer.iteration(&Iteration {
            number: iteration.number + self.earlier.unwrap_or(0),
            x: iteration.x.get(..n).unwrap_or_default(),
            y: iteration.y.get(..m).unwrap_or_default(),
            z: iteration.z.get(..n).unwrap_or_default(),
            ..*iteration
        })
    }

    fn note(&mut self, text: &str) {
        self.observer.note(text);
    }
}

fn counts(solution: &mut Solution) -> [&mut usize; 5] {
    [
        &mut solution.iterations,
        &mut solution.factorizations,
        &mut solution.objective_evaluations,
        &mut solution.gradient_evaluations,
        &mut solution.hessian_evaluations,
    ]
}

impl<'a, 'b> Series<'a, 'b> {
    pub fn new(
        run: Run<'a>,
        observer: Option<&'b mut dyn Observer>,
        sizes: (usize, usize),
    ) -> Self {
        Self {
            run,
            relay: observer.map(|observer| Relay {
                observer,
                sizes,
                earlier: None,
            }),
            started: Instant::now(),
            counts: [0; 5],
            split: TimeSplit::default(),
        }
    }

    pub fn note(&mut self, text: &str) {
        if let Some(relay) = &mut self.relay {
            relay.note(text);
        }
    }

    /// One solve that needs no other, with its own costs.
    pub fn run_alone(self, problem: &mut dyn Problem, options: &Options) -> Result<Solution> {
        (self.run)(
            problem,
            options,
            self.relay.map(|relay| relay.observer as _),
        )
    }

    /// `options` has the limits of the whole series.
    pub fn run(&mut self, problem: &mut dyn Problem, mut options: Options) -> Result<Solution> {
        options.max_iterations = options.max_iterations.saturating_sub(self.counts[0]);
        options.time_limit =
            (options.time_limit).map(|limit| limit.saturating_sub(self.started.elapsed()));
        let mut solution = (self.run)(
            problem,
            &options,
            self.relay.as_mut().map(|relay| relay as _),
        )?;
        for (total, count) in self.counts.iter_mut().zip(counts(&mut solution)) {
            *total += *count;
        }
        self.split.evaluation += solution.split.evaluation;
        self.split.analysis += solution.split.analysis;
        self.split.factorization += solution.split.factorization;
        self.split.solves += solution.split.solves;
        if let Some(relay) = &mut self.relay {
            relay.earlier = Some(self.counts[0]);
        }
        Ok(solution)
    }

    /// Gives one of the solutions the costs of all.
    pub fn finish(self, mut solution: Solution) -> Solution {
        for (count, total) in counts(&mut solution).into_iter().zip(self.counts) {
            *count = total;
        }
        (solution.split, solution.seconds) = (self.split, self.started.elapsed().as_secs_f64());
        solution
    }
}
