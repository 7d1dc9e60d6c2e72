//! The rank-one terms Σ weight(r) ∇a(r) ∇a(r)ᵀ of nonlinear groups.

use rustc_hash::FxHashMap;

use super::pattern::Run;
use super::rows::Rows;
use crate::source::sif::limits;

/// Rows with this many variables go by dense rows of the Hessian, not entry by entry.
const DENSE_FROM: usize = 12;

/// How many gradients are combined in one pass over a block.
const BATCH: usize = 32;

#[derive(Default)]
pub(super) struct OuterProducts {
    /// A short row, and where the slots of its lower triangle begin.
    short: Vec<(u32, u32)>,
    blocks: Vec<Block>,
    dense_row: Vec<f64>,
}

/// Long rows over the same variables.
struct Block {
    rows: Vec<u32>,
    runs: Vec<Run>,
}

impl OuterProducts {
    /// Appends to `entries` and `blocks` what the pattern must hold.
    pub fn new<'a>(
        members: impl Iterator<Item = usize>,
        rows: &'a Rows,
        entries: &mut Vec<(u32, u32)>,
        blocks: &mut Vec<&'a [u32]>,
    ) -> Result<Self, String> {
        let mut products = Self::default();
        let mut block_of = FxHashMap::default();
        let mut previous: (&[u32], u32) = (&[], 0);
        for row in members {
            let columns = &rows.columns[rows.span(row)];
            if columns.len() >= DENSE_FROM {
                let block = *block_of.entry(columns).or_insert_with(|| {
                    blocks.push(columns);
                    let (rows, runs) = (Vec::new(), Vec::new());
                    products.blocks.push(Block { rows, runs });
                    products.blocks.len() - 1
                });
                products.blocks[block].rows.push(row as u32);
                let length = columns.len().max(products.dense_row.len());
                products.dense_row.resize(length, 0.0);
                continue;
            }
            if columns != previous.0 {
                previous = (columns, entries.len() as u32);
                for (place, &i) in columns.iter().enumerate() {
                    entries.extend(columns[..=place].iter().map(|&j| (i, j)));
                }
                limits::DERIVATIVE_TERMS.check(entries.len())?;
            }
            products.short.push((row as u32, previous.1));
        }
        Ok(products)
    }

    /// Takes the runs of its blocks, in the order in which `new` listed them.
    pub fn place(&mut self, runs: &mut impl Iterator<Item = Vec<Run>>) {
        for (block, runs) in self.blocks.iter_mut().zip(runs) {
            block.runs = runs;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.short.is_empty() && self.blocks.is_empty()
    }

    pub fn add(&mut self, rows: &Rows, weights: &[f64], slots: &[u32], values: &mut [f64]) {
        let gradient = |row: u32| &rows.gradients[rows.span(row as usize)];
        for &(row, first) in &self.short {
            let (weight, gradient) = (weights[row as usize], gradient(row));
            if weight == 0.0 {
                continue;
            }
            let mut slots = &slots[first as usize..];
            for (i, slope) in gradient.iter().enumerate() {
                let (factor, these);
                (factor, (these, slots)) = (weight * slope, slots.split_at(i + 1));
                for (&slot, slope) in these.iter().zip(gradient) {
                    values[slot as usize] += factor * slope;
                }
            }
        }
        for block in &self.blocks {
            let weighted = block
                .rows
                .iter()
                .map(|&r| (weights[r as usize], gradient(r)));
            let mut active = weighted.filter(|&(weight, _)| weight != 0.0).peekable();
            while active.peek().is_some() {
                let mut batch: [(f64, &[f64]); BATCH] = [(0.0, &[]); BATCH];
                let filled = batch.iter_mut().zip(&mut active).map(|(to, row)| *to = row);
                let count = filled.count();
                add_batch(&batch[..count], &block.runs, &mut self.dense_row, values);
            }
        }
    }
}

fn add_batch(batch: &[(f64, &[f64])], runs: &[Run], dense_row: &mut [f64], values: &mut [f64]) {
    let mut runs = runs.iter();
    for i in 0..batch[0].1.len() {
        let (factor, mut row) = match batch {
            [(weight, gradient)] => (weight * gradient[i], &gradient[..=i]),
            _ => (1.0, combine(batch, &mut dense_row[..=i])),
        };
        while !row.is_empty()
            && let Some(run) = runs.next()
        {
            let these;
            (these, row) = row.split_at(run.length as usize);
            for (value, term) in values[run.slot as usize..].iter_mut().zip(these) {
                *value += factor * term;
            }
        }
    }
}

/// The row of Σ weight · g gᵀ that ends on the diagonal after `row.len()` entries.
fn combine<'a>(batch: &[(f64, &[f64])], row: &'a mut [f64]) -> &'a [f64] {
    let length = row.len();
    row.fill(0.0);
    let (fours, rest) = batch.as_chunks::<4>();
    for four in fours {
        let [p, q, r, s] = four.map(|(weight, gradient)| weight * gradient[length - 1]);
        let [a, b, c, d] = four.map(|(_, gradient)| &gradient[..length]);
        for j in 0..length {
            row[j] += (p * a[j] + q * b[j]) + (r * c[j] + s * d[j]);
        }
    }
    for (weight, gradient) in rest {
        let factor = weight * gradient[length - 1];
        (row.iter_mut().zip(*gradient)).for_each(|(sum, slope)| *sum += factor * slope);
    }
    row
}
