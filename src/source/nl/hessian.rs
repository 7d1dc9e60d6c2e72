//! The Hessian of the Lagrangian, as a sum of small outer products.
//!
//! With the adjoint w̄ = ∂L/∂w of each step w = φ(u₁, u₂), ∇²L = Σ w̄ Σᵢⱼ φᵢⱼ ∇uᵢ ∇uⱼᵀ. One reverse
//! sweep finds the adjoints for all functions together, so a defined variable counts once. The
//! products are added up row by row, and a dense block needs no index for each of its entries.

use super::gradients::{Gradients, SHORT};
use super::limits;
use super::tape::Tape;

/// A curved pair of a step, and the block whose weight it adds to.
struct Pair {
    quantity: u32,
    operands: [u32; 2],
    block: u32,
}

/// One row of a block: a gradient entry, times the leading entries of a vector.
#[derive(Clone, Copy, Default)]
struct Run {
    block: u32,
    entry: u32,
    start: u32,
    end: u32,
}

/// One product of a short run: a block's weight times two gradient entries.
struct Term {
    place: u32,
    block: u32,
    entries: [u32; 2],
}

pub(super) struct Hessian {
    /// The quantity, the edge and the operand of each edge to a nonlinear operand, last first.
    links: Vec<[u32; 3]>,
    pairs: Vec<Pair>,
    terms: Vec<Term>,
    /// The long runs, and each row that has some, with their number.
    runs: Vec<Run>,
    long_rows: Vec<(u32, u32)>,
    /// The lower triangle by rows.
    columns: Vec<u32>,
    row_starts: Vec<u32>,
    adjoints: Vec<f64>,
    /// Of each block.
    weights: Vec<f64>,
    /// Zero between rows.
    row: Vec<f64>,
    /// If all vectors are constant, as in a quadratic program, equal weights give equal values.
    last: Option<Evaluation>,
}

struct Evaluation {
    weights: Vec<f64>,
    values: Vec<f64>,
}

/// The weight times u vᵀ + v uᵀ, or times u uᵀ if there is no v.
type Block = (u32, Option<u32>);

impl Hessian {
    pub fn new(tape: &Tape, gradients: &Gradients) -> Result<Self, String> {
        let (pairs, blocks) = find_blocks(tape, gradients);
        let (mut runs, run_starts) = find_runs(&blocks, gradients, tape.variables)?;
        let (columns, row_starts) = find_pattern(&runs, &run_starts, gradients)?;
        let rows =
            (0..tape.variables).map(|row| (part(&columns, &row_starts, row), row_starts[row]));
        let (terms, long_rows) = split_off_short_runs(&mut runs, &run_starts, rows, gradients);
        let mut owners = blocks.iter().flat_map(|&(u, v)| [u, v.unwrap_or(u)]);
        let is_constant = owners.all(|owner| gradients.is_linear[owner as usize]);
        Ok(Self {
            last: is_constant.then(|| Evaluation {
                weights: vec![0.0; blocks.len()],
                values: vec![0.0; columns.len()],
            }),
            links: find_links(tape, gradients),
            pairs,
            terms,
            runs,
            long_rows,
            columns,
            row_starts,
            adjoints: vec![0.0; tape.values.len()],
            weights: vec![0.0; blocks.len()],
            row: vec![0.0; tape.variables],
        })
    }

