//! AMPL's .nl files, text and binary, which Pyomo and JuMP write too. docs/modelling-tools.md
//! states what is read.
//!
//! `reader` turns a file into one expression `graph`, `tape` flattens what the problem uses of
//! it, and `gradients` and `hessian` plan the derivatives once, so that evaluating allocates nothing.

mod expression;
mod function;
mod gradients;
mod graph;
mod header;
mod hessian;
mod limits;
mod problem;
mod reader;
mod scanner;
mod tape;

use std::path::Path;

use problem::NlProblem;
use scanner::Scanner;

use super::text;
use crate::error::{Error, Result};

/// What a file tells a solver besides the problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Handover {
    /// The numbers of the first line, which a .sol file repeats.
    pub options: Vec<i64>,
    /// The tolerance that may follow them.
    pub bound_tolerance: Option<f64>,
    /// The objective in use, counted from 0.
    pub objective: Option<usize>,
    pub objective_count: usize,
    /// Starting y and z with the signs of a `Solution`, if any of them is not 0.
    pub multipliers: Option<(Vec<f64>, Vec<f64>)>,
}

pub(super) fn load(path: &Path, parameters: &[(String, String)]) -> Result<(NlProblem, Handover)> {
    let file = path.display().to_string();
    let objective = chosen_objective(parameters)?;
    let mut bytes = text::read_bytes(path)?;
    // The zero byte would be that of UTF-16.
    if !matches!(bytes[..], [b'b', 1..=255, ..]) {
        bytes = text::decode(&bytes, &file)?.into_bytes();
    }
    let mut scanner = Scanner::new(&bytes);
    let (content, handover) =
        reader::read(&mut scanner, objective).map_err(|cause| scanner.error(&file, cause))?;
    drop(bytes);
    let mut problem = NlProblem::new(content).map_err(|cause| Error::input(&file, None, cause))?;
    let (n, m) = problem.sizes();
    problem.variable_names = names(path, "col", &[n]);
    problem.constraint_names = names(path, "row", &[m, m + handover.objective_count]);
    Ok((problem, handover))
}

/// AMPL's `objno` counts from 1, and 0 asks for no objective.
fn chosen_objective(parameters: &[(String, String)]) -> Result<Option<usize>> {
    let mut chosen = None;
    for (name, value) in parameters {
        if name != "objno" {
            let message = format!("an .nl file has no parameter {name}, only objno");
            return Err(Error::InvalidOption(message));
        }
        chosen = Some(value.parse().map_err(|_| {
            Error::InvalidOption(format!("objno must be a whole number from 0, not {value}"))
        })?);
    }
    Ok(chosen)
}

/// The lines of the file of names beside `path`. Names serve messages only, so a file that is
/// unreadable, or has the length of another model, is passed over.
fn names(path: &Path, ending: &str, counts: &[usize]) -> Vec<String> {
    let mut stub = path.to_owned();
    if (path.extension()).is_some_and(|last| last.eq_ignore_ascii_case("gz")) {
        stub.set_extension("");
    }
    let text = [ending.to_owned(), ending.to_uppercase()]
        .into_iter()
        .map(|ending| stub.with_extension(ending))
        .find(|file| file.is_file())
        .and_then(|file| text::read(&file).ok())
        .unwrap_or_default();
    let lines = text.trim_end().lines();
    match counts.contains(&lines.clone().count()) {
        true => lines.map(|line| line.trim().to_owned()).collect(),
        false => Vec::new(),
    }
}
