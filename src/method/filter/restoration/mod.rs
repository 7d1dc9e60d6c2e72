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
use super::stopping::Stopping;
use super::units::Sizes;
use crate::linalg::vector::max_norm;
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
    /// Or the rows must hold as the stopping test wants them to.
    pub stopping: &'a mut Stopping,
    pub sizes: &'a Sizes,
    /// The μ of the main phase.
    pub mu: f64,
}

impl Goal<'_> {
    fn is_met_by(&mut self, layout: &Layout, point: &Point) -> bool {
        (point.violation <= self.violation && self.filter.allows(point))
            || self.stopping.is_feasible(layout, self.sizes, point)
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
        goal: &mut Goal<'_>,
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
        goal: &mut Goal<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Ending> {
        let descent = &mut self.descent;
        let mut review = iterate.number + REVIEW_STEPS;
        let mut reviewed = descent.squares(&iterate.point);
        let (mut was_close, mut is_minimum) = (false, false);
        loop {
            let taken = (descent.step(form, kkt, iterate, step)?)
                .or_else(|| descent.leave_stationary_point(form, kkt, iterate, step));
            let Some(taken) = taken else {
                let point = &iterate.point;
                let (holds, holds_for_user) =
                    goal.stopping.is_nearly_feasible(form, goal.sizes, point);
                if holds && holds_for_user {
                    return Ok(());
                }
                was_close |= holds;
                is_minimum |= descent.is_stationary(form, goal.sizes, point);
                if descent.change_to_user_units(form, point) {
                    continue;
                }
                return Err(match (was_close, is_minimum) {
                    (true, _) => Ending::failure(
                        "the constraints agree beside their terms, but not to the tolerance in these units",
                    ),
                    (false, true) => infeasible(form, point, descent.weights()),
                    (false, false) => Ending::failure("no step lowers the constraint violation"),
                });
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

/// The verdict at a local minimum of Σ weightⱼ cⱼ². Its gradient's weights are the certificate.
fn infeasible(form: &StandardForm<'_>, point: &Point, weights: &[f64]) -> Ending {
    let mut certificate = vec![0.0; form.data.m];
    for (row, &j) in form.rows.iter().enumerate() {
        certificate[j as usize] = weights[row] * point.c[row] * form.row_scales[row];
    }
    let largest = max_norm(&certificate);
    certificate.iter_mut().for_each(|weight| *weight /= largest);
    let message = format!(
        "the violation has a local minimum here, with a largest residual of {:.3e}",
        point.user_violation(form)
    );
    Ending::with_evidence(Status::Infeasible, Some(message), certificate)
}
