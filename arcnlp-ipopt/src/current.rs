//! The intermediate callback, and what it may ask about the current iterate.

use std::ffi::c_int;
use std::ops::ControlFlow;

use arcnlp::{Iteration, Observer, StepKind};

use crate::handle::{Current, Handle};

/// The lower and the upper bounds' multipliers, whose difference is z. Neither is negative in a
/// minimisation, nor positive in a maximisation.
pub(crate) fn split(z: &[f64], is_maximization: bool) -> [impl Iterator<Item = f64>; 2] {
    let sense = if is_maximization { -1.0 } else { 1.0 };
    [1.0, -1.0].map(|side| {
        z.iter()
            .map(move |z| sense * (sense * side * z).clamp(0.0, f64::INFINITY) + 0.0)
    })
}

/// In the order of `GetIpoptCurrentViolations`.
pub(crate) fn violations(handle: &Handle, current: &Current) -> Option<[Vec<f64>; 7]> {
    let Current { x, y, z, .. } = current;
    let mut caller = handle.caller.try_borrow_mut().ok()?;
    let g = caller.constraints(x).to_vec();
    let (mut residual, mut jacobian) =
        (vec![0.0; x.len()], vec![0.0; caller.jacobian_pattern.len()]);
    caller.gradient(x, &mut residual);
    caller.jacobian(x, &mut jacobian);
    for (&(j, i), value) in caller.jacobian_pattern.iter().zip(jacobian) {
        residual[i] += y[j] * value;
    }
    let bounds = handle.bounds.borrow();
    let [lower, upper] = &bounds.x;
    // The multiplier of a fixed variable is whatever cancels its entry.
    let residual = (0..x.len()).map(|i| {
        if lower[i] == upper[i] {
            0.0
        } else {
            residual[i] - z[i]
        }
    });
    // A multiplier is 0 where there is no bound, and the gap may be infinite.
    let product = |multiplier: f64, gap: f64| {
        if multiplier == 0.0 {
            0.0
        } else {
            multiplier * gap
        }
    };
    let [z_lower, z_upper] = split(z, current.is_maximization);
    let [y_upper, y_lower] = split(y, current.is_maximization);
    let [g_lower, g_upper] = &bounds.g;
    let row_products = y_lower
        .zip(y_upper)
        .enumerate()
        .map(|(j, (at_lower, at_upper))| {
            product(at_lower, g[j] - g_lower[j]) + product(at_upper, g_upper[j] - g[j])
        });
    Some([
        (0..x.len()).map(|i| (lower[i] - x[i]).max(0.0)).collect(),
        (0..x.len()).map(|i| (x[i] - upper[i]).max(0.0)).collect(),
        z_lower
            .enumerate()
            .map(|(i, z)| product(z, x[i] - lower[i]))
            .collect(),
        z_upper
            .enumerate()
            .map(|(i, z)| product(z, upper[i] - x[i]))
            .collect(),
        residual.collect(),
        (0..g.len())
            .map(|j| (g_lower[j] - g[j]).max(g[j] - g_upper[j]).max(0.0))
            .collect(),
        row_products.collect(),
    ])
}

/// Calls the intermediate callback, and ends the run once a derivative has failed.
pub(crate) struct Watcher<'a>(pub &'a Handle);

impl Observer for Watcher<'_> {
    fn iteration(&mut self, at: &Iteration<'_>) -> ControlFlow<()> {
        let handle = self.0;
        if handle.caller.borrow().failure.is_some() {
            return ControlFlow::Break(());
        }
        let Some(callback) = handle.intermediate.get() else {
            return ControlFlow::Continue(());
        };
        // Only `arc` and `line` tell the whole iterate.
        let is_whole = !at.z.is_empty();
        if is_whole {
            // Older clients take the last point of f for the iterate.
            handle.caller.borrow_mut().visit(at.x);
            let current = &mut *handle.current.borrow_mut();
            at.x.clone_into(&mut current.x);
            at.y.clone_into(&mut current.y);
            at.z.clone_into(&mut current.z);
        }
        let user_data = handle.caller.borrow().user_data;
        handle.current.borrow_mut().is_shown = is_whole;
        // SAFETY: whoever set the callback vouches for it.
        let answer = unsafe {
            callback(
                (at.kind == StepKind::Restoration).into(),
                at.number as c_int,
                at.objective,
                at.primal_infeasibility,
                at.dual_infeasibility,
                at.barrier,
                at.step_norm,
                at.regularization,
                at.dual_step,
                at.primal_step,
                at.trials as c_int,
                user_data,
            )
        };
        handle.current.borrow_mut().is_shown = false;
        match answer {
            0 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}
