//! The one monitor of progress. It counts each kind of poor step, and says when a run of them calls
//! for a remedy. The remedies are the attempt's.

use super::iterate::Iterate;
use super::switches::Safeguard;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;
use crate::method::patience::Patience;
use crate::verdict::Level;

/// After a point has converged, the run goes on for this many steps, and then until one fails to
/// halve E₀: Ipopt's `acceptable_iter`.
const CONVERGED_RUN: usize = 15;
/// After an optimal point, this many steps that fail to halve E₀ are enough, unless the last was
/// regularised. It may then be creeping away from a saddle.
const POLISHING_STEPS: usize = 3;

/// Near a singular Jacobian, the search cuts step after step to almost nothing at an infeasible
/// point, and yet never fails. A step crawls if it takes more trials than this to come to less than
/// this length. The watchdog has its chance before a run of them.
const CRAWLING_TRIALS: usize = 3;
const CRAWLING_LENGTH: f64 = 0.01;
const CRAWLING_RUN: usize = 12;
/// With a smaller scaled violation there is nothing to restore.
pub(super) const SLIGHT_VIOLATION: f64 = 1e-4;

/// If this many steps stay below this length while μ is far below E₀, the iterates have reached
/// bounds too early. μ is to blame below the first share of E₀, and is raised to the second.
const JAMMED_RUN: usize = 5;
const JAMMED_LENGTH: f64 = 0.1;
const GUILTY_SHARE: f64 = 1e-4;
const RAISED_SHARE: f64 = 1e-2;

/// In each window of this many iterations, E₀ must fall to this share, or the objective by this
/// share at a point whose scaled violation is below this.
const WINDOW: usize = 200;
const WINDOW_ERROR_SHARE: f64 = 0.5;
const WINDOW_GAIN: f64 = 1e-4;
const WINDOW_VIOLATION: f64 = 1e-2;

/// This many recoveries that leave the point where it was end the attempt.
const MOST_IDLE_RECOVERIES: usize = 3;
/// After this many tiny steps in a row the barrier problem counts as solved (section 3.9), and after
/// twice as many at the least μ nothing more can be done.
const TINY_RUN: usize = 2;
/// Ipopt's `watchdog_shortened_iter_trigger` and `max_soft_resto_iters`.
const SHORTENED_RUN: usize = 10;
const SOFT_RESTORATION_RUN: usize = 10;

/// How many of the latest steps were of one kind.
#[derive(Clone, Copy, Default)]
struct Run(usize);

impl Run {
    fn count(&mut self, is_of_the_kind: bool) -> usize {
        self.0 = if is_of_the_kind { self.0 + 1 } else { 0 };
        self.0
    }
}

/// What the search has had to make do with.
#[derive(Default)]
pub(super) struct Searches {
    tiny: Run,
    shortened: Run,
    soft_restorations: Run,
}

impl Searches {
    pub fn count_tiny(&mut self, is_tiny: bool) {
        if self.tiny.count(is_tiny) > 0 {
            self.end_watch();
        }
    }

    /// A step that the filter accepts.
    pub fn count_accepted(&mut self, was_shortened: bool) {
        self.shortened.count(was_shortened);
        self.soft_restorations.count(false);
    }

    pub fn needs_watchdog(&self) -> bool {
        self.shortened.0 >= SHORTENED_RUN
    }

    pub fn end_watch(&mut self) {
        self.shortened.count(false);
    }

    /// Counts one more, and says whether it is allowed.
    pub fn may_restore_softly(&mut self) -> bool {
        self.soft_restorations.count(true) <= SOFT_RESTORATION_RUN
    }

    pub fn is_stuck(&self) -> bool {
        self.tiny.0 >= TINY_RUN
    }

    pub fn is_hopeless(&self) -> bool {
        self.tiny.0 >= 2 * TINY_RUN
    }
}

/// The least E₀, and the least objective at a nearly feasible point.
#[derive(Clone, Copy)]
struct Least {
    error: f64,
    objective: f64,
}

impl Default for Least {
    fn default() -> Self {
        Self {
            error: f64::INFINITY,
            objective: f64::INFINITY,
        }
    }
}

