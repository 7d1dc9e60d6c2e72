//! Groups of columns that one difference can tell apart.

use crate::error::{Error, Result};

/// Colours the `count` columns of a matrix with this (row, column) pattern, so that no two of one
/// colour share a row. One product for each colour then gives all entries. Colours count from 0, and
/// an empty column has none.
///
/// # Errors
/// If an index is out of range.
pub fn colour_columns(count: usize, pattern: &[(usize, usize)]) -> Result<Vec<Option<usize>>> {
    let narrow = |&(row, column): &(usize, usize)| {
        let indices = u32::try_from(column).ok().zip(u32::try_from(row).ok());
        let fault = || format!("entry ({row}, {column}) is outside a matrix of {count} columns");
        (indices.filter(|_| column < count)).ok_or_else(|| Error::InvalidProblem(fault()))
    };
    let columns = Columns::new(count, pattern.iter().map(narrow).collect::<Result<_>>()?);
    let row_count = pattern.iter().map(|entry| entry.0 + 1).max().unwrap_or(0);
    let mut colours = vec![None; count];
    for (colour, group) in columns.groups(row_count).iter().enumerate() {
        (group.iter()).for_each(|&column| colours[column as usize] = Some(colour));
    }
    Ok(colours)
}

/// For each column, its rows in rising order and each once.
pub(super) struct Columns {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Columns {
    /// From (column, row) pairs in any order.
    pub fn new(count: usize, mut entries: Vec<(u32, u32)>) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let mut starts = vec![0; count + 1];
        for &(column, _) in &entries {
            starts[column as usize + 1] += 1;
        }
        for column in 0..count {
            starts[column + 1] += starts[column];
        }
        let rows = entries.iter().map(|&(_, row)| row).collect();
        Self { starts, rows }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows(&self, column: u32) -> &[u32] {
        &self.rows[self.range(column)]
    }

    pub fn entry_count(&self) -> usize {
        self.rows.len()
    }

    /// The numbers of a column's entries.
    pub fn range(&self, column: u32) -> std::ops::Range<usize> {
        self.starts[column as usize]..self.starts[column as usize + 1]
    }

    /// The number of an entry.
    pub fn find(&self, column: u32, row: u32) -> Option<usize> {
        let place = self.rows(column).binary_search(&row).ok()?;
        Some(self.starts[column as usize] + place)
    }

    /// No two columns of a group share a row (Curtis, Powell and Reid, 1974). Empty columns are in
    /// no group.
    pub fn groups(&self, row_count: usize) -> Vec<Vec<u32>> {
        self.fill_groups(row_count, false)
    }

    /// For a symmetric matrix, given whole. A finished column gives its row too, so later groups
    /// may share that row (Powell and Toint's direct method, 1979). A few dense rows then cost a
    /// group each, and not one for every column.
    pub fn symmetric_groups(&self) -> Vec<Vec<u32>> {
        self.fill_groups(self.count(), true)
    }

    fn fill_groups(&self, row_count: usize, is_symmetric: bool) -> Vec<Vec<u32>> {
        let mut waiting: Vec<u32> = (0..self.count() as u32).collect();
        waiting.retain(|&column| !self.rows(column).is_empty());
        waiting.sort_by_key(|&column| std::cmp::Reverse(self.rows(column).len()));
        let (mut is_known, mut taken_by) = (vec![false; row_count], vec![u32::MAX; row_count]);
        let mut groups = Vec::new();
        while !waiting.is_empty() {
            let (number, mut group) = (groups.len() as u32, Vec::new());
            waiting.retain(|&column| {
                // Low rows are known first, so a clash shows soonest from the top.
                let rows = self.rows(column).iter().rev().map(|&row| row as usize);
                let clashes = (rows.clone()).any(|row| taken_by[row] == number && !is_known[row]);
                if !clashes {
                    rows.for_each(|row| taken_by[row] = number);
                    group.push(column);
                }
                clashes
            });
            if is_symmetric {
                group.iter().for_each(|&i| is_known[i as usize] = true);
            }
            groups.push(group);
        }
        groups
    }
}
