//! A program's natural units, in which its coefficients, right sides and costs are all near 1.
//!
//! They follow from the data alone, so a tolerance in them means the same whatever units the
//! model was written in.

use super::form::Form;
use super::scaling::Scaling;
use crate::linalg::vector::power_of_two;

/// A number below this is what rounding leaves of 1 − 1, and says nothing about sizes.
const NOISE: f64 = 1e-15;

/// Scaling the matrix leaves one factor open for each block of connected rows and columns, since
/// the rows may gain what the columns lose. That factor sets the size of the block's x.
pub(super) fn natural(form: &Form) -> Scaling {
    let (mut scaling, (m, n)) = (Scaling::least_squares(&form.matrix), form.sizes());
    let blocks = blocks(form);
    let mut hints = Vec::new();
    let mut hint = |item: usize, is_weak: bool, value: f64, factor: f64| {
        if value.is_finite() && value.abs() > NOISE {
            hints.push((blocks[item], is_weak, (value * factor).abs()));
        }
    };
    for i in 0..m {
        hint(i, false, form.right_side[i], scaling.rows[i]);
    }
    for j in 0..n {
        // A bound that admits 0 may be idle, or stand for infinity. It counts only for want of others.
        let factor = 1.0 / scaling.columns[j];
        hint(m + j, form.lower[j] < 0.0, form.lower[j], factor);
        hint(m + j, form.upper[j] > 0.0, form.upper[j], factor);
    }
    hints.sort_unstable_by_key(|&(block, is_weak, size)| (block, is_weak, size.to_bits()));
    let mut sizes = vec![1.0; m + n];
    for block in hints.chunk_by(|a, b| a.0 == b.0) {
        let best = block.partition_point(|hint| hint.1 == block[0].1);
        sizes[block[0].0] = power_of_two(block[(best - 1) / 2].2);
    }
    (0..m).for_each(|i| scaling.rows[i] /= sizes[blocks[i]]);
    (0..n).for_each(|j| scaling.columns[j] *= sizes[blocks[m + j]]);

    let costs = form
        .costs
        .iter()
        .zip(&scaling.columns)
        .map(|(cost, factor)| (cost * factor).abs());
    let mut costs: Vec<f64> = costs.filter(|&cost| cost > 0.0).collect();
    if !costs.is_empty() {
        let middle = (costs.len() - 1) / 2;
        scaling.objective =
            1.0 / power_of_two(*costs.select_nth_unstable_by(middle, f64::total_cmp).1);
    }
    scaling
}

/// For each row, then each column, the first one of its block.
fn blocks(form: &Form) -> Vec<usize> {
    let (m, n) = form.sizes();
    let mut parents: Vec<usize> = (0..m + n).collect();
    let root = |parents: &mut [usize], mut item: usize| {
        while parents[item] != item {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }
        item
    };
    for (i, j, _) in form.matrix.entries() {
        let (first, second) = (root(&mut parents, i), root(&mut parents, m + j));
        parents[first.max(second)] = first.min(second);
    }
    (0..m + n).map(|item| root(&mut parents, item)).collect()
}
