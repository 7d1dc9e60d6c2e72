//! The used part of a graph as a flat list of steps, with nested sums and factors merged.
//!
//! A quantity is a variable or the result of a step, numbered in that order. The last steps are
//! sums, one for each function. An edge leads from a step to an operand that it is derived by.

use std::ops::Range;

use super::function::{Binary, Jump, Unary};
use super::graph::{Graph, Id, Node};
use super::imported::Call;

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// This constant, plus each operand times the slope of its edge.
    Sum(f64),
    Unary(Unary, f64),
    Binary(Binary),
    /// Has no edges, since its derivative is 0.
    Jump(Jump, [u32; 2]),
    /// By this condition, between two edges.
    Choice(u32),
    /// A place in [`Tape::calls`].
    Call(u32),
}

impl Step {
    /// The pairs of edges whose second derivative is not always 0.
    #[inline]
    pub fn curved_pairs(self, calls: &[Call]) -> &[(usize, usize)] {
        match self {
            Self::Unary(function, _) if function != Unary::Abs => &[(0, 0)],
            Self::Binary(function) => function.curved_pairs(),
            Self::Call(call) => calls[call as usize].pairs(),
            _ => &[],
        }
    }
}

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
    /// The steps that are not sums.
    nonlinear: Vec<u32>,
}

/// How a node is used.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Never,
    /// As a term of one sum, and nowhere else.
    Term,
    Operand,
}

fn uses(Graph { nodes, calls, .. }: &Graph, functions: &[Id]) -> Vec<Use> {
    let mut uses = vec![Use::Never; nodes.len()];
    let note = |usage: &mut Use, is_term: bool| {
        *usage = match *usage == Use::Never && is_term {
            true => Use::Term,
            false => Use::Operand,
        };
    };
    for &function in functions {
        note(&mut uses[function as usize], true);
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        if uses[id] != Use::Never {
            for &operand in node.operands(calls) {
                note(&mut uses[operand as usize], matches!(node, Node::Sum(..)));
            }
        }
    }
    uses
}

struct Recorder {
    tape: Tape,
    nodes: Vec<Node>,
    /// The operands of each call.
    arguments: Vec<Vec<Id>>,
    /// The quantity of each node that has one.
    places: Vec<u32>,
    pending: Vec<(Id, f64)>,
}

const NO_PLACE: u32 = u32::MAX;

impl Recorder {
    fn edge(&mut self, node: Id, slope: f64) {
        self.tape.operands.push(self.places[node as usize]);
        self.tape.slopes.push(slope);
    }

    /// Gives the new quantity.
    fn close(&mut self, step: Step) -> u32 {
        let tape = &mut self.tape;
        if !matches!(step, Step::Sum(_)) {
            tape.nonlinear.push(tape.steps.len() as u32);
        }
        tape.curvatures
            .extend(step.curved_pairs(&tape.calls).iter().map(|_| 0.0));
        tape.steps.push(step);
        tape.edge_starts.push(tape.operands.len() as u32);
        (tape.variables + tape.steps.len() - 1) as u32
    }

    /// Opens up every sum below `root` that has no quantity of its own.
    fn sum(&mut self, root: Id) -> u32 {
        let mut constant = 0.0;
        self.pending.push((root, 1.0));
        while let Some((id, weight)) = self.pending.pop() {
            match self.nodes[id as usize] {
                Node::Constant(0.0) => {}
                Node::Constant(value) => constant += weight * value,
                Node::Sum([u, v], factor) if self.places[id as usize] == NO_PLACE => {
                    self.pending.extend([(v, weight * factor), (u, weight)]);
                }
                _ => self.edge(id, weight),
            }
        }
        self.close(Step::Sum(constant))
    }

    fn record(&mut self, id: Id, usage: Use) -> u32 {
        let node = self.nodes[id as usize];
        let place = |id: Id| self.places[id as usize];
        let (step, operands) = match node {
            Node::Variable => return id,
            _ if usage == Use::Never => return NO_PLACE,
            Node::Constant(_) | Node::Sum(..) if usage == Use::Term => return NO_PLACE,
            Node::Constant(_) | Node::Sum(..) => return self.sum(id),
            Node::Call(call) => {
                for operand in std::mem::take(&mut self.arguments[call as usize]) {
                    self.edge(operand, 0.0);
                }
                return self.close(Step::Call(call));
            }
            Node::Unary(function, _, p) => (Step::Unary(function, p), node.operands(&[])),
            Node::Binary(function, _) => (Step::Binary(function), node.operands(&[])),
            Node::Jump(function, pair) => (Step::Jump(function, pair.map(place)), &[][..]),
            Node::Choice([condition, ..]) => {
                (Step::Choice(place(condition)), &node.operands(&[])[1..])
            }
        };
        for &operand in operands {
            self.edge(operand, 0.0);
        }
        self.close(step)
    }
}

