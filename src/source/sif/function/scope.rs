//! Fortran's types, names and intrinsic functions.

use rustc_hash::FxHashMap;

use super::graph::{Graph, Id};
use super::operation::{Binary, Unary};
use crate::source::sif::limits;

/// Mixed arithmetic takes the later of its operands' types.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Logical,
    Integer,
    Single,
    Double,
}

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub id: Id,
    pub kind: Type,
}

impl Value {
    pub fn new(id: Id, kind: Type) -> Self {
        Self { id, kind }
    }

    pub fn number(self) -> Result<Id, String> {
        match self.kind {
            Type::Logical => Err("a logical value stands where a number is needed".into()),
            _ => Ok(self.id),
        }
    }

    pub fn truth(self) -> Result<Id, String> {
        match self.kind {
            Type::Logical => Ok(self.id),
            _ => Err("a number stands where a logical value is needed".into()),
        }
    }
}

/// The graph so far, and the node that each name holds now.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub graph: Graph,
    names: FxHashMap<String, (Type, Option<Id>)>,
    /// For the first six characters of longer names, the least such name.
    short_forms: FxHashMap<String, String>,
    /// The unknown function or array that stopped the parser, if one did.
    pub unknown_call: Option<String>,
}

impl Scope {
    /// A measure of what a copy costs.
    pub fn size(&self) -> usize {
        self.graph.nodes().len() + self.names.len()
    }

    pub fn declare(&mut self, name: &str, kind: Type, id: Option<Id>) {
        let is_new = self.names.insert(name.to_owned(), (kind, id)).is_none();
        if let Some(short) = name.get(..6).filter(|_| is_new && name.len() > 6)
            && (self.short_forms.get(short)).is_none_or(|least| name < least.as_str())
        {
            self.short_forms.insert(short.to_owned(), name.to_owned());
        }
    }

    /// SIFDecode declares and assigns only the first six characters of a name, so an expression
    /// may use those.
    fn entry(&self, name: &str) -> Option<&(Type, Option<Id>)> {
        let longer = || self.names.get(self.short_forms.get(name)?);
        self.names.get(name).or_else(longer)
    }

    pub fn read(&self, name: &str) -> Result<Value, String> {
        match self.entry(name) {
            Some(&(kind, Some(id))) => Ok(Value::new(id, kind)),
            Some(_) => Err(format!("`{name}` is used before it is given a value")),
            None => Err(format!("`{name}` is not defined")),
        }
    }

    /// Assigns always, or only where the logical node has the given truth value.
    pub fn assign(
        &mut self,
        name: &str,
        value: Value,
        condition: Option<(Id, bool)>,
    ) -> Result<(), String> {
        let Some(&(kind, before)) = self.names.get(name) else {
            return Err(format!("`{name}` is not declared under TEMPORARIES"));
        };
        let new = match kind {
            Type::Logical => value.truth()?,
            _ => self.convert(value, kind)?.id,
        };
        let old = before.unwrap_or_else(|| self.graph.constant(f64::NAN));
        let id = match condition {
            None => new,
            Some((condition, true)) => self.graph.select(condition, new, old),
            Some((condition, false)) => self.graph.select(condition, old, new),
        };
        self.declare(name, kind, Some(id));
        Ok(())
    }

    fn convert(&mut self, value: Value, kind: Type) -> Result<Value, String> {
        let id = value.number()?;
        Ok(if value.kind > kind {
            self.narrow(id, kind)
        } else {
            Value::new(id, kind)
        })
    }

    /// Rounds a double result to its type.
    fn narrow(&mut self, id: Id, kind: Type) -> Value {
        let id = match kind {
            Type::Integer => self.graph.unary(Unary::Truncate, id),
            Type::Single => self.graph.unary(Unary::Single, id),
            _ => id,
        };
        Value::new(id, kind)
    }

    pub fn arithmetic(&mut self, operation: Binary, a: Value, b: Value) -> Result<Value, String> {
        limits::OPERATIONS.check(self.size())?;
        let kind = a.kind.max(b.kind);
        let id = self.graph.binary(operation, a.number()?, b.number()?);
        if kind == Type::Integer && !matches!(operation, Binary::Divide | Binary::Power) {
            return Ok(Value::new(id, kind));
        }
        Ok(self.narrow(id, kind))
    }

