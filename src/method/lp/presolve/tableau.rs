//! A sparse matrix that can lose and gain entries, reached by row and by column.

use crate::linalg::SparseColumns;

/// A sum this far below its terms is taken to be an exact 0.
pub(super) const CANCELLATION: f64 = 1e-13;

/// A removed entry has the value 0, and stays in its lists until they are tidied.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

#[derive(Default)]
struct Line {
    entries: Vec<u32>,
    length: usize,
}

pub(super) struct Tableau {
    entries: Vec<Entry>,
    rows: Vec<Line>,
    columns: Vec<Line>,
}

/// a + b, or 0 if only rounding error is left.
pub(super) fn sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= CANCELLATION * a.abs() {
        0.0
    } else {
        a + b
    }
}

impl Line {
    fn with_room(room: usize) -> Self {
        let entries = Vec::with_capacity(room);
        Self { entries, length: 0 }
    }

    fn push(&mut self, index: usize) {
        self.entries.push(index as u32);
        self.length += 1;
    }

    fn shrink(&mut self, entries: &[Entry]) {
        self.length -= 1;
        if self.entries.len() > 2 * self.length + 2 {
            self.entries
                .retain(|&index| entries[index as usize].value != 0.0);
        }
    }
}

impl Tableau {
    pub fn new(matrix: &SparseColumns) -> Self {
        let mut lengths = vec![0; matrix.row_count()];
        matrix.entries().for_each(|(i, ..)| lengths[i] += 1);
        let column = |j: usize| Line::with_room(matrix.length(j));
        let mut tableau = Self {
            entries: Vec::with_capacity(matrix.values().len()),
            rows: lengths.into_iter().map(Line::with_room).collect(),
            columns: (0..matrix.column_count()).map(column).collect(),
        };
        (matrix.entries()).for_each(|(i, j, value)| tableau.insert(i, j, value));
        tableau
    }

    pub fn row_length(&self, row: usize) -> usize {
        self.rows[row].length
    }

    pub fn column_length(&self, column: usize) -> usize {
        self.columns[column].length
    }

    fn live<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = Entry> + Clone + 'a {
        let entries = line.entries.iter().map(|&k| self.entries[k as usize]);
        entries.filter(|entry| entry.value != 0.0)
    }

    /// (column, value), in no order.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        (self.live(&self.rows[row])).map(|entry| (entry.column as usize, entry.value))
    }

    /// (row, value), in no order.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        (self.live(&self.columns[column])).map(|entry| (entry.row as usize, entry.value))
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let (across, down) = (&self.rows[row].entries, &self.columns[column].entries);
        let shorter = if across.len() < down.len() {
            across
        } else {
            down
        };
        shorter.iter().map(|&index| index as usize).find(|&index| {
            let entry = self.entries[index];
            (entry.row as usize, entry.column as usize) == (row, column) && entry.value != 0.0
        })
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        (self.find(row, column)).map_or(0.0, |index| self.entries[index].value)
    }

    fn insert(&mut self, row: usize, column: usize, value: f64) {
        self.rows[row].push(self.entries.len());
        self.columns[column].push(self.entries.len());
        let (row, column) = (row as u32, column as u32);
        self.entries.push(Entry { row, column, value });
    }

    fn remove(&mut self, index: usize) {
        let Entry { row, column, value } = self.entries[index];
        if value != 0.0 {
            self.entries[index].value = 0.0;
            self.rows[row as usize].shrink(&self.entries);
            self.columns[column as usize].shrink(&self.entries);
        }
    }

    pub fn add(&mut self, row: usize, column: usize, change: f64) {
        match self.find(row, column) {
            None if change == 0.0 => {}
            None => self.insert(row, column, change),
            Some(index) => match sum(self.entries[index].value, change) {
                0.0 => self.remove(index),
                value => self.entries[index].value = value,
            },
        }
    }

    pub fn clear_row(&mut self, row: usize) {
        for index in std::mem::take(&mut self.rows[row].entries) {
            self.remove(index as usize);
        }
    }

    pub fn clear_column(&mut self, column: usize) {
        for index in std::mem::take(&mut self.columns[column].entries) {
            self.remove(index as usize);
        }
    }
}
