//! Fortran expressions, parsed straight into a graph.

use super::operation::Binary;
use super::scope::{Scope, Type, Value};
use crate::source::sif::limits;
use crate::source::sif::name::latin1;

#[derive(Clone, Copy)]
enum Operator {
    Arithmetic(Binary),
    Compare(Binary),
    /// The comparison with its operands exchanged.
    Reversed(Binary),
    NotEqual,
    Logic(Binary),
    NotEquivalent,
}

const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const POWER: u8 = 7;

/// Spelling, precedence and meaning. No spelling comes after one that it begins with.
const OPERATORS: [(&str, u8, Operator); 21] = [
    ("**", POWER, Operator::Arithmetic(Binary::Power)),
    ("*", 6, Operator::Arithmetic(Binary::Multiply)),
    ("+", SUM, Operator::Arithmetic(Binary::Add)),
    ("-", SUM, Operator::Arithmetic(Binary::Subtract)),
    ("/=", COMPARISON, Operator::NotEqual),
    ("/", 6, Operator::Arithmetic(Binary::Divide)),
    (".LT.", COMPARISON, Operator::Compare(Binary::Less)),
    (".LE.", COMPARISON, Operator::Compare(Binary::AtMost)),
    (".GT.", COMPARISON, Operator::Reversed(Binary::Less)),
    (".GE.", COMPARISON, Operator::Reversed(Binary::AtMost)),
    (".EQ.", COMPARISON, Operator::Compare(Binary::Equal)),
    (".NE.", COMPARISON, Operator::NotEqual),
    ("<=", COMPARISON, Operator::Compare(Binary::AtMost)),
    ("<", COMPARISON, Operator::Compare(Binary::Less)),
    (">=", COMPARISON, Operator::Reversed(Binary::AtMost)),
    (">", COMPARISON, Operator::Reversed(Binary::Less)),
    ("==", COMPARISON, Operator::Compare(Binary::Equal)),
    (".AND.", 3, Operator::Logic(Binary::Min)),
    (".OR.", 2, Operator::Logic(Binary::Max)),
    (".EQV.", 1, Operator::Logic(Binary::Equal)),
    (".NEQV.", 1, Operator::NotEquivalent),
];

