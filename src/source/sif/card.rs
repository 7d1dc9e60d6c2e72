//! A card with fixed columns, and the numbers in its fields.

use std::ops::Range;

use super::name::{Name, latin1};

pub(super) const CODE: Range<usize> = 1..3;
pub(super) const FIELD_2: Range<usize> = 4..14;
pub(super) const FIELD_3: Range<usize> = 14..24;
pub(super) const FIELD_4: Range<usize> = 24..36;
pub(super) const FIELD_5: Range<usize> = 39..49;
pub(super) const FIELD_6: Range<usize> = 49..61;
pub(super) const EXPRESSION: Range<usize> = 24..65;
pub(super) const KEYWORD: Range<usize> = 0..12;
const WIDTH: usize = 72;

/// Marks a parameter card whose value the user may set.
pub(super) const MARK: &str = "$-PARAMETER";

/// Stands for a control character, or one outside Latin-1.
const UNREADABLE: u8 = 0x1a;

/// A heading or a data card, one byte to a column.
#[derive(Clone)]
pub(super) struct Card {
    pub line: usize,
    pub columns: [u8; WIDTH],
    /// Whether the card is marked `$-PARAMETER`.
    pub settable: bool,
}

impl Card {
    pub fn blank(line: usize) -> Self {
        Self {
            line,
            columns: [b' '; WIDTH],
            settable: false,
        }
    }

    pub fn fixed(line: usize, text: &str) -> Self {
        let mut card = Self::blank(line);
        for (column, character) in card.columns.iter_mut().zip(text.trim_end().chars()) {
            *column = column_byte(character);
        }
        card.settable = text.contains('$') && text.contains(MARK);
        card
    }

    /// The keyword in capitals, if this is a heading.
    pub fn heading(&self) -> Option<String> {
        if self.columns[0] == b' ' {
            return None;
        }
        let text = latin1(&self.columns[KEYWORD]).to_ascii_uppercase();
        match text.split_whitespace().next() {
            Some(word @ ("NAME" | "ELEMENTS" | "GROUPS")) => Some(word.to_owned()),
            _ => Some(text.trim_end().to_owned()),
        }
    }

    pub fn code(&self) -> [u8; 2] {
        [self.columns[CODE.start], self.columns[CODE.start + 1]]
    }

    pub fn name(&self, field: Range<usize>) -> Name {
        Name::new(&self.columns[field])
    }

    pub fn is_blank(&self, field: Range<usize>) -> bool {
        self.columns[field].iter().all(|&byte| byte == b' ')
    }

    pub fn real(&self, field: Range<usize>) -> Result<f64, String> {
        let text = &self.columns[field.clone()];
        parse_real(text).ok_or_else(|| self.bad_number(field, "a number"))
    }

    pub fn integer(&self, field: Range<usize>) -> Result<i32, String> {
        let text = latin1(&self.columns[field.clone()]).replace(' ', "");
        if text.is_empty() {
            return Ok(0);
        }
        let value = text.parse();
        value.map_err(|_| self.bad_number(field, "a 32-bit integer"))
    }

    fn bad_number(&self, field: Range<usize>, wanted: &str) -> String {
        let (first, last) = (field.start + 1, field.end);
        let text = latin1(self.columns[field].trim_ascii());
        format!("`{text}` in columns {first}-{last} is not {wanted}")
    }

    /// Blanks a `$` comment, and refuses what would leave the columns in doubt.
    pub fn clean(&mut self, functions: bool) -> Result<(), String> {
        let expression = functions && !matches!(self.code(), [b'R', b' ']);
        let starts_comment = |column: usize| match self.columns[column] {
            b'$' if column == FIELD_3.start || column == FIELD_5.start => true,
            b'$' if self.columns[column - 1] == b'\t' => true,
            b'$' | b'!' => expression && column >= EXPRESSION.start,
            _ => false,
        };
        if let Some(start) = (FIELD_3.start..WIDTH).find(|&column| starts_comment(column)) {
            self.columns[start..].fill(b' ');
        }
        let end = if expression { EXPRESSION } else { FIELD_6 }.end;
        let read = self.columns[..end].trim_ascii_end();
        if let Some(column) = read.iter().position(|&byte| byte == b'\t') {
            return Err(format!(
                "a tab in column {} leaves the fixed columns in doubt: replace it with spaces",
                column + 1
            ));
        }
        if let Some(column) = read.iter().position(|&byte| byte == UNREADABLE) {
            return Err(format!(
                "column {} holds a control character or one outside Latin-1",
                column + 1
            ));
        }
        let length = read.len();
        self.columns[length..end].fill(b' ');
        let overflow = &self.columns[end..];
        let operator = matches!(overflow.trim_ascii(), [b'+' | b'-' | b'*' | b'/', ..]);
        if expression && (overflow[0] != b' ' || operator) {
            return Err("the expression runs past column 65: continue it on a `+` card".into());
        }
        Ok(())
    }
}

pub(super) fn column_byte(character: char) -> u8 {
    match character {
        '\t' => b'\t',
        '\u{a0}' => b' ',
        _ if character.is_control() => UNREADABLE,
        _ => u8::try_from(character).unwrap_or(UNREADABLE),
    }
}

/// Reads a finite number as Fortran does: blanks are ignored, nothing is 0, and the exponent
/// starts with `E`, `D` or a bare sign.
pub(super) fn parse_real(field: &[u8]) -> Option<f64> {
    let mut text = [0; 64];
    let mut length = 0;
    for &byte in field.iter().filter(|&&byte| byte != b' ') {
        if length + 2 > text.len() {
            return None;
        }
        if matches!(byte, b'+' | b'-') && length > 0 && text[length - 1] != b'e' {
            text[length] = b'e';
            length += 1;
        }
        text[length] = match byte {
            b'0'..=b'9' | b'.' | b'+' | b'-' => byte,
            b'E' | b'e' | b'D' | b'd' => b'e',
            _ => return None,
        };
        length += 1;
    }
    match std::str::from_utf8(&text[..length]).ok()? {
        "" | "." | "+" | "-" => Some(0.0),
        text => text.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_real;

    #[test]
    fn numbers_follow_fortran_input_rules() {
        let good = [
            ("", 0.0),
            ("- 1 2.5", -12.5),
            ("1.5D+2", 150.0),
            ("1.5-2", 0.015),
            (".5e1", 5.0),
        ];
        for (text, value) in good {
            assert_eq!(parse_real(text.as_bytes()), Some(value), "{text}");
        }
        for text in ["1,5", "NaN", "1E999", "1.2.3", "--1", "X1"] {
            assert_eq!(parse_real(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn printed_numbers_read_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-200..200));
            let text = format!("{value:E}").replace('E', " D");
            assert_eq!(parse_real(text.as_bytes()), Some(value));
        }
    }
}
