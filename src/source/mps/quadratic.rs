//! Turns the cards of QUADOBJ or QMATRIX into one triangle of Q.

use super::model::Entry;
use super::{Cause, Fault, quoted};

pub(super) struct Term {
    pub entry: Entry,
    pub line: u32,
}

/// Checks that a triangle names each pair once, and that a full matrix is symmetric.
pub(super) fn lower_triangle(
    mut terms: Vec<Term>,
    is_full: bool,
    names: &[&str],
) -> Result<Vec<Entry>, Fault> {
    let place = |term: &Term| {
        let Entry { row, column, .. } = term.entry;
        (row.min(column), row.max(column))
    };
    terms.sort_unstable_by_key(|term| (place(term), term.line));
    let mut triangle = Vec::new();
    for group in terms.chunk_by(|a, b| place(a) == place(b)) {
        let (column, row) = place(&group[0]);
        let value = group[0].entry.value;
        let is_pair = is_full && row != column;
        let complaint = match group {
            [_] if !is_pair || value == 0.0 => None,
            [_] => Some("has no mirror image: QMATRIX holds both triangles, QUADOBJ one"),
            [a, b] if a.entry.row != b.entry.row && !is_pair => {
                Some("is in both triangles: QUADOBJ holds one, QMATRIX both")
            }
            [a, b] if a.entry.row != b.entry.row => {
                let differs = (value - b.entry.value).abs() > 1e-12 * value.abs();
                differs.then_some("differs from its mirror image")
            }
            _ => Some("is given twice"),
        };
        if let Some(complaint) = complaint {
            let [first, second] = [column, row].map(|index| quoted(names[index as usize]));
            return Err(Fault {
                line: group.last().map(|term| term.line as usize),
                cause: Cause::Refusal(format!("the entry of {first} and {second} {complaint}")),
            });
        }
        if value != 0.0 {
            triangle.push(Entry { row, column, value });
        }
    }
    Ok(triangle)
}
