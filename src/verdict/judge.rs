//! Measures points, with work space that serves from one to the next.

use super::candidate::{Candidate, Entries, Evaluation};
use super::feasibility::{Rows, Violation};
use super::optimality::{Columns, Errors, add_complementarity, add_easing};
use super::tolerances::Tolerances;
use crate::problem::Structure;

pub(crate) struct Judge<'a> {
    pub data: &'a Structure,
    pub tolerances: Tolerances,
    rows: Rows,
    columns: Columns,
    violation: Violation,
}

impl<'a> Judge<'a> {
    pub fn new(data: &'a Structure, tolerances: Tolerances) -> Self {
        Self {
            data,
            tolerances,
            rows: Rows::new(data),
            columns: Columns::new(data),
            violation: Violation::default(),
        }
    }

    /// Reads only x and the constraints' values.
    pub fn violation(&mut self, point: &Candidate, jacobian: impl Entries) -> Violation {
        self.violation = (self.rows).measure(self.data, &self.tolerances, point, jacobian);
        self.violation
    }

    /// Call after [`violation`](Self::violation) at the same point, which a method may use to save
    /// the Hessian where the rows do not hold.
    pub fn errors(
        &mut self,
        point: &Candidate,
        jacobian: impl Entries,
        hessian: impl Entries,
    ) -> Errors {
        let (data, rho) = (self.data, self.tolerances.rounding);
        let mut errors = self.columns.measure(data, rho, point, jacobian, hessian);
        add_complementarity(data, rho, point, &self.rows, &mut errors);
        let Tolerances {
            optimal,
            acceptable,
            ..
        } = &self.tolerances;
        if optimal.enough.or(acceptable.enough).is_some() {
            add_easing(data, point, &mut errors);
        }
        errors.violation = self.violation;
        errors
    }

    pub fn errors_of(&mut self, at: &Evaluation<'_>) -> Errors {
        self.violation(&at.candidate, at.jacobian());
        self.errors(&at.candidate, at.jacobian(), at.hessian())
    }
}
