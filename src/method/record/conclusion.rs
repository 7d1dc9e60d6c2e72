//! From what the record holds and why the method stopped, to a status.

use super::Record;
use super::evidence::Evidence;
use crate::method::Status;
use crate::method::outcome::{Ending, Outcome, Stop};
use crate::numbers::scientific;
use crate::problem::Problem;
use crate::verdict::{Criterion, Level};

/// A local minimum of the violation is no verdict once a point has had this share of its violation.
const FAR_LOWER: f64 = 0.5;

impl Record<'_> {
    pub fn conclude(mut self, problem: &mut dyn Problem, ending: Ending) -> Outcome {
        let evidence = self
            .evidence
            .take()
            .filter(|evidence| self.upholds(evidence));
        let status = self.status(&ending.stop, evidence.as_ref());
        let evidence =
            evidence.filter(|_| matches!(status, Status::Infeasible | Status::Unbounded));
        let cause = match &evidence {
            Some(evidence) => Some(explain(evidence)),
            None => self.cause(problem, status, &ending.stop),
        };
        let (data, mut outcome) = (self.data(), Outcome::default());
        let remarks = cause.into_iter().chain(self.remarks);
        outcome.message = remarks.reduce(|all, next| format!("{all}; {next}"));
        (outcome.status, outcome.iterations, outcome.work) =
            (status, ending.iterations, ending.work);
        let without_multipliers = |x| [x, vec![0.0; data.m], vec![0.0; data.n]];
        [outcome.x, outcome.y, outcome.z] = match evidence {
            Some(Evidence::Conflict { x, weights, .. }) => {
                outcome.certificate = Some(weights);
                without_multipliers(x)
            }
            Some(Evidence::Ray { x, ray }) => {
                outcome.ray = Some(ray);
                without_multipliers(x)
            }
            None if self.best.iter().all(Vec::is_empty) => {
                without_multipliers(data.start_within_bounds())
            }
            None => {
                let [x, y, mut z] = self.best;
                data.set_fixed_multipliers(problem, [&x, &y], &mut z, &mut Vec::new());
                [x, y, z]
            }
        };
        if let Stop::PaperTest(rows, columns) = ending.stop {
            outcome.presolved = Some((rows, columns));
        }
        outcome
    }

    /// Whether nothing that was seen later speaks against it.
    fn upholds(&self, evidence: &Evidence) -> bool {
        match *evidence {
            Evidence::Conflict {
                is_local: true,
                violation,
                ..
            } => !self.has_feasible_point() && self.standing.rank > FAR_LOWER * violation,
            Evidence::Conflict { .. } => !self.standing.is_converged(),
            Evidence::Ray { .. } => true,
        }
    }

    /// The one place where `arc`, `line`, `qp` and the LP methods get their status.
    fn status(&self, stop: &Stop, evidence: Option<&Evidence>) -> Status {
        // With dependent rows, a minimum can show negative curvature. A run that comes to rest no
        // lower is the sign of that, and one that fails or is cut short leaves the doubt.
        let level = if self.is_saddle && *stop != Stop::Done {
            Level::Acceptable
        } else {
            self.level()
        };
        match (stop, evidence, level) {
            (Stop::Limit(Status::Interrupted), ..) => Status::Interrupted,
            (_, Some(Evidence::Ray { .. }), _) => Status::Unbounded,
            (_, Some(Evidence::Conflict { .. }), _) => Status::Infeasible,
            (Stop::PaperTest(..), ..) | (.., Level::Optimal) => Status::Optimal,
            (Stop::Limit(limit), ..) => *limit,
            (.., Level::Acceptable) => Status::Acceptable,
            (Stop::Undefined(_), ..) => Status::EvaluationError,
            (Stop::Done | Stop::Stuck(_), ..) => Status::NumericalFailure,
        }
    }

    fn cause(&self, problem: &dyn Problem, status: Status, stop: &Stop) -> Option<String> {
        match (status, stop) {
            (_, Stop::PaperTest(rows, columns)) => Some(format!(
                "the paper's test holds for the presolved rows and columns: {rows} by {columns}"
            )),
            (Status::Optimal, _) => None,
            (_, Stop::Limit(_)) => self.is_saddle.then(|| "this is a saddle point".to_owned()),
            (Status::Acceptable, _) => Some(self.misses(problem).unwrap_or_else(|| {
                "the Lagrangian has negative curvature here, but it led to no better point"
                    .to_owned()
            })),
            (_, Stop::Undefined(cause)) => Some(cause.clone()),
            (_, Stop::Stuck(cause)) => Some((*cause).to_owned()),
            (_, Stop::Done) => {
                Some("a point that had converged was undercut by a later one".to_owned())
            }
        }
    }

    /// What keeps the best point from being optimal.
    fn misses(&self, problem: &dyn Problem) -> Option<String> {
        let (errors, limits) = (self.standing.errors?, &self.tolerances().optimal);
        let criteria = [
            &errors.criteria(limits)[..],
            &[errors.newton_criterion(limits)],
        ]
        .concat();
        Criterion::describe_misses(&criteria, problem)
    }
}

fn explain(evidence: &Evidence) -> String {
    match *evidence {
        Evidence::Ray { .. } => {
            "x is feasible, and the objective improves forever along a ray".to_owned()
        }
        Evidence::Conflict {
            is_local: true,
            violation,
            ..
        } => format!(
            "the violation has a local minimum here, with a norm of {}",
            scientific(violation, 3)
        ),
        Evidence::Conflict { .. } => {
            "no point within the bounds meets the linear constraints".to_owned()
        }
    }
}
