//! Reads an expression in prefix notation. The stacks are on the heap, so depth is no danger.

use super::function::{Binary, Jump, Unary};
use super::graph::{Graph, Id};
use super::imported::{Argument, Call, Function};
use super::limits;
use super::scanner::{Scanner, unexpected};

#[derive(Clone, Copy)]
enum Operator {
    Unary(Unary),
    Binary(Binary),
    Round(Jump),
    Compare(Jump),
    /// With the operands exchanged.
    CompareReversed(Jump),
    Sum,
    Difference,
    /// max(u − v, 0).
    Excess,
    Negation,
    Least,
    Greatest,
    All,
    Any,
    Not,
    Choice,
    SignedPower,
    Call(&'static Function),
}

/// The operator of a code, and its number of operands unless the file gives that.
fn operator(code: i64) -> Result<(Operator, Option<usize>), String> {
    let unary = |function| (Operator::Unary(function), Some(1));
    let binary = |function| (Operator::Binary(function), Some(2));
    Ok(match code {
        0 => (Operator::Sum, Some(2)),
        1 => (Operator::Difference, Some(2)),
        2 => binary(Binary::Product),
        3 => binary(Binary::Quotient),
        5 | 76 | 78 => binary(Binary::Power),
        6 => (Operator::Excess, Some(2)),
        11 => (Operator::Least, None),
        12 => (Operator::Greatest, None),
        13 => (Operator::Round(Jump::Floor), Some(1)),
        14 => (Operator::Round(Jump::Ceiling), Some(1)),
        15 => unary(Unary::Abs),
        16 => (Operator::Negation, Some(1)),
        20 => (Operator::Any, Some(2)),
        21 => (Operator::All, Some(2)),
        22 => (Operator::Compare(Jump::Less), Some(2)),
        23 => (Operator::Compare(Jump::AtMost), Some(2)),
        24 | 73 => (Operator::Compare(Jump::Equal), Some(2)),
        28 => (Operator::CompareReversed(Jump::AtMost), Some(2)),
        29 => (Operator::CompareReversed(Jump::Less), Some(2)),
        30 => (Operator::Compare(Jump::Unequal), Some(2)),
        34 => (Operator::Not, Some(1)),
        35 | 72 => (Operator::Choice, Some(3)),
        37 => unary(Unary::Tanh),
        38 => unary(Unary::Tan),
        39 => unary(Unary::Sqrt),
        40 => unary(Unary::Sinh),
        41 => unary(Unary::Sin),
        42 => unary(Unary::Log10),
        43 => unary(Unary::Log),
        44 => unary(Unary::Exp),
        45 => unary(Unary::Cosh),
        46 => unary(Unary::Cos),
        47 => unary(Unary::Atanh),
        48 => binary(Binary::Atan2),
        49 => unary(Unary::Atan),
        50 => unary(Unary::Asinh),
        51 => unary(Unary::Asin),
        52 => unary(Unary::Acosh),
        53 => unary(Unary::Acos),
        54 => (Operator::Sum, None),
        70 => (Operator::All, None),
        71 => (Operator::Any, None),
        77 => unary(Unary::Square),
        79 => unary(Unary::Logistic),
        80 => (Operator::SignedPower, Some(2)),
        _ => return Err(refusal(code)),
    })
}

fn refusal(code: i64) -> String {
    let name = match code {
        4 => "mod",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 | 62 | 63 | 66..=69 => "a count of conditions",
        60 | 61 => "numberof",
        64 => "a piecewise-linear term",
        65 => "a choice of strings",
        74 | 75 => "alldiff",
        _ => return format!("o{code} is no known operator"),
    };
    format!("operator o{code} ({name}) is not smooth, and not supported")
}

/// An operator whose operands are still being read.
struct Open {
    operator: Operator,
    /// Its operands' place on the stack.
    start: usize,
    count: usize,
}

pub(super) struct Expressions {
    pub graph: Graph,
    /// The node of each variable, then of each defined variable that has been read.
    pub variables: Vec<Option<Id>>,
    /// The imported functions that have been declared.
    pub functions: Vec<Option<&'static Function>>,
    open: Vec<Open>,
    operands: Vec<Id>,
    /// The string arguments among `operands`, with their places there.
    strings: Vec<(usize, Vec<u8>)>,
    /// Of the arguments of all calls, for each of which the Hessian has a block.
    call_pairs: usize,
}

impl Expressions {
    pub fn new(variables: usize, defined_variables: usize, functions: usize) -> Self {
        let node = |index| (index < variables).then_some(index as Id);
        Self {
            graph: Graph::new(variables),
            variables: (0..variables + defined_variables).map(node).collect(),
            open: Vec::new(),
            operands: Vec::new(),
            functions: vec![None; functions],
            strings: Vec::new(),
            call_pairs: 0,
        }
    }

    pub fn variable(&self, scanner: &mut Scanner<'_>) -> Result<Id, String> {
        let index = scanner.index(self.variables.len(), "variable")?;
        self.variables[index]
            .ok_or_else(|| format!("defined variable {index} is used before its definition"))
    }

    pub fn check_size(&self) -> Result<(), String> {
        limits::OPERATIONS.check(self.graph.nodes.len() + self.operands.len())
    }

    pub fn read(&mut self, scanner: &mut Scanner<'_>) -> Result<Id, String> {
        loop {
            self.read_item(scanner)?;
            scanner.end_line()?;
            while let Some(open) =
                (self.open).pop_if(|open| self.operands.len() == open.start + open.count)
            {
                let node = self.close(&open)?;
                self.operands.truncate(open.start);
                self.operands.push(node);
            }
            self.check_size()?;
            if let Some(root) = self.operands.pop_if(|_| self.open.is_empty()) {
                return Ok(root);
            }
        }
    }

