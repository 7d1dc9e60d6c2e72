//! The normal equations A Θ Aᵀ of a linear program, factorised by the multifrontal LDLᵀ.
//!
//! A dense column would fill the product, so it borders it instead:
//!
//! ```text
//! [ Aₛ Θₛ Aₛᵀ   A_d    ] [ y   ]   [ b + Aₛ Θₛ hₛ ]
//! [ A_dᵀ      −Θ_d⁻¹  ] [ x_d ] = [ h_d          ]
//! ```
//!
//! The fronts pivot, so the sparse block may be singular without its dense columns.

mod columns;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub(crate) use columns::SparseColumns;

use super::Work;
use super::ldlt::NONE;
use super::ldlt::analysis::Analysis;
use super::ldlt::branches::Factorization;
use super::ldlt::graph::span;
use super::ldlt::matrix::Matrix;
use super::ldlt::multifrontal::Task;
use super::ldlt::pivoting::{Pivoting, Remedy};
use super::vector::all_finite;

/// The product is not formed if it has more entries than this.
const MOST_ENTRIES: usize = 200_000_000;

/// Solves A x = b, Aᵀy − Θ⁻¹x = h for a positive diagonal Θ.
pub(crate) struct NormalEquations<'a> {
    columns: &'a SparseColumns,
    /// The sparse columns, by rows.
    rows: SparseColumns,
    dense: Vec<usize>,
    is_dense: Vec<bool>,
    /// Each row of the product left of its diagonal.
    product_starts: Vec<u32>,
    product_columns: Vec<u32>,
    /// The entries of `product_columns`, then those of the dense columns.
    values: Vec<f64>,
    weights: Vec<f64>,
    diagonal: Vec<f64>,
    analysis: Analysis,
    matrix: Matrix,
    factorization: Factorization,
    /// All false: no sign is expected of any pivot.
    is_dual: Vec<bool>,
    threads: usize,
    // These two are in the order of elimination.
    scaling: Vec<f64>,
    permuted: Vec<f64>,
    unknowns: Vec<f64>,
    local: Vec<f64>,
    pub work: Work,
}

/// A column is dense if it is far longer than most, or than the matrix is wide, and the border
/// stays smaller than the block that it would fill.
fn dense_columns(matrix: &SparseColumns) -> Vec<usize> {
    let count = matrix.column_count();
    let mut lengths: Vec<usize> = (0..count).map(|j| matrix.length(j)).collect();
    if count == 0 {
        return Vec::new();
    }
    let median = *lengths.select_nth_unstable(count / 2).1;
    let most = (10 * median).min(2 * count).max(40);
    let mut dense: Vec<usize> = (0..count).filter(|&j| matrix.length(j) > most).collect();
    dense.sort_by_key(|&j| std::cmp::Reverse(matrix.length(j)));
    while dense
        .last()
        .is_some_and(|&j| matrix.length(j) < dense.len())
    {
        dense.pop();
    }
    dense
}

impl<'a> NormalEquations<'a> {
    /// `None` if the product has too many entries.
    pub fn new(columns: &'a SparseColumns, threads: usize) -> Option<Self> {
        let started = Instant::now();
        let (m, n) = (columns.row_count(), columns.column_count());
        let (dense, mut is_dense) = (dense_columns(columns), vec![false; n]);
        dense.iter().for_each(|&j| is_dense[j] = true);
        let sparse = columns.entries().filter(|entry| !is_dense[entry.1]);
        let rows = SparseColumns::new(n, m, sparse.map(|(i, j, value)| (j, i, value)));
        let (mut entries, mut product_starts, mut seen_by) = (Vec::new(), vec![0], vec![NONE; m]);
        for row in 0..m {
            for (j, _) in rows.column(row) {
                for (other, _) in columns.column(j).take_while(|entry| entry.0 < row) {
                    if std::mem::replace(&mut seen_by[other], row as u32) != row as u32 {
                        entries.push((row as u32, other as u32));
                    }
                }
            }
            if entries.len() > MOST_ENTRIES {
                return None;
            }
            product_starts.push(entries.len() as u32);
        }
        let product_columns = entries.iter().map(|entry| entry.1).collect();
        let mut values = vec![0.0; entries.len()];
        for (node, &j) in (m as u32..).zip(&dense) {
            entries.extend(columns.column(j).map(|(i, _)| (node, i as u32)));
            values.extend(columns.column(j).map(|entry| entry.1));
        }
        let order = m + dense.len();
        let (analysis, matrix) = Analysis::new(order, &entries);
        Some(Self {
            columns,
            rows,
            dense,
            is_dense,
            product_starts,
            product_columns,
            values,
            weights: vec![0.0; n],
            diagonal: vec![0.0; order],
            analysis,
            matrix,
            factorization: Factorization::default(),
            is_dual: vec![false; order],
            threads,
            scaling: vec![0.0; order],
            permuted: vec![0.0; order],
            unknowns: vec![0.0; order],
            local: vec![0.0; order],
            work: Work {
                analysis: started.elapsed(),
                ..Work::default()
            },
        })
    }

    /// Factorises for Θ = diag(weights). False if the product is not finite.
    ///
    /// Near a degenerate solution the product is singular to working precision. A relative
    /// regularisation just above the rounding error keeps its pivots positive; refinement is the
    /// caller's.
    pub fn factor(&mut self, weights: &[f64]) -> bool {
        self.factor_with(weights, 1e-14, 1e-15, 1e-8)
    }

