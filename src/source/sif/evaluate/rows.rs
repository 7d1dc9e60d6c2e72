//! The argument of each group and its gradient, as sparse sums over the work vector.

use std::ops::Range;

use super::buckets::Buckets;
use super::kernel::{Kernel, Memory};
use crate::source::sif::data::{Entry, Instance};
use crate::source::sif::limits;

/// Adds to entry `to` of one vector a multiple of entry `from` of another.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub to: u32,
    pub from: u32,
    pub factor: f64,
}

impl Term {
    pub fn new(to: usize, from: usize, factor: f64) -> Self {
        let (to, from) = (to as u32, from as u32);
        Self { to, from, factor }
    }
}

/// Row r is a(r) = constant + Σ coefficient · work\[source\], over variables and element values.
#[derive(Default)]
pub(super) struct Rows {
    constants: Vec<f64>,
    ends: Vec<u32>,
    sources: Vec<u32>,
    coefficients: Vec<f64>,
    /// Whether a(r) is linear in x.
    pub linear: Vec<bool>,
    /// ∇a(r), by rows with sorted columns. Entries that never change are written once.
    starts: Vec<u32>,
    pub columns: Vec<u32>,
    pub gradients: Vec<f64>,
    /// The first term of each gradient entry that changes, and the further ones.
    first_terms: Vec<Term>,
    further_terms: Vec<Term>,
}

impl Rows {
    /// `linear` has (row, variable) entries and `uses` has (row, element) entries.
    pub fn new(
        constants: Vec<f64>,
        linear: Vec<Entry>,
        uses: &[Entry],
        elements: (&[Instance], &[Kernel]),
        memory: &Memory,
    ) -> Result<Self, String> {
        let (instances, kernels) = elements;
        let element = |entry: &Entry| {
            let Instance { kind, index } = instances[entry.column as usize];
            (&kernels[kind as usize], index as usize)
        };
        let terms: usize = uses.iter().map(|u| element(u).0.gradient.len()).sum();
        limits::DERIVATIVE_TERMS.check(terms + linear.len())?;

        let count = constants.len();
        let mut rows = Self {
            constants,
            starts: vec![0],
            sources: Vec::with_capacity(linear.len() + uses.len()),
            coefficients: Vec::with_capacity(linear.len() + uses.len()),
            ..Self::default()
        };
        let by_row =
            |entries: &[Entry]| Buckets::new(count, entries.iter().map(|&e| (e.row as usize, e)));
        let (uses, linear_by_row) = (by_row(uses), by_row(&linear));
        drop(linear);
        let (mut sorted, mut slopes) = (Vec::new(), Vec::new());
        for row in 0..count {
            slopes.clear();
            sorted.clear();
            sorted.extend_from_slice(linear_by_row.get(row));
            sorted.sort_by_key(|entry| entry.column);
            for same in sorted.chunk_by(|a, b| a.column == b.column) {
                let (variable, sum) = (same[0].column as usize, same.iter().map(|e| e.value).sum());
                if sum != 0.0 {
                    rows.push_summand(variable, sum);
                    slopes.push(Term::new(variable, memory.one, sum));
                }
            }
            for entry in uses.get(row) {
                let ((kernel, index), weight) = (element(entry), entry.value);
                let value = &kernel.value;
                rows.push_summand(kernel.locate(value, index), weight * value.factor);
                slopes.extend(kernel.gradient.iter().map(|(variable, slope)| {
                    let (from, factor) = if slope.fixed {
                        (memory.one, kernel.read(slope, index, &memory.work))
                    } else {
                        (kernel.locate(slope, index), slope.factor)
                    };
                    Term::new(kernel.argument(index, *variable), from, weight * factor)
                }));
            }
            rows.ends.push(rows.sources.len() as u32);
            (rows.linear).push(uses.get(row).iter().all(|entry| element(entry).0.linear));
            rows.push_gradient(&mut slopes, memory.one);
        }
        Ok(rows)
    }

    fn push_summand(&mut self, source: usize, coefficient: f64) {
        self.sources.push(source as u32);
        self.coefficients.push(coefficient);
    }

    /// Merges the terms of one row's gradient, whose `to` is a variable.
    fn push_gradient(&mut self, slopes: &mut [Term], one: usize) {
        slopes.sort_by_key(|term| term.to);
        for same in slopes.chunk_by(|a, b| a.to == b.to) {
            let slot = self.columns.len();
            let is_fixed = |term: &&Term| term.from as usize == one;
            let constant = same.iter().filter(is_fixed).fold(0.0, |s, t| s + t.factor);
            self.columns.push(same[0].to);
            self.gradients.push(constant);
            let varying = same.iter().filter(|term| !is_fixed(term));
            let mut varying = varying.map(|t| Term::new(slot, t.from as usize, t.factor));
            if let Some(first) = varying.next() {
                self.first_terms.push(first);
                self.further_terms.extend(varying);
                if constant != 0.0 {
                    self.further_terms.push(Term::new(slot, one, constant));
                }
            }
        }
        self.starts.push(self.columns.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.constants.len()
    }

    /// Where `columns` and `gradients` hold a row.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// Writes each a(r) to `work[first + r]`.
    pub fn update_arguments(&self, work: &mut [f64], first: usize) {
        let mut start = 0;
        for (row, (&end, &constant)) in self.ends.iter().zip(&self.constants).enumerate() {
            let span = start..end as usize;
            start = span.end;
            let (sources, coefficients) = (&self.sources[span.clone()], &self.coefficients[span]);
            work[first + row] = constant + sparse_dot(sources, coefficients, work);
        }
    }

    pub fn update_gradients(&mut self, work: &[f64]) {
        let gradients = &mut self.gradients[..];
        for term in &self.first_terms {
            gradients[term.to as usize] = term.factor * work[term.from as usize];
        }
        for term in &self.further_terms {
            gradients[term.to as usize] += term.factor * work[term.from as usize];
        }
    }

    /// Adds `weight` ∇a(row) to a dense vector.
    #[inline]
    pub fn add_gradient(&self, row: usize, weight: f64, dense: &mut [f64]) {
        let span = self.span(row);
        for (&column, slope) in self.columns[span.clone()].iter().zip(&self.gradients[span]) {
            dense[column as usize] += weight * slope;
        }
    }
}

#[inline]
fn sparse_dot(indices: &[u32], coefficients: &[f64], dense: &[f64]) -> f64 {
    let add =
        |sum: f64, (&index, coefficient): (&u32, &f64)| sum + coefficient * dense[index as usize];
    if indices.len() < 16 {
        return indices.iter().zip(coefficients).fold(0.0, add);
    }
    // Four sums at once hide the latency of each addition.
    let (index_blocks, last_indices) = indices.as_chunks::<4>();
    let (blocks, last) = coefficients.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (indices, coefficients) in index_blocks.iter().zip(blocks) {
        sums = std::array::from_fn(|k| add(sums[k], (&indices[k], &coefficients[k])));
    }
    last_indices.iter().zip(last).fold(sums.iter().sum(), add)
}
