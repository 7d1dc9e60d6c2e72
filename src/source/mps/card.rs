//! Splits a line into the six fields of a card.

use super::{Cause, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Fixed,
    Free,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// One triangle of Q.
    Triangle,
    /// All of Q.
    Matrix,
    OrderedSets,
    Unsupported,
    End,
}

const KEYWORDS: &[(&str, Section)] = &[
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::Matrix),
    ("SOS", Section::OrderedSets),
    ("QCMATRIX", Section::Unsupported),
    ("CSECTION", Section::Unsupported),
    ("INDICATORS", Section::Unsupported),
    ("GENCONS", Section::Unsupported),
    ("PWLOBJ", Section::Unsupported),
    ("ENDATA", Section::End),
];

/// The section that a line opens, and the rest of the line.
pub(super) fn header(line: &str) -> Option<(Section, &str)> {
    if line.starts_with([' ', '\t']) {
        return None;
    }
    let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    let is_word = |(keyword, _): &&(&str, Section)| keyword.eq_ignore_ascii_case(word);
    let (section, rest) = (KEYWORDS.iter().find(is_word)?.1, rest.trim());
    // In free format a card may start in column 1, and its set is often called RHS or RANGES.
    let is_card = matches!(section, Section::Rhs | Section::Ranges)
        && rest.split_ascii_whitespace().nth(1).is_some();
    (!is_card).then_some((section, rest))
}

/// A field that is absent is empty.
#[derive(Default)]
pub(super) struct Card<'a> {
    pub code: &'a str,
    /// A row in ROWS, a column in COLUMNS and the quadratic sections, else a set.
    pub name: &'a str,
    /// A name and a number, twice.
    pub pairs: [(&'a str, &'a str); 2],
}

/// Where each field starts and ends, from 0. The last may run on to the card's sequence number.
const FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 71)];

impl<'a> Card<'a> {
    fn of(fields: [&'a str; 6]) -> Self {
        Self {
            code: fields[0],
            name: fields[1],
            pairs: [(fields[2], fields[3]), (fields[4], fields[5])],
        }
    }

    pub fn fixed(
        line: &'a str,
        section: Section,
        is_name: impl Fn(&str) -> bool,
    ) -> Result<Self, Cause> {
        if line.contains('\t') {
            return Err("a tab in a fixed-format card hides its columns: use blanks".into());
        }
        let is_ascii = line.is_ascii();
        let offset = |column: usize| {
            if is_ascii {
                column.min(line.len())
            } else {
                line.char_indices().nth(column).map_or(line.len(), |c| c.0)
            }
        };
        let part = |start: usize, end: usize| line[offset(start)..offset(end)].trim_ascii();
        let (mut fields, mut previous_end) = ([""; 6], 0);
        for (index, &(start, end)) in FIELDS.iter().chain(&[(72, 72)]).enumerate() {
            if !part(previous_end, start).is_empty() {
                let column = previous_end + 1;
                let cause =
                    format!("text between the fields of a fixed-format card, at column {column}");
                return Err(cause.into());
            }
            let field = part(start, end);
            if index == 6 || (matches!(index, 2 | 4) && is_comment(field, &is_name)) {
                break;
            }
            (fields[index], previous_end) = (field, end);
        }
        let used = match section {
            Section::Rows => 0..2,
            Section::Bounds => 0..4,
            _ => 1..6,
        };
        match (0..6).find(|index| !used.contains(index) && !fields[*index].is_empty()) {
            Some(index) => Err(format!("unexpected text {}", quoted(fields[index])).into()),
            None => Ok(Self::of(fields)),
        }
    }

    /// The count of words shows whether a set name is left out. A bound that needs no value is
    /// the exception, and `is_name` settles it.
    pub fn free(
        line: &'a str,
        section: Section,
        is_name: impl Fn(&str) -> bool,
    ) -> Result<Self, Cause> {
        let (mut words, mut count) = ([""; 6], 0);
        for word in line.split_ascii_whitespace().take(6) {
            if count >= 2 && is_comment(word, &is_name) {
                break;
            }
            words[count] = word;
            count += 1;
        }
        let [a, b, c, d, e, _] = words;
        let needs_value = || {
            !["FR", "MI", "PL", "BV"]
                .iter()
                .any(|k| k.eq_ignore_ascii_case(a))
        };
        let fields = match (section, count) {
            (Section::Rows, 2) => [a, b, "", "", "", ""],
            // One of several objectives, with its priority and weight, then two tolerances.
            (Section::Rows, 6) if a.eq_ignore_ascii_case("N") => [a, b, c, d, "", ""],
            (Section::Rows, _) => return Err("expected a row's type and its name".into()),
            (Section::Bounds, 2) => [a, "", b, "", "", ""],
            (Section::Bounds, 3) if is_name(b) && (needs_value() || !is_name(c)) => {
                [a, "", b, c, "", ""]
            }
            (Section::Bounds, 3 | 4) => [a, b, c, d, "", ""],
            (Section::Bounds, _) => {
                return Err("expected a bound's type, set, column and value".into());
            }
            (Section::Rhs | Section::Ranges, 2 | 4) => ["", "", a, b, c, d],
            (_, 3 | 5) => ["", a, b, c, d, e],
            _ => {
                return Err("expected a name, then one or two pairs of a name and a number".into());
            }
        };
        Ok(Self::of(fields))
    }

    /// The one or two (name, number) pairs.
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let count = if self.pairs[1] == ("", "") { 1 } else { 2 };
        self.pairs.into_iter().take(count)
    }
}

/// A `$` in place of a name starts a comment, unless the file has declared that name.
fn is_comment(field: &str, is_name: impl Fn(&str) -> bool) -> bool {
    field.starts_with('$') && !is_name(field)
}

/// Infinity is a number here; NaN is not.
pub(super) fn number(text: &str) -> Result<f64, Cause> {
    let fortran = || text.replace(['D', 'd'], "e").parse::<f64>();
    match text.parse().or_else(|_| fortran()) {
        Ok(value) if !value.is_nan() => Ok(value),
        _ if text.is_empty() => Err("a number is missing".into()),
        _ => Err(format!("{} is not a number", quoted(text)).into()),
    }
}

pub(super) fn finite_number(text: &str) -> Result<f64, Cause> {
    match number(text)? {
        value if value.is_finite() => Ok(value),
        _ => Err(format!("the coefficient {} is not finite", quoted(text)).into()),
    }
}
