//! The polynomial through a function's values along one variable.

/// The most points of a formula, besides the centre.
pub(super) const MOST_POINTS: usize = 4;

/// Newton's form of the polynomial that is 0 at the offset 0.
#[derive(Default)]
pub(super) struct Interpolant {
    count: usize,
    offsets: [f64; MOST_POINTS],
    /// The divided differences f[0, t₁], f[0, t₁, t₂], and so on.
    coefficients: [f64; MOST_POINTS],
}

impl Interpolant {
    /// From offsets and changes of the value. Undefined values and repeated offsets are left out.
    pub fn through(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut all = Self::default();
        for (offset, change) in points {
            let earlier = all.offsets.iter().zip(&all.coefficients).take(all.count);
            let divided = earlier.fold(change / offset, |value, (t, coefficient)| {
                (value - coefficient) / (offset - t)
            });
            if divided.is_finite() {
                (all.offsets[all.count], all.coefficients[all.count]) = (offset, divided);
                all.count += 1;
            }
        }
        all
    }

    pub fn offsets(&self) -> &[f64] {
        &self.offsets[..self.count]
    }

    /// What point k adds to the slope at 0, which estimates the error without that point.
    pub fn term(&self, k: usize) -> f64 {
        (self.offsets[..k].iter()).fold(self.coefficients[k], |product, t| -product * t)
    }

    pub fn slope(&self) -> f64 {
        (0..self.count).map(|k| self.term(k)).sum()
    }

    /// The derivative of this order, from as few points as it takes.
    pub fn derivative(&self, order: usize) -> f64 {
        (1..=order).fold(self.coefficients[order - 1], |value, k| value * k as f64)
    }

    /// The most that an error of 1 in each value changes the slope: Σ |weight|.
    pub fn amplification(&self) -> f64 {
        let offsets = self.offsets();
        let weight = |a: &f64| {
            let others = offsets.iter().filter(|&b| b != a);
            others.fold(1.0 / a, |weight, b| weight * b / (b - a))
        };
        let weights = offsets.iter().map(weight);
        weights.clone().sum::<f64>().abs() + weights.map(f64::abs).sum::<f64>()
    }
}
