//! Checks `OUTSDIF.d` before CUTEst reads it, since Fortran ends the process on a read error.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Error, Result};

/// Far more than any line of a data file has.
const LONGEST_LINE: u64 = 1000;
const ANY: RangeInclusive<i64> = i64::MIN..=i64::MAX;

/// What the first lines of a data file say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataHeader {
    /// The name in the SIF file.
    pub name: String,
    /// The CUTEst classification, which recent decoders record.
    pub classification: Option<String>,
    counts: [usize; 10],
    /// 1 without constraints, 2 with slack variables, 3 with constraints as given.
    layout: u8,
}

impl DataHeader {
    /// Reads the start of an `OUTSDIF.d`.
    ///
    /// # Errors
    /// If the file cannot be read, or does not start as a data file does.
    pub fn read(path: &Path) -> Result<Self> {
        Reader::open(path)?.header()
    }
}

/// Reads the whole file as CUTEst will, and checks its counts and indices.
pub(crate) fn check(path: &Path) -> Result<()> {
    Reader::open(path)?.check()
}

struct Reader<'a, R> {
    path: &'a Path,
    input: R,
    line: Vec<u8>,
    number: usize,
}

impl<'a> Reader<'a, BufReader<File>> {
    fn open(path: &'a Path) -> Result<Self> {
        let fail = |cause: std::io::Error| Error::Data {
            path: path.into(),
            line: None,
            cause: cause.to_string(),
        };
        Ok(Self::new(
            path,
            BufReader::new(File::open(path).map_err(fail)?),
        ))
    }
}

impl<'a, R: BufRead> Reader<'a, R> {
    fn new(path: &'a Path, input: R) -> Self {
        Self {
            path,
            input,
            line: Vec::new(),
            number: 0,
        }
    }

    fn check(&mut self) -> Result<()> {
        let DataHeader { counts, layout, .. } = self.header()?;
        let [
            n,
            groups,
            elements,
            uses,
            element_variables,
            linear,
            rest @ ..,
        ] = counts;
        let [
            group_parameters,
            element_parameters,
            element_types,
            group_types,
        ] = rest;
        let up_to = |least: i64, most: usize| least..=most as i64;
        let if_constrained = |count: usize| (layout >= 2).then_some(count);
        if layout == 2 {
            self.next_line()?;
        }
        for total in [uses, group_parameters, linear] {
            self.starts(groups, total)?;
        }
        for total in [element_variables, element_parameters] {
            self.starts(elements, total)?;
        }
        self.integers(groups, up_to(0, group_types))?;
        if_constrained(groups).map_or(Ok(()), |count| self.integers(count, ANY))?;
        self.integers(elements, up_to(1, element_types))?;
        self.integers(elements, up_to(0, element_variables))?;
        self.integers(uses, up_to(1, elements))?;
        self.integers(element_variables, up_to(1, n))?;
        self.integers(linear, up_to(1, n))?;

        let bounds = if layout <= 2 { n } else { n + groups };
        let reals = [linear, groups, bounds, bounds, n]
            .into_iter()
            .chain(if_constrained(groups));
        for count in reals.chain([group_parameters, element_parameters, uses, groups, n, 2]) {
            self.fields(count, 4, None, is_real)?;
        }
        for count in [elements, groups] {
            self.fields(count, 72, Some(1), |field| matches!(field, b"T" | b"F"))?;
        }
        for names in [groups, n, element_types, group_types] {
            (0..names.div_ceil(8).max(1)).try_for_each(|_| self.next_line())?;
        }
        self.integers(n, ANY)
    }

    fn header(&mut self) -> Result<DataHeader> {
        let mut counts = Vec::new();
        self.fields(10, 10, None, |field| {
            let count = integer(field).and_then(|count| i32::try_from(count).ok());
            count
                .and_then(|count| usize::try_from(count).ok())
                .map(|count| counts.push(count))
                .is_some()
        })?;
        self.next_line()?;
        let columns = |start: usize, end: usize| {
            let length = self.line.len();
            String::from_utf8_lossy(&self.line[start.min(length)..end.min(length)])
                .trim()
                .to_owned()
        };
        match (columns(0, 2).parse(), counts.try_into()) {
            (Ok(layout @ 1..=3), Ok(counts)) => Ok(DataHeader {
                name: columns(2, 12)
                    .split(' ')
                    .next()
                    .unwrap_or_default()
                    .to_owned(),
                classification: Some(columns(14, 45)).filter(|class| class.contains('-')),
                counts,
                layout,
            }),
            _ => Err(self.fault("not a data file from SIFDecode")),
        }
    }

