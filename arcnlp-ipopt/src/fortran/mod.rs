//! Ipopt's Fortran interface, over the C one. Each argument comes by reference, and the length of a
//! string follows all others. A function gives 0 for success.

mod callbacks;

use std::cell::Cell;
use std::ffi::{CString, c_char, c_int};
use std::ptr::null_mut;

use callbacks::{
    Constraints, Hessian, Intermediate, Jacobian, Objective, Program, constraints, gradient,
    hessian, intermediate, jacobian, objective,
};

use crate::handle::Handle;
use crate::types::{Code, Truth};

/// What a program's `INTEGER*8` points to.
struct Instance {
    handle: Box<Handle>,
    program: Cell<Program>,
}

type Reference<'a> = &'a Option<Box<Instance>>;

fn handle_of(instance: Reference<'_>) -> Option<&Handle> {
    instance.as_ref().map(|instance| &*instance.handle)
}

fn status(answer: Truth) -> c_int {
    (answer == 0).into()
}

/// Without the blanks that pad it, and up to any zero byte.
unsafe fn string(text: *const c_char, length: c_int) -> CString {
    // SAFETY: Fortran passes this many characters.
    let bytes = unsafe { std::slice::from_raw_parts(text.cast::<u8>(), length.max(0) as usize) };
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    CString::new(bytes.trim_ascii_end()).unwrap_or_default()
}

/// An array that counts only if its flag is set.
fn wanted(flag: &c_int, array: *mut f64) -> *mut f64 {
    if *flag == 0 { null_mut() } else { array }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipcreate_(
    n: &c_int,
    x_lower: *const f64,
    x_upper: *const f64,
    m: &c_int,
    g_lower: *const f64,
    g_upper: *const f64,
    jacobian_entries: &c_int,
    hessian_entries: &c_int,
    first_index: &c_int,
    own_objective: Objective,
    own_constraints: Constraints,
    own_gradient: Objective,
    own_jacobian: Jacobian,
    own_hessian: Hessian,
) -> Option<Box<Instance>> {
    // SAFETY: see the crate's conditions.
    let handle = unsafe {
        crate::CreateIpoptProblem(
            *n,
            x_lower,
            x_upper,
            *m,
            g_lower,
            g_upper,
            *jacobian_entries,
            *hessian_entries,
            *first_index,
            Some(objective),
            Some(constraints),
            Some(gradient),
            Some(jacobian),
            Some(hessian),
        )
    }?;
    let program = Cell::new(Program {
        objective: own_objective,
        constraints: own_constraints,
        gradient: own_gradient,
        jacobian: own_jacobian,
        hessian: own_hessian,
        intermediate: None,
        integers: null_mut(),
        reals: null_mut(),
    });
    Some(Box::new(Instance { handle, program }))
}

#[unsafe(no_mangle)]
extern "C" fn ipfree_(instance: &mut Option<Box<Instance>>) {
    crate::FreeIpoptProblem(instance.take().map(|instance| instance.handle));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipsolve_(
    instance: Reference<'_>,
    x: *mut f64,
    g: *mut f64,
    f: *mut f64,
    y: *mut f64,
    z_lower: *mut f64,
    z_upper: *mut f64,
    integers: *mut c_int,
    reals: *mut f64,
) -> c_int {
    let Some(Instance { handle, program }) = instance.as_deref() else {
        return Code::InvalidProblem as c_int;
    };
    program.set(Program {
        integers,
        reals,
        ..program.get()
    });
    let data = program.as_ptr().cast();
    // SAFETY: see the crate's conditions. The callbacks take this data for a `Program`.
    unsafe { crate::IpoptSolve(Some(handle), x, g, f, y, z_lower, z_upper, data) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipaddstroption_(
    instance: Reference<'_>,
    name: *const c_char,
    value: *const c_char,
    name_length: c_int,
    value_length: c_int,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        let (name, value) = (string(name, name_length), string(value, value_length));
        crate::AddIpoptStrOption(handle_of(instance), name.as_ptr(), value.as_ptr())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipaddnumoption_(
    instance: Reference<'_>,
    name: *const c_char,
    value: &f64,
    length: c_int,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::AddIpoptNumOption(handle_of(instance), string(name, length).as_ptr(), *value)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipaddintoption_(
    instance: Reference<'_>,
    name: *const c_char,
    value: &c_int,
    length: c_int,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::AddIpoptIntOption(handle_of(instance), string(name, length).as_ptr(), *value)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipopenoutputfile_(
    instance: Reference<'_>,
    path: *const c_char,
    level: &c_int,
    length: c_int,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::OpenIpoptOutputFile(handle_of(instance), string(path, length).as_ptr(), *level)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipsetproblemscaling_(
    instance: Reference<'_>,
    objective: &f64,
    variables: *const f64,
    constraints: *const f64,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::SetIpoptProblemScaling(handle_of(instance), *objective, variables, constraints)
    })
}

#[unsafe(no_mangle)]
extern "C" fn ipsetcallback_(instance: Reference<'_>, callback: Option<Intermediate>) {
    if let Some(Instance { handle, program }) = instance.as_deref() {
        program.set(Program {
            intermediate: callback,
            ..program.get()
        });
        crate::SetIntermediateCallback(Some(handle), callback.and(Some(intermediate)));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipunsetcallback_(instance: Reference<'_>) {
    ipsetcallback_(instance, None);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipgetcurriterate_(
    instance: Reference<'_>,
    scaled: &c_int,
    wants_x: &c_int,
    wants_z: &c_int,
    wants_g: &c_int,
    wants_y: &c_int,
    n: &c_int,
    x: *mut f64,
    z_lower: *mut f64,
    z_upper: *mut f64,
    m: &c_int,
    g: *mut f64,
    y: *mut f64,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::GetIpoptCurrentIterate(
            handle_of(instance),
            (*scaled != 0).into(),
            *n,
            wanted(wants_x, x),
            wanted(wants_z, z_lower),
            wanted(wants_z, z_upper),
            *m,
            wanted(wants_g, g),
            wanted(wants_y, y),
        )
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ipgetcurrviolations_(
    instance: Reference<'_>,
    scaled: &c_int,
    wants_bounds: &c_int,
    wants_products: &c_int,
    wants_residual: &c_int,
    wants_violation: &c_int,
    n: &c_int,
    below: *mut f64,
    above: *mut f64,
    lower_products: *mut f64,
    upper_products: *mut f64,
    dual_residual: *mut f64,
    m: &c_int,
    violation: *mut f64,
    row_products: *mut f64,
) -> c_int {
    // SAFETY: see the crate's conditions.
    status(unsafe {
        crate::GetIpoptCurrentViolations(
            handle_of(instance),
            (*scaled != 0).into(),
            *n,
            wanted(wants_bounds, below),
            wanted(wants_bounds, above),
            wanted(wants_products, lower_products),
            wanted(wants_products, upper_products),
            wanted(wants_residual, dual_residual),
            *m,
            wanted(wants_violation, violation),
            wanted(wants_products, row_products),
        )
    })
}
