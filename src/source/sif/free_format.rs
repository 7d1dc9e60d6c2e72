//! Free format: blanks part the fields, `_` is an empty field, `;` ends a card and `$` the line.

use std::ops::Range;

use super::card::{
    CODE, Card, EXPRESSION, FIELD_2, FIELD_3, FIELD_4, FIELD_5, FIELD_6, MARK, column_byte,
};
use super::limits;
use super::name::latin1;

/// Lays out the cards of one line in fixed columns.
pub(super) fn cards(line: usize, text: &str, functions: bool) -> Result<Vec<Card>, String> {
    let (content, comment) = text.split_at(text.find('$').unwrap_or(text.len()));
    let pieces = content.split(';').filter(|piece| !piece.trim().is_empty());
    limits::LINE_CARDS.check(pieces.clone().count())?;
    let mut cards = pieces
        .map(|piece| card(line, piece, functions))
        .collect::<Result<Vec<_>, _>>()?;
    if let Some(last) = cards.last_mut() {
        last.settable = comment.starts_with(MARK);
    }
    Ok(cards)
}

fn card(line: usize, text: &str, functions: bool) -> Result<Card, String> {
    let text = text.trim().replace('\t', " ");
    let bytes: Vec<u8> = text.chars().map(column_byte).collect();
    let (code, mut rest) = split_field(&bytes);
    if code.len() > CODE.len() {
        return Ok(Card::fixed(line, &text));
    }
    let mut card = Card::blank(line);
    place(&mut card, CODE, code)?;
    let expression = functions && code != b"R";
    let fields = [FIELD_2, FIELD_3, FIELD_4, FIELD_5, FIELD_6];
    for columns in fields.into_iter().take(if expression { 2 } else { 5 }) {
        let field;
        (field, rest) = split_field(rest);
        place(&mut card, columns, field)?;
    }
    if expression {
        place(&mut card, EXPRESSION, rest)?;
    } else if !rest.is_empty() {
        return Err(format!("`{}` follows the last field", latin1(rest)));
    }
    Ok(card)
}

fn split_field(text: &[u8]) -> (&[u8], &[u8]) {
    if let [b'_', rest @ ..] = text {
        return (&[], rest.trim_ascii_start());
    }
    let end = text.iter().position(|byte| matches!(byte, b' ' | b'_'));
    let (field, rest) = text.split_at(end.unwrap_or(text.len()));
    (field, rest.trim_ascii_start())
}

fn place(card: &mut Card, columns: Range<usize>, field: &[u8]) -> Result<(), String> {
    if field.len() > columns.len() {
        let (field, most) = (latin1(field), columns.len());
        return Err(format!("`{field}` is longer than its field of {most}"));
    }
    card.columns[columns][..field.len()].copy_from_slice(field);
    Ok(())
}
