//! The arithmetic of expressions. Integers are whole doubles, and truth values are 0 and 1.

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::source::sif) enum Unary {
    Abs,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Truncate,
    Round,
    Floor,
    /// Rounds to single precision.
    Single,
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Truncate => a.trunc(),
            Self::Round => a.round(),
            Self::Floor => a.floor(),
            Self::Single => f64::from(a as f32),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::source::sif) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    /// |a| with the sign of b.
    Sign,
    Remainder,
    Less,
    AtMost,
    Equal,
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b.abs() <= 8.0 && f64::from(b as i32) == b => a.powi(b as i32),
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            // Unlike `f64::min`, these pass a NaN on.
            Self::Min if a < b || a.is_nan() => a,
            Self::Max if a > b || a.is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Sign => a.copysign(b),
            Self::Remainder => a % b,
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
        }
    }
}
