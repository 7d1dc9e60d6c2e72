//! All that a factorisation needs to know from the pattern alone.

use std::ops::Range;

use super::NONE;
use super::SMALL_SIZE;
use super::assembly_tree::AssemblyTree;
use super::elimination_tree::EliminationTree;
use super::graph::{Graph, span};
use super::matrix::Matrix;
use super::ordering::{minimum_degree, nested_dissection};

/// Up to this order, finding and following the sparsity costs more than it saves.
const DENSE_ORDER: usize = 24;
/// Nested dissection is tried above this many multiply-adds per entry of the matrix, where a few
/// factorisations repay it.
const DISSECTION_OPERATIONS: f64 = 1500.0;

pub(in crate::linalg) struct Analysis {
    pub tree: AssemblyTree,
    /// The rows of each front below its own columns, sorted.
    pub border_starts: Vec<u32>,
    pub borders: Vec<u32>,
    /// The place of each border row in the parent's front, delayed pivots aside.
    pub places_in_parent: Vec<u32>,
    /// The place of each matrix entry's row in its front, likewise.
    pub entry_places: Vec<u32>,
    pub child_counts: Vec<u32>,
}

impl Analysis {
    pub fn new(order: usize, entries: &[(u32, u32)]) -> (Self, Matrix) {
        let tree = choose_tree(order, entries);
        let matrix = Matrix::new(&tree.sequence, entries);
        let fronts = tree.parents.len();
        let mut analysis = Self {
            border_starts: vec![0],
            borders: Vec::new(),
            places_in_parent: Vec::new(),
            entry_places: vec![0; matrix.rows.len()],
            child_counts: vec![0; fronts],
            tree,
        };
        let (mut seen_by, mut places) = (vec![NONE; order], vec![0; order]);
        let mut waiting: Vec<usize> = Vec::new();
        for front in 0..fronts {
            let children = waiting.len() - analysis.child_counts[front] as usize;
            analysis.collect_border(front, &waiting[children..], &matrix, &mut seen_by);
            analysis.record_places(front, &waiting[children..], &matrix, &mut places);
            waiting.truncate(children);
            let parent = analysis.tree.parents[front];
            if parent != NONE {
                analysis.child_counts[parent as usize] += 1;
                waiting.push(front);
            }
        }
        (analysis, matrix)
    }

    pub fn border(&self, front: usize) -> &[u32] {
        &self.borders[span(&self.border_starts, front)]
    }

    /// The columns of some fronts, and the entries of L that the small ones have without pivoting.
    pub fn sparse_extent(&self, fronts: Range<usize>) -> (usize, usize) {
        let columns = self.tree.starts[fronts.end] - self.tree.starts[fronts.start];
        let entries = fronts
            .filter(|&front| self.size(front) <= SMALL_SIZE)
            .map(|front| self.tree.tallies[front].entries as usize);
        (columns as usize, entries.sum())
    }

    /// Multiply-adds of a factorisation that delays no pivot, if no front held a zero.
    pub fn operations(&self) -> f64 {
        let of_front =
            |front| front_operations(self.size(front), span(&self.tree.starts, front).len());
        (0..self.child_counts.len()).map(of_front).sum::<usize>() as f64
    }

    fn size(&self, front: usize) -> usize {
        span(&self.tree.starts, front).len() + self.border(front).len()
    }

    fn collect_border(
        &mut self,
        front: usize,
        children: &[usize],
        matrix: &Matrix,
        seen_by: &mut [u32],
    ) {
        let columns = span(&self.tree.starts, front);
        let first = self.borders.len();
        let mut is_new = |row: u32| {
            row as usize >= columns.end
                && std::mem::replace(&mut seen_by[row as usize], front as u32) != front as u32
        };
        for &child in children {
            for position in span(&self.border_starts, child) {
                let row = self.borders[position];
                if is_new(row) {
                    self.borders.push(row);
                }
            }
        }
        let rows = &matrix.rows[matrix.entries_of(&columns)];
        self.borders.extend(rows.iter().filter(|&&row| is_new(row)));
        self.borders[first..].sort_unstable();
        self.border_starts.push(self.borders.len() as u32);
        self.places_in_parent.resize(self.borders.len(), 0);
    }

    fn record_places(
        &mut self,
        front: usize,
        children: &[usize],
        matrix: &Matrix,
        places: &mut [u32],
    ) {
        let columns = span(&self.tree.starts, front);
        let border = self.border(front).iter().map(|&row| row as usize);
        for (place, row) in (0..).zip(columns.clone().chain(border)) {
            places[row] = place;
        }
        for position in children
            .iter()
            .flat_map(|&child| span(&self.border_starts, child))
        {
            self.places_in_parent[position] = places[self.borders[position] as usize];
        }
        for entry in matrix.entries_of(&columns) {
            self.entry_places[entry] = places[matrix.rows[entry] as usize];
        }
    }
}

/// Multiply-adds that eliminate some columns of a dense front.
pub(in crate::linalg) fn front_operations(size: usize, pivots: usize) -> usize {
    (((size as f64).powi(3) - ((size - pivots) as f64).powi(3)) / 6.0) as usize
}

fn choose_tree(order: usize, entries: &[(u32, u32)]) -> AssemblyTree {
    if order <= DENSE_ORDER || is_nearly_full(order, entries) {
        return AssemblyTree::single_front(order);
    }
    let graph = Graph::new(order, entries);
    let mut best = EliminationTree::new(&graph, &minimum_degree(&graph));
    if best.operations() > DISSECTION_OPERATIONS * (graph.neighbours.len() + order) as f64
        && let Some(sequence) = nested_dissection(&graph)
    {
        let dissected = EliminationTree::new(&graph, &sequence);
        if dissected.operations() < best.operations() {
            best = dissected;
        }
    }
    AssemblyTree::amalgamate(&best)
}

/// Whether the entries cover four fifths of a triangle, repeats aside.
fn is_nearly_full(order: usize, entries: &[(u32, u32)]) -> bool {
    let needed = order * order * 2 / 5;
    if entries.len() < needed {
        return false;
    }
    let mut seen = vec![false; order * (order + 1) / 2];
    let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
    let is_new =
        |&&(i, j): &&(u32, u32)| !std::mem::replace(&mut seen[place(i as usize, j as usize)], true);
    entries.iter().filter(is_new).count() >= needed
}
