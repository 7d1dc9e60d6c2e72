//! Expression graphs that fold constants and share equal subexpressions as they are built.

use rustc_hash::FxHashMap;

use super::operation::{Binary, Unary};

/// A node's number. Operands have lower numbers than their users.
pub(in crate::source::sif) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::source::sif) enum Node {
    /// The bits of a double.
    Constant(u64),
    Variable(usize),
    Parameter(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// The condition, the value if it holds and the value if not.
    Select(Id, Id, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (operands, count) = match self {
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(condition, a, b) => ([condition, a, b], 3),
            _ => ([0; 3], 0),
        };
        operands.into_iter().take(count)
    }
}

/// How a node depends on the variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::source::sif) enum Degree {
    Fixed,
    Affine,
    Quadratic,
    Nonlinear,
}

#[derive(Clone, Default)]
pub(in crate::source::sif) struct Graph {
    nodes: Vec<Node>,
    degrees: Vec<Degree>,
    numbers: FxHashMap<Node, Id>,
}

impl Graph {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn degree(&self, id: Id) -> Degree {
        self.degrees[id]
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == Some(0.0)
    }

    pub fn insert(&mut self, node: Node) -> Id {
        let next = self.nodes.len();
        let id = *self.numbers.entry(node).or_insert(next);
        if id == next {
            let highest = node.operands().map(|operand| self.degrees[operand]).max();
            let fixed = |operand: Id| self.degrees[operand] == Degree::Fixed;
            let degree = match (node, highest) {
                (Node::Variable(_), _) => Degree::Affine,
                (_, None | Some(Degree::Fixed)) => Degree::Fixed,
                (Node::Binary(Binary::Add | Binary::Subtract, ..), Some(degree)) => degree,
                (Node::Binary(Binary::Multiply, a, b), Some(degree)) if fixed(a) || fixed(b) => {
                    degree
                }
                (Node::Binary(Binary::Multiply, ..), Some(Degree::Affine)) => Degree::Quadratic,
                (Node::Binary(Binary::Divide, _, b), Some(degree)) if fixed(b) => degree,
                _ => Degree::Nonlinear,
            };
            self.nodes.push(node);
            self.degrees.push(degree);
        }
        id
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()))
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.constant(operation.apply(a)),
            None => self.insert(Node::Unary(operation, a)),
        }
    }

    /// Where a sum or product has a constant operand, it comes first.
    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Multiply, None, Some(_)) => self.binary(operation, b, a),
            (Add | Multiply, None, None) if a > b => self.binary(operation, b, a),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
            (Add, ..) if a == b => self.scale(2.0, a),
            (Multiply | Divide, Some(0.0), _) | (Divide, _, Some(1.0)) => a,
            (Subtract, Some(0.0), _) => self.scale(-1.0, b),
            (Subtract, _, Some(b)) => self.shift(-b, a),
            (Power, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Power, _, Some(b)) if b.fract() == 0.0 && b.abs() <= 64.0 => self.power(a, b as i32),
            _ => self.insert(Node::Binary(operation, a, b)),
        }
    }

    pub fn select(&mut self, condition: Id, mut a: Id, mut b: Id) -> Id {
        if let Node::Select(inner, holds, _) = self.nodes[a]
            && inner == condition
        {
            a = holds;
        }
        if let Node::Select(inner, _, fails) = self.nodes[b]
            && inner == condition
        {
            b = fails;
        }
        match self.value(condition) {
            Some(0.0) => b,
            None if a != b => self.insert(Node::Select(condition, a, b)),
            _ => a,
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Multiply, a, b)
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.multiply(factor, a)
    }

    pub fn shift(&mut self, offset: f64, a: Id) -> Id {
        let offset = self.constant(offset);
        self.add(offset, a)
    }

    /// A whole power by repeated squaring.
    pub fn power(&mut self, a: Id, exponent: i32) -> Id {
        match exponent {
            0 => self.constant(1.0),
            1 => a,
            ..0 => {
                let (one, inverse) = (self.constant(1.0), self.power(a, -exponent));
                self.binary(Binary::Divide, one, inverse)
            }
            _ if exponent % 2 == 0 => {
                let root = self.power(a, exponent / 2);
                self.multiply(root, root)
            }
            _ => {
                let even = self.power(a, exponent - 1);
                self.multiply(even, a)
            }
        }
    }

    /// Splits a node into a constant factor and the rest, which is `None` for 1.
    pub fn factor(&self, mut id: Id) -> (f64, Option<Id>) {
        let mut factor = 1.0;
        // A few levels find nearly every factor, and keep the cost of a long chain bounded.
        for _ in 0..8 {
            match self.nodes[id] {
                Node::Constant(bits) => return (factor * f64::from_bits(bits), None),
                Node::Binary(Binary::Multiply, a, b) => match self.value(a) {
                    Some(value) => (factor, id) = (factor * value, b),
                    None => break,
                },
                _ => break,
            }
        }
        (factor, Some(id))
    }

    /// Σ coefficient · node.
    pub fn combination(&mut self, terms: impl IntoIterator<Item = (f64, Id)>) -> Id {
        let zero = self.constant(0.0);
        terms.into_iter().fold(zero, |sum, (coefficient, node)| {
            if coefficient == -1.0 {
                return self.binary(Binary::Subtract, sum, node);
            }
            let term = self.scale(coefficient, node);
            self.add(sum, term)
        })
    }
}
