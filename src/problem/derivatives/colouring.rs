//! Groups of columns that one difference can tell apart.

/// For each column, its rows in rising order and each once.
pub(super) struct Columns {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Columns {
    /// From (column, row) pairs in any order.
    pub fn new(count: usize, mut entries: Vec<(u32, u32)>) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let mut starts = vec![0; count + 1];
        for &(column, _) in &entries {
            starts[column as usize + 1] += 1;
        }
        for column in 0..count {
            starts[column + 1] += starts[column];
        }
        let rows = entries.iter().map(|&(_, row)| row).collect();
        Self { starts, rows }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows(&self, column: u32) -> &[u32] {
        &self.rows[self.starts[column as usize]..self.starts[column as usize + 1]]
    }

    /// No two columns of a group share a row (Curtis, Powell and Reid, 1974). Empty columns are in
    /// no group.
    pub fn groups(&self, row_count: usize) -> Vec<Vec<u32>> {
        self.fill_groups(row_count, false)
    }

    /// For a symmetric matrix, given whole. A finished column gives its row too, so later groups
    /// may share that row (Powell and Toint's direct method, 1979). A few dense rows then cost a
    /// group each, and not one for every column.
    pub fn symmetric_groups(&self) -> Vec<Vec<u32>> {
        self.fill_groups(self.count(), true)
    }

    fn fill_groups(&self, row_count: usize, is_symmetric: bool) -> Vec<Vec<u32>> {
        let mut waiting: Vec<u32> = (0..self.count() as u32).collect();
        waiting.retain(|&column| !self.rows(column).is_empty());
        waiting.sort_by_key(|&column| std::cmp::Reverse(self.rows(column).len()));
        let (mut is_known, mut taken_by) = (vec![false; row_count], vec![u32::MAX; row_count]);
        let mut groups = Vec::new();
        while !waiting.is_empty() {
            let (number, mut group) = (groups.len() as u32, Vec::new());
            waiting.retain(|&column| {
                // Low rows are known first, so a clash shows soonest from the top.
                let rows = self.rows(column).iter().rev().map(|&row| row as usize);
                let clashes = (rows.clone()).any(|row| taken_by[row] == number && !is_known[row]);
                if !clashes {
                    rows.for_each(|row| taken_by[row] = number);
                    group.push(column);
                }
                clashes
            });
            if is_symmetric {
                group.iter().for_each(|&i| is_known[i as usize] = true);
            }
            groups.push(group);
        }
        groups
    }
}