impl Tape {
    pub fn new(graph: Graph, variables: usize, functions: &[Id]) -> Self {
        let uses = uses(&graph, functions);
        let (calls, arguments) = graph.calls.into_iter().unzip();
        let mut recorder = Recorder {
            tape: Self {
                variables,
                steps: Vec::new(),
                first_function: 0,
                edge_starts: vec![0],
                operands: Vec::new(),
                slopes: Vec::new(),
                curvatures: Vec::new(),
                values: Vec::new(),
                calls,
                nonlinear: Vec::new(),
            },
            places: vec![NO_PLACE; uses.len()],
            nodes: graph.nodes,
            arguments,
            pending: Vec::new(),
        };
        for (id, usage) in (0..).zip(uses) {
            recorder.places[id as usize] = recorder.record(id, usage);
        }
        for &function in functions {
            recorder.sum(function);
        }
        let mut tape = recorder.tape;
        tape.values = vec![0.0; variables + tape.steps.len()];
        tape.first_function = tape.values.len() - functions.len();
        tape
    }

    #[inline]
    pub fn edges(&self, step: usize) -> Range<usize> {
        self.edge_starts[step] as usize..self.edge_starts[step + 1] as usize
    }

    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_empty()
    }

    /// Sets `values`.
    pub fn evaluate(&mut self, x: &[f64]) {
        self.values[..self.variables].copy_from_slice(x);
        for (index, &step) in self.steps.iter().enumerate() {
            let edges = self.edges(index);
            let value = |quantity: u32| self.values[quantity as usize];
            let operand = |place: usize| value(self.operands[edges.start + place]);
            self.values[self.variables + index] = match step {
                Step::Sum(constant) => {
                    let terms = self.operands[edges.clone()].iter().zip(&self.slopes[edges]);
                    terms.fold(constant, |sum, (&term, slope)| sum + slope * value(term))
                }
                Step::Unary(function, p) => function.value(operand(0), p),
                Step::Binary(function) => function.value(operand(0), operand(1)),
                Step::Jump(function, [u, v]) => function.value(value(u), value(v)),
                Step::Call(call) => self.calls[call as usize].value((0..edges.len()).map(operand)),
                Step::Choice(condition) if value(condition).is_nan() => f64::NAN,
                Step::Choice(condition) => operand(usize::from(value(condition) == 0.0)),
            };
        }
    }

    /// Sets `slopes` and `curvatures` from `values`.
    pub fn differentiate(&mut self) {
        let mut pair = 0;
        for &index in &self.nonlinear {
            let (step, edge) = (self.steps[index as usize], self.edges(index as usize).start);
            let operand = |place: usize| self.values[self.operands[edge + place] as usize];
            let value = self.values[self.variables + index as usize];
            let (slopes, curvatures) = (&mut self.slopes[edge..], &mut self.curvatures[pair..]);
            let pairs = step.curved_pairs(&self.calls).len();
            match step {
                Step::Unary(function, p) => {
                    let (first, second) = function.derivatives(operand(0), p, value);
                    slopes[0] = first;
                    if pairs > 0 {
                        curvatures[0] = second;
                    }
                }
                Step::Binary(function) => {
                    let (first, second) = function.derivatives(operand(0), operand(1), value);
                    slopes[..2].copy_from_slice(&first);
                    (0..pairs).for_each(|place| curvatures[place] = second[place]);
                }
                Step::Choice(condition) => {
                    let holds = self.values[condition as usize] != 0.0;
                    (slopes[0], slopes[1]) = (f64::from(holds), f64::from(!holds));
                }
                Step::Call(call) => self.calls[call as usize].differentiate(slopes, curvatures),
                Step::Sum(_) | Step::Jump(..) => {}
            }
            pair += pairs;
        }
    }
}
