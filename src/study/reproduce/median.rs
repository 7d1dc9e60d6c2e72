//! The median of counts, as a report shows it.

/// A dash if there are none.
pub(super) fn median(mut counts: Vec<usize>) -> String {
    counts.sort_unstable();
    match counts.len() {
        0 => "-".to_owned(),
        length => ((counts[(length - 1) / 2] + counts[length / 2]) as f64 / 2.0).to_string(),
    }
}
