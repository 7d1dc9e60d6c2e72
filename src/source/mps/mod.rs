//! MPS and QPS files, in fixed and in free format. docs/linear-programs.md states the dialect.

mod blend;
mod bounds;
mod card;
mod choices;
mod model;
mod quadratic;
mod reader;

use card::Layout;
use choices::Choices;
use model::QuadraticProgram;

use crate::error::{Error, Result};

/// Why a reading stopped.
struct Fault {
    line: Option<usize>,
    cause: Cause,
}

enum Cause {
    /// The other layout may make sense of the card.
    Syntax(String),
    /// The card was understood, and asks for what we do not do.
    Refusal(String),
}

impl From<String> for Cause {
    fn from(text: String) -> Self {
        Self::Syntax(text)
    }
}

impl From<&str> for Cause {
    fn from(text: &str) -> Self {
        Self::Syntax(text.to_owned())
    }
}

/// Reads the text as fixed format if every card fits it, else as free format. If neither works,
/// the reading that got further tells what is wrong.
pub(crate) fn load(
    text: &str,
    file: &str,
    parameters: &[(String, String)],
) -> Result<QuadraticProgram> {
    let choices = Choices::new(parameters)?;
    let fault = match reader::read(text, Layout::Fixed, &choices) {
        Ok(program) => return Ok(program),
        Err(fixed) if matches!(fixed.cause, Cause::Refusal(_)) => fixed,
        Err(fixed) => match reader::read(text, Layout::Free, &choices) {
            Ok(program) => return Ok(program),
            Err(free) if free.reach() >= fixed.reach() => free,
            Err(_) => fixed,
        },
    };
    let (Cause::Syntax(cause) | Cause::Refusal(cause)) = fault.cause;
    Err(Error::input(file, fault.line, cause))
}

impl Fault {
    fn reach(&self) -> usize {
        self.line.unwrap_or(usize::MAX)
    }
}

/// A name or word for a message, cut short if it is very long.
fn quoted(word: &str) -> String {
    match word.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &word[..end]),
        None => format!("{word:?}"),
    }
}
