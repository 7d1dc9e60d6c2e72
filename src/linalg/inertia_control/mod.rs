//! A dense factorisation of [G Jᵀ; J 0] that controls the inertia, after Forsgren and Murray.
//!
//! Each independent row of J is paired with a variable in a 2×2 pivot [g a; a 0], which has one
//! eigenvalue of each sign. What remains is the reduced Hessian ZᵀGZ, and Bunch and Parlett's
//! complete pivoting splits it as L D₂ Lᵀ. So a change of D₂ changes G alone, and a negative
//! eigenvalue of D₂ gives a direction of negative curvature in the null space of J.

use std::time::Instant;

use super::Work;
use super::vector::{add_scaled, dot, max_norm};

/// (1 + √17) / 8, the ratio of diagonal to largest entry that bounds growth best.
const DIAGONAL_SHARE: f64 = 0.640_388_203_202_207_6;
/// An entry of J that one elimination shrinks by this factor is rounding error.
const CANCELLED: f64 = 1e-11;

/// An eigenvalue of D₂. Its unit eigenvector is nonzero at two adjacent places at most.
#[derive(Clone, Copy)]
struct Mode {
    value: f64,
    places: [usize; 2],
    vector: [f64; 2],
}

pub(crate) struct InertiaControl {
    n: usize,
    /// The upper triangle of G by rows, then its factors.
    hessian: Vec<f64>,
    /// J by rows, then its factors.
    jacobian: Vec<f64>,
    /// The caller's index at each place in the order of elimination.
    variables: Vec<usize>,
    constraints: Vec<usize>,
    rank: usize,
    modes: Vec<Mode>,
    weights: Vec<f64>,
    row_weights: Vec<f64>,
    primal: Vec<f64>,
    dual: Vec<f64>,
    first: Vec<f64>,
    second: Vec<f64>,
    pub work: Work,
}

impl InertiaControl {
    /// For n variables and m constraints.
    pub fn new(n: usize, m: usize) -> Self {
        Self {
            n,
            hessian: vec![0.0; n * n],
            jacobian: vec![0.0; m * n],
            variables: (0..n).collect(),
            constraints: (0..m).collect(),
            rank: 0,
            modes: Vec::new(),
            weights: vec![0.0; n],
            row_weights: vec![0.0; m],
            primal: vec![0.0; n],
            dual: vec![0.0; m],
            first: vec![0.0; n],
            second: vec![0.0; n],
            work: Work::default(),
        }
    }

    /// Takes finite entries as (row, column, value). An off-diagonal pair of G appears once, and
    /// repeated entries add up. Rows of J that depend on others are dropped.
    pub fn factor(
        &mut self,
        hessian: impl Iterator<Item = (usize, usize, f64)>,
        jacobian: impl Iterator<Item = (usize, usize, f64)>,
    ) {
        let (started, n) = (Instant::now(), self.n);
        self.hessian.fill(0.0);
        self.jacobian.fill(0.0);
        hessian.for_each(|(i, j, value)| self.hessian[i.min(j) * n + i.max(j)] += value);
        jacobian.for_each(|(row, column, value)| self.jacobian[row * n + column] += value);
        // A variable near its bound has a huge diagonal entry, which as a pivot's partner would
        // spread over the reduced Hessian and drown the rest.
        for i in 0..n {
            self.variables[i] = i;
            self.weights[i] = self.hessian[i * n + i].abs().max(1.0).sqrt().recip();
        }
        for row in 0..self.constraints.len() {
            self.constraints[row] = row;
            self.row_weights[row] = max_norm(&self.jacobian[row * n..][..n]).recip();
        }
        self.rank = 0;
        while let Some((row, column)) = self.constraint_pivot() {
            self.swap_constraints(self.rank, row);
            self.swap_variables(self.rank, column);
            self.eliminate_constraint(self.rank);
            self.rank += 1;
        }
        self.modes.clear();
        while self.rank + self.modes.len() < n {
            self.eliminate_reduced(self.rank + self.modes.len());
        }
        self.work.factorizations += 1;
        self.work.factorization += started.elapsed();
    }

