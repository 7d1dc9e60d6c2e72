//! The kinks of a tape, and which of them inequalities replace exactly.
//!
//! Let a variable t ≥ max(u, v) stand for that maximum. If a smaller t never makes the objective
//! worse nor a row violated, any solution stays one when t drops to the maximum. So the directions in
//! which the problem wants each quantity are passed down from the objective and the rows.

use super::super::function::Unary;
use super::super::tape::{Extreme, Step, Tape};
use super::intervals::{Intervals, Trend};
use crate::problem::Frame;

pub(super) enum Shape {
    Abs(u32),
    Extreme(Extreme, Vec<u32>),
    /// √Σ (w u)², of these (w, u).
    Norm(Vec<(f64, u32)>),
}

pub(in crate::source::nl) struct Kink {
    pub(super) step: usize,
    pub(super) shape: Shape,
    pub is_exact: bool,
    /// One that holds it. The objective follows the constraints.
    pub function: usize,
}

/// In the order of the tape.
#[derive(Default)]
pub(in crate::source::nl) struct Kinks(pub Vec<Kink>);

/// What the users of a quantity want of it.
#[derive(Clone, Copy, Default)]
struct Pull {
    down: bool,
    up: bool,
    /// Whether a user passes on a kink at 0. A power above 1 does not.
    is_sharp: bool,
    function: u32,
}

impl Pull {
    fn through(self, trend: Trend) -> Self {
        let (down, up) = match trend {
            Trend::Rising => (self.down, self.up),
            Trend::Falling => (self.up, self.down),
            Trend::Unknown => (true, true),
        };
        Self {
            down,
            up,
            is_sharp: true,
            ..self
        }
    }

    fn add(&mut self, other: Self) {
        (self.down, self.up) = (self.down || other.down, self.up || other.up);
        (self.is_sharp, self.function) = (self.is_sharp || other.is_sharp, other.function);
    }
}

struct Search<'a> {
    tape: &'a Tape,
    intervals: Intervals<'a>,
    /// The edges that lead to each quantity.
    uses: Vec<u32>,
    pulls: Vec<Pull>,
}

impl Kinks {
    /// A quick test, which needs no bounds.
    pub fn are_possible(tape: &Tape) -> bool {
        (0..tape.steps.len()).any(|step| match tape.steps[step] {
            Step::Unary(Unary::Abs) => true,
            Step::Unary(_) => norm(tape, step).is_some(),
            _ => tape.extreme(step).is_some(),
        })
    }

    pub fn find(tape: &Tape, frame: &Frame) -> Self {
        let mut search = Search {
            tape,
            intervals: Intervals::new(tape, &frame.x_bounds),
            uses: vec![0; tape.values.len()],
            pulls: vec![Pull::default(); tape.values.len()],
        };
        for &operand in &tape.operands {
            search.uses[operand as usize] += 1;
        }
        search.pull_functions(frame);
        let steps = (0..tape.steps.len()).rev();
        let mut kinks: Vec<_> = steps.filter_map(|step| search.visit(step)).collect();
        kinks.reverse();
        Self(kinks)
    }
}

