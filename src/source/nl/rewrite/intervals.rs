//! An interval that holds each quantity, and from it whether a step rises or falls with an operand.
//!
//! The variable that replaces a maximum may lie anywhere above it, so the interval of a kink is open
//! on that side. Only signs are read off the intervals, so they are not rounded outwards.

use super::super::function::{Binary, Unary};
use super::super::tape::{Extreme, Step, Tape};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

/// How a step's value follows one of its operands, the others held.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trend {
    Rising,
    Falling,
    Unknown,
}

impl Trend {
    fn of_sign(slope: f64) -> Self {
        Interval::between(slope, slope).strict_sign()
    }

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ if self == other => Self::Rising,
            _ => Self::Falling,
        }
    }
}

impl Interval {
    const ALL: Self = Self {
        lower: -INFINITY,
        upper: INFINITY,
    };
    const NONNEGATIVE: Self = Self {
        lower: 0.0,
        upper: INFINITY,
    };

    /// In either order.
    fn between(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() {
            return Self::ALL;
        }
        Self {
            lower: a.min(b),
            upper: a.max(b),
        }
    }

    /// The trend of |u| for u in here.
    pub fn sign(self) -> Trend {
        if self.lower >= 0.0 {
            Trend::Rising
        } else if self.upper <= 0.0 {
            Trend::Falling
        } else {
            Trend::Unknown
        }
    }

    /// The trend of a product with a factor in here. A factor of 0 would leave the other one free.
    fn strict_sign(self) -> Trend {
        if self.lower == 0.0 || self.upper == 0.0 {
            Trend::Unknown
        } else {
            self.sign()
        }
    }

    fn times(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let [low, high] = [self.lower, self.upper]
            .map(|end| Self::between(product(end, other.lower), product(end, other.upper)));
        Self::between(low.lower.min(high.lower), low.upper.max(high.upper))
    }

    fn magnitude(self) -> Self {
        let least = self.lower.max(-self.upper).max(0.0);
        Self::between(least, self.upper.max(-self.lower))
    }

    fn reciprocal(self) -> Self {
        match self.sign() {
            Trend::Rising => Self::between(1.0 / self.upper.abs(), 1.0 / self.lower.abs()),
            Trend::Falling => Self::between(-1.0 / self.upper.abs(), -1.0 / self.lower.abs()),
            Trend::Unknown => Self::ALL,
        }
    }
}

pub(super) struct Intervals<'a> {
    tape: &'a Tape,
    all: Vec<Interval>,
}

impl<'a> Intervals<'a> {
    pub fn new(tape: &'a Tape, [lower, upper]: &[Vec<f64>; 2]) -> Self {
        let variables = lower
            .iter()
            .zip(upper)
            .map(|(&l, &u)| Interval::between(l, u));
        let mut intervals = Self {
            tape,
            all: variables.collect(),
        };
        for step in 0..tape.steps.len() {
            intervals.all.push(intervals.of_step(step));
        }
        intervals
    }

    pub fn of(&self, quantity: usize) -> Interval {
        self.all[quantity]
    }

    fn operand(&self, step: usize, place: usize) -> Interval {
        self.all[self.tape.operands_of(step)[place] as usize]
    }

    fn of_step(&self, step: usize) -> Interval {
        let (tape, constant) = (self.tape, self.tape.constants[step]);
        let operand = |place| self.operand(step, place);
        match tape.steps[step] {
            Step::Sum => {
                let slopes = tape.slopes[tape.edges(step)].iter().enumerate();
                slopes.fold(
                    Interval::between(constant, constant),
                    |sum, (place, &slope)| {
                        let term = operand(place).times(Interval::between(slope, slope));
                        Interval::between(sum.lower + term.lower, sum.upper + term.upper)
                    },
                )
            }
            Step::Unary(function) => of_unary(function, constant, operand(0)),
            Step::Binary(Binary::Product) => operand(0).times(operand(1)),
            Step::Binary(Binary::Quotient) => operand(0).times(operand(1).reciprocal()),
            Step::Binary(Binary::Power) if operand(0).lower >= 0.0 => Interval::NONNEGATIVE,
            Step::Choice(_) => {
                let (u, v) = (operand(0), operand(1));
                match tape.extreme(step) {
                    Some(Extreme::Greatest) => Interval::between(u.lower.max(v.lower), INFINITY),
                    Some(Extreme::Least) => Interval::between(-INFINITY, u.upper.min(v.upper)),
                    None => Interval::between(u.lower.min(v.lower), u.upper.max(v.upper)),
                }
            }
            _ => Interval::ALL,
        }
    }

