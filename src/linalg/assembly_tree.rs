//! Groups the columns of an elimination tree into fronts.

use super::NONE;
use super::elimination_tree::{EliminationTree, postorder, representative};
use super::graph::{advance, bucket_starts, inverse};

/// Fronts in postorder. Each eliminates a range of consecutive columns.
pub(super) struct AssemblyTree {
    /// The matrix's own index of each column.
    pub sequence: Vec<u32>,
    /// The first column of each front, then the order of the matrix.
    pub starts: Vec<u32>,
    pub parents: Vec<u32>,
}

impl AssemblyTree {
    /// A dense factorisation.
    pub fn single_front(order: usize) -> Self {
        Self {
            sequence: (0..order as u32).collect(),
            starts: vec![0, order as u32],
            parents: vec![NONE],
        }
    }

    /// Merges a front with its parent or a sibling wherever the zeros that this stores cost less than a front.
    pub fn amalgamate(tree: &EliminationTree) -> Self {
        let order = tree.parents.len();
        let mut merged_into: Vec<u32> = (0..order as u32).collect();
        let mut pivots = vec![1_u32; order];
        let mut borders: Vec<u32> = tree.lengths.iter().map(|length| length - 1).collect();
        let mut last_child = vec![NONE; order];
        for (child, &parent) in tree.parents.iter().enumerate() {
            if parent == NONE {
                continue;
            }
            let above = parent as usize;
            let gain = |other: usize, border: u32| {
                front_cost(pivots[child], borders[child])
                    + front_cost(pivots[other], borders[other])
                    - front_cost(pivots[child] + pivots[other], border)
            };
            let sibling = last_child[above] as usize;
            // Both borders hold the parent, and lie within its column.
            let union = || tree.lengths[above].min(borders[child] + borders[sibling] - 1);
            if gain(above, borders[above]) >= 0.0 {
                merged_into[child] = parent;
                pivots[above] += pivots[child];
                continue;
            } else if last_child[above] != NONE && gain(sibling, union()) >= 0.0 {
                merged_into[sibling] = child as u32;
                borders[child] = union();
                pivots[child] += pivots[sibling];
            }
            last_child[above] = child as u32;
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

/// Roughly the nanoseconds that a front costs in one factorisation and its few solves. The fixed
/// part is understated, because merging one column at a time goes on until the marginal cost
/// meets it, far past the best mean cost.
fn front_cost(pivots: u32, border: u32) -> f64 {
    let (pivots, border) = (f64::from(pivots), f64::from(border));
    let stored = pivots * (0.5 * pivots + border);
    let passed_on = 0.5 * border * border;
    let operations = pivots * (passed_on + 0.5 * pivots * border + pivots * pivots / 6.0);
    20.0 + 2.0 * border + 3.0 * stored + passed_on + 0.05 * operations
}
