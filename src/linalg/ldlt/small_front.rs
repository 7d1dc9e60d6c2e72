//! Partial LDLᵀ of a front of at most 64 rows, at a cost that follows its nonzeros.
//!
//! One word per column marks the entries that may be nonzero. So a front can take in dozens of
//! sparse columns at no cost in arithmetic, and their bookkeeping is paid once. Rows never move: a
//! pivot is any row that is still alive. Each entry is zeroed as it is used up, which leaves the
//! storage ready for the next front.

use super::SMALL_SIZE;
use super::factors::Piece;
use super::pivoting::{Choice, Couple, Pivoting, Remedy, invert_pair};
use crate::linalg::vector::larger;

/// A long column is updated this many rows at a time.
const CHUNK: usize = 8;
/// Up to this length a 2×2 pivot's update is faster entry by entry.
const SHORT_PAIR: usize = 6;

/// A column from its diagonal down. What stands above the diagonal is never read. The spare chunk
/// keeps the entries of a row in different cache sets.
#[derive(Clone)]
#[repr(align(32))]
struct Column([f64; SMALL_SIZE + CHUNK]);

pub(super) struct SmallFront {
    columns: Vec<Column>,
    /// The possible nonzeros of each column. Only the bits below the diagonal count.
    masks: [u64; SMALL_SIZE],
    /// The matrix row of each place.
    rows: [u32; SMALL_SIZE],
    /// The places that are not yet eliminated.
    alive: u64,
    /// The places of a pivot's neighbours, and its one or two columns of L at those places.
    places: [u8; SMALL_SIZE],
    multipliers: [[f64; SMALL_SIZE]; 2],
    /// The pivot's columns before the division, by place. They are zero between pivots.
    spread: [Column; 2],
}

impl Default for SmallFront {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            masks: [0; SMALL_SIZE],
            rows: [0; SMALL_SIZE],
            alive: 0,
            places: [0; SMALL_SIZE],
            multipliers: [[0.0; SMALL_SIZE]; 2],
            spread: [Column::ZERO; 2],
        }
    }
}

impl Column {
    const ZERO: Self = Self([0.0; SMALL_SIZE + CHUNK]);
}

/// The set bits of a mask, from the lowest.
struct Bits(u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        (self.0 != 0).then(|| take_lowest(&mut self.0))
    }
}

#[inline(always)]
fn take_lowest(mask: &mut u64) -> usize {
    let place = mask.trailing_zeros() as usize % SMALL_SIZE;
    *mask &= mask.wrapping_sub(1);
    place
}

#[inline(always)]
fn first_bits(count: usize) -> u64 {
    ((1_u128 << count) - 1) as u64
}

impl SmallFront {
    /// Zeroes what an unfinished factorisation, or an overflow, left behind.
    pub fn reset(&mut self, order: usize) {
        let size = order.min(SMALL_SIZE);
        self.columns.resize(size, Column::ZERO);
        for column in &mut self.columns {
            column.0[..size].fill(0.0);
        }
    }

    /// Starts a front of zeros over these matrix rows.
    #[inline(always)]
    pub fn open(&mut self, rows: &[u32]) {
        self.rows[..rows.len()].copy_from_slice(rows);
        self.masks = [0; SMALL_SIZE];
        self.alive = first_bits(rows.len());
    }

    #[inline(always)]
    pub fn add_diagonal(&mut self, place: usize, value: f64) {
        self.columns[place].0[place] += value;
    }

    /// Adds values to a column, at places on or below its diagonal.
    #[inline(always)]
    pub fn add(&mut self, column: usize, entries: impl Iterator<Item = (usize, f64)>) {
        let (target, mut mask) = (&mut self.columns[column].0, 0);
        for (place, value) in entries {
            target[place % SMALL_SIZE] += value;
            mask |= u64::from(value != 0.0) << (place % SMALL_SIZE);
        }
        self.masks[column] |= mask;
    }

