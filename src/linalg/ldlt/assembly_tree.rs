//! Groups the columns of an elimination tree into fronts.

use super::NONE;
use super::SMALL_SIZE;
use super::elimination_tree::{EliminationTree, postorder, representative};
use super::graph::{advance, bucket_starts, inverse};

/// Merging stops well short of a small front's capacity. That leaves room for delayed pivots, and
/// limits the fill of those that are taken out of turn.
const MERGED_SIZE: u32 = SMALL_SIZE as u32 / 2;

/// Fronts in postorder. Each eliminates a range of consecutive columns.
pub(in crate::linalg) struct AssemblyTree {
    /// The matrix's own index of each column.
    pub sequence: Vec<u32>,
    /// The first column of each front, then the order of the matrix.
    pub starts: Vec<u32>,
    pub parents: Vec<u32>,
    pub tallies: Vec<Tally>,
}

/// Columns that are eliminated together.
#[derive(Clone, Copy)]
pub(in crate::linalg) struct Tally {
    pivots: u32,
    border: u32,
    /// Their entries of L below the diagonal, as far as a small front can hold them.
    pub entries: u32,
    /// What they cost one by one in a small front.
    sparse_cost: f32,
    /// Roughly the nanoseconds that their front takes in one factorisation and its few solves.
    pub cost: f32,
}

impl AssemblyTree {
    /// A dense factorisation.
    pub fn single_front(order: usize) -> Self {
        Self {
            sequence: (0..order as u32).collect(),
            starts: vec![0, order as u32],
            parents: vec![NONE],
            tallies: vec![Tally::new(
                order as u32,
                0,
                (order.min(SMALL_SIZE).pow(2) / 2) as u32,
                0.0,
            )],
        }
    }

    /// Merges a front with its parent or a sibling wherever the zeros that this stores cost less than a front.
    pub fn amalgamate(tree: &EliminationTree) -> Self {
        let order = tree.parents.len();
        let mut merged_into: Vec<u32> = (0..order as u32).collect();
        let mut tallies: Vec<_> = tree
            .lengths
            .iter()
            .map(|length| Tally::column(length - 1))
            .collect();
        // The roots count as children of one more column.
        let mut last_child = vec![NONE; order + 1];
        for (child, &parent) in tree.parents.iter().enumerate() {
            let (above, own) = (order.min(parent as usize), tallies[child]);
            if let Some(merged) = tallies
                .get(above)
                .and_then(|other| own.merge(other, other.border))
            {
                (merged_into[child], tallies[above]) = (parent, merged);
                continue;
            }
            let sibling = std::mem::replace(&mut last_child[above], child as u32) as usize;
            if let Some(other) = tallies.get(sibling) {
                // Both borders hold the parent, and lie within its column.
                let within = |&length: &u32| length.min(own.border + other.border - 1);
                if let Some(merged) = own.merge(other, tree.lengths.get(above).map_or(0, within)) {
                    (merged_into[sibling], tallies[child]) = (child as u32, merged);
                }
            }
        }
        let mut fronts = vec![NONE; order];
        let tops: Vec<usize> = (0..order)
            .filter(|&top| merged_into[top] == top as u32)
            .collect();
        for (front, &top) in (0..).zip(&tops) {
            fronts[top] = front;
        }
        for column in 0..order {
            fronts[column] = fronts[representative(&mut merged_into, column as u32) as usize];
        }
        let parents: Vec<u32> = tops
            .iter()
            .map(|&top| look_up(&fronts, tree.parents[top]))
            .collect();

        let visits = postorder(&parents);
        let renumbered = inverse(&visits);
        fronts
            .iter_mut()
            .for_each(|front| *front = renumbered[*front as usize]);
        let starts = bucket_starts(tops.len(), fronts.iter().copied());
        let (mut next, mut sequence) = (starts.clone(), vec![0; order]);
        for (&front, &node) in fronts.iter().zip(&tree.sequence) {
            sequence[advance(&mut next, front)] = node;
        }
        let parent_of = |&front: &u32| look_up(&renumbered, parents[front as usize]);
        let parents = visits.iter().map(parent_of).collect();
        Self {
            sequence,
            starts,
            parents,
            tallies: visits
                .iter()
                .map(|&front| tallies[tops[front as usize]])
                .collect(),
        }
    }
}

fn look_up(table: &[u32], index: u32) -> u32 {
    if index == NONE {
        NONE
    } else {
        table[index as usize]
    }
}

impl Tally {
    fn column(length: u32) -> Self {
        let size = length as f32;
        Self::new(1, length, length, 12.0 + size * (4.0 + 0.07 * size))
    }

    /// The fixed part of a dense front's cost is understated, because merging one column at a time
    /// goes on until the marginal cost meets it, far past the best mean cost.
    fn new(pivots: u32, border: u32, entries: u32, sparse_cost: f32) -> Self {
        let (columns, rows) = (pivots as f32, border as f32);
        let passed_on = 0.5 * rows * rows;
        let stored = columns * (0.5 * columns + rows);
        let operations = columns * (passed_on + 0.5 * columns * rows + columns * columns / 6.0);
        let cost = 100.0
            + 6.0 * rows
            + 2.0 * passed_on
            + if pivots + border <= MERGED_SIZE {
                sparse_cost
            } else {
                6.0 * stored + 0.1 * operations
            };
        Self {
            pivots,
            border,
            entries,
            sparse_cost,
            cost,
        }
    }

    /// The two as one front with this border, unless that costs more.
    fn merge(&self, other: &Self, border: u32) -> Option<Self> {
        let entries = self.entries.saturating_add(other.entries);
        let sparse_cost = self.sparse_cost + other.sparse_cost;
        let merged = Self::new(self.pivots + other.pivots, border, entries, sparse_cost);
        (merged.cost <= self.cost + other.cost).then_some(merged)
    }
}
