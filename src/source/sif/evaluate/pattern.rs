//! The Hessian's pattern: the union of single entries and dense blocks, without repeats.

use super::buckets::Buckets;
use crate::source::sif::limits;

/// A lower triangle by rows, with sorted columns.
pub(super) struct Pattern {
    starts: Vec<u32>,
    columns: Vec<u32>,
}

/// Neighbours in a row of a block that are neighbours in the pattern too.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub slot: u32,
    pub length: u32,
}

/// Where the pattern has the entries that it was made from.
pub(super) struct Placement {
    /// One for each single entry.
    pub slots: Vec<u32>,
    /// For each block, its lower triangle row by row.
    pub runs: Vec<Vec<Run>>,
}

impl Pattern {
    /// `entries` have row ≥ column. Each block is a sorted list of variables.
    pub fn new(
        n: usize,
        entries: &[(u32, u32)],
        blocks: &[&[u32]],
    ) -> Result<(Self, Placement), String> {
        let triangles = blocks
            .iter()
            .map(|b| b.len().saturating_mul(b.len() + 1) / 2);
        limits::HESSIAN_ENTRIES.check(triangles.clone().max().unwrap_or(0))?;
        limits::DENSE_TERMS.check(triangles.fold(0, usize::saturating_add))?;

        let numbered = entries.iter().enumerate();
        let singles = Buckets::new(n, numbered.map(|(k, entry)| (entry.0 as usize, k as u32)));
        let memberships = blocks.iter().enumerate().flat_map(|(block, variables)| {
            let places = variables.iter().enumerate();
            places.map(move |(place, &row)| (row as usize, (block as u32, place as u32)))
        });
        let memberships = Buckets::new(n, memberships);
        let block_row = |&(block, place): &(u32, u32)| &blocks[block as usize][..=place as usize];

        let (mut starts, mut columns) = (vec![0], Vec::new());
        let mut slots = vec![0; entries.len()];
        let mut runs = vec![Vec::new(); blocks.len()];
        let mut run_count = 0;
        let (mut seen_in, mut slot_of) = (vec![u32::MAX; n], vec![0; n]);
        for row in 0..n {
            let start = columns.len();
            let dense = memberships.get(row).iter().flat_map(block_row).copied();
            let single = singles.get(row).iter().map(|&k| entries[k as usize].1);
            dense.chain(single).for_each(|column| {
                if std::mem::replace(&mut seen_in[column as usize], row as u32) != row as u32 {
                    columns.push(column);
                }
            });
            limits::HESSIAN_ENTRIES.check(columns.len())?;
            columns[start..].sort_unstable();
            starts.push(columns.len() as u32);
            for (slot, &column) in (start as u32..).zip(&columns[start..]) {
                slot_of[column as usize] = slot;
            }
            for &k in singles.get(row) {
                slots[k as usize] = slot_of[entries[k as usize].1 as usize];
            }
            for membership in memberships.get(row) {
                let adjacent = |&a: &u32, &b: &u32| slot_of[a as usize] + 1 == slot_of[b as usize];
                for run in block_row(membership).chunk_by(adjacent) {
                    let (slot, length) = (slot_of[run[0] as usize], run.len() as u32);
                    runs[membership.0 as usize].push(Run { slot, length });
                    run_count += 1;
                }
                limits::DERIVATIVE_TERMS.check(run_count)?;
            }
        }
        Ok((Self { starts, columns }, Placement { slots, runs }))
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn positions(&self) -> Vec<(usize, usize)> {
        let mut positions = Vec::with_capacity(self.len());
        for (row, span) in self.starts.windows(2).enumerate() {
            let columns = &self.columns[span[0] as usize..span[1] as usize];
            positions.extend(columns.iter().map(|&column| (row, column as usize)));
        }
        positions
    }
}