    /// Overwrites a right side with the solution for the matrix in which each eigenvalue π of D₂
    /// is max(|π|, `floor`). A dropped row gets the multiplier 0.
    pub fn solve(&mut self, floor: f64, primal: &mut [f64], dual: &mut [f64]) {
        let (started, n, m) = (Instant::now(), self.n, dual.len());
        (0..n).for_each(|k| self.primal[k] = primal[self.variables[k]]);
        (0..m).for_each(|k| self.dual[k] = dual[self.constraints[k]]);
        for k in 0..n {
            let (g, (done, rest)) = (
                &self.hessian[k * n..][k..n],
                self.primal.split_at_mut(k + 1),
            );
            if k >= self.rank {
                add_scaled(rest, -done[k], &g[1..]);
                continue;
            }
            let a = &self.jacobian[k * n..][k..n];
            let share = self.dual[k] / a[0];
            (k + 1..m).for_each(|row| self.dual[row] -= self.jacobian[row * n + k] * share);
            add_scaled(rest, -share, &g[1..]);
            add_scaled(rest, (g[0] * share - done[k]) / a[0], &a[1..]);
        }
        self.first.fill(0.0);
        for Mode {
            value,
            places: [i, j],
            vector: [u, v],
        } in self.modes.iter().copied()
        {
            let length = (u * self.primal[i] + v * self.primal[j]) / value.abs().max(floor);
            self.first[i] += length * u;
            self.first[j] += length * v;
        }
        self.substitute_back();
        self.dual[self.rank..].fill(0.0);
        for k in (0..self.rank).rev() {
            let later = (k + 1..self.rank).map(|row| self.jacobian[row * n + k] * self.dual[row]);
            let known = dot(&self.hessian[k * n..][k..n], &self.first[k..]) + later.sum::<f64>();
            self.dual[k] = (self.primal[k] - known) / self.jacobian[k * n + k];
        }
        (0..n).for_each(|k| primal[self.variables[k]] = self.first[k]);
        (0..m).for_each(|k| dual[self.constraints[k]] = self.dual[k]);
        self.work.solves += started.elapsed();
    }

    /// If D₂ has a negative eigenvalue, writes a d with J d = 0 and dᵀG d equal to the least one.
    pub fn negative_curvature(&mut self, direction: &mut [f64]) -> bool {
        let least = self.modes.iter().min_by(|a, b| a.value.total_cmp(&b.value));
        let Some(mode) = least.copied().filter(|mode| mode.value < 0.0) else {
            return false;
        };
        self.first.fill(0.0);
        self.first[mode.places[0]] += mode.vector[0];
        self.first[mode.places[1]] += mode.vector[1];
        self.dual.fill(0.0);
        self.substitute_back();
        (0..self.n).for_each(|k| direction[self.variables[k]] = self.first[k]);
        true
    }

    /// Solves with Lᵀ in `first`, where `dual` holds the constraints' eliminated right side.
    fn substitute_back(&mut self) {
        let n = self.n;
        for k in (0..n).rev() {
            let later = &self.first[k + 1..];
            self.first[k] = if k < self.rank {
                let a = &self.jacobian[k * n..][k..n];
                (self.dual[k] - dot(&a[1..], later)) / a[0]
            } else {
                self.first[k] - dot(&self.hessian[k * n..][k + 1..n], later)
            };
        }
    }

    /// The largest weighted entry that is left of J.
    fn constraint_pivot(&mut self) -> Option<(usize, usize)> {
        let (n, k) = (self.n, self.rank);
        let (mut most, mut place) = (0.0, None);
        for row in k..self.constraints.len() {
            let entries = self.jacobian[row * n..][k..n].iter();
            let sizes = &mut self.first[k..];
            for ((size, entry), weight) in sizes.iter_mut().zip(entries).zip(&self.weights[k..]) {
                *size = entry * weight;
            }
            let size = max_norm(sizes);
            if size * self.row_weights[row] > most {
                most = size * self.row_weights[row];
                place = position_of(size, sizes).map(|column| (row, k + column));
            }
        }
        place
    }

    /// Substitutes xₖ = −vᵀx, with v the rest of row k of J over its pivot, into J and G.
    fn eliminate_constraint(&mut self, k: usize) {
        let n = self.n;
        let (v, w) = (&mut self.first, &mut self.second);
        for j in k + 1..n {
            v[j] = self.jacobian[k * n + j] / self.jacobian[k * n + k];
            w[j] = self.hessian[k * n + j] - 0.5 * self.hessian[k * n + k] * v[j];
        }
        for row in self.jacobian.chunks_mut(n).skip(k + 1) {
            let factor = row[k];
            if factor != 0.0 {
                for (entry, v) in row[k + 1..].iter_mut().zip(&v[k + 1..]) {
                    let new = *entry - factor * v;
                    let is_noise = new.abs() <= CANCELLED * entry.abs();
                    *entry = if is_noise { 0.0 } else { new };
                }
            }
        }
        for i in k + 1..n {
            let row = &mut self.hessian[i * n..][i..n];
            subtract(row, w[i], &v[i..]);
            subtract(row, v[i], &w[i..]);
        }
    }

