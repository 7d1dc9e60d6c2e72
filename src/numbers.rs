//! Numbers as people read them.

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
