//! Exact derivatives of a graph, for types whose file gives none.

use super::graph::{Degree, Graph, Id, Node};
use super::operation::{Binary, Unary};
use crate::source::sif::limits;

impl Graph {
    /// The derivative of each of the first `count` nodes with respect to one variable.
    pub(super) fn differentiate(
        &mut self,
        count: usize,
        variable: usize,
    ) -> Result<Vec<Id>, String> {
        let zero = self.constant(0.0);
        let mut slopes: Vec<Id> = Vec::with_capacity(count);
        for id in 0..count {
            limits::OPERATIONS.check(self.nodes().len())?;
            let node = self.nodes()[id];
            let unaffected = node.operands().all(|operand| self.is_zero(slopes[operand]));
            slopes.push(match node {
                Node::Variable(index) if index == variable => self.constant(1.0),
                _ if unaffected || self.degree(id) == Degree::Fixed => zero,
                Node::Unary(operation, a) => {
                    let outer = self.unary_slope(operation, id, a);
                    self.multiply(outer, slopes[a])
                }
                Node::Binary(operation, a, b) => {
                    self.binary_slope(operation, id, (a, slopes[a]), (b, slopes[b]))
                }
                Node::Select(condition, a, b) => self.select(condition, slopes[a], slopes[b]),
                _ => zero,
            });
        }
        Ok(slopes)
    }

    fn unary_slope(&mut self, operation: Unary, result: Id, a: Id) -> Id {
        let one = self.constant(1.0);
        // 1 + sign · value²
        let one_plus_square = |graph: &mut Self, sign: f64, value: Id| {
            let square = graph.power(value, 2);
            graph.combination([(1.0, one), (sign, square)])
        };
        let over = |graph: &mut Self, numerator: f64, denominator: Id| {
            let inverse = graph.power(denominator, -1);
            graph.scale(numerator, inverse)
        };
        match operation {
            Unary::Abs => self.binary(Binary::Sign, one, a),
            Unary::Sqrt => over(self, 0.5, result),
            Unary::Exp => result,
            Unary::Log => over(self, 1.0, a),
            Unary::Log10 => over(self, std::f64::consts::LOG10_E, a),
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.scale(-1.0, sine)
            }
            Unary::Tan => one_plus_square(self, 1.0, result),
            Unary::Asin | Unary::Acos => {
                let square = one_plus_square(self, -1.0, a);
                let root = self.unary(Unary::Sqrt, square);
                let sign = if operation == Unary::Asin { 1.0 } else { -1.0 };
                over(self, sign, root)
            }
            Unary::Atan => {
                let denominator = one_plus_square(self, 1.0, a);
                over(self, 1.0, denominator)
            }
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tanh => one_plus_square(self, -1.0, result),
            Unary::Truncate | Unary::Round | Unary::Floor => self.constant(0.0),
            Unary::Single => one,
        }
    }

    fn binary_slope(&mut self, operation: Binary, result: Id, a: (Id, Id), b: (Id, Id)) -> Id {
        let ((a, da), (b, db)) = (a, b);
        // p da + sign · q db
        let mix = |graph: &mut Self, p: Id, sign: f64, q: Id| {
            let (first, second) = (graph.multiply(p, da), graph.multiply(q, db));
            graph.combination([(1.0, first), (sign, second)])
        };
        let one = self.constant(1.0);
        match operation {
            Binary::Add | Binary::Subtract => self.binary(operation, da, db),
            Binary::Multiply => mix(self, b, 1.0, a),
            Binary::Divide => {
                let numerator = mix(self, one, -1.0, result);
                self.binary(Binary::Divide, numerator, b)
            }
            Binary::Power => {
                let (zero, lowered) = (self.constant(0.0), self.shift(-1.0, b));
                let power = self.binary(Binary::Power, a, lowered);
                let by_base = self.multiply(b, power);
                // a⁰ is flat even at a = 0, where b a⁻¹ is NaN.
                let flat = self.binary(Binary::Equal, b, zero);
                let by_base = self.select(flat, zero, by_base);
                let logarithm = self.unary(Unary::Log, a);
                let by_exponent = self.multiply(result, logarithm);
                mix(self, by_base, 1.0, by_exponent)
            }
            Binary::Atan2 => {
                let numerator = mix(self, b, -1.0, a);
                let (a2, b2) = (self.power(a, 2), self.power(b, 2));
                let denominator = self.add(a2, b2);
                self.binary(Binary::Divide, numerator, denominator)
            }
            Binary::Min | Binary::Max => {
                let first = self.binary(Binary::Equal, result, a);
                self.select(first, da, db)
            }
            Binary::Sign => {
                let product = self.multiply(a, result);
                let sign = self.binary(Binary::Sign, one, product);
                self.multiply(sign, da)
            }
            Binary::Remainder => {
                let quotient = self.binary(Binary::Divide, a, b);
                let whole = self.unary(Unary::Truncate, quotient);
                mix(self, one, -1.0, whole)
            }
            Binary::Less | Binary::AtMost | Binary::Equal => self.constant(0.0),
        }
    }
}
