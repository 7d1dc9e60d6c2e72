//! The linear system that (12) and (14) share, reduced to A dx = b, Aᵀdy − Θ⁻¹dx = h.

use super::settings::System;
use crate::error::Result;
use crate::linalg::vector::{add_scaled, all_finite, larger};
use crate::linalg::{NormalEquations, Shape, SparseColumns, SymmetricSolver, Work};

const MOST_REFINEMENTS: usize = 6;

enum Factors<'a> {
    Normal(Box<NormalEquations<'a>>),
    Augmented(Box<SymmetricSolver>),
}

pub(super) struct Newton<'a> {
    matrix: &'a SparseColumns,
    /// A row's residual is measured in the units that it had before scaling.
    row_factors: &'a [f64],
    factors: Factors<'a>,
    may_switch: bool,
    threads: usize,
    earlier_work: Work,
    /// Θ.
    pub weights: Vec<f64>,
    /// The residual of A dx = b that does no harm. Refinement aims well below it.
    pub allowance: f64,
    /// Whether a solve with these factors has missed the allowance.
    pub is_inaccurate: bool,
    right_side: Vec<f64>,
    correction: Vec<f64>,
    buffer: Vec<f64>,
}

fn augmented<'a>(matrix: &SparseColumns, threads: usize) -> Result<Factors<'a>> {
    let (dual, primal) = (matrix.row_count(), matrix.column_count());
    let entries = matrix.entries().map(|(i, j, _)| (primal + i, j));
    let mut solver = SymmetricSolver::new(Shape { primal, dual }, entries, threads)?;
    solver.load(&[matrix.values()]);
    Ok(Factors::Augmented(Box::new(solver)))
}

impl<'a> Newton<'a> {
    pub fn new(
        matrix: &'a SparseColumns,
        row_factors: &'a [f64],
        system: System,
        threads: usize,
    ) -> Result<Self> {
        let (m, n) = (matrix.row_count(), matrix.column_count());
        let normal = (system != System::Augmented).then(|| NormalEquations::new(matrix, threads));
        Ok(Self {
            matrix,
            row_factors,
            factors: match normal.flatten() {
                Some(normal) => Factors::Normal(Box::new(normal)),
                None => augmented(matrix, threads)?,
            },
            may_switch: system == System::Auto,
            threads,
            earlier_work: Work::default(),
            weights: vec![1.0; n],
            allowance: f64::INFINITY,
            is_inaccurate: false,
            right_side: vec![0.0; m],
            correction: vec![0.0; n + m],
            buffer: vec![0.0; n + m],
        })
    }

    pub fn work(&self) -> Work {
        let mut work = self.earlier_work;
        work += match &self.factors {
            Factors::Normal(normal) => normal.work,
            Factors::Augmented(solver) => solver.work,
        };
        work
    }

    /// How many solves take as long as a factorisation, whose dense kernels run far faster.
    pub fn solves_per_factorization(&self) -> f64 {
        let (factorization, solve) = match &self.factors {
            Factors::Normal(normal) => normal.operations(),
            Factors::Augmented(solver) => solver.operations(),
        };
        0.1 * factorization / (solve + 4.0 * self.matrix.values().len() as f64 + 1.0)
    }

    /// Moves to the augmented system, or to more stable pivots in it. False if nothing is left.
    pub fn take_more_care(&mut self) -> Result<bool> {
        match &mut self.factors {
            Factors::Augmented(solver) => Ok(solver.pivot_more_carefully()),
            Factors::Normal(_) if self.may_switch => {
                self.earlier_work = self.work();
                self.factors = augmented(self.matrix, self.threads)?;
                Ok(true)
            }
            Factors::Normal(_) => Ok(false),
        }
    }

    /// Factorises for the current weights. False if they are not finite.
    pub fn factor(&mut self) -> bool {
        self.is_inaccurate = false;
        match &mut self.factors {
            _ if !all_finite(&self.weights) => false,
            Factors::Normal(normal) => normal.factor(&self.weights),
            Factors::Augmented(solver) => {
                self.buffer.fill(0.0);
                for (diagonal, weight) in self.buffer.iter_mut().zip(&self.weights) {
                    *diagonal = 1.0 / weight.max(1e-100);
                }
                solver.factor(&self.buffer);
                true
            }
        }
    }

    /// Takes h in `x` and b in `y`, and overwrites them with dx and dy.
    pub fn solve(&mut self, x: &mut [f64], y: &mut [f64]) {
        self.right_side.copy_from_slice(y);
        self.factors.solve(x, y, &mut self.buffer);
        // dx comes from the second equation, so the error of the factors shows in the first.
        let (n, mut previous) = (x.len(), f64::INFINITY);
        for pass in 0..=MOST_REFINEMENTS {
            let (dx, dy) = self.correction.split_at_mut(n);
            let residual = &mut self.buffer[n..];
            residual.copy_from_slice(&self.right_side);
            self.matrix.subtract_product(x, residual);
            let unscaled = residual.iter().zip(self.row_factors);
            let error = unscaled.fold(0.0, |most, (r, factor)| larger(most, r.abs() / factor));
            if error > previous {
                add_scaled(x, -1.0, dx);
                add_scaled(y, -1.0, dy);
            }
            if error <= 0.01 * self.allowance || error > 0.5 * previous || pass == MOST_REFINEMENTS
            {
                self.is_inaccurate |= error.min(previous) > self.allowance || !all_finite(x);
                return;
            }
            previous = error;
            dx.fill(0.0);
            dy.copy_from_slice(residual);
            self.factors.solve(dx, dy, &mut self.buffer);
            add_scaled(x, 1.0, dx);
            add_scaled(y, 1.0, dy);
        }
    }
}

impl Factors<'_> {
    fn solve(&mut self, x: &mut [f64], y: &mut [f64], buffer: &mut [f64]) {
        match self {
            Self::Normal(normal) => normal.solve(x, y),
            // [Θ⁻¹ Aᵀ; A 0] (−dx, dy) = (h, −b).
            Self::Augmented(solver) => {
                let n = x.len();
                buffer[..n].copy_from_slice(x);
                (buffer[n..].iter_mut().zip(&*y)).for_each(|(value, b)| *value = -b);
                solver.solve(buffer);
                (x.iter_mut().zip(&*buffer)).for_each(|(x, value)| *x = -value);
                y.copy_from_slice(&buffer[n..]);
            }
        }
    }
}
