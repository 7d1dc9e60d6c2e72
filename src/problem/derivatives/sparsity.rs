//! What first derivatives at a few points show of a Hessian that was never declared.
//!
//! A function's Hessian lies within the square of those entries of its gradient that vary. Where
//! they are few, that square is the pattern. Where they are many, as in a sum over all variables,
//! halving the set of moved variables finds which of them each entry depends on, in a number of
//! evaluations that grows with log n.

use super::colouring::Columns;
use super::first::FirstOrder;
use super::steps::Steps;
use crate::problem::Structure;

/// The relative distances of the probes from the start. The second is long, so that a high power
/// shows beside a constant.
const NEAR: f64 = 0.01;
const FAR: f64 = 0.3;
/// A function of at most this many nonlinear variables gets their whole square.
const SHORT: usize = 8;
/// Changes below this share of an entry are rounding: that of arithmetic, or of a difference.
const ROUNDING: f64 = 1e-13;
const ROUNDING_OF_DIFFERENCES: f64 = 1e-6;

/// The gradient followed by the Jacobian's entries, at a point near the start.
pub(super) struct Probe<'a, 'b> {
    first: &'a mut FirstOrder<'b>,
    data: &'a Structure,
    near: Vec<f64>,
    far: Vec<f64>,
    at_near: Vec<f64>,
    elsewhere: Vec<f64>,
}

impl<'a, 'b> Probe<'a, 'b> {
    pub fn new(first: &'a mut FirstOrder<'b>, data: &'a Structure) -> Self {
        let steps = Steps::new(data);
        let near = steps.scattered(&data.start, NEAR);
        let far = steps.scattered(&near, FAR);
        let mut at_near = vec![0.0; data.n + data.jacobian.len()];
        let mut elsewhere = at_near.clone();
        evaluate(first, &near, &mut at_near);
        evaluate(first, &far, &mut elsewhere);
        Self {
            first,
            data,
            near,
            far,
            at_near,
            elsewhere,
        }
    }

    /// Whether an entry differs at the last point evaluated. An undefined one counts as changed.
    fn has_changed(&self, entry: usize) -> bool {
        let (before, after) = (self.at_near[entry], self.elsewhere[entry]);
        let rounding = if self.first.is_approximate() {
            ROUNDING_OF_DIFFERENCES
        } else {
            ROUNDING
        };
        let change = (after - before).abs();
        !change.is_finite() || change > rounding * before.abs()
    }

    /// The variable of an entry, and its constraint unless it is the objective's.
    fn place(&self, entry: usize) -> (Option<usize>, usize) {
        match entry.checked_sub(self.data.n) {
            None => (None, entry),
            Some(k) => (Some(self.data.jacobian[k].0), self.data.jacobian[k].1),
        }
    }

    /// The constraint, or `None` for the objective, and the variable of an entry that varies.
    pub fn varying_entry(&mut self) -> Option<(Option<usize>, usize)> {
        let find = |probe: &Self| {
            // An entry that is nowhere a number is an evaluation error, and no sign of curvature.
            let is_defined =
                |k: usize| probe.at_near[k].is_finite() || probe.elsewhere[k].is_finite();
            (0..probe.at_near.len()).find(|&k| is_defined(k) && probe.has_changed(k))
        };
        let data = self.data;
        let mut found = find(self);
        // A linear program's coefficients are read at the origin, where fixed variables differ too.
        let is_fixed_off_zero =
            |i: usize| data.x_lower[i] == data.x_upper[i] && self.near[i] != 0.0;
        if found.is_none() && (0..data.n).any(is_fixed_off_zero) {
            evaluate(self.first, &vec![0.0; data.n], &mut self.elsewhere);
            found = find(self);
        }
        found.map(|entry| self.place(entry))
    }