    /// Whether a step is undefined for some small values of its operand.
    pub fn may_leave_domain(&self, step: usize) -> bool {
        let least = match self.tape.steps[step] {
            Step::Unary(Unary::Sqrt | Unary::Log | Unary::Log10) => 0.0,
            Step::Unary(Unary::Power) if self.tape.constants[step].fract() != 0.0 => 0.0,
            Step::Unary(Unary::Acosh) => 1.0,
            _ => return false,
        };
        self.operand(step, 0).lower < least
    }

    /// Functions that level off, such as tanh, count as unknown: under a bound that they never reach,
    /// nothing would hold a kink's variable.
    pub fn trend(&self, step: usize, place: usize) -> Trend {
        let (tape, p) = (self.tape, self.tape.constants[step]);
        let operand = |place| self.operand(step, place);
        match tape.steps[step] {
            Step::Sum => Trend::of_sign(tape.slopes[tape.edges(step).start + place]),
            Step::Unary(function) => unary_trend(function, p, operand(0)),
            Step::Binary(Binary::Product) => operand(1 - place).strict_sign(),
            Step::Binary(Binary::Quotient) if place == 0 => operand(1).sign(),
            Step::Binary(Binary::Quotient) if operand(1).sign() != Trend::Unknown => {
                operand(0).strict_sign().times(Trend::Falling)
            }
            Step::Choice(_) if tape.extreme(step).is_some() => Trend::Rising,
            _ => Trend::Unknown,
        }
    }
}

fn is_even(p: f64) -> bool {
    p % 2.0 == 0.0
}

fn unary_trend(function: Unary, p: f64, u: Interval) -> Trend {
    match function {
        Unary::Sqrt | Unary::Exp | Unary::Log | Unary::Log10 => Trend::Rising,
        Unary::Sinh | Unary::Asinh | Unary::Acosh => Trend::Rising,
        Unary::Abs | Unary::Square | Unary::Cosh => u.sign(),
        Unary::Ratio => Trend::of_sign(p),
        Unary::SignedPower if p > 0.0 => Trend::Rising,
        Unary::Power if p > 0.0 && is_even(p) => u.sign(),
        Unary::Power if p > 0.0 => Trend::Rising,
        Unary::Power if p.fract() != 0.0 || u.lower >= 0.0 => Trend::Falling,
        Unary::Exponential if p > 0.0 => Trend::of_sign(p - 1.0),
        Unary::Reciprocal if u.sign() != Trend::Unknown => Trend::of_sign(-p),
        _ => Trend::Unknown,
    }
}

fn of_unary(function: Unary, p: f64, u: Interval) -> Interval {
    let image =
        |u: Interval| Interval::between(function.value(u.lower, p), function.value(u.upper, p));
    let nonnegative = Interval::between(u.lower.max(0.0), u.upper.max(0.0));
    let or_above = |least: Interval| Interval::between(least.lower, INFINITY);
    match function {
        Unary::Abs => or_above(u.magnitude()),
        Unary::Sqrt => or_above(image(nonnegative)),
        Unary::Power if p == 0.5 => or_above(image(nonnegative)),
        Unary::Square | Unary::Cosh => image(u.magnitude()),
        Unary::Power if is_even(p) => image(u.magnitude()),
        Unary::Power if p.fract() != 0.0 => image(nonnegative),
        Unary::Log | Unary::Log10 => image(nonnegative),
        Unary::Reciprocal => u.reciprocal().times(Interval::between(p, p)),
        Unary::Sin | Unary::Cos => Interval::between(-1.0, 1.0),
        Unary::Atan | Unary::Tanh | Unary::Logistic => image(u),
        _ if unary_trend(function, p, u) != Trend::Unknown => image(u),
        _ => Interval::ALL,
    }
}
