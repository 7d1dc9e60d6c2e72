//! What a file says of itself, found without decoding it.

use rustc_hash::FxHashMap;

use super::card::{Card, FIELD_2, FIELD_4, MARK, parse_real};
use super::free_format;
use super::name::{Name, latin1};
use crate::error::{Error, Result};

/// The name, class and settable parameters of a SIF file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub name: Option<String>,
    pub classification: Option<String>,
    pub parameters: Vec<Parameter>,
}

/// A parameter that `-p NAME=VALUE` can set.
#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub default: String,
    pub integer: bool,
    /// The values that the file offers, in its order, the default among them.
    pub listed: Vec<String>,
    pub comment: String,
}

pub(crate) fn header(text: &str) -> Header {
    let mut header = Header::default();
    let mut listed: FxHashMap<String, Vec<String>> = FxHashMap::default();
    let mut places = FxHashMap::default();
    let mut free = false;
    for line in text.lines() {
        let comment = line.strip_prefix('*');
        if line.contains('$')
            && let Some(parameter) = parameter(line, free)
        {
            let values = listed.entry(parameter.name.clone()).or_default();
            values.push(parameter.default.clone());
            if comment.is_none() {
                let next = header.parameters.len();
                match *places.entry(parameter.name.clone()).or_insert(next) {
                    place if place < next => header.parameters[place] = parameter,
                    _ => header.parameters.push(parameter),
                }
            }
        } else if let Some(comment) = comment {
            header.classification = header.classification.or_else(|| classification(comment));
        } else if free || !line.starts_with(' ') {
            let mut words = line.split([' ', '\t', ';']).filter(|word| !word.is_empty());
            match words.next().map(str::to_ascii_uppercase).as_deref() {
                Some("NAME") if header.name.is_none() => header.name = words.next().map(Into::into),
                Some("FREE") => free = true,
                Some("FIXED") => free = false,
                Some("ENDATA") => break,
                _ => {}
            }
        }
    }
    for parameter in &mut header.parameters {
        let mut seen = rustc_hash::FxHashSet::default();
        parameter.listed = listed.remove(&parameter.name).unwrap_or_default();
        parameter.listed.retain(|value| seen.insert(value.clone()));
    }
    header
}

fn classification(comment: &str) -> Option<String> {
    let mut words = comment.split_whitespace();
    words.find(|word| word.eq_ignore_ascii_case("classification"))?;
    let class = words.next().filter(|word| word.contains('-'));
    class.map(str::to_owned)
}

fn parameter(line: &str, free: bool) -> Option<Parameter> {
    let (text, comment) = line.split_once(MARK)?;
    let card = if free {
        let cards = free_format::cards(0, text.trim_start_matches('*'), false);
        cards.ok()?.pop()?
    } else {
        Card::fixed(0, text)
    };
    matches!(&card.code(), b"IE" | b"RE").then(|| Parameter {
        name: card.name(FIELD_2).to_string(),
        default: latin1(&card.columns[FIELD_4]).replace(' ', ""),
        integer: &card.code() == b"IE",
        listed: Vec::new(),
        comment: comment.trim().to_owned(),
    })
}

/// Refuses a name that the file does not offer, and a value of the wrong type.
pub(crate) fn check_parameters(
    header: &Header,
    file: &str,
    parameters: &[(String, String)],
) -> Result<()> {
    settings(header, file, parameters).map(drop)
}

/// The user's values by name. Of two for one name, the later comes last.
pub(super) fn settings(
    header: &Header,
    file: &str,
    parameters: &[(String, String)],
) -> Result<Vec<(Name, f64)>> {
    let setting = |(name, text): &(String, String)| {
        let Some(known) = header.parameters.iter().find(|known| known.name == *name) else {
            let names: Vec<&str> = header.parameters.iter().map(|p| &*p.name).collect();
            return Err(match names.join(", ").as_str() {
                "" => format!("{file} has no parameter {name}, nor any other that can be set"),
                names => format!("{file} has no parameter {name}; it has {names}"),
            });
        };
        let (value, wanted) = if known.integer {
            (text.parse::<i32>().ok().map(f64::from), "an integer")
        } else {
            let plain = text.contains(|c: char| c.is_ascii_digit()) && !text.contains(' ');
            (parse_real(text.as_bytes()).filter(|_| plain), "a number")
        };
        let bytes: Vec<u8> = name.chars().map(super::card::column_byte).collect();
        let value = value.map(|value| (Name::new(&bytes), value));
        value.ok_or_else(|| format!("parameter {name} of {file} must be {wanted}, not `{text}`"))
    };
    let settings: Result<_, String> = parameters.iter().map(setting).collect();
    settings.map_err(Error::InvalidOption)
}

#[cfg(test)]
mod tests {
    #[test]
    fn header_lists_the_offered_values() {
        let header = super::header(concat!(
            "NAME          DEMO\n",
            "*   classification OUR2-AN-V-0\n",
            "*IE N                   10             $-PARAMETER\n",
            " IE N                   50             $-PARAMETER  points\n",
            "*IE M                   3              $-PARAMETER\n",
            " RE C                   1.5            $-PARAMETER\n",
            " RE D                   2.5\n",
        ));
        assert_eq!(header.name.as_deref(), Some("DEMO"));
        assert_eq!(header.classification.as_deref(), Some("OUR2-AN-V-0"));
        let [n, c] = &header.parameters[..] else {
            panic!("{header:?}");
        };
        assert_eq!((&*n.name, &*n.default, &*n.comment), ("N", "50", "points"));
        assert_eq!(n.listed, ["10", "50"]);
        assert!(n.integer && !c.integer);
    }
}
