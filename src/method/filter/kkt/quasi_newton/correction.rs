//! Solves with K + U S Uᵀ, given the factors of K, by the formula of Sherman, Morrison and Woodbury.
//! S holds the signs of the terms, and M = S + Uᵀ K⁻¹ U.

use super::matrix::LowRank;
use crate::error::Result;
use crate::linalg::vector::{add_scaled, dot};
use crate::linalg::{Inertia, Shape, SymmetricSolver};

pub(super) struct Correction {
    /// The columns of K⁻¹ U, one after another.
    solved: Vec<f64>,
    /// M has a fixed order. The rows that no term needs are those of the identity.
    capacitance: SymmetricSolver,
    triangle: Vec<f64>,
    weights: Vec<f64>,
}

impl Correction {
    pub fn new(most_terms: usize) -> Result<Self> {
        let shape = Shape {
            primal: most_terms,
            dual: 0,
        };
        let entries = (0..most_terms).flat_map(|i| (0..=i).map(move |j| (i, j)));
        Ok(Self {
            solved: Vec::new(),
            capacitance: SymmetricSolver::new(shape, entries, 1)?,
            triangle: vec![0.0; most_terms * (most_terms + 1) / 2],
            weights: vec![0.0; most_terms],
        })
    }

    /// Returns the inertia of the sum, from that of K, which has this order and is not singular.
    pub fn factor(
        &mut self,
        matrix: &LowRank,
        solver: &mut SymmetricSolver,
        order: usize,
        inertia: Inertia,
    ) -> Inertia {
        let terms = matrix.terms();
        self.solved.clear();
        self.solved.resize(terms.len() * order, 0.0);
        self.triangle.fill(0.0);
        self.weights.fill(1.0);
        let (mut entries, mut negative_terms) = (self.triangle.iter_mut(), 0);
        let columns = terms.clone().zip(self.solved.chunks_exact_mut(order));
        for (i, ((sign, vector), column)) in columns.enumerate() {
            column[..vector.len()].copy_from_slice(vector);
            solver.solve(column);
            for ((_, other), entry) in terms.clone().take(i + 1).zip(&mut entries) {
                *entry = dot(other, &column[..other.len()]);
            }
            self.weights[i] = sign;
            negative_terms += usize::from(sign < 0.0);
        }
        self.capacitance.load(&[&self.triangle]);
        let small = self.capacitance.factor(&self.weights);
        // Both Schur complements of [K U; Uᵀ −S] give its inertia (Haynsworth).
        Inertia {
            negative: (inertia.negative + negative_terms).saturating_sub(small.negative),
            zero: small.zero,
        }
    }

    /// Turns a solution for K into that for the sum.
    pub fn apply(&mut self, matrix: &LowRank, solution: &mut [f64]) {
        self.weights.fill(0.0);
        for (weight, (_, vector)) in self.weights.iter_mut().zip(matrix.terms()) {
            *weight = dot(vector, &solution[..vector.len()]);
        }
        self.capacitance.solve(&mut self.weights);
        for (weight, column) in self
            .weights
            .iter()
            .zip(self.solved.chunks_exact(solution.len()))
        {
            add_scaled(solution, -weight, column);
        }
    }
}
