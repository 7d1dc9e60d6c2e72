//! Partial LDLᵀ of one dense front, with 1×1 and 2×2 threshold pivots.
//!
//! The front's fully summed columns form a panel. Updates are left pending and applied a block at
//! a time; a candidate column is brought up to date alone, so a pivot may come from anywhere.

use super::factors::{Inertia, Pivot};
use super::kernels::{Block, subtract_lower_product, subtract_product, vectorized};
use super::pivoting::{Choice, Couple, Pivoting, Remedy, Stop, invert_pair};
use crate::linalg::vector::max_norm;

/// A front with more rows than this takes long enough to look at the alarm on the way.
const LONG_FRONT: usize = 300;

#[derive(Default)]
pub(super) struct FrontScratch {
    /// The pivots of the last front.
    pub pivots: Vec<Pivot>,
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
    pub fn eliminate(
        &mut self,
        border: &mut [f64],
        negative_limit: usize,
        scratch: &mut FrontScratch,
    ) -> Result<(), Stop> {
        let size = self.rows.len();
        if scratch.first.len() < size {
            scratch.first.resize(size, 0.0);
            scratch.second.resize(size, 0.0);
            scratch.weights.resize(size, 0.0);
        }
        scratch.pivots.clear();
        vectorized(
            #[inline(always)]
            || self.eliminate_panel(negative_limit, scratch),
        )?;
        if self.summed == size {
            // A root has nowhere to delay to. Only rounding error or NaN is left without a pivot.
            while self.done < size {
                self.take_zero(self.done, &mut scratch.pivots);
            }
        } else if self.done > 0 {
            let (from, rows) = (self.summed, size - self.summed);
            let l = columns_of(self.panel, size, from, 0..self.done);
            let scaled = times_pivots(l, rows, &scratch.pivots, &mut scratch.scaled);
            subtract_lower_product(border, rows, l, scaled, self.pivoting.threads);
        }
        Ok(())
    }

