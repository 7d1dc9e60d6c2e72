//! The linear system of an active set: w = K u, with K = [H Jᵀ; J 0], u = (x, y) and w = (z, c).
//!
//! An index is *inside* if its u is unknown and its w is given: a free variable, or a row that is
//! held. It is *outside* if the reverse holds. Only the inside block is factorised, and the pattern
//! is analysed once for all active sets.

use std::ops::Range;

use crate::error::Result;
use crate::linalg::vector::{add_scaled, dot, max_distance, max_norm, scattered, two_norm};
use crate::linalg::{Shape, SymmetricSolver};

/// If one solve is this exact, it is neither refined nor checked.
const EXACT: f64 = 1e-6;
/// What is added to the scaled diagonal of a singular matrix: the first that gives the inertia of a
/// minimum. Any eigenvalue below about four times that counts as 0.
const SHIFTS: [f64; 4] = [1e-9, 1e-7, 1e-5, 1e-3];
/// The relative error of an entry that is exact but for rounding.
const ENTRY_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Rounds of refinement, and of the search for null vectors.
const ROUNDS: usize = 10;
/// An error that keeps this share through all rounds, which is a fifth in each, is a null vector.
const SURVIVING: f64 = 1e-7;
/// Refinement ends when its correction changes by this share of the solution.
const SETTLED: f64 = 1e-10;
/// What a factorisation's passes over one entry cost, in its multiply-adds. It stands for the solves
/// that follow too.
const ENTRY_EFFORT: f64 = 200.0;
/// The rows hold a variable if its own entry of the inverse is this share of its column.
const HELD: f64 = 1e-12;

/// How much may be asked of the matrix's entries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// The largest relative error of a solution that is worth having.
    pub error: f64,
    /// An entry of a scaled vector is 0 below this share of the largest.
    pub share: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    /// One solve is exact.
    Regular,
    /// Solves must be refined.
    Delicate,
    /// The factors are those of a shifted matrix.
    Singular,
    /// The reduced Hessian has a negative eigenvalue. There are no factors.
    Indefinite,
}

/// Generic vectors that the inside block maps to 0, as far as its errors let us tell.
#[derive(Clone, Debug, Default)]
pub(crate) struct NullSpace {
    /// Scaled, and with a largest entry of 1.
    vectors: Vec<Vec<f64>>,
    /// For each index, whether they leave its unknown open. Empty if there are none.
    pub support: Vec<bool>,
}

pub(crate) struct System {
    pub primal: usize,
    /// One triangle of K.
    pub pattern: Vec<(usize, usize)>,
    pub values: Vec<f64>,
    /// A sample of the values' errors, with their signs. Empty if there is only rounding.
    pub errors: Vec<f64>,
    pub precision: Precision,
    pub condition: Condition,
    pub is_inside: Vec<bool>,
    /// The diagonal S of the scaled system (S K S)(S⁻¹u) = S w.
    pub scale: Vec<f64>,
    /// The values of S K S, with 0 for those that have an index outside.
    scaled: Vec<f64>,
    /// Those others, as they are.
    border: Vec<(usize, usize, f64)>,
    solver: SymmetricSolver,
    /// A measure of the time of all factorisations so far, in multiply-adds.
    pub effort: f64,
    /// The latest scaled right side and solution, and the largest term of that right side.
    right_side: Vec<f64>,
    solution: Vec<f64>,
    largest_term: f64,
}

impl System {
    pub fn new(shape: Shape, pattern: Vec<(usize, usize)>, precision: Precision) -> Result<Self> {
        let order = shape.primal + shape.dual;
        Ok(Self {
            solver: SymmetricSolver::new(shape, pattern.iter().copied(), 1)?,
            primal: shape.primal,
            effort: 0.0,
            values: vec![0.0; pattern.len()],
            errors: Vec::new(),
            scaled: vec![0.0; pattern.len()],
            pattern,
            precision,
            condition: Condition::Indefinite,
            is_inside: Vec::new(),
            scale: Vec::new(),
            border: Vec::new(),
            right_side: vec![0.0; order],
            solution: vec![0.0; order],
            largest_term: 0.0,
        })
    }

    pub fn order(&self) -> usize {
        self.solution.len()
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (self.pattern.iter().zip(&self.values)).map(|(&(i, k), &value)| (i, k, value))
    }

