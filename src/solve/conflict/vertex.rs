//! The proofs of a conflict form a polyhedron, whose vertices are its irreducible parts. With
//! irregular costs, a linear program over it has one optimum, which is thus a vertex.

use super::Conflict;
use crate::linalg::SparseColumns;
use crate::linalg::vector::irregular;
use crate::problem::Problem;
use crate::solve::hints::Point;
use crate::solve::{Method, Options, solve};

/// Well below what the judge lets a cancelling sum keep.
const TOLERANCE: f64 = 1e-11;
const MOST_ITERATIONS: usize = 200;

/// New weights for all constraints, of which only members of the conflict have any.
pub(super) fn find(point: &Point<'_>, conflict: &Conflict) -> Option<Vec<f64>> {
    let options = Options {
        method: Method::LpArc,
        tolerance: TOLERANCE,
        max_iterations: MOST_ITERATIONS,
        ..Options::default()
    };
    let solution = solve(&mut Proofs::new(point, conflict), &options).ok()?;
    let mut weights = vec![0.0; point.data.m];
    for (member, (&factor, &z)) in conflict
        .constraints
        .iter()
        .zip(solution.x.iter().zip(&solution.z))
    {
        weights[member.index] = if factor > z {
            factor * member.weight
        } else {
            0.0
        };
    }
    Some(weights)
}

/// Each member's weight is multiplied by a factor t ≥ 0. There is a row for each variable, whose
/// terms must cancel, and a last row, which keeps the amount by which the bounds are missed.
struct Proofs {
    matrix: SparseColumns,
}

impl Proofs {
    fn new(point: &Point<'_>, conflict: &Conflict) -> Self {
        let (rows, last) = (&conflict.constraints, point.data.n);
        let place = |j: usize| rows.binary_search_by_key(&j, |member| member.index).ok();
        let terms = point
            .entries()
            .filter_map(|(j, i, value)| place(j).map(|k| (i, k, rows[k].weight * value)));
        let mut entries: Vec<_> = terms.collect();
        for (k, member) in rows.iter().enumerate() {
            entries.push((
                last,
                k,
                member.weight * (point.constraints[member.index] - member.value),
            ));
        }
        for (k, member) in (rows.len()..).zip(&conflict.bounds) {
            entries.push((member.index, k, member.weight));
            entries.push((
                last,
                k,
                member.weight * (point.x[member.index] - member.value),
            ));
        }
        let mut sizes = vec![0.0; last + 1];
        for &(row, _, value) in &entries {
            sizes[row] += if row == last { value } else { value.abs() };
        }
        let scaled = (entries.iter().filter(|entry| entry.2 != 0.0))
            .map(|&(row, k, value)| (row, k, value / sizes[row]));
        Self {
            matrix: SparseColumns::new(last + 1, rows.len() + conflict.bounds.len(), scaled),
        }
    }
}

fn cost(member: usize) -> f64 {
    2.0 + irregular(member)
}

impl Problem for Proofs {
    fn variable_count(&self) -> usize {
        self.matrix.column_count()
    }

    fn constraint_count(&self) -> usize {
        self.matrix.row_count()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(0.0);
        upper.fill(f64::INFINITY);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        lower.fill(0.0);
        lower[self.constraint_count() - 1] = 1.0;
        upper.copy_from_slice(lower);
    }

    fn start(&self, x: &mut [f64]) {
        x.fill(1.0);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.matrix.entries().map(|(row, k, _)| (row, k)).collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        x.iter()
            .enumerate()
            .map(|(k, factor)| cost(k) * factor)
            .sum()
    }

    fn gradient(&mut self, _x: &[f64], gradient: &mut [f64]) {
        (gradient.iter_mut().enumerate()).for_each(|(k, slope)| *slope = cost(k));
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.fill(0.0);
        (self.matrix.entries()).for_each(|(row, k, value)| values[row] += value * x[k]);
    }

    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(self.matrix.values());
    }
}
