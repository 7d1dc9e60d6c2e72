//! Which pivots are stable. Small and dense fronts follow the same rules.

use crate::linalg::alarm::Alarm;
use crate::linalg::vector::larger;

/// A pivot of this quality is taken without looking for a better one, if the threshold allows it.
const GOOD_QUALITY: f64 = 1e-3;
/// The size of a perturbed pivot: near √ε, where its own error equals that of the growth it causes.
const PERTURBATION: f64 = 1e-8;

/// What happens to a pivot that is too small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::linalg) enum Remedy {
    /// It is left to the parent front.
    Delay,
    /// It is enlarged, which keeps the predicted fill.
    Perturb,
    /// The matrix is quasi-definite, so only rounding can spoil a pivot. None is searched for, and
    /// one of the wrong sign is replaced.
    KeepSign,
}

/// Why a factorisation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::linalg) enum Stop {
    TooManyNegatives,
    /// Delayed pivots would cost more than allowed.
    TooCostly,
    Alarm,
}

/// What holds for every front of one factorisation.
#[derive(Clone, Copy)]
pub(in crate::linalg) struct Pivoting<'a> {
    /// The least quality of a pivot: no entry of L exceeds its inverse.
    pub threshold: f64,
    pub remedy: Remedy,
    /// For each matrix row, the magnitude up to which its pivot is rounding error.
    pub noise: &'a [f64],
    /// A dual row's pivot is perturbed downwards, and a primal row's upwards.
    pub is_dual: &'a [bool],
    /// The factorisation ends once the matrix is seen to have this many negative eigenvalues more
    /// than dual rows, and another.
    pub spare_negatives: isize,
    pub operation_limit: f64,
    pub alarm: &'a Alarm,
    pub threads: usize,
}

/// A candidate column and the fully summed row that holds its largest entry.
pub(in crate::linalg) struct Couple {
    /// Their matrix rows.
    pub rows: [u32; 2],
    /// [a b; b c].
    pub block: [f64; 3],
    /// The largest entry of each column outside the block.
    pub rests: [f64; 2],
}

pub(in crate::linalg) enum Choice {
    Candidate,
    Partner,
    Both,
    /// The candidate, with this value for its pivot.
    Perturbed(f64),
    Neither,
}

impl Pivoting<'_> {
    /// Whether a pivot needs no search, given the largest other entry of its column.
    #[inline(always)]
    pub fn is_good(&self, row: u32, pivot: f64, largest: f64) -> bool {
        let noise = self.noise[row as usize];
        match self.remedy {
            Remedy::KeepSign => self.sign(row) * pivot > noise,
            _ => {
                pivot.abs() > noise && pivot.abs() >= larger(GOOD_QUALITY, self.threshold) * largest
            }
        }
    }

    /// Whether a whole column is rounding error.
    #[inline(always)]
    pub fn is_null(&self, row: u32, pivot: f64, largest: f64) -> bool {
        larger(largest, pivot.abs()) <= self.noise[row as usize]
    }

    /// A pivot of the row's own sign, to stand in for one that is spoilt.
    pub fn replacement(&self, row: u32, pivot: f64, largest: f64) -> f64 {
        self.sign(row) * larger(PERTURBATION * largest.max(1.0), pivot.abs())
    }

    /// The best of the candidate alone, its partner alone, and the two together. A candidate
    /// without a partner comes with b = c = 0.
    #[inline(always)]
    pub fn choose(&self, couple: &Couple) -> Choice {
        let [a, b, c] = couple.block;
        let largest = couple.rests.map(|rest| larger(rest, b.abs()));
        let first = self.quality(couple.rows[0], a, largest[0]);
        let second = self.quality(couple.rows[1], c, largest[1]);
        let both = quality_of_pair(couple);
        if larger(larger(first, second), both) < self.threshold {
            return match self.remedy {
                Remedy::Delay => Choice::Neither,
                _ => Choice::Perturbed(self.replacement(couple.rows[0], 0.0, largest[0])),
            };
        }
        if second >= larger(GOOD_QUALITY, self.threshold).min(larger(first, both)) {
            Choice::Partner
        } else if both > first {
            Choice::Both
        } else {
            Choice::Candidate
        }
    }

    #[inline(always)]
    fn sign(&self, row: u32) -> f64 {
        1.0 - 2.0 * f64::from(u8::from(self.is_dual[row as usize]))
    }

    /// The inverse of the largest entry that this pivot would put in L.
    #[inline(always)]
    fn quality(&self, row: u32, pivot: f64, largest: f64) -> f64 {
        if pivot.abs() > self.noise[row as usize] {
            pivot.abs() / largest
        } else {
            0.0
        }
    }
}

/// Duff and Reid's bound on L for a 2×2 pivot, or 0 if its determinant cancels.
#[inline(always)]
fn quality_of_pair(couple: &Couple) -> f64 {
    let ([a, b, c], [first, second]) = (couple.block, couple.rests);
    let determinant = (a * c - b * b).abs();
    if determinant <= 0.1 * b * b || determinant < f64::MIN_POSITIVE {
        return 0.0;
    }
    let (a, b, c) = (a.abs(), b.abs(), c.abs());
    determinant / larger(c * first + b * second, b * first + a * second)
}

/// The inverse of [a b; b c] in the same form, and its number of negative eigenvalues.
#[inline(always)]
pub(in crate::linalg) fn invert_pair([a, b, c]: [f64; 3]) -> ([f64; 3], usize) {
    let determinant = a * c - b * b;
    let negative = if determinant < 0.0 {
        1
    } else {
        2 * usize::from(a < 0.0)
    };
    (
        [c / determinant, -b / determinant, a / determinant],
        negative,
    )
}
