//! Ipopt's names, types and ranges, from `table.txt`.

use std::fmt::Write;
use std::sync::LazyLock;

const TEXT: &str = include_str!("table.txt");
/// Solvers that only some builds of Ipopt have. None of their options has an effect here.
const OPTIONAL_SOLVERS: [&str; 3] = ["wsmp_", "pardisomkl_", "ma28_"];
/// A name is suggested from this similarity on.
const LEAST_SIMILARITY: f64 = 0.6;

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let lines = TEXT.lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(Entry::parse).collect()
});

/// The type of one of Ipopt's options, which its C interface insists on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IpoptType {
    /// Set by `AddIpoptIntOption`.
    Integer,
    /// Set by `AddIpoptNumOption`.
    Number,
    /// Set by `AddIpoptStrOption`.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Honoured,
    /// It tunes a part of Ipopt that has no counterpart, and cannot change what counts as an answer.
    None,
    /// Ignoring any value but the default may change the answer.
    Warned,
    /// The same for a value above the default.
    WarnedAbove,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub name: &'static str,
    pub effect: Effect,
    pub kind: IpoptType,
    pub default: &'static str,
    /// An interval, words between bars, or `-` for any text.
    pub allowed: &'static str,
}

impl Entry {
    pub fn named(name: &str) -> Option<Self> {
        ENTRIES.iter().find(|entry| entry.name == name).copied()
    }

    fn parse(line: &'static str) -> Option<Self> {
        let mut fields = line.split_whitespace();
        Some(Self {
            name: fields.next()?,
            effect: match fields.next()? {
                "honoured" => Effect::Honoured,
                "no-effect" => Effect::None,
                "warned" => Effect::Warned,
                "warned-above" => Effect::WarnedAbove,
                _ => return None,
            },
            kind: match fields.next()? {
                "integer" => IpoptType::Integer,
                "number" => IpoptType::Number,
                "word" | "text" => IpoptType::Text,
                _ => return None,
            },
            default: fields.next()?,
            allowed: fields.next()?,
        })
    }

    /// Whether any text is a value, as for a path.
    pub fn takes_any_text(&self) -> bool {
        self.allowed == "-"
    }

    /// The value in its one spelling, or what was expected.
    pub fn read(&self, text: &str) -> Result<String, String> {
        let allowed = self.allowed;
        let real = number(text).filter(|&value| self.contains(value));
        match self.kind {
            IpoptType::Number => (real.map(|value| format!("{value:e}")))
                .ok_or_else(|| format!("a number in {allowed}")),
            IpoptType::Integer => (real.filter(|value| value.fract() == 0.0))
                .map(|value| value.to_string())
                .ok_or_else(|| format!("a whole number in {allowed}")),
            IpoptType::Text if self.takes_any_text() => Ok(text.to_owned()),
            IpoptType::Text => (allowed.split('|'))
                .find(|word| word.eq_ignore_ascii_case(text))
                .map(str::to_owned)
                .ok_or_else(|| format!("one of {}", allowed.replace('|', ", "))),
        }
    }

    /// An infinite end holds infinity, which callers pass for "no limit".
    fn contains(&self, value: f64) -> bool {
        let Some((lower, upper)) = self.allowed.split_once(',') else {
            return false;
        };
        let beyond = |end: &str, is_closed: bool, sign: f64| {
            number(end).is_some_and(|end| {
                sign * value > sign * end || (value == end && (is_closed || end.is_infinite()))
            })
        };
        beyond(&lower[1..], lower.starts_with('['), 1.0)
            && beyond(&upper[..upper.len() - 1], upper.ends_with(']'), -1.0)
    }

    /// Whether ignoring a value deserves a warning.
    pub fn matters(&self, value: &str) -> bool {
        match (self.effect, number(value), number(self.default)) {
            (Effect::Honoured | Effect::None, ..) => false,
            (Effect::WarnedAbove, value, default) => value > default,
            (Effect::Warned, Some(value), Some(default)) => value != default,
            (Effect::Warned, ..) => value != self.default,
        }
    }
}

pub(super) fn entries() -> impl Iterator<Item = &'static Entry> {
    ENTRIES.iter()
}

pub(super) fn is_of_optional_solver(name: &str) -> bool {
    (OPTIONAL_SOLVERS.iter()).any(|prefix| name.starts_with(prefix))
}

/// Ipopt also reads Fortran's 1d-8.
pub(crate) fn number(text: &str) -> Option<f64> {
    let number: f64 = text.replace(['d', 'D'], "e").parse().ok()?;
    (!number.is_nan()).then_some(number)
}

pub(super) fn closest_name(name: &str) -> Option<&'static str> {
    let name = name.to_ascii_lowercase();
    let similarity = |entry: &Entry| {
        let typed = strsim::normalized_damerau_levenshtein(&name, entry.name);
        // Such as `tolerance` or `max_iterations`.
        let is_drawn_out = name.starts_with(entry.name) && entry.effect == Effect::Honoured;
        typed.max(if is_drawn_out { LEAST_SIMILARITY } else { 0.0 })
    };
    let rated = ENTRIES.iter().map(|entry| (similarity(entry), entry.name));
    let (similarity, name) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (similarity >= LEAST_SIMILARITY).then_some(name)
}

/// A line for each option, with what becomes of it.
pub(crate) fn listing() -> String {
    let mut text = String::new();
    for entry in ENTRIES.iter() {
        let effect = match entry.effect {
            Effect::Honoured => "honoured",
            Effect::None => "no effect",
            Effect::Warned | Effect::WarnedAbove => "warned about",
        };
        let _ = writeln!(text, "{:<36} {effect:<12} {}", entry.name, entry.allowed);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_an_entry_that_allows_its_default() {
        let lines = TEXT
            .lines()
            .filter(|l| !l.is_empty() && !l.starts_with('#'));
        assert_eq!(lines.count(), ENTRIES.len());
        for entry in ENTRIES.iter().filter(|entry| entry.default != "-") {
            let value = entry.read(entry.default);
            assert!(value.is_ok_and(|value| !entry.matters(&value)), "{entry:?}");
        }
    }

    #[test]
    fn open_ends_are_outside_a_range() {
        let fraction = Entry::named("bound_frac").unwrap();
        let is_read = ["0", "1d-9", "0.5", "0.51", "nan"].map(|text| fraction.read(text).is_ok());
        assert_eq!(is_read, [false, true, true, false, false]);
    }
}
