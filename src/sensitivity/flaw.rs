//! Why a derivative does not exist, in words.

use std::fmt;

use super::path::Obstacle;
use super::settle::Failure;
use crate::problem::Problem;

/// A message names this many variables and constraints, and counts the rest.
const SHOWN: usize = 4;

/// The kind of a [`Flaw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// A bound is reached but has no multiplier, so the solution has a kink.
    WeaklyActive,
    /// The gradients of the active constraints and bounds are dependent.
    DependentRows,
    /// The reduced Hessian is singular, so the solution is not unique or moves infinitely fast.
    SingularHessian,
    /// The reduced Hessian has a negative eigenvalue, as at a saddle or near a singular solution.
    NoMinimum,
    /// The point is not near a regular solution.
    Unsettled,
    /// The errors of the problem's derivatives would spoil the result.
    Inexact,
    /// A function has a kink or an infinite derivative at the solution.
    NotSmooth,
    /// After a step, the linearised constraints have no solution.
    Infeasible,
    /// After a step, the quadratic model has no minimum.
    Unbounded,
    /// A step changes the active set too often to be followed.
    TooManyChanges,
    /// The variables of a reduced Hessian cannot move independently.
    TiedVariables,
}

impl Cause {
    /// The name in Python, such as `weakly_active`.
    pub fn name(self) -> &'static str {
        match self {
            Self::WeaklyActive => "weakly_active",
            Self::DependentRows => "dependent_rows",
            Self::SingularHessian => "singular_hessian",
            Self::NoMinimum => "no_minimum",
            Self::Unsettled => "unsettled",
            Self::Inexact => "inexact",
            Self::NotSmooth => "not_smooth",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TooManyChanges => "too_many_changes",
            Self::TiedVariables => "tied_variables",
        }
    }

    /// A list of names may follow.
    fn wording(self) -> &'static str {
        match self {
            Self::WeaklyActive => "a bound is weakly active, so the solution has a kink",
            Self::DependentRows => "the active constraints and bounds are dependent",
            Self::SingularHessian => "the reduced Hessian is singular",
            Self::NoMinimum => "the reduced Hessian has a negative eigenvalue, or one near 0",
            Self::Unsettled => "Newton's method finds no regular solution near this point",
            Self::Inexact => "the matrix is too nearly singular for the accuracy of its entries",
            Self::NotSmooth => "a function has no finite derivative at the solution",
            Self::Infeasible => "the step leaves the linearised constraints no solution",
            Self::Unbounded => "the step leaves the quadratic model without a minimum",
            Self::TooManyChanges => "the step changes the active set too often: solve again",
            Self::TiedVariables => "the active constraints and bounds tie these variables",
        }
    }
}

/// Why some entries of a result are NaN. It displays as a sentence with names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flaw {
    /// Its kind.
    pub cause: Cause,
    /// The variables that take part, or whose bounds do.
    pub variables: Vec<usize>,
    /// The constraints that take part.
    pub constraints: Vec<usize>,
    message: String,
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// The user's variables and rows, among those of the problem that was factorised. That may have
/// more of each, if it was rewritten.
pub(super) struct Names {
    pub n: usize,
    pub m: usize,
    /// The index of the first row.
    pub rows: usize,
    variables: Vec<Option<String>>,
    constraints: Vec<Option<String>>,
}

impl Names {
    pub fn new(problem: &dyn Problem, (n, m): (usize, usize)) -> Self {
        Self {
            n,
            m,
            rows: problem.variable_count(),
            variables: (0..n).map(|i| problem.variable_name(i)).collect(),
            constraints: (0..m).map(|j| problem.constraint_name(j)).collect(),
        }
    }

    pub fn variable(&self, i: usize) -> String {
        (self.variables[i].clone()).unwrap_or_else(|| format!("x[{i}]"))
    }

    pub fn constraint(&self, j: usize) -> String {
        (self.constraints[j].clone()).unwrap_or_else(|| format!("c[{j}]"))
    }

    pub fn flaw(&self, cause: Cause, indices: impl IntoIterator<Item = usize>) -> Flaw {
        let (mut variables, mut constraints, mut has_own) = (Vec::new(), Vec::new(), false);
        for k in indices {
            if k < self.n {
                variables.push(k);
            } else if (self.rows..self.rows + self.m).contains(&k) {
                constraints.push(k - self.rows);
            } else {
                has_own = true;
            }
        }
        let names = (constraints.iter().map(|&j| self.constraint(j)))
            .chain(variables.iter().map(|&i| self.variable(i)));
        let mut list = names.take(SHOWN).collect::<Vec<_>>().join(", ");
        match variables.len() + constraints.len() {
            0 if has_own => list += "a rewritten abs, min, max, norm or sum",
            0..=SHOWN => {}
            count => list += &format!(" and {} more", count - SHOWN),
        }
        let message = match list.as_str() {
            "" => cause.wording().to_owned(),
            list => format!("{} ({list})", cause.wording()),
        };
        Flaw {
            cause,
            variables,
            constraints,
            message,
        }
    }

    pub fn kink(&self, place: &str) -> Flaw {
        let mut flaw = self.flaw(Cause::NotSmooth, []);
        flaw.message += &format!(" ({place})");
        flaw
    }

    pub fn of_failure(&self, failure: Failure) -> Flaw {
        match failure {
            Failure::Undefined(indices) => self.flaw(Cause::NotSmooth, indices),
            Failure::Blocked(Obstacle::Indefinite(indices)) => self.flaw(Cause::NoMinimum, indices),
            Failure::Far(indices)
            | Failure::Blocked(
                Obstacle::Infeasible(indices)
                | Obstacle::Unbounded(indices)
                | Obstacle::TooManyBreaks(indices),
            ) => self.flaw(Cause::Unsettled, indices),
        }
    }

    pub fn of_obstacle(&self, obstacle: Obstacle) -> Flaw {
        match obstacle {
            Obstacle::Infeasible(indices) => self.flaw(Cause::Infeasible, indices),
            Obstacle::Unbounded(indices) => self.flaw(Cause::Unbounded, indices),
            Obstacle::Indefinite(indices) => self.flaw(Cause::NoMinimum, indices),
            Obstacle::TooManyBreaks(_) => self.flaw(Cause::TooManyChanges, []),
        }
    }
}