#[derive(Default)]
pub(super) struct Progress {
    pub searches: Searches,
    /// Set once a point has passed every test, when only one step of polishing may follow.
    pub is_last_step: bool,
    converged: Run,
    /// The steps since the record has had an optimal point, and their progress.
    polishing: Run,
    patience: Option<Patience>,
    crawling: Run,
    jammed: Run,
    idle_recoveries: usize,
    /// Up to the last window's end, and up to now.
    before: Least,
    now: Least,
    window_end: usize,
}

impl Progress {
    /// For a path that begins at this iteration.
    pub fn new(number: usize) -> Self {
        Self {
            window_end: number + WINDOW / 2,
            ..Self::default()
        }
    }

    /// The least error of this window holds no more in the new scaling.
    pub fn rescale(&mut self, objective_factor: f64) {
        self.before.objective *= objective_factor;
        self.now.objective *= objective_factor;
        self.now.error = f64::INFINITY;
    }

    /// Whether further steps from a converged point would gain nothing. This and the next three are
    /// called once for each iterate.
    pub fn has_come_to_rest(
        &mut self,
        iterate: &Iterate,
        error: f64,
        level: Level,
        has_optimum: bool,
    ) -> bool {
        let (converged, polished) = (
            self.converged.count(level <= Level::Acceptable),
            self.polishing.count(has_optimum),
        );
        if converged + polished == 0 || polished == 1 {
            self.patience = None;
        }
        let idle = self
            .patience
            .get_or_insert(Patience::HALVING)
            .idle_steps(error);
        (converged.max(polished) >= CONVERGED_RUN && idle > 0)
            || (has_optimum && idle >= POLISHING_STEPS && iterate.last.regularization == 0.0)
            || (has_optimum && !Safeguard::Polishing.acts())
    }

    pub fn has_stalled(&mut self, iterate: &Iterate) -> bool {
        self.now.error = self.now.error.min(iterate.error(0.0));
        if max_norm(&iterate.point.c) <= WINDOW_VIOLATION {
            self.now.objective = self.now.objective.min(iterate.point.objective);
        }
        if iterate.number < self.window_end {
            return false;
        }
        self.window_end = iterate.number + WINDOW;
        let (before, now) = (std::mem::replace(&mut self.before, self.now), self.now);
        now.error > WINDOW_ERROR_SHARE * before.error
            && now.objective + WINDOW_GAIN * now.objective.abs() >= before.objective
            && Safeguard::Stall.acts()
    }

    pub fn is_crawling(&mut self, iterate: &Iterate) -> bool {
        let last = iterate.last.taken;
        if last.kind != StepKind::Watchdog {
            self.crawling.count(
                last.kind == StepKind::Line
                    && last.trials > CRAWLING_TRIALS
                    && last.lengths.primal < CRAWLING_LENGTH
                    && max_norm(&iterate.point.c) > SLIGHT_VIOLATION,
            );
        }
        self.crawling.0 >= CRAWLING_RUN && Safeguard::Crawl.acts()
    }

    /// The μ that would push jammed iterates off their bounds, if they are jammed.
    pub fn barrier_to_unjam(&mut self, iterate: &Iterate, mu: f64) -> Option<f64> {
        let last = iterate.last.taken;
        if last.kind != StepKind::Watchdog {
            self.jammed.count(last.lengths.primal < JAMMED_LENGTH);
        }
        if self.jammed.0 < JAMMED_RUN || iterate.point.z.is_empty() {
            return None;
        }
        let error = iterate.error(0.0).min(1.0);
        (mu < GUILTY_SHARE * error && Safeguard::Jam.acts()).then(|| {
            self.jammed.count(false);
            RAISED_SHARE * error
        })
    }

    /// Whether the judge called the latest iterate optimal or acceptable.
    pub fn is_converged(&self) -> bool {
        self.converged.0 > 0
    }

    /// For a second look at the same iterate.
    pub fn take_as_converged(&mut self) {
        self.converged.count(true);
    }

    /// For a phase that moves the point without the judge.
    pub fn leave_point(&mut self) {
        self.converged.count(false);
    }

    pub fn has_recoveries_left(&self) -> bool {
        self.idle_recoveries < MOST_IDLE_RECOVERIES
    }

    /// Counts a recovery that has not moved the point. False if it was one too many.
    pub fn count_idle_recovery(&mut self) -> bool {
        self.idle_recoveries += 1;
        self.idle_recoveries <= MOST_IDLE_RECOVERIES
    }
}
