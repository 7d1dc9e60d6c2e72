//! The linear system that (12) and (14) share, reduced to A dx = b, Aᵀdy − Θ⁻¹dx = h.

use super::settings::System;
use crate::error::Result;
use crate::linalg::vector::{add_scaled, all_finite, larger, max_norm};
use crate::linalg::{NormalEquations, Shape, SparseColumns, SymmetricSolver, Work};

const MOST_REFINEMENTS: usize = 6;
/// A solve that misses its allowance by this factor gives no usable direction.
const USELESS: f64 = 100.0;

enum Factors<'a> {
    Normal(Box<NormalEquations<'a>>),
    Augmented(Box<SymmetricSolver>),
}

pub(super) struct Newton<'a> {
    matrix: &'a SparseColumns,
    /// What counts as 1 in each row's residual.
    pub row_units: Vec<f64>,
    factors: Factors<'a>,
    may_switch: bool,
    threads: usize,
    earlier_work: Work,
    /// Θ.
    pub weights: Vec<f64>,
    /// The residual of A dx = b that does no harm. Refinement aims well below it.
    pub allowance: f64,
    /// The largest such residual of the solves with these factors.
    worst_error: f64,
    /// The largest weight that the next factorisation uses.
    ceiling: f64,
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
        row_units: Vec<f64>,
        system: System,
        threads: usize,
    ) -> Result<Self> {
        let (m, n) = (matrix.row_count(), matrix.column_count());
        let normal = (system != System::Augmented).then(|| NormalEquations::new(matrix, threads));
        Ok(Self {
            matrix,
            row_units,
            factors: match normal.flatten() {
                Some(normal) => Factors::Normal(Box::new(normal)),
                None => augmented(matrix, threads)?,
            },
            may_switch: system == System::Auto,
            threads,
            earlier_work: Work::default(),
            weights: vec![1.0; n],
            allowance: f64::INFINITY,
            worst_error: 0.0,
            ceiling: f64::INFINITY,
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

    /// If a solve was inaccurate, changes what the next factorisation does, and says how.
    pub fn take_more_care(&mut self) -> Result<Option<&'static str>> {
        if self.worst_error <= self.allowance {
            return Ok(None);
        }
        if let Factors::Augmented(solver) = &mut self.factors {
            if solver.pivot_more_carefully() {
                return Ok(Some("inaccurate step: choosing more stable pivots"));
            }
        } else if self.may_switch {
            self.earlier_work = self.work();
            self.factors = augmented(self.matrix, self.threads)?;
            return Ok(Some("inaccurate step: moving to the augmented system"));
        }
        if self.worst_error <= USELESS * self.allowance {
            return Ok(None);
        }
        // Dependent columns with huge weights, such as the halves of a free variable, make either
        // system singular. A ceiling on Θ is a proximal term on them.
        self.ceiling = 1e-3 * max_norm(&self.weights);
        Ok(Some("inaccurate step: regularising"))
    }

    /// Factorises for the current weights. False if they are not finite.
    pub fn factor(&mut self) -> bool {
        self.worst_error = 0.0;
        if !all_finite(&self.weights) {
            return false;
        }
        (self.weights.iter_mut()).for_each(|weight| *weight = weight.min(self.ceiling));
        // Θ grows as μ falls, and the proximal term must fade with it.
        self.ceiling *= 5.0;
        match &mut self.factors {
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
            let rows = residual.iter().zip(&self.row_units);
            let error = rows.fold(0.0, |most, (r, unit)| larger(most, r.abs() / unit));
            if error > previous {
                add_scaled(x, -1.0, dx);
                add_scaled(y, -1.0, dy);
            }
            if error <= 0.01 * self.allowance || error > 0.5 * previous || pass == MOST_REFINEMENTS
            {
                let error = if all_finite(x) {
                    error.min(previous)
                } else {
                    f64::INFINITY
                };
                self.worst_error = self.worst_error.max(error);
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
