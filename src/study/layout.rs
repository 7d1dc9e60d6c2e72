//! Text in aligned columns, and numbers as people read them.

pub(crate) use crate::numbers::{scientific, significant};

/// Builds the lines of a table. The first `left` columns are aligned left and the rest right.
pub(crate) fn columns(rows: &[Vec<String>], left: usize) -> String {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |k: usize| {
        let cells = rows.iter().filter_map(|row| row.get(k));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..count).map(width).collect();
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (k, (cell, width)) in row.iter().zip(&widths).enumerate() {
            line += &if k < left {
                format!("{cell:<width$}  ")
            } else {
                format!("{cell:>width$}  ")
            };
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// One row for [`columns`], from values of any printable types.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(crate) use cells;

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.9995 => format!(
            "{:.*} ms",
            if seconds < 0.01 { 3 } else { 1 },
            seconds * 1e3
        ),
        _ => format!("{seconds:.2} s"),
    }
}
