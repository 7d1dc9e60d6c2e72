//! The parts that one attempt works with, and how it begins or begins anew.

use super::barrier::{BarrierRule, Schedule};
use super::candidate::show_point;
use super::damped_newton::DampedNewton;
use super::divergence::Divergence;
use super::elastic::Steering;
use super::iterate::{Iterate, LastStep, Step};
use super::kkt::{InertiaCorrection, Kkt};
use super::noise::Noise;
use super::parts::Parts;
use super::progress::{Progress, Searches};
use super::restoration::Restoration;
use super::saddle::Saddles;
use super::scaling::{Scaling, Sizes, keep_damping};
use super::search::Search;
use super::settings::{BarrierChoice, Settings};
use super::start::{self, Placement};
use super::switches::Safeguard;
use super::widening::Widening;
use super::{multipliers, warm};
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::record::{Record, Standing};
use crate::method::request::Request;
use crate::problem::StandardForm;

/// What one attempt does differently from another.
#[derive(Clone)]
pub(super) struct Strategy {
    pub settings: Settings,
    pub follows_arcs: bool,
    pub origin: Origin,
    /// Whether an attempt has gone before. A point to which this one has strayed is then no solution.
    pub is_sequel: bool,
    pub is_elastic: bool,
    /// Find a feasible point before looking at the objective.
    pub restores_first: bool,
    /// Stop at the first signs that the elastic mode would do better.
    pub yields: bool,
    pub most_steps: Option<usize>,
    /// The last attempt scales strictly, and has nothing better to do after slow progress than
    /// to go on.
    pub is_last_resort: bool,
}

/// Where an attempt begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Start,
    /// Off the start, which may be a point where the rows are flat, or a saddle of the violation
    /// that the other attempts have left on its wrong side.
    OffStart,
    LastPoint,
}

/// A change after which some of what the parts have learned no longer holds.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// An attempt begins, or begins anew.
    Started { is_warm: bool },
    /// A step along negative curvature has left a saddle.
    LeftSaddle { mu: f64 },
    /// A warm start has been moved off its bounds.
    Centred { mu: f64 },
    /// The scaling has changed by `scaling.factors`. The violation was this before.
    Rescaled { violation: f64 },
    /// The objective weighs less beside the penalty of elastic rows.
    RaisedPenalty,
    /// The elastic slacks have taken up the violation.
    Absorbed,
    /// Newton's method on the rows alone has come near to a solution.
    SolvedSystem,
    /// The restoration phase has ended.
    Restored,
    /// Differences of values have become finer.
    Refined,
}

/// Only the outer loop sees all parts at once. Each part is handed the others that it needs.
pub(super) struct Attempt<'a, 'form, 'monitor, 'data> {
    pub form: &'a mut StandardForm<'form>,
    pub monitor: &'a mut Monitor<'monitor>,
    pub record: &'a mut Record<'data>,
    pub request: &'a Request<'a>,
    pub strategy: &'a Strategy,
    pub iterate: &'a mut Iterate,
    pub step: &'a mut Step,
    pub sizes: &'a mut Sizes,
    pub scaling: &'a mut Scaling,
    pub kkt: &'a mut Kkt,
    pub inertia: &'a mut InertiaCorrection,
    pub rule: &'a mut BarrierRule,
    pub search: &'a mut Search,
    pub newton: &'a mut DampedNewton,
    pub restoration: &'a mut Restoration,
    pub divergence: &'a mut Divergence,
    pub error_buffers: &'a mut [Vec<f64>; 2],
    pub saddles: Saddles,
    pub widening: Widening,
    pub steering: Steering,
    pub progress: Progress,
    pub noise: Noise,
    /// The iteration at which the strategy's steps are used up.
    pub last_step: usize,
    /// What the gap must be small beside, as of the last point that was judged.
    pub objective_size: f64,
    /// Whether the phase for systems of equations is running, or still to come.
    pub is_solving_system: bool,
    /// How often a warm start may still be moved off its bounds.
    pub centrings: usize,
    /// Whether something was undefined at the given start, so that the attempt began elsewhere.
    has_moved_start: bool,
    /// Whether the multipliers of a warm start have turned out to be of no use.
    is_cold: bool,
}

