//! Finds the rows that are combinations of others (section 4.4).

use super::form::Form;
use super::scaling::Scaling;
use crate::linalg::vector::max_norm;
use crate::linalg::{NormalEquations, Work};

/// The rows at which the factorisation of AAᵀ meets a zero pivot. A row whose right side
/// disagrees with the others is left out, so that the infeasibility stays in the problem.
pub(super) fn redundant_rows(form: &Form, threads: usize, work: &mut Work) -> Vec<usize> {
    let form = Scaling::least_squares(&form.matrix).applied_to(form);
    let Some(mut system) = NormalEquations::new(&form.matrix, threads) else {
        return Vec::new();
    };
    let mut rows = system.dependent_rows();
    let (mut x, mut y) = (vec![0.0; form.costs.len()], form.right_side.clone());
    system.solve(&mut x, &mut y);
    let (residual, size) = (form.residual(&x), 1.0 + max_norm(&form.right_side));
    rows.retain(|&row| residual[row].abs() <= 1e-9 * size);
    *work += system.work;
    rows
}
