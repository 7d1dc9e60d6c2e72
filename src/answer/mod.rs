//! Answers in files: our JSON, and any solver's .sol file. docs/command-line.md states what is read.

mod json;
mod sol;
mod sol_binary;
mod sol_text;

use std::path::Path;

use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::solve::Answer;
use crate::source::{Model, text};

pub(crate) use sol::names as suffix_names;

/// What is wrong with a file, and the line if one is at fault.
type Fault = (Option<usize>, String);

const ANOTHER_MODEL: &str = "this answers another model";

impl Answer {
    /// Reads an answer to `model`: the output of `arcnlp solve --json`, or any solver's .sol file in
    /// text or binary form. A file that names no status claims [`Optimal`](crate::Status::Optimal).
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or answers another model.
    pub fn read(path: impl AsRef<Path>, model: &mut Model) -> Result<Self> {
        let file = path.as_ref().display().to_string();
        let bytes = text::read_bytes(path.as_ref())?;
        let answer = if sol_binary::is_binary(&bytes) {
            sol_binary::read(&bytes, model).and_then(|sol| sol.into_answer(model))
        } else {
            let text = text::decode(&bytes, &file)?;
            match text.trim_start().chars().next() {
                None => Err((None, "the file is empty".to_owned())),
                Some('{') => json::read(&text, model),
                Some(_) => sol_text::read(&text, model).and_then(|sol| sol.into_answer(model)),
            }
        };
        answer.map_err(|(line, cause)| Error::input(&file, line, cause))
    }
}

/// Any z suits a fixed variable, and where its derivative is infinite a solver has no number for it.
fn fixed_variables(model: &Model) -> Vec<bool> {
    let n = model.variable_count();
    let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
    model.variable_bounds(&mut lower, &mut upper);
    lower
        .iter()
        .zip(upper)
        .map(|(&lower, upper)| lower == upper)
        .collect()
}

/// A piece of a file for a message, cut short if it is very long.
fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}
