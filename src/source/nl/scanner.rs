//! The letters and numbers of a file, in its text or its binary form.

use crate::error::Error;

const ENDS_EARLY: &str = "the file ends too early: it may be truncated";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    Binary {
        is_big_endian: bool,
        /// Operators take 2 bytes instead of 4.
        has_short_operators: bool,
        /// Whole numbers take 8 bytes instead of 4.
        has_long_integers: bool,
    },
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the item that was read last begins.
    item: usize,
    /// Every header is text.
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut scanner = Self {
            bytes,
            position: 0,
            item: 0,
            encoding: Encoding::Text,
        };
        scanner.skip_blank_lines();
        scanner
    }

    /// Places a fault at the item that was read last.
    pub fn error(&self, file: &str, cause: String) -> Error {
        if self.encoding != Encoding::Text {
            return Error::input(file, None, format!("at byte {}: {cause}", self.item));
        }
        let breaks = self.bytes[..self.item].iter().filter(|&&b| b == b'\n');
        Error::input(file, Some(1 + breaks.count()), cause)
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while (self.bytes.get(self.position)).is_some_and(|&byte| is_skipped(byte)) {
            self.position += 1;
        }
    }

    /// The next word of this line, which is empty at its end or at a comment.
    pub fn word(&mut self) -> &'a [u8] {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        self.item = self.position;
        self.skip_while(|byte| !byte.is_ascii_whitespace() && byte != b'#');
        &self.bytes[self.item..self.position]
    }

    /// Moves to the next line that holds more than blanks or a comment.
    pub fn end_line(&mut self) -> Result<(), String> {
        if self.encoding != Encoding::Text {
            return Ok(());
        }
        if self.bytes.get(self.position) != Some(&b'\n') {
            match self.word() {
                [] => self.skip_while(|byte| byte != b'\n'),
                word => return Err(unexpected("the end of the line", word)),
            }
        }
        self.skip_blank_lines();
        Ok(())
    }

    fn skip_blank_lines(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if self.bytes.get(self.position) != Some(&b'#') {
                break;
            }
            self.skip_while(|byte| byte != b'\n');
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.remaining() == 0
    }

    /// The character that opens a line.
    pub fn letter(&mut self) -> Result<u8, String> {
        Ok(self.take(1)?[0])
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        let taken = self.bytes[self.position..].get(..count).ok_or(ENDS_EARLY)?;
        self.item = self.position;
        self.position += count;
        Ok(taken)
    }

    /// The bytes of a binary number, the least significant first.
    fn binary<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], String> {
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(SIZE)?);
        if matches!(self.encoding, Encoding::Binary { is_big_endian, .. } if is_big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn parsed<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, String> {
        match self.word() {
            [] if self.remaining() == 0 => Err(ENDS_EARLY.to_owned()),
            word => parse(word, what),
        }
    }

    pub fn integer(&mut self) -> Result<i64, String> {
        match self.encoding {
            Encoding::Text => self.parsed("a whole number"),
            Encoding::Binary {
                has_long_integers: true,
                ..
            } => Ok(i64::from_le_bytes(self.binary()?)),
            Encoding::Binary { .. } => self.medium_integer(),
        }
    }

    /// Four bytes in every binary form.
    pub fn medium_integer(&mut self) -> Result<i64, String> {
        match self.encoding {
            Encoding::Text => self.integer(),
            Encoding::Binary { .. } => Ok(i32::from_le_bytes(self.binary()?).into()),
        }
    }

    pub fn operator(&mut self) -> Result<i64, String> {
        match self.encoding {
            Encoding::Binary {
                has_short_operators: true,
                ..
            } => self.short_integer(),
            _ => self.integer(),
        }
    }

    pub fn short_integer(&mut self) -> Result<i64, String> {
        match self.encoding {
            Encoding::Text => self.integer(),
            Encoding::Binary { .. } => Ok(i16::from_le_bytes(self.binary()?).into()),
        }
    }

    /// A number of items to come, each of which takes at least a byte.
    pub fn count(&mut self) -> Result<usize, String> {
        let count = self.integer()?;
        let fitting = usize::try_from(count).ok();
        (fitting.filter(|&count| count <= self.remaining()))
            .ok_or_else(|| format!("the rest of the file cannot hold {count} items"))
    }

    pub fn index(&mut self, count: usize, what: &str) -> Result<usize, String> {
        let index = self.integer()?;
        (usize::try_from(index).ok().filter(|&index| index < count))
            .ok_or_else(|| format!("there is no {what} {index}: the header declares {count}"))
    }

    /// May be infinite.
    pub fn real(&mut self) -> Result<f64, String> {
        let value = match self.encoding {
            Encoding::Text => self.parsed("a number")?,
            Encoding::Binary { .. } => f64::from_le_bytes(self.binary()?),
        };
        if value.is_nan() {
            Err("expected a number, found NaN".to_owned())
        } else {
            Ok(value)
        }
    }

    pub fn finite(&mut self) -> Result<f64, String> {
        match self.real()? {
            value if value.is_finite() => Ok(value),
            value => Err(format!("expected a finite number, found {value}")),
        }
    }

    pub fn name(&mut self) -> Result<&'a [u8], String> {
        if self.encoding == Encoding::Text {
            return Ok(self.word());
        }
        let length = self.medium_integer()?;
        self.take(usize::try_from(length).unwrap_or(usize::MAX))
    }

    /// A string argument, which in text is its length, a colon and its bytes.
    pub fn string(&mut self) -> Result<&'a [u8], String> {
        if self.encoding != Encoding::Text {
            return self.name();
        }
        let start = self.position;
        self.skip_while(|byte| byte.is_ascii_digit());
        let length = parse(&self.bytes[start..self.position], "the length of a string")?;
        match self.letter()? {
            b':' => self.take(length),
            other => Err(unexpected("a colon", &[other])),
        }
    }
}

pub(super) fn parse<T: std::str::FromStr>(word: &[u8], what: &str) -> Result<T, String> {
    let value = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    value.ok_or_else(|| unexpected(what, word))
}

pub(super) fn unexpected(what: &str, word: &[u8]) -> String {
    match word {
        [] => format!("expected {what}, found the end of the line"),
        _ => format!("expected {what}, found {}", quoted(word)),
    }
}

/// A word for a message, cut short if it is very long.
pub(super) fn quoted(word: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&word[..word.len().min(60)]))
}
