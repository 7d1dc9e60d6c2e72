//! What Ipopt's C interface lacks and its C++ interface needs. `include/ArcnlpExtensions.h`
//! describes each function.

use std::ffi::{CString, c_char, c_int};
use std::sync::atomic::Ordering;

use arcnlp::{IpoptOptions, IpoptType};

use crate::caller::Functions;
use crate::handle::{Handle, Journal};
use crate::types::{LogCallback, OptionCallback, Statistics, Truth, UserData, array};
use crate::{attempt, guarded, text};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ArcnlpSetBounds(
    handle: Option<&Handle>,
    x_lower: *const f64,
    x_upper: *const f64,
    g_lower: *const f64,
    g_upper: *const f64,
) -> Truth {
    attempt(handle, |handle| {
        let Functions { n, m, .. } = handle.functions;
        let _not_solving = handle.solver.try_borrow_mut().ok()?;
        let bounds = &mut *handle.bounds.borrow_mut();
        let given = [(x_lower, n), (x_upper, n), (g_lower, m), (g_upper, m)];
        for (kept, (values, count)) in bounds.x.iter_mut().chain(&mut bounds.g).zip(given) {
            // SAFETY: see the crate's conditions.
            if let Some(values) = unsafe { array(values, count as usize) } {
                kept.copy_from_slice(values);
            }
        }
        Some(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ArcnlpSetOption(
    handle: Option<&Handle>,
    name: *const c_char,
    value: *const c_char,
) -> Truth {
    attempt(handle, |handle| {
        // SAFETY: see the crate's conditions.
        let (name, value) = unsafe { (text(name)?, text(value)?) };
        handle.set_option(name, None, value).then_some(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn ArcnlpClearOptions(handle: Option<&Handle>) -> Truth {
    attempt(handle, |handle| {
        handle.options.replace(IpoptOptions::standing_in());
        Some(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ArcnlpListOptions(callback: Option<OptionCallback>, user_data: UserData) {
    guarded(|| {
        for (name, kind, default, allowed) in IpoptOptions::table() {
            let kind = match kind {
                IpoptType::Number => 0,
                IpoptType::Integer => 1,
                IpoptType::Text => 2,
            };
            let [name, default, allowed] = [name, default, allowed].map(|it| CString::new(it).ok());
            let (name, default, allowed) = (name?, default?, allowed?);
            // SAFETY: the strings outlive the call, and the caller vouches for the callback.
            unsafe {
                callback?(
                    name.as_ptr(),
                    kind,
                    default.as_ptr(),
                    allowed.as_ptr(),
                    user_data,
                )
            };
        }
        Some(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn ArcnlpSetLog(
    handle: Option<&Handle>,
    callback: Option<LogCallback>,
    user_data: UserData,
) -> Truth {
    attempt(handle, |handle| {
        (handle.journal).set(Journal {
            callback,
            user_data,
        });
        Some(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn ArcnlpInterrupt(handle: Option<&Handle>) -> Truth {
    attempt(handle, |handle| {
        handle.stop.store(true, Ordering::Relaxed);
        Some(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ArcnlpGetStatistics(
    handle: Option<&Handle>,
    target: *mut Statistics,
) -> Truth {
    attempt(handle, |handle| {
        let statistics = handle.statistics.get().filter(|_| !target.is_null())?;
        // SAFETY: see the crate's conditions.
        unsafe { target.write(statistics) };
        Some(())
    })
}

/// MUMPS's bit. Any `linear_solver` is accepted, and callers take this one for Ipopt's default.
#[unsafe(no_mangle)]
pub extern "C" fn IpoptGetAvailableLinearSolvers(_built_in_only: c_int) -> u32 {
    0x400
}
