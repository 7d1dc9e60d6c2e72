//! A symmetric indefinite system that is analysed once and factorised often.

use std::time::Instant;

use super::alarm::Alarm;
use super::analysis::Analysis;
use super::factors::{Factors, Inertia};
use super::front::Pivoting;
use super::matrix::Matrix;
use super::multifrontal::Multifrontal;
use super::vector::{add_scaled, all_finite, larger};
use super::work::Work;
use crate::error::{Error, Result};

/// A low pivot threshold delays few pivots. A poor residual moves the solver to the next.
const THRESHOLDS: [f64; 4] = [1e-8, 1e-6, 1e-4, 1e-2];
/// Refinement stops at this relative residual.
const TARGET_RESIDUAL: f64 = 1e-11;
/// Factors that reach this share of the target unrefined are stable, so later solves go unchecked.
const TRUSTED_SHARE: f64 = 0.01;
/// Delayed pivots may always cost this many multiply-adds.
const CHEAP_OPERATIONS: f64 = 2e7;
/// At most they may cost this many times more, since a chain of them ends in one dense front.
const GENEROSITY: f64 = 100.0;
const MOST_REFINEMENTS: usize = 8;
/// Indices have 32 bits, and the ordering needs room for each entry more than twice.
const MOST_ENTRIES: usize = 800_000_000;

/// The matrix is [H Jᵀ; J −D], with `primal` rows in H and `dual` rows in J.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub primal: usize,
    pub dual: usize,
}

/// What happens to a pivot that is too small. A solver moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Delays {
    /// It is delayed, while that at most doubles the work.
    WithinBudget,
    /// It is perturbed, while refinement makes up for that.
    Replaced,
    /// It is delayed, within a far larger budget.
    Generous,
    /// It is perturbed from now on, and the caller must shift a matrix that this does not suit.
    Abandoned,
}

impl Delays {
    fn perturbs(self) -> bool {
        matches!(self, Self::Replaced | Self::Abandoned)
    }
}

pub(crate) struct SymmetricSolver {
    analysis: Analysis,
    matrix: Matrix,
    factors: Factors,
    multifrontal: Multifrontal,
    /// An index into `THRESHOLDS`.
    caution: usize,
    /// The residual of a first pass with these factors, once a solve has measured it.
    first_residual: f64,
    delays: Delays,
    is_dual: Vec<bool>,
    threads: usize,
    // These vectors are in the order of elimination.
    scaling: Vec<f64>,
    noise: Vec<f64>,
    right_side: Vec<f64>,
    solution: Vec<f64>,
    correction: Vec<f64>,
    residual: Vec<f64>,
    local: Vec<f64>,
    pub work: Work,
    /// When it rings, a factorisation ends at once with [`Inertia::ABANDONED`].
    pub alarm: Alarm,
}

impl SymmetricSolver {
    /// Analyses a pattern. An off-diagonal pair appears once, in either triangle; repeated entries
    /// add up; the diagonal need not be listed.
    pub fn new(
        shape: Shape,
        entries: impl IntoIterator<Item = (usize, usize)>,
        threads: usize,
    ) -> Result<Self> {
        let started = Instant::now();
        let order = shape.primal + shape.dual;
        let entries: Vec<_> = entries
            .into_iter()
            .map(|(i, j)| (i as u32, j as u32))
            .collect();
        if entries.len() + order > MOST_ENTRIES {
            let message = format!("the Newton system has more than {MOST_ENTRIES} entries");
            return Err(Error::Unsupported(message));
        }
        let (analysis, matrix) = Analysis::new(order, &entries);
        Ok(Self {
            caution: first_caution(&analysis),
            delays: Delays::WithinBudget,
            is_dual: analysis
                .tree
                .sequence
                .iter()
                .map(|&row| row as usize >= shape.primal)
                .collect(),
            analysis,
            matrix,
            factors: Factors::default(),
            multifrontal: Multifrontal::default(),
            threads,
            first_residual: f64::INFINITY,
            scaling: vec![0.0; order],
            noise: vec![0.0; order],
            right_side: vec![0.0; order],
            solution: vec![0.0; order],
            correction: vec![0.0; order],
            residual: vec![0.0; order],
            local: vec![0.0; order],
            alarm: Alarm::default(),
            work: Work {
                analysis: started.elapsed(),
                ..Work::default()
            },
        })
    }