impl<'a, 'form, 'monitor, 'data> Attempt<'a, 'form, 'monitor, 'data> {
    pub fn new(
        form: &'a mut StandardForm<'form>,
        parts: &'a mut Parts,
        strategy: &'a Strategy,
        request: &'a Request<'a>,
        monitor: &'a mut Monitor<'monitor>,
        record: &'a mut Record<'data>,
    ) -> Self {
        Self {
            last_step: (strategy.most_steps).map_or(usize::MAX, |most| parts.iterate.number + most),
            form,
            monitor,
            record,
            request,
            strategy,
            iterate: &mut parts.iterate,
            step: &mut parts.step,
            sizes: &mut parts.sizes,
            scaling: &mut parts.scaling,
            kkt: &mut parts.kkt,
            inertia: &mut parts.inertia,
            rule: &mut parts.rule,
            search: &mut parts.search,
            newton: &mut parts.newton,
            restoration: &mut parts.restoration,
            divergence: &mut parts.divergence,
            error_buffers: &mut parts.error_buffers,
            saddles: Saddles::default(),
            widening: Widening::default(),
            steering: Steering::default(),
            progress: Progress::default(),
            noise: Noise::NONE,
            objective_size: f64::INFINITY,
            is_solving_system: !strategy.is_last_resort,
            centrings: 0,
            has_moved_start: false,
            is_cold: false,
        }
    }

    /// Step A-1. `must_move` says that the Hessian has turned out undefined at the start.
    pub fn initialize(&mut self, must_move: bool) -> Result<(), Stop> {
        if must_move && self.has_moved_start {
            return Err(Stop::Undefined(start::undefined(self.form)));
        }
        let settings = &self.strategy.settings;
        let warm = self
            .request
            .warm_start
            .filter(|warm| warm.has_multipliers() && !self.is_cold);
        let is_shifted = self.strategy.origin == Origin::OffStart;
        let placement = Placement {
            push: warm.map_or(settings.bound_push, |_| {
                settings.warm_bound_push.min(settings.bound_push)
            }),
            uses_given_scaling: self.request.user_scaling
                && (settings.scaling || self.request.keeps_user_scaling),
            must_move,
            is_shifted,
            avoided: self.record.point_of_conflict().filter(|_| is_shifted),
            keeps_systems: self.is_solving_system,
        };
        self.iterate.last = LastStep::default();
        // A square system's steps do not depend on the scaling, but its pivots do.
        let is_square = self.is_solving_system && self.form.rows.len() == self.form.size();
        let is_strict = is_square || self.strategy.is_last_resort;
        self.scaling
            .begin(settings.scaling, is_strict, self.iterate.number);
        let fault = start::place(self.form, self.iterate, self.sizes, self.scaling, placement)
            .inspect_err(|_| {
                show_point(self.form, &self.iterate.point, &mut self.record.candidate);
                self.record.offer(Standing::NONE);
            })?;
        self.has_moved_start = fault.is_some();
        if let Some(fault) = fault {
            self.remark(&format!("{fault}, so the run began nearby"));
        }
        self.kkt.forget(self.form);
        self.is_solving_system = self.is_solving_system && self.is_system();
        if let Some(warm) = warm {
            let push = settings.warm_multiplier_push;
            start::take_multipliers(self.form, &mut self.iterate.point, warm, push);
        }
        if warm.is_none_or(|warm| warm.y.is_none()) && !self.is_solving_system {
            multipliers::estimate(self.form, self.kkt, self.iterate, self.step);
        }
        self.iterate.refresh(self.form);
        self.centrings = warm.map_or(0, |_| warm::MOST_CENTRINGS);
        self.reset(Event::Started {
            is_warm: warm.is_some(),
        });
        Ok(())
    }

    /// For the log and the result's message, once.
    pub fn remark(&mut self, text: &str) {
        if self.record.remark(text) {
            self.monitor.note(text);
        }
    }

