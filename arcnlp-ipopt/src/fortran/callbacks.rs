//! Callbacks of the C interface that call a Fortran program's subroutines. Those all end with its
//! two arrays of data and a flag, which they set to fail or to stop.

use std::ffi::c_int;

use crate::types::{Answer, Truth, UserData};

type Integer = *mut c_int;
type Real = *mut f64;

/// N, X, NEW_X, the result.
pub(super) type Objective =
    unsafe extern "C" fn(Integer, Real, Integer, Real, Integer, Real, Integer);
/// N, X, NEW_X, M, G.
pub(super) type Constraints =
    unsafe extern "C" fn(Integer, Real, Integer, Integer, Real, Integer, Real, Integer);
/// TASK, N, X, NEW_X, M, the number of entries, rows, columns, values.
#[rustfmt::skip]
pub(super) type Jacobian = unsafe extern "C" fn(
    Integer, Integer, Real, Integer, Integer, Integer, Integer, Integer, Real,
    Integer, Real, Integer,
);
/// TASK, N, X, NEW_X, the objective's weight, M, λ, NEW_LAM, the number of entries, rows, columns,
/// values.
#[rustfmt::skip]
pub(super) type Hessian = unsafe extern "C" fn(
    Integer, Integer, Real, Integer, Real, Integer, Real, Integer, Integer, Integer, Integer, Real,
    Integer, Real, Integer,
);
/// As the C interface's.
#[rustfmt::skip]
pub(super) type Intermediate = unsafe extern "C" fn(
    Integer, Integer, Real, Real, Real, Real, Real, Real, Real, Real, Integer,
    Integer, Real, Integer,
);

#[derive(Clone, Copy)]
pub(super) struct Program {
    pub objective: Objective,
    pub constraints: Constraints,
    pub gradient: Objective,
    pub jacobian: Jacobian,
    pub hessian: Hessian,
    pub intermediate: Option<Intermediate>,
    pub integers: Integer,
    pub reals: Real,
}

/// Calls a subroutine of the `Program` that `data` points to, and answers by its flag.
macro_rules! call {
    ($data:ident, |$program:ident| $subroutine:expr, $($argument:expr),+) => {{
        let mut flag = 0;
        // SAFETY: `ipsolve_` gave this data, and the program vouches for its subroutines.
        unsafe {
            let $program = $data.cast::<Program>().read();
            ($subroutine)($($argument),+, $program.integers, $program.reals, &mut flag);
        }
        (flag == 0).into()
    }};
}

/// 0 asks for the pattern, and 1 for the values.
fn task(values: Real) -> c_int {
    (!values.is_null()).into()
}

pub(super) unsafe extern "C" fn objective(
    mut n: c_int,
    x: Real,
    mut is_new: Truth,
    f: Real,
    data: UserData,
) -> Answer {
    call!(data, |it| it.objective, &mut n, x, &mut is_new, f)
}

pub(super) unsafe extern "C" fn gradient(
    mut n: c_int,
    x: Real,
    mut is_new: Truth,
    gradient: Real,
    data: UserData,
) -> Answer {
    call!(data, |it| it.gradient, &mut n, x, &mut is_new, gradient)
}

pub(super) unsafe extern "C" fn constraints(
    mut n: c_int,
    x: Real,
    mut is_new: Truth,
    mut m: c_int,
    g: Real,
    data: UserData,
) -> Answer {
    call!(data, |it| it.constraints, &mut n, x, &mut is_new, &mut m, g)
}

#[rustfmt::skip]
pub(super) unsafe extern "C" fn jacobian(
    mut n: c_int, x: Real, mut is_new: Truth, mut m: c_int, mut count: c_int,
    rows: Integer, columns: Integer, values: Real, data: UserData,
) -> Answer {
    call!(
        data, |it| it.jacobian, &mut task(values), &mut n, x, &mut is_new, &mut m, &mut count,
        rows, columns, values
    )
}

#[rustfmt::skip]
pub(super) unsafe extern "C" fn hessian(
    mut n: c_int, x: Real, mut is_new: Truth, mut weight: f64, mut m: c_int, y: Real,
    mut is_new_y: Truth, mut count: c_int, rows: Integer, columns: Integer, values: Real,
    data: UserData,
) -> Answer {
    call!(
        data, |it| it.hessian, &mut task(values), &mut n, x, &mut is_new, &mut weight, &mut m, y,
        &mut is_new_y, &mut count, rows, columns, values
    )
}

#[rustfmt::skip]
pub(super) unsafe extern "C" fn intermediate(
    mut phase: c_int, mut number: c_int, mut f: f64, mut primal: f64, mut dual: f64, mut mu: f64,
    mut norm: f64, mut shift: f64, mut dual_step: f64, mut primal_step: f64, mut trials: c_int,
    data: UserData,
) -> Answer {
    // SAFETY: `ipsolve_` gave this data.
    let Some(subroutine) = (unsafe { data.cast::<Program>().read() }).intermediate else {
        return 1;
    };
    call!(
        data, |it| subroutine, &mut phase, &mut number, &mut f, &mut primal, &mut dual, &mut mu,
        &mut norm, &mut shift, &mut dual_step, &mut primal_step, &mut trials
    )
}
