//! Turns the used part of a graph into a tape, with nested sums and factors merged, and with like
//! steps side by side.

use std::iter::repeat;

use super::graph::{Graph, Id, Node};
use super::rounding::{self, Literal};
use super::tape::{Step, Tape};

pub(super) fn record(mut graph: Graph, variables: usize, functions: &[Id]) -> Tape {
    let literal = rounding::restore(&mut graph, functions);
    let uses = uses(&graph, functions, &literal);
    drop(literal);
    let order = schedule(&graph, &uses);
    let (calls, arguments) = graph.calls.into_iter().unzip();
    let mut recorder = Recorder {
        tape: Tape::new(variables, calls),
        places: (0..variables as u32)
            .chain(repeat(NO_PLACE))
            .take(uses.len())
            .collect(),
        nodes: graph.nodes,
        arguments,
        pending: Vec::new(),
    };
    for id in order {
        recorder.places[id as usize] = recorder.record(id);
    }
    recorder.tape.first_function = recorder.tape.values.len();
    for &function in functions {
        recorder.sum(function);
    }
    recorder.tape
}

/// How a node is used.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Never,
    /// As a term of one sum, and nowhere else.
    Term,
    Operand,
}

fn uses(graph: &Graph, functions: &[Id], literal: &[Literal]) -> Vec<Use> {
    let Graph { nodes, calls, .. } = graph;
    let mut uses = vec![Use::Never; nodes.len()];
    let note = |usage: &mut Use, is_term: bool| {
        *usage = if *usage == Use::Never && is_term {
            Use::Term
        } else {
            Use::Operand
        };
    };
    for &function in functions {
        note(&mut uses[function as usize], true);
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        match *node {
            _ if uses[id] == Use::Never => {}
            // A merged sum begins with its constant, goes on from the left, and multiplies factors
            // out. Only these merges leave its rounding as it is.
            Node::Sum([u, v], factor) if literal[id] > Literal::Nothing => {
                let is_multiple =
                    matches!(nodes[v as usize], Node::Sum([first, _], _) if first == graph.zero);
                let is_constant = graph.known(v).is_some();
                note(&mut uses[u as usize], !is_constant);
                note(
                    &mut uses[v as usize],
                    is_constant || is_multiple && factor.abs() == 1.0,
                );
            }
            _ => {
                for &operand in node.operands(calls) {
                    note(&mut uses[operand as usize], matches!(node, Node::Sum(..)));
                }
            }
        }
    }
    uses
}

/// The nodes that need a step, by their depth in steps and then by their kind. Models repeat a few
/// formulas many times, so this makes long batches.
fn schedule(Graph { nodes, calls, .. }: &Graph, uses: &[Use]) -> Vec<Id> {
    // The depth of each node, and the terms that it brings to a sum.
    let (mut shapes, mut steps) = (vec![(0_u32, 1_u8); nodes.len()], Vec::new());
    for (id, (node, &usage)) in nodes.iter().zip(uses).enumerate() {
        if usage == Use::Never {
            continue;
        }
        let operands = node
            .operands(calls)
            .iter()
            .map(|&operand| shapes[operand as usize]);
        let (depth, terms) = operands.fold((0, 0_u8), |all, one| {
            (all.0.max(one.0), all.1.saturating_add(one.1))
        });
        let kind = match *node {
            Node::Variable => continue,
            Node::Constant(_) | Node::Sum(..) if usage == Use::Term => {
                shapes[id] = (depth, terms);
                continue;
            }
            Node::Constant(_) | Node::Sum(..) => (0, terms),
            Node::Unary(function, ..) => (1, function as u8),
            Node::Binary(function, _) => (2, function as u8),
            Node::Jump(..) | Node::Choice(_) | Node::Call(_) => (3, 0),
        };
        shapes[id] = (depth + 1, u8::from(!matches!(node, Node::Constant(_))));
        steps.push((
            u64::from(depth) << 16 | kind.0 << 8 | u64::from(kind.1),
            id as Id,
        ));
    }
    steps.sort_by_key(|step| step.0);
    steps.into_iter().map(|step| step.1).collect()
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
        self.tape.push(Step::Sum, constant)
    }

    fn record(&mut self, id: Id) -> u32 {
        let node = self.nodes[id as usize];
        let place = |id: Id| self.places[id as usize];
        let arguments;
        let (step, constant, operands) = match node {
            Node::Variable => return id,
            Node::Constant(_) | Node::Sum(..) => return self.sum(id),
            Node::Unary(function, operand, p) => (Step::Unary(function), p, &[operand][..]),
            Node::Binary(function, ref pair) => (Step::Binary(function), 0.0, &pair[..]),
            Node::Jump(function, pair) => (Step::Jump(function, pair.map(place)), 0.0, &[][..]),
            Node::Choice([condition, ref branches @ ..]) => {
                (Step::Choice(place(condition)), 0.0, &branches[..])
            }
            Node::Call(call) => {
                arguments = std::mem::take(&mut self.arguments[call as usize]);
                (Step::Call(call), 0.0, &arguments[..])
            }
        };
        for &operand in operands {
            self.edge(operand, 0.0);
        }
        self.tape.push(step, constant)
    }
}