    /// Eliminates as many of the first `summed` rows as have a stable pivot. Stops once the piece
    /// has more than `negative_limit` negative pivots.
    #[inline(always)]
    pub fn eliminate(
        &mut self,
        summed: usize,
        pivoting: &Pivoting<'_>,
        negative_limit: usize,
        piece: &mut Piece,
    ) {
        let (summed, size) = (first_bits(summed), self.alive.count_ones() as usize);
        let is_root = self.alive == summed;
        piece.make_room(size * (size + 1) / 2);
        // The rows that failed are tried again after the others, if any pivot was found since.
        let (mut queue, mut alive_before) = (summed, self.alive);
        while piece.inertia.negative <= negative_limit {
            queue &= self.alive;
            if queue == 0 {
                queue = self.alive & summed;
                if queue == 0 || alive_before == self.alive {
                    break;
                }
                alive_before = self.alive;
            }
            let candidate = queue.trailing_zeros() as usize % SMALL_SIZE;
            if !self.try_pivot(candidate, summed, pivoting, piece) {
                queue &= queue - 1;
            }
        }
        if is_root && piece.inertia.negative <= negative_limit {
            // A root has nowhere to delay to. Only rounding error or NaN is left without a pivot.
            Bits(self.alive).for_each(|place| self.take_zero(place, piece));
        }
    }

    /// Appends the packed lower triangle that remains, and the rows among the first `summed`.
    #[inline(always)]
    pub fn pass_on(&mut self, summed: usize, values: &mut Vec<f64>, delayed: &mut Vec<u32>) {
        delayed.extend(Bits(self.alive & first_bits(summed)).map(|place| self.rows[place]));
        let size = SMALL_SIZE - self.alive.leading_zeros() as usize;
        for place in Bits(self.alive) {
            let column = &mut self.columns[place].0;
            for other in Bits(self.alive & first_bits(summed) & !first_bits(place)) {
                values.push(std::mem::take(&mut column[other]));
            }
            let border = &mut column[place.max(summed)..size];
            values.extend(border.iter_mut().map(std::mem::take));
        }
    }

    /// False if neither the candidate nor its partner could be eliminated.
    #[inline(always)]
    fn try_pivot(
        &mut self,
        mut place: usize,
        summed: u64,
        pivoting: &Pivoting<'_>,
        piece: &mut Piece,
    ) -> bool {
        let (mut pivot, mut mask) = (self.diagonal(place), self.neighbours(place));
        let mut judge = Some(pivoting);
        // At most twice round, so that the elimination is compiled once.
        while !((pivot != 0.0 || judge.is_none()) && self.take(place, pivot, mask, judge, piece)) {
            judge = None;
            let (row, largest) = (self.rows[place], self.largest(place, mask));
            if pivoting.remedy == Remedy::KeepSign {
                pivot = pivoting.replacement(row, pivot, largest);
                piece.inertia.zero += 1;
                continue;
            }
            if pivoting.is_null(row, pivot, largest) {
                self.take_zero(place, piece);
                break;
            }
            let partner = self.strongest(place, mask & summed);
            let mut couple = Couple {
                rows: [row, self.rows[partner]],
                block: [pivot, 0.0, 0.0],
                rests: [largest, 0.0],
            };
            let mut masks = [mask, 0];
            if partner != place {
                masks = [
                    mask & !(1 << partner),
                    self.neighbours(partner) & !(1 << place),
                ];
                couple.block = [pivot, *self.entry(place, partner), self.diagonal(partner)];
                couple.rests = [
                    self.largest(place, masks[0]),
                    self.largest(partner, masks[1]),
                ];
            }
            match pivoting.choose(&couple) {
                Choice::Candidate => {}
                Choice::Perturbed(value) => pivot = value,
                Choice::Partner => {
                    (place, pivot, mask) = (partner, couple.block[2], masks[1] | 1 << place);
                }
                Choice::Both => {
                    self.take_pair([place, partner], couple.block, masks[0] | masks[1], piece);
                    break;
                }
                Choice::Neither => return false,
            }
        }
        true
    }

    #[inline(always)]
    fn diagonal(&self, place: usize) -> f64 {
        self.columns[place].0[place]
    }

    #[inline(always)]
    fn entry(&mut self, i: usize, j: usize) -> &mut f64 {
        &mut self.columns[i.min(j)].0[i.max(j) % SMALL_SIZE]
    }

    /// The living places where a row may be nonzero, off the diagonal.
    #[inline(always)]
    fn neighbours(&self, place: usize) -> u64 {
        let mut mask = self.masks[place] & self.alive & (!1 << place);
        for earlier in Bits(self.alive & !(!0 << place)) {
            mask |= (self.masks[earlier] >> place & 1) << earlier;
        }
        mask
    }

