//! Sparse symmetric matrices, and the test that one is positive semidefinite.

use crate::error::Result;
use crate::linalg::{Shape, SymmetricSolver};

/// The rounding error of a diagonal entry, as shares of itself and of the largest entry.
const OWN_NOISE: f64 = 1e-10;
const SHARED_NOISE: f64 = 1e-15;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Term {
    /// In the pattern of the Lagrangian's Hessian.
    pub place: usize,
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// The nonzero entries of one function's Hessian, one triangle of them.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Hessian(pub Vec<Term>);

impl Hessian {
    pub fn load(&mut self, pattern: impl Iterator<Item = (usize, usize)>, values: &[f64]) {
        self.0.clear();
        for (place, ((row, column), &value)) in pattern.zip(values).enumerate() {
            if value != 0.0 {
                self.0.push(Term {
                    place,
                    row,
                    column,
                    value,
                });
            }
        }
    }

    /// vᵀHv.
    pub fn square(&self, v: &[f64]) -> f64 {
        let copies = |term: &Term| if term.row == term.column { 1.0 } else { 2.0 };
        let terms = self.0.iter();
        terms
            .map(|term| copies(term) * term.value * v[term.row] * v[term.column])
            .sum()
    }

    /// target += Hv.
    pub fn add_product(&self, v: &[f64], target: &mut [f64]) {
        for term in &self.0 {
            target[term.row] += term.value * v[term.column];
            if term.row != term.column {
                target[term.column] += term.value * v[term.row];
            }
        }
    }

    /// Whether H + `shift` I has no negative eigenvalue. The work is in H's own variables.
    pub fn is_semidefinite(&self, shift: f64) -> Result<bool> {
        let terms = || self.0.iter();
        let shift = shift + SHARED_NOISE * terms().map(|term| term.value.abs()).fold(0.0, f64::max);
        if terms().all(|term| term.row == term.column && term.value >= 0.0) {
            return Ok(true);
        }
        let mut variables: Vec<_> = terms().flat_map(|term| [term.row, term.column]).collect();
        variables.sort_unstable();
        variables.dedup();
        let local = |i: usize| variables.partition_point(|&other| other < i);
        let shape = Shape {
            primal: variables.len(),
            dual: 0,
        };
        let pattern = terms().map(|term| (local(term.row), local(term.column)));
        let mut solver = SymmetricSolver::new(shape, pattern, 1)?;
        solver.load(&[&terms().map(|term| term.value).collect::<Vec<_>>()]);
        let mut diagonal = vec![shift; variables.len()];
        for term in terms().filter(|term| term.row == term.column) {
            diagonal[local(term.row)] += OWN_NOISE * term.value.abs();
        }
        Ok(solver.factor_within(&diagonal, 0).negative == 0)
    }
}
