//! The `native` back end: reads a SIF file and evaluates it without a compiler.
//!
//! [`data`] runs the cards of the data part, [`function`] turns element and group types into
//! expression graphs, and [`evaluate`] compiles both into a [`Problem`](crate::Problem).

mod card;
mod cards;
mod data;
mod evaluate;
mod free_format;
mod function;
mod header;
mod limits;
mod name;

pub(crate) use evaluate::SifProblem;
#[allow(unused_imports)] // Not every build names both types.
pub(crate) use header::{Header, Parameter, check_parameters, header};

use crate::error::Result;

/// Reads the text of a SIF file. `file` names it in messages; `parameters` set `$-PARAMETER` cards.
pub(crate) fn load(text: &str, file: &str, parameters: &[(String, String)]) -> Result<SifProblem> {
    let settings = match parameters {
        [] => Vec::new(),
        _ => header::settings(&header(text), file, parameters)?,
    };
    let mut cards = cards::Cards::new(text, file);
    let data = data::read(&mut cards, &settings)?;
    let library = function::Library::read(&mut cards)?;
    SifProblem::new(data, &library, file)
}
