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
mod lifted;
mod limits;
mod name;

use evaluate::SifProblem;
#[allow(unused_imports)] // Not every build names both types.
pub(crate) use header::{Header, Parameter, check_parameters, header};

use name::Name;

use crate::error::{Error, Result};
use crate::problem::Problem;

/// Reads the text of a SIF file. `file` names it in messages; `parameters` set `$-PARAMETER` cards.
pub(crate) fn load(
    text: &str,
    file: &str,
    parameters: &[(String, String)],
) -> Result<Box<dyn Problem + Send>> {
    let settings = match parameters {
        [] => Vec::new(),
        _ => header::settings(&header(text), file, parameters)?,
    };
    let (data, library) = parse(text, file, &settings)?;
    let problem = SifProblem::new(data, &library, file)?;
    if !problem.long.favours_lifting {
        match problem.plan_hessian() {
            Ok(()) => return Ok(Box::new(problem)),
            Err(cause) if problem.long.groups.is_empty() => {
                return Err(Error::input(file, None, cause));
            }
            Err(_) => {}
        }
    }
    Ok(Box::new(lifted::Dense {
        problem,
        text: text.to_owned(),
        file: file.to_owned(),
        settings,
    }))
}

fn parse<'a>(
    text: &'a str,
    file: &'a str,
    settings: &[(Name, f64)],
) -> Result<(data::Data, function::Library)> {
    let mut cards = cards::Cards::new(text, file);
    let data = data::read(&mut cards, settings)?;
    Ok((data, function::Library::read(&mut cards)?))
}
