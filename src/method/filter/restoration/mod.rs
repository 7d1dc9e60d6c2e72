//! Step A-9, the restoration phase. Ours minimises ψ = ½ Σ cⱼ² / dⱼ + μ · barrier by
//! Levenberg–Marquardt steps.
//!
//! It starts in the scaled rows (d = 1), and must also fail in the user's units before it reports
//! infeasibility.

mod descent;

use super::ending::Ending;
use super::iterate::{Iterate, Point, Step};
use super::kkt::{Kkt, Shifts};
use super::report::report;
use super::search::Filter;
use crate::method::Status;
use crate::method::monitor::Monitor;
use crate::problem::{Layout, StandardForm};
use descent::Descent;

/// The phase gives up if this many steps leave more than this share of ψ.
const REVIEW_STEPS: usize = 100;
const REVIEW_SHARE: f64 = 0.9999;

/// When the phase may end.
pub(super) struct Goal<'a> {
    /// The violation must fall to this, at a point that the filter allows.
    pub violation: f64,
    pub filter: &'a Filter,
    /// Or each row must hold to this tolerance.
    pub tolerance: f64,
    /// A stationary point within this is no sign of infeasibility.
    pub acceptable_tolerance: f64,
    /// The μ of the main phase.
    pub mu: f64,
}

impl Goal<'_> {
    fn is_met_by(&self, layout: &Layout, point: &Point) -> bool {
        (point.violation <= self.violation && self.filter.allows(point))
            || point.is_feasible(layout, self.tolerance)
    }

    fn verdict_at_stationary(&self, layout: &Layout, point: &Point) -> Result<(), Ending> {
        if point.is_feasible(layout, self.acceptable_tolerance) {
            return Ok(());
        }
        let message = format!(
            "the violation has a local minimum here, with a largest residual of {:.3e}",
            point.user_violation(layout)
        );
        Err(Ending::because(Status::Infeasible, message))
    }
}

pub(super) struct Restoration {
    descent: Descent,
}

impl Restoration {
    pub fn new(layout: &Layout) -> Self {
        Self {
            descent: Descent::new(layout),
        }
    }

    /// Moves the point until it meets the goal. The multipliers are then the caller's to reset.
    pub fn run(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        (iterate, step): (&mut Iterate, &mut Step),
        goal: &Goal<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        self.descent.begin(form, &mut iterate.point, goal.mu);
        let result = self.descend(form, kkt, (iterate, step), goal, monitor);
        kkt.metric.clear();
        kkt.shifts = Shifts::default();
        result
    }

    fn descend(
        &mut self,
        form: &mut StandardForm<'_>,
        kkt: &mut Kkt,
        (iterate, step): (&mut Iterate, &mut Step),
        goal: &Goal<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let descent = &mut self.descent;
        let mut review = iterate.number + REVIEW_STEPS;
        let mut reviewed = descent.squares(&iterate.point);
        loop {
            let taken = (descent.step(form, kkt, iterate, step)?)
                .or_else(|| descent.leave_stationary_point(form, kkt, iterate, step));
            let Some(taken) = taken else {
                if descent.change_to_user_units(form, &iterate.point) {
                    continue;
                }
                return goal.verdict_at_stationary(form, &iterate.point);
            };
            iterate.advance(form, taken, step, kkt.shifts.primal, descent.mu);
            if goal.is_met_by(form, &iterate.point) {
                return Ok(());
            }
            if let Some(status) = report(form, iterate, descent.mu, monitor) {
                return Err(status.into());
            }
            if iterate.number >= review {
                let before = std::mem::replace(&mut reviewed, descent.squares(&iterate.point));
                if reviewed > REVIEW_SHARE * before {
                    return Err(Ending::failure("the constraint violation falls too slowly"));
                }
                review += REVIEW_STEPS;
            }
        }
    }
}
