//! Variables on which no function depends, as do-mpc leaves in every model.
//!
//! One without bounds makes each Newton matrix singular. The regularisation that mends that costs a
//! factorisation, and damps the steps of all others. Any value of it is as good as another, so it is
//! fixed where it starts.

use crate::caller::{Caller, Pattern};
use crate::handle::Bounds;

/// Each with the value to keep. Outside both patterns f is linear in a variable, so one slope of 0
/// settles it.
pub(crate) fn find(
    caller: &mut Caller,
    hessian: &Pattern,
    bounds: &Bounds,
    start: &[f64],
) -> Vec<(usize, f64)> {
    let [lower, upper] = &bounds.x;
    let mut is_idle: Vec<bool> = lower.iter().zip(upper).map(|(l, u)| l < u).collect();
    let columns = caller.jacobian_pattern.iter().map(|entry| entry.1);
    for i in columns.chain(hessian.iter().flat_map(|&(i, k)| [i, k])) {
        // The solver refuses an index out of range.
        if let Some(is_idle) = is_idle.get_mut(i) {
            *is_idle = false;
        }
    }
    if !is_idle.contains(&true) || !start.iter().all(|value| value.is_finite()) {
        return Vec::new();
    }
    let x: Vec<f64> = (0..start.len())
        .map(|i| start[i].max(lower[i]).min(upper[i]))
        .collect();
    let mut gradient = vec![0.0; x.len()];
    caller.gradient(&x, &mut gradient);
    // A point on a bound may be one that the solver never visits.
    caller.failure = None;
    let idle = (0..x.len()).filter(|&i| is_idle[i] && gradient[i] == 0.0);
    idle.map(|i| (i, x[i])).collect()
}
