//! Loads CUTEst's routines, joined to those of one problem.

use std::ffi::{CString, c_int};
use std::ops::Deref;
use std::path::{Path, PathBuf};

use libloading::Library;

use crate::bindings::Routines;
use crate::error::{Error, Result};

const PROBLEM_ROUTINES: [&str; 3] = ["elfun_", "group_", "range_"];
const TRAMPOLINE: [&str; 2] = ["cutest_load_routines_", "cutest_unload_routines_"];
/// All that [`Problem`](crate::Problem) calls.
#[rustfmt::skip]
const TOOLS: [&str; 27] = [
    "cutest_cint_csetup_", "fortran_open_", "fortran_close_", "cutest_cdimen_", "cutest_cdimsj_",
    "cutest_cdimsh_", "cutest_cnames_", "cutest_cint_cofg_", "cutest_csjp_", "cutest_cint_ccfsg_",
    "cutest_cshp_", "cutest_cshj_", "cutest_cint_chprod_", "cutest_creport_", "cutest_cterminate_",
    "cutest_usetup_", "cutest_udimsh_", "cutest_unames_", "cutest_ufn_", "cutest_ugr_",
    "cutest_ushp_", "cutest_ush_", "cutest_cint_uhprod_", "cutest_ureport_",
    "cutest_uterminate_", "cutest_cfn_", "cutest_csh_",
];
const PATH_BYTES: usize = 256;

/// Whether a problem's library has CUTEst linked in. If not, it needs CUTEst's shared library.
///
/// # Errors
/// If the file is no library of a decoded problem.
///
/// # Safety
/// Loading a library runs its initialisers.
pub unsafe fn holds_cutest(path: &Path) -> Result<bool> {
    // SAFETY: passed on to the caller.
    Ok(has(&unsafe { open_problem(path) }?, TOOLS[0]))
}

pub(crate) struct Tools {
    routines: Routines,
    /// The problem's library, if it is apart from CUTEst's.
    problem: Option<Library>,
}

impl Tools {
    /// # Safety
    /// As for [`Problem::open`](crate::Problem::open), and no other problem is open.
    pub unsafe fn load(problem_path: &Path, shared: Option<&Path>) -> Result<Self> {
        // The trampoline reports no failure and then returns garbage, so the problem's library
        // is opened and checked here first.
        // SAFETY: passed on to the caller.
        let problem = unsafe { open_problem(problem_path) }?;
        if has(&problem, TOOLS[0]) {
            // SAFETY: passed on to the caller.
            return Ok(Self {
                routines: unsafe { bind(problem, problem_path) }?,
                problem: None,
            });
        }
        let no_tools = || {
            fault(
                problem_path,
                "holds no CUTEst, and no shared CUTEst is at hand",
            )
        };
        let shared = shared.ok_or_else(no_tools)?;
        // SAFETY: passed on to the caller.
        let tools = unsafe { open(shared) }?;
        require(
            &tools,
            shared,
            &TRAMPOLINE,
            "use a shared CUTEst from 2.5.1, or a static one",
        )?;
        let name = CString::new(
            absolute(problem_path)?
                .into_os_string()
                .into_encoded_bytes(),
        );
        let name = name.map_err(|cause| fault(problem_path, cause))?;
        // SAFETY: the routine exists and takes a C string.
        unsafe {
            let routines = bind(tools, shared)?;
            routines.cutest_load_routines_(name.as_ptr());
            Ok(Self {
                routines,
                problem: Some(problem),
            })
        }
    }

    /// Runs `read` while a data file is open on a Fortran unit.
    pub fn with_file<T>(
        &self,
        path: &Path,
        unit: c_int,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let fail = |cause: &str| Error::Data {
            path: path.into(),
            line: None,
            cause: cause.into(),
        };
        let bytes = path.as_os_str().as_encoded_bytes();
        if bytes.len() > PATH_BYTES {
            return Err(fail("CUTEst takes a path of at most 256 bytes"));
        }
        // Some releases read all 256 bytes, and others keep the tail of an earlier, longer path.
        let mut padded = [b' '; PATH_BYTES + 1];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded[PATH_BYTES] = 0;
        let mut status = 0;
        // SAFETY: the path has the length that the routine reads.
        unsafe { self.fortran_open_(&unit, padded.as_ptr().cast(), &mut status) };
        if status != 0 {
            return Err(fail("the Fortran runtime could not open it"));
        }
        let result = read();
        // SAFETY: both are valid integers. Closing a unit twice, as after a failed set-up, is allowed.
        unsafe { self.fortran_close_(&unit, &mut status) };
        result
    }
}

impl Deref for Tools {
    type Target = Routines;

    fn deref(&self) -> &Routines {
        &self.routines
    }
}

impl Drop for Tools {
    fn drop(&mut self) {
        if self.problem.is_some() {
            // SAFETY: it undoes the one call of `cutest_load_routines_`.
            unsafe { self.routines.cutest_unload_routines_() }
        }
    }
}

unsafe fn bind(library: Library, path: &Path) -> Result<Routines> {
    let advice = "CUTEst from 2.0.18 is needed, in double precision, with all its routines linked";
    require(&library, path, &TOOLS, advice)?;
    // SAFETY: the caller vouches for the types of these routines.
    unsafe { Routines::from_library(library) }.map_err(|cause| fault(path, cause))
}

unsafe fn open_problem(path: &Path) -> Result<Library> {
    // SAFETY: passed on to the caller.
    let library = unsafe { open(path) }?;
    require(
        &library,
        path,
        &PROBLEM_ROUTINES,
        "it is no problem decoded in double precision",
    )?;
    if has(&library, TRAMPOLINE[0]) {
        // Its `elfun_` may be the trampoline's, with nothing behind it.
        return Err(fault(
            path,
            "it is, or links to, the shared CUTEst; build it from the problem's Fortran alone",
        ));
    }
    Ok(library)
}

unsafe fn open(path: &Path) -> Result<Library> {
    // A bare name would be looked for on the loader's path.
    let full = absolute(path)?;
    // With lazy binding, a missing routine would end the process at its first call.
    #[cfg(unix)]
    // SAFETY: passed on to the caller.
    let library = unsafe {
        use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
        unix::Library::open(Some(&full), RTLD_NOW | RTLD_LOCAL).map(Library::from)
    };
    #[cfg(not(unix))]
    // SAFETY: passed on to the caller.
    let library = unsafe { Library::new(&full) };
    library.map_err(|error| {
        let cause = std::error::Error::source(&error)
            .unwrap_or(&error)
            .to_string();
        let cause = cause
            .strip_prefix(&format!("{}: ", full.display()))
            .unwrap_or(&cause);
        fault(path, format!("cannot be loaded: {cause}"))
    })
}

fn has(library: &Library, symbol: &str) -> bool {
    // SAFETY: the address is not used.
    unsafe { library.get::<*const ()>(symbol.as_bytes()) }.is_ok()
}

fn require(library: &Library, path: &Path, symbols: &[&str], advice: &str) -> Result<()> {
    match symbols.iter().find(|symbol| !has(library, symbol)) {
        Some(symbol) => Err(fault(path, format!("lacks the routine {symbol}: {advice}"))),
        None => Ok(()),
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| fault(path, cause))
}

fn fault(path: &Path, cause: impl ToString) -> Error {
    Error::Library {
        path: path.into(),
        cause: cause.to_string(),
    }
}
