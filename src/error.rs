//! Bad input and bad set-up. How a solve ended is a [`Status`](crate::Status), not an error.

use std::path::PathBuf;

/// Why a problem could not be loaded, or a solve could not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No file, collection or embedded problem has this name. The text says where we looked.
    #[error("{0}")]
    NotFound(String),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// A file's content is wrong, or past a limit.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file, or the name of an embedded problem.
        file: String,
        /// The line, counted from 1, if one line is at fault.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// An option, a setting or a problem parameter is unknown or has a bad value.
    #[error("{0}")]
    InvalidOption(String),
    /// A [`Problem`](crate::Problem) contradicts itself, as with an index out of range.
    #[error("{0}")]
    InvalidProblem(String),
    /// The problem is valid, but outside what this method or back end handles.
    #[error("{0}")]
    Unsupported(String),
    /// An outside program or library (CUTEst, a compiler, Ipopt) is missing or failed.
    #[error("{0}")]
    Setup(String),
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>, cause: std::io::Error) -> Self {
        let path = path.into();
        Self::Io { path, cause }
    }

    pub(crate) fn input(file: &str, line: Option<usize>, cause: impl Into<String>) -> Self {
        let (file, cause) = (file.to_owned(), cause.into());
        Self::Input { file, line, cause }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
