//! The sparse gradient of every quantity, by forward accumulation.
//!
//! A step with one operand stores no vector: its gradient is a multiple of its operand's. What
//! linear operands bring to a sum is added up once, when the problem is loaded.

use std::ops::Range;

use super::limits;
use super::tape::{Step, Tape};

/// Adds an operand's gradient, times the slope of its edge, to its step's.
struct Transfer {
    edge: u32,
    operand: u32,
    source: Range<u32>,
    /// The branch of a choice that is not taken may be undefined, and must not count as 0 · NaN.
    is_branch: bool,
}

/// One entry of a transfer whose source is constant, as the vector of x or of sin(x − y) is.
struct Term {
    target: u32,
    edge: u32,
    operand: u32,
    coefficient: f64,
}

/// Up to this length, a vector costs less entry by entry than in a loop of its own.
pub(super) const SHORT: usize = 3;

/// The gradient of quantity q is `scales[q]` times the vector of quantity `owners[q]`.
pub(super) struct Gradients {
    pub owners: Vec<u32>,
    pub scales: Vec<f64>,
    /// Whether each quantity is linear in x.
    pub is_linear: Vec<bool>,
    starts: Vec<u32>,
    /// The variable of each entry, rising within a vector.
    pub columns: Vec<u32>,
    pub entries: Vec<f64>,
    constant_entries: Vec<f64>,
    /// The quantity, the edge and the operand of each nonlinear step with one operand.
    multiples: Vec<[u32; 3]>,
    terms: Vec<Term>,
    transfers: Vec<Transfer>,
    /// The entry that each entry of each transfer's source adds into.
    targets: Vec<u32>,
}

impl Gradients {
    pub fn new(tape: &Tape) -> Result<Self, String> {
        let n = tape.variables;
        let mut gradients = Self {
            owners: (0..tape.values.len() as u32).collect(),
            scales: vec![1.0; tape.values.len()],
            is_linear: vec![true; tape.values.len()],
            starts: (0..=n as u32).collect(),
            columns: (0..n as u32).collect(),
            entries: Vec::new(),
            constant_entries: vec![1.0; n],
            multiples: Vec::new(),
            terms: Vec::new(),
            transfers: Vec::new(),
            targets: Vec::new(),
        };
        let (mut places, mut terms) = (vec![0; n], 0);
        for (index, step) in tape.steps.iter().enumerate() {
            let (quantity, edges) = (n + index, tape.edges(index));
            let operands = &tape.operands[edges.clone()];
            gradients.is_linear[quantity] = matches!(step, Step::Sum)
                && operands.iter().all(|&u| gradients.is_linear[u as usize]);
            if operands.len() == 1 && quantity < tape.first_function {
                gradients.plan_multiple(tape, quantity, edges.start);
            } else {
                for &operand in operands {
                    terms += gradients.vector(operand as usize).len();
                    limits::GRADIENT_TERMS.check(terms)?;
                }
                gradients.merge_columns(operands, &mut places);
                gradients.plan_transfers(tape, index, &places);
            }
            gradients.starts.push(gradients.columns.len() as u32);
        }
        gradients.entries = gradients.constant_entries.clone();
        Ok(gradients)
    }

    /// Where a quantity's vector lies in `columns` and `entries`.
    pub fn vector(&self, quantity: usize) -> Range<usize> {
        let owner = self.owners[quantity] as usize;
        self.starts[owner] as usize..self.starts[owner + 1] as usize
    }

    /// Whether a quantity's vector is the same at every point. Its scale may still vary.
    pub fn is_constant(&self, quantity: usize) -> bool {
        self.is_linear[self.owners[quantity] as usize]
    }

    fn plan_multiple(&mut self, tape: &Tape, quantity: usize, edge: usize) {
        let operand = tape.operands[edge] as usize;
        self.owners[quantity] = self.owners[operand];
        if self.is_linear[quantity] {
            self.scales[quantity] = tape.slopes[edge] * self.scales[operand]
        } else {
            self.multiples
                .push([quantity, edge, operand].map(|index| index as u32))
        }
    }

    /// Appends a vector with the columns of all operands, and notes each column's entry in `places`.
    fn merge_columns(&mut self, operands: &[u32], places: &mut [u32]) {
        let start = self.columns.len();
        for &operand in operands {
            for entry in self.vector(operand as usize) {
                let column = self.columns[entry];
                if (places[column as usize] as usize) < start {
                    places[column as usize] = start as u32;
                    self.columns.push(column);
                }
            }
        }
        self.columns[start..].sort_unstable();
        for (entry, &column) in (start as u32..).zip(&self.columns[start..]) {
            places[column as usize] = entry;
        }
        self.constant_entries.resize(self.columns.len(), 0.0);
    }

    fn plan_transfers(&mut self, tape: &Tape, index: usize, places: &[u32]) {
        let step = tape.steps[index];
        let is_branch = matches!(step, Step::Choice(_));
        for edge in tape.edges(index) {
            let operand = tape.operands[edge] as usize;
            let source = self.vector(operand);
            let targets = self.columns[source.clone()].iter();
            let targets = targets.map(|&column| places[column as usize]);
            if matches!(step, Step::Sum) && self.is_linear[operand] {
                let factor = tape.slopes[edge] * self.scales[operand];
                for (entry, target) in source.zip(targets) {
                    self.constant_entries[target as usize] += factor * self.constant_entries[entry];
                }
            } else if self.is_constant(operand) && source.len() <= SHORT && !is_branch {
                let (edge, operand) = (edge as u32, operand as u32);
                let entries = self.constant_entries[source].iter().zip(targets);
                self.terms
                    .extend(entries.map(|(&coefficient, target)| Term {
                        target,
                        edge,
                        operand,
                        coefficient,
                    }));
            } else {
                self.targets.extend(targets);
                self.transfers.push(Transfer {
                    edge: edge as u32,
                    operand: operand as u32,
                    source: source.start as u32..source.end as u32,
                    is_branch,
                });
            }
        }
    }

    /// Sets `scales` and `entries` from the tape's slopes.
    pub fn evaluate(&mut self, tape: &Tape) {
        if self.transfers.is_empty() && self.multiples.is_empty() && self.terms.is_empty() {
            return;
        }
        let (slopes, scales) = (&tape.slopes[..], &mut self.scales[..]);
        for &[quantity, edge, operand] in &self.multiples {
            scales[quantity as usize] = slopes[edge as usize] * scales[operand as usize];
        }
        let entries = &mut self.entries[..];
        entries.copy_from_slice(&self.constant_entries);
        for term in &self.terms {
            let factor = slopes[term.edge as usize] * scales[term.operand as usize];
            entries[term.target as usize] += factor * term.coefficient;
        }
        let mut rest = &self.targets[..];
        for transfer in &self.transfers {
            let targets;
            (targets, rest) = rest.split_at(transfer.source.len());
            let slope = slopes[transfer.edge as usize];
            if transfer.is_branch && slope == 0.0 {
                continue;
            }
            let factor = slope * scales[transfer.operand as usize];
            for (entry, &target) in transfer.source.clone().zip(targets) {
                entries[target as usize] += factor * entries[entry as usize];
            }
        }
    }
}
