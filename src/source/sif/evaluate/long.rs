//! The nonlinear groups whose arguments are long.

use super::Functions;
use crate::source::lifting::{Forecast, LONG, Written};
use crate::source::sif::name::Name;

#[derive(Default)]
pub(in crate::source::sif) struct LongGroups {
    /// Their places in the file.
    pub groups: Vec<usize>,
    /// Its name and its number of variables.
    pub longest: (Name, usize),
    pub favours_lifting: bool,
}

impl LongGroups {
    /// `row_of` and `names` have an entry for each group.
    pub(super) fn find(functions: &Functions, row_of: &[u32], names: &[Name]) -> Self {
        let (rows, mut long) = (&functions.rows, Self::default());
        let curved = (functions.groups.iter()).filter(|group| !group.kernel.hessian.is_empty());
        let mut long_rows: Vec<u32> = (curved.flat_map(|group| &group.rows).copied())
            .filter(|&row| rows.span(row as usize).len() > LONG)
            .collect();
        if long_rows.is_empty() {
            return long;
        }
        long_rows.sort_unstable();
        let mut forecast =
            Forecast::new(functions.n, rows.columns.len() + functions.quadratic.len());
        for (group, row) in row_of.iter().enumerate() {
            if long_rows.binary_search(row).is_ok() {
                let columns = &rows.columns[rows.span(*row as usize)];
                let written = Written {
                    variables: columns.len(),
                    uses: 1,
                    width: columns.len(),
                };
                forecast.add_written(written);
                forecast.add_row(columns, written);
                long.groups.push(group);
                if columns.len() > long.longest.1 {
                    long.longest = (names[group], columns.len());
                }
            }
        }
        long.favours_lifting = forecast.favours_lifting();
        long
    }
}
