//! Step A-2. Each iterate goes to the record. The run stops at one that the judge calls optimal,
//! once that also meets the paper's test E₀ ≤ tolerance or the steps bring it no nearer to that.

use super::attempt::{Attempt, Event};
use super::candidate::{self, judge_rows, show_point, violation_norms};
use super::kkt::Accuracy;
use crate::linalg::vector::{dot, larger, max_norm};
use crate::method::Status;
use crate::method::outcome::Stop;
use crate::method::proposal::{self, NewtonStep};
use crate::method::record::Standing;
use crate::verdict::{Errors, Level};

/// Above this E₀, a point is not worth judging in full.
const WORTH_JUDGING: f64 = 1e-2;
/// Ipopt's `dual_inf_tol`, in the user's units.
const USUAL_DUAL_RESIDUAL: f64 = 1.0;
/// A point that barely passes gets one more step, since the model's units may flatter it. It needs
/// none if its relative residuals are below the first multiple of the tolerance, and its dual residual
/// in the user's units below the second.
const POLISHED: (f64, f64) = (1e-2, 1e3);
/// Where the objective vanishes, μ aims this far below what the test needs. That costs no step.
const AIM_SHARE: f64 = 1e-3;

impl Attempt<'_, '_, '_, '_> {
    /// Call once for each iterate, with the last one in `iterate.trial`. It may overwrite `step`.
    pub fn check(&mut self) -> Option<Stop> {
        self.kkt.hessian.outdate();
        self.read_noise();
        self.sizes.observe(self.form, &self.iterate.point);
        if max_norm(&self.iterate.point.gradient) == 0.0 && self.is_feasible() {
            // As in a system of equations: no multiplier is needed, wherever the estimates are.
            self.iterate.point.y.fill(0.0);
            self.iterate.point.z.fill(0.0);
            self.iterate.refresh(self.form);
        }
        if self.progress.is_last_step {
            // The point before had passed every test, so this one may only improve on it.
            let standing = self.standing(true);
            if self.passes_every_test(self.iterate.error(0.0), &standing) {
                self.record.offer(standing.preferred());
            }
            return Some(Stop::Done);
        }
        let (error, tolerance) = (self.iterate.error(0.0), self.request.tolerance);
        let acceptable = self.record.tolerances().acceptable.tolerance;
        let standing = self.propose(error <= WORTH_JUDGING.max(acceptable));
        self.retract_if_undercut(&standing);
        let has_optimum = self.record.has_optimum();
        if self
            .progress
            .has_come_to_rest(self.iterate, error, standing.level, has_optimum)
            && (has_optimum || !self.record.acceptable_run.is_prescribed())
        {
            return Some(Stop::Done);
        }
        if self.passes_every_test(error, &standing) {
            self.record.offer(standing.preferred());
            self.progress.is_last_step = true;
            // With differences, a step more would cost a value for every variable.
            let is_polished = standing
                .errors
                .is_some_and(|errors| is_polished(&errors, tolerance));
            return (self.noise.is_known || is_polished).then_some(Stop::Done);
        }
        if self.record.acceptable_run.is_completed_by(&standing) {
            // The user wants no more steps, and so none along negative curvature.
            self.progress.leave_point();
            return Some(Stop::Done);
        }
        (self.divergence).check(self.form, self.iterate, self.record)
    }

    /// Offers the point to the record, judged in full or by its rows alone.
    pub fn propose(&mut self, in_full: bool) -> Standing {
        let standing = self.standing(in_full);
        if self.record.wants(&standing) {
            show_point(self.form, &self.iterate.point, &mut self.record.candidate);
            self.record.offer(standing);
        }
        standing
    }

    fn standing(&mut self, in_full: bool) -> Standing {
        let (point, tolerances) = (&self.iterate.point, *self.record.tolerances());
        let objective = point.objective / self.form.objective_scale;
        let (largest, norm) = violation_norms(self.form, point);
        let holds = if in_full || (largest > 0.0 && largest <= tolerances.acceptable.violation) {
            judge_rows(self.form, point, self.record).meets(&tolerances.acceptable)
        } else {
            largest == 0.0
        };
        if !holds {
            return Standing::infeasible(objective, norm);
        } else if !in_full || (self.strategy.is_sequel && self.record.has_strayed(objective)) {
            return Standing::feasible(objective);
        }
        let (mut errors, mut gain) = (self.errors(), 0.0);
        self.objective_size = objective.abs() + AIM_SHARE * proposal::objective_size(&errors);
        if errors.level(&tolerances) <= Level::Acceptable && !errors.is_stationary_to_rounding {
            let step = self.newton_step();
            gain = step.as_ref().map_or(0.0, |step| step.gain);
            errors.newton_step = match step {
                Some(step) if self.noise.is_known => self.size_beyond_noise(&step, &errors),
                Some(step) => step.relative_size(&errors),
                None => f64::INFINITY,
            };
        }
        if self.noise.is_known
            && errors.level(&tolerances) <= Level::Acceptable
            && self.distrusts_model(&errors, gain)
        {
            return Standing::feasible(objective);
        }
        Standing::judged(objective, errors, &tolerances)
    }

