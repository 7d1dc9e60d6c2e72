//! Partial LDLᵀ of one dense front, with 1×1 and 2×2 threshold pivots.
//!
//! The front's fully summed columns form a panel. Updates are left pending and applied a block at
//! a time; a candidate column is brought up to date alone, so a pivot may come from anywhere.

use super::alarm::Alarm;
use super::factors::{Inertia, Pivot};
use super::kernels::{Block, subtract_lower_product, subtract_product};
use super::vector::{larger, max_norm};

/// A pivot of this quality is taken without looking for a better one.
const GOOD_QUALITY: f64 = 0.01;
/// The size of a perturbed pivot: near √ε, where its own error equals that of the growth it causes.
const PERTURBATION: f64 = 1e-8;

/// A front with more rows than this takes long enough to look at the alarm on the way.
const LONG_FRONT: usize = 300;

/// What holds for every front of one factorisation.
#[derive(Clone, Copy)]
pub(super) struct Pivoting<'a> {
    /// The least quality of a pivot: no entry of L exceeds its inverse.
    pub threshold: f64,
    /// For each matrix row, the magnitude up to which its pivot is rounding error.
    pub noise: &'a [f64],
    /// The factorisation is abandoned once it has more negative pivots than this.
    pub negative_limit: usize,
    pub alarm: &'a Alarm,
    pub threads: usize,
    /// Whether a small pivot is enlarged instead of delayed, which keeps the predicted fill.
    pub perturbs: bool,
    /// A dual row's pivot is perturbed downwards, and a primal row's upwards.
    pub is_dual: &'a [bool],
    pub operation_limit: f64,
}

#[derive(Default)]
pub(super) struct FrontScratch {
    first: Vec<f64>,
    second: Vec<f64>,
    weights: Vec<f64>,
    scaled: Vec<f64>,
}

pub(super) struct Front<'a> {
    /// `rows.len()` by `summed`, column-major, lower part.
    pub panel: &'a mut [f64],
    pub rows: &'a mut [u32],
    pub summed: usize,
    /// Room for `summed` pivots.
    pub pivots: &'a mut [Pivot],
    pub inertia: &'a mut Inertia,
    pub pivoting: Pivoting<'a>,
    /// Columns eliminated so far.
    pub done: usize,
    /// Columns whose update the rest of the panel has received.
    pub applied: usize,
}

