//! AMPL's .nl files, text and binary, which Pyomo and JuMP write too. docs/modelling-tools.md
//! states what is read.
//!
//! `reader` turns a file into one expression `graph`, `recorder` makes a `tape` of what the problem
//! uses, and `gradients` and `hessian` plan the derivatives once, so that evaluating allocates nothing.
//! `rewrite` makes a smoother or sparser problem of a tape, which `formulas` offers to a solve.

mod batch;
mod complementarity;
mod expression;
mod formulas;
mod function;
mod gradients;
mod graph;
mod header;
mod hessian;
mod imported;
mod limits;
mod problem;
mod reader;
mod recorder;
mod rewrite;
mod rounding;
mod scanner;
mod suffixes;
mod tape;

use std::path::Path;

pub(crate) use complementarity::Products;
use formulas::Formulas;
use header::BINARY_FORMS;
use problem::NlProblem;
use reader::Choices;
use scanner::Scanner;
use suffixes::Marks;

use super::{LoadOptions, text};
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
    /// How many integer variables were relaxed.
    #[allow(dead_code)]
    pub integers: usize,
    /// Whether the writer of the file reads suffixes in a .sol file.
    pub wants_suffixes: bool,
    /// The rows that follow the file's own, and stand for its complementarity constraints.
    pub products: Products,
    pub marks: Marks,
}

pub(super) fn load(path: &Path, options: &LoadOptions) -> Result<(Formulas, Handover)> {
    let file = path.display().to_string();
    let choices = choices(options)?;
    let mut bytes = text::read_bytes(path)?;
    // The zero byte would be that of UTF-16.
    if !matches!(bytes[..], [form, 1..=255, ..] if BINARY_FORMS.contains(&form.to_ascii_lowercase()))
    {
        bytes = text::decode(&bytes, &file)?.into_bytes();
    }
    let mut scanner = Scanner::new(&bytes);
    let (content, handover) =
        reader::read(&mut scanner, choices).map_err(|cause| scanner.error(&file, cause))?;
    drop(bytes);
    let mut problem = NlProblem::new(content);
    let (n, rows) = problem.sizes();
    let m = rows - handover.products.len();
    problem.variable_names = names(path, "col", &[n]);
    problem.constraint_names = names(path, "row", &[m, m + handover.objective_count]);
    handover
        .products
        .add_names(m, &mut problem.constraint_names);
    Ok((Formulas::new(problem, &file)?, handover))
}

fn choices(options: &LoadOptions) -> Result<Choices<'_>> {
    let mut choices = Choices {
        objective: None,
        libraries: None,
        relaxes_integers: options.relaxes_integers,
    };
    for (name, value) in &options.parameters {
        let bad =
            |expected| Error::InvalidOption(format!("{name} must be {expected}, not {value}"));
        match name.as_str() {
            "objno" => {
                choices.objective = Some(value.parse().map_err(|_| bad("a whole number from 0"))?)
            }
            "functions" => choices.libraries = Some(value),
            "relax" => {
                choices.relaxes_integers = value.parse().map_err(|_| bad("true or false"))?
            }
            _ => {
                return Err(Error::InvalidOption(format!(
                    "an .nl file has no parameter {name}, only objno, functions and relax"
                )));
            }
        }
    }
    Ok(choices)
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
    if counts.contains(&lines.clone().count()) {
        lines.map(|line| line.trim().to_owned()).collect()
    } else {
        Vec::new()
    }
}
