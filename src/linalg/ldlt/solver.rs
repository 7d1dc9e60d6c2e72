//! A symmetric indefinite system that is analysed once and factorised often.

use std::time::Instant;

use super::analysis::Analysis;
use super::branches::Factorization;
use super::factors::Inertia;
use super::matrix::Matrix;
use super::multifrontal::Task;
use super::pivoting::{Pivoting, Remedy, Stop};
use super::scaling::{equilibrate, multiply, scale_by_diagonal, scaled_norms};
use crate::error::{Error, Result};
use crate::linalg::alarm::Alarm;
use crate::linalg::stopwatch::Stopwatch;
use crate::linalg::vector::{add_scaled, all_finite};
use crate::linalg::work::Work;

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
    /// It is perturbed from now on, and the caller must regularise a matrix that this does not suit.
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
    factorization: Factorization,
    dual: usize,
    /// What delayed pivots may cost at first, in multiply-adds.
    budget: f64,
    is_quasi_definite: bool,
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
    factor_watch: Stopwatch,
    solve_watch: Stopwatch,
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
            budget: 2.0 * analysis.operations() + CHEAP_OPERATIONS,
            is_dual: analysis
                .tree
                .sequence
                .iter()
                .map(|&row| row as usize >= shape.primal)
                .collect(),
            analysis,
            matrix,
            factorization: Factorization::default(),
            dual: shape.dual,
            is_quasi_definite: false,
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
            factor_watch: Stopwatch::default(),
            solve_watch: Stopwatch::default(),
            work: Work {
                analysis: started.elapsed(),
                ..Work::default()
            },
        })
    }

    /// As [`new`](Self::new), for matrices whose H and D are positive definite once the diagonal
    /// is added. Any order of elimination is then possible, so no pivot is searched for. One that
    /// rounding has spoilt is replaced, and counted in [`Inertia::zero`] as well as by its sign.
    pub fn quasi_definite(
        shape: Shape,
        entries: impl IntoIterator<Item = (usize, usize)>,
        threads: usize,
    ) -> Result<Self> {
        Ok(Self {
            is_quasi_definite: true,
            ..Self::new(shape, entries, threads)?
        })
    }

    /// Forgets all that earlier matrices taught it, and keeps the analysis and the buffers.
    pub fn reset(&mut self, threads: usize) {
        (self.caution, self.delays) = (first_caution(&self.analysis), Delays::WithinBudget);
        (self.threads, self.work) = (threads, Work::default());
        self.factorization.factors.clear();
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
    /// `negative_limit` negative eigenvalues, and then counts one more than that. The factors are
    /// then not fit for solves. D must be positive semidefinite.
    pub fn factor_within(&mut self, diagonal: &[f64], negative_limit: usize) -> Inertia {
        if self.alarm.rings() {
            self.factorization.factors.clear();
            return Inertia::ABANDONED;
        }
        let started = self.factor_watch.start();
        let sequence = &self.analysis.tree.sequence;
        self.matrix
            .regularize(sequence.iter().map(|&row| diagonal[row as usize]));
        self.work.factorizations += 1;
        self.first_residual = f64::INFINITY;
        if !(all_finite(&self.matrix.values) && all_finite(&self.matrix.diagonal)) {
            self.factorization.factors.clear();
            return Inertia {
                negative: 0,
                zero: diagonal.len(),
            };
        }
        if self.is_quasi_definite {
            scale_by_diagonal(&self.matrix, &mut self.scaling, &mut self.noise)
        } else {
            equilibrate(
                &self.matrix,
                &self.is_dual,
                &mut self.scaling,
                &mut self.noise,
            )
        }
        let too_many = Inertia {
            negative: negative_limit + 1,
            zero: 0,
        };
        let inertia = loop {
            match self.try_factor(negative_limit) {
                Ok(inertia) if inertia.negative <= negative_limit => break inertia,
                Ok(_) | Err(Stop::TooManyNegatives) => break too_many,
                Err(Stop::Alarm) => break Inertia::ABANDONED,
                Err(Stop::TooCostly) if self.delays == Delays::WithinBudget => {
                    self.delays = Delays::Replaced
                }
                Err(Stop::TooCostly) => self.delays = Delays::Abandoned,
            }
        };
        if self.delays == Delays::Generous && inertia.zero > 0 {
            // The matrix was at fault and not the perturbations, and the caller will now change it.
            self.delays = Delays::WithinBudget;
        }
        self.work.factorization += self.factor_watch.stop(started);
        inertia
    }

    fn try_factor(&mut self, negative_limit: usize) -> std::result::Result<Inertia, Stop> {
        let perturbs = self.delays.perturbs();
        let pivoting = Pivoting {
            threshold: THRESHOLDS[if perturbs { 0 } else { self.caution }],
            remedy: match (self.is_quasi_definite, perturbs) {
                (true, _) => Remedy::KeepSign,
                (false, true) => Remedy::Perturb,
                (false, false) => Remedy::Delay,
            },
            noise: &self.noise,
            is_dual: &self.is_dual,
            spare_negatives: negative_limit as isize - self.dual as isize,
            operation_limit: match self.delays {
                Delays::WithinBudget => self.budget,
                Delays::Generous => GENEROSITY * self.budget,
                Delays::Replaced | Delays::Abandoned => f64::INFINITY,
            },
            alarm: &self.alarm,
            threads: self.threads,
        };
        self.factorization.factor(&Task {
            analysis: &self.analysis,
            matrix: &self.matrix,
            scaling: &self.scaling,
            pivoting,
        })?;
        Ok(self.factorization.factors.inertia)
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
        let can = !self.is_quasi_definite
            && self.delays != Delays::Abandoned
            && self.caution + 1 < THRESHOLDS.len();
        self.caution += usize::from(can);
        can
    }

    /// Multiply-adds of the last factorisation, and of one solve with it.
    pub fn operations(&self) -> (f64, f64) {
        let factors = &self.factorization.factors;
        (factors.operations as f64, 2.0 * factors.entries() as f64)
    }

    /// Overwrites a right side with the solution, refined while that helps. Returns the relative
    /// residual of the scaled system, which is infinite if the solution is not finite.
    pub fn solve(&mut self, values: &mut [f64]) -> f64 {
        self.solve_to(values, TARGET_RESIDUAL)
    }

    /// As [`solve`](Self::solve), but content with this relative residual.
    pub fn solve_to(&mut self, values: &mut [f64], target: f64) -> f64 {
        let started = self.solve_watch.start();
        let error = if self.first_residual <= TRUSTED_SHARE * target {
            self.solve_once(values)
        } else {
            self.solve_refined(values, target)
        };
        self.work.solves += self.solve_watch.stop(started);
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
        self.factorization
            .factors
            .solve(&mut self.solution, &mut self.local);
        for (solution, (&row, scale)) in self.solution.iter().zip(rows()) {
            values[row as usize] = solution * scale;
        }
        self.first_residual
    }

    fn solve_refined(&mut self, values: &mut [f64], target: f64) -> f64 {
        let sequence = &self.analysis.tree.sequence;
        for (right_side, &row) in self.right_side.iter_mut().zip(sequence) {
            *right_side = values[row as usize];
        }
        let (factors, scaling) = (&self.factorization.factors, &self.scaling[..]);
        let mut solve = |right_side: &[f64], solution: &mut [f64]| {
            let before = multiply(solution, right_side, scaling);
            factors.solve(solution, &mut self.local);
            solution
                .iter_mut()
                .zip(scaling)
                .for_each(|(value, scale)| *value *= scale);
            before
        };
        let size = solve(&self.right_side, &mut self.solution);
        let measure = |solution: &[f64], residual: &mut [f64]| {
            residual.copy_from_slice(&self.right_side);
            self.matrix.subtract_product(solution, residual);
            let (residual, solution) = scaled_norms(residual, solution, scaling);
            // A huge solution of a nearly singular system must not hide its own residual.
            residual / (solution.min(1e6 * size) + size).max(f64::MIN_POSITIVE)
        };
        let mut error = measure(&self.solution, &mut self.residual);
        // A residual of exactly 0 may come from a trivial right side, and says nothing.
        if error > 0.0 && factors.inertia.zero == 0 && !self.delays.perturbs() {
            self.first_residual = error;
        }
        for _ in 0..MOST_REFINEMENTS {
            if error <= target {
                break;
            }
            solve(&self.residual, &mut self.correction);
            add_scaled(&mut self.solution, 1.0, &self.correction);
            let previous =
                std::mem::replace(&mut error, measure(&self.solution, &mut self.residual));
            if error > previous {
                add_scaled(&mut self.solution, -1.0, &self.correction);
                error = previous;
            }
            if error >= 0.5 * previous {
                break;
            }
        }
        for (solution, &row) in self.solution.iter().zip(sequence) {
            values[row as usize] = *solution;
        }
        error
    }
}

/// One front delays nothing, so the best pivots cost no fill.
fn first_caution(analysis: &Analysis) -> usize {
    match analysis.child_counts.len() {
        1 => THRESHOLDS.len() - 1,
        _ => 0,
    }
}