impl Front<'_> {
    /// Eliminates as many columns as have a stable pivot, and subtracts their update from the
    /// square `border` block. The columns that remain are delayed.
    pub fn eliminate(&mut self, border: &mut [f64], scratch: &mut FrontScratch) {
        let size = self.rows.len();
        if scratch.first.len() < size {
            scratch.first.resize(size, 0.0);
            scratch.second.resize(size, 0.0);
            scratch.weights.resize(size, 0.0);
        }
        let block = if size > 1500 { 96 } else { 32 };
        let (mut candidate, mut failures) = (0, 0);
        while failures < self.summed - self.done {
            if candidate >= self.summed || candidate < self.done {
                candidate = self.done;
            }
            failures = if self.try_pivot(candidate, scratch) {
                0
            } else {
                failures + 1
            };
            candidate += 1;
            if self.inertia.negative > self.pivoting.negative_limit {
                return;
            }
            if self.done - self.applied >= block {
                self.apply_pending(scratch);
            }
            if size > LONG_FRONT && candidate.is_multiple_of(block) && self.pivoting.alarm.rings() {
                *self.inertia = Inertia::ABANDONED;
                return;
            }
        }
        self.apply_pending(scratch);
        if self.summed == size {
            // A root has nowhere to delay to. Only rounding error or NaN is left without a pivot.
            while self.done < size {
                self.take_zero(self.done);
            }
        } else if self.done > 0 {
            let (from, rows) = (self.summed, size - self.summed);
            let l = columns_of(self.panel, size, from, 0..self.done);
            let scaled = times_pivots(l, rows, &self.pivots[..self.done], &mut scratch.scaled);
            subtract_lower_product(border, rows, l, scaled, self.pivoting.threads);
        }
    }

    /// Tries the candidate alone, then its strongest partner alone, then the two together.
    #[inline]
    fn try_pivot(&mut self, candidate: usize, scratch: &mut FrontScratch) -> bool {
        let (done, size) = (self.done, self.rows.len());
        let first = &mut scratch.first[..size];
        let a = self.updated_column(candidate, first, &mut scratch.weights);
        let first_largest = max_norm(&first[done..]);
        let first_quality = self.quality(candidate, a, first_largest);
        if first_quality >= GOOD_QUALITY {
            self.take_single(candidate, a, first);
            return true;
        }
        if larger(first_largest, a.abs()) <= self.noise(candidate) {
            self.take_zero(candidate);
            return true;
        }
        let strongest = |best: usize, row: usize| {
            if first[row].abs() > first[best].abs() {
                row
            } else {
                best
            }
        };
        let partner = (done..self.summed).fold(candidate, strongest);
        let second = &mut scratch.second[..size];
        let (mut c, mut second_quality, mut pair_quality) = (0.0, 0.0, 0.0);
        let b = first[partner];
        if partner != candidate {
            c = self.updated_column(partner, second, &mut scratch.weights);
            (first[partner], second[candidate]) = (0.0, 0.0);
            let (first_rest, second_rest) = (max_norm(&first[done..]), max_norm(&second[done..]));
            (first[partner], second[candidate]) = (b, b);
            second_quality = self.quality(partner, c, larger(second_rest, b.abs()));
            pair_quality = quality_of_pair([a, b, c], first_rest, second_rest);
        }
        if larger(larger(first_quality, second_quality), pair_quality) < self.pivoting.threshold {
            if self.pivoting.perturbs {
                let size = PERTURBATION * first_largest.max(1.0);
                let is_dual = self.pivoting.is_dual[self.rows[candidate] as usize];
                self.take_single(candidate, if is_dual { -size } else { size }, first);
            }
            return self.pivoting.perturbs;
        }
        if second_quality >= GOOD_QUALITY.min(larger(first_quality, pair_quality)) {
            self.take_single(partner, c, second);
        } else if pair_quality > first_quality {
            self.take_pair([candidate, partner], [a, b, c], first, second);
        } else {
            self.take_single(candidate, a, first);
        }
        true
    }

    #[inline]
    fn noise(&self, column: usize) -> f64 {
        self.pivoting.noise[self.rows[column] as usize]
    }

    /// The inverse of the largest entry that this pivot would put in L.
    #[inline]
    fn quality(&self, column: usize, pivot: f64, largest: f64) -> f64 {
        match pivot.abs() > self.noise(column) {
            true => pivot.abs() / largest,
            false => 0.0,
        }
    }

    /// Writes the uneliminated rows of a column with the pending updates applied, and returns its
    /// diagonal entry, which is written as 0.
    #[inline]
    fn updated_column(&self, column: usize, values: &mut [f64], weights: &mut [f64]) -> f64 {
        let (size, done) = (values.len(), self.done);
        for (row, value) in (done..).zip(&mut values[done..column]) {
            *value = self.panel[row * size + column];
        }
        values[column..].copy_from_slice(&self.panel[column * size..][column..size]);
        if self.applied < done {
            let pending = columns_of(self.panel, size, done, self.applied..done);
            let weights = &mut weights[..pending.columns];
            let mut from_above = 0.0;
            for (index, pivot) in self.pivots[self.applied..done].iter().enumerate() {
                let place = (self.applied + index) * size + column;
                weights[index] = pivot.value * self.panel[place] + from_above;
                from_above = 0.0;
                if pivot.coupling != 0.0 {
                    weights[index] += pivot.coupling * self.panel[place + size];
                    from_above = pivot.coupling * self.panel[place];
                }
            }
            if weights.iter().any(|&weight| weight != 0.0) {
                subtract_product(&mut values[done..], pending, weights);
            }
        }
        std::mem::take(&mut values[column])
    }

    #[inline]
    fn take_single(&mut self, column: usize, value: f64, values: &mut [f64]) {
        let (size, next) = (values.len(), self.done);
        self.exchange(next, column);
        values.swap(next, column);
        let inverse = 1.0 / value;
        let l = &mut self.panel[next * size..][next + 1..size];
        for (l, value) in l.iter_mut().zip(&values[next + 1..]) {
            *l = value * inverse;
        }
        self.pivots[next] = Pivot {
            value,
            inverse,
            ..Pivot::default()
        };
        self.inertia.negative += usize::from(value < 0.0);
        self.done += 1;
    }

    /// A zero inverse leaves this unknown at 0, which solves a consistent singular system.
    fn take_zero(&mut self, column: usize) {
        let (size, next) = (self.rows.len(), self.done);
        self.exchange(next, column);
        self.panel[next * size..][next..size].fill(0.0);
        self.pivots[next] = Pivot::default();
        self.inertia.zero += 1;
        self.done += 1;
    }

    fn take_pair(
        &mut self,
        columns: [usize; 2],
        [a, b, c]: [f64; 3],
        first: &mut [f64],
        second: &mut [f64],
    ) {
        let (size, next) = (first.len(), self.done);
        let partner = if columns[1] == next {
            columns[0]
        } else {
            columns[1]
        };
        for (place, column) in [(next, columns[0]), (next + 1, partner)] {
            self.exchange(place, column);
            first.swap(place, column);
            second.swap(place, column);
        }
        let determinant = a * c - b * b;
        let [p, q, r] = [c, -b, a].map(|entry| entry / determinant);
        let (left, right) = self.panel[next * size..][..2 * size].split_at_mut(size);
        left[next + 1] = 0.0;
        let l = left[next + 2..].iter_mut().zip(&mut right[next + 2..]);
        for ((left, right), (u, v)) in l.zip(first[next + 2..].iter().zip(&second[next + 2..])) {
            (*left, *right) = (p * u + q * v, q * u + r * v);
        }
        self.pivots[next] = Pivot {
            value: a,
            coupling: b,
            inverse: p,
            inverse_coupling: q,
        };
        self.pivots[next + 1] = Pivot {
            value: c,
            inverse: r,
            ..Pivot::default()
        };
        self.inertia.negative += if determinant < 0.0 {
            1
        } else {
            2 * usize::from(a < 0.0)
        };
        self.done += 2;
    }

    /// Exchanges rows and columns i ≤ j, except for column i, which the pivot overwrites.
    #[inline]
    fn exchange(&mut self, i: usize, j: usize) {
        if i == j {
            return;
        }
        let size = self.rows.len();
        self.rows.swap(i, j);
        for column in self.panel[..i * size].chunks_exact_mut(size) {
            column.swap(i, j);
        }
        for between in i + 1..j {
            self.panel[between * size + j] = self.panel[i * size + between];
        }
        self.panel[j * size + j] = self.panel[i * size + i];
        self.panel
            .copy_within(i * size + j + 1..(i + 1) * size, j * size + j + 1);
    }

    #[inline]
    fn apply_pending(&mut self, scratch: &mut FrontScratch) {
        let (size, done) = (self.rows.len(), self.done);
        if self.applied < done && done < self.summed {
            let (eliminated, rest) = self.panel.split_at_mut(done * size);
            let l = columns_of(eliminated, size, done, self.applied..done);
            let pivots = &self.pivots[self.applied..done];
            let scaled = times_pivots(l, self.summed - done, pivots, &mut scratch.scaled);
            // Merged siblings do not touch each other.
            if scaled.values.iter().any(|&value| value != 0.0) {
                subtract_lower_product(&mut rest[done..], size, l, scaled, self.pivoting.threads);
            }
        }
        self.applied = done;
    }
}

