use std::ffi::c_int;
use std::path::PathBuf;

/// Why a problem could not be opened or evaluated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another [`Problem`](crate::Problem) is open in this process.
    #[error("CUTEst holds one problem at a time, and another is still open")]
    Busy,
    /// A library could not be loaded, or lacks a routine.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Library {
        /// The library.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// The data file is missing or damaged.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Data {
        /// The data file.
        path: PathBuf,
        /// The line, counted from 1, if one line is at fault.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A routine returned a status other than 0.
    #[error("CUTEst's {routine} failed with status {status}: {}", meaning(*status))]
    #[non_exhaustive]
    Status {
        /// The routine.
        routine: &'static str,
        /// Its status.
        status: i32,
    },
    /// A routine returned sizes or indices that contradict what CUTEst said before.
    #[error("CUTEst's {0} contradicts the problem's sizes or patterns")]
    Inconsistent(&'static str),
}

fn meaning(status: i32) -> &'static str {
    match status {
        1 => "memory could not be allocated",
        2 => "an array is too short, or the problem has no variables or no groups",
        3 => "a function could not be evaluated",
        _ => "an unknown cause",
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Runs a routine with a status that starts at 0, since some leave it unwritten on success.
pub(crate) fn call(routine: &'static str, run: impl FnOnce(*mut c_int)) -> Result<()> {
    let mut status = 0;
    run(&mut status);
    match status {
        0 => Ok(()),
        _ => Err(Error::Status { routine, status }),
    }
}
