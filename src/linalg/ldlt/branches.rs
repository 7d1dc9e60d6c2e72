//! Shares the branches of the assembly tree between threads.
//!
//! Whole subtrees are factorised ahead, side by side. One thread then goes through the tree in its
//! usual order and takes over their results as it comes to them. Each front sees the same numbers
//! in the same order however the tree is cut, so the factors do not depend on the threads.

use std::ops::Range;

use super::NONE;
use super::analysis::Analysis;
use super::assembly_tree::AssemblyTree;
use super::factors::{Factors, Inertia, Piece};
use super::kernels::share;
use super::multifrontal::{Multifrontal, Task};
use super::pivoting::Stop;

/// A branch repays its buffers and a thread's waking from this cost on, roughly in nanoseconds.
const LEAST_COST: f64 = 50_000.0;
/// The fronts above the branches share their large products, which saves about this much.
const TRUNK_SAVING: f64 = 0.2;
/// Each cut that is tried allows a branch this share of the cost that the last one did.
const CUT_RATIO: f64 = 0.85;
const CUTS: i32 = 24;

/// Consecutive fronts that make up whole subtrees.
struct Branch {
    fronts: Range<usize>,
    cost: f64,
    multifrontal: Multifrontal,
    outcome: Result<(), Stop>,
}

/// A factorisation and its buffers. Piece 2k + 1 of the factors is that of branch k, and the even
/// ones lie between.
#[derive(Default)]
pub(in crate::linalg) struct Factorization {
    pub factors: Factors,
    trunk: Multifrontal,
    branches: Vec<Branch>,
    /// What the branches were chosen for.
    threads: usize,
}

impl Factorization {
    /// After an early stop the factors are empty.
    pub fn factor(&mut self, task: &Task<'_>) -> Result<(), Stop> {
        if self.threads != task.pivoting.threads {
            self.divide(task.analysis, task.pivoting.threads);
        }
        self.factors.clear();
        if !self.branches.is_empty() {
            self.factor_branches(task);
        }
        let outcome = self.factor_trunk(task);
        if outcome.is_err() {
            self.factors.clear();
        }
        outcome
    }

    fn divide(&mut self, analysis: &Analysis, threads: usize) {
        let chosen = match threads {
            1 => Vec::new(),
            _ => choose_branches(analysis, threads),
        };
        let branch = |(fronts, cost)| Branch {
            fronts,
            cost,
            multifrontal: Multifrontal::default(),
            outcome: Ok(()),
        };
        self.branches = chosen.into_iter().map(branch).collect();
        self.threads = threads;
        let ends = self
            .branches
            .iter()
            .flat_map(|branch| [branch.fronts.start, branch.fronts.end]);
        let mut start = 0;
        let piece = |end| {
            let (columns, entries) =
                analysis.sparse_extent(std::mem::replace(&mut start, end)..end);
            Piece::with_capacity(columns, entries)
        };
        self.factors.pieces = ends
            .chain([analysis.child_counts.len()])
            .map(piece)
            .collect();
    }

    fn factor_branches(&mut self, task: &Task<'_>) {
        let mut alone = *task;
        alone.pivoting.threads = 1;
        let pieces = self.factors.pieces.iter_mut().skip(1).step_by(2);
        let mut jobs: Vec<_> = self.branches.iter_mut().zip(pieces).collect();
        jobs.sort_by(|a, b| b.0.cost.total_cmp(&a.0.cost));
        share(self.threads, jobs.into_iter(), |(branch, piece)| {
            branch.multifrontal.reset(task.scaling.len());
            branch.outcome = branch
                .multifrontal
                .factor(&alone, branch.fronts.clone(), piece);
        });
    }

    fn factor_trunk(&mut self, task: &Task<'_>) -> Result<(), Stop> {
        let Factors {
            pieces,
            inertia,
            operations,
        } = &mut self.factors;
        self.trunk.reset(task.scaling.len());
        let (mut rest, mut next) = (*task, 0);
        for (index, piece) in pieces.iter_mut().enumerate() {
            let branch = self.branches.get(index / 2);
            let end = match (branch, index % 2) {
                (None, _) => task.analysis.child_counts.len(),
                (Some(branch), 0) => branch.fronts.start,
                (Some(branch), _) => branch.fronts.end,
            };
            rest.pivoting.operation_limit = task.pivoting.operation_limit - *operations as f64;
            // A branch did not know what the fronts before it would cost. Near the limit it is
            // done again, so that it stops where one thread would.
            let is_within = piece.most_operations as f64 <= rest.pivoting.operation_limit;
            match branch.filter(|_| index % 2 == 1 && is_within) {
                Some(branch) => {
                    branch.outcome?;
                    self.trunk.stack.append(&branch.multifrontal.stack);
                }
                None => {
                    piece.clear();
                    self.trunk.factor(&rest, next..end, piece)?;
                }
            }
            *inertia = Inertia {
                negative: inertia.negative + piece.inertia.negative,
                zero: inertia.zero + piece.inertia.zero,
            };
            *operations += piece.operations;
            next = end;
        }
        Ok(())
    }
}

/// Cuts the tree ever lower, and keeps the cut that is predicted to save the most.
fn choose_branches(analysis: &Analysis, threads: usize) -> Vec<(Range<usize>, f64)> {
    let tree = &analysis.tree;
    let mut costs: Vec<f64> = tree
        .tallies
        .iter()
        .map(|tally| f64::from(tally.cost))
        .collect();
    let total: f64 = costs.iter().sum();
    let mut firsts: Vec<usize> = (0..costs.len()).collect();
    for (front, &parent) in tree
        .parents
        .iter()
        .enumerate()
        .filter(|(_, parent)| **parent != NONE)
    {
        costs[parent as usize] += costs[front];
        firsts[parent as usize] = firsts[parent as usize].min(firsts[front]);
    }
    let mut best = (0.0, Vec::new());
    for cut in 1..=CUTS {
        let branches = branches_within(tree, &costs, &firsts, total * CUT_RATIO.powi(cut));
        let mut sorted: Vec<f64> = branches.iter().map(|branch| branch.1).collect();
        sorted.sort_by(|a, b| b.total_cmp(a));
        let mut loads = vec![0.0_f64; threads.min(sorted.len())];
        for cost in &sorted {
            if let Some(least) = loads.iter_mut().min_by(|a, b| a.total_cmp(b)) {
                *least += cost;
            }
        }
        let longest = loads.into_iter().fold(0.0, f64::max);
        let saving = (1.0 - TRUNK_SAVING) * sorted.iter().sum::<f64>() - longest;
        if saving > best.0 {
            best = (saving, branches);
        }
    }
    best.1
}

/// The largest subtrees that cost at most `most`, with neighbours joined while that still holds.
/// `costs` and `firsts` give the cost and the first front of each front's subtree.
fn branches_within(
    tree: &AssemblyTree,
    costs: &[f64],
    firsts: &[usize],
    most: f64,
) -> Vec<(Range<usize>, f64)> {
    let mut branches: Vec<(Range<usize>, f64)> = Vec::new();
    for (front, &parent) in tree.parents.iter().enumerate() {
        if costs[front] > most || (parent != NONE && costs[parent as usize] <= most) {
            continue;
        }
        match branches.last_mut() {
            Some((fronts, cost)) if fronts.end == firsts[front] && *cost + costs[front] <= most => {
                (fronts.end, *cost) = (front + 1, *cost + costs[front]);
            }
            _ => branches.push((firsts[front]..front + 1, costs[front])),
        }
    }
    branches.retain(|branch| branch.1 >= LEAST_COST);
    branches
}