    /// Forgets all that earlier matrices taught it, and keeps the analysis and the buffers.
    pub fn reset(&mut self, threads: usize) {
        (self.caution, self.delays) = (first_caution(&self.analysis), Delays::WithinBudget);
        (self.threads, self.work) = (threads, Work::default());
        self.factors.clear();
    }

    /// Takes the entries' values, which the parts hold one after another.
    pub fn load(&mut self, parts: &[&[f64]]) {
        self.matrix.load(parts);
    }

    /// Factorises the loaded matrix plus a diagonal. NaN or infinity counts as singular.
    pub fn factor(&mut self, diagonal: &[f64]) -> Inertia {
        self.factor_within(diagonal, diagonal.len())
    }

    /// As [`factor`](Self::factor), but gives up as soon as the matrix is seen to have more than
    /// `negative_limit` negative eigenvalues. The factors are then not fit for solves.
    pub fn factor_within(&mut self, diagonal: &[f64], negative_limit: usize) -> Inertia {
        if self.alarm.rings() {
            self.factors.clear();
            return Inertia::ABANDONED;
        }
        let started = Instant::now();
        let sequence = &self.analysis.tree.sequence;
        self.matrix
            .shift_diagonal(sequence.iter().map(|&row| diagonal[row as usize]));
        self.work.factorizations += 1;
        self.first_residual = f64::INFINITY;
        if !(all_finite(&self.matrix.values) && all_finite(&self.matrix.diagonal)) {
            self.factors.clear();
            return Inertia {
                negative: 0,
                zero: diagonal.len(),
            };
        }
        self.equilibrate();
        while !self.try_factor(negative_limit) {
            self.delays = match self.delays {
                Delays::WithinBudget => Delays::Replaced,
                _ => Delays::Abandoned,
            };
        }
        if self.delays == Delays::Generous && self.factors.inertia.zero > 0 {
            // The matrix was at fault and not the perturbations, and the caller will now change it.
            self.delays = Delays::WithinBudget;
        }
        self.work.factorization += started.elapsed();
        self.factors.inertia
    }

    fn try_factor(&mut self, negative_limit: usize) -> bool {
        let perturbs = self.delays.perturbs();
        let budget = 2.0 * self.analysis.operations + CHEAP_OPERATIONS;
        let pivoting = Pivoting {
            threshold: THRESHOLDS[if perturbs { 0 } else { self.caution }],
            noise: &self.noise,
            negative_limit,
            alarm: &self.alarm,
            threads: self.threads,
            perturbs,
            is_dual: &self.is_dual,
            operation_limit: match self.delays {
                Delays::WithinBudget => budget,
                Delays::Generous => GENEROSITY * budget,
                Delays::Replaced | Delays::Abandoned => f64::INFINITY,
            },
        };
        self.multifrontal.factor(
            &self.analysis,
            &self.matrix,
            &self.scaling,
            pivoting,
            &mut self.factors,
        )
    }

    /// Whether a solve's residual is good enough to keep the present way of pivoting.
    pub fn is_fair(&self, residual: f64) -> bool {
        residual <= if self.delays.perturbs() { 1e-7 } else { 1e-9 }
    }

    /// Makes later factorisations choose more stable pivots. False if they cannot.
    pub fn pivot_more_carefully(&mut self) -> bool {
        if self.delays == Delays::Replaced {
            self.delays = Delays::Generous;
            return true;
        }
        let can = self.delays != Delays::Abandoned && self.caution + 1 < THRESHOLDS.len();
        self.caution += usize::from(can);
        can
    }

    /// Multiply-adds of the last factorisation, and of one solve with it.
    pub fn operations(&self) -> (f64, f64) {
        (self.factors.operations, 2.0 * self.factors.entries() as f64)
    }

    /// Overwrites a right side with the solution, refined while that helps. Returns the relative
    /// residual of the scaled system, which is infinite if the solution is not finite.
    pub fn solve(&mut self, values: &mut [f64]) -> f64 {
        self.solve_to(values, TARGET_RESIDUAL)
    }

    /// As [`solve`](Self::solve), but content with this relative residual.
    pub fn solve_to(&mut self, values: &mut [f64], target: f64) -> f64 {
        let started = Instant::now();
        let error = match self.first_residual <= TRUSTED_SHARE * target {
            true => self.solve_once(values),
            false => self.solve_refined(values, target),
        };
        self.work.solves += started.elapsed();
        if all_finite(values) {
            error
        } else {
            f64::INFINITY
        }
    }