    /// A triangle that holds the Hessian's pattern, or `None` if it has a dense block of more than
    /// `widest` variables. The diagonal is always in it.
    pub fn pattern(mut self, widest: usize) -> Option<Vec<(usize, usize)>> {
        let data = self.data;
        let is_free = |i: usize| data.x_lower[i] < data.x_upper[i];
        let mut varying: Vec<_> = (0..self.at_near.len())
            .filter(|&entry| self.has_changed(entry) && is_free(self.place(entry).1))
            .collect();
        varying.sort_by_key(|&entry| self.place(entry));
        let mut pattern: Vec<_> = (0..data.n).map(|i| (i, i)).collect();
        let mut long = Vec::new();
        for function in varying.chunk_by(|&a, &b| self.place(a).0 == self.place(b).0) {
            if function.len() > SHORT {
                long.extend(function.iter().map(|&entry| (self.place(entry).1, entry)));
            } else {
                let variables: Vec<_> = function.iter().map(|&k| self.place(k).1).collect();
                add_square(&mut pattern, &variables);
            }
        }
        long.sort_unstable();
        self.add_dependences(&long, widest, &mut pattern)?;
        Some(pattern)
    }

    /// `entries` are the sorted (variable, entry) pairs of the long functions. Their variables are
    /// split into ever shorter blocks, and each block keeps the rows that respond to it.
    fn add_dependences(
        &mut self,
        entries: &[(usize, usize)],
        widest: usize,
        pattern: &mut Vec<(usize, usize)>,
    ) -> Option<()> {
        /// A row that depends on more blocks than this is dense, and left to the others' columns.
        const MOST_BLOCKS: usize = 64;
        let rows: Vec<_> = entries.chunk_by(|a, b| a.0 == b.0).collect();
        let variables: Vec<_> = rows.iter().map(|row| row[0].0).collect();
        let (count, mut dense) = (rows.len(), Vec::new());
        let mut length = count.next_power_of_two();
        let mut pairs: Vec<_> = (0..count as u32).map(|row| (0, row)).collect();
        let mut x = self.near.clone();
        while length > 1 && !pairs.is_empty() {
            length /= 2;
            let blocks: Vec<_> = variables.chunks(length).collect();
            let halves = pairs
                .iter()
                .flat_map(|&(b, row)| [(2 * b, row), (2 * b + 1, row)]);
            let halves = halves.filter(|&(block, _)| (block as usize) < blocks.len());
            let columns = Columns::new(blocks.len(), halves.collect());
            let mut blocks_of_row = vec![0; count];
            pairs.clear();
            for group in columns.groups(count) {
                let moved = group.iter().flat_map(|&block| blocks[block as usize]);
                moved.clone().for_each(|&i| x[i] = self.far[i]);
                evaluate(self.first, &x, &mut self.elsewhere);
                moved.for_each(|&i| x[i] = self.near[i]);
                for &block in &group {
                    for &row in columns.rows(block) {
                        if rows[row as usize].iter().any(|e| self.has_changed(e.1)) {
                            pairs.push((block, row));
                            blocks_of_row[row as usize] += 1;
                        }
                    }
                }
            }
            let is_dense = |row: usize| blocks_of_row[row] >= MOST_BLOCKS.min(widest);
            dense.extend(
                (0..count)
                    .filter(|&row| is_dense(row))
                    .map(|row| variables[row]),
            );
            pairs.retain(|&(_, row)| !is_dense(row as usize));
            if dense.len() > widest {
                return None;
            }
        }
        let named = |&(i, j): &(u32, u32)| (variables[i as usize], variables[j as usize]);
        pattern.extend(pairs.iter().map(named));
        add_square(pattern, &dense);
        Some(())
    }
}

fn evaluate(first: &mut FirstOrder<'_>, x: &[f64], values: &mut [f64]) {
    let (gradient, jacobian) = values.split_at_mut(x.len());
    first.gradient(x, gradient);
    first.jacobian(x, jacobian);
}

fn add_square(pattern: &mut Vec<(usize, usize)>, variables: &[usize]) {
    for (k, &i) in variables.iter().enumerate() {
        pattern.extend(variables[..k].iter().map(|&j| (i, j)));
    }
}
