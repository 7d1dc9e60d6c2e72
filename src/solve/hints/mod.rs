//! What stands in the way of a run that found no solution, in the names of the model.
//!
//! All of it is read off the returned point, so it serves every method alike.

mod blame;
mod dependence;
mod point;
mod shape;
mod undefined;
mod words;

use std::fmt;

pub(super) use dependence::singularity;
pub(super) use point::Point;
pub(super) use words::{constraint, variable};

use super::{Solution, Status};
use crate::numbers::scientific;
use crate::problem::{Frame, Problem, Structure};

/// One observation about a run that found no solution. See [`Solution::hints`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// What it is about: `undefined`, `in conflict`, `most violated`, `bounds in the way`,
    /// `along the ray`, `running off`, `overdetermined`, `underdetermined`, `dependent rows`,
    /// `kink`, or last of all `try`.
    pub subject: &'static str,
    /// One line for people, with the names of variables and constraints where the problem has any.
    pub text: String,
}

impl fmt::Display for Hint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.subject, self.text)
    }
}

const UNDEFINED: &str = "undefined";
const BOUNDS: &str = "bounds in the way";
const VIOLATED: &str = "most violated";
const RUNNING_OFF: &str = "running off";
const KINK: &str = "kink";
const OVERDETERMINED: &str = "overdetermined";
const UNDERDETERMINED: &str = "underdetermined";
const DEPENDENT: &str = "dependent rows";

impl Solution {
    /// Names what stands in the way, and says what to try. Empty if the problem was solved, or the
    /// run was interrupted.
    ///
    /// `problem` is the one that was solved. This evaluates it again, and may factorise its Jacobian.
    pub fn hints(&self, problem: &mut dyn Problem) -> Vec<Hint> {
        if self.is_solved() || self.status == Status::Interrupted {
            return Vec::new();
        }
        let Some(data) = structure(problem, self) else {
            return Vec::new();
        };
        let mut hints = match data.crossed_bounds(problem) {
            Some(_) => return vec![hint("try", "correct those bounds".to_owned())],
            None => self.observations(problem, &data),
        };
        hints.push(hint("try", self.remedy(&hints).to_owned()));
        hints
    }

    fn observations(&self, problem: &mut dyn Problem, data: &Structure) -> Vec<Hint> {
        let point = Point::at(problem, data, &self.x);
        let undefined = undefined::at(problem, &point).or_else(|| {
            let has_verdict = matches!(self.status, Status::Infeasible | Status::Unbounded);
            let trial = Point::at(
                problem,
                data,
                self.undefined_at.as_ref().filter(|_| !has_verdict)?,
            );
            Some(undefined::at(problem, &trial)? + ", at a trial point")
        });
        let reduced = self
            .conflict(problem)
            .map(|conflict| conflict.weights(data.m));
        let certificate = reduced.as_deref().or(self.certificate.as_deref());
        // After a time limit there is no time for a factorisation, and a proof needs no more reasons.
        let looks_for_dependence = problem.has_jacobian()
            && self.status != Status::TimeLimit
            && self.status != Status::Unbounded
            && certificate.is_none();
        let is_violated = match self.status {
            Status::Infeasible => true,
            Status::Unbounded => false,
            _ => self.constraint_violation > blame::SLIGHT_VIOLATION,
        };
        let [over, under] = match self.status {
            Status::Unbounded => [None, None],
            _ => shape::parts(problem, &point),
        };
        let found = [
            (UNDEFINED, undefined),
            (
                "in conflict",
                certificate.and_then(|weights| blame::conflict(problem, &point, weights)),
            ),
            (
                VIOLATED,
                blame::violated(problem, &point).filter(|_| is_violated),
            ),
            (
                BOUNDS,
                blame::bounds(problem, &point, certificate).filter(|_| is_violated),
            ),
            match &self.ray {
                Some(ray) => ("along the ray", blame::ray(problem, &point, ray)),
                None => (RUNNING_OFF, blame::running_off(problem, &point)),
            },
            (OVERDETERMINED, over),
            (UNDERDETERMINED, under),
            (
                DEPENDENT,
                looks_for_dependence
                    .then(|| dependence::rows(problem, &point, f64::INFINITY))
                    .flatten(),
            ),
            (KINK, self.kink(problem)),
        ];
        let present = found
            .into_iter()
            .filter_map(|(subject, text)| Some(hint(subject, text?)));
        present.collect()
    }

    /// The nearest of the kinks that the method had to face.
    fn kink(&self, problem: &dyn Problem) -> Option<String> {
        let expressions = problem.expressions().filter(|_| !self.status.is_claim())?;
        let kink = expressions.nearest_kink(&Frame::of(problem), &self.x, !self.is_reformulated)?;
        let distance = scientific(kink.distance, 1);
        Some(format!(
            "{} has no derivative at its kink, which is {distance} away",
            kink.place
        ))
    }

    /// For the likeliest cause.
    fn remedy(&self, hints: &[Hint]) -> &'static str {
        let has = |subject| hints.iter().any(|hint| hint.subject == subject);
        match self.status {
            Status::Unbounded => {
                "bound those variables, or check the objective's sign and look for a missing constraint"
            }
            Status::Infeasible if has(UNDERDETERMINED) => {
                "move a specification from the overdetermined part to the underdetermined one"
            }
            Status::Infeasible if has(OVERDETERMINED) && !has(BOUNDS) => {
                "remove one of those equalities or free a variable, unless their data should agree"
            }
            Status::Infeasible if has(BOUNDS) => {
                "widen those bounds, or check the data of those constraints"
            }
            Status::Infeasible => {
                "check the data of those constraints; if they are nonlinear, also start elsewhere"
            }
            _ if has(UNDEFINED) => {
                "start where that function is defined, and add bounds that keep its variables there"
            }
            _ if has(RUNNING_OFF) => "give those variables bounds and a start of the right size",
            Status::NumericalFailure if has(KINK) => {
                "if the solution is on that kink, smooth it, or write its pieces as inequalities or with complementarity"
            }
            _ if has(DEPENDENT) || has(OVERDETERMINED) => {
                "remove a redundant equation or free a variable; if the rows depend only here, start elsewhere"
            }
            Status::IterationLimit | Status::TimeLimit => {
                "raise the limit if the log still shows progress, or else start nearer to a solution"
            }
            _ if has(VIOLATED) => {
                "start where those constraints nearly hold, and check their data and units"
            }
            _ => "check the derivatives, and look for a kink such as abs, min or max at this point",
        }
    }
}

/// `None` if the solution is not of this problem.
pub(super) fn structure(problem: &dyn Problem, solution: &Solution) -> Option<Structure> {
    let mut data = Structure::default();
    data.update(problem).ok()?;
    let is_dense = (problem.expressions()).is_some_and(|expressions| expressions.is_dense());
    if problem.has_hessian() && !is_dense {
        data.set_hessian(problem.hessian_pattern()).ok()?;
    }
    ((data.n, data.m) == (solution.x.len(), solution.y.len())).then_some(data)
}

/// A name may hold anything, and a hint is one line.
fn hint(subject: &'static str, text: String) -> Hint {
    let text = text.replace(char::is_control, " ");
    Hint { subject, text }
}