    /// The Hessian that this evaluates also serves the next step.
    fn errors(&mut self) -> Errors {
        let (point, record) = (&self.iterate.point, &mut *self.record);
        (record.candidate).take_derivative_errors(
            self.form.problem,
            self.form.data,
            self.error_buffers,
        );
        let hessian = if self.is_solving_system {
            &[]
        } else {
            self.kkt.hessian.for_judge(self.form, point)
        };
        let (jacobian, hessian) = (
            candidate::jacobian(self.form, point),
            candidate::hessian(self.form, hessian),
        );
        record.judge.errors(&record.candidate, jacobian, hessian)
    }

    /// From the factors of the last iterate, if those are Newton's.
    fn newton_step(&mut self) -> Option<NewtonStep> {
        let (form, kkt, step) = (&*self.form, &mut *self.kkt, &mut *self.step);
        let (point, residual) = (&self.iterate.point, &self.iterate.dual_residual);
        kkt.residual.clear();
        kkt.residual.w.copy_from_slice(residual);
        if !(kkt.has_newton_factors() && kkt.solve(form, point, Accuracy::Rough, step)) {
            return None;
        }
        let moves =
            (0..form.variables.len()).map(|k| step.w[k].abs() / self.sizes.of(form, point, k));
        Some(NewtonStep {
            length: moves.fold(0.0, larger),
            gain: dot(residual, &step.w).abs() / form.objective_scale,
            // A step that was worth doubling shows that the curvature has fallen.
            is_damped: kkt.regularization.primal > 0.0
                || kkt.hessian.is_quasi_newton()
                || self.iterate.last.taken.lengths.primal > 1.0,
        })
    }

    fn passes_every_test(&self, error: f64, standing: &Standing) -> bool {
        standing.level == Level::Optimal
            && standing
                .errors
                .is_some_and(|errors| self.meets_ipopt_test(error, &errors))
    }

    /// Ipopt's test in the present scaling, but with no large multiplier to ease the complementarity.
    fn meets_ipopt_test(&self, error: f64, errors: &Errors) -> bool {
        let (point, limits) = (&self.iterate.point, &self.record.tolerances().optimal);
        let largest = proposal::largest_complementarity(limits) * self.form.objective_scale;
        error <= limits.tolerance
            && point.complementarity(0.0) <= limits.tolerance.min(largest)
            && point.user_violation(self.form) <= limits.violation
            && (errors.dual_residual.value <= USUAL_DUAL_RESIDUAL
                || limits.dual_residual.is_finite())
            && proposal::has_closed_gap(errors, limits)
    }

    /// The largest product of a bound's slack and multiplier at an optimum, in the present scaling.
    pub fn target_complementarity(&self) -> f64 {
        let limits = &self.record.tolerances().optimal;
        let mut target = proposal::largest_complementarity(limits);
        if self.objective_size > 0.0 {
            let bounds = self.form.bounds.len().max(1) as f64;
            target = target.min(limits.dual_tolerance() * self.objective_size / bounds);
        }
        (self.form.objective_scale * target).min(limits.tolerance)
    }

    pub fn is_feasible(&mut self) -> bool {
        candidate::is_feasible(self.form, &self.iterate.point, self.record)
    }

    /// Gives the record the last point of a run that did not stop by itself.
    pub fn wind_up(&mut self, stop: Stop) -> Stop {
        // A factorisation that the alarm has cut short looks like a failure.
        let stop = match (&stop, self.monitor.interruption()) {
            (Stop::Stuck(_), Some(status)) => Stop::Limit(status),
            _ => stop,
        };
        match stop {
            Stop::Limit(status) => {
                let is_interrupted = status == Status::Interrupted;
                let standing = self.standing(false);
                show_point(self.form, &self.iterate.point, &mut self.record.candidate);
                self.record.offer_last(standing, is_interrupted);
            }
            Stop::Stuck(_) => drop(self.propose(false)),
            _ => {}
        }
        stop
    }

    /// Ends the attempt, unless it has converged to a saddle that can be left.
    pub fn leave_if_saddle(&mut self, stop: Stop, limit: Option<Status>) -> Result<(), Stop> {
        let has_converged = self.progress.is_converged() && !matches!(stop, Stop::Limit(_));
        let exit = if has_converged && self.strategy.settings.second_order {
            let mu = self.rule.barrier.mu;
            self.saddles
                .find_exit(self.form, self.kkt, self.iterate, self.step, mu)
        } else {
            None
        };
        let Some((taken, mu)) = exit else {
            return Err(self.wind_up(stop));
        };
        self.record.mark_saddle();
        if let Some(status) = limit {
            return Err(Stop::Limit(status));
        }
        self.accept(taken);
        self.reset(Event::LeftSaddle { mu });
        Ok(())
    }
}

fn is_polished(errors: &Errors, tolerance: f64) -> bool {
    larger(errors.relative_dual.value, errors.violation.relative.value) <= POLISHED.0 * tolerance
        && errors.dual_residual.value <= POLISHED.1 * tolerance
}
