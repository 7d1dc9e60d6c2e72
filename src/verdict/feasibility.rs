//! The one meaning of feasible: each violation is small beside its row's terms, and in the user's
//! units.

use super::candidate::{Candidate, Entries, unit};
use super::measure::{Criterion, Place, Worst};
use super::tolerances::{Limits, Tolerances};
use crate::problem::Structure;

/// A row whose terms vanish is judged beside a floor. Ipopt relaxes each bound by 10⁻⁸, which a
/// floor of 2 allows at the default tolerance.
const FLOOR: f64 = 2.0;
/// But the floor stays between the changes that the row sees when its variables move by these many
/// units, so that no factor on the row can defeat the test.
pub(super) const LEAST_MOVE: f64 = 1e-4;
const LARGEST_MOVE: f64 = 100.0;
/// A bound other than 0 shows the row's scale, and the floor stays within this multiple of it.
const BOUND_MULTIPLE: f64 = 1e4;
/// A tolerance looser than this loosens the share of the terms alone, and not that of the floor.
const FLOOR_TOLERANCE: f64 = 1e-8;

/// The largest violation of a row or a bound, beyond the rounding of its terms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Violation {
    pub absolute: Worst,
    pub relative: Worst,
    /// Of each row the lesser of the two, for a test that a small violation passes as it stands.
    lesser: Worst,
}

impl Violation {
    pub fn criteria(&self, limits: &Limits) -> [Criterion; 2] {
        let relative = limits.enough.map_or(self.relative, |_| self.lesser);
        [
            self.absolute.within("violation", limits.violation),
            relative.within("relative violation", limits.tolerance),
        ]
    }

    pub fn meets(&self, limits: &Limits) -> bool {
        self.criteria(limits).iter().all(Criterion::is_met)
    }

    /// `terms` and `slope` are T and A, without the bound, and `noise` is N.
    #[inline]
    fn include(&mut self, value: f64, bounds: [f64; 2], sizes: [f64; 3], rho: f64, place: Place) {
        let ([lower, upper], [terms, slope, noise]) = (bounds, sizes);
        if lower <= value && value <= upper && value.is_finite() {
            return;
        }
        let bound = if value < lower { lower } else { upper };
        // An infinite derivative, as of a square root at 0, excuses nothing.
        let [terms, slope] = [terms, slope].map(|size| if size.is_finite() { size } else { 0.0 });
        let terms = terms + bound.abs();
        let excess = (value - bound).abs() - rho * terms;
        let mut floor = FLOOR.clamp(LEAST_MOVE * slope, LARGEST_MOVE * slope);
        // A bound such as sin π is a zero with rounding error.
        if bound.abs() > rho * slope {
            floor = floor.min(BOUND_MULTIPLE * bound.abs());
        }
        self.absolute.include(excess, place);
        // Noise excuses nothing in the user's units.
        let (mut relative, beyond_noise) = (Worst::default(), excess - noise);
        // Together: excess ≤ τ T + min(τ, 10⁻⁸) floor.
        relative.include_ratio(beyond_noise, terms + floor, place);
        relative.include_ratio(beyond_noise - FLOOR_TOLERANCE * floor, terms, place);
        self.relative.include(relative.value, place);
        self.lesser.include(relative.value.min(excess), place);
    }
}

/// The sizes of the rows at a point.
pub(super) struct Rows {
    /// Tⱼ = Σᵢ |Jⱼᵢ xᵢ|.
    pub terms: Vec<f64>,
    /// Aⱼ = Σᵢ |Jⱼᵢ| uᵢ.
    pub slopes: Vec<f64>,
}

impl Rows {
    pub fn new(data: &Structure) -> Self {
        Self {
            terms: vec![0.0; data.m],
            slopes: vec![0.0; data.m],
        }
    }

    /// Reads x and the constraints' values.
    pub fn measure(
        &mut self,
        data: &Structure,
        tolerances: &Tolerances,
        point: &Candidate,
        jacobian: impl Entries,
    ) -> Violation {
        self.terms.fill(0.0);
        self.slopes.fill(0.0);
        jacobian.for_each(|(j, i, value)| {
            self.terms[j] += (value * point.x[i]).abs();
            self.slopes[j] += value.abs() * unit(data, i);
        });
        self.violation(data, tolerances, point)
    }

    pub fn violation(
        &self,
        data: &Structure,
        tolerances: &Tolerances,
        point: &Candidate,
    ) -> Violation {
        let (mut violation, rho) = (Violation::default(), tolerances.rounding);
        for (i, &x) in point.x.iter().enumerate() {
            let bounds = [data.x_lower[i], data.x_upper[i]];
            // The bounds of a fixed variable are as exact as any other's.
            let slope = if bounds[0] < bounds[1] {
                unit(data, i)
            } else {
                1.0
            };
            violation.include(x, bounds, [x.abs(), slope, 0.0], rho, Place::Variable(i));
        }
        for (j, &value) in point.constraints.iter().enumerate() {
            let bounds = [data.c_lower[j], data.c_upper[j]];
            if bounds[0].is_finite() || bounds[1].is_finite() {
                let sizes = [self.terms[j], self.slopes[j], point.row_noise[j]];
                violation.include(value, bounds, sizes, rho, Place::Constraint(j));
            }
        }
        violation
    }
}