    /// The one list of what each event makes the parts forget.
    pub fn reset(&mut self, event: Event) {
        let violation = self.iterate.point.violation;
        self.progress.searches = Searches::default();
        match event {
            Event::Started { is_warm } => {
                let settings = &self.strategy.settings;
                self.begin_path();
                self.rule.begin(self.schedule(is_warm), &self.iterate.point);
                self.inertia.reset(self.form);
                self.kkt.hessian.begin(settings);
                self.search
                    .begin(violation, self.strategy.follows_arcs, settings.corrections);
                self.search.follow_gradients(settings.arc_gradients);
                (self.saddles, self.widening) = Default::default();
                self.divergence.begin(self.form.data);
            }
            Event::LeftSaddle { mu } => {
                self.rule.fix(mu);
                self.begin_path();
            }
            Event::Centred { mu } => {
                self.kkt.hessian.outdate();
                self.rule.restart(mu, &self.iterate.point);
                self.search.filter.begin(violation);
            }
            Event::Rescaled { violation: before } => {
                let factors = &self.scaling.factors;
                self.kkt.forget(self.form);
                self.rule.rescale(factors.objective);
                self.inertia.rescale(factors);
                self.search.filter.rescale(before, violation);
                self.progress.rescale(factors.objective);
            }
            Event::RaisedPenalty => {
                let point = &self.iterate.point;
                self.kkt.forget(self.form);
                self.rule.restart(point.mean_complementarity(), point);
                self.begin_path();
                self.search.filter.begin(violation);
            }
            Event::SolvedSystem => {
                // A μ as small as the violation keeps the point nearly feasible.
                self.rule.fix(violation.min(self.rule.barrier.mu));
                self.search.filter.begin(violation);
                self.reset_multipliers();
            }
            Event::Restored => {
                if !self.search.filter.allows(&self.iterate.point) {
                    self.search.filter.clear();
                }
                self.reset_multipliers();
            }
            Event::Refined | Event::Absorbed => {
                self.kkt.hessian.outdate();
                self.search.filter.clear();
            }
        }
    }

    /// Nothing that the earlier iterates taught holds any more.
    fn begin_path(&mut self) {
        self.rule.reset();
        self.search.filter.clear();
        (self.progress, self.objective_size) = (Progress::new(self.iterate.number), f64::INFINITY);
    }

    fn reset_multipliers(&mut self) {
        let mu = self.rule.barrier.mu;
        multipliers::reset(self.form, self.kkt, self.iterate, self.step, mu);
    }

    fn schedule(&self, is_warm: bool) -> Schedule {
        let settings = &self.strategy.settings;
        Schedule {
            is_adaptive: settings.barrier == BarrierChoice::Adaptive,
            first: if is_warm || self.form.bounds.is_empty() {
                (self.iterate.point.mean_complementarity()).min(settings.initial_barrier)
            } else {
                settings.initial_barrier
            },
            tolerance: self.target_complementarity(),
        }
    }

    /// Moves a warm start off its bounds if they pin it, and says whether it did.
    pub fn free_if_pinned(&mut self) -> Result<bool, Stop> {
        let (Iterate { point, trial, .. }, tau) = (&mut *self.iterate, self.rule.barrier.tau);
        let needed =
            (self.centrings > 0).then(|| warm::needed_barrier(self.form, point, self.step, tau));
        let Some(mu) = needed.flatten().filter(|_| Safeguard::WarmCentring.acts()) else {
            return Ok(false);
        };
        self.centrings -= 1;
        if mu >= warm::COLD_BARRIER {
            self.is_cold = true;
            self.initialize(false)?;
        } else if warm::centre(self.form, point, trial, self.step, mu) {
            std::mem::swap(point, trial);
            self.iterate.refresh(self.form);
            self.reset(Event::Centred { mu });
        }
        Ok(true)
    }

    /// Changes the scaling if it no longer fits the point, and says whether it did.
    pub fn rescale(&mut self) -> bool {
        let hessian = self.kkt.hessian.values();
        let is_misfit = (self.scaling).review(self.form, self.sizes, self.iterate, hessian);
        if !self.scaling.is_on || (is_misfit && !Safeguard::Rescaling.acts()) {
            return false;
        }
        let (factors, bounds) = (&self.scaling.factors, &mut self.form.layout.bounds);
        if keep_damping(bounds, &self.iterate.point.bound_slacks, &factors.variables) {
            self.iterate.point.measure(self.form);
        } else if !is_misfit {
            return false;
        }
        let violation = self.iterate.point.violation;
        self.iterate.rescale(self.form, factors);
        self.reset(Event::Rescaled { violation });
        true
    }
}
