//! Integer and real parameters, and the cards that compute them.

use super::field::{Field, find_integer};
use crate::source::sif::card::{Card, FIELD_2, FIELD_3, FIELD_4, FIELD_5};
use crate::source::sif::limits;
use crate::source::sif::name::{Name, Names};

#[derive(Default)]
pub(super) struct Parameters {
    pub integer_names: Names,
    pub integers: Vec<i32>,
    real_names: Names,
    reals: Vec<f64>,
}

pub(super) enum Operand {
    Number(f64),
    Integer(usize),
    Real(Field),
}

pub(super) enum Formula {
    Copy(Operand),
    /// The operator is one of `+ - * /`.
    Arithmetic(Operand, u8, Operand),
    Function(Name, fn(f64) -> f64, Operand),
}

pub(super) enum Assignment {
    Integer(usize, Formula),
    Real(Field, Formula),
}

impl Parameters {
    /// Whether a card with this code sets a parameter.
    pub fn is_assignment([kind, operation]: [u8; 2]) -> bool {
        match kind {
            b'I' => b"EASMDR=+-*/".contains(&operation),
            b'R' | b'A' => b"EASMDIF=+-*/(".contains(&operation),
            _ => false,
        }
    }

    /// Parses a card once. `setting` is the user's value for it.
    pub fn compile(&mut self, card: &Card, setting: Option<f64>) -> Result<Assignment, String> {
        let [kind, operation] = card.code();
        let integer = |field| find_integer(&self.integer_names, card.name(field));
        let field = |columns| match kind {
            b'A' => Field::indexed(card.name(columns), &self.integer_names),
            _ => Ok(Field::plain(card.name(columns))),
        };
        let named = |columns| match kind {
            b'I' => integer(columns).map(Operand::Integer),
            _ => field(columns).map(Operand::Real),
        };
        let number = || match kind {
            b'I' => card.integer(FIELD_4).map(f64::from).map(Operand::Number),
            _ => card.real(FIELD_4).map(Operand::Number),
        };
        let call = |argument| {
            let name = card.name(FIELD_3);
            function(name).map(|function| Formula::Function(name, function, argument))
        };
        let formula = match operation {
            b'E' => Formula::Copy(setting.map_or_else(number, |v| Ok(Operand::Number(v)))?),
            b'=' => Formula::Copy(named(FIELD_3)?),
            b'R' => Formula::Copy(Operand::Real(field(FIELD_3)?)),
            b'I' => Formula::Copy(Operand::Integer(integer(FIELD_3)?)),
            b'A' => Formula::Arithmetic(number()?, b'+', named(FIELD_3)?),
            b'S' => Formula::Arithmetic(number()?, b'-', named(FIELD_3)?),
            b'M' => Formula::Arithmetic(number()?, b'*', named(FIELD_3)?),
            b'D' => Formula::Arithmetic(number()?, b'/', named(FIELD_3)?),
            b'F' => call(number()?)?,
            b'(' => call(named(FIELD_5)?)?,
            operator => Formula::Arithmetic(named(FIELD_3)?, operator, named(FIELD_5)?),
        };
        if kind == b'I' {
            let target = self.declare_integer(card.name(FIELD_2))?;
            return Ok(Assignment::Integer(target, formula));
        }
        Ok(Assignment::Real(field(FIELD_2)?, formula))
    }

    pub fn declare_integer(&mut self, name: Name) -> Result<usize, String> {
        let (index, _) = self.integer_names.insert(name);
        limits::PARAMETERS.check(self.integer_names.len())?;
        self.integers.resize(self.integer_names.len(), 0);
        Ok(index)
    }

    #[inline]
    pub fn assign(&mut self, assignment: &Assignment) -> Result<(), String> {
        match assignment {
            Assignment::Integer(target, formula) => {
                // Doubles hold 32-bit arithmetic exactly, and the cast truncates toward zero.
                let value = self.evaluate(formula)?;
                if value.is_nan() || value.abs() >= 2_147_483_648.0 {
                    let name = self.integer_names.list()[*target];
                    return Err(format!(
                        "integer parameter `{name}` overflows, or is divided by zero"
                    ));
                }
                self.integers[*target] = value as i32;
            }
            Assignment::Real(target, formula) => {
                let mut value = self.evaluate(formula)?;
                if let Formula::Copy(Operand::Integer(_)) = formula {
                    // SIFDecode converts through single precision.
                    value = f64::from(value as f32);
                }
                let name = target.name(&self.integers)?;
                match self.real_names.insert_near(name, &target.hint) {
                    (index, false) => self.reals[index] = value,
                    (index, true) => {
                        limits::PARAMETERS.check(index + 1)?;
                        self.reals.push(value);
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn value(&self, operand: &Operand) -> Result<f64, String> {
        Ok(match operand {
            Operand::Number(value) => *value,
            Operand::Integer(index) => f64::from(self.integers[*index]),
            Operand::Real(field) => {
                self.reals[field.find(&self.real_names, &self.integers, "real parameter")?]
            }
        })
    }

    #[inline]
    fn evaluate(&self, formula: &Formula) -> Result<f64, String> {
        match formula {
            Formula::Copy(operand) => self.value(operand),
            Formula::Arithmetic(left, operator, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                Ok(match operator {
                    b'+' => left + right,
                    b'-' => left - right,
                    b'*' => left * right,
                    _ => left / right,
                })
            }
            Formula::Function(name, function, operand) => {
                let argument = self.value(operand)?;
                let value = function(argument);
                if value.is_nan() || (argument == 0.0 && value.is_infinite()) {
                    return Err(format!("{name} is not defined at {argument}"));
                }
                Ok(value)
            }
        }
    }
}

fn function(name: Name) -> Result<fn(f64) -> f64, String> {
    Ok(match name.bytes() {
        b"ABS" => f64::abs,
        b"SQRT" => f64::sqrt,
        b"EXP" => f64::exp,
        b"LOG" => f64::ln,
        b"LOG10" => f64::log10,
        b"SIN" => f64::sin,
        b"COS" => f64::cos,
        b"TAN" => f64::tan,
        b"ARCSIN" => f64::asin,
        b"ARCCOS" => f64::acos,
        b"ARCTAN" => f64::atan,
        b"HYPSIN" => f64::sinh,
        b"HYPCOS" => f64::cosh,
        b"HYPTAN" => f64::tanh,
        _ => {
            return Err(format!(
                "`{name}` is no function of a parameter; those are ABS, SQRT, EXP, LOG, LOG10, \
                 SIN, COS, TAN, ARCSIN, ARCCOS, ARCTAN, HYPSIN, HYPCOS and HYPTAN"
            ));
        }
    })
}
