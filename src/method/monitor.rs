//! A method's link to the outside: the observer, and the limits on iterations and time.

use std::time::{Duration, Instant};

use super::{Iteration, Observer, Options, Status};

pub(crate) struct Monitor<'a> {
    observer: &'a mut dyn Observer,
    max_iterations: usize,
    time_limit: Option<Duration>,
    started: Instant,
    /// −1 when the method sees a maximisation negated.
    objective_sign: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(observer: &'a mut dyn Observer, options: &Options, objective_sign: f64) -> Self {
        Self {
            observer,
            max_iterations: options.max_iterations,
            time_limit: options.time_limit,
            started: Instant::now(),
            objective_sign,
        }
    }

    /// Reports an iterate, and returns the status to stop with unless that iterate has converged.
    #[must_use]
    pub fn report(&mut self, mut iteration: Iteration<'_>) -> Option<Status> {
        iteration.objective *= self.objective_sign;
        if self.observer.iteration(&iteration).is_break() {
            Some(Status::Interrupted)
        } else if iteration.number >= self.max_iterations {
            Some(Status::IterationLimit)
        } else if self.is_out_of_time() {
            Some(Status::TimeLimit)
        } else {
            None
        }
    }

    pub fn note(&mut self, text: &str) {
        self.observer.note(text);
    }

    pub fn is_out_of_time(&self) -> bool {
        self.time_limit.is_some_and(|limit| self.elapsed() >= limit)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}