    #[inline(always)]
    fn eliminate_panel(
        &mut self,
        negative_limit: usize,
        scratch: &mut FrontScratch,
    ) -> Result<(), Stop> {
        let size = self.rows.len();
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
            if self.inertia.negative > negative_limit {
                return Err(Stop::TooManyNegatives);
            }
            if self.done - self.applied >= block {
                self.apply_pending(scratch);
            }
            if size > LONG_FRONT && candidate.is_multiple_of(block) && self.pivoting.alarm.rings() {
                return Err(Stop::Alarm);
            }
        }
        self.apply_pending(scratch);
        Ok(())
    }

    /// Tries the candidate alone, then its strongest partner alone, then the two together.
    #[inline(always)]
    fn try_pivot(&mut self, candidate: usize, scratch: &mut FrontScratch) -> bool {
        let (done, size, row) = (self.done, self.rows.len(), self.rows[candidate]);
        let (first, pivots) = (&mut scratch.first[..size], &mut scratch.pivots);
        let a = self.updated_column(candidate, first, pivots, &mut scratch.weights);
        let largest = max_norm(&first[done..]);
        if self.pivoting.is_good(row, a, largest) {
            self.take_single(candidate, a, first, pivots);
            return true;
        }
        if self.pivoting.remedy == Remedy::KeepSign {
            self.take_single(
                candidate,
                self.pivoting.replacement(row, a, largest),
                first,
                pivots,
            );
            self.inertia.zero += 1;
            return true;
        }
        if self.pivoting.is_null(row, a, largest) {
            self.take_zero(candidate, pivots);
            return true;
        }
        let strongest = max_norm(&first[done..self.summed]);
        let partner =
            (done..self.summed).find(|&row| strongest > 0.0 && first[row].abs() == strongest);
        let mut couple = Couple {
            rows: [row, row],
            block: [a, 0.0, 0.0],
            rests: [largest, 0.0],
        };
        let (second, partner) = (&mut scratch.second[..size], partner.unwrap_or(candidate));
        if partner != candidate {
            let b = first[partner];
            let c = self.updated_column(partner, second, pivots, &mut scratch.weights);
            (first[partner], second[candidate]) = (0.0, 0.0);
            couple = Couple {
                rows: [row, self.rows[partner]],
                block: [a, b, c],
                rests: [max_norm(&first[done..]), max_norm(&second[done..])],
            };
            (first[partner], second[candidate]) = (b, b);
        }
        match self.pivoting.choose(&couple) {
            Choice::Candidate => self.take_single(candidate, a, first, pivots),
            Choice::Perturbed(value) => self.take_single(candidate, value, first, pivots),
            Choice::Partner => self.take_single(partner, couple.block[2], second, pivots),
            Choice::Both => {
                self.take_pair([candidate, partner], couple.block, first, second, pivots)
            }
            Choice::Neither => return false,
        }
        true
    }

    /// Writes the uneliminated rows of a column with the pending updates applied, and returns its
    /// diagonal entry, which is written as 0.
    #[inline(always)]
    fn updated_column(
        &self,
        column: usize,
        values: &mut [f64],
        pivots: &[Pivot],
        weights: &mut [f64],
    ) -> f64 {
        let (size, done) = (values.len(), self.done);
        for (row, value) in (done..).zip(&mut values[done..column]) {
            *value = self.panel[row * size + column];
        }
        values[column..].copy_from_slice(&self.panel[column * size..][column..size]);
        if self.applied < done {
            let pending = columns_of(self.panel, size, done, self.applied..done);
            let weights = &mut weights[..pending.columns];
            let mut from_above = 0.0;
            for (index, pivot) in pivots[self.applied..done].iter().enumerate() {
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

    #[inline(always)]
    fn take_single(
        &mut self,
        column: usize,
        value: f64,
        values: &mut [f64],
        pivots: &mut Vec<Pivot>,
    ) {
        let (size, next) = (values.len(), self.done);
        self.exchange(next, column);
        values.swap(next, column);
        let inverse = 1.0 / value;
        let l = &mut self.panel[next * size..][next + 1..size];
        for (l, value) in l.iter_mut().zip(&values[next + 1..]) {
            *l = value * inverse;
        }
        pivots.push(Pivot {
            value,
            inverse,
            ..Pivot::default()
        });
        self.inertia.negative += usize::from(value < 0.0);
        self.done += 1;
    }

    /// A zero inverse leaves this unknown at 0, which solves a consistent singular system.
    fn take_zero(&mut self, column: usize, pivots: &mut Vec<Pivot>) {
        let (size, next) = (self.rows.len(), self.done);
        self.exchange(next, column);
        self.panel[next * size..][next..size].fill(0.0);
        pivots.push(Pivot::default());
        self.inertia.zero += 1;
        self.done += 1;
    }

    #[inline(always)]
    fn take_pair(
        &mut self,
        columns: [usize; 2],
        [a, b, c]: [f64; 3],
        first: &mut [f64],
        second: &mut [f64],
        pivots: &mut Vec<Pivot>,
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
        let ([p, q, r], negative) = invert_pair([a, b, c]);
        let (left, right) = self.panel[next * size..][..2 * size].split_at_mut(size);
        left[next + 1] = 0.0;
        let l = left[next + 2..].iter_mut().zip(&mut right[next + 2..]);
        for ((left, right), (u, v)) in l.zip(first[next + 2..].iter().zip(&second[next + 2..])) {
            (*left, *right) = (p * u + q * v, q * u + r * v);
        }
        pivots.push(Pivot {
            value: a,
            coupling: b,
            inverse: p,
            inverse_coupling: q,
        });
        pivots.push(Pivot {
            value: c,
            inverse: r,
            ..Pivot::default()
        });
        self.inertia.negative += negative;
        self.done += 2;
    }

    /// Exchanges rows and columns i ≤ j, except for column i, which the pivot overwrites.
    #[inline(always)]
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

    #[inline(always)]
    fn apply_pending(&mut self, scratch: &mut FrontScratch) {
        let (size, done) = (self.rows.len(), self.done);
        if self.applied < done && done < self.summed {
            let (eliminated, rest) = self.panel.split_at_mut(done * size);
            let l = columns_of(eliminated, size, done, self.applied..done);
            let pivots = &scratch.pivots[self.applied..done];
            let scaled = times_pivots(l, self.summed - done, pivots, &mut scratch.scaled);
            // Merged siblings do not touch each other.
            if scaled.values.iter().any(|&value| value != 0.0) {
                subtract_lower_product(&mut rest[done..], size, l, scaled, self.pivoting.threads);
            }
        }
        self.applied = done;
    }
}

#[inline(always)]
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
#[inline(always)]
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
