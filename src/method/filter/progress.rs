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

/// Three signs call for the elastic mode. First, the multipliers explode: they stay above this
/// multiple of max(1, |∇f|) while poor steps outnumber good ones by this many. A step is poor above
/// this regularisation, which such multipliers cause through the Hessian.
const LARGE_MULTIPLIER: f64 = 1e3;
const POOR_STEPS: usize = 4;
const POOR_REGULARIZATION: f64 = 100.0;
/// It is also poor below this length, but only beside multipliers of this multiple. Power flow has
/// large ones and short first steps, and does best without help.
const POOR_LENGTH: f64 = 0.5;
const HUGE_MULTIPLIER: f64 = 1e6;
/// Second, the steps crawl. Near a singular Jacobian, the search cuts this many in a row to almost
/// nothing at an infeasible point, and yet never fails. Each takes more trials than this to come to
/// less than this length.
const CRAWLING_RUN: usize = 12;
const CRAWLING_TRIALS: usize = 3;
const CRAWLING_LENGTH: f64 = 0.01;
/// Third, the restoration phase has been needed this often.
const MOST_RESTORATIONS: usize = 10;
/// A step below this length is blocked.
const BLOCKED_LENGTH: f64 = 0.1;
/// With a smaller scaled violation there is nothing to restore.
pub(super) const SLIGHT_VIOLATION: f64 = 1e-4;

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
/// Ipopt's `max_soft_resto_iters`.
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
    soft_restorations: Run,
}

impl Searches {
    /// A step whose effect is lost in rounding.
    pub fn count_tiny(&mut self) {
        self.tiny.count(true);
    }

    /// A step that the filter accepts.
    pub fn count_accepted(&mut self) {
        self.tiny.count(false);
        self.soft_restorations.count(false);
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
    /// The poor steps, less the good ones, since the multipliers have been large.
    poor_steps: usize,
    restorations: usize,
    was_blocked: bool,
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

    /// Whether further steps from a converged point would gain nothing. This and the next two are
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
            self.now.objective = self.now.objective.min(iterate.point.merit(0.0));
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

    /// Whether any of the three signs shows.
    pub fn is_strained(&mut self, iterate: &Iterate) -> bool {
        let Iterate { point, last, .. } = iterate;
        let length = last.taken.lengths.primal;
        let multiplier = max_norm(&point.y);
        let exceeds = |multiple: f64| {
            multiplier > multiple && multiplier > multiple * max_norm(&point.gradient)
        };
        let is_large = exceeds(LARGE_MULTIPLIER);
        let is_poor = last.regularization > POOR_REGULARIZATION
            || (length < POOR_LENGTH && exceeds(HUGE_MULTIPLIER));
        self.poor_steps = if !is_large {
            0
        } else if is_poor {
            self.poor_steps + 1
        } else {
            self.poor_steps.saturating_sub(1)
        };
        self.poor_steps >= POOR_STEPS
            || self.restorations >= MOST_RESTORATIONS
            || self.is_crawling(iterate)
    }

    /// Call once for each iterate, unless [`is_strained`](Self::is_strained) is.
    pub fn is_crawling(&mut self, Iterate { point, last, .. }: &Iterate) -> bool {
        let crawls = last.taken.kind == StepKind::Line
            && last.taken.trials > CRAWLING_TRIALS
            && last.taken.lengths.primal < CRAWLING_LENGTH
            && max_norm(&point.c) > SLIGHT_VIOLATION;
        self.crawling.count(crawls) >= CRAWLING_RUN
    }

    /// Whether the last step is the first that was blocked, or that had to restore.
    pub fn is_first_blocked(&mut self, iterate: &Iterate) -> bool {
        let taken = iterate.last.taken;
        let is_blocked = taken.kind == StepKind::Restoration
            || (taken.kind != StepKind::Start && taken.lengths.primal < BLOCKED_LENGTH);
        is_blocked && !std::mem::replace(&mut self.was_blocked, true)
    }

    pub fn count_restoration(&mut self) {
        self.restorations += 1;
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
