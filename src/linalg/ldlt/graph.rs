//! The adjacency lists of a symmetric pattern.

/// Sorted lists without repeats and without the diagonal.
pub(in crate::linalg) struct Graph {
    pub starts: Vec<u32>,
    pub neighbours: Vec<u32>,
}

impl Graph {
    pub fn new(order: usize, entries: &[(u32, u32)]) -> Self {
        let edges = || entries.iter().filter(|(i, j)| i != j);
        let starts = bucket_starts(order, edges().flat_map(|&(i, j)| [i, j]));
        let mut unsorted = vec![0; starts[order] as usize];
        let mut next = starts.clone();
        for &(i, j) in edges() {
            unsorted[advance(&mut next, i)] = j;
            unsorted[advance(&mut next, j)] = i;
        }
        // Transposing a symmetric pattern sorts it, and puts repeats side by side.
        let mut neighbours = vec![0; unsorted.len()];
        next.copy_from_slice(&starts);
        for node in 0..order {
            for &other in &unsorted[span(&starts, node)] {
                neighbours[advance(&mut next, other)] = node as u32;
            }
        }
        let mut kept = 0;
        for (node, start) in next[..order].iter_mut().enumerate() {
            *start = kept as u32;
            let mut previous = super::NONE;
            for position in span(&starts, node) {
                if neighbours[position] != previous {
                    previous = neighbours[position];
                    neighbours[kept] = previous;
                    kept += 1;
                }
            }
        }
        next[order] = kept as u32;
        neighbours.truncate(kept);
        Self {
            starts: next,
            neighbours,
        }
    }

    pub fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn adjacent(&self, node: u32) -> &[u32] {
        &self.neighbours[span(&self.starts, node as usize)]
    }
}

/// Where each bucket of a counting sort starts, and where the last one ends.
pub(in crate::linalg) fn bucket_starts(
    buckets: usize,
    keys: impl Iterator<Item = u32>,
) -> Vec<u32> {
    let mut starts = vec![0; buckets + 1];
    keys.for_each(|key| starts[key as usize + 1] += 1);
    for bucket in 0..buckets {
        starts[bucket + 1] += starts[bucket];
    }
    starts
}

/// Takes the next free place of a bucket.
#[inline]
pub(in crate::linalg) fn advance(next: &mut [u32], bucket: u32) -> usize {
    let place = &mut next[bucket as usize];
    *place += 1;
    *place as usize - 1
}

#[inline]
pub(in crate::linalg) fn span(starts: &[u32], bucket: usize) -> std::ops::Range<usize> {
    starts[bucket] as usize..starts[bucket + 1] as usize
}

pub(in crate::linalg) fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    for (position, &node) in permutation.iter().enumerate() {
        inverse[node as usize] = position as u32;
    }
    inverse
}
