//! The elementary functions, with their first and second derivatives.

use std::f64::consts::LN_10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unary {
    Abs,
    Square,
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
    Asinh,
    Acosh,
    Atanh,
    /// 1 / (1 + e⁻ᵘ).
    Logistic,
    /// sign(u) |u|ᵖ.
    SignedPower,
    /// uᵖ.
    Power,
    /// pᵘ.
    Exponential,
    /// p / u.
    Reciprocal,
    /// u / p.
    Ratio,
}

impl Unary {
    /// For messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Log10 => "log10",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Asinh => "asinh",
            Self::Acosh => "acosh",
            Self::Atanh => "atanh",
            Self::Logistic => "logistic",
            Self::Square => "a square",
            Self::SignedPower => "signpow",
            Self::Power | Self::Exponential => "a power",
            Self::Reciprocal | Self::Ratio => "a quotient",
        }
    }

    /// Whether the function has a finite value at an end of its domain.
    pub fn has_closed_domain(self, p: f64) -> bool {
        match self {
            Self::Sqrt | Self::Asin | Self::Acos | Self::Acosh => true,
            Self::Power => p > 0.0 && p.fract() != 0.0,
            _ => false,
        }
    }

    /// `p` is the constant of the last five functions.
    #[inline(always)]
    pub fn value(self, u: f64, p: f64) -> f64 {
        match self {
            Self::Abs => u.abs(),
            Self::Square => u * u,
            Self::Sqrt => u.sqrt(),
            Self::Exp => u.exp(),
            Self::Log => u.ln(),
            Self::Log10 => u.log10(),
            Self::Sin => u.sin(),
            Self::Cos => u.cos(),
            Self::Tan => u.tan(),
            Self::Asin => u.asin(),
            Self::Acos => u.acos(),
            Self::Atan => u.atan(),
            Self::Sinh => u.sinh(),
            Self::Cosh => u.cosh(),
            Self::Tanh => u.tanh(),
            Self::Asinh => u.asinh(),
            Self::Acosh => u.acosh(),
            Self::Atanh => u.atanh(),
            Self::Logistic => 1.0 / (1.0 + (-u).exp()),
            Self::SignedPower => u.signum() * power(u.abs(), p),
            Self::Power => power(u, p),
            Self::Exponential => p.powf(u),
            Self::Reciprocal => p / u,
            Self::Ratio => u / p,
        }
    }

    /// f′ and f″, given the value f.
    #[inline(always)]
    pub fn derivatives(self, u: f64, p: f64, f: f64) -> (f64, f64) {
        let with = |first: f64, second: &dyn Fn(f64) -> f64| (first, second(first));
        let one_minus_square = (1.0 - u) * (1.0 + u);
        match self {
            Self::Abs => (if u < 0.0 { -1.0 } else { 1.0 }, 0.0),
            Self::Square => (2.0 * u, 2.0),
            Self::Sqrt => with(0.5 / f, &|d| -0.5 * d / u),
            Self::Exp => (f, f),
            Self::Log => with(1.0 / u, &|d| -d * d),
            Self::Log10 => with(1.0 / (LN_10 * u), &|d| -d / u),
            Self::Sin => (u.cos(), -f),
            Self::Cos => (-u.sin(), -f),
            Self::Tan => with(1.0 + f * f, &|d| 2.0 * f * d),
            Self::Asin => with(1.0 / one_minus_square.sqrt(), &|d| u * d * d * d),
            Self::Acos => with(-1.0 / one_minus_square.sqrt(), &|d| u * d * d * d),
            Self::Atan => with(1.0 / (1.0 + u * u), &|d| -2.0 * u * d * d),
            Self::Sinh => (u.cosh(), f),
            Self::Cosh => (u.sinh(), f),
            Self::Tanh => with(u.cosh().powi(-2), &|d| -2.0 * f * d),
            Self::Asinh => with(1.0 / u.hypot(1.0), &|d| -u * d * d * d),
            Self::Acosh => with(1.0 / (-one_minus_square).sqrt(), &|d| -u * d * d * d),
            Self::Atanh => with(1.0 / one_minus_square, &|d| 2.0 * u * d * d),
            Self::Logistic => with(f / (1.0 + u.exp()), &|d| d * (1.0 - 2.0 * f)),
            Self::SignedPower => {
                let (first, second) = power_derivatives(u.abs(), p, f.abs());
                (first, u.signum() * second)
            }
            Self::Power => power_derivatives(u, p, f),
            Self::Exponential if p == 0.0 && u > 0.0 => (0.0, 0.0),
            Self::Exponential => (f * p.ln(), f * p.ln().powi(2)),
            Self::Reciprocal => with(-f / u, &|d| -2.0 * d / u),
            Self::Ratio => (1.0 / p, 0.0),
        }
    }
}