    #[inline(always)]
    fn largest(&mut self, place: usize, mask: u64) -> f64 {
        let mut most = 0.0;
        for other in Bits(mask) {
            most = larger(most, self.entry(place, other).abs());
        }
        most
    }

    /// The place in the mask of a row's largest entry, or its own place if there is none.
    #[inline(always)]
    fn strongest(&mut self, place: usize, mask: u64) -> usize {
        let mut best = (0.0, place);
        for other in Bits(mask) {
            let size = self.entry(place, other).abs();
            if size > best.0 {
                best = (size, other);
            }
        }
        best.1
    }

    /// Eliminates a 1×1 pivot, unless a judge finds that it is not good. Short columns have
    /// unrolled code, so that one jump is mispredicted where each loop would be.
    #[inline(always)]
    fn take(
        &mut self,
        place: usize,
        pivot: f64,
        mask: u64,
        judge: Option<&Pivoting<'_>>,
        piece: &mut Piece,
    ) -> bool {
        let length = mask.count_ones() as usize;
        let is_taken = match length {
            0 => self.take_short::<0>(place, pivot, mask, judge, piece),
            1 => self.take_short::<1>(place, pivot, mask, judge, piece),
            2 => self.take_short::<2>(place, pivot, mask, judge, piece),
            3 => self.take_short::<3>(place, pivot, mask, judge, piece),
            4 => self.take_short::<4>(place, pivot, mask, judge, piece),
            5 => self.take_short::<5>(place, pivot, mask, judge, piece),
            6 => self.take_short::<6>(place, pivot, mask, judge, piece),
            7 => self.take_short::<7>(place, pivot, mask, judge, piece),
            8 => self.take_short::<8>(place, pivot, mask, judge, piece),
            _ => self.take_long(place, pivot, mask, judge, piece),
        };
        if is_taken {
            self.retire(place);
            piece.inertia.negative += usize::from(pivot < 0.0);
            piece.operations += length * (length + 1) / 2;
        }
        is_taken
    }

    #[inline(always)]
    fn retire(&mut self, place: usize) {
        self.columns[place].0[place] = 0.0;
        self.alive &= !(1 << place);
    }

    #[inline(always)]
    fn take_short<const N: usize>(
        &mut self,
        place: usize,
        pivot: f64,
        mask: u64,
        judge: Option<&Pivoting<'_>>,
        piece: &mut Piece,
    ) -> bool {
        let (mut places, mut values, mut largest, mut rest) = ([0; N], [0.0; N], 0.0, mask);
        for (other, value) in places.iter_mut().zip(&mut values) {
            *other = take_lowest(&mut rest);
            *value = *self.entry(place, *other);
            largest = larger(largest, value.abs());
        }
        if judge.is_some_and(|judge| !judge.is_good(self.rows[place], pivot, largest)) {
            return false;
        }
        let (inverse, columns) = (1.0 / pivot, &mut self.columns[..]);
        let (rows, multipliers) = piece.push_column(self.rows[place], inverse, N);
        for (k, &other) in places.iter().enumerate() {
            let multiplier = values[k] * inverse;
            (rows[k], multipliers[k]) = (self.rows[other], multiplier);
            self.masks[other] |= mask;
            columns[place.min(other)].0[place.max(other)] = 0.0;
            let target = &mut columns[other].0;
            for later in k..N {
                target[places[later]] -= multiplier * values[later];
            }
        }
        true
    }

    #[inline(always)]
    fn take_long(
        &mut self,
        place: usize,
        pivot: f64,
        mask: u64,
        judge: Option<&Pivoting<'_>>,
        piece: &mut Piece,
    ) -> bool {
        let (inverse, mut largest) = (1.0 / pivot, 0.0);
        for other in Bits(mask) {
            let value = std::mem::take(self.entry(place, other));
            self.spread[0].0[other] = value;
            largest = larger(largest, value.abs());
        }
        if judge.is_some_and(|judge| !judge.is_good(self.rows[place], pivot, largest)) {
            for other in Bits(mask) {
                *self.entry(place, other) = std::mem::take(&mut self.spread[0].0[other]);
            }
            return false;
        }
        let length = mask.count_ones() as usize;
        let (rows, multipliers) = piece.push_column(self.rows[place], inverse, length);
        let mut rest = mask;
        for (k, (row, multiplier)) in rows.iter_mut().zip(multipliers).enumerate() {
            let (other, k) = (take_lowest(&mut rest), k % SMALL_SIZE);
            (*row, *multiplier) = (self.rows[other], self.spread[0].0[other] * inverse);
            (self.places[k], self.multipliers[0][k]) = (other as u8, *multiplier);
            self.masks[other] |= mask;
        }
        self.update_by_chunks::<1>(mask);
        true
    }

