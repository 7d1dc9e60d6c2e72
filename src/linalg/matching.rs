//! The coarse decomposition of a sparse pattern by Dulmage and Mendelsohn.
//!
//! A largest matching pairs rows with columns. The overdetermined part is what alternating paths
//! reach from the rows that are left over. It has more rows than columns, whatever the values are.

use super::SparseColumns;

/// A block of a matrix. Those of its longer side that no matching pairs come first.
#[derive(Debug, Default)]
pub(crate) struct Part {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// The overdetermined part and the underdetermined one. Both are empty if all can be paired.
pub(crate) fn dulmage_mendelsohn(matrix: &SparseColumns) -> [Part; 2] {
    let mut row_of = vec![None; matrix.column_count()];
    let mut column_of = vec![None; matrix.row_count()];
    let under = loop {
        if let Some(part) = augment(matrix, &mut row_of, &mut column_of) {
            break part;
        }
    };
    let over = augment(&matrix.transposed(), &mut column_of, &mut row_of).unwrap_or_default();
    let (rows, columns) = (over.columns, over.rows);
    [Part { rows, columns }, under]
}

/// Grows a tree of alternating paths from each unpaired column, breadth first, and pairs each whose
/// tree comes to an unpaired row. If none does, the matching is largest, and the trees are returned.
fn augment(
    matrix: &SparseColumns,
    row_of: &mut [Option<usize>],
    column_of: &mut [Option<usize>],
) -> Option<Part> {
    let mut reached = Part::default();
    (reached.columns).extend((0..row_of.len()).filter(|&column| row_of[column].is_none()));
    let mut roots: Vec<usize> = (0..row_of.len()).collect();
    // The column from which each row was reached.
    let mut parents = vec![None; column_of.len()];
    let (mut next, mut has_grown) = (0, false);
    while let Some(&column) = reached.columns.get(next) {
        next += 1;
        for (row, _) in matrix.column(column) {
            if row_of[roots[column]].is_some() {
                break;
            } else if parents[row].is_some() {
                continue;
            }
            parents[row] = Some(column);
            reached.rows.push(row);
            if let Some(partner) = column_of[row] {
                roots[partner] = roots[column];
                reached.columns.push(partner);
                continue;
            }
            let mut unpaired = Some(row);
            while let Some((row, parent)) = unpaired.and_then(|row| Some((row, parents[row]?))) {
                column_of[row] = Some(parent);
                unpaired = row_of[parent].replace(row);
            }
            has_grown = true;
        }
    }
    (!has_grown).then_some(reached)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The size of a largest matching, by trying all.
    fn rank(entries: &[(usize, usize)]) -> usize {
        let Some((&(row, column), rest)) = entries.split_first() else {
            return 0;
        };
        let apart = rest
            .iter()
            .filter(|entry| entry.0 != row && entry.1 != column);
        rank(rest).max(1 + rank(&apart.copied().collect::<Vec<_>>()))
    }

    #[test]
    fn a_part_holds_just_those_that_some_largest_matching_leaves_out() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (m, n) = (rng.usize(1..7), rng.usize(1..7));
            let entries: Vec<_> = (0..rng.usize(..12))
                .map(|_| (rng.usize(..m), rng.usize(..n)))
                .collect();
            let matrix = SparseColumns::new(m, n, entries.iter().map(|&(i, k)| (i, k, 1.0)));
            let ([over, under], full) = (dulmage_mendelsohn(&matrix), rank(&entries));
            let is_spare = |is_gone: &dyn Fn(&(usize, usize)) -> bool| {
                rank(
                    &entries
                        .iter()
                        .copied()
                        .filter(|entry| !is_gone(entry))
                        .collect::<Vec<_>>(),
                ) == full
            };
            for row in 0..m {
                assert_eq!(over.rows.contains(&row), is_spare(&|entry| entry.0 == row));
            }
            for column in 0..n {
                assert_eq!(
                    under.columns.contains(&column),
                    is_spare(&|entry| entry.1 == column)
                );
            }
            assert_eq!(over.rows.len() - over.columns.len(), m - full);
            assert_eq!(under.columns.len() - under.rows.len(), n - full);
        }
    }
}
