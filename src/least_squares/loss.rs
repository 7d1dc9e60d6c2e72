//! Functions of a squared residual that give outliers less weight.

use std::str::FromStr;

use crate::error::Error;

/// A function ρ of z = r², under SciPy's names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// z, for ordinary least squares.
    #[default]
    Linear,
    /// 2 (√(1 + z) − 1).
    SoftL1,
    /// z up to 1, and then 2 √z − 1.
    Huber,
    /// ln(1 + z).
    Cauchy,
    /// arctan z.
    Arctan,
}

impl Loss {
    const NAMES: [(&str, Self); 5] = [
        ("linear", Self::Linear),
        ("soft_l1", Self::SoftL1),
        ("huber", Self::Huber),
        ("cauchy", Self::Cauchy),
        ("arctan", Self::Arctan),
    ];

    /// Writes C² ρ(z / C²) and its first two derivatives for each square z. The `scale` C is the
    /// residual at which outliers begin.
    pub fn apply(self, scale: f64, squares: &[f64], terms: &mut [[f64; 3]]) {
        let unit = scale * scale;
        for (square, terms) in squares.iter().zip(terms) {
            let [value, first, second] = self.at(square / unit);
            *terms = [value * unit, first, second / unit];
        }
    }

    fn at(self, z: f64) -> [f64; 3] {
        match self {
            Self::SoftL1 => {
                let root = (1.0 + z).sqrt();
                [2.0 * z / (root + 1.0), 1.0 / root, -0.5 / root.powi(3)]
            }
            Self::Huber if z > 1.0 => [2.0 * z.sqrt() - 1.0, 1.0 / z.sqrt(), -0.5 / (z * z.sqrt())],
            Self::Linear | Self::Huber => [z, 1.0, 0.0],
            Self::Cauchy => [z.ln_1p(), 1.0 / (1.0 + z), -(1.0 + z).powi(-2)],
            Self::Arctan => [
                z.atan(),
                1.0 / (1.0 + z * z),
                -2.0 * z / (1.0 + z * z).powi(2),
            ],
        }
    }
}

impl FromStr for Loss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::NAMES.iter().find(|(name, _)| *name == text);
        found.map(|&(_, loss)| loss).ok_or_else(|| {
            let names = Self::NAMES.map(|(name, _)| name).join(", ");
            Error::InvalidOption(format!("the loss must be one of {names}, not {text}"))
        })
    }
}
