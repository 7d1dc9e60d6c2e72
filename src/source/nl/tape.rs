//! A flat list of steps, which runs in batches of like steps.
//!
//! A quantity is a variable or the result of a step, numbered in that order. The last steps are
//! sums, one for each function. An edge leads from a step to an operand that it is derived by.

use std::ops::Range;

use super::batch::Inputs;
use super::function::{Binary, Jump, Unary};
use super::imported::Call;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// Its constant, plus each operand times the slope of its edge.
    Sum,
    Unary(Unary),
    Binary(Binary),
    /// Has no edges, since its derivative is 0.
    Jump(Jump, [u32; 2]),
    /// By this condition, between two edges.
    Choice(u32),
    /// A place in [`Tape::calls`].
    Call(u32),
}

impl Step {
    /// For messages. A sum has none.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Sum | Self::Unary(Unary::Ratio) => return None,
            Self::Unary(function) => function.name(),
            Self::Binary(Binary::Product) => "a product",
            Self::Binary(Binary::Quotient) => "a quotient",
            Self::Binary(Binary::Power) => "a power",
            Self::Binary(Binary::Atan2) => "atan2",
            Self::Jump(..) | Self::Choice(_) => "if, min or max",
            Self::Call(_) => "an imported function",
        })
    }

    /// The pairs of edges whose second derivative is not always 0.
    #[inline]
    pub fn curved_pairs(self, calls: &[Call]) -> &[(usize, usize)] {
        match self {
            Self::Unary(Unary::Abs | Unary::Ratio) => &[],
            Self::Unary(_) => &[(0, 0)],
            Self::Binary(function) => function.curved_pairs(),
            Self::Call(call) => calls[call as usize].pairs(),
            _ => &[],
        }
    }
}

/// Steps in a row that are alike, and of which none needs another. One choice of code serves all.
#[derive(Clone)]
struct Batch {
    steps: Range<u32>,
    /// Of the first step's curved pairs.
    first_pair: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extreme {
    Greatest,
    Least,
}

#[derive(Clone)]
pub(super) struct Tape {
    pub variables: usize,
    pub steps: Vec<Step>,
    /// The quantity that is the first function.
    pub first_function: usize,
    edge_starts: Vec<u32>,
    /// Of each edge.
    pub operands: Vec<u32>,
    /// The first derivative along each edge.
    pub slopes: Vec<f64>,
    /// The second derivative of each curved pair, step by step.
    pub curvatures: Vec<f64>,
    /// Of each quantity.
    pub values: Vec<f64>,
    /// Of imported functions.
    pub calls: Vec<Call>,
    /// Of each step: the term of a sum, or the parameter of a function.
    pub constants: Vec<f64>,
    batches: Vec<Batch>,
}

impl Tape {
    pub fn new(variables: usize, calls: Vec<Call>) -> Self {
        Self {
            variables,
            steps: Vec::new(),
            first_function: 0,
            edge_starts: vec![0],
            operands: Vec::new(),
            slopes: Vec::new(),
            curvatures: Vec::new(),
            values: vec![0.0; variables],
            calls,
            constants: Vec::new(),
            batches: Vec::new(),
        }
    }

    /// Adds a step with the edges that came since the last one, and gives its quantity.
    pub fn push(&mut self, step: Step, constant: f64) -> u32 {
        let index = self.steps.len();
        self.edge_starts.push(self.operands.len() as u32);
        let edges = self.edges(index);
        let fits = self.batches.last().is_some_and(|batch| {
            let first = batch.steps.start as usize;
            let is_earlier = |&operand: &u32| (operand as usize) < self.variables + first;
            matches!(step, Step::Sum | Step::Unary(_) | Step::Binary(_))
                && (step, edges.len()) == (self.steps[first], self.edges(first).len())
                && self.operands[edges].iter().all(is_earlier)
        });
        match self.batches.last_mut() {
            Some(batch) if fits => batch.steps.end += 1,
            _ => self.batches.push(Batch {
                steps: index as u32..index as u32 + 1,
                first_pair: self.curvatures.len() as u32,
            }),
        }
        (self.curvatures).extend(step.curved_pairs(&self.calls).iter().map(|_| 0.0));
        self.steps.push(step);
        self.constants.push(constant);
        self.values.push(0.0);
        self.values.len() as u32 - 1
    }

    #[inline]
    pub fn edges(&self, step: usize) -> Range<usize> {
        self.edge_starts[step] as usize..self.edge_starts[step + 1] as usize
    }

    pub fn operands_of(&self, step: usize) -> &[u32] {
        &self.operands[self.edges(step)]
    }

    /// The quantity and the factor of each term of a sum.
    pub fn terms(&self, step: usize) -> impl Iterator<Item = (usize, f64)> {
        (self.edges(step)).map(|edge| (self.operands[edge] as usize, self.slopes[edge]))
    }

