//! The Hessian of the Lagrangian, as a sum of small outer products.
//!
//! With the adjoint w̄ = ∂L/∂w of each step w = φ(u₁, u₂), ∇²L = Σ w̄ Σᵢⱼ φᵢⱼ ∇uᵢ ∇uⱼᵀ. One reverse
//! sweep finds the adjoints for all functions together, so a defined variable counts once. The
//! products are added up row by row, and a dense block needs no index for each of its entries.

use super::gradients::Gradients;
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

pub(super) struct Hessian {
    pairs: Vec<Pair>,
    runs: Vec<Run>,
    run_starts: Vec<u32>,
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
        let (runs, run_starts) = find_runs(&blocks, gradients, tape.variables)?;
        let (columns, row_starts) = find_pattern(&runs, &run_starts, gradients)?;
        let mut owners = blocks.iter().flat_map(|&(u, v)| [u, v.unwrap_or(u)]);
        let is_constant = owners.all(|owner| gradients.is_linear[owner as usize]);
        Ok(Self {
            last: is_constant.then(|| Evaluation {
                weights: vec![0.0; blocks.len()],
                values: vec![0.0; columns.len()],
            }),
            pairs,
            runs,
            run_starts,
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
        for step in (0..tape.steps.len()).rev() {
            let adjoint = self.adjoints[tape.variables + step];
            if adjoint != 0.0 && !gradients.is_linear[tape.variables + step] {
                for edge in tape.edges(step) {
                    self.adjoints[tape.operands[edge] as usize] += adjoint * tape.slopes[edge];
                }
            }
        }
        self.weights.fill(0.0);
        for (pair, curvature) in self.pairs.iter().zip(&tape.curvatures) {
            let adjoint = self.adjoints[pair.quantity as usize];
            if adjoint != 0.0 {
                let [u, v] = pair
                    .operands
                    .map(|operand| gradients.scales[operand as usize]);
                self.weights[pair.block as usize] += adjoint * curvature * u * v;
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
        let (sums, mut place) = (&mut self.row[..], 0);
        for row in 0..sums.len() {
            for run in part(&self.runs, &self.run_starts, row) {
                let weight = self.weights[run.block as usize];
                if weight != 0.0 {
                    let factor = weight * gradients.entries[run.entry as usize];
                    let span = run.start as usize..run.end as usize;
                    let columns = &gradients.columns[span.clone()];
                    for (&column, entry) in columns.iter().zip(&gradients.entries[span]) {
                        sums[column as usize] += factor * entry;
                    }
                }
            }
            for &column in part(&self.columns, &self.row_starts, row) {
                values[place] = std::mem::take(&mut sums[column as usize]);
                place += 1;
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
            let block = match first == second {
                true => *squares[u as usize].get_or_insert_with(|| add((u, None))),
                false => add((u, Some(v))),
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