    /// Where each of `count` lists starts in one array of `total` entries, and where they end.
    fn starts(&mut self, count: usize, total: usize) -> Result<()> {
        let mut last = 1;
        self.fields(count + 1, 10, Some(8), |field| {
            let start = integer(field).filter(|start| (last..=total as i64 + 1).contains(start));
            start.map(|start| last = start).is_some()
        })
    }

    fn integers(&mut self, count: usize, range: RangeInclusive<i64>) -> Result<()> {
        self.fields(count, 10, Some(8), |field| {
            integer(field).is_some_and(|i| range.contains(&i))
        })
    }

    /// An array, which takes a line even if it is empty. Where the width of a field differs among
    /// releases, it is taken from the length of the line.
    fn fields(
        &mut self,
        count: usize,
        per_line: usize,
        width: Option<usize>,
        mut is_valid: impl FnMut(&[u8]) -> bool,
    ) -> Result<()> {
        let mut left = count;
        loop {
            self.next_line()?;
            let expected = left.min(per_line);
            let width = width.unwrap_or(self.line.len() / expected.max(1)).max(1);
            if self.line.len() != expected * width {
                return Err(self.fault(&format!("expected {expected} values on this line")));
            }
            if let Some(field) = self.line.chunks(width).find(|field| !is_valid(field)) {
                let field = String::from_utf8_lossy(field);
                return Err(
                    self.fault(&format!("the value \"{}\" is not valid here", field.trim()))
                );
            }
            left -= expected;
            if left == 0 {
                return Ok(());
            }
        }
    }

    fn next_line(&mut self) -> Result<()> {
        self.line.clear();
        self.number += 1;
        match (&mut self.input)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut self.line)
        {
            Ok(0) => return Err(self.fault("the data end too soon; decode the problem again")),
            Ok(_) => self.line.truncate(self.line.trim_ascii_end().len()),
            Err(cause) => return Err(self.fault(&cause.to_string())),
        }
        Ok(())
    }

    fn fault(&self, cause: &str) -> Error {
        Error::Data {
            path: self.path.into(),
            line: Some(self.number),
            cause: cause.to_owned(),
        }
    }
}

fn integer(field: &[u8]) -> Option<i64> {
    str::from_utf8(field.trim_ascii()).ok()?.parse().ok()
}

/// As Fortran writes one: 1.5D+00, or 1.5+100 if the exponent has three digits.
fn is_real(field: &[u8]) -> bool {
    let text = field.trim_ascii();
    let is_digits = |bytes: &[u8]| !bytes.is_empty() && bytes.iter().all(u8::is_ascii_digit);
    match text
        .strip_prefix(b"-")
        .or(text.strip_prefix(b"+"))
        .unwrap_or(text)
    {
        b"Infinity" | b"Inf" | b"NaN" => true,
        [
            b'0'..=b'9',
            b'.',
            digits @ ..,
            b'D' | b'E',
            b'+' | b'-',
            a,
            b,
        ] => is_digits(digits) && is_digits(&[*a, *b]),
        [b'0'..=b'9', b'.', digits @ .., b'+' | b'-', a, b, c] => {
            is_digits(digits) && is_digits(&[*a, *b, *c])
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DATA: &str = include_str!("../tests/mock/PAIR.d");

    fn check(text: &[u8]) -> Result<()> {
        Reader::new(Path::new("OUTSDIF.d"), text).check()
    }

    #[test]
    fn a_file_cut_before_its_last_array_ends_is_refused() {
        check(DATA.as_bytes()).unwrap();
        // The decoder adds a line of statistics that CUTEst does not read.
        let needed = DATA.trim_end().rfind('\n').unwrap();
        for end in 0..needed {
            assert!(check(&DATA.as_bytes()[..end]).is_err(), "cut at {end}");
        }
    }

    #[test]
    fn a_damaged_number_is_refused_by_line() {
        let mut random = fastrand::Rng::with_seed(1);
        let numbers = DATA.find("       1       2").unwrap()..DATA.rfind("D+").unwrap();
        for _ in 0..500 {
            let (mut bytes, at) = (DATA.as_bytes().to_vec(), random.usize(numbers.clone()));
            bytes[at] = random.choice(*b"*x,\0").unwrap();
            let expected = DATA[..at].matches('\n').count() + 1;
            assert!(
                matches!(check(&bytes), Err(Error::Data { line, .. }) if line == Some(expected))
            );
        }
    }
}
