//! One Ipopt problem object: created, given options, solved and freed.

use std::ffi::{CStr, CString, c_int};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::callbacks::{self, Exchange};
use super::library::{Handle, Library};
use crate::error::{Error, Result};
use crate::problem::Structure;

/// MUMPS has global state, which Ipopt guards only from 3.14.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub(super) struct Instance {
    library: &'static Library,
    handle: Handle,
    _turn: MutexGuard<'static, ()>,
}

/// An option's value, in the type that Ipopt wants for it.
#[derive(Clone)]
pub(super) enum Value {
    Integer(c_int),
    Number(f64),
    Text(CString),
}

/// A primal-dual point, with Ipopt's separate multipliers for lower and upper bounds.
pub(super) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z_lower: Vec<f64>,
    pub z_upper: Vec<f64>,
}

impl Instance {
    pub fn new(library: &'static Library, data: &Structure) -> Result<Self> {
        let index = |count: usize| {
            c_int::try_from(count).map_err(|_| {
                Error::Unsupported(format!("Ipopt's 32-bit indices cannot count to {count}"))
            })
        };
        let (n, m) = (index(data.n)?, index(data.m)?);
        // Ipopt refuses constraints without any Jacobian entry.
        let jacobian = index(data.jacobian.len())?.max(m.min(1));
        let hessian = index(data.hessian.len())?;
        let turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the bounds have n and m entries, and Ipopt copies them.
        let handle = unsafe {
            (library.create)(
                n,
                data.x_lower.as_ptr(),
                data.x_upper.as_ptr(),
                m,
                or_null(&data.c_lower),
                or_null(&data.c_upper),
                jacobian,
                hessian,
                0,
                callbacks::objective,
                callbacks::constraints,
                callbacks::gradient,
                callbacks::jacobian,
                callbacks::hessian,
            )
        };
        if handle.is_null() {
            let message = format!("Ipopt refuses a problem with n = {n} and m = {m}");
            return Err(Error::Unsupported(message));
        }
        // SAFETY: the handle is live.
        unsafe { (library.set_intermediate)(handle, callbacks::intermediate) };
        Ok(Self {
            library,
            handle,
            _turn: turn,
        })
    }

    pub fn set_text(&mut self, key: &CStr, value: &CStr) -> Result<()> {
        // SAFETY: the handle is live, and Ipopt copies both strings.
        accepted(key, unsafe {
            (self.library.set_text)(self.handle, key.as_ptr(), value.as_ptr())
        })
    }

    pub fn set_number(&mut self, key: &CStr, value: f64) -> Result<()> {
        // SAFETY: the handle is live, and Ipopt copies the string.
        accepted(key, unsafe {
            (self.library.set_number)(self.handle, key.as_ptr(), value)
        })
    }

    pub fn set_integer(&mut self, key: &CStr, value: c_int) -> Result<()> {
        // SAFETY: the handle is live, and Ipopt copies the string.
        accepted(key, unsafe {
            (self.library.set_integer)(self.handle, key.as_ptr(), value)
        })
    }

    pub fn set(&mut self, key: &CStr, value: &Value) -> Result<()> {
        match value {
            Value::Integer(value) => self.set_integer(key, *value),
            Value::Number(value) => self.set_number(key, *value),
            Value::Text(value) => self.set_text(key, value),
        }
    }

    /// Moves `point` from the start to where Ipopt ends, and returns its code.
    pub fn solve(&mut self, exchange: &mut Exchange<'_, '_>, point: &mut Point) -> c_int {
        let (n, m) = (exchange.data.n, exchange.data.m);
        let lengths = [&point.x, &point.y, &point.z_lower, &point.z_upper].map(Vec::len);
        assert_eq!(lengths, [n, m, n, n]);
        // SAFETY: the lengths were just checked, the two outputs that are null are optional, and
        // nothing else uses the exchange until the call returns.
        unsafe {
            (self.library.solve)(
                self.handle,
                point.x.as_mut_ptr(),
                ptr::null_mut(),
                ptr::null_mut(),
                point.y.as_mut_ptr(),
                point.z_lower.as_mut_ptr(),
                point.z_upper.as_mut_ptr(),
                ptr::from_mut(exchange).cast(),
            )
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and not used again.
        unsafe { (self.library.free)(self.handle) }
    }
}

fn or_null(values: &[f64]) -> *const f64 {
    if values.is_empty() {
        ptr::null()
    } else {
        values.as_ptr()
    }
}

fn accepted(key: &CStr, answer: u8) -> Result<()> {
    match answer {
        0 => Err(Error::InvalidOption(format!(
            "Ipopt refuses the value of its option {key:?}"
        ))),
        _ => Ok(()),
    }
}