    fn solve_once(&mut self, values: &mut [f64]) -> f64 {
        let rows = || self.analysis.tree.sequence.iter().zip(&self.scaling);
        for (solution, (&row, scale)) in self.solution.iter_mut().zip(rows()) {
            *solution = values[row as usize] * scale;
        }
        self.factors.solve(&mut self.solution, &mut self.local);
        for (solution, (&row, scale)) in self.solution.iter().zip(rows()) {
            values[row as usize] = solution * scale;
        }
        self.first_residual
    }

    fn solve_refined(&mut self, values: &mut [f64], target: f64) -> f64 {
        for (right_side, &row) in self.right_side.iter_mut().zip(&self.analysis.tree.sequence) {
            *right_side = values[row as usize];
        }
        self.residual.copy_from_slice(&self.right_side);
        self.solution.fill(0.0);
        let mut error = self.refine();
        // A residual of exactly 0 may come from a trivial right side, and says nothing.
        if error > 0.0 && self.factors.inertia.zero == 0 && !self.delays.perturbs() {
            self.first_residual = error;
        }
        for _ in 0..MOST_REFINEMENTS {
            if error <= target {
                break;
            }
            let previous = std::mem::replace(&mut error, self.refine());
            if error > previous {
                add_scaled(&mut self.solution, -1.0, &self.correction);
                error = previous;
            }
            if error >= 0.5 * previous {
                break;
            }
        }
        for (solution, &row) in self.solution.iter().zip(&self.analysis.tree.sequence) {
            values[row as usize] = *solution;
        }
        error
    }

    /// One step of iterative refinement. Returns the new relative residual.
    fn refine(&mut self) -> f64 {
        for ((correction, residual), scale) in self
            .correction
            .iter_mut()
            .zip(&self.residual)
            .zip(&self.scaling)
        {
            *correction = residual * scale;
        }
        self.factors.solve(&mut self.correction, &mut self.local);
        for ((solution, correction), scale) in self
            .solution
            .iter_mut()
            .zip(&mut self.correction)
            .zip(&self.scaling)
        {
            *correction *= scale;
            *solution += *correction;
        }
        self.residual.copy_from_slice(&self.right_side);
        self.matrix
            .subtract_product(&self.solution, &mut self.residual);
        let (mut residual, mut right_side, mut solution) = (0.0, 0.0, 0.0);
        for (row, scale) in self.scaling.iter().enumerate() {
            residual = larger(residual, self.residual[row].abs() * scale);
            right_side = larger(right_side, self.right_side[row].abs() * scale);
            solution = larger(solution, self.solution[row].abs() / scale);
        }
        // A huge solution of a nearly singular system must not hide its own residual.
        residual / (solution.min(1e6 * right_side) + right_side).max(f64::MIN_POSITIVE)
    }

    /// Scales each primal row by the root of its largest entry, then each dual row to a largest
    /// entry of 1, so that pivots can be compared across 20 orders of magnitude.
    fn equilibrate(&mut self) {
        let diagonal = &self.matrix.diagonal;
        let inverse = |size: f64| {
            if size > 0.0 {
                1.0 / size.clamp(1e-100, 1e100)
            } else {
                1.0
            }
        };
        self.matrix.row_maxima(|_| 1.0, &mut self.scaling);
        for (scale, diagonal) in self.scaling.iter_mut().zip(diagonal) {
            *scale = inverse(larger(*scale, diagonal.abs()).sqrt());
        }
        if self.is_dual.contains(&true) {
            self.matrix
                .row_maxima(|row| self.scaling[row], &mut self.local);
        }
        for (row, (scale, noise)) in self.scaling.iter_mut().zip(&mut self.noise).enumerate() {
            // A dependent constraint cancels to the rounding error of entries near 1. A primal
            // pivot may be far smaller and still exact, as it is in a linear program.
            if self.is_dual[row] {
                *scale = inverse(larger(self.local[row], diagonal[row].abs().sqrt()));
                *noise = 8.0 * f64::EPSILON;
            } else {
                *noise = larger(1e-40, f64::EPSILON * diagonal[row].abs() * *scale * *scale);
            }
        }
    }
}

/// One front delays nothing, so the best pivots cost no fill.
fn first_caution(analysis: &Analysis) -> usize {
    match analysis.child_counts.len() {
        1 => THRESHOLDS.len() - 1,
        _ => 0,
    }
}
