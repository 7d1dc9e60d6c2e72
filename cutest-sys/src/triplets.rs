//! A sparse matrix as CUTEst writes it, delivered in one fixed order.

use std::collections::HashMap;
use std::ffi::c_int;

use crate::error::{Error, Result};

/// The arrays that a routine fills, with indices from 1.
#[derive(Default)]
pub(crate) struct Buffers {
    pub capacity: c_int,
    pub count: c_int,
    pub rows: Vec<c_int>,
    pub columns: Vec<c_int>,
    pub values: Vec<f64>,
}

impl Buffers {
    pub fn new(capacity: c_int) -> Self {
        let length = capacity.max(1) as usize;
        let (rows, columns) = (vec![0; length], vec![0; length]);
        Self {
            capacity: length as c_int,
            count: 0,
            rows,
            columns,
            values: vec![0.0; length],
        }
    }

    fn written(&self) -> Option<(&[c_int], &[c_int], &[f64])> {
        let count = usize::try_from(self.count)
            .ok()
            .filter(|&count| count <= self.rows.len())?;
        Some((
            &self.rows[..count],
            &self.columns[..count],
            &self.values[..count],
        ))
    }
}

#[derive(Default)]
pub(crate) struct Triplets {
    pub buffers: Buffers,
    rows: Vec<c_int>,
    columns: Vec<c_int>,
    /// Built only if a routine writes in another order than the pattern's.
    places: HashMap<(c_int, c_int), usize>,
}

impl Triplets {
    /// Takes the pattern that `routine` wrote, for a matrix of this shape.
    pub fn new(routine: &'static str, buffers: Buffers, shape: (c_int, c_int)) -> Result<Self> {
        let within = |indices: &[c_int], most| indices.iter().all(|i| (1..=most).contains(i));
        match buffers.written() {
            Some((rows, columns, _)) if within(rows, shape.0) && within(columns, shape.1) => {
                let (rows, columns) = (rows.to_vec(), columns.to_vec());
                Ok(Self {
                    buffers,
                    rows,
                    columns,
                    places: HashMap::new(),
                })
            }
            _ => Err(Error::Inconsistent(routine)),
        }
    }

    /// With indices from 0.
    pub fn pattern(&self) -> Vec<(usize, usize)> {
        let entries = self.rows.iter().zip(&self.columns);
        entries
            .map(|(&row, &column)| (row as usize - 1, column as usize - 1))
            .collect()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Copies what `routine` wrote. CUTEst keeps the pattern's order, but does not promise to.
    pub fn deliver(&mut self, routine: &'static str, target: &mut [f64]) -> Result<()> {
        let (rows, columns, values) = self.buffers.written().ok_or(Error::Inconsistent(routine))?;
        if rows == self.rows && columns == self.columns {
            target.copy_from_slice(values);
            return Ok(());
        }
        if self.places.is_empty() {
            let entries = self.rows.iter().copied().zip(self.columns.iter().copied());
            self.places = entries.zip(0..).collect();
        }
        target.fill(0.0);
        for ((&row, &column), value) in rows.iter().zip(columns).zip(values) {
            let place = self
                .places
                .get(&(row, column))
                .ok_or(Error::Inconsistent(routine))?;
            target[*place] += value;
        }
        Ok(())
    }
}
