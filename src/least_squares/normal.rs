//! JᵀWJ for a sparse J and a diagonal W.

/// A matrix with more entries is not formed: 160 MB of values.
const MOST_ENTRIES: usize = 20_000_000;

/// The entries of J in an order that keeps those of each row, or of each column, together.
pub(super) struct Lines {
    starts: Vec<usize>,
    entries: Vec<usize>,
}

impl Lines {
    /// `line_of` gives the line of each entry.
    pub fn new(count: usize, line_of: impl Iterator<Item = usize> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        line_of.clone().for_each(|line| starts[line + 1] += 1);
        (0..count).for_each(|line| starts[line + 1] += starts[line]);
        let (mut next, mut entries) = (starts.clone(), vec![0; starts[count]]);
        for (entry, line) in line_of.enumerate() {
            entries[next[line]] = entry;
            next[line] += 1;
        }
        Self { starts, entries }
    }

    pub fn of(&self, line: usize) -> &[usize] {
        &self.entries[self.starts[line]..self.starts[line + 1]]
    }
}

pub(super) struct Normal {
    rows: Lines,
    columns: Lines,
    /// The lower triangle by rows, each of which begins with its diagonal entry.
    pub pattern: Vec<(usize, usize)>,
    sums: Vec<f64>,
}

impl Normal {
    /// `None` if the matrix would be too large, as when one residual has very many parameters.
    pub fn new(jacobian: &[(usize, usize)], m: usize, n: usize) -> Option<Self> {
        let rows = Lines::new(m, jacobian.iter().map(|entry| entry.0));
        if (0..m).any(|j| rows.of(j).len().min(n).pow(2) / 2 > MOST_ENTRIES) {
            return None;
        }
        let columns = Lines::new(n, jacobian.iter().map(|entry| entry.1));
        let (mut pattern, mut seen_in) = (Vec::new(), vec![usize::MAX; n]);
        for i in 0..n {
            pattern.push((i, i));
            for &other in columns.of(i).iter().flat_map(|&k| rows.of(jacobian[k].0)) {
                let k = jacobian[other].1;
                if k < i && std::mem::replace(&mut seen_in[k], i) != i {
                    pattern.push((i, k));
                }
            }
            if pattern.len() > MOST_ENTRIES {
                return None;
            }
        }
        Some(Self {
            rows,
            columns,
            pattern,
            sums: vec![0.0; n],
        })
    }

    pub fn write(
        &mut self,
        jacobian: (&[(usize, usize)], &[f64]),
        weights: &[f64],
        target: &mut [f64],
    ) {
        let ((positions, values), mut target) = (jacobian, target.iter_mut());
        for (i, row) in self.pattern.chunk_by(|a, b| a.0 == b.0).enumerate() {
            for &entry in self.columns.of(i) {
                let j = positions[entry].0;
                let factor = weights[j] * values[entry];
                for &other in self.rows.of(j).iter().filter(|&&k| positions[k].1 <= i) {
                    self.sums[positions[other].1] += factor * values[other];
                }
            }
            for (&(_, k), target) in row.iter().zip(&mut target) {
                *target = std::mem::take(&mut self.sums[k]);
            }
        }
    }
}
