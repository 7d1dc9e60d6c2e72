//! Result files: one CSV row per solve, read by column name.

mod details;
mod journal;
mod row;
pub(crate) mod sheet;

use std::path::Path;

pub(crate) use details::Details;
pub(crate) use journal::Journal;
pub(crate) use row::{Cell, Row};
use sheet::Sheet;

use crate::error::Result;

/// The rows of a result file. Without a `method` column, the file's name stands for the method.
pub(crate) fn read(path: &Path) -> Result<Vec<Row>> {
    let mut rows = Sheet::read(path)?.rows()?;
    for row in rows.iter_mut().filter(|row| row.method.is_empty()) {
        row.method = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
    }
    Ok(rows)
}
