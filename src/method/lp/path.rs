//! The one difference between the two methods: the path from an iterate, and how far it stays
//! positive (section 4.7).

use std::f64::consts::FRAC_PI_2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Path {
    /// v + sin α · first + (1 − cos α) · second, for α ≤ π/2: (18), with first = −v̇.
    Arc,
    /// v + α (first + second), for α ≤ 1: (26).
    Line,
}

/// A path of this iteration. An arc may move a share `tilt` of the second derivative into its
/// tangent, which keeps both ends and flattens the ellipse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub path: Path,
    pub tilt: f64,
}

/// The values that must stay positive, and their two derivatives.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub values: &'a [f64],
    pub first: &'a [f64],
    pub second: &'a [f64],
}

/// How far one side can go.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    /// α.
    pub length: f64,
    /// The component that ends the step before the end of the path.
    pub blocking: Option<usize>,
}

impl Side<'_> {
    #[inline]
    pub fn at(&self, index: usize, [first, second]: [f64; 2]) -> f64 {
        self.values[index] + first * self.first[index] + second * self.second[index]
    }
}

impl Curve {
    /// The weights of the two derivatives at α. The first is also the share of the residuals
    /// that the step removes (Lemma 3.2).
    pub fn weights(self, length: f64) -> [f64; 2] {
        match self.path {
            Path::Line => [length; 2],
            Path::Arc => {
                let (sine, versine) = (length.sin(), 2.0 * (0.5 * length).sin().powi(2));
                [sine, self.tilt * sine + (1.0 - self.tilt) * versine]
            }
        }
    }

    /// The α that removes a given share of the residuals.
    pub fn length_for(self, share: f64) -> f64 {
        match self.path {
            Path::Line => share.min(1.0),
            Path::Arc if share >= 1.0 => FRAC_PI_2,
            Path::Arc => share.asin(),
        }
    }

    /// The longest step on which no value loses more than `share` of itself: (23) and (25).
    ///
    /// On an arc, t = tan(α/2) turns the condition into (room + 2 curvature) t² + 2 slope t +
    /// room ≥ 0, whose least positive root replaces the paper's seven cases.
    pub fn limit(self, side: Side<'_>, share: f64) -> Limit {
        let (mut reach, mut blocking) = (1.0, None);
        let components = side.values.iter().zip(side.first).zip(side.second);
        for (index, ((value, first), second)) in components.enumerate() {
            let room = share * value;
            let fall = match self.path {
                Path::Line => -(first + second),
                Path::Arc => {
                    let (slope, curvature) =
                        (first + self.tilt * second, (1.0 - self.tilt) * second);
                    if room + 2.0 * reach * (slope.min(0.0) + reach * curvature.min(0.0)) >= 0.0 {
                        continue;
                    }
                    // Without a real root this is NaN, which fails the test below.
                    (slope * slope - room * (room + 2.0 * curvature)).sqrt() - slope
                }
            };
            if reach * fall > room {
                (reach, blocking) = (room / fall, Some(index));
            }
        }
        let length = match self.path {
            Path::Line => reach,
            Path::Arc => 2.0 * reach.atan(),
        };
        Limit { length, blocking }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_ends_where_the_first_component_reaches_its_boundary() {
        let mut rng = fastrand::Rng::with_seed(1);
        for trial in 0..3000 {
            let path = [Path::Arc, Path::Arc, Path::Line][trial % 3];
            let tilt = if trial % 3 == 0 { 0.0 } else { rng.f64() };
            let (curve, share) = (Curve { path, tilt }, 0.5 + 0.5 * rng.f64());
            let values = [(); 3].map(|()| 10f64.powf(3.0 * rng.f64() - 2.0));
            let mut derivative = |()| f64::from(rng.u8(..8).min(1)) * (6.0 * rng.f64() - 3.0);
            let (first, second) = ([(); 3].map(&mut derivative), [(); 3].map(&mut derivative));
            let side = Side {
                values: &values,
                first: &first,
                second: &second,
            };
            let left =
                |i: usize, length| side.at(i, curve.weights(length)) - (1.0 - share) * values[i];
            let Limit { length, blocking } = curve.limit(side, share);
            for step in 0..=100 {
                assert!((0..3).all(|i| left(i, length * f64::from(step) / 100.0) >= -1e-12));
            }
            match blocking {
                Some(index) => assert!(left(index, length).abs() <= 1e-12),
                None => assert_eq!(length, curve.length_for(1.0)),
            }
        }
    }
}
