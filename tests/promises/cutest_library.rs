//! The public items of `cutest-sys`, with their types. `cutest_backend.rs` runs them.

use std::path::{Path, PathBuf};

use cutest_sys::{DataHeader, Description, Error, Files, Problem, Report, holds_cutest};

type Outcome<T = ()> = Result<T, Error>;
type Writes = fn(&mut Problem, &[f64], &mut [f64]) -> Outcome;
type Hessian = fn(&mut Problem, &[f64], f64, &[f64], &mut [f64]) -> Outcome;
type Product = fn(&mut Problem, &[f64], &[f64], &[f64], &mut [f64]) -> Outcome;
type Fault = (PathBuf, Option<usize>, String);
type Name = fn(&Problem, usize) -> Option<String>;
type Pattern = fn(&Problem) -> Vec<(usize, usize)>;

const _: unsafe fn(&Path) -> Outcome<bool> = holds_cutest;
const _: unsafe fn(Files<'_>) -> Outcome<Problem> = Problem::open;
const _: fn(&Problem) -> &Description = Problem::description;
const _: fn(&Problem) -> String = Problem::name;
const _: [Name; 2] = [Problem::variable_name, Problem::constraint_name];
const _: [Pattern; 2] = [Problem::jacobian_pattern, Problem::hessian_pattern];
const _: fn(&mut Problem, &[f64]) -> Outcome<f64> = Problem::objective;
const _: [Writes; 3] = [Problem::gradient, Problem::constraints, Problem::jacobian];
const _: Hessian = Problem::hessian;
const _: Product = Problem::hessian_product;
const _: fn(&mut Problem) -> Outcome<Report> = Problem::report;
const _: fn(Report) -> ([f64; 7], [f64; 4]) = |report| (report.calls, report.times);
const _: fn(Description) -> Vec<bool> = |all| all.is_linear;
const _: fn(Description) -> [Vec<f64>; 6] = |all| {
    [
        all.x,
        all.x_lower,
        all.x_upper,
        all.y,
        all.c_lower,
        all.c_upper,
    ]
};
const _: fn(&Path) -> Files<'_> = |path| Files {
    data: path,
    library: path,
    shared_cutest: Some(path),
};
const _: fn(Error) -> Option<Fault> = |error| match error {
    Error::Library { path, cause, .. } => Some((path, None, cause)),
    Error::Data {
        path, line, cause, ..
    } => Some((path, line, cause)),
    _ => None,
};
const _: fn(Error) -> Option<(&'static str, i32)> = |error| match error {
    Error::Status {
        routine, status, ..
    } => Some((routine, status)),
    Error::Inconsistent(routine) => Some((routine, 0)),
    Error::Busy => Some(("", 0)),
    _ => None,
};

#[test]
fn a_data_file_tells_its_name() {
    let path = crate::common::repository("cutest-sys/tests/mock/PAIR.d");
    let header = DataHeader::read(&path).unwrap();
    let (name, _): (String, Option<String>) = (header.name, header.classification);
    assert_eq!(name, "PAIR");
}

/// Their types are those of CUTEst's own header.
const _: fn() = || {
    use cutest_sys::bindings::Routines as R;
    let _ = (
        R::new::<&std::ffi::OsStr>,
        R::from_library::<libloading::Library>,
    );
    let _ = (
        R::fortran_open_,
        R::fortran_close_,
        R::cutest_load_routines_,
        R::cutest_unload_routines_,
        R::cutest_cdimen_,
        R::cutest_cint_csetup_,
        R::cutest_cdimsj_,
        R::cutest_cdimsh_,
        R::cutest_cnames_,
        R::cutest_cfn_,
        R::cutest_cint_cofg_,
        R::cutest_csjp_,
        R::cutest_cint_ccfsg_,
        R::cutest_cshp_,
        R::cutest_csh_,
        R::cutest_cshj_,
        R::cutest_cint_chprod_,
        R::cutest_creport_,
        R::cutest_cterminate_,
        R::cutest_usetup_,
        R::cutest_udimsh_,
        R::cutest_unames_,
        R::cutest_ufn_,
        R::cutest_ugr_,
        R::cutest_ushp_,
        R::cutest_ush_,
        R::cutest_cint_uhprod_,
        R::cutest_ureport_,
        R::cutest_uterminate_,
    );
};
