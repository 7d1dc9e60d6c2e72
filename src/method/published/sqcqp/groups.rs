//! Constraints that share no variable have their Hessians in different places, so one evaluation
//! with a unit multiplier on each gives them all.

use super::form::Form;

/// The rows that may be nonlinear, in groups without a common variable.
pub(super) fn disjoint_groups(form: &Form<'_>) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); u64::BITS as usize];
    // A bit for each of the first groups that holds the variable. Later groups have one row.
    let mut taken = vec![0_u64; form.n];
    for row in (0..form.rows.len()).filter(|&row| !form.is_linear(row)) {
        let variables = &form.columns[form.rows[row].entries.clone()];
        let barred = variables.iter().fold(0, |bits, &j| bits | taken[j]);
        match barred.trailing_ones() {
            u64::BITS => groups.push(vec![row]),
            group => {
                groups[group as usize].push(row);
                variables.iter().for_each(|&j| taken[j] |= 1 << group);
            }
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}
