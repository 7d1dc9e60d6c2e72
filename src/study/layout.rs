//! Text in aligned columns, and numbers as people read them.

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
            line += &match k < left {
                true => format!("{cell:<width$}  "),
                false => format!("{cell:>width$}  "),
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

/// As C's `%e`, whose exponent has a sign and two digits, so that columns line up.
pub(crate) fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    match text.split_once('e') {
        Some((digits, exponent)) => {
            format!(
                "{digits}e{:+03}",
                exponent.parse::<i32>().unwrap_or_default()
            )
        }
        None => text,
    }
}

/// With this many significant digits, and an exponent only if the value is very large or small.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    // Rounding may carry into the next power of ten.
    let rounded: f64 = scientific(value, digits - 1).parse().unwrap_or(value);
    let magnitude = rounded.abs().log10().floor();
    if value == 0.0 {
        "0".to_owned()
    } else if (-3.0..digits as f64).contains(&magnitude) {
        format!("{value:.*}", (digits as f64 - 1.0 - magnitude) as usize)
    } else {
        scientific(value, digits - 1)
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_in_c() {
        assert_eq!(scientific(-0.00123456, 2), "-1.23e-03");
        assert_eq!(scientific(1e100, 1), "1.0e+100");
        assert_eq!(scientific(f64::NAN, 2), "NaN");
        assert_eq!(significant(680.63005737, 7), "680.6301");
        assert_eq!(significant(0.99999999, 3), "1.00");
        assert_eq!(significant(1.5e-9, 3), "1.50e-09");
        assert_eq!(significant(f64::INFINITY, 3), "inf");
    }
}
