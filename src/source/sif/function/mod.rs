//! The ELEMENTS and GROUPS parts of a file, where types get their formulas.

mod definition;
mod derivative;
mod graph;
mod operation;
mod parser;
mod scope;

pub(super) use definition::Function;
pub(super) use graph::{Degree, Graph, Id, Node};
pub(super) use operation::{Binary, Unary};

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::card::{Card, EXPRESSION, FIELD_2};
use super::cards::Cards;
use super::limits;
use super::name::{Name, latin1};
use crate::error::Result;
use scope::{Scope, Type};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Element,
    Group,
}

/// A card, with its expression joined across continuation cards, in capitals and without blanks.
struct Statement {
    card: Card,
    expression: Vec<u8>,
}

#[derive(Default)]
struct Part {
    /// The temporaries, declared and without values.
    scope: Scope,
    globals: Vec<Statement>,
    types: FxHashMap<Name, Vec<Statement>>,
    /// Functions that the file promises to give in Fortran.
    externals: Vec<String>,
}

/// The formulas of all types, not yet parsed.
#[derive(Default)]
pub(super) struct Library {
    file: String,
    elements: Part,
    groups: Part,
    /// Whether the file goes on with text of another kind.
    has_fortran: bool,
    operations: Cell<usize>,
}

impl Library {
    /// Reads the rest of the file after the data part.
    pub fn read(cards: &mut Cards<'_>) -> Result<Self> {
        let mut library = Self {
            file: cards.file.to_owned(),
            ..Self::default()
        };
        cards.functions = true;
        let mut count = 0;
        while let Some(card) = cards.next() {
            match card.ok().and_then(|card| card.heading()).as_deref() {
                Some("ELEMENTS") => library.elements.read(cards, &mut count)?,
                Some("GROUPS") => library.groups.read(cards, &mut count)?,
                _ => library.has_fortran = true,
            }
        }
        Ok(library)
    }
}

#[derive(Clone, Copy)]
enum Place {
    Top,
    Temporaries,
    Globals,
    Individuals,
    Type(Name),
}

impl Part {
    fn read(&mut self, cards: &mut Cards<'_>, count: &mut usize) -> Result<()> {
        let mut place = Place::Top;
        loop {
            let card = cards.require()?;
            let line = card.line;
            *count += 1;
            place = match card.heading().as_deref() {
                None => (limits::FUNCTION_CARDS.check(*count))
                    .and_then(|()| self.accept(card, place))
                    .map_err(|cause| cards.error(line, cause))?,
                Some("TEMPORARIES") => Place::Temporaries,
                Some("GLOBALS") => Place::Globals,
                Some("INDIVIDUALS") => Place::Individuals,
                Some("ENDATA") => return Ok(()),
                Some(heading) => {
                    let cause = format!("`{heading}` is no section of this part");
                    return Err(cards.error(line, cause));
                }
            };
        }
    }

    fn accept(&mut self, card: Card, place: Place) -> Result<Place, String> {
        let name = card.name(FIELD_2);
        match (place, &card.code()) {
            // Some files repeat the declarations of their types here.
            (Place::Top, _) | (Place::Temporaries, b"M ") => {}
            (Place::Temporaries, b"F ") => self.externals.push(identifier(name)),
            (Place::Temporaries, b"R ") => {
                self.scope.declare(&identifier(name), Type::Double, None)
            }
            (Place::Temporaries, b"I ") => {
                self.scope.declare(&identifier(name), Type::Integer, None)
            }
            (Place::Temporaries, b"L ") => {
                self.scope.declare(&identifier(name), Type::Logical, None)
            }
            (Place::Globals, [b'A' | b'I' | b'E', b' ' | b'+']) => append(&mut self.globals, card)?,
            (Place::Individuals | Place::Type(_), b"T ") => {
                if self.types.insert(name, Vec::new()).is_some() {
                    return Err(format!("type `{name}` is defined twice"));
                }
                return Ok(Place::Type(name));
            }
            (Place::Type(kind), b"R " | [b'A' | b'I' | b'E' | b'F' | b'G' | b'H', b' ' | b'+']) => {
                append(self.types.entry(kind).or_default(), card)?;
            }
            (_, code) => {
                let code = latin1(code);
                return Err(format!(
                    "the code `{code}` in columns 2-3 means nothing here"
                ));
            }
        }
        Ok(place)
    }
}

fn append(statements: &mut Vec<Statement>, card: Card) -> Result<(), String> {
    let text = card.columns[EXPRESSION]
        .iter()
        .filter(|&&byte| byte != b' ');
    let expression: Vec<u8> = text.map(u8::to_ascii_uppercase).collect();
    match (card.code(), statements.last_mut()) {
        ([_, b' '], _) => statements.push(Statement { card, expression }),
        (_, Some(last)) if last.card.code() != *b"R " => last.expression.extend(expression),
        _ => return Err("this `+` card has no expression to continue".into()),
    }
    Ok(())
}

/// A name as Fortran sees it.
fn identifier(name: Name) -> String {
    name.to_string().replace(' ', "").to_ascii_uppercase()
}
