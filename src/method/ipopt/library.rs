//! Ipopt's C interface, loaded at run time.
//!
//! Its `Bool` is an `int` before 3.14 and a `bool` since. One set of declarations serves both:
//! we read only the low byte of a `Bool` that it gives, and return a whole `int` of 0 or 1.

use std::env;
use std::ffi::{OsString, c_char, c_int, c_void};
use std::sync::OnceLock;

use crate::error::{Error, Result};

pub(super) type BoolIn = u8;
pub(super) type BoolOut = c_int;
pub(super) type Handle = *mut c_void;
pub(super) type UserData = *mut c_void;

type Objective = unsafe extern "C" fn(c_int, *const f64, BoolIn, *mut f64, UserData) -> BoolOut;
type Constraints =
    unsafe extern "C" fn(c_int, *const f64, BoolIn, c_int, *mut f64, UserData) -> BoolOut;
#[rustfmt::skip]
type Jacobian = unsafe extern "C" fn(
    c_int, *const f64, BoolIn, c_int, c_int, *mut c_int, *mut c_int, *mut f64, UserData,
) -> BoolOut;
#[rustfmt::skip]
type Hessian = unsafe extern "C" fn(
    c_int, *const f64, BoolIn, f64, c_int, *const f64, BoolIn,
    c_int, *mut c_int, *mut c_int, *mut f64, UserData,
) -> BoolOut;
#[rustfmt::skip]
type Intermediate = unsafe extern "C" fn(
    c_int, c_int, f64, f64, f64, f64, f64, f64, f64, f64, c_int, UserData,
) -> BoolOut;
#[rustfmt::skip]
type Create = unsafe extern "C" fn(
    c_int, *const f64, *const f64, c_int, *const f64, *const f64, c_int, c_int, c_int,
    Objective, Constraints, Objective, Jacobian, Hessian,
) -> Handle;
#[rustfmt::skip]
type Solve = unsafe extern "C" fn(
    Handle, *mut f64, *mut f64, *mut f64, *mut f64, *mut f64, *mut f64, UserData,
) -> c_int;
type SetOption<T> = unsafe extern "C" fn(Handle, *const c_char, T) -> BoolIn;
type Version = unsafe extern "C" fn(*mut c_int, *mut c_int, *mut c_int);

const USUAL_NAMES: &[&str] = if cfg!(target_os = "macos") {
    &[
        "libipopt.dylib",
        "/opt/homebrew/lib/libipopt.dylib",
        "/usr/local/lib/libipopt.dylib",
    ]
} else if cfg!(windows) {
    &["ipopt.dll", "ipopt-3.dll", "libipopt-3.dll"]
} else {
    &["libipopt.so", "libipopt.so.3", "libipopt.so.1"]
};

const ADVICE: &str = "install Ipopt (https://coin-or.github.io/Ipopt/INSTALL.html) or the Python \
    package casadi, which holds it, and set IPOPT_LIBRARY to the shared library";

pub(super) struct Library {
    pub create: Create,
    pub free: unsafe extern "C" fn(Handle),
    pub set_text: SetOption<*const c_char>,
    pub set_number: SetOption<f64>,
    pub set_integer: SetOption<c_int>,
    pub set_intermediate: unsafe extern "C" fn(Handle, Intermediate) -> BoolIn,
    pub solve: Solve,
    /// Whether it has the option `max_wall_time`, as from 3.14.
    pub has_wall_time: bool,
    name: OsString,
    code: libloading::Library,
}

impl Library {
    /// Loaded once, and never unloaded.
    pub fn get() -> Result<&'static Self> {
        static LIBRARY: OnceLock<Result<Library, String>> = OnceLock::new();
        let library = LIBRARY.get_or_init(Self::find).as_ref();
        library.map_err(|message| Error::Setup(message.clone()))
    }

    fn find() -> Result<Self, String> {
        if let Some(name) = env::var_os("IPOPT_LIBRARY").filter(|name| !name.is_empty()) {
            let shown = name.display().to_string();
            return Self::open(name).map_err(|cause| {
                let cause = std::error::Error::source(&cause).unwrap_or(&cause);
                format!("IPOPT_LIBRARY={shown} is no usable Ipopt: {cause}")
            });
        }
        let found = USUAL_NAMES
            .iter()
            .find_map(|name| Self::open(name.into()).ok());
        found.ok_or_else(|| {
            format!(
                "Ipopt was not found as {}: {ADVICE}",
                USUAL_NAMES.join(", ")
            )
        })
    }

    fn open(name: OsString) -> Result<Self, libloading::Error> {
        // SAFETY: the user chose this library as Ipopt, and the types are those of
        // IpStdCInterface.h. The pointers are stored with the library that keeps them valid.
        unsafe {
            let code = libloading::Library::new(&name)?;
            Ok(Self {
                create: *code.get(b"CreateIpoptProblem")?,
                free: *code.get(b"FreeIpoptProblem")?,
                set_text: *code.get(b"AddIpoptStrOption")?,
                set_number: *code.get(b"AddIpoptNumOption")?,
                set_integer: *code.get(b"AddIpoptIntOption")?,
                set_intermediate: *code.get(b"SetIntermediateCallback")?,
                solve: *code.get(b"IpoptSolve")?,
                has_wall_time: code.get::<*const ()>(b"GetIpoptCurrentIterate").is_ok(),
                name,
                code,
            })
        }
    }

    /// The library's name, and its version if it tells.
    pub fn describe(&self) -> String {
        let (mut major, mut minor, mut release) = (0, 0, 0);
        // SAFETY: the type is that of IpStdCInterface.h, and it writes three integers.
        unsafe {
            let Ok(version) = self.code.get::<Version>(b"GetIpoptVersion") else {
                return self.name.display().to_string();
            };
            version(&mut major, &mut minor, &mut release);
        }
        format!(
            "{} (version {major}.{minor}.{release})",
            self.name.display()
        )
    }

    /// Tells the BLAS and OpenMP libraries behind Ipopt, which otherwise take every core.
    pub fn set_threads(&self, threads: usize) {
        let threads = c_int::try_from(threads).unwrap_or(c_int::MAX);
        for name in [
            "openblas_set_num_threads",
            "omp_set_num_threads",
            "MKL_Set_Num_Threads",
        ] {
            // SAFETY: each of these takes one `int` by value.
            unsafe {
                if let Ok(set) = self
                    .code
                    .get::<unsafe extern "C" fn(c_int)>(name.as_bytes())
                {
                    set(threads);
                }
            }
        }
    }
}
