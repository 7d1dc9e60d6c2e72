//! Option files: names and values in turn, on any lines, with `#` before a comment and `"` around
//! blanks.

use std::collections::HashSet;
use std::path::Path;

use super::IpoptOptions;
use crate::error::{Error, Result};
use crate::source::text;

const DEFAULT_FILE: &str = "ipopt.opt";

impl IpoptOptions {
    /// Reads the file that `option_file_name` names, or else `ipopt.opt` in the current folder, if
    /// it exists. As in Ipopt, it overrides what was set before, and an empty name means no file.
    ///
    /// # Errors
    /// If the file cannot be read, or holds a bad name or value.
    pub fn read_option_file(&mut self) -> Result<()> {
        let name = self.get("option_file_name").unwrap_or(DEFAULT_FILE);
        let name = name.to_owned();
        if Path::new(&name).exists() {
            return self.read_text(&text::read(Path::new(&name))?, &name);
        }
        if !name.is_empty() && name != DEFAULT_FILE {
            (self.remarks).push(format!("the option file {name} does not exist"));
        }
        Ok(())
    }

    fn read_text(&mut self, text: &str, file: &str) -> Result<()> {
        let mut seen = HashSet::new();
        // A name whose value is still to come, with its line.
        let mut pending: Option<(String, usize)> = None;
        for (number, mut rest) in (1..).zip(text.lines()) {
            let fault = |cause: String| Error::input(file, Some(number), cause);
            let unclosed = || fault("a quote is not closed".to_owned());
            loop {
                let role = Role::after(pending.as_ref().map(|(name, _)| name.as_str()));
                let Some(word) = next_word(&mut rest, role).ok_or_else(unclosed)? else {
                    break;
                };
                let Some((name, line)) = pending.take() else {
                    pending = Some((word.to_ascii_lowercase(), number));
                    continue;
                };
                if seen.insert(name.clone()) {
                    (self.set(&name, word))
                        .map_err(|cause| Error::input(file, Some(line), cause.to_string()))?;
                } else {
                    let remark = format!("{file}:{line}: {name} is set again; the first counts");
                    self.remarks.push(remark);
                }
            }
        }
        pending.map_or(Ok(()), |(name, line)| {
            Err(Error::input(
                file,
                Some(line),
                format!("{name} needs a value"),
            ))
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Name,
    Value,
    /// A value such as a path, in which `#` is a letter like any other.
    Text,
}

impl Role {
    fn after(name: Option<&str>) -> Self {
        match name.map(super::entry_of) {
            None => Self::Name,
            Some(Some(entry)) if entry.takes_any_text() => Self::Text,
            Some(_) => Self::Value,
        }
    }
}

/// Takes a word off a line, if one is left. An `=` after a name counts as a blank. `None` if a quote
/// stays open.
fn next_word<'a>(line: &mut &'a str, role: Role) -> Option<Option<&'a str>> {
    let is_name = role == Role::Name;
    let rest = line.trim_start_matches(|c: char| c.is_whitespace() || (!is_name && c == '='));
    if rest.is_empty() || rest.starts_with('#') {
        return Some(None);
    }
    let (word, after) = match rest.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"')?,
        None => {
            let is_end = |&(at, c): &(usize, char)| {
                c.is_whitespace()
                    || (c == '#' && role != Role::Text)
                    || (is_name && c == '=' && at > 0)
            };
            let end = rest.char_indices().find(is_end);
            rest.split_at(end.map_or(rest.len(), |(at, _)| at))
        }
    };
    *line = after;
    Some(Some(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<IpoptOptions> {
        let mut options = IpoptOptions::new();
        options.read_text(text, "a.opt").map(|()| options)
    }

    #[test]
    fn comments_quotes_and_signs_are_read() {
        let text = "# title\n\nTOL\t1d-6# tight\nmax_iter = 7 sb YES\noutput_file \"a #b\"\ntol 1";
        let options = read(text).unwrap();
        let values = ["tol", "max_iter", "sb", "output_file"].map(|name| options.get(name));
        assert_eq!(values, ["1e-6", "7", "yes", "a #b"].map(Some));
        assert!(options.warnings()[0].starts_with("a.opt:6: tol is set again"));
    }

    #[test]
    fn a_value_may_follow_on_a_later_line_and_a_path_may_hold_a_hash() {
        let options = read("max_iter # few\n\n  7 output_file\nrun#1.log # the log").unwrap();
        let values = ["max_iter", "output_file"].map(|name| options.get(name));
        assert_eq!(values, ["7", "run#1.log"].map(Some));
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (line, expected) in [
            ("tol 1,5e-6", "expected a number"),
            ("max_itre 5", "did you mean max_iter?"),
            ("output_file", "needs a value"),
            ("output_file \"a", "not closed"),
        ] {
            let message = read(&format!("sb yes\n{line}")).unwrap_err().to_string();
            assert!(message.starts_with("a.opt:2: ") && message.contains(expected));
        }
    }

    #[test]
    fn random_text_is_read_or_refused_with_a_line() {
        let pieces = [
            "tol", "sb", "=", " ", "\"", "#", "\n", "1", "yes", "é", "\t",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let count = random.usize(..12);
            let text: String = (0..count).map(|_| random.choice(pieces).unwrap()).collect();
            let result = read(&text);
            assert!(matches!(
                result,
                Ok(_) | Err(Error::Input { line: Some(_), .. })
            ));
        }
    }
}
