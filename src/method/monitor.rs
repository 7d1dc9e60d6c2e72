//! A method's link to the outside: the observer, and the limits on iterations and time.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::{Iteration, Observer, Status};
use crate::linalg::Alarm;

pub(crate) struct Monitor<'a> {
    observer: Option<&'a mut dyn Observer>,
    pub max_iterations: usize,
    /// The steps of a method that has handed over. They count in reports and toward the limit.
    pub earlier_steps: usize,
    /// The number of the last report.
    reported: Option<usize>,
    pub alarm: Alarm,
    started: Instant,
    /// −1 when the method sees a maximisation negated.
    objective_sign: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(
        observer: Option<&'a mut dyn Observer>,
        max_iterations: usize,
        alarm: Alarm,
        objective_sign: f64,
    ) -> Self {
        Self {
            observer,
            max_iterations,
            earlier_steps: 0,
            reported: None,
            alarm,
            started: Instant::now(),
            objective_sign,
        }
    }

    /// Reports an iterate, and returns the status to stop with unless that iterate has converged.
    /// A new start is no step, so the observer hears of each number once.
    #[must_use]
    pub fn report(&mut self, mut iteration: Iteration<'_>) -> Option<Status> {
        let own_steps = iteration.number;
        iteration.number += self.earlier_steps;
        if self.reported.replace(iteration.number) == Some(iteration.number) {
            return self.limit(own_steps);
        }
        iteration.objective *= self.objective_sign;
        match (self.observer.as_mut()).map(|observer| observer.iteration(&iteration)) {
            Some(ControlFlow::Break(())) => Some(Status::Interrupted),
            _ => self.limit(own_steps),
        }
    }

    /// Without an observer, a method may call [`limit`](Self::limit) and save a report's work.
    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    pub fn objective_sign(&self) -> f64 {
        self.objective_sign
    }

    /// The limit that has been reached after this many iterations, if any.
    pub fn limit(&self, iterations: usize) -> Option<Status> {
        if self.earlier_steps + iterations >= self.max_iterations {
            Some(Status::IterationLimit)
        } else {
            self.interruption()
        }
    }

    /// Why the run must end at once, if it must.
    pub fn interruption(&self) -> Option<Status> {
        if self.alarm.is_stopped() {
            Some(Status::Interrupted)
        } else {
            self.is_out_of_time().then_some(Status::TimeLimit)
        }
    }

    pub fn note(&mut self, text: &str) {
        if let Some(observer) = &mut self.observer {
            observer.note(text);
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.alarm.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Takes the time since `since` out of the solve's.
    pub fn leave_out(&mut self, since: Instant) {
        self.started += since.elapsed();
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}