/// Duff and Reid's bound on L for the block [a b; b c], or 0 if its determinant cancels.
fn quality_of_pair([a, b, c]: [f64; 3], first_rest: f64, second_rest: f64) -> f64 {
    let determinant = (a * c - b * b).abs();
    if determinant <= 0.1 * b * b || determinant < f64::MIN_POSITIVE {
        return 0.0;
    }
    let (a, b, c) = (a.abs(), b.abs(), c.abs());
    determinant
        / larger(
            c * first_rest + b * second_rest,
            b * first_rest + a * second_rest,
        )
}

#[inline]
fn columns_of(
    panel: &[f64],
    size: usize,
    first_row: usize,
    columns: std::ops::Range<usize>,
) -> Block<'_> {
    Block {
        values: &panel[columns.start * size + first_row..],
        rows: size - first_row,
        columns: columns.len(),
        stride: size,
    }
}

/// The first `rows` rows of L D.
#[inline]
fn times_pivots<'a>(
    l: Block<'_>,
    rows: usize,
    pivots: &[Pivot],
    product: &'a mut Vec<f64>,
) -> Block<'a> {
    product.clear();
    for (index, pivot) in pivots.iter().enumerate() {
        let own = l.column(index)[..rows].iter();
        let (other, coupling) = match index.checked_sub(1) {
            Some(above) if pivots[above].coupling != 0.0 => (above, pivots[above].coupling),
            _ if pivot.coupling != 0.0 => (index + 1, pivot.coupling),
            _ => (index, 0.0),
        };
        product.extend(
            own.zip(l.column(other))
                .map(|(u, v)| pivot.value * u + coupling * v),
        );
    }
    Block {
        values: product,
        rows,
        columns: pivots.len(),
        stride: rows,
    }
}
