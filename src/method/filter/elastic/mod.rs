//! Ours: the elastic mode, which takes over where Newton's steps on the rigid rows get nowhere.
//!
//! It solves min f + ρ Σ (p − q) subject to c(w) − p − q = 0, p ≥ 0 and q ≤ 0, with the same main
//! loop. That problem has an interior and |y| ≤ ρ, whatever the rows are. Its solution is the
//! user's once ρ exceeds the multipliers, and else tends to a local minimum of the violation as ρ
//! grows. p and q are slacks like any other, so the matrix keeps its pattern and its analysis.

mod pairs;
mod steering;

pub(super) use steering::{STAYS_STRETCHED, Steering};

use super::attempt::{Attempt, Event};
use super::iterate::Point;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;
use crate::method::outcome::Stop;
use crate::problem::StandardForm;
use steering::{Course, GROWTH};

/// The first ρ is this multiple of max(1, |∇f|).
const FIRST_PENALTY: f64 = 10.0;
/// Linear rows cost this much more to stretch. They agree, or a proof would show it, and what they
/// allow is no matter of the start.
const LINEAR_STIFFNESS: f64 = 100.0;
/// The stretch is a multiple of μ / ρ, and must fall to the rows' rounding. So μ may fall to this
/// share of what the stopping test needs.
const TOLERANCE_SHARE: f64 = 1e-6;

/// Makes the rows elastic, with a penalty that fits this point.
pub(super) fn loosen(form: &mut StandardForm<'_>, point: &Point) {
    let rows = 0..form.rows.len();
    let stiffness = rows
        .map(|row| {
            if form.row_is_linear(row) {
                LINEAR_STIFFNESS
            } else {
                1.0
            }
        })
        .collect();
    let penalty = FIRST_PENALTY * max_norm(&point.gradient).max(1.0);
    form.layout.set_elasticity(form.data, penalty, stiffness);
}

impl Attempt<'_, '_, '_, '_> {
    /// Gives the new slacks their first values. Newton's steps then share out the violation.
    pub fn begin_elastic_mode(&mut self, mu: f64) {
        pairs::centre(self.form, &mut self.iterate.point, mu, |_| 0.0);
        self.steering = Steering::begin(self.form, &self.iterate.point);
    }

    /// Call before each step.
    pub fn steer(&mut self) -> Result<(), Stop> {
        let (point, mu) = (&self.iterate.point, self.rule.barrier.mu);
        let may_be_solved =
            self.iterate.last.taken.kind != StepKind::Start && !self.record.has_optimum();
        (self.kkt.residual).set_barrier_residual(self.form, point, &self.iterate.dual_residual, mu);
        let dual_residual = if may_be_solved {
            max_norm(&self.kkt.residual.w)
        } else {
            f64::INFINITY
        };
        match self
            .steering
            .review(self.form, self.iterate, dual_residual, mu)?
        {
            Course::Hold => return Ok(()),
            Course::Raise => {}
            Course::Retreat => {
                self.steering.retreat(self.form, self.iterate, mu);
            }
        }
        self.raise_penalty();
        Ok(())
    }

    /// The least complementarity to aim at, if the stopping test asks for `target`.
    pub fn elastic_target(&self, target: f64) -> f64 {
        let floor =
            steering::least_barrier(self.form, &self.iterate.point).min(self.rule.barrier.mu);
        (TOLERANCE_SHARE * target).max(super::barrier::AIM_OVER_LEAST * floor)
    }

    /// After a failed search, p and q take up what is left of the violation. If that fails too, the
    /// problem for this ρ counts as solved.
    pub fn recover_elastically(&mut self) -> Result<bool, Stop> {
        if self.steering.may_absorb(self.iterate.number) {
            pairs::absorb_violation(self.form, self.iterate, self.rule.barrier.mu);
            self.reset(Event::Absorbed);
        } else if self.is_feasible() {
            return Ok(false);
        } else {
            self.steering
                .count_raise(pairs::stretch(self.form, &self.iterate.point))?;
            self.raise_penalty();
        }
        Ok(true)
    }

    /// The objective shrinks instead, while ρ, y, z and μ keep their values. The multipliers then
    /// stay of order ρ, where rounding in the factors cannot pass for dependent rows.
    fn raise_penalty(&mut self) {
        let point = &mut self.iterate.point;
        (point.y.iter_mut().chain(&mut point.z)).for_each(|value| *value *= GROWTH);
        self.form.penalty *= GROWTH;
        self.scaling.factors.fill(1.0);
        self.scaling.factors.objective = 1.0 / GROWTH;
        self.iterate.rescale(self.form, &self.scaling.factors);
        self.steering.remember(self.form, &self.iterate.point);
        self.reset(Event::RaisedPenalty);
    }
}
