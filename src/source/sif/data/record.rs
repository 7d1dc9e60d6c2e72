//! A data card, parsed once so that a loop can run it many times.

use super::field::Field;
use super::parameters::{Operand, Parameters};
use crate::source::sif::card::{Card, FIELD_2, FIELD_3, FIELD_4, FIELD_5, FIELD_6};
use crate::source::sif::name::{Name, Names, latin1};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Groups,
    Variables,
    Constants,
    Ranges,
    Bounds,
    Start,
    Quadratic,
    ElementType,
    ElementUses,
    GroupType,
    GroupUses,
    ObjectiveBound,
}

impl Section {
    pub fn named(heading: &str) -> Option<Self> {
        Some(match heading {
            "GROUPS" | "ROWS" | "CONSTRAINTS" => Self::Groups,
            "VARIABLES" | "COLUMNS" => Self::Variables,
            "CONSTANTS" | "RHS" | "RHS'" => Self::Constants,
            "RANGES" => Self::Ranges,
            "BOUNDS" => Self::Bounds,
            "START POINT" => Self::Start,
            "QUADRATIC" | "HESSIAN" | "QUADS" | "QUADOBJ" | "QSECTION" | "QMATRIX" => {
                Self::Quadratic
            }
            "ELEMENT TYPE" => Self::ElementType,
            "ELEMENT USES" => Self::ElementUses,
            "GROUP TYPE" => Self::GroupType,
            "GROUP USES" => Self::GroupUses,
            "OBJECT BOUND" => Self::ObjectiveBound,
            _ => return None,
        })
    }
}

/// A quoted word in place of a name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    None,
    Default,
    Scale,
    /// Marks integer variables, which CUTEst treats as continuous.
    Integer,
}

impl Keyword {
    fn of(name: Name) -> Self {
        match name.bytes().trim_ascii() {
            b"'DEFAULT'" => Self::Default,
            b"'SCALE'" => Self::Scale,
            b"'INTEGER'" | b"'ZERO-ONE'" => Self::Integer,
            _ => Self::None,
        }
    }
}

/// A parsed data card: a subject, and up to two names with a number each.
pub(super) struct Record {
    pub line: usize,
    pub section: Section,
    pub code: [u8; 2],
    /// The letter of the code that says what to do, without a leading X, Z or D.
    pub letter: u8,
    /// Whether names may have indices: the code starts with X or Z.
    pub indexed: bool,
    pub keyword: Keyword,
    pub subject: Field,
    pub names: [Field; 2],
    pub numbers: [Operand; 2],
}

impl Record {
    /// Returns `None` for a card that has no effect on the problem.
    pub fn compile(
        card: &Card,
        section: Section,
        integers: &Names,
    ) -> Result<Option<Self>, String> {
        use Section::*;
        if matches!(section, Name | ObjectiveBound) || card.name(FIELD_3).bytes() == b"'MARKER'" {
            return Ok(None);
        }
        let code = card.code();
        let indexed = matches!(code[0], b'X' | b'Z');
        let letter = match code {
            [b'X' | b'Z' | b'D' | b' ', letter] | [letter, _] => letter,
        };
        let uses = matches!(section, ElementUses | GroupUses);
        let field = |columns, may_have_indices: bool| {
            if indexed && may_have_indices {
                Field::indexed(card.name(columns), integers)
            } else {
                Ok(Field::plain(card.name(columns)))
            }
        };
        let number = |columns: std::ops::Range<usize>| {
            let weight = uses && letter == b'E' && card.is_blank(columns.clone());
            let value = if weight { 1.0 } else { card.real(columns)? };
            Ok::<_, String>(Operand::Number(value))
        };
        let in_set = matches!(section, Constants | Ranges | Bounds | Start);
        let mut record = Self {
            line: card.line,
            section,
            code,
            letter,
            indexed,
            keyword: Keyword::of(card.name(if uses { FIELD_2 } else { FIELD_3 })),
            subject: field(FIELD_2, !in_set)?,
            names: [field(FIELD_3, !uses || letter == b'E')?, Field::default()],
            numbers: [Operand::Number(0.0), Operand::Number(0.0)],
        };
        let no_number = record.names[0].is_blank()
            || record.keyword == Keyword::Integer
            || uses && (letter == b'T' || record.keyword == Keyword::Default)
            || section == Bounds && matches!(&code, b"FR" | b"MI" | b"PL" | b"XR" | b"XM" | b"XP");
        if no_number {
            return Ok(Some(record));
        }
        if matches!(section, ElementType | GroupType) || uses && letter == b'V' {
            record.names[1] = field(FIELD_5, true)?;
        } else if code[0] == b'Z' {
            record.numbers[0] = Operand::Real(field(FIELD_5, true)?);
        } else {
            record.numbers[0] = number(FIELD_4)?;
            if section != Bounds && record.keyword == Keyword::None && !card.is_blank(FIELD_5) {
                record.names[1] = field(FIELD_5, !uses || letter == b'E')?;
                record.numbers[1] = number(FIELD_6)?;
            }
        }
        Ok(Some(record))
    }

    /// The number in place 0 or 1.
    #[inline]
    pub fn number(&self, place: usize, parameters: &Parameters) -> Result<f64, String> {
        let value = parameters.value(&self.numbers[place])?;
        if value.is_nan() || value.is_infinite() && self.section != Section::Bounds {
            return Err(format!("the parameter on this card is {value}"));
        }
        Ok(value)
    }

    /// Visits each name that is given, with its number.
    #[inline]
    pub fn each_pair(
        &self,
        parameters: &Parameters,
        mut visit: impl FnMut(&Field, f64) -> Result<(), String>,
    ) -> Result<(), String> {
        for (place, name) in self.names.iter().enumerate() {
            if !name.is_blank() {
                visit(name, self.number(place, parameters)?)?;
            }
        }
        Ok(())
    }

    pub fn bad_code(&self) -> String {
        let code = latin1(&self.code);
        format!("the code `{code}` in columns 2-3 means nothing in this section")
    }
}