impl Search<'_> {
    fn pull_functions(&mut self, frame: &Frame) {
        let (tape, [lower, upper]) = (self.tape, &frame.c_bounds);
        let (m, first) = (lower.len(), tape.first_function);
        let sense = if frame.is_maximization { -1.0 } else { 1.0 };
        // The cost of each variable that only the objective and one row hold, and that no bound stops
        // from improving the objective. Many models define their objective by such a row.
        let mut costs = vec![0.0; tape.variables];
        for (i, slope) in tape.terms(tape.steps.len() - 1) {
            if i < tape.variables && self.uses[i] == 2 {
                let bound = frame.x_bounds[usize::from(sense * slope < 0.0)][i];
                costs[i] = if bound.is_infinite() {
                    sense * slope
                } else {
                    0.0
                };
            }
        }
        for j in 0..m {
            let (values, terms) = (
                self.intervals.of(first + j),
                tape.terms(first + j - tape.variables),
            );
            let mut prices = terms.map(|(i, slope)| costs.get(i).map_or(0.0, |cost| cost * slope));
            let (down, up) = match prices.find(|&price| price != 0.0) {
                Some(price) if lower[j] == upper[j] => (price < 0.0, price > 0.0),
                _ => (upper[j] < values.upper, lower[j] > values.lower),
            };
            self.pulls[first + j] = Pull {
                down,
                up,
                is_sharp: true,
                function: j as u32,
            };
        }
        self.pulls[first + m] = Pull {
            down: sense > 0.0,
            up: sense < 0.0,
            is_sharp: true,
            function: m as u32,
        };
    }

    /// Passes a step's pull on to its operands, and says if it is a kink.
    fn visit(&mut self, step: usize) -> Option<Kink> {
        let (tape, pull) = (self.tape, self.pulls[self.tape.variables + step]);
        if !pull.down && !pull.up {
            return None;
        }
        let shape = self.shape(step, pull);
        let is_exact = match &shape {
            Some(Shape::Extreme(Extreme::Least, _)) => !pull.down,
            Some(_) => !pull.up,
            None => false,
        };
        match &shape {
            Some(Shape::Extreme(_, pieces)) => self.pass(pieces, pull.through(Trend::Rising)),
            Some(shape @ Shape::Norm(_)) if is_exact => {
                let is_sharp = false;
                self.pass(
                    &shape.operands(),
                    Pull {
                        is_sharp,
                        ..pull.through(Trend::Unknown)
                    },
                );
            }
            _ => {
                let is_sharp = match tape.steps[step] {
                    Step::Unary(Unary::Square) => false,
                    Step::Unary(Unary::Power | Unary::SignedPower) => tape.constants[step] <= 1.0,
                    _ => true,
                };
                for (place, &operand) in tape.operands_of(step).iter().enumerate() {
                    let through = pull.through(self.intervals.trend(step, place));
                    let up = through.up || self.intervals.may_leave_domain(step);
                    self.pass(
                        &[operand],
                        Pull {
                            up,
                            is_sharp,
                            ..through
                        },
                    );
                }
            }
        }
        // What a jump reads must keep its exact value.
        if let Step::Choice(condition) = tape.steps[step]
            && tape.extreme(step).is_none()
        {
            self.pass(&[condition], pull.through(Trend::Unknown));
        } else if let Step::Jump(_, operands) = tape.steps[step] {
            self.pass(&operands, pull.through(Trend::Unknown));
        }
        Some(Kink {
            step,
            shape: shape?,
            is_exact,
            function: pull.function as usize,
        })
    }

    fn pass(&mut self, quantities: &[u32], pull: Pull) {
        for &quantity in quantities {
            self.pulls[quantity as usize].add(pull);
        }
    }

    /// `None` where the first derivative is continuous, as that of max(u, 0)² is.
    fn shape(&self, step: usize, pull: Pull) -> Option<Shape> {
        let (tape, operands) = (self.tape, self.tape.operands_of(step));
        let interval = |quantity: u32| self.intervals.of(quantity as usize);
        if let Some(kind) = tape.extreme(step) {
            let pieces = self.pieces(step, kind);
            let is_zero =
                |&piece: &u32| interval(piece).lower == 0.0 && interval(piece).upper == 0.0;
            let is_smooth = !pull.is_sharp && pieces.len() == 2 && pieces.iter().any(is_zero);
            return (!is_smooth).then_some(Shape::Extreme(kind, pieces));
        }
        match tape.steps[step] {
            _ if !pull.is_sharp => None,
            Step::Unary(Unary::Abs) => {
                (interval(operands[0]).sign() == Trend::Unknown).then_some(Shape::Abs(operands[0]))
            }
            // A norm that the bounds keep from 0 is smooth.
            Step::Unary(_) if interval(operands[0]).lower <= 0.0 => {
                norm(tape, step).map(Shape::Norm)
            }
            _ => None,
        }
    }

    /// The operands of a maximum, and of the maxima among them that nothing else uses.
    fn pieces(&self, step: usize, kind: Extreme) -> Vec<u32> {
        let (mut pieces, mut pending) = (Vec::new(), self.tape.operands_of(step).to_vec());
        while let Some(quantity) = pending.pop() {
            match self.tape.step_of(quantity as usize) {
                Some(inner)
                    if self.uses[quantity as usize] == 1
                        && self.tape.extreme(inner) == Some(kind) =>
                {
                    pending.extend(self.tape.operands_of(inner));
                }
                _ => pieces.push(quantity),
            }
        }
        pieces
    }
}

/// The components, if the step is the square root of a sum of squares with positive weights.
fn norm(tape: &Tape, step: usize) -> Option<Vec<(f64, u32)>> {
    let is_root = match tape.steps[step] {
        Step::Unary(Unary::Power) => tape.constants[step] == 0.5,
        other => other == Step::Unary(Unary::Sqrt),
    };
    if !is_root {
        return None;
    }
    let (mut components, mut pending) =
        (Vec::new(), vec![(tape.operands_of(step)[0] as usize, 1.0)]);
    // Sums that share sums could unfold to any length.
    for _ in 0..tape.operands.len() {
        let Some((quantity, weight)) = pending.pop() else {
            break;
        };
        let inner = tape.step_of(quantity)?;
        let (constant, operands) = (tape.constants[inner], tape.operands_of(inner));
        match tape.steps[inner] {
            Step::Sum if constant == 0.0 => {
                pending.extend(
                    tape.terms(inner)
                        .map(|(term, slope)| (term, weight * slope)),
                );
            }
            Step::Unary(Unary::Ratio) => pending.push((operands[0] as usize, weight / constant)),
            Step::Unary(Unary::Square) if weight > 0.0 && weight.is_finite() => {
                components.push((weight.sqrt(), operands[0]));
            }
            _ => return None,
        }
        if pending.len() > tape.operands.len() {
            return None;
        }
    }
    (pending.is_empty() && !components.is_empty()).then_some(components)
}

impl Shape {
    pub fn operands(&self) -> Vec<u32> {
        match self {
            Self::Abs(operand) => vec![*operand],
            Self::Extreme(_, pieces) => pieces.clone(),
            Self::Norm(components) => components.iter().map(|component| component.1).collect(),
        }
    }
}

impl Kink {
    pub fn operator(&self) -> &'static str {
        match self.shape {
            Shape::Abs(_) => "abs",
            Shape::Extreme(Extreme::Greatest, _) => "max",
            Shape::Extreme(Extreme::Least, _) => "min",
            Shape::Norm(_) => "the norm (sqrt)",
        }
    }

    /// How far the tape's point is from the kink, beside the larger of 1 and the kink's value.
    pub fn distance(&self, tape: &Tape) -> f64 {
        let value = tape.values[tape.variables + self.step];
        let gap = match &self.shape {
            Shape::Extreme(_, pieces) => {
                let gap = |&piece: &u32| (tape.values[piece as usize] - value).abs();
                let mut gaps: Vec<_> = pieces.iter().map(gap).collect();
                *gaps.select_nth_unstable_by(1, f64::total_cmp).1
            }
            _ => value,
        };
        gap / value.abs().max(1.0)
    }
}