fn power(u: f64, p: f64) -> f64 {
    match p {
        3.0 => u * u * u,
        4.0 => (u * u) * (u * u),
        _ => u.powf(p),
    }
}

fn power_derivatives(u: f64, p: f64, f: f64) -> (f64, f64) {
    if f.is_normal() {
        let first = p * f / u;
        return (first, (p - 1.0) * first / u);
    }
    let term = |factor: f64, exponent: f64| match factor {
        0.0 => 0.0,
        _ => factor * u.powf(exponent),
    };
    (term(p, p - 1.0), term(p * (p - 1.0), p - 2.0))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binary {
    Product,
    Quotient,
    Power,
    Atan2,
}

impl Binary {
    #[inline(always)]
    pub fn value(self, u: f64, v: f64) -> f64 {
        match self {
            Self::Product => u * v,
            Self::Quotient => u / v,
            Self::Power => u.powf(v),
            Self::Atan2 => u.atan2(v),
        }
    }

    /// The pairs of operands whose second derivative is not always 0.
    #[inline(always)]
    pub fn curved_pairs(self) -> &'static [(usize, usize)] {
        match self {
            Self::Product => &[(0, 1)],
            Self::Quotient => &[(0, 1), (1, 1)],
            Self::Power | Self::Atan2 => &[(0, 1), (1, 1), (0, 0)],
        }
    }

    /// The first derivatives, and the second in the order of `curved_pairs`, given the value f.
    #[inline(always)]
    pub fn derivatives(self, u: f64, v: f64, f: f64) -> ([f64; 2], [f64; 3]) {
        match self {
            Self::Product => ([v, u], [1.0, 0.0, 0.0]),
            Self::Quotient => {
                let r = 1.0 / v;
                ([r, -f * r], [-r * r, 2.0 * f * r * r, 0.0])
            }
            Self::Power => {
                let (by_u, by_uu) = power_derivatives(u, v, f);
                if u == 0.0 && v > 0.0 {
                    // The limits of uᵛ ln u and uᵛ⁻¹ ln u.
                    let mixed = if v > 1.0 { 0.0 } else { f64::NEG_INFINITY };
                    return ([by_u, 0.0], [mixed, 0.0, by_uu]);
                }
                let log = u.ln();
                ([by_u, f * log], [f / u + by_u * log, f * log * log, by_uu])
            }
            Self::Atan2 => {
                let r = 1.0 / (u * u + v * v);
                let (a, b) = (v * r, -u * r);
                ([a, b], [b * b - a * a, -2.0 * a * b, 2.0 * a * b])
            }
        }
    }
}

/// A function that is constant between its jumps. Truth is 1 and falsehood 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jump {
    Less,
    AtMost,
    Equal,
    Unequal,
    /// Of the first operand alone, as is `Ceiling`.
    Floor,
    Ceiling,
}

impl Jump {
    pub fn value(self, u: f64, v: f64) -> f64 {
        match self {
            _ if u.is_nan() || v.is_nan() => f64::NAN,
            Self::Less => f64::from(u < v),
            Self::AtMost => f64::from(u <= v),
            Self::Equal => f64::from(u == v),
            Self::Unequal => f64::from(u != v),
            Self::Floor => u.floor(),
            Self::Ceiling => u.ceil(),
        }
    }
}
