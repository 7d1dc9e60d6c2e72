//! The data part of a file: parameters, loops, variables, groups and the uses of elements.

mod builder;
mod field;
mod linear;
mod nonlinear;
mod parameters;
mod record;
mod script;
mod sets;

use super::cards::Cards;
use super::name::{Name, Names};
use crate::error::{Error, Result};
use record::Section;
use script::Script;

/// Everything that the data part says. Group g has the value
/// φ(Σ linear terms + Σ weighted elements − constant) / scale.
#[derive(Default)]
pub(super) struct Data {
    pub variable_names: Vec<Name>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub start: Vec<f64>,
    pub group_names: Vec<Name>,
    pub groups: Vec<Group>,
    /// (group, variable, coefficient).
    pub linear: Vec<Entry>,
    /// (group, element, weight).
    pub uses: Vec<Entry>,
    /// (variable, variable, second derivative of the objective).
    pub quadratic: Vec<Entry>,
    pub elements: Vec<Instance>,
    pub element_types: Vec<FunctionType>,
    pub group_types: Vec<FunctionType>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

impl Entry {
    pub fn new(row: usize, column: usize, value: f64) -> Self {
        let (row, column) = (row as u32, column as u32);
        Self { row, column, value }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Objective,
    Equal,
    AtMost,
    AtLeast,
}

pub(super) struct Group {
    pub relation: Relation,
    pub scale: f64,
    pub constant: f64,
    pub range: f64,
    /// φ; the identity if there is none.
    pub function: Option<Instance>,
    /// Whether a card of GROUP USES names it.
    mentioned: bool,
    /// Whether it is a combination of other groups.
    derived: bool,
}

impl Group {
    pub fn equality(constant: f64) -> Self {
        Self {
            relation: Relation::Equal,
            scale: 1.0,
            constant,
            range: f64::INFINITY,
            function: None,
            mentioned: false,
            derived: false,
        }
    }
}

/// One element or group among those of its type.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub kind: u32,
    pub index: u32,
}

/// An element or group type, with the arguments of its instances.
#[derive(Default)]
pub(super) struct FunctionType {
    pub name: Name,
    pub line: usize,
    pub variables: Names,
    pub internals: Names,
    pub parameters: Names,
    pub count: usize,
    /// For each element in turn, the problem variable behind each of `variables`.
    pub arguments: Vec<u32>,
    /// For each instance in turn, the value of each of `parameters`.
    pub values: Vec<f64>,
}

/// Runs the cards up to the first `ENDATA`.
pub(super) fn read(cards: &mut Cards<'_>, settings: &[(Name, f64)]) -> Result<Data> {
    let first = cards.next().transpose()?;
    if first.as_ref().and_then(|card| card.heading()).as_deref() != Some("NAME") {
        let cause = "no NAME card comes first: this is not a SIF file, or a truncated one";
        return Err(Error::input(cards.file, first.map(|card| card.line), cause));
    }
    let mut script = Script::new(settings);
    let mut section = Section::Name;
    loop {
        let card = cards.require()?;
        let Some(heading) = card.heading() else {
            let outcome = script.accept(&card, section);
            outcome.map_err(|(line, cause)| cards.error(line, cause))?;
            continue;
        };
        if let Some(line) = script.open_loop() {
            let cause = format!("the loop is still open at {heading}: end it with OD or ND");
            return Err(cards.error(line, cause));
        }
        if heading == "ENDATA" {
            let data = script.finish();
            return data.map_err(|cause| Error::input(cards.file, None, cause));
        }
        section = Section::named(&heading).ok_or_else(|| {
            let cause = format!("`{heading}` is no section; a data card starts with a blank");
            cards.error(card.line, cause)
        })?;
    }
}
