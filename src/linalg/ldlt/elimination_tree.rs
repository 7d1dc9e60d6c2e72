//! The elimination tree of an ordering, and the length of each column of L.

use super::NONE;
use super::graph::{Graph, inverse};

/// Columns are numbered in postorder, so a parent comes after its children.
pub(in crate::linalg) struct EliminationTree {
    /// The graph's node of each column.
    pub sequence: Vec<u32>,
    pub parents: Vec<u32>,
    /// Entries of each column of L, the diagonal included.
    pub lengths: Vec<u32>,
}

impl EliminationTree {
    pub fn new(graph: &Graph, sequence: &[u32]) -> Self {
        let parents = parents(graph, sequence);
        let visits = postorder(&parents);
        let renumbered = inverse(&visits);
        let parent_of = |&column: &u32| match parents[column as usize] {
            NONE => NONE,
            parent => renumbered[parent as usize],
        };
        let parents: Vec<u32> = visits.iter().map(parent_of).collect();
        let sequence: Vec<u32> = visits
            .iter()
            .map(|&column| sequence[column as usize])
            .collect();
        let lengths = column_lengths(graph, &sequence, &parents);
        Self {
            sequence,
            parents,
            lengths,
        }
    }

    /// Multiply-adds of a factorisation without delayed pivots.
    pub fn operations(&self) -> f64 {
        self.lengths
            .iter()
            .map(|&length| 0.5 * f64::from(length).powi(2))
            .sum()
    }
}

/// Liu's algorithm: each earlier neighbour's current root becomes a child.
fn parents(graph: &Graph, sequence: &[u32]) -> Vec<u32> {
    let positions = inverse(sequence);
    let mut parents = vec![NONE; sequence.len()];
    let mut shortcuts = vec![NONE; sequence.len()];
    for (column, &node) in (0..).zip(sequence) {
        for &other in graph.adjacent(node) {
            let mut climber = positions[other as usize];
            while climber < column {
                let above = std::mem::replace(&mut shortcuts[climber as usize], column);
                if above == NONE {
                    parents[climber as usize] = column;
                }
                climber = above;
            }
        }
    }
    parents
}

/// The nodes of a forest whose parents follow their children, each subtree kept together.
pub(super) fn postorder(parents: &[u32]) -> Vec<u32> {
    let mut sizes = vec![1; parents.len()];
    for (node, &parent) in parents.iter().enumerate() {
        if parent != NONE {
            sizes[parent as usize] += sizes[node];
        }
    }
    // From the roots down, each node takes the last free places of its parent's range.
    let mut visits = vec![0; parents.len()];
    let mut free_end = vec![0; parents.len()];
    let mut roots_end = parents.len();
    for (node, &parent) in parents.iter().enumerate().rev() {
        let end = match parent {
            NONE => &mut roots_end,
            _ => &mut free_end[parent as usize],
        };
        let place = *end - 1;
        *end -= sizes[node];
        visits[place] = node as u32;
        free_end[node] = place;
    }
    visits
}

/// Gilbert, Ng and Peyton's count. Row i of L is a subtree with root i. Put +1 on each column that
/// has an entry of A in row i, −1 where the paths from two consecutive such columns meet, and −1
/// above i. The sum over the subtree of a column is then 1 exactly if row i reaches that column.
fn column_lengths(graph: &Graph, sequence: &[u32], parents: &[u32]) -> Vec<u32> {
    let positions = inverse(sequence);
    let order = sequence.len();
    let mut weights = vec![0_i64; order];
    let mut last_column = vec![NONE; order];
    let mut finished_into: Vec<u32> = (0..order as u32).collect();
    for (column, &node) in (0..).zip(sequence) {
        let rows = graph
            .adjacent(node)
            .iter()
            .map(|&other| positions[other as usize]);
        for row in rows.filter(|&row| row > column).chain([column]) {
            weights[column as usize] += 1;
            let previous = std::mem::replace(&mut last_column[row as usize], column);
            if previous != NONE {
                weights[representative(&mut finished_into, previous) as usize] -= 1;
            }
        }
        let parent = parents[column as usize];
        if parent != NONE {
            finished_into[column as usize] = parent;
            weights[parent as usize] -= 1;
        }
    }
    for (column, &parent) in parents.iter().enumerate() {
        if parent != NONE {
            weights[parent as usize] += weights[column];
        }
    }
    weights.into_iter().map(|length| length as u32).collect()
}

/// The end of a chain of links, which is halved on the way.
pub(super) fn representative(links: &mut [u32], mut node: u32) -> u32 {
    while links[node as usize] != node {
        links[node as usize] = links[links[node as usize] as usize];
        node = links[node as usize];
    }
    node
}
