//! From lines of text to cards, in fixed or free format.

use std::collections::VecDeque;

use super::card::{Card, FIELD_3, FIELD_5, KEYWORD};
use super::free_format;
use crate::error::{Error, Result};

/// The cards of a file, without comments, in either format.
pub(super) struct Cards<'a> {
    pub file: &'a str,
    /// Whether the data part has ended, so that cards hold expressions.
    pub functions: bool,
    lines: std::str::Lines<'a>,
    line: usize,
    free: bool,
    pending: VecDeque<Card>,
}

impl<'a> Cards<'a> {
    pub fn new(text: &'a str, file: &'a str) -> Self {
        Self {
            file,
            functions: false,
            lines: text.lines(),
            line: 0,
            free: false,
            pending: VecDeque::new(),
        }
    }

    pub fn error(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::input(self.file, Some(line), cause)
    }

    /// The next card of a part that must go on to its `ENDATA`.
    pub fn require(&mut self) -> Result<Card> {
        self.next().unwrap_or_else(|| {
            let cause = "the file ends before ENDATA: it may be truncated";
            Err(self.error(self.line.max(1), cause))
        })
    }

    fn next_raw(&mut self) -> Option<Result<Card, String>> {
        loop {
            if let Some(card) = self.pending.pop_front() {
                return Some(Ok(card));
            }
            let text = self.lines.next()?;
            self.line += 1;
            if text.starts_with('*') {
                continue;
            }
            if !self.free {
                return Some(Ok(Card::fixed(self.line, text)));
            }
            match free_format::cards(self.line, text, self.functions) {
                Ok(cards) => self.pending = cards.into(),
                Err(cause) => return Some(Err(cause)),
            }
        }
    }
}

impl Iterator for Cards<'_> {
    type Item = Result<Card>;

    fn next(&mut self) -> Option<Result<Card>> {
        loop {
            let mut card = match self.next_raw()? {
                Ok(card) => card,
                Err(cause) => return Some(Err(self.error(self.line, cause))),
            };
            if !matches!(card.columns[0], b' ' | b'\t') {
                match card.heading().as_deref() {
                    Some("FREE FORMAT") => self.free = true,
                    Some("FIXED FORMAT") => self.free = false,
                    _ => return Some(Ok(card)),
                }
            } else if !(self.functions && card.is_blank(KEYWORD)) {
                if let Err(cause) = card.clean(self.functions) {
                    return Some(Err(self.error(card.line, cause)));
                }
                if !(card.is_blank(0..FIELD_3.end) && card.is_blank(FIELD_5)) {
                    return Some(Ok(card));
                }
            }
        }
    }
}