    fn read_item(&mut self, scanner: &mut Scanner<'_>) -> Result<(), String> {
        let leaf = match scanner.letter()? {
            b'o' => return self.open_operator(scanner),
            b'v' => self.variable(scanner)?,
            b'n' => self.graph.constant(scanner.real()?),
            b's' => self.graph.constant(scanner.short_integer()? as f64),
            b'l' => self.graph.constant(scanner.medium_integer()? as f64),
            b'f' => return self.open_call(scanner),
            b'h' => {
                if !matches!(
                    self.open.last(),
                    Some(Open {
                        operator: Operator::Call(_),
                        ..
                    })
                ) {
                    return Err("a string stands outside the call of a function".to_owned());
                }
                self.strings
                    .push((self.operands.len(), scanner.string()?.to_vec()));
                self.graph.zero
            }
            other => return Err(unexpected("an operator, variable or number", &[other])),
        };
        self.operands.push(leaf);
        Ok(())
    }

    fn open_operator(&mut self, scanner: &mut Scanner<'_>) -> Result<(), String> {
        let (operator, count) = operator(scanner.operator()?)?;
        let count = match count {
            Some(count) => count,
            None => scanner.end_line().and_then(|()| scanner.count())?,
        };
        if count == 0 && !matches!(operator, Operator::Sum) {
            return Err("the operator needs at least one operand".to_owned());
        }
        self.push_open(operator, count)
    }

    fn open_call(&mut self, scanner: &mut Scanner<'_>) -> Result<(), String> {
        let index = scanner.index(self.functions.len(), "imported function")?;
        let function = self.functions[index]
            .ok_or_else(|| format!("imported function {index} is used before its declaration"))?;
        let count = scanner.count()?;
        limits::ARGUMENTS.check(count)?;
        self.call_pairs += count * (count + 1) / 2;
        limits::CALL_PAIRS.check(self.call_pairs)?;
        self.push_open(Operator::Call(function), count)
    }

    fn close(&mut self, open: &Open) -> Result<Id, String> {
        let Operator::Call(function) = open.operator else {
            return apply(
                &mut self.graph,
                open.operator,
                &mut self.operands[open.start..],
            );
        };
        let own = self.strings.partition_point(|string| string.0 < open.start);
        let mut strings = self.strings.drain(own..).peekable();
        let (mut arguments, mut varying) = (Vec::new(), Vec::new());
        for (place, &operand) in self.operands.iter().enumerate().skip(open.start) {
            let string = strings.next_if(|string| string.0 == place);
            arguments.push(match (string, self.graph.known(operand)) {
                (Some((_, text)), _) => Argument::Text(text),
                (None, Some(value)) => Argument::Constant(value),
                (None, None) => {
                    varying.push(operand);
                    Argument::Varying
                }
            });
        }
        Ok(self.graph.call(Call::new(function, arguments)?, varying))
    }

    fn push_open(&mut self, operator: Operator, count: usize) -> Result<(), String> {
        self.open.push(Open {
            operator,
            start: self.operands.len(),
            count,
        });
        limits::DEPTH.check(self.open.len())
    }
}

fn apply(graph: &mut Graph, operator: Operator, operands: &mut [Id]) -> Result<Id, String> {
    let zero = graph.zero;
    Ok(match operator {
        Operator::Unary(function) => graph.unary(function, operands[0], 0.0),
        Operator::Binary(function) => graph.binary(function, operands[0], operands[1]),
        Operator::Round(function) => graph.jump(function, operands[0], zero),
        Operator::Compare(function) => graph.jump(function, operands[0], operands[1]),
        Operator::CompareReversed(function) => graph.jump(function, operands[1], operands[0]),
        Operator::Sum => (operands.iter()).fold(zero, |sum, &term| graph.sum(sum, 1.0, term)),
        Operator::Difference => graph.sum(operands[0], -1.0, operands[1]),
        Operator::Negation => graph.scaled(-1.0, operands[0]),
        Operator::Not => graph.jump(Jump::Equal, operands[0], zero),
        Operator::Choice => graph.choice(operands[0], operands[1], operands[2]),
        Operator::Call(_) => unreachable!("a call is closed apart"),
        Operator::SignedPower => match graph.known(operands[1]) {
            Some(exponent) => graph.unary(Unary::SignedPower, operands[0], exponent),
            None => return Err("the exponent of signpow must be constant".to_owned()),
        },
        Operator::Excess => {
            let difference = graph.sum(operands[0], -1.0, operands[1]);
            join(graph, Operator::Greatest, difference, zero)
        }
        Operator::Least | Operator::Greatest | Operator::All | Operator::Any => {
            // In rounds of pairs, since the gradients of a chain would take quadratic space.
            let mut count = operands.len();
            while count > 1 {
                for pair in 0..count / 2 {
                    let (u, v) = (operands[2 * pair], operands[2 * pair + 1]);
                    operands[pair] = join(graph, operator, u, v);
                    limits::OPERATIONS.check(graph.nodes.len())?;
                }
                operands[count / 2] = operands[if count % 2 == 1 { count - 1 } else { 0 }];
                count = count.div_ceil(2);
            }
            operands[0]
        }
    })
}

/// Each is a choice, so `u and v` is false where u is, even if v is undefined there.
fn join(graph: &mut Graph, operator: Operator, u: Id, v: Id) -> Id {
    let takes_first = match operator {
        Operator::Least => graph.jump(Jump::AtMost, u, v),
        Operator::Greatest => graph.jump(Jump::AtMost, v, u),
        Operator::All => graph.jump(Jump::Equal, u, graph.zero),
        _ => u,
    };
    graph.choice(takes_first, u, v)
}
