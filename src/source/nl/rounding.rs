//! Where the last bit of a value matters, it is computed in the order in which it was written.
//!
//! Elsewhere u / c becomes (1/c) u, factors are multiplied out and sums are merged. That would make
//! floor(x / 49) zero at 49, and (x / 49 − 1)^1.5 undefined there.

use super::function::{Jump, Unary};
use super::graph::{Graph, Id, Node};

/// How much of an expression must round as it was written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Literal {
    Unused,
    Nothing,
    /// The sums and factors at its top, as under a function whose domain ends at a finite value.
    LinearPart,
    /// As under a jump.
    All,
}

/// Says this of each node, and puts back the nodes that must not be rearranged.
pub(super) fn restore(graph: &mut Graph, functions: &[Id]) -> Vec<Literal> {
    let mut literal = vec![Literal::Unused; graph.nodes.len()];
    for &function in functions {
        literal[function as usize] = Literal::Nothing;
    }
    for id in (0..graph.nodes.len()).rev() {
        let own = literal[id];
        let written = graph.rearranged.pop_if(|entry| entry.0 as usize == id);
        if let Some((_, written)) = written.filter(|_| own > Literal::Nothing) {
            graph.nodes[id] = written;
        }
        let node = graph.nodes[id];
        let mut operands = node.operands(&graph.calls);
        let below = match node {
            _ if own == Literal::Unused => continue,
            _ if own == Literal::All => Literal::All,
            Node::Jump(..) => Literal::All,
            Node::Sum(..) | Node::Unary(Unary::Ratio, ..) => own,
            Node::Unary(function, _, p) if function.has_closed_domain(p) => Literal::LinearPart,
            // A minimum or maximum has no jump, whichever way its comparison goes.
            Node::Choice([condition, u, v]) if compares(graph, condition, [u, v]) => {
                operands = &operands[1..];
                Literal::Nothing
            }
            _ => Literal::Nothing,
        };
        for &operand in operands {
            literal[operand as usize] = literal[operand as usize].max(below);
        }
    }
    literal
}

fn compares(graph: &Graph, condition: Id, [u, v]: [Id; 2]) -> bool {
    matches!(graph.nodes[condition as usize],
        Node::Jump(Jump::AtMost | Jump::Less, pair) if pair == [u, v] || pair == [v, u])
}