    /// Factorises the inside block, and finds its [`Condition`].
    pub fn factor(&mut self, is_inside: Vec<bool>, scale: Vec<f64>) {
        self.border.clear();
        for (position, &(i, k)) in self.pattern.iter().enumerate() {
            let value = self.values[position];
            self.scaled[position] = 0.0;
            if is_inside[i] && is_inside[k] {
                self.scaled[position] = scale[i] * value * scale[k];
            } else if value != 0.0 {
                self.border.push((i, k, value));
            }
        }
        (self.is_inside, self.scale) = (is_inside, scale);
        self.solver.reset(1);
        self.solver.load(&[&self.scaled]);
        self.condition = self.classify();
    }

    fn classify(&mut self) -> Condition {
        if self.factor_shifted(0.0) && self.is_exact() {
            return Condition::Regular;
        }
        while self.solver.pivot_more_carefully() {}
        if self.factor_shifted(0.0) && self.error_rate() <= self.precision.error {
            Condition::Delicate
        } else if SHIFTS.into_iter().any(|shift| self.factor_shifted(shift)) {
            Condition::Singular
        } else {
            Condition::Indefinite
        }
    }

    /// True if the inertia is that of a minimum: one negative eigenvalue for each row.
    fn factor_shifted(&mut self, shift: f64) -> bool {
        let entry = |(k, &is_inside): (usize, &bool)| {
            let size = if is_inside { shift } else { 1.0 };
            if k < self.primal { size } else { -size }
        };
        let diagonal: Vec<_> = self.is_inside.iter().enumerate().map(entry).collect();
        let inertia = self.solver.factor(&diagonal);
        let (operations, solve) = self.solver.operations();
        self.effort +=
            operations + ENTRY_EFFORT * (solve + (self.pattern.len() + self.order()) as f64);
        inertia.zero == 0 && inertia.negative == self.order() - self.primal
    }

    /// Whether one solve is exact, with the present `errors`.
    pub fn is_exact(&mut self) -> bool {
        let [first, second] = self.contractions();
        first <= EXACT && second <= EXACT
    }

    /// The spectral radius of I − F⁻¹(K + E), for the factors F. An error may swing between the two
    /// blocks of the matrix, so this takes the mean of two rounds.
    fn error_rate(&mut self) -> f64 {
        let [_, _, third, fourth] = self.contractions();
        (third * fourth).sqrt()
    }

    /// The factor by which each round of refinement shrinks a generic error.
    fn contractions<const COUNT: usize>(&mut self) -> [f64; COUNT] {
        let (matrix, mut error) = (self.perturbed(), self.generic(0));
        std::array::from_fn(|_| self.contract(&matrix, &mut error))
    }

    /// The scaled values with their errors.
    fn perturbed(&self) -> Vec<f64> {
        let entry = |(position, &(i, k)): (usize, &(usize, usize))| {
            let rounded = self.scaled[position] * (1.0 + ENTRY_ROUNDING * scattered(position, 0));
            match self.errors.get(position) {
                Some(error) if self.is_inside[i] && self.is_inside[k] => {
                    rounded + self.scale[i] * error * self.scale[k]
                }
                _ => rounded,
            }
        };
        self.pattern.iter().enumerate().map(entry).collect()
    }

    fn generic(&self, seed: u64) -> Vec<f64> {
        let entry = |(k, &is_inside): (usize, &bool)| f64::from(is_inside) * scattered(k, seed + 1);
        self.is_inside.iter().enumerate().map(entry).collect()
    }

    /// v ← (I − F⁻¹ matrix) v, scaled to a largest entry of 1. Returns the size that it had.
    fn contract(&mut self, matrix: &[f64], v: &mut [f64]) -> f64 {
        let mut image = self.product(matrix, v);
        if self.solver.solve(&mut image).is_infinite() {
            return f64::INFINITY;
        }
        add_scaled(v, -1.0, &image);
        let size = max_norm(v);
        if size > 0.0 {
            v.iter_mut().for_each(|entry| *entry /= size);
        }
        size
    }

