//! Operations on dense vectors.

/// Independent partial results let a reduction use vector instructions, in a fixed order.
const LANES: usize = 4;

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// The largest magnitude. A NaN is passed over: test with [`all_finite`].
#[inline(always)]
pub(crate) fn max_norm(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut most = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            most[lane] = larger(most[lane], chunk[lane].abs());
        }
    }
    let most = larger(larger(most[0], most[2]), larger(most[1], most[3]));
    rest.iter()
        .fold(most, |most, value| larger(most, value.abs()))
}

#[inline]
pub(crate) fn max_distance(a: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(b)).fold(0.0, |most, (a, b)| larger(most, (a - b).abs()))
}

/// One instruction, where `f64::max` takes several. Gives `a` if `b` is NaN.
#[inline]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

#[inline]
pub(crate) fn one_norm(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane].abs();
        }
    }
    sums.iter().chain(rest).map(|value| value.abs()).sum()
}

#[inline]
pub(crate) fn two_norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

#[inline]
pub(crate) fn all_finite(values: &[f64]) -> bool {
    values
        .iter()
        .fold(true, |all, value| all & value.is_finite())
}

/// target += factor · source.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    debug_assert_eq!(target.len(), source.len());
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The power of two nearest in ratio, with which scaling rounds nothing. Its square stays finite.
#[inline]
pub(crate) fn power_of_two(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    const RANGE: f64 = 1e100;
    let raised = size.clamp(1.0 / RANGE, RANGE) * std::f64::consts::SQRT_2;
    f64::from_bits(raised.to_bits() & EXPONENT)
}

/// An entry of a vector that is repeatable and has none of a problem's symmetries: a multiple of the
/// golden ratio, modulo 1 and off centre.
pub(crate) fn irregular(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    const OFF_CENTRE: f64 = 0.45;
    ((index + 1) as f64 * GOLDEN_RATIO).fract() - OFF_CENTRE
}

/// 64 bits that look random, and depend on the index and the seed alone: SplitMix64's output.
pub(crate) fn hash(index: u64, seed: u64) -> u64 {
    let mix = |mut bits: u64| {
        bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    };
    mix(mix(seed) ^ index)
}

/// An entry in [−1, 1] of a repeatable vector. Unlike [`irregular`]'s, its entries have no linear
/// relation, so it is orthogonal to no vector of small integers.
pub(crate) fn scattered(index: usize, seed: u64) -> f64 {
    hash(index as u64, seed) as i64 as f64 / i64::MAX as f64
}

/// A sum, with the sum of its terms' magnitudes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    pub value: f64,
    pub terms: f64,
}

impl Sum {
    pub fn add(&mut self, term: f64) {
        self.value += term;
        self.terms += term.abs();
    }

    /// |value| / terms: 0 if they cancel or there are none, and infinite for NaN.
    pub fn share_left(&self) -> f64 {
        match self.value.abs() / self.terms {
            _ if self.value == 0.0 => 0.0,
            share if share.is_nan() => f64::INFINITY,
            share => share,
        }
    }
}
