//! Builds the graph of the problem with a variable for each lifted step and each exact kink.

use super::super::function::{Binary, Unary};
use super::super::graph::{Graph, Id};
use super::super::tape::{Extreme, Step, Tape};
use super::intervals::{Intervals, Trend};
use super::kinks::{Kinks, Shape};
use crate::problem::{Definition, Frame};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const AT_LEAST_ZERO: (f64, f64) = (0.0, f64::INFINITY);
const AT_MOST_ZERO: (f64, f64) = (f64::NEG_INFINITY, 0.0);

/// What is new in the rewritten problem.
#[derive(Default)]
pub(in crate::source::nl) struct Parts {
    pub definitions: Vec<Definition>,
    /// Each new variable is this factor times this quantity of the original tape.
    pub sources: Vec<(f64, u32)>,
    /// The variables that must not cross a pole, each with its sign.
    pub signs: Vec<(usize, f64)>,
    pub variable_bounds: Vec<(f64, f64)>,
    pub row_bounds: Vec<(f64, f64)>,
}

struct Builder {
    graph: Graph,
    /// The node of each quantity so far.
    nodes: Vec<Id>,
    first_variable: usize,
    rows: Vec<Id>,
    parts: Parts,
}

/// The graph, and its functions: the constraints, the new rows and the objective.
pub(in crate::source::nl) fn extend(
    tape: &Tape,
    frame: &Frame,
    kinks: &Kinks,
    lifts: &[usize],
) -> (Graph, Vec<Id>, Parts) {
    let exact = kinks.0.iter().filter(|kink| kink.is_exact);
    let count = exact.clone().map(|kink| match &kink.shape {
        Shape::Norm(components) => components.len() + 1,
        _ => 1,
    });
    let n = tape.variables;
    let mut builder = Builder {
        graph: Graph::new(n + lifts.len() + count.sum::<usize>()),
        nodes: (0..n as Id).collect(),
        first_variable: n,
        rows: Vec::new(),
        parts: Parts::default(),
    };
    let signs = signs(tape, frame, lifts);
    let (mut exact, mut lifts) = (exact.peekable(), lifts.iter().zip(signs).peekable());
    for step in 0..tape.steps.len() {
        let quantity = (n + step) as u32;
        let mut node = match exact.next_if(|kink| kink.step == step) {
            Some(kink) => builder.replace(&kink.shape, quantity),
            None => builder.copy(tape, step),
        };
        if let Some((_, sign)) = lifts.next_if(|lift| *lift.0 == step) {
            node = builder.lift(node, (1.0, quantity));
            builder
                .parts
                .signs
                .extend((sign != 0.0).then_some((node as usize, sign)));
        }
        builder.nodes.push(node);
    }
    let (constraints, objective) =
        builder.nodes[tape.first_function..].split_at(frame.c_bounds[0].len());
    let functions = [constraints, &builder.rows, objective].concat();
    (builder.graph, functions, builder.parts)
}

/// The sign of each lifted step that something is divided by, or 0 if that is not known.
fn signs(tape: &Tape, frame: &Frame, lifts: &[usize]) -> Vec<f64> {
    let (mut signs, mut intervals) = (vec![0.0; lifts.len()], None);
    for (step, &kind) in tape.steps.iter().enumerate() {
        let divisor = match kind {
            Step::Unary(Unary::Power) if tape.constants[step] < 0.0 => tape.operands_of(step)[0],
            Step::Unary(Unary::Reciprocal) => tape.operands_of(step)[0],
            Step::Binary(Binary::Quotient) => tape.operands_of(step)[1],
            _ => continue,
        } as usize;
        if let Some(lift) = tape
            .step_of(divisor)
            .and_then(|inner| lifts.binary_search(&inner).ok())
        {
            let intervals = intervals.get_or_insert_with(|| Intervals::new(tape, &frame.x_bounds));
            signs[lift] = match intervals.of(divisor).sign() {
                Trend::Rising => 1.0,
                Trend::Falling => -1.0,
                Trend::Unknown => 0.0,
            };
        }
    }
    signs
}

impl Builder {
    fn copy(&mut self, tape: &Tape, step: usize) -> Id {
        let (graph, constant) = (&mut self.graph, tape.constants[step]);
        let node = |quantity: u32| self.nodes[quantity as usize];
        let operands = tape.operands_of(step);
        match tape.steps[step] {
            Step::Sum => {
                let first = graph.constant(constant);
                (tape.terms(step)).fold(first, |sum, (u, slope)| {
                    graph.sum(sum, slope, self.nodes[u])
                })
            }
            Step::Unary(function) => graph.unary(function, node(operands[0]), constant),
            Step::Binary(function) => graph.binary(function, node(operands[0]), node(operands[1])),
            Step::Jump(function, [u, v]) => graph.jump(function, node(u), node(v)),
            Step::Choice(condition) => {
                graph.choice(node(condition), node(operands[0]), node(operands[1]))
            }
            Step::Call(call) => {
                let arguments = operands.iter().copied().map(node).collect();
                graph.call(tape.calls[call as usize].clone(), arguments)
            }
        }
    }

    fn variable(&mut self, definition: Definition, source: (f64, u32), bounds: (f64, f64)) -> Id {
        self.parts.definitions.push(definition);
        self.parts.sources.push(source);
        self.parts.variable_bounds.push(bounds);
        (self.first_variable + self.parts.sources.len() - 1) as Id
    }

    fn row(&mut self, expression: Id, variable: Id, bounds: (f64, f64)) {
        self.rows.push(self.graph.sum(expression, -1.0, variable));
        self.parts.row_bounds.push(bounds);
    }

    fn lift(&mut self, expression: Id, source: (f64, u32)) -> Id {
        let variable = self.variable(Definition::Lifted, source, FREE);
        self.row(expression, variable, (0.0, 0.0));
        variable
    }

    fn replace(&mut self, shape: &Shape, quantity: u32) -> Id {
        let node = |quantity: u32| self.nodes[quantity as usize];
        let (pieces, bounds) = match shape {
            Shape::Abs(u) => (
                vec![node(*u), self.graph.scaled(-1.0, node(*u))],
                AT_MOST_ZERO,
            ),
            Shape::Extreme(kind, pieces) => {
                let bounds = if *kind == Extreme::Greatest {
                    AT_MOST_ZERO
                } else {
                    AT_LEAST_ZERO
                };
                (pieces.iter().copied().map(node).collect(), bounds)
            }
            Shape::Norm(components) => return self.replace_norm(components, quantity),
        };
        let variable = self.variable(Definition::Pieces(pieces.len()), (1.0, quantity), FREE);
        for piece in pieces {
            self.row(piece, variable, bounds);
        }
        variable
    }

    /// Each component gets a variable too, which keeps all its digits near the apex.
    fn replace_norm(&mut self, components: &[(f64, u32)], quantity: u32) -> Id {
        let first = self.first_variable + self.parts.sources.len();
        for &(weight, u) in components {
            let component = self.graph.scaled(weight, self.nodes[u as usize]);
            self.lift(component, (weight, u));
        }
        let definition = Definition::Norm(first..first + components.len());
        self.variable(definition, (1.0, quantity), AT_LEAST_ZERO)
    }
}