    pub fn pattern(&self) -> Vec<(usize, usize)> {
        let mut pattern = Vec::with_capacity(self.columns.len());
        for row in 0..self.row.len() {
            let columns = part(&self.columns, &self.row_starts, row);
            pattern.extend(columns.iter().map(|&column| (row, column as usize)));
        }
        pattern
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// Sets the weights of the blocks, for these multipliers.
    pub fn weigh(&mut self, tape: &Tape, gradients: &Gradients, objective_weight: f64, y: &[f64]) {
        let (inner, functions) = self.adjoints.split_at_mut(tape.first_function);
        inner.fill(0.0);
        functions[..y.len()].copy_from_slice(y);
        functions[y.len()] = objective_weight;
        // A branch that is not taken has adjoint 0, and may be undefined.
        let (adjoints, slopes) = (&mut self.adjoints[..], &tape.slopes[..]);
        for &[quantity, edge, operand] in &self.links {
            let adjoint = adjoints[quantity as usize];
            if adjoint != 0.0 {
                adjoints[operand as usize] += adjoint * slopes[edge as usize];
            }
        }
        let (weights, scales) = (&mut self.weights[..], &gradients.scales[..]);
        weights.fill(0.0);
        for (pair, curvature) in self.pairs.iter().zip(&tape.curvatures) {
            let (adjoint, [u, v]) = (adjoints[pair.quantity as usize], pair.operands);
            if adjoint != 0.0 {
                weights[pair.block as usize] +=
                    adjoint * curvature * scales[u as usize] * scales[v as usize];
            }
        }
    }

    /// Adds up the weighted blocks.
    pub fn assemble(&mut self, gradients: &Gradients, values: &mut [f64]) {
        if let Some(last) = self
            .last
            .as_ref()
            .filter(|last| last.weights == self.weights)
        {
            return values.copy_from_slice(&last.values);
        }
        let (weights, entries) = (&self.weights[..], &gradients.entries[..]);
        values.fill(0.0);
        let (sums, mut runs) = (&mut self.row[..], self.runs.iter());
        for &(row, count) in &self.long_rows {
            for run in runs.by_ref().take(count as usize) {
                let weight = weights[run.block as usize];
                if weight != 0.0 {
                    let factor = weight * entries[run.entry as usize];
                    let span = run.start as usize..run.end as usize;
                    for (&column, entry) in
                        gradients.columns[span.clone()].iter().zip(&entries[span])
                    {
                        sums[column as usize] += factor * entry;
                    }
                }
            }
            let places = values[self.row_starts[row as usize] as usize..].iter_mut();
            for (value, &column) in places.zip(part(&self.columns, &self.row_starts, row as usize))
            {
                *value = std::mem::take(&mut sums[column as usize]);
            }
        }
        for term in &self.terms {
            let (weight, [u, v]) = (weights[term.block as usize], term.entries);
            if weight != 0.0 {
                values[term.place as usize] += weight * entries[u as usize] * entries[v as usize];
            }
        }
        if let Some(last) = &mut self.last {
            last.weights.copy_from_slice(&self.weights);
            last.values.copy_from_slice(values);
        }
    }
}

fn part<'a, T>(items: &'a [T], starts: &[u32], row: usize) -> &'a [T] {
    &items[starts[row] as usize..starts[row + 1] as usize]
}

/// A linear quantity has no curvature below it, so nothing needs its adjoint.
fn find_links(tape: &Tape, gradients: &Gradients) -> Vec<[u32; 3]> {
    let mut links = Vec::new();
    for step in (0..tape.steps.len()).rev() {
        let curved = tape
            .edges(step)
            .filter(|&edge| !gradients.is_linear[tape.operands[edge] as usize]);
        links.extend(curved.map(|edge| {
            [
                (tape.variables + step) as u32,
                edge as u32,
                tape.operands[edge],
            ]
        }));
    }
    links
}

/// Turns the short runs into terms, and gives the rows of those that are left with their numbers.
/// `rows` has the columns of each row, and the place of its first entry.
fn split_off_short_runs<'a>(
    runs: &mut Vec<Run>,
    run_starts: &[u32],
    rows: impl Iterator<Item = (&'a [u32], u32)>,
    gradients: &Gradients,
) -> (Vec<Term>, Vec<(u32, u32)>) {
    let (mut terms, mut long_rows, mut places) =
        (Vec::new(), Vec::new(), vec![0; run_starts.len()]);
    let is_long = |run: &Run| (run.end - run.start) as usize > SHORT;
    for (row, (columns, first)) in rows.enumerate() {
        (first..)
            .zip(columns)
            .for_each(|(place, &column)| places[column as usize] = place);
        let mut count = 0;
        for run in part(runs, run_starts, row) {
            if is_long(run) {
                count += 1
            } else {
                terms.extend((run.start..run.end).map(|entry| Term {
                    place: places[gradients.columns[entry as usize] as usize],
                    block: run.block,
                    entries: [run.entry, entry],
                }))
            }
        }
        long_rows.extend((count > 0).then_some((row as u32, count)));
    }
    runs.retain(is_long);
    runs.shrink_to_fit();
    (terms, long_rows)
}

