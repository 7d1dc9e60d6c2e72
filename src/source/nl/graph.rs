//! All expressions of a file as one graph, with constants folded. A defined variable is a node
//! with several users.

use super::function::{Binary, Jump, Unary};
use super::imported::Call;

/// A place in the graph. Operands come before their users, and variable i is node i.
pub(super) type Id = u32;

#[derive(Clone, Copy)]
pub(super) enum Node {
    Variable,
    Constant(f64),
    /// The first operand, plus the factor times the second.
    Sum([Id; 2], f64),
    Unary(Unary, Id, f64),
    Binary(Binary, [Id; 2]),
    Jump(Jump, [Id; 2]),
    /// If, then, else.
    Choice([Id; 3]),
    /// A place in [`Graph::calls`].
    Call(u32),
}

impl Node {
    pub fn operands<'a>(&'a self, calls: &'a [(Call, Vec<Id>)]) -> &'a [Id] {
        match self {
            Self::Call(call) => &calls[*call as usize].1,
            Self::Variable | Self::Constant(_) => &[],
            Self::Unary(_, operand, _) => std::slice::from_ref(operand),
            Self::Sum(pair, _) | Self::Binary(_, pair) | Self::Jump(_, pair) => pair,
            Self::Choice(operands) => operands,
        }
    }
}

pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub zero: Id,
    /// Of imported functions, each with its arguments that are not constant.
    pub calls: Vec<(Call, Vec<Id>)>,
    /// Each node that is equal to what the file says but rounds differently, in rising order, and
    /// what the file says.
    pub rearranged: Vec<(Id, Node)>,
}

impl Graph {
    pub fn new(variables: usize) -> Self {
        // A power of two, so that doubling does not pass the limit by much.
        let mut nodes = Vec::with_capacity((variables + 1).next_power_of_two());
        nodes.resize(variables, Node::Variable);
        nodes.push(Node::Constant(0.0));
        let zero = variables as Id;
        Self {
            nodes,
            zero,
            calls: Vec::new(),
            rearranged: Vec::new(),
        }
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        (self.nodes.len() - 1) as Id
    }

    pub fn known(&self, id: Id) -> Option<f64> {
        match self.nodes[id as usize] {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn constant(&mut self, value: f64) -> Id {
        match value {
            0.0 => self.zero,
            _ => self.push(Node::Constant(value)),
        }
    }

    /// u + factor · v.
    pub fn sum(&mut self, u: Id, factor: f64, v: Id) -> Id {
        match (self.known(u), self.known(v)) {
            (Some(u), Some(v)) => self.constant(u + factor * v),
            (_, None) if factor == 0.0 => u,
            (Some(0.0), _) if factor == 1.0 => v,
            _ => self.push(Node::Sum([u, v], factor)),
        }
    }

    pub fn scaled(&mut self, factor: f64, u: Id) -> Id {
        self.sum(self.zero, factor, u)
    }

    pub fn unary(&mut self, function: Unary, u: Id, parameter: f64) -> Id {
        match self.known(u) {
            Some(u) => self.constant(function.value(u, parameter)),
            None => self.push(Node::Unary(function, u, parameter)),
        }
    }

    pub fn binary(&mut self, function: Binary, u: Id, v: Id) -> Id {
        match (function, self.known(u), self.known(v)) {
            (_, Some(u), Some(v)) => self.constant(function.value(u, v)),
            (Binary::Product, Some(factor), _) => self.scaled(factor, v),
            (Binary::Product, _, Some(factor)) => self.scaled(factor, u),
            (Binary::Product, ..) => self.product(u, v),
            (Binary::Quotient, Some(top), _) => self.unary(Unary::Reciprocal, v, top),
            (Binary::Quotient, _, Some(bottom)) => self.quotient(u, bottom),
            (Binary::Power, Some(base), _) => self.unary(Unary::Exponential, v, base),
            (Binary::Power, _, Some(0.0)) => self.constant(1.0),
            (Binary::Power, _, Some(1.0)) => u,
            (Binary::Power, _, Some(2.0)) => self.unary(Unary::Square, u, 0.0),
            (Binary::Power, _, Some(exponent)) => self.unary(Unary::Power, u, exponent),
            _ => self.push(Node::Binary(function, [u, v])),
        }
    }

    /// As a factor, the divisor joins the coefficients of a sum.
    fn quotient(&mut self, u: Id, divisor: f64) -> Id {
        let (written, factor) = (Node::Unary(Unary::Ratio, u, divisor), 1.0 / divisor);
        if divisor == 1.0 {
            u
        } else if factor.is_normal() {
            self.rearrange(written, factor, u)
        } else {
            self.push(written)
        }
    }

    /// Constant factors move outwards, where they join the coefficients of a sum.
    fn product(&mut self, u: Id, v: Id) -> Id {
        let written = Node::Binary(Binary::Product, [u, v]);
        let [(a, u), (b, v)] = [u, v].map(|id| match self.nodes[id as usize] {
            Node::Sum([first, second], factor) if first == self.zero => (factor, second),
            _ => (1.0, id),
        });
        if !(a * b).is_normal() {
            return self.push(written);
        }
        let product = if u == v {
            self.unary(Unary::Square, u, 0.0)
        } else {
            self.push(Node::Binary(Binary::Product, [u, v]))
        };
        if (a, b) == (1.0, 1.0) {
            product
        } else {
            self.rearrange(written, a * b, product)
        }
    }

    /// factor · u, in the place of `written`.
    fn rearrange(&mut self, written: Node, factor: f64, u: Id) -> Id {
        let id = self.push(Node::Sum([self.zero, u], factor));
        self.rearranged.push((id, written));
        id
    }

    pub fn jump(&mut self, function: Jump, u: Id, v: Id) -> Id {
        match (self.known(u), self.known(v)) {
            (Some(u), Some(v)) => self.constant(function.value(u, v)),
            _ => self.push(Node::Jump(function, [u, v])),
        }
    }

    pub fn call(&mut self, mut call: Call, operands: Vec<Id>) -> Id {
        if operands.is_empty() {
            return self.constant(call.value(std::iter::empty()));
        }
        self.calls.push((call, operands));
        self.push(Node::Call(self.calls.len() as u32 - 1))
    }

    pub fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match self.known(condition) {
            Some(0.0) => otherwise,
            Some(value) if !value.is_nan() => then,
            _ => self.push(Node::Choice([condition, then, otherwise])),
        }
    }
}