    #[inline(always)]
    fn take_pair(&mut self, pair: [usize; 2], block: [f64; 3], mask: u64, piece: &mut Piece) {
        let ([p, q, r], negative) = invert_pair(block);
        let length = mask.count_ones() as usize;
        for (k, other) in Bits(mask).enumerate() {
            let u = std::mem::take(self.entry(pair[0], other));
            let v = std::mem::take(self.entry(pair[1], other));
            let k = k % SMALL_SIZE;
            (self.spread[0].0[other], self.spread[1].0[other]) = (u, v);
            (self.multipliers[0][k], self.multipliers[1][k]) = (p * u + q * v, q * u + r * v);
            self.places[k] = other as u8;
            self.masks[other] |= mask;
        }
        let places = &self.places[..length];
        for (place, multipliers) in pair.into_iter().zip(&self.multipliers) {
            let rows = places
                .iter()
                .map(|&other| self.rows[other as usize % SMALL_SIZE]);
            piece.push_nonzeros(self.rows[place], 1.0, rows.zip(multipliers));
        }
        piece.push_pair(pair.map(|place| self.rows[place]), [p, q, r]);
        piece.inertia.negative += negative;
        piece.operations += length * (length + 1);
        *self.entry(pair[0], pair[1]) = 0.0;
        self.retire(pair[0]);
        self.retire(pair[1]);
        if length > SHORT_PAIR {
            return self.update_by_chunks::<2>(mask);
        }
        let ([first, second], mut rest) = (&mut self.spread, mask);
        for (left, right) in self.multipliers[0][..length]
            .iter()
            .zip(&self.multipliers[1])
        {
            let later = Bits(rest);
            let other = take_lowest(&mut rest);
            let target = &mut self.columns[other].0;
            for row in later {
                target[row] -= left * first.0[row] + right * second.0[row];
            }
            (first.0[other], second.0[other]) = (0.0, 0.0);
        }
    }

    /// Subtracts the products of the first `RANK` multipliers and spread columns, and zeroes the
    /// latter.
    #[inline(always)]
    fn update_by_chunks<const RANK: usize>(&mut self, mask: u64) {
        let (columns, mut rest) = (&mut self.columns[..], mask);
        while rest != 0 {
            let start = rest.trailing_zeros() as usize % SMALL_SIZE / CHUNK * CHUNK;
            rest &= !(first_bits(CHUNK) << start);
            let mut sources = [[0.0; CHUNK]; RANK];
            for (source, spread) in sources.iter_mut().zip(&mut self.spread) {
                source.swap_with_slice(&mut spread.0[start..start + CHUNK]);
            }
            // The neighbours up to this chunk's end have part of it on or below their diagonal.
            let reached = (mask & !rest).count_ones() as usize;
            for (k, &other) in self.places[..reached].iter().enumerate() {
                let target = &mut columns[other as usize].0[start..start + CHUNK];
                let mut chunk = [0.0; CHUNK];
                chunk.copy_from_slice(target);
                for (source, multipliers) in sources.iter().zip(&self.multipliers) {
                    for lane in 0..CHUNK {
                        chunk[lane] -= multipliers[k] * source[lane];
                    }
                }
                target.copy_from_slice(&chunk);
            }
        }
    }

    /// A zero inverse leaves this unknown at 0, which solves a consistent singular system.
    fn take_zero(&mut self, place: usize, piece: &mut Piece) {
        for other in Bits(self.alive) {
            *self.entry(place, other) = 0.0;
        }
        self.retire(place);
        piece.push_column(self.rows[place], 0.0, 0);
        piece.inertia.zero += 1;
    }
}