    /// `None` for a variable.
    pub fn step_of(&self, quantity: usize) -> Option<usize> {
        quantity.checked_sub(self.variables)
    }

    /// Whether a step chooses by comparing its own two branches, and which of them.
    pub fn extreme(&self, step: usize) -> Option<Extreme> {
        let Step::Choice(condition) = self.steps[step] else {
            return None;
        };
        let Step::Jump(Jump::AtMost | Jump::Less, [u, v]) =
            self.steps[self.step_of(condition as usize)?]
        else {
            return None;
        };
        match *self.operands_of(step) {
            [then, otherwise] if (then, otherwise) == (u, v) => Some(Extreme::Least),
            [then, otherwise] if (then, otherwise) == (v, u) => Some(Extreme::Greatest),
            _ => None,
        }
    }

    pub fn is_linear(&self) -> bool {
        self.steps.iter().all(|&step| step == Step::Sum)
    }

    /// The steps and the edges of a batch.
    #[inline]
    fn spans(&self, batch: &Batch) -> (Range<usize>, Range<usize>) {
        let (first, end) = (batch.steps.start as usize, batch.steps.end as usize);
        (
            first..end,
            self.edge_starts[first] as usize..self.edge_starts[end] as usize,
        )
    }

    /// Sets `values`.
    pub fn evaluate(&mut self, x: &[f64]) {
        self.values[..self.variables].copy_from_slice(x);
        for batch in &self.batches {
            let (steps, edges) = self.spans(batch);
            let (known, rest) = self.values.split_at_mut(self.variables + steps.start);
            let (results, slopes) = (&mut rest[..steps.len()], &self.slopes[edges.clone()]);
            let inputs = Inputs {
                known,
                operands: &self.operands[edges],
                constants: &self.constants[steps.clone()],
            };
            let value = |quantity: u32| known[quantity as usize];
            // The commonest and cheapest functions get loops of their own.
            match self.steps[steps.start] {
                Step::Sum => match slopes.len() / results.len() {
                    1 => inputs.sums(1, slopes, results),
                    2 => inputs.sums(2, slopes, results),
                    3 => inputs.sums(3, slopes, results),
                    terms => inputs.sums(terms, slopes, results),
                },
                Step::Unary(Unary::Square) => inputs.unary(Unary::Square, results),
                Step::Unary(function) => inputs.unary(function, results),
                Step::Binary(Binary::Product) => inputs.binary(Binary::Product, results),
                Step::Binary(function) => inputs.binary(function, results),
                Step::Jump(function, [u, v]) => results[0] = function.value(value(u), value(v)),
                Step::Choice(condition) if value(condition).is_nan() => results[0] = f64::NAN,
                Step::Choice(condition) => {
                    results[0] = value(inputs.operands[usize::from(value(condition) == 0.0)])
                }
                Step::Call(call) => {
                    let arguments = inputs.operands.iter().copied().map(value);
                    results[0] = self.calls[call as usize].value(arguments);
                }
            }
        }
    }

    /// Sets `slopes` and `curvatures` from `values`.
    pub fn differentiate(&mut self) {
        for batch in &self.batches {
            let step = self.steps[batch.steps.start as usize];
            if step == Step::Sum {
                continue;
            }
            let (steps, edges) = self.spans(batch);
            let results = &self.values[self.variables + steps.start..][..steps.len()];
            let (slopes, curvatures) = (
                &mut self.slopes[edges.clone()],
                &mut self.curvatures[batch.first_pair as usize..],
            );
            let inputs = Inputs {
                known: &self.values,
                operands: &self.operands[edges],
                constants: &self.constants[steps],
            };
            match step {
                // These have no place among the curvatures.
                Step::Unary(function @ (Unary::Abs | Unary::Ratio)) => {
                    inputs.unary_derivatives(function, results, slopes, |_, _| {})
                }
                Step::Unary(Unary::Square) => {
                    inputs.unary_derivatives(Unary::Square, results, slopes, |k, second| {
                        curvatures[k] = second
                    })
                }
                Step::Unary(function) => {
                    inputs.unary_derivatives(function, results, slopes, |k, second| {
                        curvatures[k] = second
                    })
                }
                Step::Binary(Binary::Product) => {
                    inputs.binary_derivatives(Binary::Product, results, slopes, curvatures)
                }
                Step::Binary(function) => {
                    inputs.binary_derivatives(function, results, slopes, curvatures)
                }
                Step::Choice(condition) => {
                    let holds = self.values[condition as usize] != 0.0;
                    (slopes[0], slopes[1]) = (f64::from(holds), f64::from(!holds));
                }
                Step::Call(call) => self.calls[call as usize].differentiate(slopes, curvatures),
                Step::Sum | Step::Jump(..) => {}
            }
        }
    }
}
