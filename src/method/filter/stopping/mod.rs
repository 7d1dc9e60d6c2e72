//! Step A-2, the stopping test. A point must pass Ipopt's, and ours, which judges each residual
//! beside the terms that make it up.

mod best;
mod errors;
mod kink;
mod ray;
mod rows;

pub(super) use best::Rank;
pub(super) use kink::is_at_kink;

use super::ending::Ending;
use super::iterate::{Iterate, Point, Step};
use super::kkt::Kkt;
use super::switches::Safeguard;
use super::units::Sizes;
use crate::linalg::vector::max_norm;
use crate::method::criteria::{RELATIVE_ALLOWANCE, USER_DUAL, USER_PRODUCT};
use crate::method::{Status, StepKind};
use crate::problem::{Layout, StandardForm};
use best::Best;
use errors::{Errors, Gauge};
use ray::Divergence;
use rows::RowErrors;

/// Ipopt's largest gap · z at an acceptable point, in the user's units.
const ACCEPTABLE_PRODUCT: f64 = 1e-2;
/// Where the objective vanishes, μ aims this far below what the test needs. That costs no step.
const AIM_SHARE: f64 = 1e-3;
/// Above this error in the present scaling, no test can pass, and none is made.
const WORTH_TESTING: f64 = 1e-2;
/// A point that is not tested counts as feasible up to this scaled violation.
const NEARLY_FEASIBLE: f64 = 1e-6;
/// This many acceptable iterates in a row end the run.
const ACCEPTABLE_RUN: usize = 15;
/// A test may pass only because large multipliers ease it, or because it forgives rounding. This
/// many more steps are spent on passing without that.
const POLISHING_STEPS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tolerances {
    pub optimal: f64,
    pub acceptable: f64,
    /// The largest violation in the user's units.
    pub violation: f64,
}

impl Tolerances {
    fn allow_rows(&self, errors: &RowErrors, tolerance: f64) -> bool {
        errors.relative.max(errors.scaled) <= tolerance && errors.user <= self.violation
    }
}

pub(super) struct Stopping {
    pub tolerances: Tolerances,
    pub best: Best,
    divergence: Divergence,
    gauge: Gauge,
    /// The objective's size at the last test, in the user's units.
    objective_size: f64,
    acceptable_run: usize,
    polished: usize,
}

impl Stopping {
    pub fn new(layout: &Layout) -> Self {
        Self {
            tolerances: Tolerances::default(),
            best: Best::new(layout),
            divergence: Divergence::new(layout),
            gauge: Gauge::new(layout),
            objective_size: f64::INFINITY,
            acceptable_run: 0,
            polished: 0,
        }
    }

    /// Call at the unscaled start.
    pub fn take_first_scaling(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        point: &Point,
        is_scaled: bool,
    ) {
        self.gauge.begin(layout, sizes, point, is_scaled);
        self.divergence.begin(point);
    }

    pub fn reset(&mut self) {
        self.best.reset();
        (self.objective_size, self.acceptable_run, self.polished) = (f64::INFINITY, 0, 0);
    }

    /// The largest gap · z of an optimum, in the present scaling.
    pub fn largest_product(&self, layout: &Layout) -> f64 {
        let tolerance = self.tolerances.optimal;
        let share = RELATIVE_ALLOWANCE * tolerance / layout.bounds.len().max(1) as f64;
        let user = (tolerance / self.gauge.first_objective_scale).min(USER_PRODUCT);
        let relative = Some(share * self.objective_size).filter(|&product| product > 0.0);
        (layout.objective_scale * user.min(relative.unwrap_or(user))).min(tolerance)
    }

    /// Whether the rows hold as they must at an optimum.
    pub fn is_feasible(&mut self, layout: &Layout, sizes: &Sizes, point: &Point) -> bool {
        let errors = self.gauge.measure_rows(layout, sizes, point);
        (self.tolerances).allow_rows(&errors, self.tolerances.optimal)
    }

    /// The largest violation beside its row's terms.
    pub fn row_error(&mut self, layout: &Layout, sizes: &Sizes, point: &Point) -> f64 {
        self.gauge.measure_rows(layout, sizes, point).relative
    }

    /// Whether they hold acceptably beside their terms, and whether they do in the user's units.
    pub fn is_nearly_feasible(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        point: &Point,
    ) -> (bool, bool) {
        let (errors, limits) = (
            self.gauge.measure_rows(layout, sizes, point),
            &self.tolerances,
        );
        (
            errors.relative <= limits.acceptable.max(limits.optimal),
            errors.user <= limits.violation,
        )
    }