    fn product(&self, matrix: &[f64], v: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; v.len()];
        for (&(i, k), value) in self.pattern.iter().zip(matrix) {
            image[i] += value * v[k];
            if i != k {
                image[k] += value * v[i];
            }
        }
        image
    }

    /// Takes u outside and w inside, and writes the rest. If the block is singular, that is the
    /// shortest least-squares solution, and the scaled null vector is returned along which the
    /// solution of the shifted system ran off.
    pub fn solve(&mut self, u: &mut [f64], w: &mut [f64]) -> Option<Vec<f64>> {
        for (k, entry) in self.right_side.iter_mut().enumerate() {
            let given = if self.is_inside[k] { w[k] } else { 0.0 };
            *entry = given * self.scale[k];
        }
        self.largest_term = max_norm(&self.right_side);
        for &(i, k, value) in &self.border {
            let (inner, outer) = if self.is_inside[i] { (i, k) } else { (k, i) };
            if self.is_inside[inner] && u[outer] != 0.0 {
                let term = self.scale[inner] * value * u[outer];
                self.right_side[inner] -= term;
                self.largest_term = self.largest_term.max(term.abs());
            }
        }
        let mut solution = std::mem::take(&mut self.solution);
        solution.copy_from_slice(&self.right_side);
        self.solver.solve(&mut solution);
        let ray = self.refine(&mut solution);
        self.expand(&solution, u, w);
        self.solution = solution;
        ray
    }

    /// Each round adds the same null vector, which is taken out again at the end.
    fn refine(&mut self, solution: &mut [f64]) -> Option<Vec<f64>> {
        if self.condition == Condition::Regular {
            return None;
        }
        let (mut latest, mut count) = (solution.to_vec(), 1.0);
        for _ in 0..ROUNDS {
            let mut correction = self.right_side.clone();
            add_scaled(&mut correction, -1.0, &self.product(&self.scaled, solution));
            self.solver.solve(&mut correction);
            add_scaled(solution, 1.0, &correction);
            let change = max_distance(&correction, &latest);
            (latest, count) = (correction, count + 1.0);
            if change <= SETTLED * max_norm(solution) {
                break;
            }
        }
        (self.condition == Condition::Singular).then(|| {
            add_scaled(solution, -count, &latest);
            latest
        })
    }

    /// Writes u inside from its scaled values, and then w outside.
    pub fn expand(&self, scaled: &[f64], u: &mut [f64], w: &mut [f64]) {
        for (k, &is_inside) in self.is_inside.iter().enumerate() {
            if is_inside {
                u[k] = scaled[k] * self.scale[k];
            } else {
                w[k] = 0.0;
            }
        }
        // An entry of a variable that does not move may be infinite.
        for &(i, k, value) in &self.border {
            if !self.is_inside[i] && u[k] != 0.0 {
                w[i] += value * u[k];
            }
            if !self.is_inside[k] && u[i] != 0.0 && i != k {
                w[k] += value * u[i];
            }
        }
    }

    /// For each index, whether its unknown is more than rounding.
    pub fn support(&self, u: &[f64], w: &[f64]) -> Vec<bool> {
        let inner = |k: usize| f64::from(self.is_inside[k]) * (u[k] / self.scale[k]).abs();
        let largest = (0..u.len()).map(inner).fold(0.0, f64::max);
        let size = |k: usize| {
            if self.is_inside[k] {
                inner(k)
            } else {
                (w[k] * self.scale[k]).abs()
            }
        };
        let floor = self.precision.share * largest;
        (0..u.len()).map(|k| size(k) > floor).collect()
    }

    /// Null vectors are the errors that refinement cannot remove. One search includes the entries'
    /// errors, and so finds the directions in which the matrix is still on its way to 0.
    pub fn null_space(&mut self) -> NullSpace {
        let mut found = NullSpace::default();
        if self.condition != Condition::Singular {
            return found;
        }
        let (exact, perturbed) = (self.scaled.clone(), self.perturbed());
        for (seed, matrix) in (1..).zip([&exact, &exact, &perturbed]) {
            let (mut v, mut size) = (self.generic(seed), 1.0);
            let survives = (0..ROUNDS).all(|_| {
                size *= self.contract(matrix, &mut v);
                size > SURVIVING
            });
            if survives {
                let (mut u, mut w) = (vec![0.0; v.len()], vec![0.0; v.len()]);
                self.expand(&v, &mut u, &mut w);
                found.support.resize(v.len(), false);
                for (known, is_moved) in found.support.iter_mut().zip(self.support(&u, &w)) {
                    *known |= is_moved;
                }
                found.vectors.push(v);
            }
        }
        found
    }

    /// The dimension of the null vectors' entries in this range, by Gram and Schmidt's method on one
    /// generic null vector after another.
    pub fn nullity(&mut self, part: Range<usize>) -> usize {
        let (matrix, mut basis) = (self.scaled.clone(), Vec::<Vec<f64>>::new());
        while self.condition == Condition::Singular && basis.len() < part.len() {
            let mut v = self.generic(basis.len() as u64);
            let size: f64 = (0..ROUNDS)
                .map(|_| self.contract(&matrix, &mut v))
                .product();
            let mut rest = v[part.clone()].to_vec();
            for known in &basis {
                let share = dot(known, &rest);
                add_scaled(&mut rest, -share, known);
            }
            let length = two_norm(&rest);
            if length * size <= SURVIVING.sqrt() || !size.is_finite() {
                break;
            }
            basis.push(rest.iter().map(|entry| entry / length).collect());
        }
        basis.len()
    }

    /// Whether the latest right side has a solution: it must be orthogonal to the null space.
    pub fn is_consistent(&self, null_space: &NullSpace) -> bool {
        let limit = 0.1 * self.precision.share * self.largest_term;
        null_space.vectors.iter().all(|v| {
            let terms = || v.iter().zip(&self.right_side).map(|(v, b)| v * b);
            let supported = terms().zip(&null_space.support).filter(|pair| *pair.1);
            let sums = [terms().sum::<f64>(), supported.map(|pair| pair.0).sum()];
            sums.iter().any(|sum| sum.abs() <= limit)
        })
    }

    /// Whether some null vectors have y alone, with Jᵀy = 0.
    pub fn has_dependent_rows(&self, null_space: &NullSpace) -> bool {
        null_space.vectors.iter().any(|v| {
            let mut rows = v.clone();
            rows[..self.primal].fill(0.0);
            let (size, image) = (max_norm(&rows), self.product(&self.scaled, &rows));
            size > self.precision.share && max_norm(&image) <= self.precision.share.sqrt() * size
        })
    }

    /// The indices at which the entries' errors spoil the latest solution d, by F⁻¹ E d.
    pub fn spoilt(&mut self, null_space: &NullSpace) -> Vec<usize> {
        if self.condition == Condition::Regular {
            return Vec::new();
        }
        let mut errors = self.perturbed();
        add_scaled(&mut errors, -1.0, &self.scaled);
        let mut error = self.product(&errors, &self.solution);
        self.solver.solve(&mut error);
        let limit = self.precision.error * max_norm(&self.solution);
        let is_spoilt = |&k: &usize| error[k].abs() > limit && !null_space.leaves_open(k);
        (0..error.len()).filter(is_spoilt).collect()
    }

    /// The block of the inverse for some variables, row by row. Those outside have zeros, and so do
    /// those that the rows hold. The entries of those that are left open mean nothing.
    pub fn inverse_block(&mut self, variables: &[usize]) -> Vec<f64> {
        let count = variables.len();
        let (mut u, mut w) = (vec![0.0; self.order()], vec![0.0; self.order()]);
        let (mut block, mut is_held) = (Vec::with_capacity(count * count), Vec::new());
        for &i in variables {
            u.fill(0.0);
            w.fill(0.0);
            w[i] = 1.0;
            self.solve(&mut u, &mut w);
            let rounding = HELD * max_norm(&self.solution);
            is_held.push(self.solution[i] <= rounding);
            block.extend(variables.iter().map(|&k| u[k]));
        }
        for (a, b) in (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let mean = 0.5 * (block[a * count + b] + block[b * count + a]);
            let entry = if is_held[a] || is_held[b] { 0.0 } else { mean };
            (block[a * count + b], block[b * count + a]) = (entry, entry);
        }
        block
    }
}

impl NullSpace {
    /// One of the vectors, scaled.
    pub fn sample(&self) -> Option<&[f64]> {
        self.vectors.first().map(Vec::as_slice)
    }

    pub fn leaves_open(&self, index: usize) -> bool {
        self.support.get(index) == Some(&true)
    }
}
