//! The parts that one attempt works with, and how it begins or begins anew.

use super::barrier::{BarrierRule, Schedule};
use super::ending::Ending;
use super::iterate::{Iterate, LastStep, Step};
use super::kkt::{InertiaCorrection, Kkt};
use super::parts::Parts;
use super::restoration::Restoration;
use super::safeguards::Safeguards;
use super::search::Search;
use super::settings::{BarrierChoice, Settings};
use super::start::{self, Placement};
use super::stopping::{Stopping, Tolerances};
use super::switches::Safeguard;
use super::system::DampedNewton;
use super::units::{Scaling, Sizes, keep_damping};
use super::{multipliers, warm};
use crate::method::monitor::Monitor;
use crate::problem::StandardForm;
use crate::solve::Options;

/// What one attempt does differently from another.
#[derive(Clone)]
pub(super) struct Strategy {
    pub settings: Settings,
    pub follows_arcs: bool,
    /// Find a feasible point before looking at the objective.
    pub restores_first: bool,
    /// The last attempt scales strictly, and has nothing better to do after slow progress than
    /// to go on.
    pub is_second: bool,
}

/// Only the outer loop sees all parts at once. Each part is handed the others that it needs.
pub(super) struct Attempt<'a, 'form, 'monitor> {
    pub form: &'a mut StandardForm<'form>,
    pub monitor: &'a mut Monitor<'monitor>,
    pub options: &'a Options,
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
    pub stopping: &'a mut Stopping,
    pub safeguards: &'a mut Safeguards,
    /// Recoveries that left the point where it was.
    pub stalls: usize,
    /// Whether the phase for systems of equations is still to come.
    pub tries_newton: bool,
    /// How often a warm start may still be moved off its bounds.
    pub centrings: usize,
    /// What was undefined at the given start, if the attempt began elsewhere.
    pub moved_start: Option<String>,
}

impl<'a, 'form, 'monitor> Attempt<'a, 'form, 'monitor> {
    pub fn new(
        form: &'a mut StandardForm<'form>,
        parts: &'a mut Parts,
        strategy: &'a Strategy,
        options: &'a Options,
        monitor: &'a mut Monitor<'monitor>,
    ) -> Self {
        Self {
            form,
            monitor,
            options,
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
            stopping: &mut parts.stopping,
            safeguards: &mut parts.safeguards,
            stalls: 0,
            tries_newton: !strategy.is_second,
            centrings: 0,
            moved_start: None,
        }
    }

    /// Step A-1. `must_move` says that the Hessian has turned out undefined at the start.
    pub fn initialize(&mut self, must_move: bool) -> Result<(), Ending> {
        if must_move && self.moved_start.is_some() {
            return Err(start::undefined(self.form));
        }
        let (options, settings) = (self.options, &self.strategy.settings);
        let warm = (options.warm_start.as_ref()).filter(|warm| warm.has_multipliers());
        let placement = Placement {
            push: warm.map_or(settings.bound_push, |_| {
                settings.warm_bound_push.min(settings.bound_push)
            }),
            uses_given_scaling: options.user_scaling,
            must_move,
            keeps_systems: self.tries_newton,
        };
        self.iterate.last = LastStep::default();
        // A square system's steps do not depend on the scaling, but its pivots do.
        let is_square = self.tries_newton && self.form.rows.len() == self.form.size();
        let is_strict = is_square || self.strategy.is_second;
        self.scaling
            .begin(settings.scaling, is_strict, self.iterate.number);
        let units = (&mut *self.sizes, &mut *self.scaling);
        let fault = start::place(self.form, self.iterate, units, self.stopping, placement)?;
        self.moved_start = fault.map(|fault| format!("{fault}, so the run began nearby"));
        self.moved_start
            .iter()
            .for_each(|text| self.monitor.note(text));
        self.kkt.forget(self.form);
        self.tries_newton = self.tries_newton && self.is_system();
        if let Some(warm) = warm {
            let push = settings.warm_multiplier_push;
            start::take_multipliers(self.form, &mut self.iterate.point, warm, push);
        }
        if warm.is_none_or(|warm| warm.y.is_none()) && !self.tries_newton {
            multipliers::estimate(self.form, self.kkt, self.iterate, self.step);
        }
        self.iterate.refresh(self.form);
        self.centrings = warm.map_or(0, |_| warm::MOST_CENTRINGS);
        self.begin_parts(warm.is_some());
        Ok(())
    }

    fn begin_parts(&mut self, is_warm: bool) {
        let (settings, point) = (&self.strategy.settings, &self.iterate.point);
        self.stopping.tolerances = Tolerances {
            optimal: self.options.tolerance,
            acceptable: settings.acceptable_tolerance,
            violation: self.options.constraint_tolerance,
        };
        self.stopping.reset();
        let schedule = Schedule {
            is_adaptive: settings.barrier == BarrierChoice::Adaptive,
            first: if is_warm || self.form.bounds.is_empty() {
                point.mean_complementarity().min(settings.initial_barrier)
            } else {
                settings.initial_barrier
            },
            tolerance: self.stopping.largest_product(self.form),
        };
        self.rule.begin(schedule, point);
        self.inertia.reset(self.form);
        self.kkt.hessian.begin(settings);
        (self.search).begin(point, self.strategy.follows_arcs, settings.corrections);
        self.safeguards.saddles.reset();
        self.safeguards.interior.reset();
        self.forget_the_path();
    }

    /// Moves a warm start off its bounds if they pin it, and says whether it did.
    pub fn free_if_pinned(&mut self) -> bool {
        let (Iterate { point, trial, .. }, tau) = (&mut *self.iterate, self.rule.barrier.tau);
        let needed =
            (self.centrings > 0).then(|| warm::needed_barrier(self.form, point, self.step, tau));
        let Some(mu) = needed.flatten().filter(|_| Safeguard::WarmCentring.acts()) else {
            return false;
        };
        self.centrings -= 1;
        if warm::centre(self.form, point, trial, self.step, mu) {
            std::mem::swap(point, trial);
            self.iterate.refresh(self.form);
            self.rule.restart(mu, &self.iterate.point);
            self.search.filter.begin(self.iterate.point.violation);
            self.search.reset();
        }
        true
    }

    /// Changes the scaling if it no longer fits the point, and says whether it did.
    pub fn rescale(&mut self) -> bool {
        let hessian = self.kkt.hessian.values();
        let is_misfit = (self.scaling).review(self.form, self.sizes, self.iterate, hessian);
        if !self.scaling.is_on || (is_misfit && !Safeguard::Rescaling.acts()) {
            return false;
        }
        let (factors, bounds) = (&self.scaling.factors, &mut self.form.layout.bounds);
        if keep_damping(bounds, &self.iterate.point.gaps, &factors.variables) {
            self.iterate.point.measure(bounds);
        } else if !is_misfit {
            return false;
        }
        let violation = self.iterate.point.violation;
        self.iterate.rescale(self.form, factors);
        self.kkt.forget(self.form);
        self.rule.rescale(factors.objective);
        self.inertia.rescale(factors);
        self.search
            .filter
            .rescale(violation, self.iterate.point.violation);
        self.search.reset();
        self.safeguards.stall.rescale(factors.objective);
        true
    }

    /// Nothing that the earlier iterates taught holds any more.
    pub fn forget_the_path(&mut self) {
        self.rule.reset();
        self.search.filter.clear();
        self.search.reset();
        self.stopping.reset();
        self.safeguards.reset(self.iterate.number);
        self.stalls = 0;
    }
}