/// Parses text in capitals and without blanks.
pub(super) fn parse(text: &[u8], scope: &mut Scope) -> Result<Value, String> {
    let mut parser = Parser {
        rest: text,
        scope,
        depth: 0,
    };
    let value = parser.expression(0)?;
    match parser.rest {
        [] => Ok(value),
        _ => Err(parser.expected("an operator")),
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    scope: &'a mut Scope,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, text: &str) -> bool {
        let rest = self.rest.strip_prefix(text.as_bytes());
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().take_while(|byte| wanted(byte)).count();
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn expected(&self, what: &str) -> String {
        match &self.rest[..self.rest.len().min(20)] {
            [] => format!("the expression ends where {what} is needed"),
            rest => format!("{what} is needed before `{}`", latin1(rest)),
        }
    }

    fn operator(&self) -> Option<(&'static str, u8, Operator)> {
        let mut operators = OPERATORS.into_iter();
        operators.find(|(text, ..)| self.rest.starts_with(text.as_bytes()))
    }

    /// An expression whose operators bind at least as tightly as `lowest`.
    fn expression(&mut self, lowest: u8) -> Result<Value, String> {
        self.depth += 1;
        limits::EXPRESSION_DEPTH.check(self.depth)?;
        let mut left = self.operand(lowest)?;
        while let Some((text, precedence, operator)) = self.operator()
            && precedence >= lowest
        {
            self.eat(text);
            let right = self.expression((precedence + 1).min(POWER))?;
            left = self.apply(operator, left, right)?;
            limits::OPERATIONS.check(self.scope.size())?;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn apply(&mut self, operator: Operator, a: Value, b: Value) -> Result<Value, String> {
        let graph = &mut self.scope.graph;
        let id = match operator {
            Operator::Arithmetic(operation) => return self.scope.arithmetic(operation, a, b),
            Operator::Compare(operation) => graph.binary(operation, a.number()?, b.number()?),
            Operator::Reversed(operation) => graph.binary(operation, b.number()?, a.number()?),
            Operator::Logic(operation) => graph.binary(operation, a.truth()?, b.truth()?),
            Operator::NotEqual => {
                let equal = self.apply(Operator::Compare(Binary::Equal), a, b)?;
                return self.not(equal);
            }
            Operator::NotEquivalent => {
                let equal = self.apply(Operator::Logic(Binary::Equal), a, b)?;
                return self.not(equal);
            }
        };
        Ok(Value::new(id, Type::Logical))
    }

    fn not(&mut self, value: Value) -> Result<Value, String> {
        let graph = &mut self.scope.graph;
        let zero = graph.constant(0.0);
        let id = graph.binary(Binary::Equal, value.truth()?, zero);
        Ok(Value::new(id, Type::Logical))
    }

    fn operand(&mut self, lowest: u8) -> Result<Value, String> {
        // As in gfortran, a sign may follow another operator: A * -B, A ** -2.
        for (text, sign) in [("-", -1.0), ("+", 1.0)] {
            if self.eat(text) {
                let value = self.expression(lowest.max(SUM + 1))?;
                let id = self.scope.graph.scale(sign, value.number()?);
                return Ok(Value::new(id, value.kind));
            }
        }
        if self.eat(".NOT.") {
            let value = self.expression(COMPARISON)?;
            return self.not(value);
        }
        for (text, truth) in [(".TRUE.", 1.0), (".FALSE.", 0.0)] {
            if self.eat(text) {
                return Ok(Value::new(self.scope.graph.constant(truth), Type::Logical));
            }
        }
        if self.eat("(") {
            let value = self.expression(0)?;
            return self.close().map(|()| value);
        }
        match self.rest {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'A'..=b'Z', ..] => self.name_or_call(),
            _ => Err(self.expected("a value")),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.eat(")") {
            Ok(())
        } else {
            Err(self.expected("`)`"))
        }
    }

    fn name_or_call(&mut self) -> Result<Value, String> {
        let name = latin1(self.take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_'));
        if !self.eat("(") {
            return self.scope.read(&name);
        }
        let function = self.scope.function(&name)?;
        let mut arguments = vec![self.expression(0)?];
        while self.eat(",") {
            arguments.push(self.expression(0)?);
            limits::OPERATIONS.check(self.scope.size() + arguments.len())?;
        }
        self.close()?;
        self.scope.call(function, &arguments)
    }

    /// A literal is single precision unless its exponent is written with `D`.
    fn number(&mut self) -> Result<Value, String> {
        let start = self.rest;
        let mut kind = Type::Integer;
        self.take_while(u8::is_ascii_digit);
        // The dot of `1.LT.X` belongs to the operator.
        if self.operator().is_none() && self.eat(".") {
            kind = Type::Single;
            self.take_while(u8::is_ascii_digit);
        }
        if let [letter @ (b'E' | b'D'), rest @ ..] = self.rest {
            kind = [Type::Single, Type::Double][usize::from(*letter == b'D')];
            self.rest = rest;
            let _signed = self.eat("+") || self.eat("-");
            self.take_while(u8::is_ascii_digit);
        }
        let written = latin1(&start[..start.len() - self.rest.len()]);
        let text = written.replace('D', "E");
        let value = match kind {
            Type::Single => text.parse::<f32>().map(f64::from),
            _ => text.parse::<f64>(),
        };
        match value {
            Ok(value) if value.is_finite() => {
                Ok(Value::new(self.scope.graph.constant(value), kind))
            }
            Ok(_) => Err(format!("`{written}` is too large for its precision")),
            Err(_) => Err(format!("`{written}` is not a number")),
        }
    }
}
