//! The text form of a .sol file: a message, options and sizes, duals, values, `objno`, suffixes.

use std::str::FromStr;

use super::sol::{ENDS_EARLY, Sol, finite};
use super::{ANOTHER_MODEL, Fault, quoted};
use crate::source::Model;

/// The lines that are still to be read.
struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// Of the line that was read last, from 1.
    number: usize,
}

impl<'a> Lines<'a> {
    fn next_or_blank(&mut self) -> Option<&'a str> {
        let line = self.rest.next()?;
        self.number += 1;
        Some(line.trim())
    }

    fn next(&mut self) -> Result<&'a str, String> {
        let mut lines = std::iter::from_fn(|| self.next_or_blank());
        (lines.find(|line| !line.is_empty())).ok_or_else(|| ENDS_EARLY.to_owned())
    }

    fn peek(&self) -> Option<&'a str> {
        self.rest
            .clone()
            .map(str::trim)
            .find(|line| !line.is_empty())
    }

    fn integer(&mut self) -> Result<i64, String> {
        parse(self.next()?, "a whole number")
    }

    fn real(&mut self) -> Result<f64, String> {
        finite(parse(self.next()?, "a number")?)
    }

    fn reals(&mut self, count: usize) -> Result<Vec<f64>, String> {
        (0..count).map(|_| self.real()).collect()
    }
}

fn parse<T: FromStr>(word: &str, what: &str) -> Result<T, String> {
    (word.parse()).map_err(|_| format!("expected {what}, found {}", quoted(word)))
}

pub(super) fn read(text: &str, model: &Model) -> Result<Sol, Fault> {
    let mut sol = Sol::new(model);
    let mut lines = Lines {
        rest: text.lines(),
        number: 0,
    };
    let has_options = text.lines().any(|line| line.trim() == "Options");
    let values = if has_options {
        counted_values(&mut lines, &mut sol)
    } else {
        bare_values(&mut lines, &mut sol)
    };
    match values.and_then(|()| ending(&mut lines, &mut sol)) {
        Ok(()) => Ok(sol),
        Err(cause) => Err((Some(lines.number), cause)),
    }
}

fn counted_values(lines: &mut Lines<'_>, sol: &mut Sol) -> Result<(), String> {
    while lines.next()? != "Options" {}
    let ([duals, primals], has_tolerance) = sol.read_options(|| lines.integer())?;
    if has_tolerance {
        lines.real()?;
    }
    (sol.duals, sol.primals) = (lines.reals(duals)?, lines.reals(primals)?);
    Ok(())
}

/// If the .nl file had no options, the values follow the message without their counts.
fn bare_values(lines: &mut Lines<'_>, sol: &mut Sol) -> Result<(), String> {
    lines.next()?;
    while lines.next_or_blank().is_some_and(|line| !line.is_empty()) {}
    let mut values = Vec::new();
    while lines.peek().is_some_and(|line| !line.starts_with("objno")) {
        values.push(lines.real()?);
    }
    let (count, n, m) = (values.len(), sol.n, sol.m);
    if count == 0 && lines.peek().is_none() {
        return Err("this is neither JSON nor a .sol file, or it is truncated".to_owned());
    }
    if ![0, n, m + n].contains(&count) {
        return Err(format!(
            "it has {count} values for {n} variables and {m} constraints: it is truncated, or {ANOTHER_MODEL}"
        ));
    }
    sol.primals = values.split_off(count.saturating_sub(n));
    sol.duals = values;
    Ok(())
}

fn ending(lines: &mut Lines<'_>, sol: &mut Sol) -> Result<(), String> {
    let mut has_result = false;
    while lines.peek().is_some() {
        let line = lines.next()?;
        let mut words = line.split_whitespace();
        let keyword = words.next();
        let numbers: Result<Vec<i64>, _> = words.map(str::parse).collect();
        match (keyword, numbers.as_deref()) {
            (Some("objno"), Ok(&[objective, code])) if !has_result => {
                sol.set_result(objective, Some(code))?;
                has_result = true;
            }
            (Some("suffix"), Ok(&[kind, count @ (0..), _, _, table_lines @ (0..)])) => {
                let mut suffix = sol.suffix(kind, lines.next()?)?;
                for _ in 0..table_lines {
                    lines.next_or_blank().ok_or(ENDS_EARLY)?;
                }
                for _ in 0..count {
                    let line = lines.next()?;
                    let (index, value) = line.split_once(char::is_whitespace).ok_or_else(|| {
                        format!("expected an index and a value, found {}", quoted(line))
                    })?;
                    suffix.set(parse(index, "an index")?, parse(value.trim(), "a number")?)?;
                }
            }
            _ => {
                let expected = "objno with two whole numbers, or suffix with five";
                return Err(format!("expected {expected}, found {}", quoted(line)));
            }
        }
    }
    Ok(())
}
