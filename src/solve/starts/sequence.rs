//! A space-filling sequence in a cube of any dimension.
//!
//! Each coordinate is van der Corput's sequence, with its order and its digits scrambled by a seed
//! of its own (Owen, 1995). So the first 2ᵏ points are a Latin hypercube for every k, a longer run
//! repeats a shorter one, and a point needs none of the others.

use crate::linalg::vector::hash;

/// The binary digits of an index.
pub(super) const DIGITS: u32 = 20;

/// A coordinate of a point, strictly between 0 and 1.
pub(super) fn coordinate(point: usize, axis: usize, seed: u64) -> f64 {
    let seed = hash(axis as u64, seed);
    let shuffled = scramble(point as u64, hash(0, seed));
    let cell = scramble(shuffled.reverse_bits() >> (64 - DIGITS), hash(1, seed));
    (cell as f64 + 0.5) / f64::from(1 << DIGITS)
}

/// Flips each digit at random, by the digits above it. That permutes the halves of each half.
fn scramble(digits: u64, seed: u64) -> u64 {
    let marked = digits | 1 << DIGITS;
    (0..DIGITS).fold(digits, |result, place| {
        result ^ ((hash(marked >> (place + 1), seed) & 1) << place)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_power_of_two_of_points_has_one_in_each_slice_of_each_axis() {
        for (count, axis, seed) in [(2, 0, 0), (16, 1, 0), (16, 70_000, 3), (256, 5, u64::MAX)] {
            let slice = |point| (coordinate(point, axis, seed) * count as f64) as usize;
            let mut slices: Vec<_> = (0..count).map(slice).collect();
            slices.sort_unstable();
            assert_eq!(slices, (0..count).collect::<Vec<_>>());
        }
    }

    #[test]
    fn two_axes_fill_their_square() {
        let cell = |point| [0, 1].map(|axis| (4.0 * coordinate(point, axis, 0)) as usize);
        let cells: std::collections::HashSet<_> = (0..128).map(cell).collect();
        assert_eq!(cells.len(), 16);
    }
}