    /// One step of Bunch and Parlett's factorisation, from place k on.
    fn eliminate_reduced(&mut self, k: usize) {
        let n = self.n;
        let (mut diagonal, mut coupling) = ((0.0, k), (0.0, k));
        for i in k..n {
            let row = &self.hessian[i * n..][i..n];
            if row[0].abs() > diagonal.0 {
                diagonal = (row[0].abs(), i);
            }
            let size = max_norm(&row[1..]);
            if size > coupling.0 {
                coupling = (size, i);
            }
        }
        let (size, i) = coupling;
        let partner = position_of(size, &self.hessian[i * n..][i + 1..n]);
        match partner.filter(|_| diagonal.0 < DIAGONAL_SHARE * size) {
            Some(offset) => {
                self.swap_variables(k, i);
                self.swap_variables(k + 1, i + 1 + offset);
                self.eliminate_pair(k);
            }
            None => {
                self.swap_variables(k, diagonal.1);
                self.eliminate_single(k);
            }
        }
    }

    fn eliminate_single(&mut self, k: usize) {
        let n = self.n;
        let value = self.hessian[k * n + k];
        self.modes.push(Mode {
            value,
            places: [k, k],
            vector: [1.0, 0.0],
        });
        self.first.copy_from_slice(&self.hessian[k * n..][..n]);
        for i in (k + 1..n).filter(|&i| self.first[i] != 0.0) {
            let factor = self.first[i] / value;
            self.hessian[k * n + i] = factor;
            subtract(&mut self.hessian[i * n..][i..n], factor, &self.first[i..]);
        }
    }

    fn eliminate_pair(&mut self, k: usize) {
        let (n, g) = (self.n, &mut self.hessian);
        let (u, v) = (&mut self.first, &mut self.second);
        u.copy_from_slice(&g[k * n..][..n]);
        v.copy_from_slice(&g[(k + 1) * n..][..n]);
        let (a, b, c) = (u[k], u[k + 1], v[k + 1]);
        let (mean, radius) = (0.5 * (a + c), b.hypot(0.5 * (a - c)));
        let (sin, cos) = (0.5 * b.atan2(0.5 * (a - c))).sin_cos();
        let modes = [(mean + radius, [cos, sin]), (mean - radius, [-sin, cos])];
        self.modes.extend(modes.map(|(value, vector)| Mode {
            value,
            places: [k, k + 1],
            vector,
        }));
        g[k * n + k + 1] = 0.0;
        // Over b, which is the largest entry, so that the determinant cannot overflow.
        let (a, c) = (a / b, c / b);
        let determinant = b * (a * c - 1.0);
        for i in k + 2..n {
            let factors = [c * u[i] - v[i], a * v[i] - u[i]].map(|term| term / determinant);
            [g[k * n + i], g[(k + 1) * n + i]] = factors;
            subtract(&mut g[i * n..][i..n], factors[0], &u[i..]);
            subtract(&mut g[i * n..][i..n], factors[1], &v[i..]);
        }
    }

    fn swap_constraints(&mut self, p: usize, q: usize) {
        self.constraints.swap(p, q);
        self.row_weights.swap(p, q);
        (0..self.n).for_each(|j| self.jacobian.swap(p * self.n + j, q * self.n + j));
    }

    fn swap_variables(&mut self, p: usize, q: usize) {
        let n = self.n;
        let at = |i: usize, j: usize| i.min(j) * n + i.max(j);
        self.variables.swap(p, q);
        self.weights.swap(p, q);
        self.jacobian.chunks_mut(n).for_each(|row| row.swap(p, q));
        self.hessian.swap(at(p, p), at(q, q));
        for i in (0..n).filter(|&i| i != p && i != q) {
            self.hessian.swap(at(i, p), at(i, q));
        }
    }
}

fn position_of(size: f64, values: &[f64]) -> Option<usize> {
    values.iter().position(|value| value.abs() == size)
}

/// Most factors of a sparse problem are 0.
fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    if factor != 0.0 {
        add_scaled(target, -factor, source);
    }
}

#[cfg(test)]
mod tests;
