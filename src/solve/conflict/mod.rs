//! Reduces Farkas's proof to a set of constraints and bounds of which none can be spared.

mod vertex;

use super::hints::{Point, constraint, structure, variable};
use super::{Options, Solution};
use crate::linalg::vector::{Sum, max_norm};
use crate::linalg::{SparseColumns, dependent_rows};
use crate::problem::Problem;
use crate::verdict::{self, CANCELLED, Evaluation};

/// Rounding can leave a needless member in a vertex, which a second search removes.
const MOST_SEARCHES: usize = 2;

/// Linear constraints and bounds that no point meets together. See [`Solution::conflict`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// The constraints that take part, in the problem's order.
    pub constraints: Vec<ConflictMember>,
    /// The bounds of variables that take part, likewise.
    pub bounds: Vec<ConflictMember>,
    /// Whether the rest can be met without any one member. False if rounding kept that from being shown.
    pub is_irreducible: bool,
}

/// One side of a constraint, or one bound of a variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConflictMember {
    /// The number of the constraint or variable, from 0.
    pub index: usize,
    /// Its name, or else `c[index]` or `x[index]`.
    pub name: String,
    /// `<=`, `>=` or `=`.
    pub relation: &'static str,
    /// The bound.
    pub value: f64,
    /// Positive on an upper bound and negative on a lower one. With these weights, the members'
    /// left sides add up to a constant, and their bounds to less than that.
    pub weight: f64,
}

impl Solution {
    /// If linear constraints make the problem infeasible, an irreducible set of them and of bounds.
    /// The problem may hold further conflicts.
    ///
    /// `problem` is the one that was solved. This evaluates it again, and may solve a linear program
    /// of the size of the [`certificate`](Self::certificate).
    pub fn conflict(&self, problem: &mut dyn Problem) -> Option<Conflict> {
        let mut weights = self.certificate.clone()?;
        let data = structure(problem, self).filter(|_| problem.has_jacobian())?;
        let (point, at) = (
            Point::at(problem, &data, &self.x),
            Evaluation::at(problem, &data, &self.x),
        );
        let is_linear = |j: usize| data.is_linear_program() || problem.constraint_is_linear(j);
        if !(0..data.m).all(|j| weights[j] == 0.0 || is_linear(j)) {
            return None;
        }
        let mut conflict = members(problem, &point, &weights);
        for _ in 0..MOST_SEARCHES {
            let is_proof = |weights: &Vec<f64>, problem: &mut dyn Problem| {
                verdict::conflict(problem, &Options::default().tolerances(), &at, weights).is_ok()
            };
            let reduced = (!conflict.is_irreducible).then(|| vertex::find(&point, &conflict));
            let Some(reduced) = reduced
                .flatten()
                .filter(|weights| is_proof(weights, problem))
            else {
                break;
            };
            weights = reduced;
            conflict = members(problem, &point, &weights);
        }
        Some(conflict)
    }
}

impl Conflict {
    /// The weight of each of m constraints, as in a certificate.
    pub(super) fn weights(&self, m: usize) -> Vec<f64> {
        let mut weights = vec![0.0; m];
        (self.constraints.iter()).for_each(|member| weights[member.index] = member.weight);
        weights
    }
}

/// A variable that the weighted rows do not cancel takes part with a bound.
fn members(problem: &dyn Problem, point: &Point<'_>, weights: &[f64]) -> Conflict {
    let (data, largest) = (point.data, max_norm(weights));
    let entries = point.entries().filter(|entry| weights[entry.0] != 0.0);
    let mut slopes = vec![Sum::default(); data.n];
    (entries.clone()).for_each(|(j, i, value)| slopes[i].add(weights[j] * value));
    let member = |index, name, [lower, upper]: [f64; 2], weight: f64| {
        let (relation, value) = if weight > 0.0 {
            ("<=", upper)
        } else {
            (">=", lower)
        };
        ConflictMember {
            index,
            name,
            relation: if lower == upper { "=" } else { relation },
            value,
            weight: weight / largest,
        }
    };
    let rows: Vec<usize> = (0..data.m).filter(|&j| weights[j] != 0.0).collect();
    let is_cancelled = |i: usize| slopes[i].terms == 0.0 || slopes[i].share_left() <= CANCELLED;
    // The weights are unique up to a factor just if the rows are independent, but for one, in the
    // variables that cancel (Gleeson and Ryan, 1990).
    let cancelled = (entries.filter(|entry| is_cancelled(entry.1)))
        .filter_map(|(j, i, value)| Some((rows.binary_search(&j).ok()?, i, value)));
    let dependence = dependent_rows(SparseColumns::new(rows.len(), data.n, cancelled));
    let row = |&j: &usize| {
        member(
            j,
            constraint(problem, j),
            [data.c_lower[j], data.c_upper[j]],
            weights[j],
        )
    };
    let bound = |i| {
        member(
            i,
            variable(problem, i),
            [data.x_lower[i], data.x_upper[i]],
            -slopes[i].value,
        )
    };
    Conflict {
        constraints: rows.iter().map(row).collect(),
        bounds: (0..data.n)
            .filter(|&i| !is_cancelled(i))
            .map(bound)
            .collect(),
        is_irreducible: dependence.is_some_and(|dependence| dependence.count == 1),
    }
}
