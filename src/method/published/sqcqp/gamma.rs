//! Algorithm Gamma: which constraints can keep their Hessian, with the subproblem still feasible.

use super::form::Point;
use super::model::Model;
use super::settings::Settings;

/// Sets γ from the values `g` and the Hessians at x.
pub(super) fn choose(model: &mut Model, x: &[f64], g: &[f64], slater: &Point, settings: &Settings) {
    let Settings { phi, psi, .. } = *settings;
    let towards: Vec<_> = slater.x.iter().zip(x).map(|(to, x)| to - x).collect();
    let is_near = |i: usize| phi * slater.g[i] <= g[i];
    let (mut s1, mut s2, mut s3) = (f64::NEG_INFINITY, 1.0_f64, 1.0_f64);
    for (i, hessian) in model.constraints.iter().enumerate() {
        let room = g[i] - psi * slater.g[i];
        if g[i] > 0.0 {
            s1 = s1.max(g[i] / room);
        }
        // The paper prints κ without its index i.
        let kappa = hessian.square(&towards);
        if kappa > 0.0 && is_near(i) {
            s2 = s2.min(room / kappa);
        } else if kappa > 0.0 {
            s3 = s3.min(-2.0 * (psi - phi) * slater.g[i] / kappa);
        }
    }
    for (i, curved) in model.curved.iter_mut().enumerate() {
        *curved = s2 > 2.0 * s1 && (s3 > 2.0 * s1 || is_near(i));
    }
}