    /// The rows of A that are combinations of the others. Leaves the factors for Θ = I.
    pub fn dependent_rows(&mut self) -> Vec<usize> {
        self.factor_with(&vec![1.0; self.weights.len()], 0.0, 1e-11, 1e-3);
        let sequence = &self.analysis.tree.sequence;
        let rows = self
            .factorization
            .factors
            .zero_pivots()
            .map(|row| sequence[row] as usize);
        rows.filter(|&row| row < self.columns.row_count()).collect()
    }

    fn factor_with(
        &mut self,
        weights: &[f64],
        regularization: f64,
        noise: f64,
        threshold: f64,
    ) -> bool {
        let started = Instant::now();
        self.work.factorizations += 1;
        self.weights.copy_from_slice(weights);
        self.form_product(regularization);
        if !all_finite(&self.diagonal) {
            return false;
        }
        self.choose_scaling();
        let sequence = &self.analysis.tree.sequence;
        self.matrix.load(&[&self.values]);
        let diagonal = sequence.iter().map(|&row| self.diagonal[row as usize]);
        self.matrix.regularize(diagonal);
        self.local.fill(noise);
        let pivoting = Pivoting {
            alarm: &super::Alarm::default(),
            threshold: if self.dense.is_empty() {
                threshold
            } else {
                threshold.max(1e-6)
            },
            noise: &self.local,
            spare_negatives: self.local.len() as isize,
            threads: self.threads,
            remedy: Remedy::Delay,
            is_dual: &self.is_dual,
            operation_limit: f64::INFINITY,
        };
        let outcome = self.factorization.factor(&Task {
            analysis: &self.analysis,
            matrix: &self.matrix,
            scaling: &self.scaling,
            pivoting,
        });
        self.work.factorization += started.elapsed();
        outcome.is_ok()
    }

    fn form_product(&mut self, regularization: f64) {
        let (m, sums) = (self.columns.row_count(), &mut self.unknowns);
        sums.fill(0.0);
        for row in 0..m {
            for (j, value) in self.rows.column(row) {
                let factor = value * self.weights[j];
                for (other, value) in self.columns.column(j).take_while(|entry| entry.0 <= row) {
                    sums[other] += factor * value;
                }
            }
            self.diagonal[row] = (1.0 + regularization) * std::mem::take(&mut sums[row]);
            let places = span(&self.product_starts, row);
            let others = &self.product_columns[places.clone()];
            for (value, &other) in self.values[places].iter_mut().zip(others) {
                *value = std::mem::take(&mut sums[other as usize]);
            }
        }
        for (diagonal, &j) in self.diagonal[m..].iter_mut().zip(&self.dense) {
            *diagonal = -1.0 / self.weights[j].max(1e-100);
        }
    }

    /// Gives the product a unit diagonal, and each dense column a largest entry of 1.
    fn choose_scaling(&mut self) {
        let (m, sizes) = (self.columns.row_count(), &mut self.unknowns);
        sizes.copy_from_slice(&self.diagonal);
        // A row that has next to nothing but dense columns takes its size from them.
        for &j in &self.dense {
            for (i, value) in self.columns.column(j) {
                sizes[i] += 1e-12 * value * value * self.weights[j];
            }
        }
        for size in &mut sizes[..m] {
            *size = if *size > 0.0 { size.sqrt() } else { 1.0 };
        }
        for (node, &j) in (m..).zip(&self.dense) {
            let scaled = self.columns.column(j).map(|(i, a)| a.abs() / sizes[i]);
            sizes[node] = scaled.fold(sizes[node].abs().sqrt(), f64::max);
        }
        for (scale, &row) in self.scaling.iter_mut().zip(&self.analysis.tree.sequence) {
            *scale = 1.0 / sizes[row as usize];
        }
    }

    /// Multiply-adds of the last factorisation, and of one solve with it.
    pub fn operations(&self) -> (f64, f64) {
        let factors = &self.factorization.factors;
        (factors.operations as f64, 2.0 * factors.entries() as f64)
    }

    /// Takes h in `x` and b in `y`, and overwrites them with the solution.
    pub fn solve(&mut self, x: &mut [f64], y: &mut [f64]) {
        let started = Instant::now();
        let m = y.len();
        for (j, &h) in x.iter().enumerate() {
            if h != 0.0 && !self.is_dense[j] {
                self.columns.add_column(j, self.weights[j] * h, y);
            }
        }
        self.unknowns[..m].copy_from_slice(y);
        for (unknown, &j) in self.unknowns[m..].iter_mut().zip(&self.dense) {
            *unknown = x[j];
        }
        let order = self.analysis.tree.sequence.iter().zip(&self.scaling);
        for (value, (&row, scale)) in self.permuted.iter_mut().zip(order.clone()) {
            *value = scale * self.unknowns[row as usize];
        }
        self.factorization
            .factors
            .solve(&mut self.permuted, &mut self.local);
        for (value, (&row, scale)) in self.permuted.iter().zip(order) {
            self.unknowns[row as usize] = scale * value;
        }
        y.copy_from_slice(&self.unknowns[..m]);
        for (j, (x, weight)) in x.iter_mut().zip(&self.weights).enumerate() {
            *x = weight * (self.columns.column_dot(j, y) - *x);
        }
        for (&unknown, &j) in self.unknowns[m..].iter().zip(&self.dense) {
            x[j] = unknown;
        }
        self.work.solves += started.elapsed();
    }
}