/// All squares of one vector share a block, as those in exp(sin(u)) do.
fn find_blocks(tape: &Tape, gradients: &Gradients) -> (Vec<Pair>, Vec<Block>) {
    let (mut pairs, mut blocks) = (Vec::with_capacity(tape.curvatures.len()), Vec::new());
    let mut squares = vec![None; tape.values.len()];
    for (index, step) in tape.steps.iter().enumerate() {
        for &(first, second) in step.curved_pairs(&tape.calls) {
            let operands = [first, second].map(|k| tape.operands[tape.edges(index).start + k]);
            let [u, v] = operands.map(|operand| gradients.owners[operand as usize]);
            let mut add = |block: Block| {
                blocks.push(block);
                blocks.len() as u32 - 1
            };
            let block = if first == second {
                *squares[u as usize].get_or_insert_with(|| add((u, None)))
            } else {
                add((u, Some(v)))
            };
            pairs.push(Pair {
                quantity: (tape.variables + index) as u32,
                operands,
                block,
            });
        }
    }
    (pairs, blocks)
}

/// Visits the rows of the lower triangle of every block.
fn visit_runs(blocks: &[Block], gradients: &Gradients, mut visit: impl FnMut(usize, Run)) {
    let mut product = |block: u32, u: u32, v: u32| {
        let right = gradients.vector(v as usize);
        let mut end = right.start;
        for entry in gradients.vector(u as usize) {
            let row = gradients.columns[entry];
            while end < right.end && gradients.columns[end] <= row {
                end += 1;
            }
            if end > right.start {
                let run = Run {
                    block,
                    entry: entry as u32,
                    start: right.start as u32,
                    end: end as u32,
                };
                visit(row as usize, run);
            }
        }
    };
    for (block, &(u, v)) in (0..).zip(blocks) {
        product(block, u, v.unwrap_or(u));
        if let Some(v) = v {
            product(block, v, u);
        }
    }
}

/// The runs sorted by row, and where each row's begin.
fn find_runs(
    blocks: &[Block],
    gradients: &Gradients,
    n: usize,
) -> Result<(Vec<Run>, Vec<u32>), String> {
    let mut rows = 0;
    for owner in blocks.iter().flat_map(|&(u, v)| [Some(u), v]).flatten() {
        rows += gradients.vector(owner as usize).len();
        limits::HESSIAN_RUNS.check(rows)?;
    }
    let (mut starts, mut terms) = (vec![0; n + 2], 0_usize);
    visit_runs(blocks, gradients, |row, run| {
        starts[row + 2] += 1;
        terms = terms.saturating_add((run.end - run.start) as usize);
    });
    limits::HESSIAN_TERMS.check(terms)?;
    // One block may show at once that the pattern will be too large.
    for &(u, v) in blocks {
        let [k, l] = [u, v.unwrap_or(u)].map(|owner| gradients.vector(owner as usize).len());
        limits::HESSIAN_ENTRIES.check(k.saturating_mul(l) / 2)?;
    }
    for row in 0..=n {
        starts[row + 1] += starts[row];
    }
    let mut runs = vec![Run::default(); starts[n + 1] as usize];
    visit_runs(blocks, gradients, |row, run| {
        runs[starts[row + 1] as usize] = run;
        starts[row + 1] += 1;
    });
    starts.pop();
    Ok((runs, starts))
}

fn find_pattern(
    runs: &[Run],
    run_starts: &[u32],
    gradients: &Gradients,
) -> Result<(Vec<u32>, Vec<u32>), String> {
    let n = run_starts.len() - 1;
    let (mut columns, mut starts) = (Vec::new(), vec![0]);
    let mut last_rows = vec![u32::MAX; n];
    for row in 0..n {
        for run in part(runs, run_starts, row) {
            if columns.len() - starts[row] as usize > row {
                // The row is full.
                break;
            }
            for &column in &gradients.columns[run.start as usize..run.end as usize] {
                if last_rows[column as usize] != row as u32 {
                    last_rows[column as usize] = row as u32;
                    columns.push(column);
                }
            }
        }
        limits::HESSIAN_ENTRIES.check(columns.len())?;
        starts.push(columns.len() as u32);
    }
    Ok((columns, starts))
}
