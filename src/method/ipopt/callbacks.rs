//! What Ipopt calls during a solve.
//!
//! Every function here relies on Ipopt's contract: `user` is the [`Exchange`] that was given to
//! `IpoptSolve`, and each array has the length that comes with it.

use std::any::Any;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::library::{BoolIn, BoolOut, UserData};
use crate::method::monitor::Monitor;
use crate::method::{Iteration, Status, StepKind};
use crate::problem::{Problem, Structure};

const RESTORATION_MODE: c_int = 1;

pub(super) struct Exchange<'a, 'b> {
    pub problem: &'a mut dyn Problem,
    pub data: &'a Structure,
    pub monitor: &'a mut Monitor<'b>,
    /// Ipopt tests its own limits after convergence, so they are left to it where it has them.
    pub keeps_time: bool,
    /// The last point at which c or a first derivative was taken, which is the current iterate.
    pub x: Vec<f64>,
    pub iterations: usize,
    pub stopped: Option<Status>,
    pub panic: Option<Box<dyn Any + Send>>,
}

/// Runs `body`, and keeps a panic from unwinding into C++.
unsafe fn enter(user: UserData, body: impl FnOnce(&mut Exchange<'_, '_>) -> bool) -> BoolOut {
    // SAFETY: the exchange outlives the solve, and Ipopt makes one call at a time.
    let exchange = unsafe { &mut *user.cast::<Exchange<'_, '_>>() };
    if exchange.panic.is_some() {
        return 0;
    }
    match catch_unwind(AssertUnwindSafe(|| body(exchange))) {
        Ok(proceed) => proceed.into(),
        Err(panic) => {
            exchange.panic = Some(panic);
            0
        }
    }
}

unsafe fn input<'a>(start: *const f64, length: c_int) -> &'a [f64] {
    match length {
        0 => &[],
        // SAFETY: an array that is not empty is not null.
        _ => unsafe { std::slice::from_raw_parts(start, length as usize) },
    }
}

unsafe fn output<'a, T>(start: *mut T, length: c_int) -> &'a mut [T] {
    match length {
        0 => &mut [],
        // SAFETY: an array that is not empty is not null, and is ours during the call.
        _ => unsafe { std::slice::from_raw_parts_mut(start, length as usize) },
    }
}

/// Entries beyond the pattern, which pad an empty Jacobian, lie at (0, 0).
fn write_pattern(pattern: &[(usize, usize)], rows: &mut [c_int], columns: &mut [c_int]) {
    for (k, (row, column)) in rows.iter_mut().zip(columns).enumerate() {
        let (i, j) = pattern.get(k).copied().unwrap_or_default();
        (*row, *column) = (i as c_int, j as c_int);
    }
}

pub(super) unsafe extern "C" fn objective(
    n: c_int,
    x: *const f64,
    _new_x: BoolIn,
    value: *mut f64,
    user: UserData,
) -> BoolOut {
    // SAFETY: Ipopt's contract.
    unsafe {
        enter(user, |exchange| {
            *value = exchange.problem.objective(input(x, n));
            true
        })
    }
}

pub(super) unsafe extern "C" fn gradient(
    n: c_int,
    x: *const f64,
    _new_x: BoolIn,
    values: *mut f64,
    user: UserData,
) -> BoolOut {
    // SAFETY: Ipopt's contract.
    unsafe {
        enter(user, |exchange| {
            exchange.x.copy_from_slice(input(x, n));
            exchange.problem.gradient(&exchange.x, output(values, n));
            true
        })
    }
}

pub(super) unsafe extern "C" fn constraints(
    n: c_int,
    x: *const f64,
    _new_x: BoolIn,
    m: c_int,
    values: *mut f64,
    user: UserData,
) -> BoolOut {
    // SAFETY: Ipopt's contract.
    unsafe {
        enter(user, |exchange| {
            exchange.x.copy_from_slice(input(x, n));
            exchange.problem.constraints(&exchange.x, output(values, m));
            true
        })
    }
}

pub(super) unsafe extern "C" fn jacobian(
    n: c_int,
    x: *const f64,
    _new_x: BoolIn,
    _m: c_int,
    count: c_int,
    rows: *mut c_int,
    columns: *mut c_int,
    values: *mut f64,
    user: UserData,
) -> BoolOut {
    // SAFETY: Ipopt's contract, by which null values ask for the pattern.
    unsafe {
        enter(user, |exchange| {
            let pattern = &exchange.data.jacobian;
            if values.is_null() {
                write_pattern(pattern, output(rows, count), output(columns, count));
            } else {
                let (values, padding) = output(values, count).split_at_mut(pattern.len());
                padding.fill(0.0);
                exchange.x.copy_from_slice(input(x, n));
                exchange.problem.jacobian(&exchange.x, values);
            }
            true
        })
    }
}

pub(super) unsafe extern "C" fn hessian(
    n: c_int,
    x: *const f64,
    _new_x: BoolIn,
    weight: f64,
    m: c_int,
    y: *const f64,
    _new_y: BoolIn,
    count: c_int,
    rows: *mut c_int,
    columns: *mut c_int,
    values: *mut f64,
    user: UserData,
) -> BoolOut {
    // SAFETY: Ipopt's contract, by which null values ask for the pattern.
    unsafe {
        enter(user, |exchange| {
            if values.is_null() {
                write_pattern(
                    &exchange.data.hessian,
                    output(rows, count),
                    output(columns, count),
                );
            } else {
                exchange
                    .problem
                    .hessian(input(x, n), weight, input(y, m), output(values, count));
            }
            true
        })
    }
}

pub(super) unsafe extern "C" fn intermediate(
    mode: c_int,
    number: c_int,
    objective: f64,
    primal_infeasibility: f64,
    dual_infeasibility: f64,
    barrier: f64,
    step_norm: f64,
    regularization: f64,
    dual_step: f64,
    primal_step: f64,
    trials: c_int,
    user: UserData,
) -> BoolOut {
    let kind = match (number, mode) {
        (0, _) => StepKind::Start,
        (_, RESTORATION_MODE) => StepKind::Restoration,
        _ => StepKind::Line,
    };
    let report = |exchange: &mut Exchange<'_, '_>| {
        exchange.iterations = number as usize;
        let verdict = exchange.monitor.report(Iteration {
            number: number as usize,
            objective,
            primal_infeasibility,
            dual_infeasibility,
            barrier,
            step_norm,
            regularization,
            primal_step,
            dual_step,
            trials: trials as usize,
            kind,
            x: &exchange.x,
            ..Iteration::default()
        });
        exchange.stopped = match verdict {
            Some(Status::Interrupted) => verdict,
            _ if !exchange.keeps_time && exchange.monitor.is_out_of_time() => {
                Some(Status::TimeLimit)
            }
            _ => None,
        };
        exchange.stopped.is_none()
    };
    // SAFETY: Ipopt's contract.
    unsafe { enter(user, report) }
}