    /// The intrinsic function of this name.
    pub fn function(&mut self, name: &str) -> Result<Intrinsic, String> {
        Intrinsic::named(name).ok_or_else(|| {
            self.unknown_call = Some(name.to_owned());
            format!("`{name}` is not a known function")
        })
    }

    pub fn call(&mut self, intrinsic: Intrinsic, arguments: &[Value]) -> Result<Value, String> {
        match (intrinsic, arguments) {
            (Intrinsic::Unary(operation), &[a]) => {
                let id = self.graph.unary(operation, a.number()?);
                Ok(match (operation, a.kind) {
                    (Unary::Abs, kind) => Value::new(id, kind),
                    (_, kind) => self.narrow(id, kind.max(Type::Single)),
                })
            }
            (Intrinsic::Convert(kind), &[a]) => self.convert(a, kind),
            (Intrinsic::Whole(operation, sign), &[a]) => {
                let signed = self.graph.scale(sign, a.number()?);
                let whole = self.graph.unary(operation, signed);
                Ok(Value::new(self.graph.scale(sign, whole), Type::Integer))
            }
            (Intrinsic::Binary(operation), &[a, b]) => self.arithmetic(operation, a, b),
            (Intrinsic::Binary(operation @ (Binary::Min | Binary::Max)), [first, rest @ ..]) => {
                let mut rest = rest.iter();
                rest.try_fold(*first, |a, &b| self.arithmetic(operation, a, b))
            }
            (Intrinsic::Excess, &[a, b]) => {
                let difference = self.arithmetic(Binary::Subtract, a, b)?;
                let zero = Value::new(self.graph.constant(0.0), Type::Integer);
                self.arithmetic(Binary::Max, difference, zero)
            }
            _ => Err("a function has the wrong number of arguments".into()),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Intrinsic {
    Unary(Unary),
    Binary(Binary),
    Convert(Type),
    /// The integer sign · rounding(sign · a).
    Whole(Unary, f64),
    /// max(a − b, 0).
    Excess,
}

impl Intrinsic {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "ABS" | "DABS" | "IABS" => Self::Unary(Unary::Abs),
            "SQRT" | "DSQRT" => Self::Unary(Unary::Sqrt),
            "EXP" | "DEXP" => Self::Unary(Unary::Exp),
            "LOG" | "DLOG" | "ALOG" => Self::Unary(Unary::Log),
            "LOG10" | "DLOG10" | "ALOG10" => Self::Unary(Unary::Log10),
            "SIN" | "DSIN" => Self::Unary(Unary::Sin),
            "COS" | "DCOS" => Self::Unary(Unary::Cos),
            "TAN" | "DTAN" => Self::Unary(Unary::Tan),
            "ASIN" | "DASIN" => Self::Unary(Unary::Asin),
            "ACOS" | "DACOS" => Self::Unary(Unary::Acos),
            "ATAN" | "DATAN" => Self::Unary(Unary::Atan),
            "SINH" | "DSINH" => Self::Unary(Unary::Sinh),
            "COSH" | "DCOSH" => Self::Unary(Unary::Cosh),
            "TANH" | "DTANH" => Self::Unary(Unary::Tanh),
            "AINT" | "DINT" => Self::Unary(Unary::Truncate),
            "ANINT" | "DNINT" => Self::Unary(Unary::Round),
            "ATAN2" | "DATAN2" => Self::Binary(Binary::Atan2),
            "SIGN" | "DSIGN" | "ISIGN" => Self::Binary(Binary::Sign),
            "MOD" | "DMOD" | "AMOD" => Self::Binary(Binary::Remainder),
            "MIN" | "DMIN1" | "AMIN1" | "MIN0" => Self::Binary(Binary::Min),
            "MAX" | "DMAX1" | "AMAX1" | "MAX0" => Self::Binary(Binary::Max),
            "DIM" | "DDIM" | "IDIM" => Self::Excess,
            "INT" | "IDINT" | "IFIX" => Self::Convert(Type::Integer),
            "REAL" | "FLOAT" | "SNGL" => Self::Convert(Type::Single),
            "DBLE" | "DFLOAT" => Self::Convert(Type::Double),
            "NINT" | "IDNINT" => Self::Whole(Unary::Round, 1.0),
            "FLOOR" => Self::Whole(Unary::Floor, 1.0),
            "CEILING" => Self::Whole(Unary::Floor, -1.0),
            _ => return None,
        })
    }
}
