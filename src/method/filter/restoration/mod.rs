//! Step A-9, the restoration phase. Ours minimises ψ = ½ Σ cⱼ² / dⱼ + μ · barrier by
//! Levenberg–Marquardt steps.
//!
//! It starts in the scaled rows (d = 1), and must also fail in the user's units before it reports
//! infeasibility.

mod descent;

use super::candidate::{has_settled_slacks, is_feasible, judge_rows};
use super::iterate::{Iterate, Point, Step};
use super::kkt::Kkt;
use super::report::report;
use super::search::Filter;
use crate::linalg::vector::max_norm;
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::patience::Patience;
use crate::method::record::Record;
use crate::problem::{Layout, StandardForm};
use crate::verdict::Tolerances;
use descent::Descent;

/// The phase gives up if this many steps leave more than this share of ψ, or in the user's units
/// more than half.
const MOST_IDLE_STEPS: usize = 100;
const PROGRESS: f64 = 0.9999;

/// When the phase may end.
pub(super) struct Goal<'a, 'data> {
    /// The violation must fall to this, at a point that the filter allows.
    pub violation: f64,
    pub filter: &'a Filter,
    /// Or its judge must call two points in a row feasible. What is left of the violation of dependent
    /// rows goes into their multipliers, over δc, and the second step removes nearly all of it.
    pub record: &'a mut Record<'data>,
    /// Whether it did at the last point.
    pub is_feasible: bool,
    /// The μ of the main phase.
    pub mu: f64,
}

impl Goal<'_, '_> {
    fn is_met_by(&mut self, form: &mut StandardForm<'_>, point: &Point) -> bool {
        let was_feasible =
            std::mem::replace(&mut self.is_feasible, is_feasible(form, point, self.record));
        (point.violation <= self.violation && self.filter.allows(point))
            || (was_feasible && self.is_feasible)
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
        iterate: &mut Iterate,
        step: &mut Step,
        goal: &mut Goal<'_, '_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Stop> {
        let (descent, mut patience) = (&mut self.descent, Patience::new(PROGRESS));
        descent.begin(form, &mut iterate.point, goal.mu);
        loop {
            let taken = match descent.step(form, kkt, iterate, step) {
                Ok(None) | Err(_) if goal.is_feasible => return Ok(()),
                taken => taken?,
            };
            let taken = taken.or_else(|| descent.leave_stationary_point(form, kkt, iterate, step));
            let Some(taken) = taken else {
                let Err(cause) =
                    judge_stationary_point(form, &iterate.point, descent.weights(), goal.record)
                else {
                    return Ok(());
                };
                if descent.change_to_user_units(form, &iterate.point) {
                    // The record has its evidence, so a crawl in poor units need not be waited for.
                    patience = Patience::HALVING;
                    continue;
                }
                return Err(Stop::Stuck(cause));
            };
            iterate.advance(form, taken, step, kkt.regularization.primal, descent.mu);
            if goal.is_met_by(form, &iterate.point) {
                return Ok(());
            }
            if let Some(status) = report(form, iterate, descent.mu, monitor) {
                return Err(Stop::Limit(status));
            }
            if patience.idle_steps(descent.squares(&iterate.point)) >= MOST_IDLE_STEPS {
                return Err(Stop::Stuck("the constraint violation falls too slowly"));
            }
        }
    }
}

/// At a stationary point of Σ weightⱼ cⱼ² that is not acceptably feasible, offers the record the
/// weights of that sum's gradient as a certificate, and says why the phase is stuck.
fn judge_stationary_point(
    form: &mut StandardForm<'_>,
    point: &Point,
    weights: &[f64],
    record: &mut Record<'_>,
) -> Result<(), &'static str> {
    let (violation, limits) = (
        judge_rows(form, point, record),
        record.tolerances().acceptable,
    );
    if violation.meets(&limits) && has_settled_slacks(form, point, limits.tolerance) {
        return Ok(());
    } else if violation.relative.value <= Tolerances::ACCEPTABLE {
        return Err(
            "the constraints agree beside their terms, but not to the tolerance in these units",
        );
    }
    let mut certificate = vec![0.0; form.data.m];
    for (row, j) in form.rows.iter().map(|&j| j as usize).enumerate() {
        if form.data.violation(j, record.candidate.constraints[j]) > 0.0 {
            certificate[j] = weights[row] * point.c[row] * form.row_scales[row];
        }
    }
    let largest = max_norm(&certificate);
    certificate.iter_mut().for_each(|weight| *weight /= largest);
    let x = record.candidate.x.clone();
    Err(
        match record.offer_certificates(form.problem, &x, [certificate].into_iter()) {
            Ok(()) => "the violation has a local minimum",
            Err(_) if record.has_feasible_point() => "the way back to the feasible points was lost",
            Err(_) if form.has_nonlinear_rows() => "no step lowers the constraint violation",
            Err(_) => "the constraints could neither be met nor shown to conflict",
        },
    )
}
