//! arcnlp behind the C interface of Ipopt 3.14. `include/IpStdCInterface.h` describes each function.
//!
//! # Safety
//! Each function asks what Ipopt's does: a handle is null or live, and is used by one thread at a
//! time; a string ends in a zero byte; an array is null or has the length that the header gives;
//! and a callback returns, without an exception or a long jump.

#![allow(non_snake_case, clippy::missing_safety_doc)]

mod caller;
mod current;
mod extensions;
mod fortran;
mod handle;
mod idle;
mod problem;
mod solve;
mod types;

use std::ffi::{CStr, c_char, c_int};
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use arcnlp::{IpoptOptions, IpoptType};
use caller::Functions;
pub use extensions::{
    ArcnlpClearOptions, ArcnlpGetStatistics, ArcnlpInterrupt, ArcnlpListOptions, ArcnlpSetBounds,
    ArcnlpSetLog, ArcnlpSetOption, IpoptGetAvailableLinearSolvers,
};
pub use handle::Handle;
use handle::{Bounds, Current, Scaling};
use solve::Start;
pub use types::{
    Answer, ConstraintCallback, HessianCallback, IntermediateCallback, JacobianCallback,
    LogCallback, ObjectiveCallback, OptionCallback, Statistics, Truth, UserData,
};
use types::{Code, array, fill};

/// No panic may cross into C.
fn guarded<T>(body: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(body)).ok().flatten()
}

/// False for a null handle, a panic, or a body that gives `None`.
fn attempt(handle: Option<&Handle>, body: impl FnOnce(&Handle) -> Option<()>) -> Truth {
    guarded(|| body(handle?)).is_some().into()
}

unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a str> {
    // SAFETY: see the crate's conditions.
    (!pointer.is_null())
        .then(|| unsafe { CStr::from_ptr(pointer) })?
        .to_str()
        .ok()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn CreateIpoptProblem(
    n: c_int,
    x_lower: *const f64,
    x_upper: *const f64,
    m: c_int,
    g_lower: *const f64,
    g_upper: *const f64,
    jacobian_entries: c_int,
    hessian_entries: c_int,
    first_index: c_int,
    objective: Option<ObjectiveCallback>,
    constraints: Option<ConstraintCallback>,
    gradient: Option<ObjectiveCallback>,
    jacobian: Option<JacobianCallback>,
    hessian: Option<HessianCallback>,
) -> Option<Box<Handle>> {
    guarded(|| {
        let has_rows = m > 0 && jacobian_entries > 0 && constraints.is_some() && jacobian.is_some();
        let is_sound = n > 0 && hessian_entries >= 0 && (0..=1).contains(&first_index);
        let has_no_rows = (m, jacobian_entries) == (0, 0);
        if !is_sound || !(has_rows || has_no_rows) {
            return None;
        }
        // SAFETY: see the crate's conditions.
        let copy =
            |values, count: c_int| unsafe { array(values, count as usize) }.map(<[f64]>::to_vec);
        let bounds = Bounds {
            x: [copy(x_lower, n)?, copy(x_upper, n)?],
            g: [copy(g_lower, m)?, copy(g_upper, m)?],
        };
        let functions = Functions {
            n,
            m,
            jacobian_entries,
            hessian_entries,
            first_index,
            objective: objective?,
            gradient: gradient?,
            constraints: constraints.filter(|_| has_rows),
            jacobian: jacobian.filter(|_| has_rows),
            hessian,
        };
        Some(Box::new(Handle::new(functions, bounds)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn FreeIpoptProblem(handle: Option<Box<Handle>>) {
    guarded(|| handle.map(drop));
}

unsafe fn set(
    handle: Option<&Handle>,
    name: *const c_char,
    kind: IpoptType,
    value: Option<&str>,
) -> Truth {
    // SAFETY: see the crate's conditions.
    attempt(handle, |handle| {
        handle
            .set_option(unsafe { text(name) }?, Some(kind), value?)
            .then_some(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn AddIpoptStrOption(
    handle: Option<&Handle>,
    name: *const c_char,
    value: *const c_char,
) -> Truth {
    // SAFETY: see the crate's conditions.
    unsafe { set(handle, name, IpoptType::Text, text(value)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn AddIpoptNumOption(
    handle: Option<&Handle>,
    name: *const c_char,
    value: f64,
) -> Truth {
    // SAFETY: see the crate's conditions.
    unsafe { set(handle, name, IpoptType::Number, Some(&format!("{value:e}"))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn AddIpoptIntOption(
    handle: Option<&Handle>,
    name: *const c_char,
    value: c_int,
) -> Truth {
    // SAFETY: see the crate's conditions.
    unsafe { set(handle, name, IpoptType::Integer, Some(&value.to_string())) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn OpenIpoptOutputFile(
    handle: Option<&Handle>,
    path: *const c_char,
    level: c_int,
) -> Truth {
    attempt(handle, |handle| {
        // SAFETY: see the crate's conditions.
        let path = unsafe { text(path) }?;
        File::create(path).ok()?;
        let mut options = handle.options.borrow_mut();
        options.set("file_print_level", level).ok()?;
        // The file then takes the logs of all later solves.
        options
            .set("output_file", path)
            .ok()?
            .set("file_append", "yes")
            .ok()
            .map(drop)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn SetIpoptProblemScaling(
    handle: Option<&Handle>,
    objective: f64,
    variables: *const f64,
    constraints: *const f64,
) -> Truth {
    attempt(handle, |handle| {
        let Functions { n, m, .. } = handle.functions;
        // SAFETY: see the crate's conditions.
        let copy = |values, count: c_int| {
            unsafe { array(values, count as usize) }
                .unwrap_or_default()
                .to_vec()
        };
        *handle.scaling.borrow_mut() = Scaling {
            objective: Some(objective),
            variables: copy(variables, n),
            constraints: copy(constraints, m),
        };
        Some(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn SetIntermediateCallback(
    handle: Option<&Handle>,
    callback: Option<IntermediateCallback>,
) -> Truth {
    handle
        .inspect(|handle| handle.intermediate.set(callback))
        .is_some()
        .into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn IpoptSolve(
    handle: Option<&Handle>,
    x: *mut f64,
    g: *mut f64,
    objective: *mut f64,
    y: *mut f64,
    z_lower: *mut f64,
    z_upper: *mut f64,
    user_data: UserData,
) -> c_int {
    let Some(handle) = handle else {
        return Code::InvalidProblem as c_int;
    };
    let Functions { n, m, .. } = handle.functions;
    let code = guarded(|| {
        // SAFETY: see the crate's conditions.
        let copy = |values: *mut f64, count: c_int| {
            unsafe { array(values, count as usize) }.map(<[f64]>::to_vec)
        };
        let multipliers = || Some([copy(y, m)?, copy(z_lower, n)?, copy(z_upper, n)?]);
        let start = Start {
            x: copy(x, n),
            multipliers: &multipliers,
        };
        let ending = solve::solve(handle, &start, user_data);
        Some(ending.map_or_else(
            |code| code as c_int,
            |ending| {
                let solution = ending.solution;
                let [lower, upper] = current::split(&solution.z, ending.is_maximization);
                // SAFETY: see the crate's conditions.
                unsafe {
                    fill(x, solution.x);
                    fill(g, ending.g);
                    fill(objective, [solution.objective]);
                    fill(y, solution.y);
                    fill(z_lower, lower);
                    fill(z_upper, upper);
                }
                ending.code
            },
        ))
    });
    code.unwrap_or(Code::Internal as c_int)
}

/// Runs a query of the intermediate callback. The sizes count only if an array of theirs is given.
fn query(
    handle: Option<&Handle>,
    (n, by_variable): (c_int, &[*mut f64]),
    (m, by_constraint): (c_int, &[*mut f64]),
    body: impl FnOnce(&Handle, &Current) -> Option<()>,
) -> Truth {
    attempt(handle, |handle| {
        let (current, sizes) = (handle.current.borrow(), handle.functions);
        let is_unused = |arrays: &[*mut f64]| arrays.iter().all(|array| array.is_null());
        let fits =
            (n == sizes.n || is_unused(by_variable)) && (m == sizes.m || is_unused(by_constraint));
        (current.is_shown && fits).then(|| body(handle, &current))?
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn GetIpoptCurrentIterate(
    handle: Option<&Handle>,
    _scaled: Answer,
    n: c_int,
    x: *mut f64,
    z_lower: *mut f64,
    z_upper: *mut f64,
    m: c_int,
    g: *mut f64,
    y: *mut f64,
) -> Truth {
    query(
        handle,
        (n, &[x, z_lower, z_upper]),
        (m, &[g, y]),
        |handle, current| {
            let [lower, upper] = current::split(&current.z, current.is_maximization);
            let mut caller = handle.caller.try_borrow_mut().ok()?;
            // SAFETY: see the crate's conditions.
            unsafe {
                fill(x, current.x.iter().copied());
                fill(z_lower, lower);
                fill(z_upper, upper);
                fill(g, caller.constraints(&current.x).iter().copied());
                fill(y, current.y.iter().copied());
            }
            Some(())
        },
    )
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn GetIpoptCurrentViolations(
    handle: Option<&Handle>,
    _scaled: Answer,
    n: c_int,
    below: *mut f64,
    above: *mut f64,
    lower_products: *mut f64,
    upper_products: *mut f64,
    dual_residual: *mut f64,
    m: c_int,
    violation: *mut f64,
    row_products: *mut f64,
) -> Truth {
    let targets = [
        below,
        above,
        lower_products,
        upper_products,
        dual_residual,
        violation,
        row_products,
    ];
    query(
        handle,
        (n, &targets[..5]),
        (m, &targets[5..]),
        |handle, current| {
            for (target, values) in targets
                .into_iter()
                .zip(current::violations(handle, current)?)
            {
                // SAFETY: see the crate's conditions.
                unsafe { fill(target, values) };
            }
            Some(())
        },
    )
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn GetIpoptVersion(
    major: *mut c_int,
    minor: *mut c_int,
    release: *mut c_int,
) {
    for (target, part) in [major, minor, release]
        .into_iter()
        .zip(IpoptOptions::VERSION)
    {
        if !target.is_null() {
            // SAFETY: see the crate's conditions.
            unsafe { target.write(part.into()) };
        }
    }
}