    /// Call once for each iterate, with the last one in `iterate.trial`. It may overwrite `step`.
    pub fn check(
        &mut self,
        form: &mut StandardForm<'_>,
        sizes: &Sizes,
        kkt: &mut Kkt,
        (iterate, step): (&mut Iterate, &mut Step),
    ) -> Option<Ending> {
        let point = &mut iterate.point;
        if max_norm(&point.gradient) == 0.0 && self.is_feasible(form, sizes, point) {
            // As in a system of equations: no multiplier is needed, wherever the estimates are.
            point.y.fill(0.0);
            point.z.fill(0.0);
            iterate.refresh(form);
        }
        let is_tested = iterate.error(0.0) <= WORTH_TESTING.max(self.tolerances.optimal);
        let errors = is_tested.then(|| self.measure(form, sizes, kkt, (iterate, step)));
        let rank = self.rank(form, &iterate.point, errors.as_ref());
        if let Some(errors) = &errors {
            self.objective_size = (iterate.point.objective.abs()
                + AIM_SHARE * errors.objective_size)
                / form.objective_scale;
            let is_polished = errors.product <= self.tolerances.optimal
                && iterate.point.user_violation(form) <= self.tolerances.violation;
            if matches!(rank, Rank::Optimal(_)) && (is_polished || !Safeguard::Polishing.acts()) {
                return Some(Status::Optimal.into());
            }
        }
        self.best.offer(form, &iterate.point, rank);
        let is_converged = matches!(rank, Rank::Optimal(_) | Rank::Acceptable(_));
        self.acceptable_run = if is_converged {
            self.acceptable_run + 1
        } else {
            0
        };
        self.polished += usize::from(self.has_optimum());
        if self.polished > POLISHING_STEPS || self.acceptable_run >= ACCEPTABLE_RUN {
            return self.fall_back(form, iterate);
        }
        (iterate.last.taken.kind != StepKind::Watchdog).then_some(())?;
        let feasibility = (rank.is_feasible(), self.best.rank.is_feasible());
        self.divergence
            .check(form, iterate, kkt.hessian.values(), feasibility)
    }

    fn measure(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        kkt: &mut Kkt,
        (iterate, step): (&Iterate, &mut Step),
    ) -> Errors {
        let mut errors = self
            .gauge
            .measure(layout, sizes, iterate, kkt.hessian.values());
        let Tolerances {
            optimal,
            acceptable,
            ..
        } = self.tolerances;
        if relative_error(&errors).max(errors.rows.relative) <= optimal.max(acceptable) {
            errors.remaining = self.gauge.remaining(layout, kkt, iterate, step);
        }
        errors
    }

    fn rank(&self, layout: &Layout, point: &Point, errors: Option<&Errors>) -> Rank {
        let (limits, violation) = (&self.tolerances, point.user_violation(layout));
        if let Some(errors) = errors {
            let relative = relative_error(errors);
            let meets = |tolerance: f64| {
                relative.max(errors.scaled) <= tolerance
                    && limits.allow_rows(&errors.rows, tolerance)
            };
            let error = relative
                .max(errors.scaled)
                .max(errors.rows.relative)
                .max(errors.rows.scaled);
            if meets(limits.optimal)
                && errors.user_dual <= USER_DUAL
                && errors.user_product <= USER_PRODUCT
            {
                return Rank::Optimal(error + violation);
            }
            // Rounding can keep a point from Ipopt's test for good.
            let meets_ours = relative.max(errors.rows.relative)
                <= limits.optimal.min(limits.acceptable)
                && errors.rows.user <= limits.violation;
            if (meets_ours && errors.scaled <= WORTH_TESTING)
                || (meets(limits.acceptable) && errors.user_product <= ACCEPTABLE_PRODUCT)
            {
                return Rank::Acceptable(error);
            }
        }
        if violation <= limits.violation && max_norm(&point.c) <= NEARLY_FEASIBLE {
            Rank::Feasible(point.objective / layout.objective_scale)
        } else {
            Rank::Infeasible(violation)
        }
    }

    /// For when no step helps any more. Rounding can keep a point from Ipopt's test for good, so
    /// one that passes ours alone is then acceptable.
    pub fn settle(
        &mut self,
        layout: &Layout,
        sizes: &Sizes,
        kkt: &mut Kkt,
        (iterate, step): (&Iterate, &mut Step),
    ) {
        let errors = self.measure(layout, sizes, kkt, (iterate, step));
        let error = relative_error(&errors).max(errors.rows.relative);
        if error <= self.tolerances.acceptable && errors.rows.user <= self.tolerances.violation {
            self.best
                .offer(layout, &iterate.point, Rank::Acceptable(f64::MAX));
        }
    }

    pub fn is_acceptable(&self) -> bool {
        self.acceptable_run > 0
    }

    pub fn has_optimum(&self) -> bool {
        matches!(self.best.rank, Rank::Optimal(_))
    }

    /// Returns to the best point that met either test, if there is one.
    pub fn fall_back(
        &mut self,
        form: &mut StandardForm<'_>,
        iterate: &mut Iterate,
    ) -> Option<Ending> {
        let status = match self.best.rank {
            Rank::Optimal(_) => Status::Optimal,
            Rank::Acceptable(_) => Status::Acceptable,
            _ => return None,
        };
        self.best.put_back(form, iterate);
        self.reset();
        Some(status.into())
    }
}

fn relative_error(errors: &Errors) -> f64 {
    errors
        .relative_dual
        .max(errors.relative_gap)
        .max(errors.remaining)
        / RELATIVE_ALLOWANCE
}
