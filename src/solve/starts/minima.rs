//! What several starts have found.

use crate::method::Status;
use crate::solve::Solution;

/// Two solutions are the same if each variable agrees to this share of its size, which allows for a
/// minimum that is flat to the fourth order,
const SAME_POINT: f64 = 1e-2;
/// and the objectives agree to this share of the larger of theirs and 1.
const SAME_OBJECTIVE: f64 = 1e-6;

/// A local solution, and how often it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minimum {
    /// The best of the solves that ended here.
    pub solution: Solution,
    /// How many did.
    pub count: usize,
    /// The first start that did. The problem's own is 0.
    pub start: usize,
}

/// The end of [`Starts::solve`](super::Starts::solve). A better solution may exist that no start found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minima {
    /// The best solution, or a proof that the problem is unbounded. If no start gave either, it is
    /// the best feasible point, or else the end of the first start. Its counts are its own solve's.
    pub best: Solution,
    /// The distinct solutions, the best first.
    pub distinct: Vec<Minimum>,
    /// How the starts that found none ended, and how many of them in each way.
    pub failures: Vec<(Status, usize)>,
    /// The starts that ran, which are fewer than were asked for after a time limit or an interrupt.
    pub starts: usize,
    /// Wall-clock time of them all.
    pub seconds: f64,
}

/// Takes the solves in the order of their starts, so that no result depends on which ended first.
pub(super) struct Tally {
    /// −1 for a maximisation.
    sign: f64,
    /// The largest violation of a feasible point.
    tolerance: f64,
    /// Of each variable, below which differences do not count.
    units: Vec<f64>,
    distinct: Vec<Minimum>,
    failures: Vec<(Status, usize)>,
    best_failure: Option<Solution>,
}

impl Tally {
    pub fn new(is_maximization: bool, tolerance: f64, units: Vec<f64>) -> Self {
        Self {
            sign: if is_maximization { -1.0 } else { 1.0 },
            tolerance,
            units,
            distinct: Vec::new(),
            failures: Vec::new(),
            best_failure: None,
        }
    }

    pub fn add(&mut self, start: usize, solution: Solution) {
        if !solution.is_solved() {
            return self.add_failure(solution);
        }
        let is_same = |known: &Minimum| self.is_same(&known.solution, &solution);
        let Some(position) = self.distinct.iter().position(is_same) else {
            let count = 1;
            return self.distinct.push(Minimum {
                solution,
                count,
                start,
            });
        };
        let rank = |it: &Solution| (it.status != Status::Optimal, self.sign * it.objective);
        let known = &mut self.distinct[position];
        known.count += 1;
        if rank(&solution) < rank(&known.solution) {
            known.solution = solution;
        }
    }

    fn add_failure(&mut self, failure: Solution) {
        match (self.failures.iter_mut()).find(|known| known.0 == failure.status) {
            Some((_, count)) => *count += 1,
            None => self.failures.push((failure.status, 1)),
        }
        let rank = |it: &Solution| match it.status {
            Status::Unbounded => f64::NEG_INFINITY,
            _ if it.constraint_violation <= self.tolerance && it.objective.is_finite() => {
                self.sign * it.objective
            }
            _ => f64::INFINITY,
        };
        if (self.best_failure.as_ref()).is_none_or(|best| rank(&failure) < rank(best)) {
            self.best_failure = Some(failure);
        }
    }

    fn is_same(&self, a: &Solution, b: &Solution) -> bool {
        let is_near = |a: f64, b: f64, unit: f64, share: f64| {
            (a - b).abs() <= share * a.abs().max(b.abs()).max(unit)
        };
        is_near(a.objective, b.objective, 1.0, SAME_OBJECTIVE)
            && (0..a.x.len()).all(|i| is_near(a.x[i], b.x[i], self.units[i], SAME_POINT))
    }

    /// At least one solve must have been added.
    pub fn conclude(mut self, seconds: f64) -> Minima {
        let value = |it: &Minimum| self.sign * it.solution.objective;
        self.distinct.sort_by(|a, b| value(a).total_cmp(&value(b)));
        let best = match (self.best_failure, self.distinct.first()) {
            (Some(failure), _) if failure.status == Status::Unbounded => failure,
            (_, Some(lowest)) => lowest.solution.clone(),
            (failure, None) => failure.expect("the first start has run"),
        };
        let counts = self.distinct.iter().map(|it| it.count);
        Minima {
            best,
            starts: counts.chain(self.failures.iter().map(|it| it.1)).sum(),
            distinct: self.distinct,
            failures: self.failures,
            seconds,
        }
    }
}
