//! At a minimum on a kink no residual is small, so no test can pass. It can still be told apart.

use super::super::iterate::{Iterate, Lengths, Step};
use super::super::units::Sizes;
use crate::linalg::vector::dot;
use crate::problem::StandardForm;

/// The slope is taken at these shares of the variables' sizes down the hill.
const DISTANCES: [f64; 2] = [1e-3, 4e-3];
/// Past a smooth minimum it would grow with the distance. Past a kink it grows by less than this.
const LEVEL: f64 = 1.5;

/// Whether the Lagrangian's slope turns from down to up just ahead, and then stays as it is.
/// `way` is work space.
pub(crate) fn is_at_kink(
    form: &mut StandardForm<'_>,
    sizes: &Sizes,
    iterate: &mut Iterate,
    way: &mut Step,
) -> bool {
    let (
        Iterate {
            point,
            trial,
            dual_residual,
            ..
        },
        n,
    ) = (iterate, form.variables.len());
    way.clear();
    let steepest = (0..n).fold(0.0, |most: f64, k| {
        most.max(dual_residual[k].abs() / sizes.of(form, point, k))
    });
    for (way, residual) in way.w[..n].iter_mut().zip(&*dual_residual) {
        *way = -residual / steepest;
    }
    let room = point.room(&form.bounds, 1.0).on_line(way).primal;
    let [near, far] = DISTANCES.map(|distance| {
        let is_defined = distance < room
            && trial.move_from(form, point, Lengths::both(distance), way)
            && trial.differentiate(form);
        is_defined.then(|| {
            trial.dual_residual(form, dual_residual);
            dot(dual_residual, &way.w)
        })
    });
    point.dual_residual(form, dual_residual);
    near.zip(far)
        .is_some_and(|(near, far)| near > 0.0 && far <= LEVEL * near)
}
