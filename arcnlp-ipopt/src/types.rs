//! The types of the interface.

use std::ffi::{c_char, c_int, c_void};

/// A truth value that we hand out. It was an `int` up to Ipopt 3.13, and some callers still read one.
pub type Truth = c_int;
/// A truth value that comes in. Only its low byte is defined.
pub type Answer = u8;
/// The caller's own pointer, which each callback gets back.
pub type UserData = *mut c_void;

/// f or ∇f: n, x, new_x, the result.
pub type ObjectiveCallback =
    unsafe extern "C" fn(c_int, *mut f64, Truth, *mut f64, UserData) -> Answer;
/// g: n, x, new_x, m, the result.
pub type ConstraintCallback =
    unsafe extern "C" fn(c_int, *mut f64, Truth, c_int, *mut f64, UserData) -> Answer;
/// The Jacobian: n, x, new_x, m, the number of entries, rows, columns, values.
pub type JacobianCallback = unsafe extern "C" fn(
    c_int,
    *mut f64,
    Truth,
    c_int,
    c_int,
    *mut c_int,
    *mut c_int,
    *mut f64,
    UserData,
) -> Answer;
/// The Hessian: n, x, new_x, the objective's weight, m, λ, new_λ, the number of entries, rows,
/// columns, values.
pub type HessianCallback = unsafe extern "C" fn(
    c_int,
    *mut f64,
    Truth,
    f64,
    c_int,
    *mut f64,
    Truth,
    c_int,
    *mut c_int,
    *mut c_int,
    *mut f64,
    UserData,
) -> Answer;
/// An iterate: the phase, its number, f, the primal and dual residuals, μ, the step's size, the
/// regularisation, the dual and primal step lengths, the trials.
pub type IntermediateCallback = unsafe extern "C" fn(
    c_int,
    c_int,
    f64,
    f64,
    f64,
    f64,
    f64,
    f64,
    f64,
    f64,
    c_int,
    UserData,
) -> Answer;

/// A text of the log: its print level, its bytes and their number.
pub type LogCallback = unsafe extern "C" fn(c_int, *const c_char, usize, UserData);
/// An option: its name, type, default and allowed values.
pub type OptionCallback =
    unsafe extern "C" fn(*const c_char, c_int, *const c_char, *const c_char, UserData);

/// `ArcnlpStatistics`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub iterations: c_int,
    pub factorizations: c_int,
    pub constraint_violation: f64,
    pub dual_infeasibility: f64,
    pub complementarity: f64,
    pub seconds: f64,
    pub analysis_seconds: f64,
}

/// Ipopt's return codes for a solve that could not run.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    InvalidProblem = -11,
    InvalidOption = -12,
    Unrecoverable = -100,
    Internal = -199,
}

/// An array of the caller's, or `None` for a null pointer that should hold something.
///
/// # Safety
/// A pointer that is not null must be valid for `count` values for as long as the slice is used.
pub(crate) unsafe fn array<'a>(values: *const f64, count: usize) -> Option<&'a [f64]> {
    match count {
        0 => Some(&[]),
        // SAFETY: the caller vouches for it.
        _ => (!values.is_null()).then(|| unsafe { std::slice::from_raw_parts(values, count) }),
    }
}

/// Fills an array of the caller's, unless it is null.
///
/// # Safety
/// A pointer that is not null must have room for all the values.
pub(crate) unsafe fn fill(target: *mut f64, values: impl IntoIterator<Item = f64>) {
    for (index, value) in values
        .into_iter()
        .enumerate()
        .take_while(|_| !target.is_null())
    {
        // SAFETY: the caller vouches for it.
        unsafe { target.add(index).write(value) };
    }
}
